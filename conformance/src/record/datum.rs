//! A JSON value whose decimals stay exact.

use std::{borrow::Cow, fmt};

use codec_core::Decimal;
use serde::{Deserialize, Serialize, Serializer, ser::Error};
use serde_json::value::RawValue;

use super::{Fields, hex_text};

/// The value of a field.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged, expecting = "expected a number, text, true, false, list or object")]
#[non_exhaustive]
pub enum Datum {
    /// True or false.
    Bool(bool),
    /// A whole number.
    Integer(i64),
    /// A computed number, or one that was read from JSON.
    Float(f64),
    /// A 32-bit float from the wire, shown with no more digits than it has.
    #[serde(skip)]
    Single(f32),
    /// A decimal from the wire, shown with exactly its places.
    #[serde(skip)]
    Decimal(Decimal),
    /// Text, or bytes in hex.
    Text(Cow<'static, str>),
    /// A list.
    List(Vec<Datum>),
    /// An object.
    Fields(Fields),
}

impl Datum {
    /// Bytes as hex text.
    pub fn hex(bytes: &[u8]) -> Self {
        hex_text::format(bytes).into()
    }

    /// Bytes as text, one character each, so that none is lost.
    pub fn latin1(bytes: &[u8]) -> Self {
        bytes.iter().copied().map(char::from).collect::<String>().into()
    }

    /// The number, whichever way it is held.
    pub fn as_f64(&self) -> Option<f64> {
        match self {
            Self::Integer(number) => Some(*number as f64),
            Self::Float(number) => Some(*number),
            Self::Single(number) => number.to_string().parse().ok(),
            Self::Decimal(number) => Some(number.to_f64()),
            _ => None,
        }
    }

    /// The whole number, if it is one that fits.
    pub fn as_integer<T: TryFrom<i64>>(&self) -> Option<T> {
        match self {
            Self::Integer(number) => T::try_from(*number).ok(),
            // Some languages write every number with a point.
            Self::Float(number) => T::try_from(number.to_string().parse().ok()?).ok(),
            _ => None,
        }
    }

    /// The text, if it is text.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }
}

macro_rules! from {
    ($($variant:ident: $($source:ty),+;)*) => {$($(
        impl From<$source> for Datum {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )+)*};
}

from! {
    Bool: bool;
    Integer: u8, u16, u32, i8, i16, i32, i64;
    Float: f64;
    Single: f32;
    Decimal: Decimal;
    Text: &'static str, String, Cow<'static, str>;
    Fields: Fields;
}

impl<T: Into<Datum>> FromIterator<T> for Datum {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl Serialize for Datum {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Bool(value) => value.serialize(to),
            Self::Integer(number) => number.serialize(to),
            Self::Float(number) if number.is_finite() => number.serialize(to),
            Self::Single(number) if number.is_finite() => number.serialize(to),
            // JSON has no NaN, and `null` would hide that the device sent one.
            Self::Float(_) | Self::Single(_) => to.collect_str(self),
            Self::Decimal(number) => {
                RawValue::from_string(json_number(*number)).map_err(S::Error::custom)?.serialize(to)
            }
            Self::Text(text) => text.serialize(to),
            Self::List(items) => items.serialize(to),
            Self::Fields(fields) => fields.serialize(to),
        }
    }
}

/// JSON allows trailing zeros but no leading ones.
fn json_number(number: Decimal) -> String {
    let text = number.to_string();
    let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
    let digits = digits.trim_start_matches('0');
    let zero = if digits.is_empty() || digits.starts_with('.') { "0" } else { "" };
    format!("{sign}{zero}{digits}")
}

/// As people read it: text without quotes, and lists in brackets.
impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::Integer(number) => f.write_str(itoa::Buffer::new().format(*number)),
            Self::Float(number) => number.fmt(f),
            Self::Single(number) => number.fmt(f),
            Self::Decimal(number) => number.fmt(f),
            Self::Text(text) => f.write_str(text),
            Self::List(items) => {
                f.write_str("[")?;
                for (index, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", if index == 0 { "" } else { ", " })?;
                }
                f.write_str("]")
            }
            Self::Fields(fields) => {
                f.write_str("{")?;
                for (index, (key, item)) in fields.iter().enumerate() {
                    write!(f, "{}{key} {item}", if index == 0 { "" } else { ", " })?;
                }
                f.write_str("}")
            }
        }
    }
}
