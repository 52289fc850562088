//! The words and arrows that say who sent a line. The capture is taken to be made at the host.

use codec_core::Direction::{self, Device, Host};

type Table = [(Direction, &'static [&'static str]); 2];

#[rustfmt::skip]
pub const WORDS: Table = [
    (Host, &["tx", "txd", "send", "sent", "sending", "transmit", "transmitted", "transmitting",
             "resend", "resending", "req", "request", "query", "发送"]),
    (Device, &["rx", "rxd", "recv", "recvd", "rcv", "rcvd", "received", "receive", "receiving",
               "rsp", "resp", "response", "reply", "answer", "接收", "收到"]),
];
/// Marks only before a colon or an arrow, or after `from` or `to`.
pub const PARTIES: Table = [
    (Host, &["host", "master", "pc", "client"]),
    (Device, &["device", "slave", "instrument", "server"]),
];
/// These also say what a request asks for, as in `Read holding registers`.
pub const VERBS: Table =
    [(Host, &["write", "writing", "written", "wrote", "out"]), (Device, &["read", "in"])];
/// SSCOM's arrows come first, in UTF-8 and as its GBK reads in Windows-1252.
pub const ARROWS: Table = [
    (Host, &["→◇", "¡ú¡ó", "-->", "==>", "->", "=>", ">>>", ">>", ">", "→"]),
    (Device, &["←◆", "¡û¡ô", "<--", "<==", "<-", "<=", "<<<", "<<", "<", "←"]),
];
/// The calls of a Windows driver, as port monitors show them.
pub const CALLS: Table =
    [(Host, &["IRP_MJ_WRITE"]), (Device, &["IRP_MJ_READ", "Read Request (UP)"])];

/// Words that may stand between a mark and its bytes, and say nothing more.
#[rustfmt::skip]
pub const FILLERS: &[&str] = &[
    "data", "hex", "ascii", "raw", "byte", "bytes", "frame", "packet", "message", "msg", "buf",
    "buffer", "adu", "rtu", "tcp", "udp", "serial", "uart", "port", "from", "to", "on", "seconds",
];
/// Before a mark, these show that the line speaks of traffic and is none.
pub const DOUBTS: &[&str] =
    &["no", "not", "without", "waiting", "awaiting", "expect", "expected", "expecting", "failed"];

/// The marks of one line, from the strongest kind to the weakest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Marks {
    word: Option<Direction>,
    /// Two words disagree, as in `Received request`.
    is_disputed: bool,
    pub party: Option<Direction>,
    pub verb: Option<Direction>,
    pub arrow: Option<Direction>,
}

impl Marks {
    pub fn add_word(&mut self, from: Direction) {
        self.is_disputed |= *self.word.get_or_insert(from) != from;
    }

    pub fn is_strong(&self) -> bool {
        self.word.or(self.party).is_some()
    }

    /// Marks of equal strength that disagree say nothing.
    pub fn sender(&self) -> Option<Direction> {
        match (self.word.or(self.party), self.verb, self.arrow) {
            _ if self.is_disputed => None,
            (None, Some(verb), Some(arrow)) if verb != arrow => None,
            (strong, verb, arrow) => strong.or(verb).or(arrow),
        }
    }
}

pub fn named(table: &Table, word: &str) -> Option<Direction> {
    table.iter().find(|(_, words)| is_one_of(word, words)).map(|(from, _)| *from)
}

/// The mark that `text` starts with, and what follows it.
pub fn leading<'a>(table: &Table, text: &'a str) -> Option<(Direction, &'a str)> {
    table.iter().find_map(|(from, marks)| {
        Some((*from, marks.iter().find_map(|mark| text.strip_prefix(mark))?))
    })
}

pub fn is_one_of(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}
