//! EtherCAT and PROFINET.

use codec_mf1::{
    Command, Control,
    Direction::{Device, Host},
    ErrorKind, Fixed, Part, Reading, Status,
    ethercat::{self, RxPdo, TxPdo},
    object::{Type, identity},
    profinet::{self, Module},
};
use proptest::prelude::*;

use crate::{bytes, encoded, fault, seeded};

const COMMAND: Command = Command { control: Control(0x5542), setpoint: Fixed(500_000) };
const READING: Reading = Reading {
    status: Status(0x2005),
    flow: Fixed(-2),
    temperature: Fixed(265_000),
    valve_drive: Fixed(480_000),
    totalizer: None,
};

#[test]
fn pdos_have_a_byte_for_each_field_and_are_little_endian() {
    for (payload, from, wire) in [
        (ethercat::Payload::Rx(COMMAND.into()), Host, "02 00 00 01 00 01 00 05 01 20A10700"),
        (
            ethercat::Payload::Tx(READING.into()),
            Device,
            "01 00 01 00 00 00 00 00 00 00 00 00 00 01 FEFFFFFF 280B0400 00530700",
        ),
    ] {
        let wire = bytes(wire);
        assert_eq!(encoded(|buffer| payload.encode(buffer)), wire);
        assert_eq!(payload.direction(), from);
        assert_eq!(ethercat::Payload::decode(&wire, Some(from)), Ok(payload));
        assert_eq!(ethercat::Payload::decode(&wire, None), Ok(payload));
    }
    assert_eq!(ethercat::Payload::MAX_LEN, 26);
}

#[test]
fn a_pdo_of_another_length_is_refused() {
    for len in 0..30 {
        let input = vec![0; len];
        for (from, size) in [(Host, 13), (Device, 26)].into_iter().filter(|it| it.1 != len) {
            let (kind, _, expected, found) = fault(ethercat::Payload::decode(&input, Some(from)));
            assert_eq!(
                (kind, expected, found),
                (ErrorKind::Length, size.try_into().ok(), len.try_into().ok())
            );
        }
        assert_eq!(ethercat::Payload::decode(&input, None).is_ok(), matches!(len, 13 | 26));
    }
}

#[test]
fn a_pdo_byte_beyond_its_range_is_kept_but_not_sent() {
    for (at, most) in [2, 1, 3, 1, 1, 1, 1, 15, 1].into_iter().enumerate() {
        let mut pdo = RxPdo::default();
        pdo.control[at] = most;
        assert_eq!(Command::try_from(pdo).map(RxPdo::from), Ok(pdo));
        pdo.control[at] += 1;
        let (payload, most) = (ethercat::Payload::Rx(pdo), i32::from(most));
        assert_eq!(
            fault(payload.encode(&mut [0; 13])),
            (ErrorKind::Range, Some(at), Some(most), Some(most + 1))
        );
        assert_eq!(encoded(|buffer| payload.encode_unchecked(buffer))[..9], pdo.control);
    }
    let mut pdo = TxPdo::default();
    pdo.status[13] = 2;
    assert_eq!(
        fault(ethercat::Payload::Tx(pdo).check()),
        (ErrorKind::Range, Some(13), Some(1), Some(2))
    );
}

#[test]
fn the_coe_list_has_the_manuals_indices() {
    let entries: Vec<_> = ethercat::entries().collect();
    assert!(entries.is_sorted_by_key(|entry| (entry.index(), *entry.sub_indices().start())));
    assert_eq!(entries.iter().filter(|entry| entry.parameter().is_some()).count(), 10 + 17 + 5);
    for (index, name, data_type, writable) in [
        (0x1008, "Device name", Type::Text(11), false),
        (0x33ED, "ValveOverride", Type::U8, true),
        (0x33EE, "Autozero", Type::U8, true),
        (0x33F6, "FlowSetpoint", Type::Fixed, true),
        (0x34EC, "HighLimitAlarm", Type::U8, false),
        (0x34FC, "ValveDriveLevel", Type::Fixed, false),
        (0x37F3, "RunHours", Type::I32, false),
        (0x38EB, "Model", Type::Text(32), true),
        (0x38EC, "SerialNumber", Type::Text(16), true),
        (0x38F2, "CalDate", Type::Text(7), true),
        (0x38F3, "UserTag", Type::Text(32), true),
    ] {
        let entry = entries.iter().find(|entry| entry.index() == index).unwrap();
        assert_eq!(
            (entry.name(), entry.data_type(), entry.is_writable()),
            (name, data_type, writable)
        );
    }
    assert_eq!(entries.last().unwrap().parameter(), Some(identity::USER_TAG.parameter()));
    assert_eq!(entries[3].sub_indices(), 1..=5);
}

