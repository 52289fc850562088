//! Reads an MF1 over Modbus RTU, having opened its valve and set a setpoint if one is given.
//!
//! ```text
//! gaswire sim -p modbus-rtu --device mf1 --address 1 --pty /tmp/mfc &
//! cargo run --example modbus_rtu -- /tmp/mfc 1 50
//! ```

mod common;

use anyhow::{Context, Result};
use codec_core::Decimal;
use codec_modbus::{
    Config, Host, Request, Rtu, Unit,
    exchange::Timing,
    mf1::{COMMAND, CONTROL, Command, READING, ValveOverride},
};

const BAUD: u32 = 9600;

fn main() -> Result<()> {
    let (path, address, setpoint) = common::arguments()?;
    let unit = Unit(address);
    let mut port = common::Port::open(&path, BAUD, serialport::Parity::Even)?;
    let mut config = Config::default();
    config.timing = Timing::buffered(BAUD);
    let mut host = Host::<Rtu>::new(config);

    if let Some(text) = setpoint {
        let setpoint = Decimal::parse(text.as_bytes()).context("the setpoint is not a number")?;
        // The control word also holds the gas table and the switches, which stay as they are.
        host.start(unit, &Request::read(CONTROL))?;
        port.run(&mut host)?;
        let control = host.reply()?.value(CONTROL)?.with_valve(ValveOverride::Normal);

        let command = Command { control, setpoint: setpoint.try_into()? };
        host.start(unit, &Request::write(COMMAND, command)?)?;
        port.run(&mut host)?;
        host.reply()?.accepted()?;
        std::thread::sleep(std::time::Duration::from_millis(1200));
    }

    host.start(unit, &Request::read(READING))?;
    port.run(&mut host)?;
    let reading = host.reply()?.value(READING)?;
    println!("status [{}]", Vec::from_iter(reading.status.names()).join(", "));
    println!("temperature {} °C", reading.temperature);
    println!("valve drive {} %", reading.valve_drive);
    println!("flow {}", reading.flow);
    Ok(())
}
