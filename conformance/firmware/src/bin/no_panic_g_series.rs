#![no_std]
#![no_main]

use codec_mks_ascii::{
    g_series::{
        Address, Config, Decimal, Device, Error, Host, NakCode, Reply, Request,
        commands::*,
        frame::{Action, Checksum, Deframer, Frame, Tolerances},
        message::*,
    },
    gauge,
};
use gaswire_firmware::{
    board, entry, exercise_deframer, exercise_exchange, forbid_panics, keep, opaque, opaque_buffer,
    opaque_bytes,
};

forbid_panics!();

fn both_ways<T: Data + ?Sized, A>(command: Command<T, A>) -> Result<(), Error> {
    keep(Reply::new(command, opaque(opaque(Reply::DONE).value(command)?)));
    Ok(())
}

fn g_series() -> Result<(), Error> {
    let address = Address::new(opaque(0))?;
    exercise_deframer(Deframer::default());
    keep(Frame::addressee(opaque_bytes()));
    if let Some((frame, _)) =
        Frame::decode_with(opaque_bytes(), opaque(Tolerances::NONE)).complete()
    {
        keep(opaque(frame).encode(opaque_buffer()));
    }

    let function = Function::new(opaque_bytes())?;
    let request = opaque(Request::from_text(function, opaque(Action::Set), opaque_bytes())?);
    keep(Request::write(SETPOINT, opaque(Decimal::default())));
    keep(Request::write(USER_TAG, opaque("")));
    keep(Request::search(opaque(GasKey::Index(0))));
    keep((request.value(SETPOINT), request.gas_key()));
    keep(request.permitted(opaque(DeviceType::Meter), opaque(OperatingMode::Run)));
    keep(request.entry().map(|entry| (entry.value(opaque_bytes()), entry.min(), entry.max())));
    keep([both_ways(FLOW), both_ways(STATUS), both_ways(GAS_TABLE), both_ways(MODEL)]);
    keep([both_ways(ADDRESS), both_ways(RUN_HOURS), both_ways(VALVE_OVERRIDE)]);
    let reply = opaque(Reply::from_text(function, opaque_bytes())?);
    keep(Reply::decode(function, &opaque(reply.frame(Checksum::Valid))));

    let (mut host, mut device) = opaque((Host::new(Config::default()), Device::new(address)));
    keep(host.start_frame(&opaque(request.frame(address, Checksum::Valid))));
    exercise_exchange(&mut host);
    exercise_exchange(&mut device);
    keep((host.reply(), device.request().map_err(NakCode::from), device.respond(&reply)));
    Ok(())
}

fn gauges() -> Result<(), Error> {
    let address = Address::new(opaque(0))?;
    exercise_deframer(gauge::frame::Deframer::default());
    if let Some(frame) = gauge::frame::Frame::decode(opaque_bytes()).complete() {
        keep(opaque(frame).encode(opaque_buffer()));
    }
    let value = opaque(gauge::Value::parse(opaque("")));
    let request = opaque(gauge::Request::write(opaque(""), value)?);
    let reply = opaque(gauge::Reply::new(value)?);
    keep((request.value(), reply.number()));

    let mut host = opaque(gauge::Host::new(gauge::Config::default()));
    let mut device = opaque(gauge::Device::new(address));
    keep(host.start(address, &request));
    exercise_exchange(&mut host);
    exercise_exchange(&mut device);
    keep((host.reply(), device.request(), device.respond(&reply)));
    Ok(())
}

#[entry]
fn main() -> ! {
    keep((g_series(), gauges()));
    let gas = codec_core::gas::Gas::by_code(opaque(0)).and_then(|gas| gas.correction());
    keep(codec_core::gas::mixture_factor(gas.map(|row| (opaque(0.0), row.properties()))));
    board::exit(true)
}
