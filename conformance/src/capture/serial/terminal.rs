//! A text protocol as a terminal logs it, or as it comes from the port.
//!
//! Only what is surely no traffic is taken away: line ends, prefixes, comments and chatter.

use std::borrow::Cow;

use encoding_rs::Encoding;

use super::{hex_log::bytes_of, judge::NO_TRAFFIC, wire::Wire};
use crate::{
    capture::{
        Channel, Event,
        lines::{self, Line},
        looks::{has_word, is_decimal, is_hex, is_printable, resembles_traffic},
        prefix::Prefix,
    },
    dissect::{Chunk, Medium},
    protocols::{
        Protocol,
        entry::{Clues, Syntax},
    },
    text_file,
};

/// How terminals show the end of what they sent or received. The last is SSCOM's, in GBK.
const SHOWN_ENDS: [&str; 12] =
    ["<CR>", "<LF>", "[CR]", "[LF]", "<0D>", "<0A>", "\\r", "\\n", "^M", "^J", "□", "¡õ"];

#[derive(Clone, Copy, PartialEq)]
enum Likelihood {
    No,
    Likely,
    Certain,
}

pub struct Terminal {
    syntax: Syntax,
    line_end: &'static [u8],
    /// A frame has been seen, so this is no log in hex.
    is_confirmed: bool,
    /// A line was surely hex, so a frame in a later one may be a dump's text column.
    is_in_hex: bool,
    /// The line on which the last frame ended, with its time.
    current: (u64, Option<f64>),
}

/// Where a piece of text is, and where what is found in it goes.
struct Context<'a, 's> {
    line: &'a Line<'a>,
    encoding: &'static Encoding,
    wire: &'a mut Wire<'s>,
}

impl Terminal {
    pub fn of(protocol: &Protocol) -> Option<Self> {
        let (Medium::Text { line_end }, Clues::Text(syntax)) = (protocol.medium, protocol.clues)
        else {
            return None;
        };
        Some(Self { syntax, line_end, is_confirmed: false, is_in_hex: false, current: (0, None) })
    }

    /// Whether the line is for this reader, and not for that of hex.
    pub fn takes(&mut self, text: &str) -> bool {
        if self.is_in_hex {
            return self.frame_start(Prefix::split_labelled(text).1) == Some(0);
        }
        let likelihood = self.is_hex(text);
        self.is_in_hex = likelihood == Likelihood::Certain && !self.is_confirmed;
        likelihood == Likelihood::No
    }

    pub fn has_frame(&self, text: &str) -> bool {
        self.frame_start(text).is_some()
    }

    /// Whether the line is this protocol's traffic in hex. Until that is certain, a title or the end
    /// of a frame that only looks like hex must not decide how the rest is read.
    fn is_hex(&self, text: &str) -> Likelihood {
        if self.is_confirmed && (self.syntax == Syntax::Free || !text.contains("b'")) {
            return Likelihood::No;
        }
        let numbers = bytes_of(text).unwrap_or_default();
        let spells_frame = |bytes: &[u8]| {
            let spelled = text_file::decode(bytes).0;
            match (self.syntax, self.frame_start(text)) {
                (Syntax::Free, _) => {
                    bytes.len() > 2 && spelled.starts_with(['$', '!', '?', '*', '#'])
                }
                _ if self.has_frame(&spelled) => true,
                (_, None) => spelled.starts_with(['@', ':']) && !spelled.contains(char::is_control),
                (_, Some(_)) => false,
            }
        };
        let decimal = numbers.decimal.iter().filter(|bytes| bytes.len() > 2);
        let is_certain = text.starts_with("00000000: ")
            || numbers.hex.iter().chain(decimal).any(|bytes| spells_frame(bytes));
        let is_spaced =
            text.trim().contains([' ', ',']) && (numbers.len() > 3 || resembles_traffic(text));
        match (is_certain, self.syntax, self.frame_start(text)) {
            (true, ..) => Likelihood::Certain,
            (_, Syntax::Free, _) | (.., Some(_)) => Likelihood::No,
            _ if is_spaced || numbers.len() > 5 && self.syntax != Syntax::Hex => Likelihood::Likely,
            _ => Likelihood::No,
        }
    }

