use codec_modbus::{
    Bits, ByteOrder, Direction, Error,
    ErrorKind::{self, *},
    ExceptionCode, Registers, Reply, Request,
    frame::sender,
    message::{DeviceObject, DeviceObjectId, Diagnostic, FileRead, FileWrite, Function, ReadCode},
};

use crate::support::{hex, padded, parts};

const ON: bool = true;
const OFF: bool = false;

/// Calls `check` with a request and a reply of each function, and their PDUs.
pub fn each_example(mut check: impl FnMut(Request<'_>, &[u8], Reply<'_>, &[u8])) {
    let mut pair = |request: Request<'_>, asked, reply: Reply<'_>, given| {
        check(request, &hex(asked), reply, &hex(given))
    };
    let bits = Bits::from(&[ON, OFF, ON, ON, OFF, OFF, ON, ON]);
    pair(
        Request::ReadCoils { address: 19, quantity: 8 },
        "01 0013 0008",
        Reply::ReadCoils(bits),
        "01 01 CD",
    );
    pair(
        Request::ReadDiscreteInputs { address: 196, quantity: 8 },
        "02 00C4 0008",
        Reply::ReadDiscreteInputs(bits),
        "02 01 CD",
    );
    let words = Registers::from(&[555, 0, 100]);
    pair(
        Request::ReadHoldingRegisters { address: 107, quantity: 3 },
        "03 006B 0003",
        Reply::ReadHoldingRegisters(words),
        "03 06 022B 0000 0064",
    );
    pair(
        Request::ReadInputRegisters { address: 8, quantity: 3 },
        "04 0008 0003",
        Reply::ReadInputRegisters(words),
        "04 06 022B 0000 0064",
    );
    for (value, pdu) in [(ON, "05 00AC FF00"), (OFF, "05 00AC 0000")] {
        pair(
            Request::WriteCoil { address: 172, value },
            pdu,
            Reply::WriteCoil { address: 172, value },
            pdu,
        );
    }
    let (address, value, pdu) = (1, 3, "06 0001 0003");
    pair(
        Request::WriteRegister { address, value },
        pdu,
        Reply::WriteRegister { address, value },
        pdu,
    );
    pair(Request::ReadExceptionStatus, "07", Reply::ReadExceptionStatus(0x6D), "07 6D");
    let (sub_function, data, pdu) =
        (Diagnostic::RETURN_QUERY_DATA, (&[0xA537]).into(), "08 0000 A537");
    pair(
        Request::Diagnostics { sub_function, data },
        pdu,
        Reply::Diagnostics { sub_function, data },
        pdu,
    );
    pair(
        Request::GetEventCounter,
        "0B",
        Reply::GetEventCounter { status: 0xFFFF, event_count: 264 },
        "0B FFFF 0108",
    );
    let log =
        Reply::GetEventLog { status: 0, event_count: 264, message_count: 289, events: &[0x20, 0] };
    pair(Request::GetEventLog, "0C", log, "0C 08 0000 0108 0121 2000");
    let bits = Bits::from(&[ON, OFF, ON, ON, OFF, OFF, ON, ON, ON, OFF]);
    pair(
        Request::WriteCoils { address: 19, bits },
        "0F 0013 000A 02 CD01",
        Reply::WriteCoils { address: 19, quantity: 10 },
        "0F 0013 000A",
    );
    let registers = Registers::from(&[10, 258]);
    pair(
        Request::WriteRegisters { address, registers },
        "10 0001 0002 04 000A 0102",
        Reply::WriteRegisters { address, quantity: 2 },
        "10 0001 0002",
    );
    pair(Request::ReportServerId, "11", Reply::ReportServerId(&[1, 0xFF]), "11 02 01FF");
    let reads = [
        FileRead { file: 4, record: 1, quantity: 2 },
        FileRead { file: 3, record: 9, quantity: 3 },
    ];
    pair(
        Request::ReadFileRecords((&reads).into()),
        "14 0E 06 0004 0001 0002 06 0003 0009 0003",
        Reply::ReadFileRecords((&[registers, words]).into()),
        "14 0E 05 06 000A 0102 07 06 022B 0000 0064",
    );
    let (writes, pdu) =
        ([FileWrite { file: 4, record: 7, registers }], "15 0B 06 0004 0007 0002 000A 0102");
    pair(
        Request::WriteFileRecords((&writes).into()),
        pdu,
        Reply::WriteFileRecords((&writes).into()),
        pdu,
    );
    let (and_mask, or_mask, pdu) = (0xF2, 0x25, "16 0001 00F2 0025");
    pair(
        Request::MaskWriteRegister { address, and_mask, or_mask },
        pdu,
        Reply::MaskWriteRegister { address, and_mask, or_mask },
        pdu,
    );
    pair(
        Request::ReadWriteRegisters { address, quantity: 3, write_address: 14, registers },
        "17 0001 0003 000E 0002 04 000A 0102",
        Reply::ReadWriteRegisters(words),
        "17 06 022B 0000 0064",
    );
    pair(
        Request::ReadFifoQueue { address: 0x4DE },
        "18 04DE",
        Reply::ReadFifoQueue(words),
        "18 0008 0003 022B 0000 0064",
    );
    let objects = [
        DeviceObject { id: DeviceObjectId(0), value: b"MKS" },
        DeviceObject { id: DeviceObjectId(1), value: b"" },
    ];
    for (code, objects, more_follows, asked, given) in [
        (
            ReadCode::Basic,
            &objects[..],
            ON,
            "2B 0E 01 00",
            "2B 0E 01 81 FF 02 02 00 03 4D4B53 01 00",
        ),
        (ReadCode::Regular, &[], OFF, "2B 0E 02 00", "2B 0E 02 81 00 02 00"),
        (ReadCode::Extended, &[], OFF, "2B 0E 03 00", "2B 0E 03 81 00 02 00"),
        (ReadCode::Single, &objects[..1], OFF, "2B 0E 04 00", "2B 0E 04 81 00 02 01 00 03 4D4B53"),
    ] {
        let (next_object, objects) = (DeviceObjectId::REVISION, objects.into());
        let reply =
            Reply::ReadDeviceId { code, conformity: 0x81, more_follows, next_object, objects };
        pair(Request::ReadDeviceId { code, object: DeviceObjectId(0) }, asked, reply, given);
    }
    let refusal =
        Reply::Exception { function: Function(1), code: ExceptionCode::ILLEGAL_DATA_ADDRESS };
    pair(Request::ReadCoils { address: 0x4A1, quantity: 1 }, "01 04A1 0001", refusal, "81 02");
}

