#![no_std]
#![no_main]

use codec_core::writer::Writer;
use codec_mf1::{Command, Control, Fixed, Reading, ValveOverride, ethercat, profibus, profinet};
use codec_mks_ascii::telegram::{
    Address, Config, Decimal, Exchange, Host, Instant, Reply, Request, Step,
    commands::{FLOW, SETPOINT},
    frame::{Deframer, Frame, Letter},
};
use gaswire_firmware::{
    board, entry, report_panics,
    vectors::{Check, MF1_ASCII, MF1_ETHERCAT, MF1_PROFIBUS, MF1_PROFINET, Text, check_all},
};

report_panics!();

#[entry]
fn main() -> ! {
    check_all("mf1-ascii", MF1_ASCII, |check| check.deframe(Deframer::default(), telegram));
    check_all("mf1-profibus", MF1_PROFIBUS, on_profibus);
    check_all("mf1-ethercat", MF1_ETHERCAT, on_ethercat);
    check_all("mf1-profinet", MF1_PROFINET, on_profinet);
    typed_examples();
    board::exit(true)
}

fn telegram(check: &mut Check, frame: Frame) {
    let check = check.frame();
    let (letter, data) = match &frame {
        Frame::Request(request) => {
            check.key("address", request.address);
            (request.letter, request.data.as_slice().as_flattened())
        }
        Frame::Reply(reply) => {
            check
                .key("error", char::from(reply.error as u8))
                .key("valve", reply.valve.map_or('-', |valve| char::from(Letter::from(valve).0)));
            (reply.letter, &reply.data[..])
        }
    };
    check
        .key("command", char::from(letter.0))
        .key("data", Text(data))
        .encoded(|buffer| frame.encode(buffer));
}

fn command(check: &mut Check, command: Command) {
    check.key("control", command.control.0).key("setpoint", command.setpoint.0);
}

fn reading(check: &mut Check, reading: Reading) {
    check
        .key("status", reading.status.0)
        .key("flow", reading.flow.0)
        .key("temperature", reading.temperature.0);
    check
        .key("valve_drive", reading.valve_drive.0)
        .key("totalizer", reading.totalizer.unwrap_or_default().0);
}

/// An ambiguous payload is a frame of raw bytes.
fn undecoded(check: &mut Check, error: codec_mf1::Error) {
    if error.kind() != codec_mf1::ErrorKind::Ambiguous {
        return check.invalid(error);
    }
    let input = check.vector.input;
    check.frame().key("structure", "ambiguous").encoded(|buffer| {
        buffer[..input.len()].copy_from_slice(input);
        Ok::<_, codec_mf1::Error>(input.len())
    });
}

fn on_profibus(check: &mut Check) {
    if let Some(module) = profibus::Configuration::decode(check.vector.input) {
        check.frame().key("structure", "configuration").key("module", module.name());
        let write = |buffer: &mut [u8]| Writer::new(buffer).bytes(&module.bytes()).finish();
        return check.encoded::<codec_mf1::ErrorKind>(write);
    }
    let payload = match profibus::Payload::decode(check.vector.input, check.sender()) {
        Ok(payload) => payload,
        Err(error) => return undecoded(check, error),
    };
    check.frame().key("structure", payload.structure().name());
    match payload {
        profibus::Payload::Command(body) => command(check, body),
        profibus::Payload::Reading(body) => reading(check, body),
        profibus::Payload::SmallSetup(body) => _ = check.key("user_span", body.user_span.0),
        profibus::Payload::FullSetup(body) => _ = check.key("user_tag", Text(body.user_tag.get())),
        profibus::Payload::FullDiagnostics(body) => _ = check.key("totalizer", body.totalizer.0),
        _ => {}
    }
    check.encoded(|buffer| payload.encode_unchecked(buffer));
}

fn on_ethercat(check: &mut Check) {
    let payload = match ethercat::Payload::decode(check.vector.input, check.sender()) {
        Ok(payload) => payload,
        Err(error) => return check.invalid(error),
    };
    match payload {
        ethercat::Payload::Rx(pdo) => check.frame().key("setpoint", pdo.setpoint.0),
        ethercat::Payload::Tx(pdo) => {
            check.frame().key("flow", pdo.flow.0).key("valve_drive", pdo.valve_drive.0)
        }
    }
    .encoded(|buffer| payload.encode_unchecked(buffer));
}

fn on_profinet(check: &mut Check) {
    // These vectors name their module in their id, as they do with `--device`.
    let (input, named) = (check.vector.input, check.vector.id.strip_prefix("mf1-profinet/module/"));
    let mut parts = (4..=7).filter_map(|slot| profinet::Module::new(slot).ok()?.decode(input).ok());
    let part = parts.find(|part| Some(part.name()) == named);
    let payload = match part.map(profinet::Payload::Module) {
        Some(payload) => payload,
        None => match profinet::Payload::decode(input, check.sender()) {
            Ok(payload) => payload,
            Err(error) => return undecoded(check, error),
        },
    };
    match payload {
        profinet::Payload::Command(body) => command(check.frame(), body),
        profinet::Payload::Reading(body) => reading(check.frame(), body),
        profinet::Payload::Module(part) => {
            _ = check.frame().key("slot", profinet::Module::of(part))
        }
    }
    check.encoded(|buffer| payload.encode_unchecked(buffer));
}

fn typed_examples() {
    let mut host = Host::new(Config::default());
    host.start(Address::new(1).unwrap(), &Request::write(SETPOINT, Decimal::new(255, 1)).unwrap())
        .unwrap();
    assert_eq!(host.poll(Instant::ZERO, &mut &[][..]), Ok(Step::Send(&b"@01S25.5000\r"[..])));
    assert_eq!(host.poll(Instant::ZERO, &mut &b"@-NF25.4900\r"[..]), Ok(Step::Done));
    let reply: &Reply = host.reply().unwrap();
    assert_eq!(reply.value(FLOW).map(Fixed::try_from), Ok(Ok(Fixed(254_900))));

    let command = Command { control: Control::new(ValveOverride::Purge), setpoint: Fixed(-1) };
    let pdo = ethercat::RxPdo::from(command);
    assert_eq!((pdo.control, pdo.try_into()), ([2, 0, 0, 0, 0, 0, 0, 15, 0], Ok(command)));
}
