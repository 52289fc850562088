//! Reads an ALTA's flow or a DMA's pressure through an SLCAN adapter at 500 kbit/s, having set the
//! ALTA's setpoint in percent if one is given. It takes the MAC ID 62 for itself.
//!
//! ```text
//! gaswire sim -p devicenet --device alta --address 5 --pty /tmp/can &
//! cargo run --example devicenet -- /tmp/can 5 50
//! ```

mod common;

use gaswire_driver::{Alta, Bus, Dma, PressureGauge, devicenet::profile::common::DEVICE_KIND};

fn main() -> common::Result<()> {
    let (path, mac, setpoint) = common::arguments()?;
    let mut bus = Bus::open(&path, 500_000, 62)?;
    if setpoint.is_none() && bus.read(mac, DEVICE_KIND)?.0 == b"VG" {
        let mut gauge = Dma::new(&mut bus, mac);
        println!("{}", gauge.identity()?);
        println!("pressure {:.2}", gauge.pressure()?);
    } else {
        common::show(&mut Alta::new(&mut bus, mac), setpoint)?;
    }
    // An ALTA that is let go of closes its valve.
    Ok(bus.close()?)
}
