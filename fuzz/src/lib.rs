//! What the fuzz targets share.
//!
//! An input's first byte chooses between traffic as it stands, traffic whose checksums are repaired
//! (random bytes rarely pass one), and the target's own structured check.

pub mod modbus;

use std::{fs, path::Path};

use arbitrary::{Result, Unstructured};
use codec_core::{Direction, Duration, Exchange, Instant, Step};
use gaswire_conformance::{
    properties::{self, conversation, devices, devices_of, is_can, traffic},
    suite::{Suite, Traffic, Vector},
};

const SENDERS: [Option<Direction>; 3] = [None, Some(Direction::Host), Some(Direction::Device)];

pub struct Target {
    /// The protocols that traffic is decoded as.
    pub protocols: &'static [&'static str],
    /// Gives one transmission its right checksum and length, worked out without the codec.
    pub repair: fn(&mut Vec<u8>),
    /// Builds `arbitrary` frames, messages or exchanges, and asserts what must hold of them.
    pub structured: fn(&mut Unstructured<'_>) -> Result<()>,
}

/// Defines the fuzz target, seeded from the vectors.
#[macro_export]
macro_rules! target {
    ($($field:tt)*) => {
        static TARGET: $crate::Target = $crate::Target { $($field)* };
        libfuzzer_sys::fuzz_target!(init: TARGET.seed(env!("CARGO_BIN_NAME")), |data: &[u8]| TARGET.run(data));
    };
}

impl Target {
    pub fn run(&self, data: &[u8]) {
        match data {
            [mode, rest @ ..] if mode % 3 == 2 => {
                _ = (self.structured)(&mut Unstructured::new(rest))
            }
            [mode, protocol, device, piece, rest @ ..] => {
                let protocol = self.protocols[usize::from(*protocol) % self.protocols.len()];
                let device =
                    devices(protocol).get(usize::from(*device)).map(|name| name.to_string());
                let mut inputs = unpack(rest, is_can(protocol));
                if mode % 3 == 1 {
                    inputs.iter_mut().for_each(|input| (self.repair)(&mut input.bytes));
                }
                properties::check(protocol, device.as_slice(), &[], &inputs, usize::from(*piece));
                properties::check_simulators(protocol, &inputs);
            }
            _ => {}
        }
    }

    pub fn seed(&self, name: &str) {
        let suite = Suite::built_in();
        write_corpus(name, suite.vectors().iter().filter_map(|vector| self.pack(vector)));
    }

    fn pack(&self, vector: &Vector) -> Option<Vec<u8>> {
        let protocol = self.protocols.iter().position(|&name| name == vector.protocol())?;
        let is_there =
            |name: &&str| devices_of(vector).iter().any(|device| device.starts_with(name));
        let device = devices(vector.protocol()).iter().position(is_there).unwrap_or(0xFF);
        let mut packed = vec![1, protocol as u8, device as u8, 1];
        for sent in conversation(vector) {
            let sender = SENDERS.iter().position(|&sender| sender == sent.from)?;
            packed.extend(((sender << 10 | sent.bytes.len()) as u16).to_be_bytes());
            packed.extend(sent.can_id.iter().flat_map(|&id| (id as u16).to_be_bytes()));
            packed.extend(&sent.bytes);
        }
        Some(packed)
    }
}

/// Each transmission is its sender and length in two bytes, any CAN identifier in two, and its data.
fn unpack(mut packed: &[u8], is_can: bool) -> Vec<Traffic> {
    let mut inputs = Vec::new();
    while let Some(head) = word(&mut packed).map(usize::from) {
        let can_id = is_can.then(|| u32::from(word(&mut packed).unwrap_or(0) & 0x7FF));
        let len = if is_can { (head & 0xF).min(8) } else { head & 0x3FF };
        let bytes;
        (bytes, packed) = packed.split_at(len.min(packed.len()));
        inputs.push(traffic(SENDERS[(head >> 10) % 3], can_id, bytes));
    }
    inputs
}

fn word(packed: &mut &[u8]) -> Option<u16> {
    let (word, rest) = packed.split_first_chunk()?;
    *packed = rest;
    Some(u16::from_be_bytes(*word))
}

/// Puts seeds where `cargo fuzz run` looks for the target's corpus.
pub fn write_corpus(target: &str, seeds: impl IntoIterator<Item = Vec<u8>>) {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&corpus).unwrap();
    for (index, seed) in seeds.into_iter().enumerate() {
        fs::write(corpus.join(format!("seed-{index}")), seed).unwrap();
    }
}

/// Polls an exchange with arbitrary input at arbitrary times, and says whether it got to `Done`.
/// It must use all of its input before it waits, never wait for the past, and not send for ever.
pub fn drive(
    exchange: &mut impl Exchange,
    now: &mut Instant,
    source: &mut Unstructured<'_>,
) -> Result<bool> {
    let (mut input, mut sends): (&[u8], _) = (&[], 0);
    loop {
        let had_input = !input.is_empty();
        match exchange.poll(*now, &mut input) {
            Ok(Step::Send(bytes)) => {
                sends += 1;
                assert!(!bytes.is_empty() && sends < 1000);
            }
            Ok(Step::Wait(deadline)) => {
                // A host that was given input sends only from the next poll, which may be due already.
                let is_in_time = deadline > *now || had_input;
                assert!(input.is_empty() && is_in_time, "waits until {deadline:?} at {now:?}");
                if source.is_empty() {
                    return Ok(false);
                }
                let pause = Duration::from_micros(1 << source.int_in_range(0..=22)?);
                let len = source.int_in_range(0..=40)?.min(source.len());
                (*now, input, sends) = (*now + pause, source.bytes(len)?, 0);
            }
            Ok(Step::Done) => return Ok(true),
            Err(_) => return Ok(false),
        }
    }
}
