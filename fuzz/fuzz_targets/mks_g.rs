#![no_main]

use arbitrary::{Result, Unstructured};
use codec_core::Outcome;
use codec_mks_ascii::g_series::frame::Frame;

gaswire_fuzz::target! { protocols: &["mks-g"], repair, structured }

fn repair(bytes: &mut Vec<u8>) {
    let Some(end) = bytes.iter().position(|&byte| byte == b';') else { return };
    bytes.truncate(end + 1);
    let last_start = bytes.iter().rposition(|&byte| byte == b'@').unwrap_or(0);
    let summed =
        if bytes[last_start..].starts_with(b"@000") { &bytes[..] } else { &bytes[last_start..] };
    let sum = summed.iter().fold(0_u8, |sum, &byte| sum.wrapping_add(byte));
    bytes.extend(format!("{sum:02X}").bytes());
}

fn structured(source: &mut Unstructured<'_>) -> Result<()> {
    let frame: Frame<'_> = source.arbitrary()?;
    let mut buffer = [0xA5; Frame::MAX_LEN];
    let Ok(len) = frame.encode(&mut buffer) else { return Ok(()) };
    // A true sum of FF reads back as unchecked.
    if !buffer[..len].ends_with(b"FF") {
        assert_eq!(Frame::decode(&buffer), Outcome::Complete(frame, len));
    }
    Ok(())
}
