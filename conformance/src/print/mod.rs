//! Records and catalogues as people read them.

mod table;
mod text;

pub use table::Table;
pub use text::TextPrinter;

/// Appends `text` with everything escaped that a terminal could act on or that hides other text.
pub fn push_printable(out: &mut String, text: &str) {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return out.push_str(text);
    }
    for character in text.chars() {
        match character {
            '\0'..='\x1F' | '\x7F'..='\u{A0}' | '\u{AD}' => {
                let byte = u8::try_from(character).unwrap_or_default();
                out.extend(byte.escape_ascii().map(char::from));
            }
            '\u{200B}'..='\u{200F}'
            | '\u{2028}'..='\u{202E}'
            | '\u{2060}'..='\u{2069}'
            | '\u{FEFF}'..='\u{FFFF}' => {
                out.extend(character.escape_unicode());
            }
            _ => out.push(character),
        }
    }
}

pub fn printable(text: &str) -> String {
    let mut out = String::new();
    push_printable(&mut out, text);
    out
}
