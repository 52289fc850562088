use std::hint::black_box;

use codec_core::Outcome;
use codec_mks_ascii::g_series::{
    Address,
    frame::{Action, Checksum, Deframer, Frame, Framing, Reply, Request, Status, Tolerances},
};

use crate::harness::{Bench, Target, noise};

const REQUEST: &[u8] = b"@@@001S!50.00;73";
const REPLY: &[u8] = b"@@@000ACK90.00;51";
const TARGET: Target = Target::Within(2.0);

pub fn add(bench: &mut Bench) {
    bench.work("G-Series: decode a reply", TARGET, || decode(REPLY)).against("baseline", || {
        let bytes = black_box(REPLY);
        let end = bytes.len() - 3;
        assert!(sum(&bytes[..=end]) == hex_at(bytes, end + 1) && bytes[6] == b'A');
        digest(&bytes[9..end])
    });
    bench.work("G-Series: decode a request", TARGET, || decode(REQUEST)).against(
        "baseline",
        || {
            let bytes = black_box(REQUEST);
            let end = bytes.len() - 3;
            assert!(sum(&bytes[2..=end]) == hex_at(bytes, end + 1));
            let digit = |at: usize| u64::from(bytes[at] & 0xF);
            let address = digit(3) * 100 + digit(4) * 10 + digit(5);
            address + digest(&bytes[6..7]) + u64::from(bytes[7] == b'!') + digest(&bytes[8..end])
        },
    );

    let request = Request {
        address: Address::new(1).unwrap(),
        function: b"S",
        action: Action::Set,
        data: b"50.00",
        checksum: Checksum::Valid,
    };
    let (mut ours, mut theirs) = ([0; Frame::MAX_LEN], [0; Frame::MAX_LEN]);
    bench
        .work("G-Series: encode a request", TARGET, move || {
            let len = black_box(&request).encode(black_box(&mut ours[..])).unwrap();
            digest(&ours[len - 1..len])
        })
        .against("baseline", move || {
            let (request, buffer) = (black_box(&request), black_box(&mut theirs[..]));
            let address = request.address.get();
            let digits = [address / 100, address / 10 % 10, address % 10].map(|digit| digit | b'0');
            let action = if request.action == Action::Set { b"!" } else { b"?" };
            let mut len = 0;
            let mut put = |bytes: &[u8]| {
                buffer[len..len + bytes.len()].copy_from_slice(bytes);
                len += bytes.len();
            };
            put(b"@@@");
            put(&digits);
            put(request.function);
            put(action);
            put(request.data);
            put(b";");
            let sum = usize::from(sum(&buffer[2..len]));
            [buffer[len], buffer[len + 1]] =
                [sum >> 4, sum & 0xF].map(|at| b"0123456789ABCDEF"[at]);
            digest(&buffer[len + 1..len + 2])
        });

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

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

fn hex_at(bytes: &[u8], at: usize) -> u8 {
    let nibble = |digit: u8| (digit & 0xF) + 9 * (digit >> 6);
    nibble(bytes[at]) << 4 | nibble(bytes[at + 1])
}
