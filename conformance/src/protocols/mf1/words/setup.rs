//! A line from words.

use anyhow::{Result, anyhow, bail};
use codec_mf1::{
    Decimal,
    object::{Level, Object, Parameter, Type, Value},
};
use codec_mks_ascii::setup::{Request, frame::Frame};

use super::image::fixed;
use crate::{
    dissect::{Composed, Words, choice, encoded, is_named},
    protocols::mf1::{dictionary::danger_of_reading, dissector::setup::objection},
    record::traffic::Traffic,
};

const USAGE: &str =
    "a request is `get`, `set` or `run`, then OBJECT [INSTANCE] NAME, then for `set` the value";

pub fn compose(words: &Words<'_>) -> Result<Composed> {
    let [verb, object, ref rest @ ..] = words.words[..] else { bail!(USAGE) };
    let object = choice(object, &Object::all().collect::<Vec<_>>(), Object::name)?;
    let (instance, name, value) = match (rest.first().and_then(|word| word.parse().ok()), rest) {
        (Some(instance), [_, name, value @ ..]) => (instance, name, value.join(" ")),
        (None, [name, value @ ..]) if object.instances() == 1 => (1, name, value.join(" ")),
        (None, [_, ..]) => {
            bail!("{} has {} instances: say which", object.name(), object.instances())
        }
        _ => bail!(USAGE),
    };
    let named = object.parameters().filter(|it| (it.level() == Level::Function) == (verb == "run"));
    let parameter = choice(name, &named.collect::<Vec<_>>(), Parameter::name)?;
    let request = match (verb, value.as_str()) {
        ("get", "") => Request::Read(parameter),
        ("run", "") => Request::Run(parameter),
        ("set", text) if !text.is_empty() => Request::Write(parameter, value_of(parameter, text)?),
        _ => bail!(USAGE),
    };
    request
        .check(instance)
        .map_err(|error| anyhow!(objection(&request, error, parameter.is_secret())))?;
    let care = if verb == "get" { parameter.care_to_read() } else { parameter.care() };
    words.permit(care.filter(|_| parameter.lock().is_some()))?;
    let select = (verb == "run").then_some(Request::Select(object));
    let line =
        |request: Request<'_>| encoded(Frame::MAX_LEN, |buffer| request.encode(instance, buffer));
    let lines = select.into_iter().chain([request]).map(|it| line(it).map(Traffic::from_host));
    let composed = Composed::new(lines.collect::<Result<Vec<_>>>()?, care);
    Ok(composed.warning(danger_of_reading(parameter).filter(|_| verb == "get")))
}

/// A value as `decode` shows it: steps of 0.0001 as a decimal, and a code by its number or name.
fn value_of<'a>(parameter: &Parameter, text: &'a str) -> Result<Value<'a>> {
    if parameter.data_type() == Type::Fixed {
        return Ok(Value::Number(fixed(text)?.0.into()));
    }
    let code = (0..).zip(parameter.choices()).find(|(_, name)| is_named(text, name));
    Ok(match code {
        Some((code, _)) => Value::Number(Decimal::new(code, 0)),
        None => parameter.parse(text.as_bytes()).unwrap_or(Value::Text(text.as_bytes())),
    })
}
