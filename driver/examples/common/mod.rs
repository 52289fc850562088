//! What the examples share.

#![allow(dead_code, reason = "each example uses a part")]

use std::{env, error, time::Duration};

use gaswire_driver::FlowController;

pub type Result<T> = std::result::Result<T, Box<dyn error::Error>>;

/// Long enough for a flow to reach its setpoint.
pub const SETTLE: Duration = Duration::from_millis(1200);

/// `PORT ADDRESS [SETPOINT]`
pub fn arguments() -> Result<(String, u8, Option<String>)> {
    let mut words = env::args().skip(1);
    let (Some(path), Some(address), setpoint, None) =
        (words.next(), words.next(), words.next(), words.next())
    else {
        return Err("the arguments are PORT ADDRESS [SETPOINT]".into());
    };
    let number = match address.strip_prefix("0x") {
        Some(digits) => u8::from_str_radix(digits, 16),
        None => address.parse(),
    };
    Ok((path, number.map_err(|_| format!("{address} is no address"))?, setpoint))
}

/// Reports on any controller, having set a setpoint in percent if one is given.
pub fn show(mfc: &mut dyn FlowController, setpoint: Option<String>) -> Result<()> {
    println!("{}", mfc.identity()?);
    println!("full scale {}", mfc.full_scale()?);
    if let Some(percent) = setpoint {
        mfc.set_flow(percent.parse()?)?;
        mfc.wait(SETTLE)?;
    }
    println!("alarms {}", mfc.alarms()?);
    println!("flow {:.2} %FS", mfc.flow()?);
    Ok(())
}