/// Encodes into dirty buffers of the right size and of one byte less.
#[track_caller]
fn assert_encodes(pdu: &[u8], encode: impl Fn(&mut [u8]) -> Result<usize, Error>) {
    let mut buffer = vec![0xA5; pdu.len()];
    assert_eq!((encode(&mut buffer), &buffer[..]), (Ok(pdu.len()), pdu));
    assert_eq!(encode(&mut buffer[1..]).unwrap_err().kind(), BufferTooSmall);
}

#[test]
fn every_function_has_the_bytes_of_the_specification() {
    let mut functions = Vec::new();
    each_example(|request, asked, reply, given| {
        assert_eq!((Request::decode(asked), Reply::decode(given)), (Ok(request), Ok(reply)));
        assert_encodes(asked, |buffer| request.encode(buffer));
        assert_encodes(given, |buffer| reply.encode(buffer));
        assert_encodes(asked, |buffer| Request::decode(asked)?.encode(buffer));
        assert_encodes(given, |buffer| Reply::decode(given)?.encode(buffer));
        assert_eq!([request.function(), reply.function()], [Function(asked[0]); 2]);
        let differ = asked != given && asked[0] != 20;
        assert_eq!(sender(asked), differ.then_some(Direction::Host), "{request:?}");
        assert_eq!(sender(given), differ.then_some(Direction::Device), "{reply:?}");
        functions.push(request.function());
    });
    functions.sort();
    functions.dedup();
    assert_eq!((functions.len(), &functions[..]), (19, Function::KNOWN));
}

