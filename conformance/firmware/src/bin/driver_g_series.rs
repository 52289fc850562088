#![no_std]
#![no_main]

use codec_mks_ascii::g_series::{
    Address, Config, Decimal, Error, Host, Request,
    commands::{FLOW, SETPOINT},
};
use gaswire_firmware::{board, driver_state, entry, forbid_panics, opaque};

forbid_panics!();
driver_state!(Host);

/// Both in hundredths of a percent.
fn flow_at(setpoint: i32) -> Result<Option<i64>, Error> {
    let mut config = Config::default();
    config.timeout = board::LATENCY;
    let address = Address::new(opaque(1))?;
    let mut host = Host::new(config);

    host.start(address, &Request::write(SETPOINT, Decimal::new(setpoint.into(), 2))?)?;
    board::run(&mut host)?;
    host.reply()?.accepted()?;
    board::let_flow_settle();

    host.start(address, &Request::read(FLOW))?;
    board::run(&mut host)?;
    Ok(host.reply()?.value(FLOW)?.to_scaled(2))
}

#[entry]
fn main() -> ! {
    board::start();
    board::exit_with_stack(matches!(flow_at(opaque(4250)), Ok(Some(4250))))
}
