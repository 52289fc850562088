//! The words of `gaswire encode -p mks-g`.

use anyhow::{Result, anyhow, bail, ensure};
use codec_core::Kind as _;
use codec_mks_ascii::g_series::{
    Address, ErrorKind, Request,
    frame::{Action, Checksum, Frame},
    message::{Entry, Function, Value},
};

use super::limits::objection;
use crate::dissect::{Composed, Words, encoded, is_named};

pub const EXAMPLES: &[&str] = &[
    "--address 1 get flow",
    "--address 1 set setpoint 50",
    "--address 255 set valve-override flow-off",
    "--address 1 get gas-search N2",
    "--address 1 set status-reset",
];

pub fn compose(words: &Words<'_>) -> Result<Composed> {
    let (address, action, name, data) = request_of(words)?;
    let function = function_of(name)?;
    let care = function.care().filter(|_| action == Action::Set);
    words.permit(care)?;
    let entry = Entry::by_function(function);
    let keyword = entry.and_then(|entry| entry.words().iter().find(|word| is_named(&data, word)));
    // A number goes out in the manual's form: `.5` as `0.5`, and a count of `50.0` as `50`.
    let data = match (keyword, entry.map(|entry| entry.value(data.as_bytes()))) {
        (Some(word), _) => word.to_string(),
        (None, Some(Ok(Value::Number(number)))) => {
            let width = if function == Function::ADDRESS { 3 } else { 0 };
            format!("{:0>width$}", number.to_string())
        }
        _ => data.clone(),
    };
    let request = Request::from_text(function, action, data.as_bytes())
        .map_err(|error| entry.map_or(error.into(), |entry| anyhow!(objection(entry, error))))?;
    let frame = request.frame(address, Checksum::Valid);
    let bytes = encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer))?;
    Ok(Composed::one(bytes, care))
}

/// A name or the letters from the catalogue, in any case; or other letters, in upper case.
pub fn function_of(name: &str) -> Result<Function> {
    let is_meant = |entry: &&Entry| {
        is_named(name, entry.name())
            || name.as_bytes().eq_ignore_ascii_case(entry.function().letters())
    };
    let unknown = Function::new(name.as_bytes()).ok().filter(|_| name == name.to_uppercase());
    let function = Entry::all().iter().find(is_meant).map(Entry::function).or(unknown);
    function.ok_or_else(|| anyhow!("no command is called {name:?}; see `gaswire list -p mks-g`"))
}

/// The address, action, name and data of `get NAME [DATA]` or `set NAME [DATA]`.
pub fn request_of<'a>(words: &Words<'a>) -> Result<(Address, Action, &'a str, String)> {
    let (action, name, data) = match words.words[..] {
        ["get", name, ref data @ ..] => (Action::Query, name, data),
        ["set", name, ref data @ ..] => (Action::Set, name, data),
        _ => bail!("a request is `get NAME` or `set NAME VALUE`"),
    };
    let address = Address::new(words.address()?)?;
    let is_lost = address == Address::BROADCAST && action == Action::Query;
    ensure!(!is_lost, ErrorKind::Broadcast.description());
    Ok((address, action, name, data.join(" ")))
}
