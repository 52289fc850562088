//! A line from words.

use anyhow::{Result, anyhow, bail};
use codec_mf1::{
    Decimal,
    object::{Level, Object, Parameter, Type, Value},
};
use codec_mks_ascii::setup::{Request, frame::Frame};

use super::image::{decimal, fixed};
use crate::{
    dissect::{Composed, Words, choice, encoded, integer, is_named},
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
    Ok(composed.warning(match request {
        Request::Read(_) => danger_of_reading(parameter),
        Request::Write(_, Value::Number(steps)) => doubt(parameter, &value, steps),
        _ => None,
    }))
}

/// A file holds steps where `decode` shows a decimal, so a whole number may have been meant as either.
fn doubt(parameter: &Parameter, text: &str, sent: Decimal) -> Option<String> {
    let (typed, places) = (text.parse().ok().filter(|&typed| typed != 0)?, parameter.places());
    parameter.check(Value::Number(Decimal::new(typed, 0))).ok().filter(|_| places > 0)?;
    let (step, meaning) = (Decimal::new(1, places), Decimal::new(sent.to_scaled(0)?, places));
    Some(format!(
        "{} counts steps of {step}, and {sent} of them are sent, which is {meaning}. \
         Write `{text}.0` or `{text} steps` to say which is meant",
        parameter.name()
    ))
}

/// A value as `decode` shows it: steps as a decimal, and a code by its number or name.
fn value_of<'a>(parameter: &Parameter, text: &'a str) -> Result<Value<'a>> {
    let places = parameter.places();
    match text.strip_suffix(" steps") {
        _ if places == 0 => {}
        Some(count) => return Ok(Value::Number(integer::<i32>(count)?.into())),
        None if parameter.data_type() == Type::Fixed => {
            let hint = |error| match text.parse::<i32>() {
                Ok(_) => anyhow!("{error:#}; for a count, write `{text} steps`"),
                Err(_) => error,
            };
            return Ok(Value::Number(fixed(text).map_err(hint)?.0.into()));
        }
        None if text.contains('.') => {
            let steps = decimal(text)?.to_scaled(places);
            let steps = steps.ok_or_else(|| anyhow!("{text} is not a whole number of tenths"))?;
            return Ok(Value::Number(Decimal::new(steps, 0)));
        }
        None => {}
    }
    let code = (0..).zip(parameter.choices()).find(|(_, name)| is_named(text, name));
    Ok(match code {
        Some((code, _)) => Value::Number(Decimal::new(code, 0)),
        None => parameter.parse(text.as_bytes()).unwrap_or(Value::Text(text.as_bytes())),
    })
}
