#![no_main]

use arbitrary::{Result, Unstructured};
use codec_modbus::{Direction, Outcome, Request, Rtu, frame::rtu::Frame};

gaswire_fuzz::target! { protocols: &["modbus-rtu"], repair, structured }

fn repair(bytes: &mut Vec<u8>) {
    bytes.truncate(bytes.len().saturating_sub(2));
    let crc = bytes.iter().fold(0xFFFF_u16, |crc, &byte| {
        (0..8).fold(crc ^ u16::from(byte), |crc, _| (crc >> 1) ^ ((crc & 1) * 0xA001))
    });
    bytes.extend(crc.to_le_bytes());
}

fn structured(source: &mut Unstructured<'_>) -> Result<()> {
    if source.arbitrary()? {
        return gaswire_fuzz::modbus::structured::<Rtu>(source);
    }
    let frame: Frame<Request<'_>> = source.arbitrary()?;
    let mut buffer = [0xA5; Frame::MAX_LEN];
    let Ok(len) = frame.encode(&mut buffer) else { return Ok(()) };
    // RTU gives a diagnostic one register, unless it is a loopback that does not hold a whole frame.
    if buffer[1] != 8 || len == 8 {
        let raw = Frame { unit: frame.unit, pdu: &buffer[1..len - 2] };
        assert_eq!(Frame::decode(&buffer[..len], Direction::Host), Outcome::Complete(raw, len));
    }
    Ok(())
}
