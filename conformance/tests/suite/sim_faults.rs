//! What each fault does to one G-Series reply.

use codec_core::Instant;
use gaswire_conformance::{
    link::Link,
    sim::{Fault, Settings, Simulator},
};

const REQUEST: &[u8] = b"@@@254MF?;E8";
const REPLY: &[u8] = b"@@@000ACKMKS;45";

/// What arrives in three seconds after each request, with the milliseconds that it took.
fn heard(faults: &[(Fault, f64)], seed: u64, requests: u64) -> Vec<(u64, Vec<u8>)> {
    let mut settings = Settings::default();
    (settings.faults, settings.seed) = (faults.to_vec(), seed);
    let mut mfc = Simulator::new("mks-g", &settings).unwrap();
    let mut pieces = Vec::new();
    for start in (0..requests).map(|request| request * 3000) {
        mfc.write(REQUEST).unwrap();
        while let bytes @ [_, ..] = &mfc.read(Instant::from_millis(start + 3000)).unwrap()[..] {
            pieces.push((mfc.now().as_micros() / 1000 - start, bytes.to_vec()));
        }
    }
    pieces
}

#[test]
fn each_fault_does_what_it_says() {
    let with = |fault| heard(&[(fault, 1.0)], 0, 1);
    assert_eq!(heard(&[(Fault::Silence, 0.0)], 0, 1), [(0, REPLY.to_vec())]);
    assert_eq!(with(Fault::Silence), []);
    assert_eq!(with(Fault::Late), [(1500, REPLY.to_vec())]);
    assert_eq!(with(Fault::Echo), [(0, REQUEST.to_vec()), (0, REPLY.to_vec())]);

    let [(0, head), (5, tail)] = &with(Fault::Split)[..] else { panic!("not split") };
    assert_eq!([&head[..], tail].concat(), REPLY);
    let noisy = &with(Fault::Noise)[0].1;
    let noise = noisy.strip_suffix(REPLY).unwrap();
    assert!((1..=3).contains(&noise.len()) && noise.iter().all(|byte| matches!(byte, 0 | 0xFF)));
    let spoiled = &with(Fault::Checksum)[0].1;
    assert!(spoiled.starts_with(b"@@@000ACKMKS;") && spoiled != REPLY && !spoiled.ends_with(b"FF"));
}

#[test]
fn the_seed_decides_which_replies_are_struck() {
    let run = |seed| heard(&[(Fault::Noise, 0.5), (Fault::Silence, 0.5)], seed, 40);
    assert_eq!(run(7), run(7));
    assert_ne!(run(7), run(8));
    assert!((10..30).contains(&run(7).len()));
}

#[test]
fn impossible_settings_are_refused() {
    let refusal = |protocol, fault, chance| {
        let mut settings = Settings::default();
        settings.faults.push((fault, chance));
        Simulator::new(protocol, &settings).unwrap_err().to_string()
    };
    assert!(refusal("mks-g", Fault::Late, 1.5).contains("from 0 to 1"));
    assert!(refusal("modbus-tcp", Fault::Checksum, 1.0).contains("no checksum"));
    assert!(refusal("devicenet", Fault::Late, 1.0).contains("alta or dma"));
}
