use codec_core::{Deframer, Event, Framing, Scan};
use proptest::{collection::vec, prelude::*};

use crate::ErrorKind;

/// `<text>` is a frame. A second `<` makes the first invalid; a `!` is a frame once nothing follows.
#[derive(Default)]
struct Brackets {
    frames: usize,
}

impl Framing for Brackets {
    type Frame<'a> = &'a [u8];
    type Kind = ErrorKind;

    fn scan<'a>(&mut self, window: &'a [u8], last: bool) -> Scan<&'a [u8], ErrorKind> {
        let end = window.iter().skip(1).position(|byte| b"<>".contains(byte)).map(|at| at + 1);
        match (window[0], end) {
            (b'<', Some(end)) if window[end] == b'>' => {
                self.frames += 1;
                Scan::Frame(&window[1..end], end + 1)
            }
            (b'<', Some(end)) => Scan::Invalid(ErrorKind::Start.into(), end),
            (b'!', _) if last => Scan::Frame(&[], 1),
            (b'<' | b'!', _) => Scan::NeedMore,
            // Too short a verdict, which must still make progress.
            _ => Scan::Skip(0),
        }
    }
}

type Small = Deframer<Brackets, 6>;

fn label(event: Event<'_, &[u8], ErrorKind>) -> String {
    let kind = match event {
        Event::Frame(..) => 'F',
        Event::Skipped(_) => 'S',
        Event::Invalid(..) => 'X',
        Event::Incomplete(_) => 'I',
    };
    format!("{kind}{}", event.bytes().escape_ascii())
}

fn events<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> Vec<String> {
    let (mut deframer, mut events) = (Small::default(), Vec::new());
    for mut piece in pieces {
        while let Some(event) = deframer.next(&mut piece) {
            events.push(label(event));
        }
        assert!(piece.is_empty());
    }
    while let Some(event) = deframer.flush() {
        events.push(label(event));
    }
    events
}

#[test]
fn every_kind_of_event_comes_in_order() {
    let expected = ["Sx", "F<ab>", "X<c", "F<abcd>", "I<abcde", "S>", "F!", "Sy", "I<z"];
    assert_eq!(events([&b"x<ab><c<abcd><abcde>!y<z"[..]]), expected);
}

#[test]
fn input_after_an_event_stays_with_the_caller() {
    let mut deframer = Small::default();
    assert_eq!(deframer.next(&mut &b"<a"[..]), None);
    assert_eq!(deframer.held(), b"<a");
    let mut input = &b"b><c>"[..];
    assert_eq!(deframer.next(&mut input), Some(Event::Frame(&b"ab"[..], b"<ab>")));
    assert_eq!((input, deframer.held(), deframer.framing().frames), (&b"<c>"[..], &[][..], 1));
    deframer.framing_mut().frames = 7;
    assert!(deframer.next(&mut input).is_some());
    assert_eq!(deframer.framing().frames, 8);
}

#[test]
fn clearing_forgets_a_partial_frame() {
    let mut deframer = Small::default();
    assert_eq!(deframer.next(&mut &b"<a"[..]), None);
    deframer.clear();
    assert_eq!(deframer.next(&mut &b">"[..]), Some(Event::Skipped(b">")));
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_chunking_gives_the_same_events_and_every_byte(pieces in vec("[<>!ab]{0,9}", 0..12)) {
        let whole = pieces.concat();
        let events_of_whole = events([whole.as_bytes()]);
        prop_assert_eq!(events_of_whole.iter().map(|event| &event[1..]).collect::<String>(), whole);
        prop_assert_eq!(events(pieces.iter().map(String::as_bytes)), events_of_whole);
    }
}
