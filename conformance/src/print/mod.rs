//! Records as people read them.

#[cfg(feature = "cli")]
mod csv;
#[cfg(feature = "cli")]
pub mod json;
#[cfg(feature = "cli")]
mod plot;
#[cfg(feature = "cli")]
mod printer;
mod text;
#[cfg(feature = "cli")]
mod trace;

#[cfg(feature = "cli")]
pub use plot::Plot;
#[cfg(feature = "cli")]
pub use printer::{Format, Printer};
pub use text::TextPrinter;

/// `text` with everything escaped that a terminal could act on or that hides other text.
pub fn printable(text: &str) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return text.into();
    }
    let mut out = String::new();
    for character in text.chars() {
        match u8::try_from(character) {
            _ if !is_unsafe(character) => out.push(character),
            Ok(byte) => out.extend(byte.escape_ascii().map(char::from)),
            Err(_) => out.extend(character.escape_unicode()),
        }
    }
    out
}

fn is_unsafe(character: char) -> bool {
    matches!(
        character,
        '\0'..='\x1F'
            | '\x7F'..='\u{A0}'
            | '\u{AD}'
            | '\u{200B}'..='\u{200F}'
            | '\u{2028}'..='\u{202E}'
            | '\u{2060}'..='\u{2069}'
            | '\u{FEFF}'..='\u{FFFF}'
    )
}
