#![no_std]
#![no_main]

use codec_modbus::{
    Answer, ByteOrder, Direction, Reply, Request, Unit,
    frame::{Tolerances, ascii, rtu, tcp},
    mf1::{Fixed, READING, SETPOINT},
};
use gaswire_firmware::{
    board, entry, report_panics,
    vectors::{Check, MODBUS_ASCII, MODBUS_RTU, MODBUS_TCP, check_all},
};

report_panics!();

/// Checks the envelope's keys, and returns the PDU's typed form, encoded again.
fn retyped<'a>(check: &mut Check, unit: Unit, pdu: &'a [u8], buffer: &'a mut [u8]) -> &'a [u8] {
    let from = check.sender();
    check.frame().key("unit", unit).key("function", pdu[0] & 0x7F);
    let len = match from {
        Some(Direction::Host) => Request::decode(pdu).and_then(|request| request.encode(buffer)),
        Some(Direction::Device) => Reply::decode(pdu).and_then(|reply| reply.encode(buffer)),
        None => return pdu,
    };
    &buffer[..len.unwrap()]
}

#[entry]
fn main() -> ! {
    let buffer = &mut [0; Request::MAX_LEN];
    check_all("modbus-rtu", MODBUS_RTU, |check| {
        check.deframe(rtu::Deframer::default(), |check, rtu::Frame { unit, pdu }| {
            let pdu = retyped(check, unit, pdu, buffer);
            check.encoded(|out| rtu::Frame { unit, pdu }.encode(out));
        });
    });
    check_all("modbus-ascii", MODBUS_ASCII, |check| {
        let framing = ascii::Framing::new(Tolerances::LOWER_CASE | Tolerances::BARE_LINE_FEED);
        check.deframe(ascii::Deframer::new(framing), |check, (ascii::Frame { unit, pdu }, _)| {
            let pdu = retyped(check, unit, &pdu, buffer);
            check.encoded(|out| ascii::Frame { unit, pdu }.encode(out));
        });
    });
    check_all("modbus-tcp", MODBUS_TCP, |check| {
        check.deframe(tcp::Deframer::default(), |check, tcp::Frame { transaction, unit, pdu }| {
            let pdu = retyped(check, unit, pdu, buffer);
            check.key("transaction", transaction);
            check.encoded(|out| tcp::Frame { transaction, unit, pdu }.encode(out));
        });
    });

    let len = Request::write(SETPOINT, Fixed(1_000_000)).unwrap().encode(buffer).unwrap();
    assert_eq!(buffer[..len], [16, 0, 1, 0, 2, 4, 0x42, 0x40, 0, 0x0F]);
    let reply = [4, 14, 0, 0, 0xD6, 0x44, 0, 0x12, 0x0B, 0x28, 0, 4, 0x53, 0, 0, 7];
    let answer = Answer::new(&[4, 0, 0, 0, 7], &reply).unwrap();
    let reading = answer.value(READING).unwrap();
    assert_eq!((reading.flow, reading.temperature), (Fixed(1_234_500), Fixed(265_000)));
    assert_eq!(answer.registers().unwrap().get_u32(1, ByteOrder::Dcba), Some(0x1200_44D6));
    board::exit(true)
}
