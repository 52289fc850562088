//! SLCAN's lines, and the host's side of an adapter.

use gaswire_driver::{
    Instant,
    can::{
        CanFrame, CanLink, Slcan,
        lawicel::{ERROR, EXTENDED, Line, REMOTE, Reader, bitrate_digit, encode},
    },
    finish,
};

use crate::fake::{Fake, Twist, abandon};

fn parts(line: Line) -> Option<(u32, Vec<u8>, Option<u16>)> {
    let Line::Frame { can_id, data, millis } = line else { return None };
    Some((can_id, data.to_vec(), millis))
}

#[test]
fn frames_read_and_write() {
    for (text, can_id, data) in [
        ("t42C2010E\r", 0x42C, &[1, 0x0E][..]),
        ("t7FF0\r", 0x7FF, &[]),
        ("T1FFFFFFF8FFFFFFFFFFFFFFFF\r", EXTENDED | 0x1FFF_FFFF, &[0xFF; 8]),
        ("r0050\r", REMOTE | 5, &[]),
        ("R000000050\r", EXTENDED | REMOTE | 5, &[]),
    ] {
        assert_eq!(parts(Line::parse(text.as_bytes()).unwrap()), Some((can_id, data.into(), None)));
        assert_eq!(*encode(can_id, data).unwrap(), *text.as_bytes());
    }
    assert_eq!(parts(Line::parse(b"t42c180ea5f").unwrap()), Some((0x42C, vec![0x80], Some(59999))));
    assert_eq!([EXTENDED, REMOTE, ERROR], [0x8000_0000, 0x4000_0000, 0x2000_0000]);
}

#[test]
fn other_lines_are_told_apart() {
    for text in ["O", "S4", "NA123", "F00", "V1013", "s031C00", "M00000000"] {
        assert_eq!(Line::parse(text.as_bytes()), Ok(Line::Control(text.as_bytes()[0])));
    }
    assert_eq!(
        [&b"d1230"[..], b"\x07"].map(Line::parse),
        [Ok(Line::FlexibleData), Ok(Line::Refused)]
    );
}

#[test]
fn what_does_not_fit_is_refused() {
    let lines =
        "t42 t8000 T200000000 t42C9 t42C1010 t42C1GG t42C0GGGG t+2C0 Open d123 dGGGG VGGGG F0000";
    for text in lines.split(' ') {
        assert!(Line::parse(text.as_bytes()).is_err(), "{text}");
    }
    assert_eq!(
        Line::parse(b"t42C201").unwrap_err().to_string(),
        "the length is 2, but 2 digits follow"
    );
    for (can_id, len) in [(0x800, 0), (ERROR | 4, 8), (5, 9), (REMOTE | 5, 1)] {
        assert!(encode(can_id, &vec![0; len]).is_err(), "{can_id:X}");
    }
    assert!(bitrate_digit(100_000).is_err() && Slcan::new(adapter(), 100_000).is_err());
}

#[test]
fn a_reader_finds_every_line() {
    let input = [b"S4\r\n\x07z\rt42D0", &[b' '; 500][..], b"\rO\x07\rS\n4\r"].concat();
    let mut reader = Reader::default();
    let lines: Vec<_> =
        input.iter().filter_map(|&byte| reader.push(byte)).map(Result::ok).collect();
    assert_eq!(
        lines,
        [Some(Line::Control(b'S')), Some(Line::Refused), Some(Line::Done), None, None, None]
    );
}

/// Entries are its lines, with `;` for each end.
fn adapter() -> Fake {
    Fake::new(|lines| {
        let entry = String::from_utf8_lossy(lines).replace('\r', ";");
        let answer = if entry.ends_with("V;") { "V\r\x07\x07\x07\x07V1013\r" } else { "\r" };
        (entry, answer.into())
    })
}

fn frame(id: u16) -> CanFrame {
    CanFrame::new(id, &[1]).unwrap()
}

#[test]
fn an_adapter_is_opened_at_its_first_use_and_closed_once() {
    for (bitrate, command) in [(125_000, "S4"), (250_000, "S5"), (500_000, "S6")] {
        let mut fake = adapter();
        let mut slcan = Slcan::new(&mut fake, bitrate).unwrap();
        finish(async {
            slcan.close().await?;
            slcan.send(frame(5)).await?;
            slcan.close().await.and(slcan.close().await)
        })
        .unwrap();
        assert_eq!(
            (fake.log(), fake.millis()),
            (format!(";;;C;V;, {command};, O;, t005101;, C;"), 4)
        );

        for (refused, cause) in [
            (command, format!("the bit rate {bitrate} ({command})")),
            ("O", "to open the channel (O)".into()),
        ] {
            let open = || finish(Slcan::new(fake.clone(), bitrate).unwrap().receive(Instant::ZERO));
            let refuse = || fake.twist(&format!("{refused};"), Twist::Replaced(vec![7]));
            refuse();
            open().unwrap();
            (0..2).for_each(|_| refuse());
            assert_eq!(open().unwrap_err().to_string(), format!("the adapter refuses {cause}"));
        }
    }
}

#[test]
fn only_the_devicenet_frames_of_other_nodes_come_through() {
    let fake = adapter();
    let mut slcan = Slcan::new(fake.clone(), 125_000).unwrap();
    (1..=3).try_for_each(|id| finish(slcan.send(frame(id)))).unwrap();
    fake.arrives(5, b"t001101\rT00000004101\rt7FF0\rz\r\0~t00");
    fake.arrives(6, b"4101\rt003101\rt001101\r");
    let received = std::iter::from_fn(|| finish(slcan.receive(Instant::from_millis(50))).unwrap());
    assert_eq!(Vec::from_iter(received), [frame(4), frame(1)]);
    assert_eq!(slcan.now(), Instant::from_millis(50));
}

#[test]
fn what_is_queued_is_read_after_the_deadline_but_not_without_end() {
    let fake = adapter();
    let mut slcan = Slcan::new(fake.clone(), 125_000).unwrap();
    finish(slcan.receive(Instant::ZERO)).unwrap();
    for (noise, expected) in [(100, Some(frame(4))), (300, None)] {
        (0..noise).for_each(|_| fake.arrives(0, b"z\r"));
        fake.arrives(0, b"t004101\r");
        assert_eq!(finish(slcan.receive(Instant::ZERO)).unwrap(), expected);
    }
}

#[test]
fn a_line_that_was_cut_short_is_spoilt() {
    let fake = adapter();
    let mut slcan = Slcan::new(fake.clone(), 125_000).unwrap();
    finish(slcan.receive(Instant::ZERO)).unwrap();
    fake.log();
    fake.state().room = 7;
    abandon(slcan.send(frame(1)));
    fake.state().room = usize::MAX;
    (2..=3).try_for_each(|id| finish(slcan.send(frame(id)))).unwrap();
    assert_eq!(fake.log(), "t001101?;t002101;, t003101;");
}
