//! Cuts text into numbered lines, whatever its line ends.

use std::borrow::Cow;

use anyhow::{Result, ensure};

use super::source::Source;

pub const LONGEST: usize = 1 << 20;

pub struct Line<'a> {
    /// Without the line end.
    pub bytes: &'a [u8],
    pub number: u64,
    /// Not so the last line, if the input just stops, nor a line that is still arriving.
    pub is_ended: bool,
    /// The line before it ended in a carriage return alone.
    pub follows_bare_return: bool,
}

pub trait Reader {
    fn line(&mut self, line: &Line<'_>) -> Result<()>;

    /// Takes what it can of a line whose end has not come yet, and returns how much that was.
    fn begun(&mut self, _line: &Line<'_>) -> usize {
        0
    }

    fn finish(self);
}

pub fn is_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

pub fn read(source: &mut Source<'_>, mut reader: impl Reader) -> Result<()> {
    // A line is passed on at its CR, but counted later: CR LF and CR CR LF are one line end.
    let (mut number, mut returns, mut follows_bare_return, mut searched) = (1, 0, false, 0);
    loop {
        let held = source.held();
        if let Some(&end) = held.first().filter(|&&byte| is_end(byte)) {
            if end == b'\n' {
                (number, returns, follows_bare_return) = (number + 1, 0, false);
            } else {
                returns += 1;
            }
            source.consume(1);
            continue;
        }
        if returns > 0 && !held.is_empty() {
            (number, returns, follows_bare_return) = (number + returns, 0, true);
        }
        let end = held[searched..].iter().position(|&byte| is_end(byte)).map(|at| searched + at);
        let bytes = &held[..end.unwrap_or(held.len())];
        let line = Line { bytes, number, is_ended: end.is_some(), follows_bare_return };
        if let Some(end) = end {
            reader.line(&line)?;
            source.consume(end);
            searched = 0;
            continue;
        }
        let taken = if bytes.is_empty() { 0 } else { reader.begun(&line) };
        searched = bytes.len() - taken;
        ensure!(
            searched <= LONGEST,
            "line {number} is longer than the limit of {} MiB; if the input is raw bytes, give --input raw",
            LONGEST >> 20
        );
        source.consume(taken);
        if !source.more()? {
            let bytes = source.held();
            if !bytes.is_empty() {
                reader.line(&Line { bytes, number, is_ended: false, follows_bare_return })?;
            }
            reader.finish();
            return Ok(());
        }
    }
}

/// The line without what a terminal or an editor adds unseen: colours, marks and padding.
pub fn visible(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches(['\u{FEFF}', '\u{200B}']);
    let text = text.trim_end_matches(|c: char| c.is_whitespace() || "\0\x1A\u{200B}".contains(c));
    if !text.contains('\x1B') {
        return text.into();
    }
    let mut pieces = text.split("\x1B[");
    let first = pieces.next().unwrap_or_default().to_owned();
    let plain = pieces.fold(first, |plain, piece| {
        let after = piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        plain + after.strip_prefix(['m', 'K']).unwrap_or(piece)
    });
    plain.trim_end().to_owned().into()
}

pub fn is_comment(text: &str) -> bool {
    let text = text.trim_start();
    // A log that was copied from a web page may have kept its Markdown fence.
    matches!(text.as_bytes(), [b'#' | b';', ..] | [b'/', b'/' | b'*', ..] | [b'`', b'`', b'`', ..])
}

/// The line up to a comment that follows a blank. Hex after the mark is no comment.
pub fn before_comment(text: &str) -> &str {
    let starts_comment = |&(at, mark): &(usize, &str)| {
        let after = &text[at + 1..];
        let is_hex = after.chars().all(|c| c.is_ascii_hexdigit() || c == ' ')
            && after.split_whitespace().all(|word| word.len() % 2 == 0)
            && (after.trim().len() > 2 || after.starts_with(|c: char| c != ' '));
        match mark {
            "/" => after.starts_with('/') || after.starts_with('*') && after.ends_with("*/"),
            ";" if after.contains(';') => false,
            _ => text[..at].ends_with(char::is_whitespace) && !is_hex,
        }
    };
    let comment = text.match_indices(['#', ';', '/']).take(16).find(starts_comment);
    comment.map_or(text, |(at, _)| text[..at].trim_end())
}
