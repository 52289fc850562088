//! Sends each CAN frame to the node and the connection that it belongs to.

use codec_core::Direction;
use codec_devicenet::{
    Choice, Error, Mac, Response,
    frame::{
        DuplicateMac, Explicit, Fragment, Frame, Header, Id, Part, Payload, Position, Role,
        Tolerances, Ucmm,
    },
    message::BodyFormat,
};

use super::{
    Fragments, abandon, describe,
    explicit::{Connection, Server},
    node::Node,
    report,
};
use crate::{
    dissect::{Chunk, Device, Dissector, Sink},
    record::{Fields, Kind, Record, Spare},
    slcan::{ERROR, EXTENDED, REMOTE},
};

const ALLOWED: Tolerances = Tolerances::SINGLE_FRAGMENT;
/// The most connections, and unanswered requests for one, that are followed for each server.
const MOST_OPENED: usize = 8;

pub struct Bus {
    stations: Vec<Station>,
    has_keys: bool,
    spare: Spare,
}

/// A MAC ID, with the connections of which it is the server.
struct Station {
    server: Server,
    predefined: Connection,
    /// Polls, then their responses.
    io: [Fragments; 2],
    /// The Open requests that wait for its answer, each with the header that this will have.
    opening: Vec<(Header, Ucmm)>,
    opened: Vec<Opened>,
}

/// A connection that was opened through the UCMM.
struct Opened {
    client: Mac,
    instance: u16,
    requests: Id,
    responses: Id,
    connection: Connection,
}

impl Bus {
    pub fn new(devices: &[Device]) -> Self {
        let station = |mac| {
            let named = |address| devices.iter().rfind(|device| device.address == address);
            let device = named(Some(mac)).or_else(|| named(None)).map(|device| &*device.name);
            Station {
                server: Server { node: Node::new(device), allocated: Choice::NONE },
                predefined: Connection::new(device.map(|_| BodyFormat::CLASS_8_INSTANCE_8)),
                io: [None, None],
                opening: Vec::new(),
                opened: Vec::new(),
            }
        };
        Self { stations: (0..64).map(station).collect(), has_keys: true, spare: Spare::default() }
    }

    fn station(&mut self, mac: Mac) -> &mut Station {
        &mut self.stations[usize::from(mac.get())]
    }

    fn describe(&mut self, can_id: u16, data: &[u8], record: &mut Record) -> Result<(), Error> {
        let id = Id::new(can_id).inspect_err(|_| _ = record.frame.set("id", can_id))?;
        let role = id.role();
        describe::identifier_keys(id, record);
        record.from = role.direction().or(record.from);
        let Some(mac) = id.mac() else {
            describe::group_4(Frame::decode(can_id, data)?.payload, record);
            return Ok(());
        };
        record.node = Some(mac.get().into());
        // On an opened connection, an identifier is either a free one or the server's own.
        if role == Role::Unassigned || !self.station(mac).opened.is_empty() {
            if let Some(result) = self.on_opened(id, mac, data, record) {
                self.follow_move(mac);
                return result;
            }
        }
        let station = self.station(mac);
        let (frame, _) =
            Frame::decode_with(can_id, data, ALLOWED).inspect_err(|_| station.lose(role))?;
        match frame.payload {
            Payload::Explicit(explicit) if id.group() == 3 => {
                return self.ucmm_other(mac, explicit, record);
            }
            Payload::Explicit(explicit) => {
                station.explicit(role, explicit, record)?;
                self.follow_move(mac);
            }
            Payload::Ucmm(header, ucmm) => self.ucmm(mac, header, ucmm, record),
            Payload::Notice(header, notice) => {
                describe::header_keys(header, record);
                describe::raw_body(&data[1..], record);
                describe::notice(notice, record);
            }
            Payload::DuplicateMac(check) => station.duplicate_mac(check, record),
            _ => station.data(role, data, record)?,
        }
        Ok(())
    }

    /// A node that takes another address keeps its settings.
    fn follow_move(&mut self, from: Mac) {
        if let Some((to, node)) = self.station(from).server.node.take_move() {
            self.station(to).server.node = *node;
        }
    }

