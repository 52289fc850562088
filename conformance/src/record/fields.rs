//! The keys of a frame or message, in the order of the wire.

use std::{borrow::Cow, fmt};

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Datum, hex_text};

/// A JSON object that keeps its order.
#[derive(Clone, Debug, PartialEq)]
pub struct Fields(Option<Vec<(Cow<'static, str>, Datum)>>);

impl Default for Fields {
    fn default() -> Self {
        Self(Some(Vec::new()))
    }
}

impl Fields {
    /// Stays empty whatever is set, at next to no cost, for output that shows no keys.
    pub(crate) const UNWANTED: Self = Self(None);

    pub(crate) fn with_capacity(keys: usize) -> Self {
        Self(Some(Vec::with_capacity(keys)))
    }

    /// Gives `key` this value.
    #[inline]
    pub fn set(&mut self, key: impl Into<Cow<'static, str>>, value: impl Into<Datum>) -> &mut Self {
        if let Some(entries) = &mut self.0 {
            insert(entries, key.into(), value.into());
        }
        self
    }

    /// Gives `key` these bytes in hex.
    #[inline]
    pub(crate) fn set_hex(&mut self, key: &'static str, bytes: &[u8]) -> &mut Self {
        if self.0.is_some() { self.set(key, Datum::hex(bytes)) } else { self }
    }

    /// The value of `key`.
    pub fn get(&self, key: &str) -> Option<&Datum> {
        self.iter().find_map(|(known, value)| (known == key).then_some(value))
    }

    /// Every key with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Datum)> {
        self.0.iter().flatten().map(|(key, value)| (key.as_ref(), value))
    }

    /// Whether there is no key.
    pub fn is_empty(&self) -> bool {
        self.0.as_ref().is_none_or(Vec::is_empty)
    }

    /// Reads a key with one of the getters below, unless it is absent:
    /// `frame.optional("code", Fields::integer)?`.
    pub(crate) fn optional<'a, T>(
        &'a self,
        key: &str,
        read: impl FnOnce(&'a Self, &str) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(|_| read(self, key)).transpose()
    }

    pub(crate) fn integer<T: TryFrom<i64>>(&self, key: &str) -> Result<T> {
        self.read(key, "a whole number in range", Datum::as_integer)
    }

    pub(crate) fn integers<T: TryFrom<i64>>(&self, key: &str) -> Result<Vec<T>> {
        self.read(key, "a list of whole numbers in range", |value| match value {
            Datum::List(items) => items.iter().map(Datum::as_integer).collect(),
            _ => None,
        })
    }

    pub(crate) fn boolean(&self, key: &str) -> Result<bool> {
        self.read(key, "true or false", |value| match value {
            Datum::Bool(value) => Some(*value),
            _ => None,
        })
    }

    pub(crate) fn text(&self, key: &str) -> Result<&str> {
        self.read(key, "text", Datum::as_text)
    }

    pub(crate) fn hex(&self, key: &str) -> Result<Vec<u8>> {
        hex_text::parse(self.text(key)?).with_context(|| format!("in `{key}`"))
    }

    pub(crate) fn read<'a, T>(
        &'a self,
        key: &str,
        wanted: &str,
        convert: impl FnOnce(&'a Datum) -> Option<T>,
    ) -> Result<T> {
        let value = self.get(key).ok_or_else(|| anyhow!("`{key}` is missing"))?;
        convert(value).ok_or_else(|| anyhow!("`{key}` must be {wanted}, not {value}"))
    }
}

fn insert(entries: &mut Vec<(Cow<'static, str>, Datum)>, key: Cow<'static, str>, value: Datum) {
    match entries.iter_mut().find(|(known, _)| *known == key) {
        Some((_, slot)) => *slot = value,
        None => entries.push((key, value)),
    }
}

impl Serialize for Fields {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.iter())
    }
}

impl<'de> Deserialize<'de> for Fields {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct Object;

        impl<'de> de::Visitor<'de> for Object {
            type Value = Fields;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Fields, A::Error> {
                // Far above any frame's keys; it bounds the search that `set` makes.
                const MOST: usize = 1000;
                let mut fields = Fields::default();
                // `null` is how many languages write a key that does not apply.
                while let Some((key, value)) = map.next_entry::<String, Option<Datum>>()? {
                    if let Some(value) = value {
                        fields.set(key, value);
                    }
                    if fields.0.as_ref().is_some_and(|entries| entries.len() > MOST) {
                        return Err(de::Error::custom(format!("more than {MOST} keys")));
                    }
                }
                Ok(fields)
            }
        }

        from.deserialize_map(Object)
    }
}
