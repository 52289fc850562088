//! The driver of each instrument that `gaswire check --driver` plays.

use std::time::Duration;

use anyhow::{Result, bail};
use gaswire_driver::{
    Alta, Blocking, Bus, Dcmfc, Dma, GSeries, Gauge, Line, Mf1Ascii, Mf1Modbus, Quantity, Unit,
    can::Slcan, link::Link, modbus::mf1::FACTORY_ORDER, protocol,
};

use super::calls::{Calls, controller, gauge, setup, tables};

/// `names` are the protocol and any device, as after `-p` and `--device`.
pub fn open<'a>(
    names: &[&str],
    link: impl Link + Blocking + 'a,
    address: u8,
    timeout: Duration,
) -> Result<Calls<'a>> {
    let (sccm, torr) = (Quantity::new(100.0, Unit::SCCM), Quantity::new(100.0, Unit::TORR));
    let bus = |link| anyhow::Ok(Bus::new(Slcan::new(link, 500_000)?, 62)?.with_timeout(timeout));
    macro_rules! line {
        ($protocol:ident) => {
            Line::new(protocol::$protocol, link).with_timeout(timeout)
        };
    }
    macro_rules! modbus {
        ($protocol:ident) => {
            match names {
                [_, "mf1"] => {
                    controller(Mf1Modbus::new(line!($protocol), address, sccm, FACTORY_ORDER))
                }
                _ => tables(line!($protocol), address),
            }
        };
    }
    Ok(match names {
        ["mks-g", ..] => controller(GSeries::new(line!(MksG), address)),
        ["mks-gauge", ..] => gauge(Gauge::new(line!(MksGauge), address, 4)),
        ["uii485", ..] => controller(Dcmfc::new(line!(Uii485), address)),
        ["mf1-ascii", ..] => controller(Mf1Ascii::new(line!(Mf1Ascii), address, sccm)),
        ["mf1-setup", ..] => setup(line!(Mf1Setup)),
        ["modbus-rtu", ..] => modbus!(ModbusRtu),
        ["modbus-ascii", ..] => modbus!(ModbusAscii),
        ["modbus-tcp", ..] => modbus!(ModbusTcp),
        ["devicenet", "alta"] => controller(Alta::new(bus(link)?, address)),
        ["devicenet", "dma"] => gauge(Dma::new(bus(link)?, address).with_full_scale(torr)),
        _ => bail!("give the protocol and any device, as in `devicenet alta`"),
    })
}
