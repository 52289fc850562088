//! Requests in words.

use anyhow::{Context, Result, anyhow, bail, ensure};
use codec_uii485::{
    Address, Care, ErrorKind, Request,
    attributes::{SETPOINT, VALVE_OVERRIDE},
    frame::{Packet, Path, Service},
    message::{Calibrations, Entry, Exceptions, Format, Value, ValveOverride},
};

use super::values::{explain, has_instances};
use crate::{
    dissect::{Composed, Words, encoded, integer, is_named},
    record::{hex_text, traffic::Traffic},
};

pub const EXAMPLES: &[&str] = &[
    "--address 0x21 get flow",
    "--address 0x21 set setpoint 50",
    "--address 0x21 get gas-identifier 2",
    "--address 0x21 set valve-override off",
    "--address 0x21 monitor flow",
    "--address 0x21 clear reset az-warning",
    "--address 0x21 read 0x6A 1 0xA9",
];

const PURGE: &str =
    "A setpoint of 122 % or more opens the valve fully; the request for that is `purge`";

pub fn compose(words: &Words<'_>) -> Result<Composed> {
    let address = Address::new(words.address()?)?;
    ensure!(address != Address::HOST, "address 0 is the host's own");
    let data;
    let request = match words.words[..] {
        ["purge"] => Request::purge(),
        ["clear", ref flags @ ..] => {
            Request::clear(Exceptions(bits(Exceptions::KNOWN, |f| f.0, flags)?))
        }
        [verb @ ("get" | "monitor"), name, ref rest @ ..] => {
            let (_, path, rest) = locate(name, rest)?;
            ensure!(rest.is_empty(), "`{verb} {name}` takes no {:?}", rest.join(" "));
            let request =
                if verb == "get" { Request::read_raw(path) } else { Request::monitor_raw(path) };
            request.check().with_context(|| format!("cannot {verb} {name}"))?;
            request
        }
        ["set", name, ref rest @ ..] => {
            let (entry, path, rest) = locate(name, rest)?;
            data = value(entry, rest).with_context(|| format!("cannot set {name}"))?;
            write(words, path, &data).with_context(|| format!("cannot set {name}"))?
        }
        ["read", class, instance, attribute] => {
            Request::read_raw(path([class, instance, attribute])?)
        }
        ["write", class, instance, attribute, ref hex @ ..] => {
            data = hex_text::parse(&hex.join(" "))?;
            write(words, path([class, instance, attribute])?, &data)?
        }
        _ => bail!(
            "a request is `get NAME [INSTANCE]`, `set NAME [INSTANCE] VALUE`, `monitor NAME`, \
             `clear FLAG...`, `purge`, `read CLASS INSTANCE ID` or `write CLASS INSTANCE ID HEX`"
        ),
    };
    let bytes = encoded(Packet::MAX_LEN, |buffer| request.packet(address).encode(buffer))?;
    // Nobody knows what an undocumented attribute holds.
    let care = Entry::at(request.path()).map_or(Some(Care::Factory), Entry::care);
    let care = care.filter(|_| request.service() == Service::Write);
    Ok(Composed::new([Traffic::from_host(bytes)], care))
}

fn path(words: [&str; 3]) -> Result<Path> {
    let [class, instance, attribute] = words.map(integer);
    Ok(Path::new(class?, instance?, attribute?))
}

