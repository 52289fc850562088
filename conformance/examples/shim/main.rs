//! Puts `gaswire-driver` behind the driver protocol: `shim PROTOCOL [DEVICE]`.
//!
//!     cargo build --example shim
//!     gaswire check -p devicenet --device alta --driver "target/debug/examples/shim devicenet alta"

mod calls;
mod instruments;

use std::{env, io, time::Duration};

use gaswire_driver::link::{Port, Serial};

fn main() -> anyhow::Result<()> {
    let port = match env::var("GASWIRE_PORT")? {
        path if path.starts_with('/') => Port::serial(&path, Serial::new(9600))?,
        address => Port::tcp(&address)?,
    };
    let address = env::var("GASWIRE_ADDRESS")?.parse()?;
    let timeout = Duration::from_secs_f64(env::var("GASWIRE_TIMEOUT")?.parse()?);
    let names: Vec<_> = env::args().skip(1).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let mut driver = instruments::open(&names, port, address, timeout)?;
    println!("ready");
    for line in io::stdin().lines() {
        println!("{}", calls::answer(&mut driver, &line?));
    }
    Ok(())
}
