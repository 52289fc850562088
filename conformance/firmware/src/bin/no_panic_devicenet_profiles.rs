#![no_std]
#![no_main]

use codec_devicenet::{
    Request, Response,
    cip::{CalendarDate, Date, EPath, Quantity, Segment, ShortString, Unit, Value},
    profile::{
        Io, Item, ReadWrite, Typed,
        alta::{self, Amount, CalibrationPoint, GasList},
        common::{self, ExceptionBytes, Ownership, Revision},
        dma::{self, Restore},
    },
};
use gaswire_firmware::{board, entry, forbid_panics, keep, opaque, opaque_buffer, opaque_bytes};

forbid_panics!();

fn value<T: Value<'static>>() {
    keep(opaque(T::decode(opaque_bytes())).map(|value| value.encode(opaque_buffer())));
}

fn item<T: Typed<'static>, A>(item: Item<T, A>) {
    let item = opaque(item);
    keep((Request::read(item), item.of(opaque(0)), item.accept(opaque_bytes())));
    let value = Response::decode(opaque_bytes()).and_then(|response| response.value(item));
    keep(opaque(value).map(|value| item.encode(value, opaque_buffer())));
}

fn writable<T: Typed<'static>>(item: Item<T, ReadWrite>, value: T) {
    keep(Request::write(opaque(item), opaque(value)).map(|request| keep(request.borrowed())));
}

#[entry]
fn main() -> ! {
    let settings = opaque(alta::FACTORY);
    let quantity = opaque(Quantity::int(0, Unit::COUNTS));
    value::<bool>();
    value::<i64>();
    value::<f32>();
    value::<ShortString<'_>>();
    value::<Date>();
    value::<CalendarDate>();
    value::<EPath>();
    value::<Revision>();
    value::<Ownership>();
    value::<Amount>();
    value::<CalibrationPoint>();
    value::<GasList<'_>>();
    value::<Restore>();
    value::<ExceptionBytes<'_>>();
    item(alta::FLOW.with(&settings));
    item(alta::ALARMS);
    item(alta::GAS_FULL_SCALE);
    item(dma::ALARMS);
    item(dma::WARNINGS);
    writable(alta::SETPOINT.with(&settings), quantity);
    writable(alta::TOTALIZER, 0);
    writable(dma::USER_TAG, ShortString(b""));
    writable(common::PRODUCED_PATH, EPath::EMPTY);
    keep(Request::write_protected(opaque(dma::GAIN), opaque(1.0)));

    keep((CalendarDate::from(opaque(Date(0))), Date::try_from(opaque(CalendarDate::UNSET))));
    keep(opaque(EPath::EMPTY).then(opaque(Segment::Class(0))).map(|path| path.assembly()));
    keep((
        quantity.percent_of(opaque(quantity)),
        settings.sensor.nearest(opaque(0.0), opaque(Unit::SLM)),
    ));

    let assembly = opaque(alta::ALL_REAL);
    keep((assembly.size(), assembly.decode(opaque_bytes(), &settings)));
    keep(assembly.encode(&opaque(Io::default()), &settings, opaque_buffer()));

    let profile = opaque(&alta::PROFILE);
    keep(profile.accept(&opaque(Request::set(0, 0, 0, opaque_bytes())), &settings));
    keep((profile.by_name(opaque("")), profile.assembly(opaque(0))));
    keep(opaque(&dma::PROFILE).entries().count());
    board::exit(true)
}
