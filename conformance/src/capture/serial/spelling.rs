//! Bytes in hex or decimal, however they are spelled, but the same way throughout the line.

use anyhow::{Result, bail, ensure};

use crate::capture::looks::{is_decimal, is_hex};

const OPENERS: &str = "[<({\"'\\$%|";
const CLOSERS: &str = "]>)}\"',;|\\";
const SEPARATORS: &str = ":-._";

pub struct Group<'a> {
    /// What stands between it and the group before.
    pub gap: &'a str,
    pub digits: &'a str,
    /// It has `0x`, `\x` or `h`, so it is hex whatever its length.
    is_marked: bool,
}

/// The two readings of a line's numbers, of which at least one is possible.
#[derive(Default)]
pub struct Numbers {
    pub hex: Option<Vec<u8>>,
    pub decimal: Option<Vec<u8>>,
    /// Some number has one digit or three.
    pub is_unpadded: bool,
}

impl Numbers {
    /// Bytes that leave no doubt.
    pub fn string(bytes: Vec<u8>) -> Self {
        Self { hex: Some(bytes), ..Self::default() }
    }

    pub fn readings(&self) -> impl Iterator<Item = &[u8]> {
        self.hex.iter().chain(&self.decimal).map(Vec::as_slice)
    }

    pub fn len(&self) -> usize {
        self.readings().next().map_or(0, <[u8]>::len)
    }

    /// What the bytes spell, if they are hex digits themselves.
    pub fn unhexed(&self) -> Option<Self> {
        hex::decode(self.hex.as_ref()?).ok().map(Self::string)
    }
}

/// The groups of hex digits that make up all of `text`.
pub fn groups(text: &str) -> Result<Vec<Group<'_>>> {
    let is_in = |gap: &str, sets: &[&str]| {
        gap.chars().all(|c| c.is_whitespace() || sets.iter().any(|set| set.contains(c)))
    };
    let (mut groups, mut rest) = (Vec::new(), text);
    while let Some(start) = rest.find(char::is_alphanumeric) {
        let (gap, after) = rest.split_at(start);
        let (word, after) =
            after.split_at(after.find(|c: char| !c.is_alphanumeric()).unwrap_or(after.len()));
        let marked = (word.strip_prefix("0x").or(word.strip_prefix("0X")))
            .or(word.strip_prefix('x').filter(|_| gap.ends_with('\\')))
            .or(word.strip_suffix(['h', 'H']));
        let digits = marked.unwrap_or(word);
        let allowed = [OPENERS, CLOSERS, SEPARATORS];
        let is_allowed = is_in(gap, &allowed[..if groups.is_empty() { 1 } else { 3 }]);
        ensure!(is_hex(digits) && is_allowed, "it is not hex");
        groups.push(Group { gap, digits, is_marked: marked.is_some() });
        rest = after;
    }
    ensure!(!groups.is_empty() && is_in(rest, &[CLOSERS]), "it is not hex");
    Ok(groups)
}

