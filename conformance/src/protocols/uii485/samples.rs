//! Packets of every attribute, address and length, for `gaswire fuzz`.

use codec_uii485::{
    Address,
    frame::{Control, Frame, Packet, Path, Service},
    message::{Access, Entry, Format},
};

use crate::{dissect::encoded, sample::*};

pub const PLAN: Plan = Plan {
    samples: |_| samples(),
    // The manual allows the count of 2 that gaswire refuses.
    refusal: |flaw| (flaw.code != "count").then_some(Depth::Frame),
    spelling_keys: &[],
};

/// What is asked of which attribute, its data, and whether the manual says what that means.
type Exchange = (Service, Path, Vec<u8>, bool);

fn samples() -> Samples {
    let byte = || int(0..=u8::MAX);
    let paths = (byte(), byte(), byte()).prop_map(|(class, at, id)| Path::new(class, at, id));
    let services = select(&[Service::Read, Service::Write, Service::Monitor][..]);
    let unknown = (services, paths, bytes(1..=252), Just(false)).boxed();
    let exchanges = one_of([unknown, one_of(Entry::all().iter().map(exchanges))]);
    let addresses = int(0x20..=0xF0).prop_map(|it| Address::new(it).unwrap_or(Address::BROADCAST));
    (chance(0.6), addresses, exchanges, chance(0.1), damage())
        .prop_map(|(is_answered, address, exchange, is_malformed, damage)| {
            let (service, path, data, has_values): Exchange = exchange;
            let packet = |address, data| {
                let frame = Frame::Packet(Packet { address, service, path, data });
                encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer)).unwrap_or_default()
            };
            let written = if service == Service::Write { &data[..] } else { &[] };
            let request = Sample { has_values, ..Sample::request(packet(address, written)) };
            let (ack, nak) = ([Control::Ack as u8], [Control::Nak as u8]);
            let mut sample = match (is_answered, service) {
                (false, _) => request,
                (true, Service::Write) if data.len() % 2 == 0 => request.answered(ack),
                (true, Service::Write) => request.answered(ack).answered(nak),
                (true, _) => request.answered(ack).answered(packet(Address::HOST, &data)),
            };
            if is_malformed {
                damage.apply(&mut sample.input.bytes);
                sample.standing = Standing::Damaged;
                // With a right checksum, only the other checks can refuse it.
                if let [_address, summed @ .., checksum] = &mut sample.input.bytes[..] {
                    *checksum = summed.iter().fold(0, |sum, &byte| byte.wrapping_add(sum));
                }
            }
            sample
        })
        .boxed()
}

fn exchanges(entry: &'static Entry) -> BoxedStrategy<Exchange> {
    let size = entry.format().size();
    let value = match entry.format() {
        Format::Text(most) => printable(1..=most.into(), "").prop_map(String::into_bytes).boxed(),
        Format::Real | Format::UReal => int(i32::MIN..=i32::MAX)
            .prop_map(|steps| (steps as f32 / 1024.0).to_le_bytes().into())
            .boxed(),
        _ => int(0..=(1_i64 << (8 * size.min(4))) - 1)
            .prop_map(move |count| count.to_le_bytes()[..size.min(4)].into())
            .boxed(),
    };
    let other = match entry.access() {
        Access::Read => (Just(Service::Read), value.clone()).boxed(),
        Access::Monitor => {
            (Just(Service::Monitor), list(value.clone(), 1..=15).prop_map(|it| it.concat())).boxed()
        }
        _ => (Just(Service::Write), value.clone()).boxed(),
    };
    (int(entry.instances()), one_of([(Just(Service::Read), value).boxed(), other]))
        .prop_map(move |(instance, (service, data))| {
            (service, Path { instance, ..entry.path() }, data, !entry.is_assumed())
        })
        .boxed()
}
