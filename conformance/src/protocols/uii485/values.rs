//! The data of a packet as named values with units.

use codec_uii485::{
    Error, ErrorKind, Request,
    frame::{Packet, Path, Service},
    message::{Class, Entry, Format, Value},
};

use super::make::Make;
use crate::record::{Datum, Record};

/// The attribute's name, or its numbers.
pub fn label(make: Make, path: Path) -> String {
    match (make.entry(path, &[]), Class(path.class).name()) {
        (Some(entry), _) if has_instances(entry) => format!("{} {}", entry.name(), path.instance),
        (Some(entry), _) => entry.name().into(),
        (None, class) => {
            let class = class.map_or_else(|| format!("0x{:02X}", path.class), String::from);
            format!("{class}/{}/0x{:02X}", path.instance, path.attribute)
        }
    }
}

pub fn has_instances(entry: &Entry) -> bool {
    entry.instances().len() > 1
}

/// Adds the packet's values, and returns what the summary must say beside them.
pub fn show(make: Make, packet: &Packet<'_>, record: &mut Record) -> String {
    let (path, data) = (packet.path, packet.data);
    let entry = make.entry(path, data);
    let is_reply = packet.address.get() == 0;
    match entry.map(|entry| add_values(entry, packet, record)) {
        Some(Err(error)) if is_reply => record.warn(error.to_string()),
        None if is_reply => record.note("not in the manual"),
        _ => {}
    }
    record.notes.extend(make.difference(path, data).filter(|_| is_reply).map(Into::into));
    match entry {
        _ if record.values.is_empty() => {
            format!(" {} = [{}]", label(make, path), Datum::hex(data))
        }
        Some(entry) if has_instances(entry) => format!(" in instance {}", path.instance),
        _ => String::new(),
    }
}

/// Remarks on a request that a device would refuse, or that a person should notice.
pub fn judge(make: Make, request: &Request<'_>, record: &mut Record) {
    let entry = make.entry(request.path(), &[]);
    match (make.check(request), entry) {
        (Ok(_), _) if request.is_purge() => record.note("purge: the valve opens fully"),
        (Ok(entry), _) if entry.name() == "exceptions" && request.service() == Service::Write => {
            record.note("clears them");
        }
        (Ok(_), _) => {}
        (Err(error), Some(entry)) => record.warn(explain(entry, error)),
        (Err(_), None) => record.note("not in the manual"),
    }
    record.notes.extend(make.difference(request.path(), request.data()).map(Into::into));
}

/// An error about an attribute, with its range in its own unit where that is the cause.
pub fn explain(entry: &Entry, error: Error) -> String {
    let ranges =
        entry.members().iter().filter_map(|it| Some(format!("{} {}", it.name(), range(it)?)));
    match range(entry) {
        None if error.kind() == ErrorKind::Range && !entry.members().is_empty() => {
            format!("out of range: it takes {}", Vec::from_iter(ranges).join(", "))
        }
        Some(range) if error.kind() == ErrorKind::Range => {
            format!("{} is out of its range of {range} {}", entry.name(), entry.unit())
                .trim()
                .into()
        }
        _ => error.to_string(),
    }
}

pub fn range(entry: &Entry) -> Option<String> {
    let show = |value| match value {
        // Cut, not rounded, so that the upper limit shown can itself be written.
        Value::Number(number) => ((number * 100.0).trunc() / 100.0).to_string(),
        other => datum(other).to_string(),
    };
    entry.range().map(|range| match range {
        (least, Value::Real(f32::MAX)) => format!("{} or more", show(least)),
        (least, most) => format!("{} to {}", show(least), show(most)),
    })
}

fn add_values(entry: &Entry, packet: &Packet<'_>, record: &mut Record) -> Result<(), Error> {
    let data = packet.data;
    if let Format::Text(_) = entry.format() {
        // Text that is padded or too long cannot be misread, so it is shown all the same.
        let end = data.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        record.value(entry.name(), Datum::latin1(&data[..end]), "");
        return entry.decode(data).map(drop);
    }
    if let members @ [_, ..] = entry.members() {
        entry.decode(data)?;
        let mut rest = data;
        for member in members {
            let own;
            (own, rest) = rest.split_at(member.format().size());
            if member.name() != "reserved" {
                add_values(member, &Packet { data: own, ..*packet }, record)?;
            }
        }
        return Ok(());
    }
    let size = entry.format().size();
    let is_samples = packet.service == Service::Monitor && data.len() % size == 0;
    let samples =
        if is_samples && !data.is_empty() { data.chunks(size).collect() } else { vec![data] };
    for sample in samples {
        let value = entry.decode(sample)?;
        record.value(entry.name(), datum(value), entry.unit());
        let choice = entry.choices().iter().find(|choice| sample == [choice.0]);
        match (choice, sample) {
            (Some(&(_, name)), _) => record.note(name),
            (_, [major, minor]) if entry.name() == "revision" => {
                record.note(format!("major {major}, minor {minor}"));
            }
            _ => {}
        }
    }
    Ok(())
}

fn datum(value: Value<'_>) -> Datum {
    match value {
        Value::Text(text) => text.to_owned().into(),
        Value::Integer(number) => number.into(),
        Value::Real(number) => number.into(),
        Value::Exceptions(flags) => flag_names(flags.names(), flags.unknown().0),
        Value::Calibrations(flags) => flag_names(flags.names(), flags.unknown().0.into()),
        other => other.to_f64().unwrap_or(f64::NAN).into(),
    }
}

fn flag_names(names: impl Iterator<Item = &'static str>, unknown: u32) -> Datum {
    let bits = (0..u32::BITS).filter(|bit| unknown >> bit & 1 == 1).map(|bit| format!("bit-{bit}"));
    names.map(String::from).chain(bits).collect()
}
