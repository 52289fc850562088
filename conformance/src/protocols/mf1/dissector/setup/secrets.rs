//! Tells which lines may hold a password when their names do not say for sure.

use codec_mf1::object::{Object, Parameter, password};

use crate::protocols::mf1::dictionary::nearest;

pub fn is_vault(object: Option<&Object>) -> bool {
    object == Some(password::OBJECT)
}

/// Whether `text` speaks of a password, however it is spelt or spaced.
pub fn are_mentioned(text: &[u8]) -> bool {
    let lower = String::from_utf8_lossy(text).to_lowercase();
    if ["unlock", "passw", "pswd"].iter().any(|stem| lower.contains(stem)) {
        return true;
    }
    let secrets = Object::all().flat_map(Object::parameters).filter(|it| it.is_secret());
    let names: Vec<_> = secrets.map(Parameter::name).chain([password::OBJECT.name()]).collect();
    let mut words = text.split(|byte| !byte.is_ascii_alphabetic()).filter(|word| word.len() > 5);
    words.any(|word| nearest(word, names.iter().copied()).is_some())
}
