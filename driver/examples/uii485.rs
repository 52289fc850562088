//! Reads a DCMFC's identity and flow, having set a setpoint in percent if one is given.
//!
//! ```text
//! gaswire sim -p uii485 --address 0x21 --pty /tmp/mfc &
//! cargo run --example uii485 -- /tmp/mfc 0x21 50
//! ```

mod common;

use gaswire_driver::Dcmfc;

fn main() -> common::Result<()> {
    let (path, address, setpoint) = common::arguments()?;
    common::show(&mut Dcmfc::open(&path, address)?, setpoint)
}
