//! CAN frames of every kind, for `gaswire fuzz`.

use codec_devicenet::frame::{Frame, Header, Id, Payload, Ucmm};

use crate::{dissect::encoded, record::traffic::Traffic, sample::*};

pub const PLAN: Plan = Plan { samples, refusal, spelling_keys: &[] };

/// The message IDs of group 2.
const RESPONSE: u32 = 3;
const REQUEST: u32 = 4;
const DUPLICATE_MAC: u32 = 7;
/// The bit of a header that says that a fragment follows.
const FRAGMENTED: u8 = 0x80;
const LAST: u8 = 0x80;
const ACK: u8 = 0xC0;

fn refusal(flaw: &Flaw<'_>) -> Option<Depth> {
    let Traffic { can_id, bytes, .. } = &flaw.sample.input;
    let is_check = can_id.is_some_and(|id| id & 0x607 == group_2(0, DUPLICATE_MAC));
    let is_whole = bytes.first().is_some_and(|header| header & FRAGMENTED == 0);
    let is_ack = !is_whole && bytes.get(1).is_some_and(|&kind| kind >= ACK);
    let is_settled = match flaw.code {
        "identifier" | "first-count" => true,
        "response-bit" => is_whole,
        // The lengths of a message's body are partly assumed.
        "too-short" | "too-long" => is_check || is_ack || !(2..=8).contains(&bytes.len()),
        _ => false,
    };
    is_settled.then_some(Depth::Frame)
}

fn samples(seeds: &[Seed]) -> Samples {
    let word = || int(0..=u16::MAX);
    let check = |(mac, port, vendor, serial): (u8, u8, u16, u32)| {
        let data = [&[port][..], &vendor.to_le_bytes(), &serial.to_le_bytes()].concat();
        alone(group_2(mac, DUPLICATE_MAC), data)
    };
    let invalid = |(id, data)| Sample { standing: Standing::Damaged, ..alone(id, data) };
    let unconnected = |(id, header, ucmm)| {
        let frame = Frame { id, payload: Payload::Ucmm(header, ucmm) };
        let data = encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer)).unwrap_or_default();
        Sample { standing: Standing::Open, ..alone(Id::get(id).into(), data) }
    };
    let ucmm_ids = int(0x740..=0x7BF).prop_filter_map("no identifier", |id| Id::new(id).ok());
    let rare = one_of([
        (int(0x7F0..=0x7FF), bytes(0..=8)).prop_map(invalid).boxed(),
        (ucmm_ids, arbitrary::<Header>(), arbitrary::<Ucmm>()).prop_map(unconnected).boxed(),
        (int(0..=0x7EF), bytes(0..=8))
            .prop_map(|(id, data)| Sample { standing: Standing::Open, ..alone(id, data) })
            .boxed(),
    ]);
    let io = one_of([int(0..=0x3FF), int(0..=63).prop_map(|mac| group_2(mac, 5)).boxed()]);
    one_of([
        explicit(3),
        explicit(252),
        (io, bytes(1..=8)).prop_map(|(id, data)| alone(id, data)).boxed(),
        (int(0..=63), int(0..=u8::MAX), word(), int(0..=u32::MAX)).prop_map(check).boxed(),
        instruments(seeds),
        rare,
    ])
}

/// One frame of a get, a set or a response, with the fragments and acknowledgements before it.
fn explicit(most_data: u16) -> Samples {
    let path = || bytes(3..=3);
    let body = |service: u8| move |data: Vec<u8>| [vec![service], data].concat();
    let bodies = one_of([
        path().prop_map(body(0x0E)).boxed(),
        bytes(0..=most_data + 3).prop_map(body(0x8E)).boxed(),
        bytes(4..=most_data + 3).prop_map(body(0x10)).boxed(),
        bytes(2..=2).prop_map(body(0x94)).boxed(),
    ]);
    (int(0..=63), int(0..=0x7F_u8), bodies, int(0..=u8::MAX))
        .prop_map(|(mac, header, body, left_out)| {
            let (own, other) =
                if body[0] < 0x80 { (REQUEST, RESPONSE) } else { (RESPONSE, REQUEST) };
            let (own, other) = (group_2(mac, own), group_2(mac, other));
            if body.len() < Frame::MAX_LEN {
                return alone(own, [vec![header], body].concat());
            }
            let (header, last) = (header | FRAGMENTED, (body.len() - 1) / 6);
            let mut before = Vec::new();
            for (data, count) in body.chunks(6).zip(0..) {
                let kind = if usize::from(count) == last { LAST } else { 0x40 * count.min(1) };
                before.push(alone(own, [&[header, kind | count], data].concat()).input);
                before.push(alone(other, vec![header, ACK | count, 0]).input);
            }
            // Half of the samples end with the frame that completes the message.
            let left_out = if left_out < 0x40 { 1 } else { usize::from(left_out) % before.len() };
            before.truncate(before.len() - left_out);
            Sample { input: before.pop().unwrap_or_default(), before, ..Sample::default() }
        })
        .boxed()
}

/// The vectors of the instruments' attributes and assemblies, with other data.
fn instruments(seeds: &[Seed]) -> Samples {
    let with_data_len = |Seed { sample, records }: &Seed| {
        let keys = records.iter().flat_map(|record| [&record.frame, &record.message]);
        let len = keys.filter_map(|keys| Some(keys.hex("data").ok()?.len())).min()?;
        let is_settled = sample.standing == Standing::Valid && !sample.devices.is_empty();
        (is_settled && len > 0).then(|| (sample.clone(), len))
    };
    (select(Vec::from_iter(seeds.iter().filter_map(with_data_len))), overwritten(false))
        .prop_map(|((mut sample, len), numbers)| {
            let start = sample.input.bytes.len().saturating_sub(len);
            numbers.apply(&mut sample.input.bytes[start..]);
            sample
        })
        .boxed()
}

fn group_2(mac: u8, message_id: u32) -> u32 {
    0x400 | u32::from(mac) << 3 | message_id
}

fn alone(id: u32, bytes: Vec<u8>) -> Sample {
    Sample { input: Traffic { from: None, can_id: Some(id), bytes }, ..Sample::default() }
}