#[test]
fn a_pdu_with_a_byte_less_or_more_is_refused() {
    each_example(|_, asked, _, given| {
        for len in 0..asked.len() {
            assert_eq!(
                Request::decode(&asked[..len]).unwrap_err().kind(),
                TooShort,
                "{asked:02X?} {len}"
            );
        }
        for len in 0..given.len() {
            assert_eq!(
                Reply::decode(&given[..len]).unwrap_err().kind(),
                TooShort,
                "{given:02X?} {len}"
            );
        }
        let kind = if asked[0] == 8 { TooShort } else { TooLong };
        assert_eq!(Request::decode(&[asked, &[0]].concat()).unwrap_err().kind(), kind);
        assert_eq!(Reply::decode(&[given, &[0]].concat()).unwrap_err().kind(), kind);
    });
}

#[test]
fn other_functions_pass_through() {
    for pdu in [hex("09"), hex("41 01 02"), hex("2B 0D 01"), padded("7F", 1, 252)] {
        let (function, data) = (Function(pdu[0]), &pdu[1..]);
        assert_eq!(Request::decode(&pdu), Ok(Request::Other { function, data }));
        assert_eq!(Reply::decode(&pdu), Ok(Reply::Other { function, data }));
        assert_encodes(&pdu, |buffer| Request::Other { function, data }.encode(buffer));
        assert_encodes(&pdu, |buffer| Reply::Other { function, data }.encode(buffer));
        assert_eq!(sender(&pdu), None);
    }
}

#[test]
fn requests_at_each_limit_pass() {
    for pdu in [
        hex("01 0000 07D0"),
        hex("02 0000 07D0"),
        hex("03 0000 007D"),
        hex("04 FFFF 0001"),
        padded("0F 0000 07B0 F6", 1, 246),
        padded("10 0000 007B F6", 1, 246),
        padded("17 0000 007D 0000 0079 F2", 1, 242),
        hex("14 07 06 0001 270F 0001"),
        hex("14 07 06 0001 0000 007C"),
        padded("15 FB 06 0001 0000 007A", 1, 244),
        hex("08 0000 0001 0002"),
    ] {
        assert_encodes(&pdu, |buffer| Request::decode(&pdu).unwrap().encode(buffer));
    }
}

#[test]
fn a_request_past_a_limit_names_the_fault_and_its_exception() {
    for (pdu, kind, offset, expected, found, exception) in [
        ("00", ErrorKind::Function, 0, None, 0, 1),
        ("80", ErrorKind::Function, 0, None, 0x80, 1),
        ("01 0000 07D1", Quantity, 3, Some(2000), 2001, 3),
        ("02 0000 07D1", Quantity, 3, Some(2000), 2001, 3),
        ("03 0000 007E", Quantity, 3, Some(125), 126, 3),
        ("04 0000 007E", Quantity, 3, Some(125), 126, 3),
        ("03 0000 0000", Quantity, 3, Some(1), 0, 3),
        ("03 FFFF 0002", AddressRange, 3, Some(0xFFFF), 0x10000, 2),
        ("05 0000 0001", CoilValue, 3, None, 1, 3),
        ("0F 0000 07B1 F7", Quantity, 3, Some(1968), 1969, 3),
        ("0F 0000 0009 01 FF", ByteCount, 5, Some(2), 1, 3),
        ("10 0000 007C F8", Quantity, 3, Some(123), 124, 3),
        ("10 0000 0001 04", ByteCount, 5, Some(2), 4, 3),
        ("17 0000 007E", Quantity, 3, Some(125), 126, 3),
        ("17 0000 0001 0000 007A", Quantity, 7, Some(121), 122, 3),
        ("14 00", ByteCount, 1, None, 0, 3),
        ("14 06 06 0001 0000 00", ByteCount, 1, None, 6, 3),
        ("14 06 06 0001 0000 0001", ByteCount, 1, None, 6, 3),
        ("14 07 07 0001 0000 0001", ReferenceType, 2, Some(6), 7, 2),
        ("14 07 06 0000 0000 0001", FileNumber, 3, Some(1), 0, 2),
        ("14 07 06 0001 270F 0002", RecordNumber, 5, Some(9999), 10000, 2),
        ("14 07 06 0001 0000 007D", Quantity, 7, Some(124), 125, 3),
        ("14 0E 06 0001 0000 003E 06 0001 0000 003E", Quantity, 1, Some(251), 252, 3),
        ("2B 0E 00 00", ErrorKind::ReadCode, 2, None, 0, 3),
        ("2B 0E 05 00", ErrorKind::ReadCode, 2, None, 5, 3),
    ] {
        let error = Request::decode(&hex(pdu)).unwrap_err();
        assert_eq!(parts(error), (kind, Some(offset), expected, Some(found)), "{pdu}");
        assert_eq!(ExceptionCode::for_error(&error), ExceptionCode(exception), "{pdu}");
    }
    let too_long = (TooLong, None, Some(253), Some(254));
    assert_eq!(parts(Request::decode(&[0x41; 254]).unwrap_err()), too_long);
    assert_eq!(parts(Reply::decode(&[0x41; 254]).unwrap_err()), too_long);
}

