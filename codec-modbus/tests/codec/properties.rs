use codec_core::{Deframer, Framing};
use codec_modbus::{
    Ascii, Config, Device, ErrorKind, Host, Reply, Request, Rtu, Tcp, Unit,
    exchange::Transport,
    frame::{ascii, rtu, tcp},
};
use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
};

use crate::{
    message::each_example,
    support::{Did, Piece, deframe, flipped, poll, sealed, seeded},
};

fn example_pdus() -> Vec<Vec<u8>> {
    let mut pdus = Vec::new();
    each_example(|_, asked, _, given| pdus.extend([asked.to_vec(), given.to_vec()]));
    pdus
}

/// Bytes that make headers far more often than chance does.
fn noise(most: usize) -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![any::<u8>(), 0..7_u8, select(&b":0A\r\n\x10\xFF"[..])], 0..most)
}

fn assert_chunking_is_invisible<F: Framing<Kind = ErrorKind> + Default, const N: usize>(
    mut deframer: Deframer<F, N>,
    input: &[u8],
    size: usize,
) -> Vec<Piece> {
    let whole = deframe(&mut deframer, input, usize::MAX, true);
    assert!(whole.iter().flat_map(Piece::bytes).eq(input));
    assert_eq!(deframe(&mut Deframer::<F, N>::default(), input, size, true), whole);
    whole
}

/// What befalls one transmission.
#[derive(Clone, Copy, Debug)]
enum Fate {
    Clean,
    Filler,
    Lost,
    Flipped(Index),
    /// It arrives after the timeout, before the next request goes out.
    Late,
}

impl Fate {
    fn any() -> impl Strategy<Value = Self> {
        let plain = select(&[Self::Clean, Self::Clean, Self::Filler, Self::Lost, Self::Late][..]);
        prop_oneof![4 => plain, 1 => any::<Index>().prop_map(Self::Flipped)]
    }

    fn apply(self, bytes: &[u8]) -> Vec<u8> {
        match self {
            Self::Clean => bytes.to_vec(),
            Self::Filler => [&[0, 0xFF], bytes].concat(),
            Self::Flipped(bit) => flipped(bytes, bit.index(bytes.len() * 8)),
            Self::Lost | Self::Late => Vec::new(),
        }
    }

    fn is_kind(self) -> bool {
        matches!(self, Self::Clean | Self::Filler)
    }
}

