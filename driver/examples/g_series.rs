//! Reads a G-Series device's identity and flow, having set a setpoint in percent if one is given.
//!
//! ```text
//! gaswire sim -p mks-g --address 1 --pty /tmp/mfc &
//! cargo run --example g_series -- /tmp/mfc 1 50
//! ```

mod common;

use gaswire_driver::GSeries;

fn main() -> common::Result<()> {
    let (path, address, setpoint) = common::arguments()?;
    common::show(&mut GSeries::open(&path, address)?, setpoint)
}
