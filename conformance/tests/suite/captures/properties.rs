use gaswire_conformance::properties::{check_capture, protocol_names};
use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
    test_runner::{Config, RngSeed, TestRunner},
};

use super::{can, packets, serial, terminal, tools};

#[test]
fn no_damage_to_a_capture_breaks_its_reader() {
    let mut samples = vec![
        ("modbus-tcp", packets::pcap(1, &packets::shuffled(), u32::to_le_bytes)),
        ("devicenet", packets::pcapng(227, &[(0, packets::can(0x465, &[1, 2]))])),
    ];
    samples.extend(can::FORMS.iter().map(|&text| ("devicenet", text.into())));
    samples.extend(serial::SPELLINGS.iter().map(|&text| ("modbus-rtu", text.into())));
    samples.extend(serial::MARKED.iter().map(|text| ("modbus-rtu", serial::filled(text).into())));
    samples.extend(terminal::LOGS.iter().map(|&text| ("mks-g", text.into())));
    samples.extend(tools::logs().map(|log| (log.protocol, log.text.into())));
    let edits = vec((any::<Index>(), vec(prop_oneof![any::<u8>(), b' '..=b'F'], 0..3)), 0..4);
    let strategy = (select(samples), edits, 0..40_usize, 0..13_usize, 1..9_usize);
    let names = protocol_names();
    let config = Config {
        rng_seed: RngSeed::Fixed(227),
        failure_persistence: None,
        ..Config::with_cases(900)
    };
    let result =
        TestRunner::new(config).run(&strategy, |((name, mut input), edits, other, form, piece)| {
            for (place, bytes) in edits {
                let at = place.index(input.len());
                input.splice(at..=at, bytes);
            }
            let own = names.iter().position(|&known| known == name).unwrap();
            check_capture(own, 0, piece, &input);
            check_capture(other, form, piece, &input);
            Ok(())
        });
    result.unwrap();
}
