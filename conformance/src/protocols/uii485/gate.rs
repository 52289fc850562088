//! The DCMFC, for `check --driver`. Its replies do not name their sender.

use codec_core::{Duration, Outcome};
use codec_uii485::{
    Address, Percent,
    attributes::{
        CURRENT_SETPOINT, FILTERED_FLOW, FILTERED_SETPOINT, FLOW, SETPOINT, VALVE_VOLTAGE,
    },
    frame::{Control, Frame, Packet, Service},
};

use crate::{
    dissect::encoded,
    gate::{Carrier, Fault, Kind, Plan, Request},
};

pub const PLAN: Plan = Plan {
    device: Some("dcmfc"),
    kind: Kind::Controller(Some(|address, percent| setting(address, percent).unwrap_or_default())),
    carrier: Carrier::Serial,
    source: "Digitally Compensated Mass Flow Controller Firmware Specification Excerpts, \
             SPS-004-0004 rev. C",
    section: "8",
    addresses: [0x21, 0xE5],
    // A count is 0.003 %, and a driver may round to two decimals.
    tolerance: |_| 0.0051,
    takes_any_full_scale: true,
    // The manual allows less, but a USB adapter delivers in bursts.
    pause: Duration::from_millis(8),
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

const ACK: u8 = Control::Ack as u8;

fn bytes(packet: Packet<'_>) -> Option<Vec<u8>> {
    encoded(Packet::MAX_LEN, |buffer| Frame::Packet(packet).encode(buffer)).ok()
}

#[expect(clippy::cast_possible_truncation, reason = "a count is coarser")]
fn setting(address: u8, percent: f64) -> Option<Vec<u8>> {
    let percent = Percent::from_f32(percent as f32).ok()?;
    let request = codec_uii485::Request::write(SETPOINT, percent).ok()?;
    bytes(request.packet(Address::new(address).ok()?))
}

fn request(input: &[u8]) -> Option<Request> {
    let values = [
        FLOW.path(),
        FILTERED_FLOW.path(),
        SETPOINT.path(),
        CURRENT_SETPOINT.path(),
        FILTERED_SETPOINT.path(),
    ];
    Some(match Frame::decode(input) {
        Outcome::Complete(Frame::Packet(packet), len) if values.contains(&packet.path) => {
            let writes = packet.service == Service::Write;
            Request { reads: !writes, writes, ..Request::other(len) }
        }
        Outcome::Complete(_, len) => Request::other(len),
        Outcome::Invalid(_) => Request::other(input.len()),
        Outcome::NeedMore => return None,
    })
}

fn forge(fault: Fault, _: &[u8], reply: &[u8]) -> Option<Vec<u8>> {
    if fault == Fault::Refusal {
        return Some(vec![ACK, Control::Nak as u8]);
    }
    let true_bytes = reply.strip_prefix(&[ACK])?;
    let Frame::Packet(packet) = Frame::decode(true_bytes).complete()? else { return None };
    let other: Vec<_> = packet.data.iter().map(|byte| byte.wrapping_add(3)).collect();
    let (&sum, summed) = true_bytes.split_last()?;
    let forged = match fault {
        Fault::Checksum => [summed, &[!sum]].concat(),
        Fault::Digit => {
            [bytes(Packet { data: &other, ..packet })?.split_last()?.1, &[sum]].concat()
        }
        Fault::OtherFunction => {
            bytes(Packet { path: VALVE_VOLTAGE.path(), data: &other, ..packet })?
        }
        Fault::TooLittle => bytes(Packet { data: packet.data.get(..1)?, ..packet })?,
        _ => return None,
    };
    Some([&[ACK], &forged[..]].concat())
}
