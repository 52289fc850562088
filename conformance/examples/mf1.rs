//! Reads an MF1's state and flow by telegram. Given a setpoint in the device's flow unit, it first
//! sets that and hands the valve to the controller.
//!
//! ```text
//! gaswire sim -p mf1-ascii --address 1 --pty /tmp/mfc &
//! cargo run --example mf1 -- /tmp/mfc 1 50
//! ```

mod common;

use anyhow::{Context, Result};
use codec_mks_ascii::telegram::{
    Address, Config, Decimal, Host, Reply, Request, ValveOverride,
    commands::{DEVICE_STATUS, ERROR_STATUS, FLOW, GAS_TABLE, SETPOINT, TEMPERATURE, VALVE},
};

fn main() -> Result<()> {
    let (path, address, setpoint) = common::arguments()?;
    let address = Address::new(address)?;
    let mut port = common::Port::open(&path, 115_200, serialport::Parity::None)?;
    let mut host = Host::new(Config::default());
    let mut ask = |request: Request| -> Result<Reply> {
        host.start(address, &request)?;
        port.run(&mut host)?;
        Ok(*host.reply()?)
    };

    println!("gas table {}", ask(Request::read(GAS_TABLE))?.value(GAS_TABLE)?);
    println!("temperature {} °C", ask(Request::read(TEMPERATURE))?.value(TEMPERATURE)?);
    if let Some(text) = setpoint {
        let flow = Decimal::parse(text.as_bytes()).context("the setpoint is not a number")?;
        ask(Request::write(SETPOINT, flow)?)?.accepted()?;
        ask(Request::write(VALVE, ValveOverride::Normal)?)?.accepted()?;
        std::thread::sleep(std::time::Duration::from_millis(1200));
    }
    let status = ask(Request::read(DEVICE_STATUS))?.value(DEVICE_STATUS)?
        | ask(Request::read(ERROR_STATUS))?.value(ERROR_STATUS)?;
    println!("status {:?}", status.names().collect::<Vec<_>>());
    let reply = ask(Request::read(FLOW))?;
    println!("valve {}", reply.valve.map_or("not stated", ValveOverride::name));
    println!("flow {}", reply.value(FLOW)?);
    Ok(())
}
