//! The words of `gaswire encode -p devicenet`.

mod slips;

use anyhow::{Context as _, Result, anyhow, bail, ensure};
use codec_core::{Care, Direction};
use codec_devicenet::{
    Mac, Path, Request,
    frame::{Explicit, Fragment, Frame, Header, Id, Part, Payload},
    message::{BodyFormat, Connection, Service},
    profile::{Access, Entry, Format, Profile, Settings, common::Class},
};

use super::{
    LONGEST_MESSAGE, MAKES,
    limits::{allowed, objection},
    make::Make,
    named,
    parse::{poll_bytes, value_bytes},
};
use crate::{
    dissect::{Composed, Words, encoded, integer, is_named},
    record::{hex_text, traffic::Traffic},
};

pub const EXAMPLES: &[&str] = &[
    "--address 5 allocate explicit,poll",
    "--address 5 from 0 get vendor",
    "--address 5 set expected-packet-rate@poll 1000",
    "--address 5 --device alta start",
    "--address 5 --device alta set setpoint 50",
    "--address 5 --device alta set setpoint 100 sccm real",
    "--address 5 --device alta get gas-symbol@2",
    "--address 5 --device alta poll override-setpoint-int normal 50",
    "--address 5 --device dma set pressure-unit Torr",
    "--address 5 --device dma --allow-calibration fine-zero",
    "--address 5 get 0x31/1/6",
];

/// That of the manuals' examples.
const MASTER: u8 = 1;

pub fn compose(words: &Words<'_>) -> Result<Composed> {
    let slave = Mac::new(words.address()?)?;
    let make @ Make { profile, factory, .. } = named(words.device).unwrap_or(&Make::UNKNOWN);
    let mut warning = None;
    let (list, master) = match words.words[..] {
        ["from", master, ref list @ ..] => (list, integer(master)?),
        ["set", target, ref text @ .., "from", master] if runs_on(profile, target, text) => {
            let advice =
                format!("`from {master}` is sent as text; to name the master, put it first");
            warning = integer::<u8>(master).is_ok().then_some(advice);
            (&words.words[..], MASTER)
        }
        [ref list @ .., "from", master] => (list, integer(master)?),
        ref list => (list, MASTER),
    };
    if let ["poll", values @ ..] = list {
        return Ok(Composed::new(poll_frames(slave, &poll(profile, factory, values)?)?, None));
    }
    let master = Mac::new(master)?;
    ensure!(master != slave, "the master is {master} too; begin with `from MAC` to name another");

    let (request, slip) = request(make, list, master)?;
    // Without a device, a path is taken for whatever any make keeps there.
    let candidates = MAKES.iter().map(|make| make.profile);
    let care = candidates
        .filter(|candidate| words.device.is_none_or(|name| name == candidate.name()))
        .find_map(|candidate| candidate.find(&request)?.care())
        .filter(|_| request.service != Service::GET_ATTRIBUTE_SINGLE);
    words.permit(care)?;
    let is_factory_reset = (request.service, request.path.class, &request.data[..])
        == (Service::RESET, Class::IDENTITY.0, &[1]);
    let frames = request_frames(slave, master, &request.borrowed())?;
    Ok(Composed::new(frames, care.or(is_factory_reset.then_some(Care::Factory)))
        .warning(warning)
        .warning(slip))
}

/// The explicit request for a node with its factory settings, and why it may not be what was meant.
pub fn request(
    make: &Make,
    list: &[&str],
    master: Mac,
) -> Result<(Request<Vec<u8>>, Option<String>)> {
    let Make { profile, factory, .. } = make;
    let master_word = master.to_string();
    let (service, target, values) = match list {
        ["get", target] => (Some(Service::GET_ATTRIBUTE_SINGLE), *target, &[][..]),
        ["set", target, values @ ..] => (Some(Service::SET_ATTRIBUTE_SINGLE), *target, values),
        ["get" | "set", ..] | [] => bail!("say `get NAME` or `set NAME VALUE`"),
        ["allocate", choice] => (None, "allocate", &[*choice, &master_word][..]),
        [target, values @ ..] => (None, *target, values),
    };
    Ok(match service.filter(|_| target.contains('/')) {
        Some(service) => {
            let request = by_number(service, target, values)?;
            let slip = slips::in_path(profile, target, request.path);
            (request, slip)
        }
        None => {
            let row = row(profile, without_instance(target))?;
            let slip = slips::in_value(profile, row, values)?;
            (by_name(profile, factory, service, target, values)?, slip)
        }
    })
}

