use codec_mf1::{
    Command, Control,
    Direction::{Device, Host},
    ErrorKind, Fixed,
    profibus::*,
};
use proptest::{collection::vec, prelude::*};

use crate::{bytes, encoded, fault, seeded};

/// The structure with `fields` at their offsets, and zeros elsewhere.
fn decoded(structure: Structure, fields: &[(usize, &[u8])]) -> Payload {
    let mut wire = vec![0; structure.size()];
    wire[0] = structure.id().unwrap_or(0);
    for &(offset, field) in fields {
        wire[offset..][..field.len()].copy_from_slice(field);
    }
    Payload::decode(&wire, Some(structure.direction())).unwrap()
}

#[test]
fn structures_have_the_manuals_ids_and_sizes() {
    let rows: Vec<_> =
        Structure::ALL.iter().map(|it| (it.name(), it.direction(), it.id(), it.size())).collect();
    let expected = [
        ("send", Host, None, 6),
        ("small-receive", Device, None, 14),
        ("full-receive", Device, None, 18),
        ("small-setup", Host, Some(0x10), 19),
        ("full-setup", Host, Some(0x11), 80),
        ("load-table", Host, Some(0x12), 140),
        ("small-diagnostics", Device, Some(0x20), 22),
        ("full-diagnostics", Device, Some(0x21), 217),
        ("report-table", Device, Some(0x22), 140),
        ("diagnosis", Device, None, 6),
    ];
    assert_eq!(rows, expected);
    for structure in Structure::ALL {
        assert_eq!(structure.fields().map(|field| field.1).sum::<usize>(), structure.size());
    }
    assert_eq!(Structure::FullSetup.fields().nth(6), Some(("gas_correction", 4)));
}

#[test]
fn fields_lie_at_the_manuals_offsets() {
    let send = Payload::Command(Command { control: Control(0x3C01), setpoint: Fixed(500_000) });
    assert_eq!(encoded(|buffer| send.encode(buffer)), bytes("3C01 0007A120"));

    let fields: &[(_, &[u8])] = &[(1, &[0x80, 4]), (22, &[9, 3]), (40, &[1, 2]), (48, b"tag\0x")];
    let Payload::FullSetup(setup) = decoded(Structure::FullSetup, fields) else { panic!() };
    assert_eq!(setup.small.flags, SetupFlags::SET_USER_TAG | SetupFlags::DIGITAL);
    assert_eq!(
        (setup.gas_correction, setup.default_table, setup.time_to_cal),
        (Fixed(9), 3, 0x102)
    );
    assert_eq!(setup.user_tag.get(), b"tag");

    let fields: &[(_, &[u8])] =
        &[(11, &[1]), (62, b"99 G"), (122, &[2, 1, 3]), (156, &[4]), (216, &[7])];
    let Payload::FullDiagnostics(full) = decoded(Structure::FullDiagnostics, fields) else {
        panic!()
    };
    assert_eq!((full.small.flow_unit, full.serial_number.get()), (FlowUnit::SLM, &b"99 G"[..]));
    assert_eq!(
        (full.valve_type, full.valve_power_off_mode),
        (ValveType::PIEZOELECTRIC, PowerOffMode::OPEN)
    );
    assert_eq!((full.tables.count, full.tables.overwritten, full.totalizer), (3, 4, Fixed(7)));
    assert_eq!(
        decoded(Structure::FullDiagnostics, &[]),
        Payload::FullDiagnostics(FullDiagnostics::default())
    );
}

#[test]
fn a_structure_is_never_guessed() {
    assert_eq!(fault(Payload::decode(&[0; 6], None)), (ErrorKind::Ambiguous, None, None, Some(6)));
    assert_eq!(
        fault(Payload::decode(&[0; 14], Some(Host))),
        (ErrorKind::Length, None, None, Some(14))
    );
    assert_eq!(fault(Payload::decode(&[], None)), (ErrorKind::Length, None, None, Some(0)));
    assert_eq!(
        fault(Payload::decode(&[0x11; 79], None)),
        (ErrorKind::Length, None, Some(80), Some(79))
    );
    let wrong_id = (ErrorKind::StructureId, Some(0), Some(0x22), Some(0x12));
    assert_eq!(fault(Payload::decode(&[0x12; 140], Some(Device))), wrong_id);
    assert_eq!(Payload::decode(&[0x22; 140], None).unwrap().structure(), Structure::ReportTable);
}

