use codec_mks_ascii::g_series::{
    Address, Decimal, Error, ErrorKind, NakCode, Reply, Request,
    commands::*,
    frame::{self, Action, Checksum, Status},
    message::*,
};
use proptest::prelude::*;

use super::{address, kind, seeded};

fn number(text: &str) -> Decimal {
    Decimal::parse(text.as_bytes()).unwrap()
}

fn function(letters: &str) -> Function {
    Function::new(letters.as_bytes()).unwrap()
}

/// A request as a device reads it from `S!50`.
fn heard(text: &str) -> Result<Request, Error> {
    let at = text.find(['?', '!']).unwrap();
    let action = if &text[at..=at] == "?" { Action::Query } else { Action::Set };
    let (function, data) = (&text.as_bytes()[..at], &text.as_bytes()[at + 1..]);
    let (address, checksum) = (Address::ANY, Checksum::Valid);
    Request::decode(&frame::Request { address, function, action, data, checksum })
}

/// A reply as a host reads it.
fn answer<T: ?Sized, A>(command: Command<T, A>, data: &str) -> Reply {
    let frame = frame::Reply { status: Status::Ack(data.as_bytes()), checksum: Checksum::Valid };
    Reply::decode(command.function(), &frame).unwrap()
}

/// Function, access (Read, Write, Trigger, Search), `*` for controllers, `C` for Calibrate, limits.
const MANUAL: &str = "CC W; CA W 1 253; UT W 0 30; OM W; GTS R 0 31; GL S 0.1 500000; PG WC 1 30; U R; \
    FS R 0.1 500000; WK W; RH R 0 65535; CM W*; S W* -20 140; SX W* 0; FM W*; SS W* 1 200; VO W*; \
    VD R* 0 100; AZ TC; H W -140 140; HH W -140 140; L W -140 140; LL W -140 140; F R -20 140; FX R; \
    FT W 0; NGC R 0 15; T R; SR T; GN S 0.1 500000; SGN R; DT R; VT R*; VPO R*; MF R; MD R; SN R; \
    TA R; ST R; SP R";

#[test]
fn the_catalogue_is_the_manuals() {
    let row = |entry: &Entry| {
        assert_eq!(Entry::by_name(entry.name()).unwrap().function(), entry.function());
        assert_eq!(Entry::by_function(entry.function()).unwrap().name(), entry.name());
        let access = match entry.access() {
            Access::ReadOnly => "R",
            Access::ReadWrite => "W",
            Access::Trigger => "T",
            _ => "S",
        };
        let controller = if entry.is_controller_only() { "*" } else { "" };
        let calibrate = if entry.is_calibrate_only() { "C" } else { "" };
        let limits = entry.min().into_iter().chain(entry.max()).map(|limit| format!(" {limit}"));
        format!(
            "{} {access}{controller}{calibrate}{}",
            entry.function(),
            limits.collect::<String>()
        )
    };
    assert_eq!(Entry::all().iter().map(row).collect::<Vec<_>>().join("; "), MANUAL);
    let [wink, hours] = ["wink", "run-hours"].map(|name| Entry::by_name(name).unwrap());
    assert_eq!((wink.words(), wink.unit(), hours.unit()), (&["ON", "OFF"][..], None, Some("h")));
    assert_eq!(wink.description(), "whether the power LED blinks");
    assert_eq!(
        format!("{wink:?} {WINK:?} {:?} {}", Function::WINK, Wink::On),
        "wink (WK) WK WK ON"
    );
    assert_eq!(kind(Function::new(b"FLOW")), ErrorKind::Function);
}

#[test]
fn typed_requests_are_those_that_a_device_reads() {
    for (request, text) in [
        (Ok(Request::read(FLOW)), "F?"),
        (Ok(Request::read(GAS_TABLE_SIZE)), "GTS?"),
        (Ok(Request::trigger(STATUS_RESET)), "SR!"),
        (Request::write(SETPOINT, number("-20.000")), "S!-20.000"),
        (Request::write(TOTALIZER, Decimal::new(5, -3)), "FT!5000"),
        (Request::write(ADDRESS, address(7)), "CA!007"),
        (Request::write(BAUD_RATE, BaudRate::B19200), "CC!19200"),
        (Request::write(OPERATING_MODE, OperatingMode::Run), "OM!RUN_MODE"),
        (Request::write(SOFTSTART, 200), "SS!200"),
        (Request::write(USER_TAG, "PROCESS 1"), "UT!PROCESS 1"),
        (Request::write(USER_TAG, ""), "UT!"),
        (Request::search(GasKey::Index(31)), "GL?31"),
        (Request::search(GasKey::Code(13)), "GN?13"),
        (Request::search(GasKey::Symbol("N2")), "GN?N2"),
    ] {
        let request = request.unwrap();
        assert_eq!(heard(text), Ok(request));
        let frame = request.frame(address(1), Checksum::Valid);
        let action = if request.action() == Action::Query { b"?" } else { b"!" };
        assert_eq!([frame.function, action, frame.data].concat(), text.as_bytes());
    }
    assert_ne!(heard("S!1"), heard("S!1.0"));
    assert!(format!("{:?}", heard("S!1.0")).contains("\"1.0\""));
}

