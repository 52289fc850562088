#![no_std]
#![no_main]

use codec_modbus::{
    Config, Error, Host, Request, Rtu, Unit,
    mf1::{COMMAND, Command, Control, FLOW, Fixed, ValveOverride},
};
use gaswire_firmware::{board, driver_state, entry, forbid_panics, opaque};

forbid_panics!();
driver_state!(Host<Rtu>);

const SETPOINT: Fixed = Fixed(505_000);

fn drive(unit: Unit, setpoint: Fixed) -> Result<Fixed, Error> {
    let mut config = Config::default();
    config.timeout = board::LATENCY;
    let mut host = Host::<Rtu>::new(config);

    let command = Command { control: Control::new(ValveOverride::Normal), setpoint };
    host.start(unit, &Request::write(COMMAND, command)?)?;
    board::run(&mut host)?;
    host.reply()?.accepted()?;

    board::let_flow_settle();
    host.start(unit, &Request::read(FLOW))?;
    board::run(&mut host)?;
    host.reply()?.value(FLOW)
}

#[entry]
fn main() -> ! {
    board::start();
    board::exit_with_stack(
        opaque(drive(opaque(Unit(1)), opaque(SETPOINT))).is_ok_and(|flow| flow == SETPOINT),
    )
}
