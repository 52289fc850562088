//! Conversions between text, floats and the exact numbers of the codecs.

use core::{fmt, str::FromStr};

use crate::{Decimal, writer::Writer};

/// Text is no number, or a number does not survive a conversion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum NumberError {
    /// The text is not a number of the wanted form.
    Syntax,
    /// The number is NaN or infinite, or beyond what the type holds.
    Range,
    /// The number has more digits than a float keeps.
    Inexact,
}

impl fmt::Display for NumberError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Syntax => "the text is not a number",
            Self::Range => "the number is out of range",
            Self::Inexact => "the number has more digits than a float keeps",
        })
    }
}

impl core::error::Error for NumberError {}

/// Reads `12.5` or `1.23E-3`, as [`Decimal::parse_scientific`] does.
impl FromStr for Decimal {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Self, NumberError> {
        let is_float = || text.parse::<f64>().is_ok();
        Self::parse_scientific(text.as_bytes())
            .ok_or_else(|| if is_float() { NumberError::Range } else { NumberError::Syntax })
    }
}

/// The number as Rust prints it: `0.1` is `0.1`. [`Decimal::from_f64`] rounds to fewer places.
impl TryFrom<f64> for Decimal {
    type Error = NumberError;

    fn try_from(value: f64) -> Result<Self, NumberError> {
        through_text(format_args!("{value}"))
            .or_else(|| through_text(format_args!("{value:e}")))
            .ok_or(NumberError::Range)
    }
}

/// Refuses a number that would not come back the same. [`Decimal::to_f64`] rounds it.
impl TryFrom<Decimal> for f64 {
    type Error = NumberError;

    fn try_from(number: Decimal) -> Result<Self, NumberError> {
        through_text(format_args!("{number}"))
            .filter(|&float: &Self| Decimal::try_from(float) == Ok(number))
            .ok_or(NumberError::Inexact)
    }
}

/// Core's printing and parsing of floats round correctly, which arithmetic on them does not.
fn through_text<T: FromStr>(value: fmt::Arguments<'_>) -> Option<T> {
    struct Text<'a>(Writer<'a>);

    impl fmt::Write for Text<'_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0.bytes(text.as_bytes());
            Ok(())
        }
    }

    // Room for the longest `Decimal`: a sign, 19 digits and 128 zeros.
    let mut buffer = [0; 160];
    let mut text = Text(Writer::new(&mut buffer));
    fmt::write(&mut text, value).ok()?;
    core::str::from_utf8(text.0.written()).ok()?.parse().ok()
}

/// Reads a whole number such as an address: `33`, `033` or `0x21`. Not public API.
pub fn whole_number<T: TryFrom<u32>>(text: &str) -> Result<T, NumberError> {
    let hex = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"));
    let (digits, radix) = hex.map_or((text, 10), |digits| (digits, 16));
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(NumberError::Syntax);
    }
    let number = u32::from_str_radix(digits, radix).ok().and_then(|number| number.try_into().ok());
    number.ok_or(NumberError::Range)
}