    pub fn line(
        &mut self,
        line: &Line<'_>,
        text: &str,
        encoding: &'static Encoding,
        wire: &mut Wire<'_>,
    ) {
        let mut context = Context { line, encoding, wire };
        let rest = self.whole_frames(text, &mut context);
        if !self.is_comment(rest, line) {
            self.piece(rest, &mut context);
        }
    }

    /// A frame that needs no line end must not wait for one.
    pub fn begun(&mut self, line: &Line<'_>, wire: &mut Wire<'_>) -> usize {
        if self.is_in_hex {
            return 0;
        }
        let (text, encoding) = text_file::decode(line.bytes);
        if line.bytes.len() > lines::LONGEST {
            let is_hex = self.is_hex(text.get(..60).unwrap_or_default()) != Likelihood::No;
            if self.syntax == Syntax::Free || is_hex {
                return 0;
            }
            // So long a line is raw traffic.
            wire.data(Chunk { data: line.bytes, line: Some(line.number), ..Chunk::default() });
            return line.bytes.len();
        }
        // The start of a byte string or a dump's text column can show a frame as well.
        let before = &text[..self.frame_start(&text).unwrap_or_default()];
        let may_be_hex =
            before.contains(['\'', '"']) || before.contains("40") && !self.is_confirmed;
        if may_be_hex && !before.contains(char::is_control) {
            let (_, rest) = Prefix::split_labelled(before);
            if !rest.is_empty() {
                return 0;
            }
        }
        let rest = self.whole_frames(&text, &mut Context { line, encoding, wire });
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
                let len = digits.iter().take(8).take_while(|it| it.is_ascii_hexdigit()).count();
                // Nor a counter, as in `Tx:000012-`.
                len >= 6 && digits.get(len) != Some(&b'-')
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
        let is_bare = before.trim_start_matches(['#', '/']).is_empty();
        is_printable(before) && (before.contains([' ', '\t']) || is_whole_line && is_bare)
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
        let (before, frame) = text.split_at(start);
        let frame = self.without_trailer(before, frame);
        // Some words must follow a mark for it to count as one.
        let padded = format!("{before}@");
        let (prefix, rest) = Prefix::split_labelled(&padded);
        let rest = &before[start + 1 - rest.len().max(1)..];
        let is_frame = match self.syntax {
            Syntax::Checksummed => frame.contains(';') || frame.starts_with("@@"),
            _ => !frame.contains(' '),
        };
        let is_set_off = rest.ends_with(|c: char| c.is_whitespace() || "'\":=,>[(-".contains(c));
        let is_label = is_set_off && is_printable(rest) && !rest.contains(['@', ';']);
        let (number, wire) = (context.line.number, &mut *context.wire);
        let is_count = is_decimal(rest.trim_end().trim_end_matches(':'));
        let (prefix, noise) = if rest.is_empty() || is_label && is_count {
            (prefix, "")
        } else if is_label && (is_title(rest) || prefix.from.is_some() || rest.len() == 1) {
            (Prefix::gather(before), "")
        } else if prefix.is_certain {
            (prefix, rest)
        } else {
            (Prefix::default(), before)
        };
        // As in `Bench @20 degrees`, `ann@10.0.0.1` and `pid:123456`.
        let is_in_word = rest.ends_with(|c: char| c.is_ascii_lowercase()) && !frame.contains(';');
        let is_prose = is_title(rest) && (!is_frame || is_in_word) && prefix.from.is_none();
        let is_repeat = prefix.has_words && !prefix.ends_in_mark && {
            let bytes = [frame.as_bytes(), self.line_end].concat();
            match prefix.from {
                Some(_) => wire.is_relogged(&bytes, prefix.from, before),
                None => wire.has_shown(&bytes, None),
            }
        };
        if is_prose || is_repeat || prefix.is_doubted {
            self.current.0 = number;
            return wire.chatter(number, text, NO_TRAFFIC);
        }
        self.is_confirmed = true;
        wire.note_wording(prefix.from, before);
        self.send(&text[start - noise.len()..start + frame.len()], prefix, context);
    }

