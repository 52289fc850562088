//! Tells packets, raw bytes and text apart, from as little of the input as will do.

use anyhow::{Result, bail, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::{Form, lines, packets, serial, source::Source};
use crate::{dissect::Medium, text_file};

/// With no line of hex in this much text, the readers say what is wrong with it.
const LONGEST_LOOK: usize = 64 << 10;

/// Files that people take for captures, with what to do about each.
const FOREIGN: &[(&[u8], &str)] = &[
    (b"\x1F\x8B\x08", "compressed with gzip; unpack it first"),
    (b"PK\x03\x04", "a zip archive or an office document; save the capture as text"),
    (b"LOGG\x90\0", "a Vector BLF log; convert it to ASC"),
    (b"\xFF\xFE\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xFE\xFF", "UTF-32; save it as UTF-8"),
];

pub enum Container {
    Raw,
    Packets,
    /// In UTF-8 or Windows-1252.
    Text,
    Utf16(&'static Encoding),
}

pub fn container(source: &mut Source<'_>, form: Form, medium: Medium) -> Result<Container> {
    if form == Form::Raw || !source.fill(1)? {
        return Ok(Container::Raw);
    }
    for magic in packets::MAGICS {
        if starts_with(source, magic)? {
            ensure!(
                matches!(form, Form::Auto | Form::Pcap),
                "the input is a pcap file; read it with --input pcap"
            );
            return Ok(Container::Packets);
        }
    }
    ensure!(form != Form::Pcap, "the input does not begin as a pcap or pcapng file does");
    if let Some(encoding) = utf16(source)? {
        return Ok(Container::Utf16(encoding));
    }
    for (magic, what) in FOREIGN {
        if starts_with(source, magic)? && !is_noise_before_text(source, magic)? {
            bail!("the input seems to be {what}. If it is traffic, give --input raw");
        }
    }
    // A text protocol's raw bytes are a terminal log without line ends.
    if form == Form::Auto && medium == Medium::Binary {
        return raw_or_text(source);
    }
    Ok(Container::Text)
}

/// Waits only while the input could still turn out to start with `magic`.
fn starts_with(source: &mut Source<'_>, magic: &[u8]) -> Result<bool> {
    while source.held().len() < magic.len() && magic.starts_with(source.held()) && source.more()? {}
    Ok(source.held().starts_with(magic))
}

/// A line at rest gives bytes of 00 and FF, much like the mark of UTF-32.
fn is_noise_before_text(source: &mut Source<'_>, magic: &[u8]) -> Result<bool> {
    if !magic.contains(&0xFF) {
        return Ok(false);
    }
    source.fill(8)?;
    Ok(!matches!(
        source.held(),
        [_, _, _, _, 1..=255, 0, 0, 0, ..] | [_, _, _, _, 0, 0, 0, 1..=255, ..]
    ))
}

/// Noise can look like a byte-order mark, so what follows must look like text too.
fn utf16(source: &mut Source<'_>) -> Result<Option<&'static Encoding>> {
    const FEWEST: usize = 4;
    const MOST: usize = 64;
    let is_ascii = |unit: &u16| matches!(unit, 0x07 | 0x09..=0x0D | 0x1B | 0x20..=0x7E);
    // A lone control character is a whole frame of some protocols.
    if matches!(source.held(), [first @ 1..0x20] if !first.is_ascii_whitespace()) {
        return Ok(None);
    }
    source.fill(2)?;
    let (encoding, skip) = match source.held() {
        [0xFF, 0xFE, ..] => (UTF_16LE, 2),
        [0xFE, 0xFF, ..] => (UTF_16BE, 2),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => return Ok(None),
    };
    let unit = if encoding == UTF_16LE { u16::from_le_bytes } else { u16::from_be_bytes };
    loop {
        let pairs = source.held()[skip..].chunks_exact(2).take(MOST);
        let units: Vec<_> = pairs.map(|pair| unit([pair[0], pair[1]])).collect();
        // Two ASCII characters in one unit are 8-bit text, or else a title in Chinese.
        let narrow = |unit: &&u16| unit.to_le_bytes().iter().all(u8::is_ascii_graphic);
        let ascii = units.iter().filter(|unit| is_ascii(unit)).count();
        let has_run = units.windows(3).any(|run| run.iter().all(is_ascii));
        if units.iter().any(|unit| *unit < 0x20 && !is_ascii(unit)) {
            return Ok(None);
        }
        if has_run && (skip > 0 || ascii * 4 >= units.len() * 3) {
            return Ok(Some(encoding));
        }
        let is_8_bit = units.iter().filter(narrow).count() >= FEWEST;
        if is_8_bit || units.len() == MOST || !source.more()? {
            return Ok((skip > 0 && ascii == units.len()).then_some(encoding));
        }
    }
}

/// Every binary frame has a control character in it, and text has next to none.
fn raw_or_text(source: &mut Source<'_>) -> Result<Container> {
    let mut tried = 0;
    loop {
        let head = source.held();
        let is_control = |(at, byte): &(usize, &u8)| match byte {
            b'\t' | b'\n' | b'\x0C' | b'\r' => false,
            0x1B => head.get(at + 1).is_some_and(|&next| next != b'['),
            _ => **byte < 0x20,
        };
        // An editor or a crash may leave padding after the last line.
        let last_line = head.iter().rposition(|&byte| lines::is_end(byte)).map_or(0, |at| at + 1);
        let is_padded = last_line > 0 && head[last_line..].iter().all(|b| matches!(b, 0 | 0x1A));
        let body = if is_padded { &head[..last_line] } else { head };
        let controls = body.iter().enumerate().filter(is_control).count();
        let mut fresh = head[tried..last_line].split(|&byte| lines::is_end(byte));
        let has_hex = fresh.any(|line| !serial::bytes_of(&text_file::decode(line).0).is_empty());
        if has_hex && controls * 20 < body.len() {
            return Ok(Container::Text);
        }
        if controls > 0 {
            return Ok(Container::Raw);
        }
        tried = last_line;
        if head.len() >= LONGEST_LOOK || !source.more()? {
            let head = source.held();
            let is_text = std::str::from_utf8(head).is_ok()
                || head.iter().filter(|byte| byte.is_ascii()).count() * 4 >= head.len() * 3;
            return Ok(if is_text { Container::Text } else { Container::Raw });
        }
    }
}
