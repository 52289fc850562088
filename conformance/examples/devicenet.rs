//! Reads an ALTA's flow or a DMA's pressure through an SLCAN adapter at 500 kbit/s, having set the
//! ALTA's setpoint in percent if one is given. It takes the MAC ID 62 for itself.
//!
//! ```text
//! gaswire sim -p devicenet --device alta --address 5 --pty /tmp/can &
//! cargo run --example devicenet -- /tmp/can 5 50
//! ```

mod common;

use std::io;

use anyhow::{Context as _, Result, ensure};
use codec_devicenet::{
    Choice, Config, Host, Identity, Instant, Mac, Request, Response,
    cip::{Context, Quantity, Unit},
    profile::{Item, Settings, Typed, alta, common as standard, common::DeviceState, dma},
};
use common::Port;
use gaswire_conformance::link::{Link, Slcan};

const MASTER: u8 = 62;

struct Driver {
    port: Port,
    adapter: Slcan,
    host: Host,
    slave: Mac,
}

impl Driver {
    fn ask(&mut self, request: &Request<impl AsRef<[u8]>>) -> Result<Response<'_>> {
        self.host.start(self.slave, request)?;
        self.adapter.run(&mut self.host, &mut self.port)?;
        Ok(self.host.reply()?)
    }

    fn tell(&mut self, request: &Request<impl AsRef<[u8]>>) -> Result<()> {
        Ok(self.ask(request)?.accepted().map(drop)?)
    }

    fn read<'a, T: Typed<'a>, A>(&'a mut self, item: Item<T, A>) -> Result<T> {
        Ok(self.ask(&Request::read(item))?.value(item)?)
    }
}

fn main() -> Result<()> {
    let (path, address, setpoint) = common::arguments()?;
    let percent = setpoint.map(|text| text.parse()).transpose().context("in the setpoint")?;
    let (master, slave) = (Mac::new(MASTER)?, Mac::new(address)?);
    let mut port = Port::open(&path, 115_200, serialport::Parity::None)?;
    let adapter = Slcan::open(&mut port, 500_000)?;
    let host = Host::new(Config::new(master, Identity { vendor: 0, serial: std::process::id() }));
    let mut driver = Driver { port, adapter, host, slave };

    driver.tell(&Request::allocate(Choice::EXPLICIT, master)).context("cannot allocate")?;
    let result = show(&mut driver, percent);
    let released = driver.tell(&Request::release(Choice::EXPLICIT));
    let closed = driver.adapter.close(&mut driver.port);
    result.and(released).and(closed.context("cannot close the adapter"))
}

fn show(driver: &mut Driver, percent: Option<f64>) -> Result<()> {
    let vendor = driver.read(standard::VENDOR)?;
    let (kind, product) =
        (driver.read(standard::DEVICE_TYPE)?, driver.read(standard::PRODUCT_CODE)?);
    println!("model {}", driver.read(standard::MODEL)?.0.escape_ascii());
    println!("serial number {}", driver.read(standard::SERIAL_NUMBER)?);
    if dma::PROFILE.identifies(vendor, kind, product) {
        ensure!(percent.is_none(), "a gauge has no setpoint");
        let sensor =
            Context::new(driver.read(dma::PRESSURE_TYPE)?, driver.read(dma::PRESSURE_UNIT)?);
        let settings = Settings::new(sensor);
        let full_scale = driver.read(standard::FULL_SCALE.with(&settings))?;
        return print("pressure", driver.read(dma::PRESSURE.with(&settings))?, full_scale);
    }
    ensure!(alta::PROFILE.identifies(vendor, kind, product), "it is neither an ALTA nor a DMA");

    // Types and units outlast a power cycle, so they are read and not taken for granted.
    let sensor = Context::new(driver.read(alta::FLOW_TYPE)?, driver.read(alta::FLOW_UNIT)?);
    let mut settings = Settings::new(sensor);
    let full_scale = driver.read(standard::FULL_SCALE.with(&settings))?;
    if let Some(percent) = percent {
        ensure!(
            driver.read(alta::SETPOINT_UNIT)? == full_scale.unit,
            "flow and setpoint differ in unit"
        );
        let data_type = driver.read(alta::SETPOINT_TYPE)?;
        settings.setpoint = sensor.with_full_scale(full_scale.number).with_data_type(data_type);
        let setpoint = settings.setpoint.nearest(percent, Unit::PERCENT)?;
        let request = Request::write(alta::SETPOINT.with(&settings), setpoint)?;
        if driver.read(standard::DEVICE_STATE)? == DeviceState::IDLE {
            driver.tell(&Request::call(alta::START))?;
        }
        driver.tell(&request)?;
        std::thread::sleep(std::time::Duration::from_millis(1200));
    }
    print("flow", driver.read(alta::FLOW.with(&settings))?, full_scale)
}

fn print(name: &str, reading: Quantity, full_scale: Quantity) -> Result<()> {
    let percent = reading.percent_of(full_scale).context("the full scale is of no use")?;
    println!("{name} {percent:.2} %FS");
    Ok(())
}

impl Link for Port {
    fn now(&self) -> Instant {
        self.now()
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write(bytes)
    }

    fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
        self.read(deadline)
    }
}
