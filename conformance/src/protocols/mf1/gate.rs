//! The MF1's telegrams and setup language, for `check --driver`. They have no checksum, and name no sender.

use codec_core::Duration;

use crate::gate::{Carrier, Fault, Kind, Plan, Request};

/// The process interfaces do not tell the full scale, so it stays at 100 sccm.
pub const TELEGRAM: Plan = Plan {
    device: Some("mf1"),
    kind: Kind::Controller(Some(|address, sccm| {
        format!("@{address:02}S{:.7}\r", format!("{sccm:.5}")).into()
    })),
    carrier: Carrier::Serial,
    source: "Digital Mass Flow Controller Type MF1 Instruction Manual",
    section: "Receive telegram",
    addresses: [12, 89],
    // One step of 0.0001, which a driver may cut off instead of rounding.
    tolerance: |_| 0.000_11,
    takes_any_full_scale: false,
    pause: Duration::from_millis(60),
    spacing: None,
    request: |input| {
        let (len, letter) = (line_len(input)?, letter(input));
        let (reads, writes) = (matches!(letter, Some(b'F' | b's')), letter == Some(b'S'));
        Some(Request { reads, writes, ..Request::other(len) })
    },
    forgeries: &[Fault::Refusal, Fault::OtherFunction, Fault::TooLittle],
    forge,
};

pub const SETUP: Plan = Plan {
    kind: Kind::Controller(Some(|_, sccm| {
        format!("$ SmallRecv 1 FlowSetpoint {:.0}\r", sccm * 1e4).into()
    })),
    section: "USB Setup Interface, General Description",
    // The port leads to one instrument.
    addresses: [1, 1],
    request: setup_request,
    forgeries: &[Fault::Refusal],
    forge: |_, _, _| Some(b"! 1\r".into()),
    ..TELEGRAM
};

/// How the names of the flows and setpoints start.
const SETUP_VALUES: [&str; 4] = ["ThermalMassFlowRate", "FlowValue", "FlowSetpoint", "Setpoint"];

fn setup_request(input: &[u8]) -> Option<Request> {
    let len = line_len(input)?;
    let line = String::from_utf8_lossy(&input[..len]);
    let is_value = |word: &&str| SETUP_VALUES.iter().any(|name| word.starts_with(name));
    // The parameter alone is a read.
    let words = line.split_whitespace().skip_while(|word| !is_value(word)).count();
    Some(Request { reads: words == 1, writes: words > 1, ..Request::other(len) })
}

fn line_len(input: &[u8]) -> Option<usize> {
    input.iter().position(|byte| b"\r\n".contains(byte)).map(|end| end + 1)
}

fn letter(request: &[u8]) -> Option<u8> {
    let [b'@', _, _, letter, ..] = request else { return None };
    Some(*letter)
}

fn forge(fault: Fault, request: &[u8], reply: &[u8]) -> Option<Vec<u8>> {
    match fault {
        Fault::Refusal => Some([b"@U-E", &[letter(request)?][..], b"010000\r"].concat()),
        // The temperature.
        Fault::OtherFunction => Some(b"@--T26.5000\r".into()),
        Fault::TooLittle => {
            let (head, value) = reply.split_at_checked("@--F".len())?;
            Some([head, value.get(1..)?].concat())
        }
        _ => None,
    }
}
