//! Reads a G-Series device's identity and flow, having set a setpoint in percent if one is given.
//!
//! ```text
//! gaswire sim -p mks-g --address 1 --pty /tmp/mfc &
//! cargo run --example g_series -- /tmp/mfc 1 50
//! ```

mod common;

use anyhow::{Context, Result};
use codec_mks_ascii::g_series::{
    Address, Config, Decimal, Host, Reply, Request,
    commands::{FLOW, FLOW_UNIT, FULL_SCALE, MODEL, SERIAL_NUMBER, SETPOINT},
    frame::Tolerances,
};

fn main() -> Result<()> {
    let (path, address, setpoint) = common::arguments()?;
    let address = Address::new(address)?;
    let mut port = common::Port::open(&path, 9600, serialport::Parity::None)?;
    let mut config = Config::default();
    config.tolerances = Tolerances::LOST_START | Tolerances::NAK_SUM_PLUS_NINE;
    let mut host = Host::new(config);
    let mut ask = |request: Request| -> Result<Reply> {
        host.start(address, &request)?;
        port.run(&mut host)?;
        Ok(*host.reply()?)
    };

    println!("model {}", ask(Request::read(MODEL))?.value(MODEL)?);
    println!("serial number {}", ask(Request::read(SERIAL_NUMBER))?.value(SERIAL_NUMBER)?);
    let unit = ask(Request::read(FLOW_UNIT))?.value(FLOW_UNIT)?;
    println!("full scale {} {unit}", ask(Request::read(FULL_SCALE))?.value(FULL_SCALE)?);
    if let Some(text) = setpoint {
        let percent = Decimal::parse(text.as_bytes()).context("the setpoint is not a number")?;
        ask(Request::write(SETPOINT, percent)?)?.accepted()?;
        std::thread::sleep(std::time::Duration::from_millis(1200));
    }
    println!("flow {} %FS", ask(Request::read(FLOW))?.value(FLOW)?);
    Ok(())
}
