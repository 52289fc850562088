//! A request as a person types it after `gaswire encode`.

use anyhow::{Result, anyhow};
#[cfg(feature = "cli")]
use codec_core::Care;

#[cfg(feature = "cli")]
use crate::record::traffic::Traffic;

#[cfg(feature = "cli")]
#[derive(Debug, Default)]
pub struct Words<'a> {
    pub address: Option<u8>,
    pub device: Option<&'a str>,
    /// What [`Words::permit`] asks for.
    pub allow_calibration: bool,
    /// By convention `get NAME`, `set NAME VALUE...`, or a protocol's own verb.
    pub words: Vec<&'a str>,
}

#[cfg(feature = "cli")]
impl Words<'_> {
    /// There is no default: a request to the wrong instrument moves the wrong valve.
    pub fn address(&self) -> Result<u8> {
        self.address.ok_or_else(|| anyhow!("say which device the request is for with --address"))
    }

    /// Refuses what touches the calibration or factory data, unless the user has allowed that.
    pub fn permit(&self, care: Option<Care>) -> Result<()> {
        match care.filter(|care| care.is_calibration() && !self.allow_calibration) {
            Some(care) => Err(anyhow!("the request {care}, so it needs --allow-calibration")),
            None => Ok(()),
        }
    }
}

/// What words come to.
#[cfg(feature = "cli")]
#[derive(Debug)]
pub struct Composed {
    pub frames: Vec<Traffic>,
    /// What the catalogue says of the request. A family refuses only what `encode` refuses, so a
    /// command that sends the frames must give this to [`Words::permit`] itself.
    pub care: Option<Care>,
    /// What the user should hear before the frames are sent, whatever is allowed.
    pub warnings: Vec<String>,
}

#[cfg(feature = "cli")]
impl Composed {
    pub fn new(frames: impl Into<Vec<Traffic>>, care: Option<Care>) -> Self {
        Self { frames: frames.into(), care, warnings: Vec::new() }
    }

    /// A request of one frame, on a line that has no identifiers.
    pub fn one(bytes: Vec<u8>, care: Option<Care>) -> Self {
        Self::new([Traffic::from_host(bytes)], care)
    }

    pub fn warning(mut self, warning: impl Into<Option<String>>) -> Self {
        self.warnings.extend(warning.into());
        self
    }
}

/// A decimal or `0x` number that fits `T`.
pub fn integer<T: TryFrom<i64>>(word: &str) -> Result<T> {
    let parsed = match word.strip_prefix("0x").or_else(|| word.strip_prefix("0X")) {
        Some(digits) => i64::from_str_radix(digits, 16),
        None => word.parse(),
    };
    let number = parsed.map_err(|_| anyhow!("{word:?} is not a whole number"))?;
    T::try_from(number).map_err(|_| anyhow!("{word} is out of range"))
}

/// Whether `word` is `name`, whatever the case and the separators.
pub fn is_named(word: &str, name: &str) -> bool {
    let letters = |text: &str| text.replace([' ', '-', '_'], "").to_lowercase();
    letters(word) == letters(name)
}

/// The one of `all` that `word` names.
pub fn choice<T: Copy>(word: &str, all: &[T], name: impl Fn(T) -> &'static str) -> Result<T> {
    all.iter().copied().find(|&choice| is_named(word, name(choice))).ok_or_else(|| {
        let names: Vec<_> = all.iter().copied().map(name).collect();
        anyhow!("{word:?} is none of {}", names.join(", "))
    })
}