    /// Describes the frame if it is on a connection that was seen to be opened.
    fn on_opened(
        &mut self,
        id: Id,
        own: Mac,
        data: &[u8],
        record: &mut Record,
    ) -> Option<Result<(), Error>> {
        let named = Mac::new(data.first()? & 0x3F).ok()?;
        // Outside group 2, a request has the client in its identifier and the server in its header.
        let asks = if id.group() == 2 { (own, named) } else { (named, own) };
        let find = |(server, client): (Mac, Mac), from| {
            let is_it = |opened: &Opened| {
                let its_id =
                    if from == Direction::Host { opened.requests } else { opened.responses };
                (its_id, opened.client) == (id, client)
            };
            let index = self.stations[usize::from(server.get())].opened.iter().position(is_it)?;
            Some((server, index, from))
        };
        let (mac, index, from) =
            find(asks, Direction::Host).or_else(|| find((own, named), Direction::Device))?;
        (record.from, record.node) = (Some(from), Some(mac.get().into()));
        let Station { server, opened, .. } = self.station(mac);
        let Opened { client, connection, .. } = &mut opened[index];
        Some(match Explicit::decode_with(data, ALLOWED) {
            Ok(Explicit { header, part }) => {
                describe::header_keys(header, record);
                let header = Header { mac: *client, ..header };
                connection.follow(server, from, Explicit { header, part }, record)
            }
            Err(error) => {
                connection.forget();
                Err(error)
            }
        })
    }

    fn ucmm(&mut self, sender: Mac, header: Header, ucmm: Ucmm, record: &mut Record) {
        describe::header_keys(header, record);
        let body = record.data()[1..].to_vec();
        describe::raw_body(&body, record);
        let is_request = record.from == Some(Direction::Host);
        let (client, server) = if is_request { (sender, header.mac) } else { (header.mac, sender) };
        record.node = Some(server.get().into());
        describe::ucmm(ucmm, client, record);

        let (station, key) = (self.station(server), Header { mac: client, ..header });
        let asked = station.opening.iter().position(|(known, _)| *known == key);
        match (ucmm, asked.map(|index| station.opening.remove(index).1)) {
            (Ucmm::Open { .. }, _) => push_bounded(&mut station.opening, (key, ucmm)),
            (Ucmm::Opened { format, instance, .. }, Some(open)) => {
                let Some((requests, responses)) = open.connection(&ucmm, client, server) else {
                    return;
                };
                if is_fixed(requests) || is_fixed(responses) {
                    return record.warn("the connection names an identifier that is not free");
                }
                station.opened.retain(|old| {
                    old.instance != instance
                        && (old.client != client
                            || old.requests != requests && old.responses != responses)
                });
                let connection = Connection::new(Some(format));
                let opened = Opened { client, instance, requests, responses, connection };
                push_bounded(&mut station.opened, opened);
            }
            (Ucmm::Opened { .. }, None) => {
                record.note("its request was not seen, so the connection is not followed");
            }
            (Ucmm::Close { instance }, _) => station.opened.retain(|old| old.instance != instance),
            (Ucmm::Closed, _) => {}
        }
    }

    /// A refusal, or a service that the UCMM does not have.
    fn ucmm_other(
        &mut self,
        sender: Mac,
        Explicit { header, part }: Explicit<'_>,
        record: &mut Record,
    ) -> Result<(), Error> {
        describe::header_keys(header, record);
        let Part::Whole(body) = part else { return Ok(()) };
        if record.from == Some(Direction::Host) {
            record.node = Some(header.mac.get().into());
            describe::raw_request(body, record);
            record.warn("the UCMM has no such service");
            return Ok(());
        }
        self.station(sender).opening.retain(|(known, _)| *known != header);
        let response = Response::decode(body).map_err(|error| error.within(1))?;
        describe::response_keys(&response, None, record);
        describe::raw_response(&response, record);
        Ok(())
    }
}

impl Station {
    fn explicit(
        &mut self,
        role: Role,
        explicit: Explicit<'_>,
        record: &mut Record,
    ) -> Result<(), Error> {
        let Self { server, predefined, opened, .. } = self;
        describe::header_keys(explicit.header, record);
        match role {
            Role::UnconnectedRequest => {
                // The predefined set is about to take these identifiers back.
                opened.retain(|opened| opened.requests.group() != 2);
                predefined.unconnected(server, explicit, record)
            }
            Role::ExplicitRequest => predefined.follow(server, Direction::Host, explicit, record),
            _ => predefined.follow(server, Direction::Device, explicit, record),
        }
    }

    fn duplicate_mac(&mut self, check: DuplicateMac, record: &mut Record) {
        describe::duplicate_mac(check, record);
        self.server.node.announced(check.identity.vendor, check.identity.serial);
        if !check.response {
            self.forget();
        }
    }

