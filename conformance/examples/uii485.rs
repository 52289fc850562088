//! Reads a DCMFC's identity and flow, having set a setpoint in percent if one is given.
//!
//! ```text
//! gaswire sim -p uii485 --address 0x21 --pty /tmp/mfc &
//! cargo run --example uii485 -- /tmp/mfc 0x21 50
//! ```

mod common;

use anyhow::{Context, Result};
use codec_uii485::{
    Address, Config, Duration, Host, Percent, Reply, Request,
    attributes::*,
    frame::Tolerances,
    message::{Attribute, Type},
};

struct Controller {
    port: common::Port,
    host: Host,
    address: Address,
}

impl Controller {
    fn ask(&mut self, request: &Request<'_>) -> Result<Reply<'_>> {
        self.host.start(self.address, request)?;
        self.port.run(&mut self.host)?;
        Ok(self.host.reply()?)
    }

    fn get<T: Type, A>(&mut self, attribute: Attribute<T, A>) -> Result<T::Value<'_>> {
        Ok(self.ask(&Request::read(attribute))?.value(attribute)?)
    }
}

fn main() -> Result<()> {
    let (path, address, setpoint) = common::arguments()?;
    let mut config = Config::default();
    config.tolerances = Tolerances::LONE_NAK | Tolerances::TURNAROUND_NOISE;
    // Ample for a busy computer.
    config.latency = Duration::from_millis(250);
    let port = common::Port::open(&path, 9600, serialport::Parity::None)?;
    let mut mfc = Controller { port, host: Host::new(config), address: Address::new(address)? };

    println!("product {}", mfc.get(PRODUCT_NAME)?);
    println!("serial number {}", mfc.get(SERIAL_NUMBER)?);
    let calibration = u8::try_from(mfc.get(CURRENT_CALIBRATION)?)?;
    println!("gas {}", mfc.get(GAS_IDENTIFIER.instance(calibration)?)?);
    let full_scale = mfc.get(FULL_SCALE_RANGE.instance(calibration)?)?;
    println!("full scale {full_scale} {}", mfc.get(FLOW_UNITS.instance(calibration)?)?);
    if let Some(text) = setpoint {
        let percent = Percent::from_f32(text.parse().context("the setpoint is not a number")?)?;
        mfc.ask(&Request::write(SETPOINT, percent)?)?.accepted()?;
        std::thread::sleep(std::time::Duration::from_millis(1200));
    }
    println!("flow {}", mfc.get(FLOW)?);
    Ok(())
}
