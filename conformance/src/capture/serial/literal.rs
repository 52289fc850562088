//! Bytes as a string with escapes, the way that Python and C write them.

use std::{ops::Range, str::Chars};

use anyhow::{Context, Result, bail, ensure};

use crate::capture::{
    lines::before_comment,
    looks::{is_windows_path, resembles_traffic},
};

/// Where the line's strings are and what they hold, if it has any: `b'\x01\x03'`, or `"\1\3"`.
pub fn find(text: &str) -> Option<Result<(Range<usize>, Vec<u8>)>> {
    let is_bytes = |before: &str| {
        before.strip_suffix('b').is_some_and(|name| !name.ends_with(char::is_alphanumeric))
    };
    // An apostrophe or a quoted name may come first.
    let opens = |&(at, quote): &(usize, &str)| {
        let inside = text[at + 1..].split(quote).next().unwrap_or_default();
        let escapes = || inside.split('\\').skip(1);
        let has_escape = !is_windows_path(inside)
            && escapes().any(|it| matches!(it.as_bytes(), [b'x' | b'0'..=b'7', ..]));
        is_bytes(&text[..at]) || has_escape && !text[..at].ends_with(char::is_alphanumeric)
    };
    let (at, _) = text.match_indices(['\'', '"']).take(16).find(opens)?;
    let before = &text[..at];
    (before_comment(before) == before && !resembles_traffic(before)).then(|| {
        let (bytes, rest) = all_strings(&text[at..])?;
        Ok((at - usize::from(is_bytes(before))..text.len() - rest.len(), bytes))
    })
}

fn all_strings(mut text: &str) -> Result<(Vec<u8>, &str)> {
    let mut bytes = Vec::new();
    loop {
        let mut characters = text.chars();
        let quote = characters.next();
        ensure!(read(&mut characters, quote, &mut bytes)?, "its string has no end");
        let rest = characters.as_str();
        ensure!(!rest.starts_with(|c: char| c.is_alphanumeric()), "more follows its string");
        ensure!(!rest.starts_with("..."), "its string is cut short");
        text = rest.trim_start_matches(|c: char| c.is_whitespace() || ",+".contains(c));
        text = text.strip_prefix('b').unwrap_or(text);
        if !text.starts_with(['\'', '"']) {
            return Ok((bytes, rest));
        }
    }
}

/// The bytes of a string that has no quotes around it.
pub fn unquoted(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    read(&mut text.chars(), None, &mut bytes).ok().map(|_| bytes)
}

/// Reads up to `quote`, and says whether that came.
fn read(characters: &mut Chars<'_>, quote: Option<char>, bytes: &mut Vec<u8>) -> Result<bool> {
    while let Some(character) = characters.next() {
        match character {
            c if Some(c) == quote => return Ok(true),
            '\\' => bytes.push(escape(characters).context("it has a bad escape")?),
            // Python's text strings show these bytes as the characters of Latin-1.
            c @ (' '..='~' | '¡'..='ÿ') => bytes.push(c.try_into()?),
            _ => bail!("its string has a character that is no byte"),
        }
    }
    Ok(false)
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
