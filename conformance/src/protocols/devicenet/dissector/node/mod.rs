//! What the traffic of one node means, given what has been seen of it.

mod fact;
mod knowledge;
mod show;
#[cfg(test)]
mod tests;

use std::{borrow::Cow, fmt::Write};

use codec_core::Direction;
use codec_devicenet::{
    Mac, Path, Request, Response,
    message::{Connection, Service},
    profile::{
        Access, Entry,
        common::{self, Class},
    },
};
use knowledge::Knowledge;

use crate::{
    protocols::devicenet::named,
    record::{Datum, Record},
};

pub struct Node {
    known: Knowledge,
    /// The last request, until it is answered or what is known changes otherwise.
    asked: Option<Asked>,
    /// A request may or may not have been carried out until its answer is seen. Meanwhile `known`
    /// lacks what it would change, and this is what was known before.
    before: Knowledge,
    /// It has just taken this address, and `before` is what it takes along.
    moving_to: Option<Mac>,
}

struct Asked {
    service: Service,
    path: Path,
    row: Option<&'static Entry>,
    raises_doubt: bool,
}

impl Node {
    /// With the name of a device, the node is taken to be one with its factory settings.
    pub fn new(device: Option<&str>) -> Self {
        Self::knowing(named(device).map(Knowledge::shipped).unwrap_or_default())
    }

    fn knowing(known: Knowledge) -> Self {
        Self { known, asked: None, before: Knowledge::default(), moving_to: None }
    }

    /// If its last response confirmed a new address: that, and the node as it will be there.
    #[inline]
    pub fn take_move(&mut self) -> Option<(Mac, Box<Self>)> {
        let address = self.moving_to.take()?;
        self.before.reconnect();
        Some((address, Box::new(Self::knowing(self.before))))
    }

    pub fn request(&mut self, request: &Request<&[u8]>, record: &mut Record) {
        let row = self.row(request);
        let is_read = is_read(request, row);
        let shows_value = row.is_some() && request.service == Service::SET_ATTRIBUTE_SINGLE;
        record.summary = match shows_value {
            true => titled("set", "", request.path, row),
            false => title(request, row),
        };
        match row {
            Some(row) if is_read && !request.data.is_empty() => {
                record.value("data", Datum::hex(request.data), "");
                self.known.object(record, format!("reading {} takes no data", row.name()));
            }
            Some(_) if is_read => {}
            Some(row) => self.known.show_written(row, request.data, record),
            None => self.known.show_unknown(request.data, record),
        }
        let raises_doubt = self.known.is_changed_by(request);
        if raises_doubt {
            self.before = self.known;
            self.known.doubt(request);
        }
        self.asked =
            Some(Asked { service: request.service, path: request.path, row, raises_doubt });
    }

    /// Nothing is learnt unless it `is_sure` that the response is to this request.
    pub fn response(
        &mut self,
        request: &Request<&[u8]>,
        response: &Response<'_>,
        is_sure: bool,
        record: &mut Record,
    ) {
        let asked = self.asked.take();
        let asked = asked.filter(|it| (it.service, it.path) == (request.service, request.path));
        if is_sure && asked.as_ref().is_some_and(|it| it.raises_doubt) {
            self.known = self.before;
        }
        let row = asked.map_or_else(|| self.row(request), |it| it.row);
        let Ok(data) = response.accepted() else {
            record.summary = format!("{} refused", title(request, row)).into();
            return;
        };
        let is_read = is_read(request, row);
        let verb = if is_read && row.is_some() { "" } else { "done" };
        match row {
            // The answer to a set may hold the value that the device has adopted.
            Some(row) if is_read || !data.is_empty() && row.service().is_none() => {
                record.summary = titled(verb, "", request.path, Some(row));
                self.known.show(row, data, record);
            }
            _ => {
                record.summary = verb.into();
                if !data.is_empty() {
                    record.value("data", Datum::hex(data), "");
                }
            }
        }
        if is_sure {
            self.learn(request, data, record);
        }
    }

