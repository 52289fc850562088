//! Short text without a heap.

use core::{fmt, ops::Deref};

const CAPACITY: usize = 31;

/// What an instrument said, in up to 31 ASCII characters. It is used like a `&str`.
///
/// Blanks around it are left out, and `?` stands for what cannot be printed. The manuals allow no
/// longer text; if one comes, it ends in `...`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Text {
    len: u8,
    bytes: [u8; CAPACITY],
}

impl Text {
    /// Keeps a copy of `text`.
    pub fn new(text: impl AsRef<[u8]>) -> Self {
        let text = text.as_ref().trim_ascii();
        let mut kept = Self { len: 0, bytes: [0; CAPACITY] };
        for (place, &byte) in kept.bytes.iter_mut().zip(text) {
            *place = if matches!(byte, b' '..=b'~') { byte } else { b'?' };
            kept.len += 1;
        }
        if text.len() > CAPACITY {
            kept.bytes[CAPACITY - 3..].fill(b'.');
        }
        kept
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        core::str::from_utf8(&self.bytes[..self.len.into()]).unwrap_or_default()
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&**self, f)
    }
}