    /// A frame that runs to the end of its line may have a quote, a comment or words after it.
    fn without_trailer<'t>(&self, before: &str, frame: &'t str) -> &'t str {
        if self.syntax == Syntax::Checksummed {
            return frame;
        }
        let quote = before.chars().next_back().filter(|c| matches!(c, '\'' | '"'));
        let frame = quote.and_then(|quote| frame.split(quote).next()).unwrap_or(frame);
        let frame = lines::before_comment(frame);
        let starts_trailer = |&(at, _): &(usize, &str)| {
            let (frame, trailer) = frame.split_at(at);
            let is_ended = without_shown_end(frame).len() < at;
            let is_worded = trailer.starts_with(" (") || self.syntax == Syntax::Hex && at > 8;
            is_ended
                || is_worded
                    && has_word(trailer)
                    && !is_hex(trailer.split_whitespace().next().unwrap_or_default())
        };
        let end = frame.match_indices(' ').take(16).find(starts_trailer);
        without_shown_end(end.map_or(frame, |(at, _)| &frame[..at]))
    }

    fn frameless(&mut self, text: &str, context: &mut Context<'_, '_>) {
        let (number, wire) = (context.line.number, &mut *context.wire);
        let (prefix, rest) = Prefix::split(text);
        let is_end_of_frame = match self.syntax {
            Syntax::Checksummed => {
                text.rsplit_once(';').is_some_and(|(_, sum)| sum.len() == 2 && is_hex(sum))
            }
            _ => self.syntax == Syntax::Hex && is_hex(text) && text.len() != 8,
        };
        let is_trailer = text.starts_with([' ', '\t', '\'', '"', ',', ')', ']'])
            || SHOWN_ENDS.iter().any(|end| text.starts_with(end));
        if self.current.0 == number && is_trailer && is_printable(text) && !is_end_of_frame {
            return;
        }
        if text.len() > 1 && text.chars().all(|c| "-=_*~, ".contains(c)) {
            return wire.head(number, Prefix::default());
        }
        let may_be_data =
            prefix.from.is_some() && !prefix.has_words && !rest.is_empty() && !has_word(rest);
        let is_header =
            |header: &Prefix| header.is_certain && (!may_be_data || header.length.is_some());
        if let Some(header) = Prefix::header(text).filter(is_header).filter(|_| !is_end_of_frame) {
            return wire.head(number, header);
        }
        let is_worded =
            is_title(rest) && has_word(rest) || rest.starts_with('[') && is_printable(rest);
        let is_first = !wire.has_started() && (rest.is_empty() || is_title(text));
        if (is_first || is_worded && !resembles_traffic(rest)) && !is_end_of_frame {
            return wire.chatter(number, text, "it holds no frame");
        }
        if is_worded && !is_end_of_frame {
            return wire.damaged(number, text, "it holds no frame");
        }
        let (prefix, text) =
            if prefix.is_certain { (prefix, rest) } else { (Prefix::default(), text) };
        self.send(text, prefix, context);
        // It may be a request that lost its start.
        if text.bytes().filter(u8::is_ascii_alphanumeric).count() > 2 {
            context.wire.log().send(Event::Gap(None));
        }
    }

    fn send(&mut self, text: &str, mut prefix: Prefix, context: &mut Context<'_, '_>) {
        let Context { line, encoding, wire } = context;
        prefix.time = prefix.time.or(self.current.1.filter(|_| self.current.0 == line.number));
        wire.lose_count();
        let place = wire.place(line.number, &prefix, 0);
        self.current = (line.number, place.time);
        let mut data = match text.chars().map(u8::try_from).collect() {
            // A file means the same in every encoding.
            Ok(latin1) if self.syntax == Syntax::Free => Cow::Owned(latin1),
            _ if self.syntax == Syntax::Free => text.as_bytes().into(),
            _ => encoding.encode(text).0,
        };
        if line.is_ended || self.syntax == Syntax::Free {
            data.to_mut().extend(self.line_end);
        } else if !self.line_end.is_empty() && !line.follows_bare_return {
            return wire.log().send(Event::Unended(Chunk { data: &data, ..place }, self.line_end));
        }
        wire.data(Chunk { data: &data, ..place });
        wire.log().send(Event::Boundary(Channel::default()));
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
    ascii > 1 && is_worded && is_printable(&text)
}
