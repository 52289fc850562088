//! Seed files and a dictionary, for a coverage-guided fuzzer such as libFuzzer or AFL++.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
};

use anyhow::Result;

use super::{Source, built_in, family_samples};
use crate::{dissect::Medium, protocols::Protocol, record::traffic::Traffic};

const GENERATED: usize = 200;
/// AFL++ tries this many tokens in turn, and more only by chance.
const MOST_TOKENS: usize = 200;
/// AFL++ refuses a token of more than 128 bytes, and a long one seldom fits.
const LONGEST_TOKEN: usize = 32;

/// Each file's name and contents: the inputs of the vectors, generated frames, and the dictionary.
pub fn files(protocol: &Protocol) -> Result<Vec<(String, Vec<u8>)>> {
    let suite = built_in(protocol);
    let named = suite.vectors().iter().map(|it| (it.id.replace('/', "-"), seed(&it.input)));
    let mut seeds: Vec<_> = named.collect();
    let dictionary = dictionary(protocol.medium, seeds.iter().map(|(_, bytes)| &bytes[..]));
    let mut source = Source::new(family_samples(protocol, &suite), 0);
    for number in 1..=GENERATED {
        let input = source.draw()?.current().input;
        seeds.push((format!("{}-generated-{number}", protocol.name), seed(&input)));
    }
    let mut seen = BTreeSet::new();
    seeds.retain(|(_, bytes)| !bytes.is_empty() && seen.insert(bytes.clone()));
    let files = seeds.into_iter().map(|(name, bytes)| (name + ".bin", bytes));
    Ok(files.chain([(format!("{}.dict", protocol.name), dictionary.into())]).collect())
}

/// A CAN frame starts with its identifier in two bytes, the high one first. An extended one is left out.
fn seed(input: &Traffic) -> Vec<u8> {
    match input.can_id.map(u16::try_from) {
        None => input.bytes.clone(),
        Some(Ok(id)) => [&id.to_be_bytes()[..], &input.bytes].concat(),
        Some(Err(_)) => Vec::new(),
    }
}

/// The edges of numbers, then the words or runs of bytes that the most seeds have.
fn dictionary<'a>(medium: Medium, seeds: impl Iterator<Item = &'a [u8]>) -> String {
    let is_text = matches!(medium, Medium::Text { .. });
    let class = |byte: &u8| (byte.is_ascii_alphabetic(), byte.is_ascii_digit());
    let mut counts = BTreeMap::<&[u8], usize>::new();
    for seed in seeds {
        let tokens: BTreeSet<_> = match is_text {
            true => seed.chunk_by(|a, b| class(a) == class(b)).collect(),
            false => seed.windows(2).chain(seed.windows(3)).collect(),
        };
        for token in tokens.into_iter().filter(|token| token.len() <= LONGEST_TOKEN) {
            *counts.entry(token).or_default() += 1;
        }
    }
    let edges: &[&[u8]] = match is_text {
        true => &[b"-1", b"255", b"256", b"32768", b"65536", b"-2147483648", b"4294967296"],
        false => {
            &[b"\x7F\xFF", b"\xFF\x7F", b"\x80\0", b"\0\x80", b"\xFF\xFF", b"\xFF\xFF\xFF\xFF"]
        }
    };
    let mut common: Vec<_> = counts.keys().filter(|token| !edges.contains(token)).collect();
    common.sort_by_key(|token| Reverse(counts[*token]));
    let escape = |&byte: &u8| match byte {
        b' '..=b'~' if is_text && !b"\"\\".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\x{byte:02X}"),
    };
    let line = |token: &&[u8]| format!("\"{}\"\n", String::from_iter(token.iter().map(escape)));
    edges.iter().chain(common).take(MOST_TOKENS).map(line).collect()
}
