//! Reads an MKS gauge's identity and first pressure.
//!
//! ```text
//! gaswire sim -p mks-gauge --pty /tmp/gauge &
//! cargo run --example gauge -- /tmp/gauge 253
//! ```

mod common;

use gaswire_driver::{Gauge, PressureGauge};

fn main() -> common::Result<()> {
    let (path, address, None) = common::arguments()? else {
        return Err("a gauge takes no setpoint".into());
    };
    let mut gauge = Gauge::open(&path, address, 1)?;
    println!("{}", gauge.identity()?);
    println!("pressure {}", gauge.pressure()?);
    Ok(())
}
