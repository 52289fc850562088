//! Bytes as source code has them: Python's byte strings, and arrays.

use std::str::Chars;

use anyhow::{Context, Result, bail, ensure};

use crate::capture::{lines::before_comment, log::resembles_traffic};

/// The bytes of the line's strings, if it has one: `b'\x01\x03'`, or `"\x01\x03"`.
pub fn strings(text: &str) -> Option<Result<Vec<u8>>> {
    let (before, string) = text.split_at(text.find(['\'', '"'])?);
    let is_bytes =
        before.strip_suffix('b').is_some_and(|name| !name.ends_with(char::is_alphanumeric));
    let is_plain = before_comment(before) == before && !resembles_traffic(before);
    (is_plain && (is_bytes || string.contains("\\x"))).then(|| all_strings(string))
}

fn all_strings(mut text: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let mut characters = text.chars();
        let quote = characters.next();
        loop {
            match characters.next().context("its string has no end")? {
                c if Some(c) == quote => break,
                '\\' => bytes.push(escape(&mut characters).context("it has a bad escape")?),
                c @ ' '..='~' => bytes.push(c.try_into()?),
                _ => bail!("its string has a character that is no byte"),
            }
        }
        let rest = characters.as_str();
        text = rest.trim_start_matches(|c: char| c.is_whitespace() || ",+)];".contains(c));
        text = text.strip_prefix('b').unwrap_or(text);
        if !text.starts_with(['\'', '"']) {
            ensure!(
                text.is_empty() || text.starts_with(['#', '/', '(']),
                "more follows its string"
            );
            return Ok(bytes);
        }
    }
}

fn escape(characters: &mut Chars<'_>) -> Option<u8> {
    let text = characters.as_str();
    let octal = text.bytes().take(3).take_while(|byte| matches!(byte, b'0'..=b'7')).count();
    let (byte, len) = match text.bytes().next()? {
        b'x' => (*hex::decode(text.get(1..3)?).ok()?.first()?, 3),
        b'0'..=b'7' => (u8::from_str_radix(&text[..octal], 8).ok()?, octal),
        plain @ (b'\\' | b'\'' | b'"') => (plain, 1),
        letter => {
            (*b"\x07\x08\t\n\x0B\x0C\r".get(b"abtnvfr".iter().position(|&l| l == letter)?)?, 1)
        }
    };
    *characters = text[len..].chars();
    Some(byte)
}

/// The line without the code in front of an array, as in `uint8_t request[] = {0x01, 0x03};`.
pub fn elements(text: &str) -> &str {
    // `xxd -i` ends with the length.
    if text.contains("_len = ") {
        return "";
    }
    let starts = ["{", "= [", "= &[", "![", "([", "fromhex("].iter();
    let start = starts.filter_map(|start| Some(text.find(start)? + start.len())).min();
    match start.map(|at| text.split_at(at)) {
        Some((code, elements)) if !resembles_traffic(code) => elements.trim_start(),
        _ => text,
    }
}
