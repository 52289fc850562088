//! What a line that no reader understands looks like: damaged traffic, or a logger's chatter.

pub fn is_hex(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub fn is_decimal(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// A byte in hex, as `0B` or `0xb`.
pub fn is_byte(word: &str) -> bool {
    let marked = word.strip_prefix("0x").filter(|digits| digits.len() <= 2);
    marked.or(Some(word).filter(|word| word.len() == 2)).is_some_and(is_hex)
}

/// `C:\x86` has no escape.
pub fn is_windows_path(text: &str) -> bool {
    matches!(text.trim_start_matches(['"', '\'', '(']).as_bytes(), [b'A'..=b'Z', b':', b'\\', ..])
}

/// Whether the line has the look of a frame in one of the spellings, if a damaged one.
pub fn resembles_traffic(text: &str) -> bool {
    let words: Vec<_> = text
        .split(|c: char| c.is_whitespace() || ",[]<>".contains(c))
        .filter(|word| !word.is_empty())
        .take(64)
        .collect();
    let bytes = words.iter().filter(|word| is_byte(word)).count();
    let is_short = bytes == 2 && words.iter().all(|word| word.len() <= 2 || is_hex(word));
    let is_mostly_bytes = bytes * 2 >= words.len() && (bytes >= 3 || is_short);
    // One word of the row may be the damaged one. Numbers such as `10 20 30` are no sign of hex.
    let has_row = words.windows(words.len().clamp(1, 5)).any(|row| {
        let is_hex_only =
            |word: &&str| is_byte(word) && (word.starts_with('0') || !is_decimal(word));
        row.iter().filter(|word| is_byte(word)).count() >= 4 && row.iter().any(is_hex_only)
    });
    let is_can = |row: &[&str]| {
        let is_id = is_hex(row[0]) && row[0].len() >= 3 && text.contains("]  ");
        (is_id || row[0] == "d") && row[1].len() == 1 && is_decimal(row[1]) && is_byte(row[2])
    };
    // Among words, a long run of digits is more likely an address or a hash.
    let is_alone = || !has_word(text);
    let is_frame = |word: &&str| {
        let digits = word.bytes().filter(u8::is_ascii_hexdigit).count();
        let is_number = word.bytes().all(|byte| byte.is_ascii_digit() || b".:-()".contains(&byte));
        let parts = word.split([':', '-', '.']).filter(|part| is_byte(part)).count();
        (digits >= 10 && digits + 2 >= word.len() && !is_number || parts > 5) && is_alone()
            || parts > 6
            || !is_windows_path(word)
                && word
                    .split("\\x")
                    .skip(1)
                    .any(|rest| rest.starts_with(|c: char| c.is_ascii_hexdigit()))
            || word.split_once('#').is_some_and(|(id, _)| is_hex(id) && id.len() >= 3)
            || word.strip_prefix('t').is_some_and(|rest| is_hex(rest) && rest.len() >= 4)
    };
    is_mostly_bytes || has_row || words.windows(3).any(is_can) || words.iter().any(is_frame)
}

/// Whether the line has a word of some language, unlike `can0`, `Rx` or `FEED`.
pub fn has_word(text: &str) -> bool {
    let is_word =
        |word: &str| word.len() > 2 && word.chars().all(char::is_alphabetic) && !is_hex(word);
    text.split(|c: char| !c.is_alphanumeric()).any(is_word)
}

pub fn is_printable(text: &str) -> bool {
    !text.contains(|c: char| c.is_control() && c != '\t')
}

pub fn tells_of_loss(text: &str) -> bool {
    const LOSSES: [&str; 8] = [
        "drop",
        "lost",
        "overrun",
        "overflow",
        "truncat",
        "parity error",
        "framing error",
        "frame error",
    ];
    let text = text.to_ascii_lowercase();
    LOSSES.iter().any(|word| text.contains(word)) && !text.contains("connection lost")
}