#[test]
fn a_device_takes_values_only_from_their_own_command() {
    assert_eq!(heard("S!+050.0").unwrap().value(SETPOINT), Ok(50.into()));
    assert_eq!(heard("CA!7").unwrap().value(ADDRESS), Ok(address(7)));
    assert_eq!(heard("GN?13").unwrap().gas_key(), Ok(GasKey::Code(13)));
    assert_eq!(kind(heard("H!50").unwrap().value(SETPOINT)), ErrorKind::WrongCommand);
    assert_eq!(kind(heard("UT?").unwrap().value(USER_TAG)), ErrorKind::WrongCommand);
    assert_eq!(kind(heard("F?").unwrap().gas_key()), ErrorKind::WrongCommand);
}

#[test]
fn what_a_device_would_refuse_is_not_built() {
    assert_eq!(kind(Request::write(SETPOINT, number("140.0001"))), ErrorKind::Range);
    assert_eq!(kind(Request::write(ADDRESS, Address::ANY)), ErrorKind::Range);
    assert_eq!(kind(Request::write(TOTALIZER, Decimal::new(1, -25))), ErrorKind::Value);
    assert_eq!(kind(Request::write(TOTALIZER, Decimal::new(1, 100))), ErrorKind::TooLong);
    assert_eq!(kind(Request::search(GasKey::Index(32))), ErrorKind::Range);
    assert_eq!(kind(Request::search(GasKey::Symbol("13"))), ErrorKind::Value);
    for tag in ["a;b", "a@b", "é", "\n"] {
        assert_eq!(kind(Request::write(USER_TAG, tag)), ErrorKind::Data);
    }
    let too_long = Error::new(ErrorKind::TooLong).with_expected(30).with_found(31);
    assert_eq!(Request::write(USER_TAG, &"x".repeat(31)), Err(too_long));
}

#[test]
fn each_mistake_has_its_nak_code() {
    let code = |text: &str, device, mode| {
        let outcome = heard(text).and_then(|request| request.permitted(device, mode));
        outcome.map_or_else(|error| NakCode::from(error).0, |()| 0)
    };
    for (expected, texts) in [
        (0, "S!-20 S!140.00 SX!0 SS!1 SS!200 CA!001 CA!253 GL?0 GN?65535 H!-140 SR! T? CM!ANALOG"),
        (0, "UT!123456789012345678901234567890"),
        (11, "S! F?1 SR!1 GL? GN? PG! WK! UT!1234567890123456789012345678901"),
        (12, "S!-20.01 S!140.01 S!1e1 S!NaN SX!-0.1 SS!0 SS!201 SS!1.5 CA!000 CA!254 CC!4800"),
        (12, "GL?32 GL?x GN?65536 WK!on VO!PURGE2"),
        (13, "PG? PG!N AZ!"),
        (14, "F!1 GL!0 AZ? SR?"),
        (17, "SAV! f? ZZ?data"),
    ] {
        for text in texts.split(' ') {
            assert_eq!(code(text, DeviceType::Controller, OperatingMode::Run), expected, "{text}");
        }
    }
    let on_meter = |text| code(text, DeviceType::Meter, OperatingMode::Calibrate);
    assert_eq!(["S?", "VPO?", "F?", "AZ!"].map(on_meter), [17, 17, 0, 0]);
    let of = |kind| NakCode::from(Error::new(kind)).0;
    assert_eq!([ErrorKind::Checksum, ErrorKind::Action, ErrorKind::Timeout].map(of), [1, 10, 99]);
}

#[test]
fn typed_replies_are_those_that_a_host_reads() {
    macro_rules! both_ways {
        ($($command:ident, $value:expr, $text:literal;)*) => {$(
            assert_eq!(Reply::new($command, $value), Ok(answer($command, $text)));
            assert_eq!(Reply::from_text($command.function(), $text.as_bytes()), Ok(answer($command, $text)));
            assert_eq!(answer($command, $text).value($command), Ok($value));
        )*};
    }
    let argon = GasRecord { symbol: "Ar", code: 4, full_scale: 500.into(), unit: FlowUnit::Sccm };
    let alarms = StatusFlags::CALIBRATION_RECOMMENDED | StatusFlags::HIGH | StatusFlags::HIGH_HIGH;
    both_ways! {
        SETPOINT, number("-20.000"), "-20.000";
        SETPOINT_IN_UNITS, number("-1"), "-1";
        SERIAL_NUMBER, "0123456789", "0123456789";
        ADDRESS, Address::ANY, "254";
        RUN_HOURS, 65535, "65535";
        GAS_TABLE, argon, "Ar,4,500,SCCM";
        STATUS, alarms, "CR,H,HH";
        STATUS, StatusFlags::OK, "O";
        VALVE_TYPE, ValveType::PiezoElectric, "PIEZO_ELECTRIC";
        AUTO_ZERO, (), "";
    }
    assert_eq!(answer(OPERATING_MODE, "RUN MODE").value(OPERATING_MODE), Ok(OperatingMode::Run));
    assert_eq!(Reply::new(STATUS, StatusFlags::NONE), Ok(answer(STATUS, "O")));
    assert_eq!(kind(Reply::new(GAS_TABLE, GasRecord { symbol: "A,4", ..argon })), ErrorKind::Value);
    let empty = GasRecord { full_scale: 0.into(), ..argon };
    assert_eq!(kind(Reply::new(GAS_TABLE, empty)), ErrorKind::Range);
}