    fn data(&mut self, role: Role, data: &[u8], record: &mut Record) -> Result<(), Error> {
        let allocated = self.server.allocated;
        let is_periodic =
            allocated.contains(Choice::CHANGE_OF_STATE) || allocated.contains(Choice::CYCLIC);
        let is_polled = allocated.contains(Choice::POLL) || !is_periodic;
        match role {
            Role::Poll if is_polled => return self.poll(Direction::Host, data, record),
            Role::PollResponse if is_polled => return self.poll(Direction::Device, data, record),
            _ => describe::other_io(role, data, record),
        }
        Ok(())
    }

    fn poll(&mut self, from: Direction, data: &[u8], record: &mut Record) -> Result<(), Error> {
        let (node, [polls, responses]) = (&mut self.server.node, &mut self.io);
        let (own, other, summary, unfinished) = match from {
            Direction::Host => (polls, responses, "poll", "part of a poll"),
            Direction::Device => (responses, polls, "poll response", "part of a poll response"),
        };
        // Once the other side has spoken, a later fragment belongs to a later message.
        abandon(other, record);
        record.summary = summary.into();
        if data.is_empty() || node.io_size(from).is_none_or(|size| size <= Frame::MAX_LEN) {
            abandon(own, record);
            record.frame.set_hex("data", data);
            node.io(from, data, record);
            return Ok(());
        }
        let fragment = Fragment::decode(data).inspect_err(|_| *own = None)?;
        if fragment.position == Position::First {
            abandon(own, record);
        }
        let held = own.get_or_insert_default();
        if report(&fragment, held.io(&fragment), record) {
            node.io(from, held.message().unwrap_or_default(), record);
        } else {
            record.summary = unfinished.into();
        }
        Ok(())
    }

    /// A frame was damaged, so what follows it cannot be joined to what went before.
    fn lose(&mut self, role: Role) {
        match role {
            Role::ExplicitRequest | Role::ExplicitResponse | Role::UnconnectedRequest => {
                self.predefined.forget();
            }
            _ => self.io = [None, None],
        }
    }

    fn forget(&mut self) {
        self.predefined.forget();
        self.io = [None, None];
        self.opening.clear();
        self.opened.iter_mut().for_each(|opened| opened.connection.forget());
    }
}

impl Dissector for Bus {
    fn feed(&mut self, chunk: &Chunk<'_>, sink: Sink<'_>) {
        let mut record = self.spare.record(chunk.data);
        record.from = chunk.from;
        (record.frame, record.message) = match self.has_keys {
            true => (Fields::with_capacity(9), Fields::default()),
            false => (Fields::UNWANTED, Fields::UNWANTED),
        };
        match chunk.can_id.map(u16::try_from) {
            Some(Ok(can_id @ ..0x800)) => {
                if let Err(error) = self.describe(can_id, chunk.data, &mut record) {
                    record.message = Fields::default();
                    record.summary = "".into();
                    record.reject(error);
                }
            }
            _ => skip(chunk.can_id, &mut record),
        }
        sink(&mut record);
        self.spare.keep(&mut record);
    }

    #[cfg(feature = "capture")]
    fn omit_keys(&mut self) {
        self.has_keys = false;
    }

    #[cfg(feature = "capture")]
    fn gap(&mut self, _: Sink<'_>) {
        self.stations.iter_mut().for_each(Station::forget);
    }
}

fn skip(can_id: Option<u32>, record: &mut Record) {
    record.kind = Kind::Skipped;
    let Some(can_id) = can_id else { return record.note("it has no CAN identifier") };
    record.frame.set("id", can_id & !(EXTENDED | REMOTE | ERROR));
    record.note(match can_id {
        _ if can_id & ERROR != 0 => "a CAN error frame",
        _ if can_id & REMOTE != 0 => "a remote frame, which DeviceNet does not use",
        _ => "an extended frame, which DeviceNet does not use",
    });
}

/// Whether the identifier keeps its role whatever connections there are.
fn is_fixed(id: Id) -> bool {
    matches!(
        id.role(),
        Role::UnconnectedRequest | Role::DuplicateMac | Role::UcmmRequest | Role::UcmmResponse
    )
}

fn push_bounded<T>(list: &mut Vec<T>, item: T) {
    if list.len() == MOST_OPENED {
        list.remove(0);
    }
    list.push(item);
}
