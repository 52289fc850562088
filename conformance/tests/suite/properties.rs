//! Properties of every protocol's dissector, on inputs grown from its vectors.

use std::{collections::BTreeSet, sync::LazyLock};

use gaswire_conformance::{
    properties::{
        check, check_simulators, conversation, decode_instead, error_codes, is_stream,
        protocol_names, traffic,
    },
    record::Kind,
    suite::{Suite, Traffic, Vector},
};
use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
    test_runner::{Config, RngSeed, TestRunner},
};

/// Which input, which of its bytes, and what replaces it.
type Edit = (Index, Index, Option<u8>);

static SUITE: LazyLock<Suite> = LazyLock::new(Suite::built_in);

fn vectors_of(protocol: &str) -> Vec<&'static Vector> {
    SUITE.vectors().iter().filter(|vector| vector.protocol() == protocol).collect()
}

fn runner() -> TestRunner {
    TestRunner::new(Config {
        rng_seed: RngSeed::Fixed(485),
        failure_persistence: None,
        ..Config::default()
    })
}

#[test]
fn every_error_code_has_a_vector_and_no_vector_has_another() {
    for protocol in protocol_names() {
        let vectors = vectors_of(protocol).into_iter();
        let records = vectors.flat_map(|vector| decode_instead(vector, &vector.input().bytes));
        let covered: BTreeSet<_> = records.filter_map(|record| Some(record.error?.code)).collect();
        assert_eq!(
            covered,
            error_codes(protocol).into_iter().map(Into::into).collect(),
            "{protocol}"
        );
    }
}

#[test]
fn no_truncation_of_a_streamed_frame_is_a_frame() {
    for vector in SUITE.vectors() {
        let bytes = &vector.input().bytes;
        let whole = decode_instead(vector, bytes);
        let is_one_frame = matches!(&whole[..], [record] if record.kind == Kind::Frame);
        // Long frames are cut at fewer places, to keep the test quick.
        for len in (0..bytes.len()).step_by(1 + bytes.len() / 32) {
            let records = decode_instead(vector, &bytes[..len]);
            if is_one_frame && is_stream(vector.protocol()) {
                assert!(
                    records.iter().all(|record| record.kind != Kind::Frame),
                    "{} cut to {len}: {records:?}",
                    vector.id()
                );
            }
        }
    }
}

#[test]
fn damaged_conversations_lose_no_byte_and_get_only_valid_answers() {
    for protocol in protocol_names() {
        let edits = vec((any::<Index>(), any::<Index>(), any::<Option<u8>>()), 0..4);
        let strategy = (vec(select(vectors_of(protocol)), 1..5), edits, 1..9_usize, any::<bool>());
        let property = |(vectors, edits, piece, marked): (Vec<&Vector>, Vec<Edit>, _, bool)| {
            let unmark =
                |sent: &Traffic| traffic(sent.from.filter(|_| marked), sent.can_id, &sent.bytes);
            let mut inputs: Vec<_> =
                vectors.into_iter().flat_map(conversation).map(unmark).collect();
            for (input, place, byte) in edits {
                let bytes = &mut input.get_mut(&mut inputs).bytes;
                if !bytes.is_empty() {
                    let at = place.index(bytes.len());
                    bytes.splice(at..=at, byte);
                }
            }
            check(protocol, &[], &[], &inputs, piece);
            // A DeviceNet node answers little until it is allocated, and most vectors are for node 5.
            if protocol == "devicenet" {
                inputs.insert(0, traffic(None, Some(0x42E), &[0x01, 0x4B, 0x03, 0x01, 0x03, 0x01]));
            }
            check_simulators(protocol, &inputs);
            Ok(())
        };
        runner().run(&strategy, property).unwrap_or_else(|failure| panic!("{protocol}: {failure}"));
    }
}
