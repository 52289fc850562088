use std::hint::black_box;

use codec_uii485::frame::{Deframer, Frame};

use crate::harness::{Bench, Target, noise};

const REQUEST: &[u8] = &[0x21, 0x02, 0x80, 0x03, 0x68, 0x01, 0xB9, 0x00, 0xA7];
const REPLY: &[u8] = &[0x00, 0x02, 0x80, 0x05, 0x68, 0x01, 0xB9, 0x00, 0x80, 0x00, 0x29];

pub fn add(bench: &mut Bench) {
    bench.work("Unit Instruments: decode a flow reply", Target::None, || {
        match Frame::decode(black_box(REPLY)).complete() {
            Some(Frame::Packet(packet)) => black_box(packet).data.len() as u64,
            _ => 0,
        }
    });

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
