//! What the G-Series protocol and its gauge dialect share: `@`, an address, a body, `;` and two more
//! characters; and the turn-taking around them.

pub mod encode;
pub mod exchange;
pub mod framing;
pub mod parse;

pub const START: u8 = b'@';
pub const END: u8 = b';';
/// The checksum that turns the check off.
pub const UNCHECKED: u8 = 0xFF;
pub const MAX_DATA: usize = 96;

/// The characters of a function's name, which starts with a letter.
#[derive(Clone, Copy)]
pub struct Naming {
    pub longest: usize,
    pub digits: bool,
}

impl Naming {
    /// How many bytes at the front of `text` can be a name.
    #[inline]
    fn span(self, text: &[u8]) -> usize {
        let fits = |&(at, byte): &(usize, &u8)| {
            byte.is_ascii_alphabetic() || self.digits && at > 0 && byte.is_ascii_digit()
        };
        text.iter().take(self.longest).enumerate().take_while(fits).count()
    }

    #[inline]
    pub fn allows(self, name: &[u8]) -> bool {
        !name.is_empty() && self.span(name) == name.len()
    }
}

#[inline]
pub fn is_data(byte: u8) -> bool {
    matches!(byte, b' '..=b'~') && byte != END && byte != START
}

#[inline]
pub fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

/// `bytes` without the `@`s at their front.
#[inline]
pub fn after_starts(mut bytes: &[u8]) -> &[u8] {
    while let [START, rest @ ..] = bytes {
        bytes = rest;
    }
    bytes
}

/// Whether what follows an address is a device's.
pub fn is_status(body: &[u8]) -> bool {
    matches!(body, [b'A', b'C', b'K', ..] | [b'N', b'A', b'K', ..])
}
