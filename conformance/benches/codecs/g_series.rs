use std::hint::black_box;

use codec_core::Outcome;
use codec_mks_ascii::g_series::frame::{
    Action, Deframer, Frame, Framing, Reply, Request, Status, Tolerances,
};

use crate::harness::{Bench, Target, noise};

const REQUEST: &[u8] = b"@@@001S!50.00;73";
const REPLY: &[u8] = b"@@@000ACK90.00;51";

pub fn add(bench: &mut Bench) {
    bench.work("G-Series: decode a reply", Target::None, || decode(REPLY));
    bench.work("G-Series: decode a request", Target::None, || decode(REQUEST));

    let (traffic, mut deframer) = ([REQUEST, REPLY].concat(), Deframer::default());
    bench.work("G-Series: deframe a request and its reply", Target::None, move || {
        let (mut input, mut reported) = (black_box(&traffic[..]), 0);
        while let Some(event) = deframer.next(&mut input) {
            reported += black_box(event).bytes().len() as u64;
        }
        reported
    });
    let tolerant = || Deframer::new(Framing::new(Tolerances::LOST_START));
    bench.linear("G-Series: deframe noise", tolerant, noise);
    // Each `000ACK` is followed to the limit of the data before one byte is skipped.
    bench.linear("G-Series: deframe the worst input", tolerant, |len| b"000ACK".repeat(len / 6));
}

#[inline(always)]
fn decode(bytes: &'static [u8]) -> u64 {
    match Frame::decode(black_box(bytes)) {
        Outcome::Complete(Frame::Reply(Reply { status: Status::Ack(data), .. }), _) => digest(data),
        Outcome::Complete(Frame::Request(Request { address, function, action, data, .. }), _) => {
            let is_set = u64::from(action == Action::Set);
            u64::from(address.get()) + digest(function) + is_set + digest(data)
        }
        _ => panic!("not a frame"),
    }
}

fn digest(field: &[u8]) -> u64 {
    field.len() as u64 + u64::from(field[0])
}
