use codec_devicenet::{
    Error, ErrorKind,
    exchange::{
        Progress::{self, Complete, Partial, Repeat},
        Reassembler,
    },
    frame::{Count, Explicit, Fragment, Header, Part, Position, Tolerances},
};

use crate::support::{bytes, details, kind, mac};

fn header() -> Header {
    Header { xid: false, mac: mac(1) }
}

fn explicit<const N: usize>(joiner: &mut Reassembler<N>, data: &str) -> Result<Progress, Error> {
    let data = bytes(data);
    match Explicit::decode_with(&data, Tolerances::SINGLE_FRAGMENT).unwrap() {
        Explicit { header, part: Part::Fragment(fragment) } => joiner.explicit(header, &fragment),
        other => panic!("{other:?} is no fragment"),
    }
}

fn io<const N: usize>(joiner: &mut Reassembler<N>, data: &str) -> Result<Progress, Error> {
    joiner.io(&Fragment::decode(&bytes(data)).unwrap())
}

/// What each frame does, and the message that is left.
fn run(frames: &[&str]) -> (Vec<Result<Progress, ErrorKind>>, Option<Vec<u8>>) {
    let mut joiner = Reassembler::<4>::default();
    let results = frames.iter().map(|data| explicit(&mut joiner, data).map_err(|e| e.kind()));
    (results.collect(), joiner.message().map(<[u8]>::to_vec))
}

#[test]
fn a_body_is_cut_above_seven_bytes_and_always_has_a_last_fragment() {
    let cut = |len: u8| {
        let (body, mut buffer): (Vec<_>, _) = ((1..=len).collect(), [0; 8]);
        let encode = |part| {
            let len = Explicit { header: header(), part }.encode(&mut buffer).unwrap();
            hex::encode_upper(&buffer[..len])
        };
        Part::split(&body).map(encode).collect::<Vec<_>>()
    };
    assert_eq!(cut(7), ["0101020304050607"]);
    assert_eq!(cut(8), ["8100010203040506", "81810708"]);
    assert_eq!(cut(12), ["8100010203040506", "81810708090A0B0C"]);
    assert_eq!(cut(13), ["8100010203040506", "81410708090A0B0C", "81820D"]);
}

#[test]
fn an_io_message_is_cut_into_sevens() {
    let cut = |len: u8| {
        let (message, mut buffer): (Vec<_>, _) = ((1..=len).collect(), [0; 8]);
        let encode = |fragment: Fragment<'_>| {
            let len = fragment.encode(&mut buffer).unwrap();
            hex::encode_upper(&buffer[..len])
        };
        Fragment::split(&message).map(encode).collect::<Vec<_>>()
    };
    assert_eq!(cut(7), ["3F01020304050607"]);
    assert_eq!(cut(8), ["0001020304050607", "8108"]);
    assert_eq!(cut(14), ["0001020304050607", "8108090A0B0C0D0E"]);
}

#[test]
fn messages_of_every_length_come_back_whole_past_the_wrap_of_the_count() {
    let all: Vec<u8> = (0..=250).cycle().take(470).collect();
    let mut joiner = Reassembler::<470>::new();
    for message in (8..=all.len()).map(|len| &all[..len]) {
        for part in Part::split(message) {
            let Part::Fragment(fragment) = part else { panic!("{part:?}") };
            joiner.explicit(header(), &fragment).unwrap();
            assert_eq!(joiner.message(), fragment.ends_message().then_some(message));
        }
        for fragment in Fragment::split(message) {
            joiner.io(&fragment).unwrap();
            assert_eq!(joiner.is_partial(), !fragment.ends_message());
        }
        assert_eq!(joiner.message(), Some(message));
    }
    assert_eq!(Count::ONLY.next(), Count::FIRST);
}

#[test]
fn a_repeat_is_left_out() {
    let (results, message) =
        run(&["81 00 01", "81 00 01", "81 41 02", "81 41 02", "81 82 03", "81 82 03"]);
    assert_eq!(results, [Partial, Repeat, Partial, Repeat, Complete, Repeat].map(Ok));
    assert_eq!(message, Some(vec![1, 2, 3]));
    assert_eq!(run(&["81 3F 01", "81 3F 01"]).0, [Ok(Complete), Ok(Complete)]);
}

#[test]
fn a_first_fragment_starts_afresh() {
    assert_eq!(run(&["81 00 EE", "81 41 EE", "81 00 01", "81 81 02"]).1, Some(vec![1, 2]));
    assert_eq!(run(&["81 00 EE", "81 00 01", "81 81 02"]).1, Some(vec![1, 2]));
    assert_eq!(run(&["81 00 01", "C1 00 01", "C1 81 02"]).1, Some(vec![1, 2]));
}

#[test]
fn a_fragment_out_of_sequence_drops_the_message() {
    for wrong in ["81 43 02", "81 40 02", "81 41 EE", "81 81 02"] {
        let (results, message) = run(&["81 00 01", "81 41 02", wrong, "81 82 03"]);
        assert_eq!(results[2..], [Err(ErrorKind::Sequence), Err(ErrorKind::NoFirst)], "{wrong}");
        assert_eq!(message, None);
    }
    let mut joiner = Reassembler::<4>::new();
    explicit(&mut joiner, "81 00 01").unwrap();
    assert_eq!(
        details(explicit(&mut joiner, "81 82")),
        (ErrorKind::Sequence, None, Some(1), Some(2))
    );
    let first = Fragment { position: Position::First, count: Count::FIRST.next(), data: &[] };
    assert_eq!(
        kind(joiner.explicit(Header { xid: true, mac: mac(2) }, &first)),
        ErrorKind::FirstCount
    );
}

#[test]
fn a_fragment_of_another_message_is_ignored() {
    let (results, message) =
        run(&["81 81 EE", "81 00 01", "C1 81 EE", "82 81 EE", "81 81 02", "81 82 EE"]);
    let stray = Err(ErrorKind::NoFirst);
    assert_eq!(results, [stray, Ok(Partial), stray, stray, Ok(Complete), stray]);
    assert_eq!(message, Some(vec![1, 2]));
}

#[test]
fn a_message_may_fill_the_buffer_and_no_more() {
    assert_eq!(run(&["81 00 01 02", "81 81 03 04"]).1, Some(vec![1, 2, 3, 4]));
    let (results, message) = run(&["81 00 01 02", "81 81 03 04 05", "81 81 03"]);
    assert_eq!(results[1..], [Err(ErrorKind::Overflow), Err(ErrorKind::NoFirst)]);
    assert_eq!(message, None);
}

#[test]
fn io_knows_no_repeats() {
    let mut joiner = Reassembler::<4>::new();
    assert_eq!([io(&mut joiner, "00 01"), io(&mut joiner, "41 02")], [Ok(Partial), Ok(Partial)]);
    assert_eq!(kind(io(&mut joiner, "41 02")), ErrorKind::Sequence);
    assert_eq!((io(&mut joiner, "3F 09"), joiner.message()), (Ok(Complete), Some(&[9][..])));
    joiner.clear();
    assert_eq!(joiner.message(), None);
}