/// The attribute called `name`, in the instance that the next word gives if it has several.
fn locate<'a>(name: &str, rest: &'a [&str]) -> Result<(&'static Entry, Path, &'a [&'a str])> {
    let is_it =
        |entry: &&Entry| is_named(name, entry.name()) || is_named(name, entry.manual_name());
    let entry = Entry::all().iter().find(is_it);
    let entry = entry
        .ok_or_else(|| anyhow!("no attribute is called {name:?}; see `gaswire list -p uii485`"))?;
    if !has_instances(entry) {
        return Ok((entry, entry.path(), rest));
    }
    let instance = rest.first().and_then(|word| integer(word).ok());
    let Some(instance) = instance.filter(|instance| entry.instances().contains(instance)) else {
        let (first, last) = entry.instances().into_inner();
        bail!("after {name}, give the instance: {first} to {last}")
    };
    Ok((entry, Path { instance, ..entry.path() }, &rest[1..]))
}

fn write<'a>(words: &Words<'_>, path: Path, data: &'a [u8]) -> Result<Request<'a>> {
    let request = match words.allow_calibration {
        true => Request::write_raw_protected(path, data),
        false => Request::write_raw(path, data),
    };
    request.map_err(|error| match (error.kind(), Entry::at(path)) {
        (ErrorKind::Protected, _) => anyhow!("{error}; give --allow-calibration to write it"),
        (ErrorKind::Access, _) => anyhow!("it is read-only"),
        (ErrorKind::Purge, _) => anyhow!("a setpoint is from 0 to 120 %FS. {PURGE}"),
        (_, Some(entry)) => anyhow!(explain(entry, error)),
        (_, None) => error.into(),
    })
}

fn value(entry: &Entry, words: &[&str]) -> Result<Vec<u8>> {
    ensure!(!words.is_empty(), "the value is missing");
    let text = words.join(" ");
    let zeros = vec![0; entry.format().size()];
    let value = match (entry.format(), entry.decode(&zeros)) {
        (Format::Text(_), _) => Value::Text(&text),
        (_, Ok(Value::Exceptions(_))) => {
            Value::Integer(bits(Exceptions::KNOWN, |f| f.0, words)?.into())
        }
        (_, Ok(Value::Calibrations(_))) => {
            Value::Integer(bits(Calibrations::KNOWN, |f| f.0.into(), words)?.into())
        }
        _ if !entry.choices().is_empty() => Value::Integer(choice(entry, &text)?.into()),
        _ => Value::Number(number(entry, &text)?),
    };
    let mut data = zeros;
    let len = entry.encode(value, &mut data).map_err(|error| match entry.range() {
        // The codec's error would give the count on the wire, which nobody typed.
        None if error.kind() == ErrorKind::Range => {
            anyhow!("{text} does not fit its {}", entry.format())
        }
        _ => anyhow!(explain(entry, error)),
    })?;
    data.truncate(len);
    Ok(data)
}

fn number(entry: &Entry, text: &str) -> Result<f64> {
    ensure!(entry.path() != SETPOINT.path() || text != "purge", PURGE);
    let percent = text.strip_suffix('%').filter(|_| entry.unit() == "%FS");
    let digits = percent.or(text.strip_suffix(entry.unit())).unwrap_or(text).trim();
    let whole = || integer::<u32>(digits).map(f64::from);
    digits.parse().or_else(|_| whole()).map_err(|_| anyhow!("{text:?} is not a number"))
}

fn choice(entry: &Entry, word: &str) -> Result<u8> {
    // What can open the valve fully must be spelt out.
    let may_be_number =
        |number: u8| entry.path() != VALVE_OVERRIDE.path() || number < ValveOverride::Purge as u8;
    let is_it = |&&(number, name): &&(u8, &str)| {
        is_named(word, name) || may_be_number(number) && word == number.to_string()
    };
    let names: Vec<_> = entry.choices().iter().map(|choice| choice.1).collect();
    let found = entry.choices().iter().find(is_it);
    found.map(|choice| choice.0).ok_or_else(|| anyhow!("give one of {}", names.join(", ")))
}

/// Flags by name, as `bit-N` or as a number, or `all` or `none`.
fn bits<F>(known: &[(F, &str)], mask: fn(&F) -> u32, words: &[&str]) -> Result<u32> {
    let names: Vec<_> = known.iter().map(|flag| flag.1).collect();
    let hint = || anyhow!("give a number, all, none, or some of {}", names.join(", "));
    ensure!(!words.is_empty(), hint());
    let flags = words.iter().flat_map(|word| word.split(',')).filter(|word| !word.is_empty());
    flags.into_iter().try_fold(0, |bits, word| {
        let mut chosen = known.iter().filter(|flag| word == "all" || is_named(word, flag.1));
        let more = match chosen.next() {
            Some(first) => chosen.fold(mask(&first.0), |bits, flag| bits | mask(&flag.0)),
            None if word == "none" => 0,
            None => match word.strip_prefix("bit-") {
                Some(bit) => bit.parse().ok().and_then(|bit| 1_u32.checked_shl(bit)),
                None => integer(word).ok(),
            }
            .ok_or_else(hint)?,
        };
        Ok(bits | more)
    })
}
