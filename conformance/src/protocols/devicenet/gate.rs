//! The ALTA and the DMA behind an SLCAN adapter, for `check --driver`. CAN itself drops a damaged frame.

use codec_core::Duration;
use codec_devicenet::{
    Mac,
    frame::Id,
    message::{Service, Status},
};

use crate::{
    gate::{Carrier, Fault, Kind, Plan, Request},
    slcan::{self, END, Line},
};

pub const PLANS: &[Plan] = &[ALTA, DMA];

const ALTA: Plan = Plan {
    device: Some("alta"),
    // A node has one master, so nobody else can change its setpoint.
    kind: Kind::Controller(None),
    carrier: Carrier::Can,
    source: "ALTA Series True Digital Mass Flow Meter/Controller with DeviceNet",
    section: "Explicit and I/O messages",
    // Masters tend to have the lowest and the highest MAC IDs.
    addresses: [12, 41],
    // A count is 0.004 %, and a driver may round to two decimals.
    tolerance: |_| 0.0051,
    takes_any_full_scale: true,
    pause: Duration::from_millis(8),
    spacing: None,
    request,
    forgeries: &[Fault::Refusal, Fault::OtherUnit, Fault::OtherFunction, Fault::TooLittle],
    forge,
};

/// Its full scale stays at 100 Torr, so that percent and Torr are the same number.
const DMA: Plan = Plan {
    device: Some("dma"),
    kind: Kind::PressureSensor,
    source: "MKS Baratron Type DMA Capacitance Manometer with DeviceNet Digital Interface",
    takes_any_full_scale: false,
    ..ALTA
};

const GET: u8 = Service::GET_ATTRIBUTE_SINGLE.0;
const SET: u8 = Service::SET_ATTRIBUTE_SINGLE.0;
const RESPONSE: u8 = 0x80;
const ERROR_RESPONSE: u8 = 0x94;
/// The classes and attributes of a reading, a setpoint and an assembly's data.
const VALUES: [(u8, u8); 3] = [(0x31, 6), (0x33, 6), (0x04, 3)];

/// A frame that a call can turn on.
enum Asked {
    Poll,
    Explicit { header: u8, service: u8 },
}

fn frame(line: &[u8]) -> Option<(u32, Vec<u8>)> {
    let Line::Frame { can_id, data, .. } = Line::parse(line).ok()? else { return None };
    Some((can_id, data.to_vec()))
}

fn asked(line: &[u8]) -> Option<(Mac, Asked)> {
    let (can_id, data) = frame(line)?;
    let node = |id: fn(Mac) -> Id| {
        (0..64).flat_map(Mac::new).find(|&mac| u32::from(id(mac).get()) == can_id)
    };
    if let Some(mac) = node(Id::poll) {
        return Some((mac, Asked::Poll));
    }
    match data[..] {
        [header @ ..0x80, service @ (GET | SET), class, _, attribute, ..]
            if VALUES.contains(&(class, attribute)) =>
        {
            Some((node(Id::explicit_request)?, Asked::Explicit { header, service }))
        }
        _ => None,
    }
}

fn request(input: &[u8]) -> Option<Request> {
    let len = input.iter().position(|&byte| byte == END)? + 1;
    let (reads, writes) = match asked(&input[..len]) {
        Some((_, Asked::Poll)) => (true, true),
        Some((_, Asked::Explicit { service, .. })) => (service == GET, service == SET),
        None => (false, false),
    };
    Some(Request { reads, writes, ..Request::other(len) })
}

fn forge(fault: Fault, request: &[u8], reply: &[u8]) -> Option<Vec<u8>> {
    let (mut mac, asked) = asked(request)?;
    let (id, head): (fn(Mac) -> Id, _) = match asked {
        Asked::Poll => (Id::poll_response, Vec::new()),
        Asked::Explicit { header, service } => {
            (Id::explicit_response, vec![header, service | RESPONSE])
        }
    };
    // A response in several fragments is no single frame, and is left alone.
    let data = if reply.is_empty() { head.clone() } else { frame(reply)?.1 };
    let value = data.strip_prefix(&head[..])?;
    let other: Vec<_> = value.iter().map(|byte| byte.wrapping_add(3)).collect();
    let forged = match (fault, asked) {
        (Fault::OtherUnit, _) => {
            mac = Mac::new(mac.get() + 1).ok()?;
            [head, other].concat()
        }
        (Fault::TooLittle, _) => [&head, value.get(..1)?].concat(),
        (Fault::Refusal, Asked::Explicit { header, .. }) => {
            vec![header, ERROR_RESPONSE, Status::DEVICE_STATE_CONFLICT.0, 0xFF]
        }
        (Fault::OtherFunction, Asked::Explicit { header, service }) => {
            let service = if service == GET { SET } else { GET };
            [vec![header, service | RESPONSE], other].concat()
        }
        _ => return None,
    };
    Some(slcan::encode(id(mac).get().into(), &forged).ok()?.to_vec())
}
