#![no_main]

use arbitrary::{Result, Unstructured};
use codec_modbus::{Outcome, Tcp, frame::tcp::Frame};

gaswire_fuzz::target! { protocols: &["modbus-tcp"], repair, structured }

fn repair(bytes: &mut Vec<u8>) {
    if bytes.len() >= 6 {
        let length = bytes.len() as u32 - 6;
        bytes.splice(2..6, length.to_be_bytes());
    }
}

fn structured(source: &mut Unstructured<'_>) -> Result<()> {
    if source.arbitrary()? {
        return gaswire_fuzz::modbus::structured::<Tcp>(source);
    }
    let frame: Frame<&[u8]> = source.arbitrary()?;
    let mut buffer = [0xA5; Frame::MAX_LEN];
    if let Ok(len) = frame.encode(&mut buffer) {
        assert_eq!(Frame::decode(&buffer), Outcome::Complete(frame, len));
    }
    Ok(())
}