/// Whether bytes below 10 lack their zero, as `1 3 0 6B` does.
pub fn is_unpadded(groups: &[Group<'_>]) -> bool {
    groups.iter().any(|group| group.digits.len() == 1 && !group.is_marked)
}

pub fn numbers(groups: &[Group<'_>]) -> Result<Numbers> {
    let (hex, decimal) = (bytes(groups), decimal(groups));
    let hex = if decimal.is_some() { hex.ok() } else { Some(hex?) };
    Ok(Numbers { is_unpadded: is_unpadded(groups) || hex.is_none(), hex, decimal })
}

/// Java prints the bytes above 127 as negative numbers.
fn decimal(groups: &[Group<'_>]) -> Option<Vec<u8>> {
    let is_negative = |group: &Group<'_>| group.gap.ends_with(", -") || group.gap.ends_with(",-");
    let sign = |group: &Group<'_>| group.gap.trim().chars().next();
    let byte = |(index, group): (usize, &Group<'_>)| {
        let is_even = index < 2 || sign(group) == sign(&groups[1]);
        let is_hex =
            group.is_marked || matches!(group.digits.as_bytes(), [b'0', _] | [_, _, _, _, ..]);
        let byte = group.digits.parse::<u8>().ok().filter(|_| is_even && !is_hex)?;
        if is_negative(group) { (byte <= 128).then(|| byte.wrapping_neg()) } else { Some(byte) }
    };
    groups.iter().enumerate().map(byte).collect()
}

/// The groups' bytes, if they are hex.
pub fn bytes(groups: &[Group<'_>]) -> Result<Vec<u8>> {
    // A column of something else gives itself away by being set off or marked differently.
    let solid = |gap| str::chars(gap).filter(|c| !c.is_whitespace());
    let marked = groups.iter().filter(|group| group.is_marked).count();
    let is_even = groups.iter().skip(2).all(|group| solid(group.gap).eq(solid(groups[1].gap)));
    let is_led_by_mark = marked == 1 && groups[0].is_marked && groups[0].digits.len() == 2;
    ensure!(
        marked == groups.len() || is_even && (marked == 0 || is_led_by_mark),
        "its bytes are not all spelled alike"
    );
    if is_unpadded(groups) {
        let is_bare = |group: &Group<'_>| matches!(group.digits.as_bytes(), [_] | [b'1'..=b'f', _]);
        ensure!(groups.iter().all(is_bare), "a byte lacks a digit");
    }
    let mut bytes = Vec::new();
    for Group { digits, .. } in groups {
        match digits.len() {
            1 | 2 => bytes.push(u8::from_str_radix(digits, 16)?),
            len if len % 2 == 0 => bytes.extend(hex::decode(digits)?),
            _ => bail!("it has an odd number of digits in a group"),
        }
    }
    Ok(bytes)
}

/// Splits off the text column of a dump, which is known by agreeing with the bytes before it.
pub fn before_text_column(text: &str) -> Option<&str> {
    const WIDEST: usize = 400;
    if text.len() > WIDEST {
        return None;
    }
    let is_set_off = |&(at, _): &(usize, &str)| {
        let mut after = text[at..].chars();
        !text[..at].ends_with(char::is_whitespace)
            && (after.next() == Some('\t')
                || after.next().is_some_and(|c| c.is_whitespace() || "|>.@;".contains(c)))
    };
    text.match_indices(char::is_whitespace).filter(is_set_off).find_map(|(at, _)| {
        let (hex, column) = (&text[..at], text[at..].trim_start());
        let bytes = bytes(&groups(hex).ok()?).ok()?;
        let framed = [("|", "|"), (">", "<"), ("'", "'"), ("[", "]"), ("|", ""), (";", "")];
        let framed = framed.iter().filter_map(|(open, close)| {
            column.strip_prefix(open).and_then(|inside| inside.strip_suffix(close))
        });
        framed.chain([column]).any(|column| shows(column, &bytes)).then_some(hex)
    })
}

/// Blanks are left out on both sides, since tools add some and editors trim some.
fn shows(column: &str, bytes: &[u8]) -> bool {
    [false, true].into_iter().any(|is_blank_dotted| {
        let mut shown = column.chars().filter(|c| !c.is_whitespace());
        let mut bytes = bytes.iter().filter(|&&byte| byte != b' ' || is_blank_dotted);
        let agrees = |byte: u8, c: char| {
            c == '.' || c == char::from(byte) || !byte.is_ascii_graphic() && !c.is_ascii()
        };
        bytes.all(|&byte| shown.next().is_some_and(|c| agrees(byte, c))) && shown.next().is_none()
    })
}

/// Dates, addresses and words that happen to be good hex.
pub fn is_heading(groups: &[Group<'_>]) -> bool {
    let is_year = |digits: &str| digits.len() == 4 && ("1990".."2100").contains(&digits);
    let is_word = |digits: &str| {
        digits.bytes().all(|byte| byte.is_ascii_alphabetic())
            && digits.len() > 2
            && !digits.bytes().all(|byte| byte.eq_ignore_ascii_case(&b'F'))
    };
    let digits: Vec<_> = groups.iter().take(5).map(|group| group.digits).collect();
    if digits.len() > 4 || groups.iter().any(|group| group.is_marked) {
        return false;
    }
    if !digits.iter().all(|digits| is_decimal(digits)) {
        return is_word(digits[0]);
    }
    match digits[..] {
        [date] | [date, _] if date.len() == 8 => is_year(&date[..4]) && &date[4..6] <= "12",
        [year] | [_, _, year] | [year, _, _] if is_year(year) => true,
        _ => groups.get(1).is_some_and(|second| matches!(second.gap, "." | "-" | ":")),
    }
}