#[test]
fn modules_are_big_endian_alone_and_together() {
    let full = Reading { totalizer: Some(Fixed(7)), ..READING };
    let wires = ["5542", "0007A120", "2005", "FFFFFFFE", "00040B28", "00075300", "00000007"];
    for ((part, wire), slot) in COMMAND.parts().chain(full.parts()).zip(wires.map(bytes)).zip(1..) {
        let (module, payload) = (Module::of(part), profinet::Payload::Module(part));
        assert_eq!(
            (module.get(), module.size(), module.decode(&wire)),
            (slot, wire.len(), Ok(part))
        );
        assert_eq!(
            (encoded(|buffer| payload.encode(buffer)), payload.direction()),
            (wire, part.direction())
        );
        assert_eq!(fault(module.decode(&[0; 3])).2, module.size().try_into().ok());
    }
    for (payload, from, wires) in [
        (profinet::Payload::Command(COMMAND), Host, &wires[..2]),
        (profinet::Payload::Reading(READING), Device, &wires[2..6]),
        (profinet::Payload::Reading(full), Device, &wires[2..]),
    ] {
        let wire = bytes(&wires.concat());
        assert_eq!(profinet::Payload::decode(&wire, None), Ok(payload));
        assert_eq!(profinet::Payload::decode(&wire, Some(from)), Ok(payload));
        assert_eq!((encoded(|buffer| payload.encode(buffer)), payload.direction()), (wire, from));
    }
    assert!(Module::new(0).is_err() && Module::new(8).is_err());
}

#[test]
fn a_module_is_never_guessed() {
    let decode =
        |len, from| profinet::Payload::decode(&vec![0; len], from).map_err(|error| error.kind());
    let module = |part| Ok(profinet::Payload::Module(part));
    assert_eq!(decode(2, Some(Host)), module(Part::Control(Control(0))));
    assert_eq!(decode(4, Some(Host)), module(Part::Setpoint(Fixed(0))));
    assert_eq!(decode(2, Some(Device)), module(Part::Status(Status::NONE)));
    for (len, from) in [(2, None), (4, None), (4, Some(Device))] {
        assert_eq!(decode(len, from), Err(ErrorKind::Ambiguous));
    }
    for (len, from) in [(0, None), (6, Some(Device)), (14, Some(Host)), (17, None), (19, None)] {
        assert_eq!(decode(len, from), Err(ErrorKind::Length));
    }
}

#[test]
fn profinet_sends_no_reserved_code() {
    for control in [0x0003, 0x0008, 0x0020].map(Control) {
        let whole = profinet::Payload::Command(Command { control, ..COMMAND });
        for payload in [whole, profinet::Payload::Module(Part::Control(control))] {
            assert_eq!(fault(payload.encode(&mut [0; 6])).0, ErrorKind::Range);
            assert_eq!(
                encoded(|buffer| payload.encode_unchecked(buffer))[..2],
                control.0.to_be_bytes()
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_status_survives_a_pdo(status in 0..0x4000_u16, flow: i32) {
        let reading = Reading { status: Status(status), flow: Fixed(flow), ..READING };
        prop_assert_eq!(TxPdo::from(reading).try_into(), Ok(reading));
    }

    #[test]
    fn any_control_word_survives_a_pdo_if_it_may_be_sent(word in 0..0x8000_u16) {
        let command = Command { control: Control(word), ..COMMAND };
        let expected = command.control.check().ok().map(|()| command);
        prop_assert_eq!(Command::try_from(RxPdo::from(command)).ok(), expected);
    }
}