#[test]
fn replies_are_held_to_their_limits() {
    for pdu in [
        padded("01 FA", 1, 250),
        padded("03 FA", 1, 250),
        hex("04 02 0001"),
        hex("0F 0000 07B0"),
        hex("10 0000 007B"),
        padded("0C 06", 1, 6),
        padded("0C 46", 1, 70),
        hex("11 01 00"),
        hex("18 0002 0000"),
        padded("18 0040 001F", 1, 62),
        hex("14 04 03 06 0001"),
        hex("FF 00"),
    ] {
        assert_encodes(&pdu, |buffer| Reply::decode(&pdu).unwrap().encode(buffer));
    }
    for (pdu, kind, offset, expected, found) in [
        ("80 01", ErrorKind::Function, 0, None, 0),
        ("01 00", ByteCount, 1, None, 0),
        ("02 FB", ByteCount, 1, None, 251),
        ("03 00", ByteCount, 1, None, 0),
        ("03 03 0001 02", ByteCount, 1, None, 3),
        ("04 FC", ByteCount, 1, None, 252),
        ("0C 05", ByteCount, 1, None, 5),
        ("0C 47", ByteCount, 1, None, 71),
        ("0F 0000 07B1", Quantity, 3, Some(1968), 1969),
        ("10 0000 007C", Quantity, 3, Some(123), 124),
        ("11 00", ByteCount, 1, None, 0),
        ("14 02 01 06", ByteCount, 2, None, 1),
        ("14 05 04 06 0001 02", ByteCount, 2, None, 4),
        ("14 04 03 05 0001", ReferenceType, 3, Some(6), 5),
        ("18 0042 0020", Quantity, 3, Some(31), 32),
        ("18 0006 0001", ByteCount, 1, Some(4), 6),
        ("2B 0E 01 01 01", MoreFollows, 4, None, 1),
    ] {
        let error = Reply::decode(&hex(pdu)).unwrap_err();
        assert_eq!(parts(error), (kind, Some(offset), expected, Some(found)), "{pdu}");
    }
}