/// Whether `target` takes a text that may go on after `text`. One in quotes has ended.
fn runs_on(profile: &Profile, target: &str, text: &[&str]) -> bool {
    let is_quoted = matches!(text, [only] if only.contains(' '));
    let row = row(profile, without_instance(target));
    !is_quoted && row.is_ok_and(|row| matches!(row.format(), Format::ShortString))
}

pub fn without_instance(target: &str) -> &str {
    target.split_once('@').map_or(target, |(name, _)| name)
}

/// `CLASS/INSTANCE/ATTRIBUTE`, with data in hex.
fn by_number(service: Service, target: &str, hex: &[&str]) -> Result<Request<Vec<u8>>> {
    let [class, instance, attribute] = target.split('/').collect::<Vec<_>>()[..] else {
        bail!("{target:?} is not CLASS/INSTANCE/ATTRIBUTE")
    };
    let (class, instance) = (integer(class)?, integer(instance)?);
    let path = Path::attribute(class, instance, integer(attribute)?);
    Ok(Request { service, path, data: hex_text::parse(&hex.join(" "))? })
}

/// `NAME` or `NAME@INSTANCE`, with a value in words. A service has no verb before it.
fn by_name(
    profile: &Profile,
    factory: &Settings,
    verb: Option<Service>,
    target: &str,
    values: &[&str],
) -> Result<Request<Vec<u8>>> {
    let (name, instance) = target.split_once('@').map_or((target, None), |(n, i)| (n, Some(i)));
    let row = row(profile, name)?;
    let name = row.name();
    let is_get = verb == Some(Service::GET_ATTRIBUTE_SINGLE);
    let service = match (verb, row.service(), row.access()) {
        (None, Some(service), _) => service,
        (_, Some(service), Access::Read) if is_get => service,
        (Some(_), Some(_), _) => bail!("{name} is a service: leave out `get` or `set`"),
        (None, None, _) => bail!("{name} is an attribute: say `get {name}` or `set {name} VALUE`"),
        (_, _, Access::Read) if !is_get => bail!("{name} is read-only"),
        (Some(verb), None, _) => verb,
    };
    let path = Path { instance: self::instance(row, instance)?, ..row.path() };
    if is_get || row.access() == Access::Read || row.is_optional() && values.is_empty() {
        ensure!(values.is_empty(), "{name} takes no value");
        return Ok(Request { service, path, data: Vec::new() });
    }
    let number = assembly_number(profile, row, values);
    let values = number.as_deref().map_or(values.to_vec(), |number| vec![number]);
    let (data, settings) = value_bytes(row, &values, factory)?;
    if row.analog().is_some() {
        check_unit(profile, Class(path.class), &settings)?;
    }
    row.check(&data, &settings).map_err(|error| anyhow!(objection(row, error)))?;
    Ok(Request { service, path, data })
}

/// A path may be given as the name of its assembly.
fn assembly_number(profile: &Profile, path: &Entry, values: &[&str]) -> Option<String> {
    let (Format::Path, [name]) = (path.format(), values) else { return None };
    let Format::Assembly(assembly) = row(profile, name).ok()?.format() else { return None };
    Some(assembly.instance().to_string())
}

