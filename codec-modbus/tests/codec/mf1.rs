use codec_modbus::{
    Answer, ByteOrder, ErrorKind, Reply, Request,
    mf1::{self, Command, Control, Excerpt, Fixed, Part, Reading, Server, Status},
};

use crate::support::{hex, parts};

const COMMAND: Command = Command { control: Control(0x3C01), setpoint: Fixed(0x000F_4240) };
const READING: Reading = Reading {
    status: Status(0x0120),
    flow: Fixed(0x0012_D644),
    temperature: Fixed(0x0004_0B28),
    valve_drive: Fixed(0x0007_5300),
    totalizer: Some(Fixed(-2)),
};
const INPUTS: &str = "0120 D644 0012 0B28 0004 5300 0007 FFFE FFFF";

fn pdu(request: Request<'_>) -> Vec<u8> {
    let mut buffer = [0; Request::MAX_LEN];
    request.encode(&mut buffer).map(|len| buffer[..len].to_vec()).unwrap()
}

/// The server's reply, and the command after it.
fn served(order: ByteOrder, reading: Reading, request: &str) -> (Vec<u8>, Command) {
    let (mut server, mut command, mut buffer) = (Server::new(order), COMMAND, [0; Reply::MAX_LEN]);
    let reply = server.serve(&Request::decode(&hex(request)).unwrap(), &mut command, &reading);
    (reply.encode(&mut buffer).map(|len| buffer[..len].to_vec()).unwrap(), command)
}

#[test]
fn fields_are_where_the_manual_has_them_less_one() {
    for (request, expected) in [
        (Request::read(mf1::CONTROL), "03 0000 0001"),
        (Request::read(mf1::SETPOINT), "03 0001 0002"),
        (Request::read(mf1::STATUS), "04 0000 0001"),
        (Request::read(mf1::FLOW), "04 0001 0002"),
        (Request::read(mf1::READING), "04 0000 0007"),
        (Request::read(mf1::FULL_READING), "04 0000 0009"),
        (Request::write(mf1::CONTROL, COMMAND.control).unwrap(), "10 0000 0001 02 3C01"),
        (Request::write(mf1::SETPOINT, COMMAND.setpoint).unwrap(), "10 0001 0002 04 4240 000F"),
        (Request::write(mf1::COMMAND, COMMAND).unwrap(), "10 0000 0003 06 3C01 4240 000F"),
    ] {
        assert_eq!(pdu(request), hex(expected));
    }
    assert_eq!((mf1::VALVE_DRIVE.address(), mf1::VALVE_DRIVE.quantity()), (5, 2));
    let Ok(Request::WriteRegisters { registers, .. }) = Request::write(mf1::SETPOINT, Fixed(7))
    else {
        panic!()
    };
    assert_eq!([0, 1, 2].map(|index| registers.get(index)), [Some(7), Some(0), None]);
    let undefined = Request::write(mf1::COMMAND, Command { control: Control(3), ..COMMAND });
    assert_eq!(parts(undefined.unwrap_err()), (ErrorKind::Control, None, None, Some(3)));
}

#[test]
fn a_value_comes_from_any_read_that_covers_all_of_it() {
    let reply = hex(&format!("04 12 {INPUTS}"));
    let all = Answer::new(&hex("04 0000 0009"), &reply).unwrap();
    assert_eq!(
        (all.value(mf1::READING), all.value(mf1::STATUS)),
        (Ok(READING), Ok(READING.status))
    );
    let reply = hex("04 08 0012 0B28 0004 5300");
    let middle = Answer::new(&hex("04 0002 0004"), &reply).unwrap();
    assert_eq!(middle.value(mf1::TEMPERATURE), Ok(READING.temperature));
    for missing in
        [middle.value(mf1::FLOW), middle.value(mf1::VALVE_DRIVE), all.value(mf1::SETPOINT)]
    {
        assert_eq!(missing.unwrap_err().kind(), ErrorKind::NotCovered);
    }
    let reply = hex(&format!("04 0E {}", &INPUTS[..34]));
    let standard = Answer::new(&hex("04 0000 0007"), &reply).unwrap();
    assert_eq!(standard.value(mf1::READING), Ok(Reading { totalizer: None, ..READING }));
    assert_eq!(standard.value(mf1::FULL_READING).unwrap_err().kind(), ErrorKind::NotCovered);
}

#[test]
fn host_server_and_listener_agree_in_every_order() {
    for (order, words) in [
        (ByteOrder::Cdab, "3C01 4240 000F"),
        (ByteOrder::Abcd, "3C01 000F 4240"),
        (ByteOrder::Badc, "013C 0F00 4042"),
        (ByteOrder::Dcba, "013C 4042 0F00"),
    ] {
        let (field, reply) = (mf1::COMMAND.with_order(order), hex(&format!("03 06 {words}")));
        let write = Request::write(field, COMMAND).unwrap();
        assert_eq!(pdu(write), hex(&format!("10 0000 0003 06 {words}")));
        assert!(
            Excerpt::written(&write, order)
                .unwrap()
                .parts()
                .map(|(part, _)| part)
                .eq(COMMAND.parts())
        );
        assert_eq!(served(order, READING, "03 0000 0003").0, reply);
        assert_eq!(Answer::new(&hex("03 0000 0003"), &reply).unwrap().value(field), Ok(COMMAND));
        let inputs = served(order, READING, "04 0000 0009").0;
        let answer = Answer::new(&hex("04 0000 0009"), &inputs).unwrap();
        assert_eq!(answer.value(mf1::FULL_READING.with_order(order)), Ok(READING));
    }
}