/// Each reply is the number of its request. The host gets that or an error, and that on a kind line.
fn converse<T: Transport>(fates: &[(Fate, Fate)]) {
    let mut host = Host::<T>::new(Config::default());
    let mut device = Device::<T>::new(Unit(1), Config::default()).unwrap();
    let mut late = Vec::new();
    for (&(there, back), address) in fates.iter().zip(0..) {
        let now = u64::from(address) * 3_000_000;
        host.start(Unit(1), &Request::ReadInputRegisters { address, quantity: 1 }).unwrap();
        if !late.is_empty() {
            assert_eq!(poll(&mut host, now, &std::mem::take(&mut late)), Did::Wait(now));
        }
        let Did::Send(request) = poll(&mut host, now, &[]) else { panic!() };
        let heard = [(now, there.apply(&request)), (now + 100_000, Vec::new())];
        if heard.iter().any(|(now, input)| poll(&mut device, *now, input) == Did::Done) {
            assert_eq!(device.request(), Ok(Request::ReadInputRegisters { address, quantity: 1 }));
            device.respond(&Reply::ReadInputRegisters((&[address]).into())).unwrap();
            let Did::Send(reply) = poll(&mut device, now + 100_000, &[]) else { panic!() };
            poll(&mut host, now + 100_000, &back.apply(&reply));
            late = if matches!(back, Fate::Late) { reply } else { late };
        }
        let outcome = poll(&mut host, now + 1_000_000, &[]);
        assert_eq!(
            outcome == Did::Done,
            there.is_kind() && back.is_kind(),
            "{outcome:?} {request:02X?}"
        );
        if outcome == Did::Done {
            assert_eq!(host.reply().unwrap().registers(), Ok((&[address]).into()));
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn whatever_decodes_encodes_to_the_same(
        mut pdu in select(example_pdus()),
        edits in vec((any::<Index>(), prop_oneof![0..9_u8, any::<u8>()]), 1..3),
    ) {
        edits.into_iter().for_each(|(place, byte)| *place.get_mut(&mut pdu) = byte);
        let mut buffer = [0xA5; Request::MAX_LEN];
        if let Ok(request) = Request::decode(&pdu) {
            let len = request.encode(&mut buffer).unwrap();
            prop_assert_eq!((len, Request::decode(&buffer[..len])), (pdu.len(), Ok(request)));
        }
        if let Ok(reply) = Reply::decode(&pdu) {
            let len = reply.encode(&mut buffer).unwrap();
            prop_assert_eq!(&buffer[..len], &pdu[..]);
        }
    }

    #[test]
    fn every_frame_is_found_after_noise_in_any_chunking(
        parts in vec((noise(12), select(example_pdus())), 1..6),
        size in 1..20_usize,
    ) {
        let (mut streams, mut frames) = ([const { Vec::new() }; 3], [const { Vec::new() }; 3]);
        for (noise, pdu) in &parts {
            let (unit, pdu, mut buffer) = (Unit(9), &pdu[..], [0; 100]);
            for framing in 0..3 {
                let len = match framing {
                    0 => rtu::Frame { unit, pdu }.encode(&mut buffer),
                    1 => ascii::Frame { unit, pdu }.encode(&mut buffer),
                    _ => tcp::Frame { transaction: 0x5A5A, unit, pdu }.encode(&mut buffer),
                };
                let frame = &buffer[..len.unwrap()];
                streams[framing].extend(noise.iter().chain(frame));
                frames[framing].push(frame.to_vec());
            }
        }
        let found = [
            assert_chunking_is_invisible(rtu::Deframer::default(), &streams[0], size),
            assert_chunking_is_invisible(ascii::Deframer::default(), &streams[1], size),
        ];
        // TCP has no checksum, so noise that reads as a header can cost a frame.
        assert_chunking_is_invisible(tcp::Deframer::default(), &streams[2], size);
        for (found, sent) in found.into_iter().zip(frames) {
            // By chance, noise on both sides of a frame can read as a damaged frame around it.
            let holds = |piece: &Piece, frame: &[u8]| match piece {
                Piece::Frame(bytes) => bytes.starts_with(frame),
                Piece::Bad(_, bytes) => bytes.windows(frame.len()).any(|part| part == frame),
                _ => false,
            };
            prop_assert!(sent.iter().all(|frame| found.iter().any(|piece| holds(piece, frame))));
            prop_assert_eq!(found.last().cloned(), sent.last().cloned().map(Piece::Frame));
        }
    }

    #[test]
    fn a_bad_line_gives_errors_but_never_a_wrong_value(fates in vec((Fate::any(), Fate::any()), 1..6)) {
        converse::<Rtu>(&fates);
        converse::<Ascii>(&fates);
        let whole = |fate| if let Fate::Flipped(_) | Fate::Filler = fate { Fate::Clean } else { fate };
        converse::<Tcp>(&Vec::from_iter(fates.iter().map(|&(there, back)| (whole(there), whole(back)))));
    }
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn noise_longer_than_a_deframer_is_the_same_in_any_chunking(input in noise(1200), size in 1..70_usize) {
        assert_chunking_is_invisible(rtu::Deframer::default(), &input, size);
        assert_chunking_is_invisible(ascii::Deframer::default(), &input, size);
        assert_chunking_is_invisible(tcp::Deframer::default(), &input, size);
    }
}

#[test]
fn no_flipped_bit_gives_a_frame_in_an_rtu_stream() {
    for frame in example_pdus().into_iter().map(|pdu| sealed([&[9], &pdu[..]].concat())) {
        for bit in 0..frame.len() * 8 {
            let pieces = deframe(&mut rtu::Deframer::default(), &flipped(&frame, bit), 99, true);
            assert!(!pieces.iter().any(|piece| matches!(piece, Piece::Frame(_))), "{pieces:02X?}");
        }
    }
}
