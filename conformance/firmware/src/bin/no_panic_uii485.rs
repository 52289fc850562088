#![no_std]
#![no_main]

use codec_uii485::{
    Address, Config, Device, Host, Percent, Reply, Request,
    attributes::*,
    frame::{Deframer, Frame},
    message::{Attribute, Entry, Firmware, Fixed, Format, Supply, Type, Value},
};
use gaswire_firmware::{
    board, entry, exercise_deframer, exercise_exchange, forbid_panics, keep, opaque, opaque_buffer,
    opaque_bytes,
};

forbid_panics!();

/// Decodes and encodes any value of the attribute's type.
fn typed<T: Type, A>(attribute: Attribute<T, A>) {
    let attribute = opaque(attribute);
    keep(opaque(Request::purge()).value(attribute));
    if let Ok(value) = opaque(Reply::ACCEPTED).value(attribute) {
        keep(Reply::of(attribute, opaque(value)));
        keep(Request::write_protected(
            Attribute::<T, _>::undocumented(attribute.path()),
            opaque(value),
        ));
    }
}

fn messages() {
    typed(VENDOR);
    typed(REVISION);
    typed(PET_NAME);
    typed(MAC_ID);
    typed(SAMPLE_RATE);
    typed(PLUS_15);
    typed(EXCEPTIONS);
    typed(CALIBRATE);
    typed(LSS_ENABLE);
    typed(SENSOR_CURRENT_ZERO);
    typed(SOFT_START_RATE);
    typed(RECOVERY_TIMEOUT_3_15);
    typed(VALVE_OVERRIDE);
    typed(SETPOINT);
    keep(REFERENCE_PRESSURE.instance(opaque(0)).map(typed));
    keep(USER_CAL_SPAN_MULT.instance(opaque(0)).map(typed));
    keep(CUMULATIVE_TIME.instance(opaque(0)).map(typed));
    keep(Request::write(SETPOINT, opaque(Percent::ZERO)));
    keep(opaque(Reply::ACCEPTED).samples(FLOW).map(|samples| samples.for_each(keep)));
    keep(Reply::of_samples(FLOW, opaque(&[][..]), opaque_buffer()));

    keep((Percent::from_hundredths(opaque(0)), Percent::from_f32(opaque(0.0))));
    keep((opaque(Percent::ZERO).hundredths(), opaque(Supply(0)).millivolts()));
    keep(Fixed::<u16, 14>::from_f64(opaque(0.0)).map(Fixed::to_f64));
    keep(Firmware::parse(opaque("")));

    let (format, value) = opaque((Format::Real, Value::Integer(0)));
    keep((format.decode(opaque_bytes()), format.encode(value, opaque_buffer())));
    keep(Request::write_raw(opaque(FLOW.path()), opaque_bytes()));
    keep(opaque(Request::purge()).check());
    if let Some(entry) = opaque(Entry::by_name(opaque(""))) {
        keep((entry.decode(opaque_bytes()), entry.encode(value, opaque_buffer()), entry.range()));
    }
}

#[entry]
fn main() -> ! {
    if let Some(frame) = Frame::decode(opaque_bytes()).complete() {
        keep(opaque(frame).encode(opaque_buffer()));
    }
    exercise_deframer(Deframer::default());
    messages();

    let mut host = Host::new(Config::default());
    keep(opaque(&mut host).start(opaque(Address::FACTORY), &opaque(Request::purge())));
    exercise_exchange(&mut host);
    keep(opaque(&host).reply());
    keep((opaque(&mut host).more_samples(), opaque(&mut host).stop_samples()));

    let mut device = Device::new(Address::FACTORY, Config::default());
    exercise_exchange(&mut device);
    keep(opaque(&device).request());
    keep(opaque(&mut device).respond(&opaque(Reply::ACCEPTED)));
    board::exit(true)
}
