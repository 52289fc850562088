//! Reads an MKS gauge's identity and first pressure.
//!
//! ```text
//! gaswire sim -p mks-gauge --pty /tmp/gauge &
//! cargo run --example gauge -- /tmp/gauge 253
//! ```

mod common;

use anyhow::{Result, ensure};
use codec_mks_ascii::gauge::{Address, Config, Host, Reply, Request, Value, frame::Tolerances};

fn main() -> Result<()> {
    let (path, address, setpoint) = common::arguments()?;
    ensure!(setpoint.is_none(), "a gauge takes no setpoint");
    let address = Address::new(address)?;
    let mut port = common::Port::open(&path, 9600, serialport::Parity::None)?;
    let mut config = Config::default();
    config.tolerances = Tolerances::LOST_START;
    let mut host = Host::new(config);
    let mut ask = |function| -> Result<Reply> {
        host.start(address, &Request::read(function)?)?;
        port.run(&mut host)?;
        Ok(*host.reply()?)
    };

    println!("serial number {}", ask("SN")?.text()?);
    let unit = ask("U")?;
    match ask("PR1")?.value()? {
        Value::Number(pressure) => println!("pressure {pressure} {}", unit.text()?),
        Value::Text(status) => println!("no pressure: {status}"),
    }
    Ok(())
}
