//! A character array.

use codec_core::writer::Writer;

use crate::{
    Error, ErrorKind,
    layout::{Layout, Parsed},
};

/// Text in `N` bytes, filled up with NULs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Text<const N: usize>(pub [u8; N]);

impl<const N: usize> Text<N> {
    /// Refuses more than `N` characters, and any that is not printable ASCII.
    pub fn new(text: &[u8]) -> Result<Self, Error> {
        crate::error::printable(text, N)?;
        Ok(Self(core::array::from_fn(|index| text.get(index).copied().unwrap_or(0))))
    }

    /// The bytes before the first NUL.
    pub fn get(&self) -> &[u8] {
        self.0.split(|&byte| byte == 0).next().unwrap_or_default()
    }
}

impl<const N: usize> Default for Text<N> {
    fn default() -> Self {
        Self([0; N])
    }
}

impl<const N: usize> Layout for Text<N> {
    const LEN: usize = N;

    fn parse<const BIG: bool>(input: &[u8]) -> Parsed<'_, Self> {
        codec_core::grammar::array::<N, ErrorKind>(input).map(|(rest, bytes)| (rest, Self(bytes)))
    }

    fn write<const BIG: bool>(&self, writer: &mut Writer<'_>) {
        writer.bytes(&self.0);
    }
}

/// As a string of one character a byte, without the NULs at its end, so that no byte is lost.
#[cfg(feature = "serde")]
mod as_string {
    use core::fmt::{self, Write};

    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    use super::Text;

    struct Latin1<'a>(&'a [u8]);

    impl fmt::Display for Latin1<'_> {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            self.0.iter().try_for_each(|&byte| f.write_char(byte.into()))
        }
    }

    impl<const N: usize> Serialize for Text<N> {
        fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
            let mut used = &self.0[..];
            while let [before @ .., 0] = used {
                used = before;
            }
            to.collect_str(&Latin1(used))
        }
    }

    struct Characters<const N: usize>;

    impl<const N: usize> de::Visitor<'_> for Characters<N> {
        type Value = Text<N>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "at most {N} Latin-1 characters")
        }

        fn visit_str<E: de::Error>(self, string: &str) -> Result<Text<N>, E> {
            let mut text = Text::default();
            for (index, character) in string.chars().enumerate() {
                let fitting = text.0.get_mut(index).zip(u8::try_from(character).ok());
                let unfit = || E::invalid_value(de::Unexpected::Str(string), &self);
                let (slot, byte) = fitting.ok_or_else(unfit)?;
                *slot = byte;
            }
            Ok(text)
        }
    }

    impl<'de, const N: usize> Deserialize<'de> for Text<N> {
        fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
            from.deserialize_str(Characters)
        }
    }
}
