//! The gauge, for `check --driver`. It has no checksum, so no driver can see a damaged digit.

use codec_core::Duration;

use crate::{
    gate::{Carrier, Fault, Kind, Plan, Request},
    protocols::g_series::gate::first_frame,
};

pub const PLAN: Plan = Plan {
    device: Some("gauge"),
    kind: Kind::PressureSensor,
    carrier: Carrier::Serial,
    source: "The MKS gauge dialect, as public drivers speak it (docs/g-series.md)",
    section: "Replies",
    addresses: [12, 247],
    // A reading has three digits or four.
    tolerance: |torr| torr.abs() * 5e-4,
    takes_any_full_scale: false,
    pause: Duration::from_millis(60),
    spacing: None,
    request: |input| {
        let (len, command) = first_frame(input)?;
        let reads = command.to_ascii_uppercase().starts_with(b"PR");
        Some(Request { reads, ..Request::other(len) })
    },
    forgeries: &[
        Fault::Refusal,
        Fault::OtherUnit,
        Fault::OtherFunction,
        Fault::TooLittle,
        Fault::StatusWord,
    ],
    forge,
};

fn forge(fault: Fault, request: &[u8], _: &[u8]) -> Option<Vec<u8>> {
    let asked = request.rsplit(|&byte| byte == b'@').next()?.get(..3)?;
    let (address, text): (&[u8], &[u8]) = match fault {
        Fault::Refusal => (asked, b"NAK160"),
        Fault::OtherUnit => (b"099", b"ACK7.60E+2"),
        Fault::OtherFunction => (asked, b"ACKTORR"),
        Fault::TooLittle => (asked, b"ACK"),
        Fault::StatusWord => (asked, b"ACKLO<E-11"),
        _ => return None,
    };
    Some([b"@", address, text, b";FF"].concat())
}