    fn learn(&mut self, request: &Request<&[u8]>, data: &[u8], record: &mut Record) {
        let was = self.known.quirks();
        if (request.service, request.path) == (Service::SET_ATTRIBUTE_SINGLE, common::MAC.path()) {
            self.before = self.known;
            self.moving_to = match *request.data {
                [address] => Mac::new(address).ok(),
                _ => None,
            };
            record.notes.extend(self.moving_to.map(|to| format!("it moves to MAC {to}").into()));
            return self.known.learn(request, data);
        }
        self.known.learn(request, data);
        if !std::ptr::eq(was.profile, self.known.profile()) {
            record.note(match self.known.make() {
                Some(make) => format!("this is the {} {}", make.maker, make.label),
                None if request.path == common::SERIAL_NUMBER.path() => {
                    format!("so this is another device than the {} before", was.label)
                }
                None => format!("so this is no {}", was.label),
            });
        }
    }

    /// A whole poll command or response.
    pub fn io(&self, from: Direction, data: &[u8], record: &mut Record) {
        self.known.show_poll(from, data, record);
    }

    /// The size of one side's poll data, if that is known.
    pub fn io_size(&self, from: Direction) -> Option<usize> {
        self.known.io_size(from)
    }

    /// The poll connection has been allocated or released.
    pub fn reconnected(&mut self) {
        self.asked = None;
        self.known.reconnect();
    }

    /// The node has named itself in a duplicate MAC check.
    pub fn announced(&mut self, vendor: u16, serial: u32) {
        self.asked = None;
        self.known.meet(vendor, serial);
    }

    fn row(&self, request: &Request<&[u8]>) -> Option<&'static Entry> {
        let profile = self.known.profile();
        profile.find(request).or_else(|| {
            // Other makes have more connections than these two, and all have the same attributes.
            let Path { class, instance, .. } = request.path;
            let path = Path { instance: 1, ..request.path };
            (Class(class) == Class::CONNECTION && instance > 0 && self.known.make().is_none())
                .then(|| profile.find(&Request { path, ..*request }))?
        })
    }
}

fn is_read(request: &Request<&[u8]>, row: Option<&Entry>) -> bool {
    request.service == Service::GET_ATTRIBUTE_SINGLE
        || row.is_some_and(|row| row.service().is_some() && row.access() == Access::Read)
}

/// What a request asks for: `get flow`, `start`, or its numbers.
fn title(request: &Request<&[u8]>, row: Option<&Entry>) -> Cow<'static, str> {
    let verb = request.service.name();
    match row {
        Some(row) if row.service().is_some() => titled("", row.name(), request.path, Some(row)),
        Some(row) => titled(verb.unwrap_or_default(), row.name(), request.path, Some(row)),
        None => {
            let Path { class, instance, attribute } = request.path;
            let mut text = verb.map_or(format!("service 0x{:02X}", request.service.0), Into::into);
            _ = match Class(class).name().filter(|_| class < VENDOR_CLASSES) {
                Some(name) => write!(text, " {name} object {instance}"),
                None => write!(text, " class 0x{class:02X} instance {instance}"),
            };
            if let Some(attribute) = attribute {
                _ = write!(text, " attribute 0x{attribute:02X}");
            }
            text.into()
        }
    }
}

/// From here on, a class means what its vendor says.
const VENDOR_CLASSES: u16 = 0x64;

/// A verb and a name, either of which may be empty, then the instance where there are several.
fn titled(
    verb: &'static str,
    name: &'static str,
    path: Path,
    row: Option<&Entry>,
) -> Cow<'static, str> {
    let one_of_several = row.is_some_and(|row| row.instances().len() > 1);
    if !one_of_several && (verb.is_empty() || name.is_empty()) {
        return if verb.is_empty() { name } else { verb }.into();
    }
    let mut text = String::with_capacity(64);
    text.extend([verb, if verb.is_empty() || name.is_empty() { "" } else { " " }, name]);
    if !one_of_several {
        return text.into();
    }
    if !text.is_empty() {
        text.push_str(if name.is_empty() { " on " } else { " of " });
    }
    let mut digits = itoa::Buffer::new();
    text.extend(match (Class(path.class), Connection(path.instance).name()) {
        (Class::CONNECTION, Some(name)) => [name, " connection"],
        (Class::CONNECTION, None) => ["connection ", digits.format(path.instance)],
        _ => ["gas table ", digits.format(path.instance)],
    });
    text.into()
}
