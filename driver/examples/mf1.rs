//! Reads an MF1's state and flow by telegram. Given a setpoint in the device's flow unit, it first
//! sets that and hands the valve to the controller.
//!
//! ```text
//! gaswire sim -p mf1-ascii --address 1 --pty /tmp/mfc &
//! cargo run --example mf1 -- /tmp/mfc 1 50
//! ```

mod common;

use gaswire_driver::{
    Line,
    protocol::Mf1Ascii,
    telegram::{ValveOverride, commands::*},
};

fn main() -> common::Result<()> {
    let (path, address, setpoint) = common::arguments()?;
    let mut line = Line::open(Mf1Ascii, &path)?;
    println!("gas table {}", line.read(address, GAS_TABLE)?);
    println!("temperature {} °C", line.read(address, TEMPERATURE)?);
    if let Some(flow) = setpoint {
        line.write(address, SETPOINT, flow.parse()?)?;
        line.write(address, VALVE, ValveOverride::Normal)?;
        line.wait(common::SETTLE)?;
    }
    let status = line.read(address, DEVICE_STATUS)? | line.read(address, ERROR_STATUS)?;
    println!("status {:?}", Vec::from_iter(status.names()));
    println!("flow {}", line.read(address, FLOW)?);
    Ok(())
}