#[test]
fn the_server_answers_from_the_image_and_changes_only_what_is_written() {
    let command =
        |control, setpoint| Command { control: Control(control), setpoint: Fixed(setpoint) };
    for (request, reply, after) in [
        ("04 0000 0009", &format!("04 12 {INPUTS}")[..], COMMAND),
        ("04 0008 0001", "04 02 FFFF", COMMAND),
        ("01 0000 0030", "01 06 013C 4042 0F00", COMMAND),
        ("02 0005 0004", "02 01 09", COMMAND),
        ("02 008F 0001", "02 01 01", COMMAND),
        ("05 0000 0000", "05 0000 0000", command(0x3C00, 0x000F_4240)),
        ("05 002F FF00", "05 002F FF00", command(0x3C01, -0x7FF0_BDC0)),
        ("0F 000A 0004 01 05", "0F 000A 0004", command(0x1401, 0x000F_4240)),
        ("06 0002 0001", "06 0002 0001", command(0x3C01, 0x0001_4240)),
        ("10 0000 0002 04 0002 0007", "10 0000 0002", command(2, 0x000F_0007)),
        ("04 0009 0001", "84 02", COMMAND),
        ("03 0002 0002", "83 02", COMMAND),
        ("01 0030 0001", "81 02", COMMAND),
        ("02 0090 0001", "82 02", COMMAND),
        ("05 0030 FF00", "85 02", COMMAND),
        ("10 0002 0002 04 0000 0000", "90 02", COMMAND),
        ("05 0001 FF00", "85 03", COMMAND),
        ("16 0000 0000 0000", "96 01", COMMAND),
    ] {
        assert_eq!(served(mf1::FACTORY_ORDER, READING, request), (hex(reply), after), "{request}");
    }
    let standard = Reading { totalizer: None, ..READING };
    assert_eq!(served(mf1::FACTORY_ORDER, standard, "04 0007 0001").0, hex("84 02"));
    let mut server = Server::default();
    let reply = server.serve(&Request::read(mf1::FLOW), &mut Command::default(), &READING);
    assert_eq!(reply, Reply::ReadInputRegisters((&[0xD644, 0x12]).into()));
}

type Seen = (Vec<(Part, u16)>, Vec<&'static str>, bool);

fn seen(request: &str, reply: Option<&str>) -> Option<Seen> {
    let (request, reply) = (hex(request), reply.map(hex));
    let request = Request::decode(&request).unwrap();
    let excerpt = match &reply {
        Some(reply) => Excerpt::read(&request, &Reply::decode(reply).unwrap(), mf1::FACTORY_ORDER),
        None => Excerpt::written(&request, mf1::FACTORY_ORDER),
    }?;
    Some((excerpt.parts().collect(), excerpt.cut().collect(), excerpt.overruns()))
}

#[test]
fn half_of_a_number_is_never_a_value() {
    let whole = |parts: &[Part]| parts.iter().map(|&part| (part, u16::MAX)).collect::<Vec<_>>();
    let all = whole(&Vec::from_iter(READING.parts()));
    assert_eq!(
        seen("04 0000 000A", Some(&format!("04 14 {INPUTS} 0000"))),
        Some((all, vec![], true))
    );
    let middle =
        (whole(&[Part::Temperature(READING.temperature)]), vec!["flow", "valve-drive"], false);
    assert_eq!(seen("04 0002 0004", Some("04 08 0012 0B28 0004 5300")), Some(middle));
    let setpoint = Some((whole(&[Part::Setpoint(COMMAND.setpoint)]), vec![], false));
    assert_eq!(seen("03 0001 0002", Some("03 04 4240 000F")), setpoint);
    assert_eq!(seen("01 0010 0020", Some("01 04 4042 0F00")), setpoint);
    assert_eq!(seen("17 0001 0002 0000 0001 02 0000", Some("17 04 4240 000F")), setpoint);
    assert_eq!(seen("17 0000 0001 0001 0002 04 4240 000F", None), setpoint);
    assert_eq!(seen("0F 0010 001F 04 4042 0F00", None), Some((vec![], vec!["setpoint"], false)));
    assert_eq!(seen("05 0010 0000", None), Some((vec![], vec!["setpoint"], false)));
    assert_eq!(seen("06 0003 0000", None), Some((vec![], vec![], true)));

    let some_bits = |part, known| Some((vec![(part, known)], vec![], false));
    assert_eq!(
        seen("02 0004 0008", Some("02 01 12")),
        some_bits(Part::Status(Status(0x120)), 0xFF0)
    );
    assert_eq!(seen("16 0000 FFFC 00F1", None), some_bits(Part::Control(Control(1)), 3));
    for (request, reply) in [
        ("07", None),
        ("04 0001 0002", Some("04 02 0000")),
        ("04 0001 0001", Some("03 02 0000")),
        ("01 0000 0003", Some("01 01 00")),
    ] {
        assert_eq!(seen(request, reply), None, "{request}");
    }
}