pub fn row(profile: &Profile, name: &str) -> Result<&'static Entry> {
    let find = |profile: &Profile| profile.entries().find(|row| is_named(name, row.name()));
    find(profile).ok_or_else(|| match MAKES.iter().find(|other| find(other.profile).is_some()) {
        Some(other) => anyhow!("{name} needs --device {}", other.profile.name()),
        None => {
            anyhow!("nothing is called {name:?}; see `gaswire list -p devicenet --device NAME`")
        }
    })
}

fn instance(row: &Entry, word: Option<&str>) -> Result<u16> {
    let (name, instances) = (row.name(), row.instances());
    let is_connection = row.path().class == Class::CONNECTION.0;
    let connection =
        |word| Connection::KNOWN.iter().find(|it| is_connection && it.name() == Some(word));
    let instance = match word {
        None if instances.len() == 1 => *instances.start(),
        None if is_connection => bail!("say which connection: {name}@explicit or {name}@poll"),
        None => bail!("say which gas table, as in {name}@1"),
        Some(word) => connection(word).map_or_else(|| integer(word), |it| Ok(it.0))?,
    };
    ensure!(instances.contains(&instance), "{name} has no instance {instance}");
    Ok(instance)
}

/// `[ASSEMBLY] VALUES`, or nothing for an empty poll.
fn poll(profile: &Profile, factory: &Settings, words: &[&str]) -> Result<Vec<u8>> {
    let Some((first, rest)) = words.split_first() else { return Ok(Vec::new()) };
    let (assembly, values) = match row(profile, first).map(Entry::format) {
        Ok(Format::Assembly(assembly)) => (Some(assembly), rest),
        _ => (profile.factory_assembly(Direction::Host), words),
    };
    let assembly = assembly.filter(|assembly| assembly.direction() == Direction::Host);
    let assembly =
        assembly.context("only the ALTA's output assemblies take values; see --device")?;
    let (data, settings) = poll_bytes(assembly, values, factory)?;
    check_unit(profile, Class::CONTROLLER, &settings)?;
    Ok(data)
}

/// A unit is not sent with its value, so the device could not refuse one that it does not have.
fn check_unit(profile: &Profile, class: Class, settings: &Settings) -> Result<()> {
    let Some(row) = profile.find(&Request::get(class.0, 1, 4)) else { return Ok(()) };
    let unit = settings.of(class).unit();
    let is_possible = row.check(&unit.0.to_le_bytes(), settings).is_ok();
    ensure!(is_possible, "{} cannot be {unit}, only {}", row.name(), allowed(row));
    Ok(())
}

/// What a master sends for a request in the format 8/8: one frame, or its fragments.
pub fn request_frames(slave: Mac, master: Mac, request: &Request<&[u8]>) -> Result<Vec<Traffic>> {
    let port = if request.is_allocation() { Id::unconnected_request } else { Id::explicit_request };
    let format = BodyFormat::CLASS_8_INSTANCE_8;
    let body = encoded(LONGEST_MESSAGE, |buffer| request.encode(format, buffer))?;
    let header = Header { xid: false, mac: master };
    let frame = |part| from_host(port(slave), Payload::Explicit(Explicit { header, part }));
    Part::split(&body).map(frame).collect()
}

/// What a master sends for a poll: one frame, or its fragments.
pub fn poll_frames(slave: Mac, data: &[u8]) -> Result<Vec<Traffic>> {
    let frame = |data: &[u8]| from_host(Id::poll(slave), Payload::Data(data));
    if data.len() <= Frame::MAX_LEN {
        return Ok(vec![frame(data)?]);
    }
    let fragments = Fragment::split(data);
    fragments.map(|piece| frame(&encoded(Frame::MAX_LEN, |buffer| piece.encode(buffer))?)).collect()
}

fn from_host(id: Id, payload: Payload<'_>) -> Result<Traffic> {
    let bytes = encoded(Frame::MAX_LEN, |buffer| Frame { id, payload }.encode(buffer))?;
    Ok(Traffic { from: Some(Direction::Host), can_id: Some(id.get().into()), bytes })
}
