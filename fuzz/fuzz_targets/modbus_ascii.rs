#![no_main]

use arbitrary::{Result, Unstructured};
use codec_modbus::{Ascii, Outcome, frame::ascii::Frame};

gaswire_fuzz::target! { protocols: &["modbus-ascii"], repair, structured }

fn repair(bytes: &mut Vec<u8>) {
    bytes.retain(u8::is_ascii_hexdigit);
    bytes.truncate(bytes.len().saturating_sub(2) & !1);
    let value = |digit: u8| char::from(digit).to_digit(16).unwrap();
    let sum: u32 = bytes.chunks(2).map(|pair| value(pair[0]) << 4 | value(pair[1])).sum();
    bytes.insert(0, b':');
    bytes.extend(format!("{:02X}\r\n", sum.wrapping_neg() & 0xFF).bytes());
}

fn structured(source: &mut Unstructured<'_>) -> Result<()> {
    if source.arbitrary()? {
        return gaswire_fuzz::modbus::structured::<Ascii>(source);
    }
    let frame: Frame<&[u8]> = source.arbitrary()?;
    let mut buffer = [0xA5; Frame::MAX_LEN];
    let Ok(len) = frame.encode(&mut buffer) else { return Ok(()) };
    let decoded = Frame::decode(&buffer).map(|decoded| (decoded.unit, decoded.pdu.to_vec()));
    assert_eq!(decoded, Outcome::Complete((frame.unit, frame.pdu.to_vec()), len));
    Ok(())
}