#[test]
fn a_reply_out_of_range_is_read_but_not_written() {
    assert_eq!(answer(FLOW, "140.01").value(FLOW), Ok(number("140.01")));
    assert_eq!(kind(Reply::new(FLOW, number("140.01"))), ErrorKind::Range);
    assert_eq!(kind(Reply::from_text(Function::FLOW, b"140.01")), ErrorKind::Range);
    let longest = [b'x'; 97];
    let unknown = Reply::from_text(function("ZZ"), &longest[1..]).unwrap();
    assert_eq!(unknown.status(), Status::Ack(&longest[1..]));
    assert_eq!(kind(Reply::from_text(function("ZZ"), &longest)), ErrorKind::TooLong);
}

#[test]
fn a_reply_that_is_no_value_is_an_error() {
    assert_eq!(kind(answer(FLOW, "1.0").value(TEMPERATURE)), ErrorKind::WrongCommand);
    assert_eq!(kind(answer(FLOW, "").value(FLOW)), ErrorKind::MissingData);
    assert_eq!(kind(answer(FLOW, "9E1").value(FLOW)), ErrorKind::Value);
    for text in ["Ar,4,500", "Ar,4,500,SCCM,1", ",4,500,SCCM", "Ar,x,500,SCCM"] {
        assert_eq!(kind(answer(GAS_TABLE, text).value(GAS_TABLE)), ErrorKind::Value, "{text}");
    }
    for text in ["H,", "90.00", "h", "ABC"] {
        assert_eq!(kind(answer(STATUS, text).value(STATUS)), ErrorKind::Value, "{text}");
    }
    let unfit = frame::Reply { status: Status::Ack(&[b'1'; 97]), checksum: Checksum::Valid };
    assert_eq!(kind(Reply::decode(Function::FLOW, &unfit)), ErrorKind::TooLong);
    let refused = Reply::refused(NakCode::INVALID_GAS);
    assert_eq!(refused.status(), Status::Nak(NakCode(15)));
    assert_eq!(refused.value(GAS), Err(Error::new(ErrorKind::Refused).with_found(15)));
}

#[test]
fn all_flags_are_read_and_an_unknown_one_hides_none() {
    let all = "C,CR,E,H,HH,IP,L,LL,M,O,OC,P,T,U,V";
    assert_eq!(answer(STATUS, all).value(STATUS), Ok(StatusFlags(0x7FFF)));
    assert_eq!(Reply::new(STATUS, StatusFlags(0x7FFF)), Ok(answer(STATUS, all)));
    let flags = answer(STATUS, "T,Z,IP,T").value(STATUS).unwrap();
    let meanings: Vec<_> = flags.meanings().collect();
    assert_eq!(meanings, ["insufficient inlet pressure", "over temperature"]);
    assert_ne!(flags.unknown(), StatusFlags::NONE);
    assert_eq!(kind(Reply::new(STATUS, flags)), ErrorKind::Value);
}

#[test]
fn the_catalogue_reads_any_value() {
    let value = |letters, data: &'static str| {
        Entry::by_function(function(letters)).unwrap().value(data.as_bytes()).unwrap()
    };
    for (letters, data, expected) in
        [("CC", "9600", 9600), ("CA", "007", 7), ("SS", "999", 999), ("F", "-21.0", -21)]
    {
        assert_eq!(value(letters, data), Value::Number(expected.into()));
    }
    assert_eq!(value("OM", "CAL MODE"), Value::Text("CAL_MODE"));
    assert_eq!((value("SN", "01"), value("SR", "")), (Value::Text("01"), Value::Nothing));
    assert_eq!(value("T", "P"), Value::Status(StatusFlags::PURGE));
    assert!(matches!(value("GN", "N2,13,1,SLM"), Value::Gas(gas) if gas.unit == FlowUnit::Slm));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_setpoint_is_sent_digit_for_digit_or_refused(text in "-?[0-9]{1,3}(\\.[0-9]{1,6})?") {
        let in_range = (-20.0..=140.0).contains(&text.parse::<f64>().unwrap());
        let sent = Request::write(SETPOINT, number(&text)).map(|request| request.data().to_vec());
        assert_eq!(sent.ok(), in_range.then(|| text.into_bytes()));
    }
}
