//! The words of `gaswire encode -p mks-gauge`.

use anyhow::{Result, anyhow};
use codec_core::{Care, Decimal};
use codec_mks_ascii::gauge::{
    Request, Value,
    frame::{self, Action, Frame},
    message::{Entry, Format},
};

use super::values::objection;
use crate::{
    dissect::{Composed, Words, encoded, is_named},
    protocols::g_series::words::request_of,
};

pub const EXAMPLES: &[&str] = &[
    "--address 253 get pressure",
    "--address 253 set unit mbar",
    "--address 253 set relay-1-setpoint 0.001",
    "--address 253 get PR1",
];

/// A name is held to the catalogue. Letters and their data go out as typed, since each model has
/// commands of its own.
pub fn compose(words: &Words<'_>) -> Result<Composed> {
    let (address, action, word, data) = request_of(words)?;
    let named = Entry::all().iter().find(|entry| is_named(word, entry.name()));
    let function = named.map(Entry::function).unwrap_or(word);
    let data = named.and_then(|entry| spelt(entry, &data)).unwrap_or(data);
    let typed =
        frame::Request { address, function: function.as_bytes(), action, data: data.as_bytes() };
    let request = Request::decode(&typed).map_err(|error| match Request::read(function) {
        Ok(_) => error.into(),
        Err(_) => anyhow!("no command is called {word:?}; see `gaswire list -p mks-gauge`"),
    })?;
    let bytes = encoded(Frame::MAX_LEN, |buffer| Frame::Request(typed).encode(buffer))?;
    let care = care(function, &data).filter(|_| action == Action::Set);
    let composed = Composed::one(bytes, care);
    let objection = Entry::by_function(function)
        .and_then(|entry| Some(objection(entry, entry.check(&request).err()?)));
    match (objection, named) {
        // No gauge that we know has a function of five letters, so it is likely a slip for a name.
        (None, None) if word.len() > 4 && word.bytes().all(|byte| byte.is_ascii_lowercase()) => {
            Ok(composed.warning(format!("no command is called {word:?}, so it is sent as typed")))
        }
        (None, _) => Ok(composed),
        (Some(objection), Some(_)) => Err(anyhow!(objection)),
        (Some(objection), None) => Ok(composed.warning(format!("in the 900 series, {objection}"))),
    }
}

fn care(function: &str, data: &str) -> Option<Care> {
    // A controller puts its channel after the letters, as in `VAC1`.
    let letters = function.trim_end_matches(|last: char| last.is_ascii_digit());
    let entry = Entry::by_function(letters)?;
    // Whatever else `FD` is told may put factory defaults back.
    let is_lock = ["LOCK", "UNLOCK"].iter().any(|word| word.eq_ignore_ascii_case(data));
    if entry.function() == "FD" && !is_lock { Some(Care::Factory) } else { entry.care() }
}

/// A value in the manuals' form: `mbar` as `MBAR`, `0.001` as `1.00E-3`, and address 7 as `007`.
fn spelt(entry: &Entry, data: &str) -> Option<String> {
    match (entry.format(), Value::parse(data)) {
        (Format::Word(words), _) => {
            words.iter().find(|word| is_named(data, word)).map(ToString::to_string)
        }
        (Format::Count(..), _) if entry.function() == "AD" && !data.is_empty() => {
            Some(format!("{data:0>3}"))
        }
        (Format::Pressure, Value::Number(number)) => {
            let mut scales = (0..=2).filter_map(|more| number.scale().checked_add(more));
            let padded = scales.find_map(|scale| {
                let units = number.to_scaled(scale).filter(|units| units.unsigned_abs() >= 100)?;
                Some(Decimal::new(units, scale))
            });
            let number =
                padded.unwrap_or(if number == 0.into() { Decimal::new(0, 2) } else { number });
            let request = Request::write(entry.function(), Value::Number(number)).ok()?;
            String::from_utf8(request.data().into()).ok()
        }
        _ => None,
    }
}
