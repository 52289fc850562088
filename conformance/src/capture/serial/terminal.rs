//! A text protocol as a terminal logs it, or as it comes from the port.
//!
//! Only what is surely no traffic is taken away: line ends, prefixes, comments and a title.

use std::borrow::Cow;

use encoding_rs::Encoding;

use super::bytes_of;
use crate::{
    capture::{
        Channel, Event,
        lines::{self, Line},
        log::{Log, is_decimal, is_hex, is_prose, resembles_traffic},
        prefix::Prefix,
    },
    dissect::{Chunk, Medium},
    protocols::{
        Protocol,
        entry::{Clues, Syntax},
    },
    text_file,
};

/// How terminals show the line end that they received.
const SHOWN_ENDS: [&str; 10] =
    ["<CR>", "<LF>", "[CR]", "[LF]", "<0D>", "<0A>", "\\r", "\\n", "^M", "^J"];

#[derive(Clone, Copy, PartialEq)]
pub enum Likelihood {
    No,
    Likely,
    Certain,
}

pub struct Terminal {
    syntax: Syntax,
    line_end: &'static [u8],
    /// A frame has been seen, so this is no log in hex.
    is_confirmed: bool,
    /// The line on which the last frame ended, with its time.
    current: (u64, Option<f64>),
}

/// Where a piece of text is, and where what is found in it goes.
struct Context<'a, 's> {
    line: &'a Line<'a>,
    encoding: &'static Encoding,
    heading: &'a mut Prefix,
    log: &'a mut Log<'s>,
}

impl Terminal {
    pub fn of(protocol: &Protocol) -> Option<Self> {
        let (Medium::Text { line_end }, Clues::Text(syntax)) = (protocol.medium, protocol.clues)
        else {
            return None;
        };
        Some(Self { syntax, line_end, is_confirmed: false, current: (0, None) })
    }

    /// Whether the line is this protocol's traffic in hex. Until that is certain, a title or the end
    /// of a frame that only looks like hex must not decide how the rest is read.
    pub fn is_hex(&self, text: &str) -> Likelihood {
        if self.is_confirmed {
            return Likelihood::No;
        }
        let bytes = bytes_of(text);
        let spelled = text_file::decode(&bytes).0;
        let is_certain = match (self.syntax, self.frame_start(text)) {
            _ if text.starts_with("00000000: ") => true,
            (Syntax::Free, _) => bytes.len() > 2 && spelled.starts_with(['$', '!', '?', '*', '#']),
            _ if self.frame_start(&spelled).is_some() => true,
            (_, None) => spelled.starts_with(['@', ':']) && !spelled.contains(char::is_control),
            (_, Some(_)) => false,
        };
        let is_spaced =
            text.trim().contains([' ', ',']) && (bytes.len() > 3 || resembles_traffic(text));
        match (is_certain, self.syntax, self.frame_start(text)) {
            (true, ..) => Likelihood::Certain,
            (_, Syntax::Free, _) | (.., Some(_)) => Likelihood::No,
            _ if is_spaced || bytes.len() > 5 && self.syntax != Syntax::Hex => Likelihood::Likely,
            _ => Likelihood::No,
        }
    }

    pub fn line(
        &mut self,
        line: &Line<'_>,
        text: &str,
        encoding: &'static Encoding,
        heading: &mut Prefix,
        log: &mut Log<'_>,
    ) {
        let mut context = Context { line, encoding, heading, log };
        let rest = self.whole_frames(text, &mut context);
        if !self.is_comment(rest, line) {
            self.piece(rest, &mut context);
        }
    }

