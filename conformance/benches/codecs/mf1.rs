use std::hint::black_box;

use codec_mf1::{Direction, ethercat, profibus, profinet};
use codec_mks_ascii::{
    setup::{self, message::Session},
    telegram::{self, Reply, commands::FLOW, frame::Frame},
};

use crate::harness::{Bench, Target, noise};

const RECEIVE_DATA: [u8; 14] = [0, 0, 0, 0x12, 0xD6, 0x44, 0, 4, 0x0B, 0x28, 0, 7, 0x53, 0];

fn repeated(unit: &[u8], len: usize) -> Vec<u8> {
    unit.iter().copied().cycle().take(len).collect()
}

fn digest<T>(decoded: Option<T>) -> u64 {
    black_box(decoded.expect("it is valid"));
    1
}

pub fn add(bench: &mut Bench) {
    telegrams(bench);
    setup_language(bench);
    fieldbuses(bench);
}

fn telegrams(bench: &mut Bench) {
    let decode = || Frame::decode(black_box(b"@-NF25.4900\r".as_slice())).complete();
    bench.work("MF1 telegram: decode a frame", Target::None, move || digest(decode()));
    bench.work("MF1 telegram: decode a flow", Target::None, move || {
        let Some(Frame::Reply(frame)) = decode() else { panic!("it is a reply") };
        digest(Reply::decode(&frame).and_then(|reply| reply.value(FLOW)).ok())
    });
    let new = telegram::frame::Deframer::default;
    bench.linear("MF1 telegram: deframe traffic", new, |len| repeated(b"@01F\r@-NF25.4900\r", len));
    bench.linear("MF1 telegram: deframe noise", new, noise);
    bench.linear("MF1 telegram: deframe starts", new, |len| repeated(b"@", len));
}

fn setup_language(bench: &mut Bench) {
    use setup::frame::{Deframer, Frame};

    let decode = || Frame::decode(black_box(b"$ Meter 1 GCF 1.39\r"), None).complete();
    bench.work("MF1 setup: decode a line", Target::None, move || digest(decode()));
    bench.work("MF1 setup: decode and check a line", Target::None, move || {
        let Some(Frame::Request(line)) = decode() else { panic!("it is a request") };
        digest(Session::default().follow(&line.statement).and_then(|it| it.check(1)).ok())
    });
    bench.linear("MF1 setup: deframe noise", Deframer::default, noise);
    // Each piece has the held part of the line searched again.
    bench.linear("MF1 setup: deframe the longest lines", Deframer::default, |len| {
        repeated(&[[b' '; Frame::MAX_LEN - 2].as_slice(), b"x\r"].concat(), len)
    });
}

fn fieldbuses(bench: &mut Bench) {
    let from = Some(Direction::Device);
    bench.work("MF1 PROFIBUS: decode receive data", Target::None, move || {
        digest(profibus::Payload::decode(black_box(&RECEIVE_DATA), from).ok())
    });
    bench.work("MF1 EtherCAT: decode a reading", Target::None, move || {
        let payload = ethercat::Payload::decode(black_box(&[1; 26]), from);
        let Ok(ethercat::Payload::Tx(pdo)) = payload else { panic!("it is a TxPDO") };
        digest(codec_mf1::Reading::try_from(pdo).ok())
    });
    bench.work("MF1 PROFINET: decode the output", Target::None, move || {
        digest(profinet::Payload::decode(black_box(&RECEIVE_DATA), from).ok())
    });
}
