//! Follows the turns on a line, to say what each ACK, NAK and ENQ answers.

use std::collections::HashMap;

use codec_core::Direction::{Device, Host};
use codec_uii485::{
    Address, Reply, Request,
    attributes::{FLOW_UNITS, FULL_SCALE_RANGE},
    frame::{Control, Frame, Framing, Packet, Path, Service},
};

use super::{CONTROLS, SERVICES, make::Make, name_of, values};
use crate::{
    dissect::{self, Meaning, Turns},
    record::{Datum, Kind, Record},
};

#[derive(Default)]
pub struct Conversation {
    devices: Vec<dissect::Device>,
    turns: Turns<Turn>,
    /// What each calibration of each device was last heard to measure in.
    flow_units: HashMap<(Address, u8), String>,
}

#[derive(Clone, Copy)]
struct Turn {
    address: Address,
    service: Service,
    path: Path,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Asked,
    Acknowledged,
    Replied,
}

impl Meaning for Conversation {
    type Framing = Framing;

    fn describe(&mut self, frame: Frame<'_>, record: &mut Record) {
        // Both sides send the same control characters, so only a request can be known again.
        let is_request = matches!(frame, Frame::Packet(packet) if packet.address != Address::HOST);
        if self.turns.skip_echo(record, is_request && record.from == Some(Host)) {
            return;
        }
        let packet = match frame {
            Frame::Control(control) => return self.control(control, record),
            Frame::Packet(packet) => packet,
        };
        let Packet { address, service, path, data } = packet;
        let fields = record.frame.set("address", address.get());
        fields.set("service", name_of(SERVICES, service)).set("class", path.class);
        fields.set("instance", path.instance).set("attribute", path.attribute);
        fields.set("data", Datum::hex(data));
        if address == Address::HOST {
            self.reply(&packet, record);
        } else {
            self.request(&packet, record);
        }
        record.from = Some(packet.direction());
    }

    fn interrupt(&mut self, record: &mut Record) {
        // Noise comes a byte at a time. Anything longer was, or may have been, a packet.
        let is_noise = record.kind == Kind::Skipped && record.data().len() == 1;
        // Where a write's verdict is due, noise may be a damaged NAK, and the next ACK the host's.
        let may_be_verdict = !matches!(record.data(), [0x00 | 0xFF])
            && self.turns.asked.is_some_and(|turn| {
                (turn.service, turn.stage) == (Service::Write, Stage::Acknowledged)
            });
        if !is_noise || may_be_verdict {
            self.turns.forget();
        }
    }
}

impl Conversation {
    pub fn new(devices: &[dissect::Device]) -> Self {
        Self { devices: devices.into(), ..Self::default() }
    }

    /// Where the address does not say which device is meant, it is a make that all the named have.
    fn make(&self, address: Option<Address>) -> Make {
        let address = address.filter(|&address| address != Address::BROADCAST).map(Address::get);
        let at = |address| self.devices.iter().rfind(|device| device.address == address);
        let alike = self.devices.first().filter(|first| {
            address.is_none() && self.devices.iter().all(|device| device.name == first.name)
        });
        Make::named(at(address).or(at(None)).or(alike).map(|device| &*device.name))
    }

    fn request(&mut self, packet: &Packet<'_>, record: &mut Record) {
        let Packet { address, service, path, .. } = *packet;
        self.turns.asked = Some(Turn { address, service, path, stage: Stage::Asked });
        record.node = Some(address.get().into());
        let make = self.make(Some(address));
        let subject = match service {
            Service::Write => values::show(make, packet, record),
            Service::Read | Service::Monitor => format!(" {}", values::label(make, path)),
        };
        record.summary =
            format!("{}{subject} at 0x{:02X}", name_of(SERVICES, service), address.get()).into();
        values::judge(make, &Request::from_packet(packet), record);
        // A write may be refused, so the units are only learnt from a reply.
        if service == Service::Write {
            self.flow_units.retain(|&(_, instance), _| {
                FLOW_UNITS.instance(instance).map(|units| units.path()) != Ok(path)
            });
        }
    }

    fn reply(&mut self, packet: &Packet<'_>, record: &mut Record) {
        let make = self.make(self.turns.asked.map(|turn| turn.address));
        let word = if packet.service == Service::Monitor { "samples" } else { "reply" };
        record.summary = format!("{word}{}", values::show(make, packet, record)).into();
        if packet.service == Service::Write {
            record.warn("a write is answered by ACK or NAK, not by a packet");
        }
        let Some(turn) = self.turns.asked.take() else { return };
        if (turn.service, turn.path) != (packet.service, packet.path) {
            let asked = name_of(SERVICES, turn.service);
            return record
                .warn(format!("the request was to {asked} {}", values::label(make, turn.path)));
        }
        self.turns.asked = Some(Turn { stage: Stage::Replied, ..turn });
        record.node = Some(turn.address.get().into());

        let (instance, reply) = (packet.path.instance, Reply::raw(packet.path, packet.data));
        if let Ok(units) = FLOW_UNITS.instance(instance).and_then(|units| reply.value(units)) {
            self.flow_units.insert((turn.address, instance), units.into());
        }
        if FULL_SCALE_RANGE.instance(instance).and_then(|range| reply.value(range)).is_ok() {
            let units = self.flow_units.get(&(turn.address, instance));
            for value in &mut record.values {
                value.unit = units.filter(|units| !units.is_empty()).cloned().map(Into::into);
            }
        }
    }

    fn control(&mut self, control: Control, record: &mut Record) {
        use {Control::*, Service::*, Stage::*};
        let name = name_of(CONTROLS, control);
        record.frame.set("control", name);
        let meaning = self.turns.asked.and_then(|turn| {
            let (from, meaning, stage) = match (control, turn.stage, turn.service) {
                (Ack, Asked, _) => (Device, "request received", Some(Acknowledged)),
                (Ack, Acknowledged, Write) => (Device, "write done", None),
                (Nak, Asked | Acknowledged, _) => (Device, "refused", None),
                (Ack, Replied, Monitor) => (Host, "no more samples", None),
                (Ack, Replied, _) => (Host, "reply received", None),
                (Enq, Replied, Monitor) => (Host, "more samples", Some(Acknowledged)),
                _ => return None,
            };
            record.from.is_none_or(|marked| marked == from).then_some((turn, from, meaning, stage))
        });
        let Some((turn, from, meaning, stage)) = meaning else {
            let sender = match control {
                Ack => None,
                Nak => Some(Device),
                Enq => Some(Host),
            };
            record.from = record.from.or(sender);
            record.summary = name.into();
            return record.note("answers nothing that was seen");
        };
        if (control, turn.stage) == (Nak, Asked) {
            record.tolerate("lone-nak");
        }
        self.turns.asked = stage.map(|stage| Turn { stage, ..turn });
        (record.from, record.node) = (Some(from), Some(turn.address.get().into()));
        record.summary = format!("{name}, {meaning}").into();
    }
}
