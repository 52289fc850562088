#![no_std]
#![no_main]

use codec_mf1::{
    Command, Control, Decimal, Fixed, GasTable, Reading, Report, Switches, ValveOverride, ethercat,
    object::{Object, Value, identity, meter},
    profibus, profinet,
};
use codec_mks_ascii::{setup, telegram};
use gaswire_firmware::{
    board, entry, exercise_deframer, exercise_exchange, forbid_panics, keep, opaque, opaque_buffer,
    opaque_bytes,
};

forbid_panics!();

#[entry]
fn main() -> ! {
    image();
    fieldbuses();
    telegrams();
    setup_language();
    board::exit(true)
}

fn image() {
    keep((
        Fixed::try_from(opaque(Decimal::default())),
        Fixed::from_f64(opaque(0.0)),
        opaque(Fixed(0)).to_f64(),
    ));
    let control = opaque(Control(0))
        .with_valve(opaque(ValveOverride::Close))
        .with_report(opaque(Report::Full));
    let control =
        control.with_gas_table(opaque(GasTable::DEFAULT)).with_switches(opaque(Switches::NONE));
    keep((control.valve(), control.report(), control.gas_table(), control.check()));
    opaque(Command::default()).parts().chain(opaque(Reading::default()).parts()).for_each(keep);
}

fn fieldbuses() {
    if let Ok(payload) = opaque(profibus::Payload::decode(opaque_bytes(), opaque(None))) {
        keep(payload.encode(opaque_buffer()));
        payload.structure().fields().for_each(keep);
    }
    keep(profibus::Text::<16>::new(opaque_bytes()).map(|text| keep(text.get())));
    keep(
        opaque(ethercat::Payload::decode(opaque_bytes(), opaque(None)))
            .map(|it| it.encode(opaque_buffer())),
    );
    keep(ethercat::RxPdo::from(opaque(Command::default())));
    keep(ethercat::TxPdo::from(opaque(Reading::default())));
    ethercat::entries().for_each(keep);
    keep(
        opaque(profinet::Payload::decode(opaque_bytes(), opaque(None)))
            .map(|it| it.encode(opaque_buffer())),
    );
    keep(opaque(profinet::Module::FLOW).decode(opaque_bytes()));
}

fn telegrams() {
    use telegram::{Config, Device, Host, commands::*, frame::*, message::Number};

    let Some(frame) = opaque(Frame::decode(opaque_bytes()).complete()) else { return };
    keep(frame.encode(opaque_buffer()));
    exercise_deframer(Deframer::default());
    keep((
        Number::nearest(opaque(Fixed(0))),
        telegram::Request::write(SETPOINT, opaque(Decimal::default())),
    ));
    let Ok(address) = Address::new(opaque(0)) else { return };
    let (mut host, mut device) = (Host::new(opaque(Config::default())), Device::new(address));
    match frame {
        Frame::Request(request) => {
            keep(opaque(telegram::Request::decode(&request)).map(|it| host.start(address, &it)))
        }
        Frame::Reply(reply) => {
            keep(opaque(telegram::Reply::decode(&reply)).map(|it| opaque(&mut device).respond(&it)))
        }
    }
    exercise_exchange(&mut host);
    exercise_exchange(&mut device);
    keep((host.reply().and_then(|reply| reply.value(FLOW)), device.request()));
}

fn setup_language() {
    use setup::{Config, Device, Host, Request, frame::*, message::Session};

    let Some(frame) = opaque(Frame::decode(opaque_bytes(), opaque(None)).complete()) else {
        return;
    };
    keep(frame.encode(opaque_buffer()));
    exercise_deframer(Deframer::default());
    let (mut host, mut device) = (Host::new(opaque(Config::default())), Device::default());
    match frame {
        Frame::Request(line) => {
            keep(
                opaque(opaque(Session::default()).follow(&line.statement))
                    .map(|it| host.start(opaque(0), &it)),
            );
        }
        Frame::Reply(reply) => keep(opaque(&mut device).respond(&reply)),
    }
    keep(Request::write(meter::GCF, opaque(Decimal::default())));
    keep(
        Object::all()
            .flat_map(Object::parameters)
            .nth(opaque(0))
            .map(|it| it.check(opaque(Value::Text(&[])))),
    );
    exercise_exchange(&mut host);
    exercise_exchange(&mut device);
    keep((host.reply().and_then(|reply| reply.value(identity::SVN_NR)), device.request()));
}
