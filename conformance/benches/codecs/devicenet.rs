use std::hint::black_box;

use codec_devicenet::{
    Mac, Request, Response,
    exchange::Reassembler,
    frame::{Explicit, Fragment, Frame, Header, Part, Payload, Position},
    message::BodyFormat,
};

use crate::harness::{Bench, Target};

const REQUEST: (u16, &[u8]) = (0x42C, &[0x01, 0x10, 0x33, 1, 6, 0x00, 0x30]);
const RESPONSE: (u16, &[u8]) = (0x42B, &[0x01, 0x8E, 0x00, 0x00, 0xC7, 0x42]);
const POLL_RESPONSE: (u16, &[u8]) = (0x3C5, &[0x80, 0, 0x18, 0, 0x30, 0, 0x2A, 0]);

fn sum(bytes: &[u8]) -> u64 {
    bytes.iter().map(|&byte| u64::from(byte)).sum()
}

/// The slave, the master and the XID of a whole explicit message, with its body.
#[inline(always)]
fn envelope((id, data): (u16, &[u8])) -> Option<(u64, &[u8])> {
    let frame = Frame::decode(id, data).ok()?;
    let Payload::Explicit(Explicit { header, part: Part::Whole(body) }) = frame.payload else {
        return None;
    };
    Some((sum(&[frame.id.mac()?.get(), header.mac.get(), header.xid.into()]), body))
}

pub fn add(bench: &mut Bench) {
    bench.work("DeviceNet: decode a poll response", Target::None, || {
        let (id, data) = black_box(POLL_RESPONSE);
        match Frame::decode(id, data) {
            Ok(Frame { id, payload: Payload::Data(data) }) => {
                id.mac().map_or(0, |mac| u64::from(mac.get())) + sum(data)
            }
            _ => 0,
        }
    });
    bench.work("DeviceNet: decode a frame and its request", Target::None, || {
        let Some((fields, body)) = envelope(black_box(REQUEST)) else { return 0 };
        Request::decode(body, BodyFormat::CLASS_8_INSTANCE_8).map_or(0, |request| {
            let Request { service, path, data } = request;
            let address = u64::from(path.class) + u64::from(path.instance);
            fields + address + sum(&[service.0, path.attribute.unwrap_or(0)]) + sum(data)
        })
    });
    bench.work("DeviceNet: decode a frame and its response", Target::None, || {
        let Some((fields, body)) = envelope(black_box(RESPONSE)) else { return 0 };
        match Response::decode(body) {
            Ok(Response::Success { service, data }) => fields + u64::from(service.0) + sum(data),
            _ => 0,
        }
    });

    let mut joiner = Reassembler::<14>::new();
    bench.work("DeviceNet: join a 14-byte poll response", Target::None, move || {
        for data in black_box([&[0, 1, 2, 3, 4, 5, 6, 7][..], &[0x81, 8, 9, 10, 11, 12, 13, 14]]) {
            _ = Fragment::decode(data).and_then(|fragment| joiner.io(&fragment));
        }
        joiner.message().map_or(0, sum)
    });

    // Every fragment comes twice, so each is compared, and the message overflows in the end.
    let endless = |frames: usize| {
        let message = vec![7; 300];
        let twice =
            Part::split(&message).flat_map(|part| [part; 2]).filter_map(|part| match part {
                Part::Fragment(Fragment { position, count, .. }) => Some((position, count)),
                _ => None,
            });
        let places: Vec<(Position, _)> =
            twice.collect::<Vec<_>>().into_iter().cycle().take(frames).collect();
        move || {
            let (mut joiner, header) =
                (Reassembler::<256>::new(), Header { xid: false, mac: Mac::new(1).unwrap() });
            let fragments = black_box(&places).iter().map(|&(position, count)| Fragment {
                position,
                count,
                data: &[7; 6],
            });
            fragments.filter(|fragment| joiner.explicit(header, fragment).is_ok()).count() as u64
        }
    };
    bench.tenfold("DeviceNet: join repeated fragments that overflow", endless);
}
