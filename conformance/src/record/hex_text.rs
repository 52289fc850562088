//! Bytes as records spell them: upper-case hex pairs with spaces between.

use serde::{Deserialize, Deserializer, Serializer, de::Error};

pub const DIGITS: &[u8; 16] = b"0123456789ABCDEF";

#[inline]
pub fn pair(byte: u8) -> [u8; 2] {
    [DIGITS[usize::from(byte >> 4)], DIGITS[usize::from(byte & 0xF)]]
}

pub fn format(bytes: &[u8]) -> String {
    let mut out = String::with_capacity(bytes.len() * 3);
    for (index, &byte) in bytes.iter().enumerate() {
        if index > 0 {
            out.push(' ');
        }
        out.extend(pair(byte).map(char::from));
    }
    out
}

/// Reads either case, with or without the spaces.
pub fn parse(text: &str) -> anyhow::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for word in text.split_whitespace() {
        bytes.extend(
            hex::decode(word).map_err(|error| anyhow::anyhow!("{word:?} is not hex: {error}"))?,
        );
    }
    Ok(bytes)
}

pub fn serialize<S: Serializer>(bytes: &Option<Vec<u8>>, to: S) -> Result<S::Ok, S::Error> {
    to.serialize_str(&format(bytes.as_deref().unwrap_or_default()))
}

pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Vec<u8>>, D::Error> {
    let text = Option::<String>::deserialize(from)?;
    text.map(|text| parse(&text).map_err(D::Error::custom)).transpose()
}
