use std::hint::black_box;

use codec_uii485::{
    Address,
    frame::{Deframer, Frame, Packet, Path, Service},
};

use crate::harness::{Bench, Target, noise};

const REQUEST: &[u8] = &[0x21, 0x02, 0x80, 0x03, 0x68, 0x01, 0xB9, 0x00, 0xA7];
const REPLY: &[u8] = &[0x00, 0x02, 0x80, 0x05, 0x68, 0x01, 0xB9, 0x00, 0x80, 0x00, 0x29];

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

fn digest(fields: [u8; 5], data: &[u8]) -> u64 {
    fields.map(u64::from).iter().sum::<u64>() + black_box(data).len() as u64
}

pub fn add(bench: &mut Bench) {
    let decode = || match Frame::decode(black_box(REPLY)).complete() {
        Some(Frame::Packet(Packet { address, service, path, data })) => {
            digest([address.get(), service as u8, path.class, path.instance, path.attribute], data)
        }
        _ => 0,
    };
    bench.work("Unit Instruments: decode a flow reply", Target::Within(2.0), decode).against(
        "baseline",
        || {
            let bytes = black_box(REPLY);
            let end = usize::from(bytes[3]) + 5;
            if sum(&bytes[1..end]) != bytes[end] {
                return 0;
            }
            digest([bytes[0], bytes[2], bytes[4], bytes[5], bytes[6]], &bytes[7..end - 1])
        },
    );

    let (address, path) = (Address::new(0x21).unwrap(), Path::new(0x69, 1, 0xA4));
    let packet = Packet { address, service: Service::Write, path, data: &[0xB8, 0xBE] };
    let (mut ours, mut theirs) = ([0; 16], [0; 16]);
    let encode = move || {
        let len = black_box(&packet).encode(black_box(&mut ours[..])).unwrap_or(0);
        (len << 8) as u64 | u64::from(ours[10])
    };
    bench.work("Unit Instruments: encode a setpoint", Target::Within(2.0), encode).against(
        "baseline",
        move || {
            let (packet, bytes) = (black_box(&packet), black_box(&mut theirs[..]));
            let (path, pad) = (packet.path, 7 + packet.data.len());
            let count = packet.data.len().to_le_bytes()[0] + 3;
            bytes[..4].copy_from_slice(&[packet.address.get(), 2, packet.service as u8, count]);
            bytes[4..7].copy_from_slice(&[path.class, path.instance, path.attribute]);
            bytes[7..pad].copy_from_slice(packet.data);
            bytes[pad] = 0;
            bytes[pad + 1] = sum(&bytes[1..pad]);
            ((pad + 2) << 8) as u64 | u64::from(theirs[10])
        },
    );

    let (read, mut deframer) = ([REQUEST, &[6], REPLY, &[6]].concat(), Deframer::default());
    bench.work("Unit Instruments: deframe a whole read", Target::None, move || {
        let (mut input, mut reported) = (black_box(&read[..]), 0);
        while let Some(event) = deframer.next(&mut input) {
            reported += black_box(event).bytes().len() as u64;
        }
        reported
    });
    bench.linear("Unit Instruments: deframe noise", Deframer::default, noise);
    // Each byte looks like part of a header, and so sets off a search that finds nothing.
    bench.linear("Unit Instruments: deframe service codes", Deframer::default, |len| {
        vec![0x80; len]
    });
}
