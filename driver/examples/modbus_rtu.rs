//! Reads an MF1 over Modbus RTU, having opened its valve and set a setpoint if one is given.
//!
//! ```text
//! gaswire sim -p modbus-rtu --device mf1 --address 1 --pty /tmp/mfc &
//! cargo run --example modbus_rtu -- /tmp/mfc 1 50
//! ```

mod common;

use gaswire_driver::{
    Decimal, Line,
    modbus::mf1::{COMMAND, CONTROL, Command, READING, ValveOverride},
    protocol::ModbusRtu,
};

fn main() -> common::Result<()> {
    let (path, unit, setpoint) = common::arguments()?;
    let mut line = Line::open(ModbusRtu, &path)?;
    if let Some(flow) = setpoint {
        let setpoint = flow.parse::<Decimal>()?.try_into()?;
        // The control word also holds the gas table and the switches, which stay as they are.
        let control = line.read(unit, CONTROL)?.with_valve(ValveOverride::Normal);
        line.write(unit, COMMAND, Command { control, setpoint })?;
        line.wait(common::SETTLE)?;
    }
    let reading = line.read(unit, READING)?;
    println!("status {:?}", Vec::from_iter(reading.status.names()));
    println!("temperature {} °C", reading.temperature);
    println!("valve drive {} %", reading.valve_drive);
    println!("flow {}", reading.flow);
    Ok(())
}
