//! Requests in words.

mod value;

use anyhow::{Context, Result, anyhow, bail, ensure};
use codec_uii485::{
    Address, Care, ErrorKind, Request,
    frame::{Packet, Path, Service},
    message::{Access, Entry, Exceptions},
};
use value::{bits, value};

use super::{
    make::Make,
    values::{explain, has_instances},
};
use crate::{
    dissect::{Composed, Words, encoded, integer, is_named},
    record::hex_text,
};

pub const EXAMPLES: &[&str] = &[
    "--address 0x21 get flow",
    "--address 0x21 set setpoint 50",
    "--address 0x21 get gas-identifier 2",
    "--address 0x21 set valve-override off",
    "--address 0x21 monitor flow",
    "--address 0x21 clear reset az-warning",
    "--address 0x21 read 0x6A 1 0xA9",
    "--address 0x21 --device brooks-gf set ramp-time 2000",
];

const PURGE: &str =
    "A setpoint of 122 % or more opens the valve fully; the request for that is `purge`";

pub fn compose(words: &Words<'_>) -> Result<Composed> {
    let address = Address::new(words.address()?)?;
    ensure!(address != Address::HOST, "address 0 is the host's own");
    let make = Make::named(words.device);
    let data;
    let request = match words.words[..] {
        [verb @ ("purge" | "clear"), ..] if make == Make::Brooks => {
            bail!("a Brooks GF has no `{verb}`")
        }
        ["purge"] => Request::purge(),
        ["clear", ref flags @ ..] => {
            Request::clear(Exceptions(bits(Exceptions::KNOWN, |f| f.0, flags)?))
        }
        [verb @ ("get" | "monitor"), name, ref rest @ ..] => {
            let (_, path, rest) = locate(make, name, rest)?;
            ensure!(rest.is_empty(), "`{verb} {name}` takes no {:?}", rest.join(" "));
            let request =
                if verb == "get" { Request::read_raw(path) } else { Request::monitor_raw(path) };
            make.check(&request).with_context(|| format!("cannot {verb} {name}"))?;
            request
        }
        ["set", name, ref rest @ ..] => {
            let (entry, path, rest) = locate(make, name, rest)?;
            data = value(entry, name, rest).with_context(|| format!("cannot set {name}"))?;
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
    let care = make.entry(request.path(), request.data()).map_or(Some(Care::Factory), Entry::care);
    let care = care.filter(|_| request.service() == Service::Write);
    Ok(Composed::one(bytes, care).warning(make.difference(request.path(), request.data())))
}

fn path(words: [&str; 3]) -> Result<Path> {
    let [class, instance, attribute] = words.map(integer);
    Ok(Path::new(class?, instance?, attribute?))
}

/// The attribute called `name`, in the instance that the next word gives if it has several.
fn locate<'a>(
    make: Make,
    name: &str,
    rest: &'a [&str],
) -> Result<(&'static Entry, Path, &'a [&'a str])> {
    let is_it =
        |entry: &&Entry| is_named(name, entry.name()) || is_named(name, entry.manual_name());
    let entry = make.entries().iter().find(is_it);
    let entry = entry.ok_or_else(|| match make {
        Make::Brooks => {
            anyhow!("no attribute is called {name:?}; see `gaswire list --device brooks-gf`")
        }
        _ if Make::Brooks.entries().iter().any(|it| is_it(&it)) => {
            anyhow!("{name} needs --device brooks-gf")
        }
        _ => anyhow!("no attribute is called {name:?}; see `gaswire list -p uii485`"),
    })?;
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
    let make = Make::named(words.device);
    let packet = Packet { address: Address::BROADCAST, service: Service::Write, path, data };
    let request = Request::from_packet(&packet);
    match (make.check(&request), make.entry(path, &[])) {
        (Err(error), _) if error.kind() == ErrorKind::Access => bail!("it is read-only"),
        (Err(error), Some(entry)) => bail!(explain(entry, error)),
        _ if request.is_purge() => bail!("a setpoint is from 0 to 120 %FS. {PURGE}"),
        (Ok(entry), _) => words.permit(entry.care().filter(|_| entry.access() != Access::Write))?,
        (Err(_), None) => words.permit(Some(Care::Factory)).context("no manual has this path")?,
    }
    Ok(request)
}