#[test]
fn what_cannot_be_sent_is_refused() {
    let (words, bools, buffer) = ([0; 70_000], [false; 2001], &mut [0; 600]);
    let (registers, bits) = (|len| Registers::from(&words[..len]), |len| Bits::from(&bools[..len]));
    let (address, quantity, data) = (0, 1, &[][..]);
    for (request, kind) in [
        (Request::ReadCoils { address, quantity: 2001 }, Quantity),
        (Request::ReadInputRegisters { address, quantity: 126 }, Quantity),
        (Request::ReadHoldingRegisters { address: 0xFFFF, quantity: 2 }, AddressRange),
        (Request::WriteCoils { address, bits: bits(1969) }, Quantity),
        (Request::WriteRegisters { address, registers: registers(0) }, Quantity),
        (Request::WriteRegisters { address, registers: registers(124) }, Quantity),
        (Request::WriteRegisters { address, registers: registers(65_537) }, Quantity),
        (
            Request::ReadWriteRegisters {
                address,
                quantity,
                write_address: 0,
                registers: registers(257),
            },
            TooLong,
        ),
        (Request::ReadFileRecords((&[]).into()), ByteCount),
        (Request::Other { function: Function(0x83), data }, ErrorKind::Function),
        (Request::Other { function: Function(3), data }, TooShort),
    ] {
        assert_eq!(request.encode(buffer).unwrap_err().kind(), kind);
    }
    for (reply, kind) in [
        (Reply::ReadCoils(bits(2001)), Quantity),
        (Reply::ReadHoldingRegisters(registers(126)), Quantity),
        (Reply::ReadFifoQueue(registers(32)), Quantity),
        (Reply::WriteRegisters { address, quantity: 0 }, Quantity),
        (
            Reply::Exception { function: Function(0x83), code: ExceptionCode(1) },
            ErrorKind::Function,
        ),
        (Reply::Other { function: Function(0x83), data: &[1] }, ErrorKind::Function),
    ] {
        assert_eq!(reply.encode(buffer).unwrap_err().kind(), kind);
    }
}

#[test]
fn only_functions_that_do_not_read_can_be_broadcast() {
    let known = Function::KNOWN.iter().filter(|function| function.can_broadcast());
    assert!(known.map(|function| function.0).eq([5, 6, 8, 15, 16, 21, 22]));
    assert!(Function(65).can_broadcast());
}

#[test]
fn each_byte_order_is_named_by_its_bytes() {
    for (order, words) in [
        (ByteOrder::Abcd, [0xC2F6, 0xE979]),
        (ByteOrder::Cdab, [0xE979, 0xC2F6]),
        (ByteOrder::Badc, [0xF6C2, 0x79E9]),
        (ByteOrder::Dcba, [0x79E9, 0xF6C2]),
    ] {
        assert_eq!((order.join(words), order.split(0xC2F6_E979)), (0xC2F6_E979, words));
        let three = [7, words[0], words[1]];
        let registers = Registers::from(&three);
        assert_eq!(registers.get_f32(1, order), Some(-123.456));
        assert_eq!(registers.get_i32(1, order), Some(-0x3D09_1687));
        assert_eq!([2, usize::MAX].map(|index| registers.get_u32(index, order)), [None; 2]);
    }
}

#[test]
fn views_give_their_items_and_no_more() {
    let Ok(Reply::ReadInputRegisters(wire)) = Reply::decode(&[4, 4, 1, 2, 3, 4]) else { panic!() };
    for registers in [wire, (&[0x102, 0x304]).into()] {
        assert_eq!([0, 1, 2].map(|index| registers.get(index)), [Some(0x102), Some(0x304), None]);
        assert_eq!((registers.len(), registers.is_empty()), (2, false));
        assert_eq!(format!("{registers:?}"), "[258, 772]");
        assert_ne!(registers, (&[0x102]).into());
    }
    for bits in [Bits::packed(&[0xFE], 2).unwrap(), (&[OFF, ON]).into()] {
        assert_eq!([0, 1, 2].map(|index| bits.get(index)), [Some(OFF), Some(ON), None]);
        assert_eq!((bits.len(), bits.is_empty()), (2, false));
        assert_encodes(&[1, 1, 2], |buffer| Reply::ReadCoils(bits).encode(buffer));
    }
    assert!(Registers::from(&[]).is_empty() && Bits::from(&[]).is_empty());
    assert_eq!([8, 9].map(|len| Bits::packed(&[0], len).is_some()), [true, false]);
}