    /// A frame that needs no line end must not wait for one.
    pub fn begun(&mut self, line: &Line<'_>, heading: &mut Prefix, log: &mut Log<'_>) -> usize {
        let (text, encoding) = text_file::decode(line.bytes);
        if line.bytes.len() > lines::LONGEST {
            let is_hex = self.is_hex(text.get(..60).unwrap_or_default()) != Likelihood::No;
            if self.syntax == Syntax::Free || is_hex {
                return 0;
            }
            // So long a line is raw traffic.
            log.data(Chunk { data: line.bytes, line: Some(line.number), ..Chunk::default() });
            return line.bytes.len();
        }
        // The start of a byte string or a dump's text column can show a frame as well.
        let before = &text[..self.frame_start(&text).unwrap_or_default()];
        let may_be_hex = before.contains(['\'', '"']) || before.contains("40");
        if may_be_hex && !self.is_confirmed && !before.contains(char::is_control) {
            let (_, rest) = Prefix::split_labelled(before);
            if !rest.is_empty() {
                return 0;
            }
        }
        let rest = self.whole_frames(&text, &mut Context { line, encoding, heading, log });
        line.bytes.len() - encoding.encode(rest).0.len()
    }

    /// Passes on each frame that ends by itself, with what is in front of it. Returns the rest.
    fn whole_frames<'t>(&mut self, mut text: &'t str, context: &mut Context<'_, '_>) -> &'t str {
        while let Some(len) = self.frame_end(text).filter(|_| !self.is_comment(text, context.line))
        {
            self.piece(&text[..len], context);
            text = &text[len..];
        }
        text
    }

    fn frame_start(&self, text: &str) -> Option<usize> {
        let is_start = |&at: &usize| match (self.syntax, &text.as_bytes()[at..]) {
            (Syntax::Hex, [b':', digits @ ..]) => {
                // Not the end of a time such as 10:00:0103.
                digits.iter().take(6).filter(|digit| digit.is_ascii_hexdigit()).count() == 6
            }
            (Syntax::Checksummed, [b'@', b'@' | b'0'..=b'9', ..]) => true,
            (Syntax::Telegram, [b'@', b'0'..=b'9' | b'-' | b'E' | b'U' | b'B', ..]) => true,
            _ => false,
        };
        text.match_indices(['@', ':']).map(|(at, _)| at).find(is_start)
    }

    fn frame_end(&self, text: &str) -> Option<usize> {
        let start = self.frame_start(text).filter(|_| self.syntax == Syntax::Checksummed)?;
        let mut ends = text[start..].match_indices(';').map(|(at, _)| start + at + ";FF".len());
        ends.find(|&end| text.get(end - 2..end).is_some_and(is_hex))
    }

    /// Noise can start with a comment's mark too, and must not take the frames after it along.
    fn is_comment(&self, text: &str, line: &Line<'_>) -> bool {
        let text = text.trim_start_matches('\u{FEFF}');
        if !lines::is_comment(text) {
            return false;
        }
        let Some(start) = self.frame_start(text) else {
            return self.syntax != Syntax::Checksummed
                || !is_hex(text.trim().trim_start_matches(';'));
        };
        let (before, is_whole_line) = (&text[..start], self.current.0 != line.number);
        let is_clean = !before.contains(|c: char| c.is_control() && c != '\t');
        let is_bare = before.trim_start_matches(['#', '/']).is_empty();
        is_clean && (before.contains([' ', '\t']) || is_whole_line && is_bare)
    }

    fn piece(&mut self, text: &str, context: &mut Context<'_, '_>) {
        let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\x1A');
        let text = without_shown_end(text.trim_end());
        if text.trim_start().is_empty() {
            return;
        }
        if self.syntax == Syntax::Free {
            let (prefix, rest) = Prefix::split(text);
            let is_bracketed = prefix.time.is_some() && text.starts_with(['[', '(']);
            let has_prefix = (prefix.is_certain || is_bracketed) && !rest.is_empty();
            let (prefix, text) =
                if has_prefix { (prefix, rest) } else { (Prefix::default(), text) };
            self.is_confirmed |= text.trim_start().starts_with(['$', '!', '?', '*']);
            return self.send(text, prefix, context);
        }
        let Some(start) = self.frame_start(text) else { return self.frameless(text, context) };
        let (before, mut frame) = text.split_at(start);
        if self.syntax != Syntax::Checksummed {
            frame = without_shown_end(lines::before_comment(frame));
        }
        // Some words must follow a mark for it to count as one.
        let padded = format!("{before}@");
        let (prefix, rest) = Prefix::split_labelled(&padded);
        let rest = &before[start + 1 - rest.len().max(1)..];
        let is_frame = match self.syntax {
            Syntax::Checksummed => frame.contains(';'),
            _ => !frame.contains(' '),
        };
        if !context.log.has_started() && !is_frame && is_title(rest) {
            return context.log.title(context.line.number, text, "it holds no frame");
        }
        self.is_confirmed = true;
        let is_count =
            rest.ends_with([' ', '\t']) && is_decimal(rest.trim_end().trim_end_matches(':'));
        let (prefix, noise) = match (rest.is_empty() || is_count, prefix.is_certain) {
            (true, _) => (prefix, ""),
            (false, true) => (prefix, rest),
            (false, false) => (Prefix::default(), before),
        };
        self.send(&text[start - noise.len()..start + frame.len()], prefix, context);
    }

    fn frameless(&mut self, text: &str, context: &mut Context<'_, '_>) {
        let number = context.line.number;
        let (prefix, rest) = Prefix::split(text);
        let is_rule = text.len() > 1 && text.chars().all(|c| "-=_*~ ".contains(c));
        if rest.is_empty() && prefix.is_certain || is_rule {
            *context.heading = prefix;
            return;
        }
        let is_end_of_frame = self.syntax == Syntax::Hex && is_hex(text) && text.len() != 8;
        if !context.log.has_started() && (rest.is_empty() || is_title(text) && !is_end_of_frame) {
            return context.log.title(number, text, "it holds no frame");
        }
        if is_prose(text) && is_title(text) && prefix.from.is_none() {
            return context.log.unreadable(number, text, "it holds no frame");
        }
        let (prefix, text) =
            if prefix.is_certain { (prefix, rest) } else { (Prefix::default(), text) };
        self.send(text, prefix, context);
        // It may be a request that lost its start.
        if text.bytes().filter(u8::is_ascii_alphanumeric).count() > 2 {
            context.log.send(Event::Gap(None));
        }
    }

    fn send(&mut self, text: &str, prefix: Prefix, context: &mut Context<'_, '_>) {
        let Context { line, encoding, heading, log } = context;
        if prefix.from.is_some() {
            **heading = Prefix::default();
        }
        let earlier = self.current.1.filter(|_| self.current.0 == line.number);
        let (from, time) = (prefix.from.or(heading.from), prefix.time.or(earlier).or(heading.time));
        self.current = (line.number, time);
        let mut data = match text.chars().map(u8::try_from).collect() {
            // A file means the same in every encoding.
            Ok(latin1) if self.syntax == Syntax::Free => Cow::Owned(latin1),
            _ if self.syntax == Syntax::Free => text.as_bytes().into(),
            _ => encoding.encode(text).0,
        };
        let place = Chunk { from, time, line: Some(line.number), ..Chunk::default() };
        if line.is_ended || self.syntax == Syntax::Free {
            data.to_mut().extend(self.line_end);
        } else if !self.line_end.is_empty() && !line.follows_bare_return {
            return log.send(Event::Unended(Chunk { data: &data, ..place }, self.line_end));
        }
        log.data(Chunk { data: &data, ..place });
        log.send(Event::Boundary(Channel::default()));
    }
}

fn without_shown_end(mut text: &str) -> &str {
    while let Some(rest) = SHOWN_ENDS.iter().find_map(|end| text.strip_suffix(end)) {
        text = rest;
    }
    text
}

/// Words that a person wrote, unlike noise or the end of a frame.
fn is_title(text: &str) -> bool {
    let text = lines::visible(text);
    let ascii = text.chars().filter(char::is_ascii_alphanumeric).count();
    let is_worded = text.trim().contains(' ')
        || text.contains(|c: char| c.is_ascii_lowercase())
        || text.chars().all(char::is_alphanumeric);
    let is_clean = !text.contains(|c: char| c.is_control() && c != '\t');
    ascii > 1 && is_worded && is_clean
}
