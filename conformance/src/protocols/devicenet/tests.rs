//! What the vectors must cover, and what no vector can show.

use std::collections::BTreeSet;

use codec_devicenet::{
    Choice, Mac, Request,
    frame::{DeviceState, Faults, Id},
    message::{BodyFormat, Status},
};

use super::{
    LONGEST_MESSAGE,
    dissector::Bus,
    words::{poll_frames, request_frames},
};
use crate::{
    dissect::{Chunk, Dissector},
    record::{Datum, Record, traffic::Traffic},
    suite::Suite,
};

#[test]
fn every_role_status_format_and_flag_has_a_vector() {
    let suite = Suite::built_in();
    let vectors = suite.vectors().iter().filter(|vector| vector.protocol == "devicenet");
    let expected: Vec<_> = vectors.flat_map(|vector| &vector.expect).collect();

    let role = |id| Some(format!("{:?}", Id::new(id).ok()?.role()));
    let ids = expected.iter().filter_map(|record| record.frame.integer("id").ok());
    assert_eq!(
        ids.filter_map(role).collect::<BTreeSet<_>>(),
        (0..0x800).filter_map(role).collect()
    );

    let messages = expected.iter().filter_map(|record| record.message.as_ref());
    let statuses: Vec<u8> = messages.filter_map(|keys| keys.integer("general").ok()).collect();
    for status in Status::KNOWN {
        assert!(statuses.contains(&status.0), "{status}");
    }

    let values = expected.iter().flat_map(|record| record.values.iter().flatten());
    let items = values.flat_map(|value| match &value.value {
        Datum::List(items) => items,
        one => std::slice::from_ref(one),
    });
    let words: BTreeSet<_> = items.filter_map(Datum::as_text).collect();
    let names = (Choice(u8::MAX).names().chain(Faults(u8::MAX).names()))
        .chain(BodyFormat::KNOWN.iter().filter_map(|format| format.name()))
        .chain(DeviceState::KNOWN.iter().filter_map(|state| state.name()));
    for name in names {
        assert!(words.contains(name), "{name}");
    }
}

fn feed(bus: &mut Bus, can_id: u32, data: &[u8]) -> Record {
    let mut records = Vec::new();
    let chunk = Chunk { data, can_id: Some(can_id), ..Chunk::default() };
    bus.feed(&chunk, &mut |record| records.push(std::mem::take(record)));
    records.pop().unwrap()
}

#[test]
fn nothing_is_paired_across_a_gap_in_the_capture() {
    let mut bus = Bus::new(&[]);
    feed(&mut bus, 0x42C, &[0x01, 0x0E, 1, 1, 1]);
    bus.gap(&mut |_| ());
    let record = feed(&mut bus, 0x42B, &[0x01, 0x8E, 0x24, 0]);
    assert_eq!(record.message.get("attribute"), None);
    assert_eq!(record.notes, ["its request was not seen"]);
}

#[test]
fn an_endless_message_is_dropped_at_the_limit() {
    let mut bus = Bus::new(&[]);
    feed(&mut bus, 0x42C, &[0x81, 0x00, 0x10, 0x70, 1, 6, 0, 0]);
    let notes = (1..64)
        .chain((0..64).cycle())
        .map(|count: u8| feed(&mut bus, 0x42C, &[0x81, 0x40 | count, 1, 2, 3, 4, 5, 6]).notes);
    let (accepted, notes) = notes.enumerate().find(|(_, notes)| !notes.is_empty()).unwrap();
    assert_eq!(accepted + 1, LONGEST_MESSAGE / 6);
    assert!(notes[0].contains("limit 4096"), "{notes:?}");
}

#[test]
fn requests_and_polls_are_cut_into_frames() {
    let text = |frames: Vec<Traffic>| frames.iter().map(Traffic::to_string).collect::<Vec<_>>();
    let (slave, master) = (Mac::new(5).unwrap(), Mac::new(1).unwrap());
    let real = Request::set(0x33, 1, 6, 100_f32.to_le_bytes());
    let frames = request_frames(slave, master, &real.borrowed()).unwrap();
    assert_eq!(text(frames), ["42C 81 00 10 33 01 06 00 00", "42C 81 81 C8 42"]);
    let frames = request_frames(slave, master, &Request::release(Choice::POLL).borrowed()).unwrap();
    assert_eq!(text(frames), ["42E 01 4C 03 01 02"]);
    assert_eq!(text(poll_frames(slave, &[7; 8]).unwrap()), ["42D 07 07 07 07 07 07 07 07"]);
    let frames = poll_frames(slave, &[7; 9]).unwrap();
    assert_eq!(text(frames), ["42D 00 07 07 07 07 07 07 07", "42D 81 07 07"]);
}
