//! The G-Series, for `check --driver`.

use codec_core::Duration;

use crate::gate::{Carrier, Fault, Kind, Plan, Request};

pub const CONTROLLER: Plan = Plan {
    device: Some("g-series"),
    kind: Kind::Controller(Some(|address, percent| {
        format!("@@@{address:03}S!{percent:.2};FF").into()
    })),
    carrier: Carrier::Serial,
    source: "G-Series MFC RS-485 Digital Interface Supplement",
    section: "Responses",
    addresses: [12, 247],
    // Values have two decimals.
    tolerance: |_| 0.0051,
    takes_any_full_scale: true,
    pause: Duration::from_millis(60),
    spacing: None,
    request,
    forgeries: &[
        Fault::Digit,
        Fault::Checksum,
        Fault::Refusal,
        Fault::OtherFunction,
        Fault::TooLittle,
    ],
    forge,
};

pub const METER: Plan = Plan { device: Some("g-series-meter"), kind: Kind::Meter, ..CONTROLLER };

/// The length of the first frame, and its text between the address and the semicolon.
pub fn first_frame(input: &[u8]) -> Option<(usize, &[u8])> {
    let end = input.iter().position(|&byte| byte == b';').filter(|end| end + 2 < input.len())?;
    let text = input[..end].rsplit(|&byte| byte == b'@').next()?;
    Some((end + ";FF".len(), text.get("254".len()..).unwrap_or_default()))
}

fn request(input: &[u8]) -> Option<Request> {
    let (len, command) = first_frame(input)?;
    Some(Request {
        len,
        reads: matches!(command, b"F?" | b"FX?" | b"S?" | b"SX?"),
        writes: command.starts_with(b"S!") || command.starts_with(b"SX!"),
        is_unchecked: is_unchecked(&input[..len]),
    })
}

/// One request in 256 has `FF` as its true sum.
fn is_unchecked(request: &[u8]) -> bool {
    let summed = request.strip_suffix(b"FF").and_then(|it| it.rsplit(|&byte| byte == b'@').next());
    summed.is_some_and(|text| sum(text).wrapping_add(b'@') != 0xFF)
}

fn sum(text: &[u8]) -> u8 {
    text.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

fn forge(fault: Fault, request: &[u8], reply: &[u8]) -> Option<Vec<u8>> {
    let is_checked = !request.ends_with(b"FF");
    let framed = |text: &str| {
        let frame = format!("@@@000{text};");
        let sum = if is_checked { sum(frame.as_bytes()) } else { 0xFF };
        format!("{frame}{sum:02X}").into()
    };
    let changed = |at: usize| {
        let mut reply = reply.to_vec();
        let digit = reply.get_mut(at)?;
        *digit = if *digit == b'7' { b'3' } else { b'7' };
        Some(reply)
    };
    match fault {
        Fault::Refusal if request.contains(&b'!') => Some(framed("NAK12")),
        Fault::Refusal => Some(framed("NAK01")),
        Fault::OtherFunction if request.contains(&b'?') => Some(framed("ACKMKS")),
        Fault::TooLittle => Some(framed("ACK")),
        Fault::Digit if !reply.ends_with(b"FF") => changed("@@@000ACK".len()),
        Fault::Checksum if is_checked => changed(reply.len() - 1),
        _ => None,
    }
}