#[test]
fn a_setup_value_is_held_to_its_range_where_it_applies() {
    let trip = (-100_000, 1_200_000);
    for (bit, offset, (least, most)) in [
        (3, 3, (50_000, 2_000_000)),
        (4, 7, (-50_000, 50_000)),
        (5, 11, trip),
        (6, 15, trip),
        (7, 19, (500, 20_000)),
        (9, 24, trip),
        (10, 28, trip),
        (11, 32, (0, 10_000_000)),
        (12, 36, (0, 36_000_000_i32)),
    ] {
        let check = |structure, flags: u16, value: i32| {
            let span = 1_000_000_i32.to_be_bytes();
            decoded(
                structure,
                &[(1, &flags.to_be_bytes()), (3, &span), (offset, &value.to_be_bytes())],
            )
            .check()
        };
        for (limit, beyond) in [(least, least - 1), (most, most + 1)] {
            let refused = (ErrorKind::Range, Some(offset), Some(limit), Some(beyond));
            assert_eq!(check(Structure::FullSetup, 1 << bit, limit), Ok(()));
            assert_eq!(fault(check(Structure::FullSetup, 1 << bit, beyond)), refused);
            assert_eq!(check(Structure::FullSetup, 0, beyond), Ok(()));
            if offset < 19 {
                assert_eq!(fault(check(Structure::SmallSetup, 0, beyond)), refused);
                assert_eq!(check(Structure::SmallSetup, SetupFlags::FROM_ROM.0, beyond), Ok(()));
            }
        }
    }
    let table = |index| decoded(Structure::FullSetup, &[(1, &[1, 0]), (23, &[index])]).check();
    assert!(table(15).is_ok() && fault(table(16)).1 == Some(23));
    assert_eq!(
        fault(decoded(Structure::Send, &[(1, &[3])]).encode(&mut [0; 6])).0,
        ErrorKind::Range
    );
}

#[test]
fn a_table_must_rise_strictly_in_the_points_that_count() {
    let rising = std::array::from_fn(|point| Fixed(point.try_into().unwrap()));
    let good = CalibrationTable {
        index: 14,
        points: 15,
        sensor_values: rising,
        flow_values: rising,
        ..Default::default()
    };
    let check = |table| {
        Payload::LoadTable(table).check().map_err(|error| (error.kind(), error.offset().unwrap()))
    };
    let mut level = rising;
    level[2] = level[1];
    assert_eq!(check(good), Ok(()));
    assert_eq!(check(CalibrationTable { index: 15, ..good }), Err((ErrorKind::Range, 1)));
    assert_eq!(check(CalibrationTable { points: 16, ..good }), Err((ErrorKind::Range, 3)));
    assert_eq!(
        check(CalibrationTable { sensor_values: level, ..good }),
        Err((ErrorKind::NotMonotonic, 20))
    );
    assert_eq!(
        check(CalibrationTable { flow_values: level, ..good }),
        Err((ErrorKind::NotMonotonic, 80))
    );
    assert_eq!(check(CalibrationTable { flow_values: level, points: 2, ..good }), Ok(()));
    let used =
        |points, gas_code| CalibrationTable { points, gas_code, ..good }.used_points().count();
    assert_eq!(
        [used(0, 4), used(1, 4), used(2, 4), used(2, CalibrationTable::RESTORE)],
        [0, 0, 2, 0]
    );
}

#[test]
fn text_is_never_cut() {
    assert_eq!(Text::new(b"ab"), Ok(Text(*b"ab\0")));
    assert_eq!(Text::<3>::new(b" ~c").unwrap().get(), b" ~c");
    assert_eq!(fault(Text::<3>::new(b"abcd")), (ErrorKind::TooLong, None, Some(3), Some(4)));
    assert_eq!(fault(Text::<3>::new(b"a\0b")), (ErrorKind::Character, None, None, Some(0)));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_bit_of_every_structure_survives(
        structure in proptest::sample::select(Structure::ALL),
        mut wire in vec(any::<u8>(), Payload::MAX_LEN),
    ) {
        wire.truncate(structure.size());
        wire[0] = structure.id().unwrap_or(wire[0]);
        let payload = Payload::decode(&wire, Some(structure.direction())).unwrap();
        prop_assert_eq!(payload.structure(), structure);
        prop_assert_eq!(&encoded(|buffer| payload.encode_unchecked(buffer)), &wire);
        for len in 0..wire.len() {
            let cut = Payload::decode(&wire[..len], Some(structure.direction()));
            prop_assert!(!cut.is_ok_and(|cut| cut.structure() == structure));
        }
    }
}
