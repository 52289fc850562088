//! Sets a DCMFC's setpoint, and reads it back as flow.

#![no_std]
#![no_main]

use codec_uii485::{
    Address, Config, Error, Host, Percent, Request,
    attributes::{FLOW, SETPOINT},
};
use gaswire_firmware::{board, driver_state, entry, forbid_panics, opaque};

forbid_panics!();
driver_state!(Host);

fn drive(hundredths: i32) -> Result<i32, Error> {
    let mut config = Config::default();
    config.latency = board::LATENCY;
    let mut host = Host::new(config);
    let address = Address::new(opaque(0x21))?;

    host.start(address, &Request::write(SETPOINT, Percent::from_hundredths(hundredths)?)?)?;
    board::run(&mut host)?;
    host.reply()?.accepted()?;
    board::let_flow_settle();

    host.start(address, &Request::read(FLOW))?;
    board::run(&mut host)?;
    Ok(host.reply()?.value(FLOW)?.hundredths())
}

#[entry]
fn main() -> ! {
    board::start();
    board::exit_with_stack(matches!(drive(opaque(4250)), Ok(4250)))
}
