//! The keys, words and values of what means the same whichever node sends it.

use codec_devicenet::{
    Choice, Identity, Mac, Path, Request, Response,
    frame::{
        AckStatus, Count, DuplicateMac, Fragment, Header, Id, Notice, Offline, Payload, Position,
        Role, Ucmm,
    },
    message::{Allocation, BodyFormat, Service},
};

use crate::record::{Datum, Record};

pub const POSITIONS: [(Position, &str); 3] =
    [(Position::First, "first"), (Position::Middle, "middle"), (Position::Last, "last")];

pub fn identifier_keys(id: Id, record: &mut Record) {
    record.frame.set("id", id.get()).set("group", id.group()).set("message_id", id.message_id());
    if let Some(mac) = id.mac() {
        record.frame.set("mac", mac.get());
    }
}

pub fn header_keys(header: Header, record: &mut Record) {
    record.frame.set("peer", header.mac.get()).set("xid", u8::from(header.xid));
}

pub fn fragment_keys(fragment: &Fragment<'_>, record: &mut Record) {
    for (_, name) in POSITIONS.into_iter().filter(|row| row.0 == fragment.position) {
        record.frame.set("fragment", name);
    }
    record.frame.set("count", fragment.count.get()).set_hex("data", fragment.data);
}

pub fn ack(count: Count, status: AckStatus, record: &mut Record) {
    record.frame.set("fragment", "ack").set("count", count.get()).set("status", status.0);
    record.summary = match status {
        AckStatus::SUCCESS => "fragment acknowledged".into(),
        _ => format!("fragment refused: {status}").into(),
    };
    if status.name().is_none() {
        record.warn("an acknowledgement has no such status");
    }
}

fn path_keys(path: Path, record: &mut Record) {
    record.message.set("class", path.class).set("instance", path.instance);
    if let Some(attribute) = path.attribute {
        record.message.set("attribute", attribute);
    }
}

pub fn request_keys(request: &Request<&[u8]>, format: BodyFormat, record: &mut Record) {
    record.message.set("service", request.service.0).set("response", false);
    path_keys(request.path, record);
    record.message.set_hex("data", request.data);
    if format != BodyFormat::CLASS_8_INSTANCE_8 {
        record.message.set("format", format.to_string());
    }
}

/// `path` is that of the request, if one was paired with it.
pub fn response_keys(response: &Response<'_>, path: Option<Path>, record: &mut Record) {
    let service = match *response {
        Response::Success { service, .. } => service,
        Response::Error { .. } => Service::ERROR,
    };
    record.message.set("service", service.0).set("response", true);
    path.into_iter().for_each(|path| path_keys(path, record));
    match *response {
        Response::Success { data, .. } => record.message.set_hex("data", data),
        Response::Error { general, additional } => {
            record.message.set("general", general.0).set("additional", additional)
        }
    };
}

/// The keys of a message that has no path, or whose path cannot be read.
pub fn raw_body(body: &[u8], record: &mut Record) {
    if let [code, data @ ..] = body {
        record.message.set("service", code & 0x7F).set("response", code & 0x80 != 0);
        record.message.set_hex("data", data);
    }
}

pub fn raw_request(body: &[u8], record: &mut Record) {
    raw_body(body, record);
    if let [code, data @ ..] = body {
        record.summary = service_name(Service(*code)).into();
        raw_data(data, record);
    }
}

pub fn raw_response(response: &Response<'_>, record: &mut Record) {
    record.summary = match *response {
        Response::Success { service, data } => {
            raw_data(data, record);
            format!("response to {}", service_name(service))
        }
        Response::Error { .. } => "refused".into(),
    }
    .into();
    refusal(response, record);
}

/// Adds the codes of an error response.
pub fn refusal(response: &Response<'_>, record: &mut Record) {
    if let Response::Error { general, additional } = *response {
        record.value("error", general.to_string(), "");
        if additional != Response::NO_ADDITIONAL {
            record.value("additional", additional, "");
        }
    }
}

fn service_name(service: Service) -> String {
    service.name().map_or_else(|| format!("service 0x{:02X}", service.0), String::from)
}

fn raw_data(data: &[u8], record: &mut Record) {
    if !data.is_empty() {
        record.value("data", Datum::hex(data), "");
    }
}

pub fn allocation(request: &Request<&[u8]>, record: &mut Record) {
    let allocates = request.service == Service::ALLOCATE;
    record.summary = if allocates { "allocate" } else { "release" }.into();
    let Ok(Some(allocation)) = Allocation::from_request(request) else {
        raw_data(request.data, record);
        let needed = if allocates { "a choice byte and a MAC ID" } else { "a choice byte" };
        return record.warn(format!("its data must be {needed}"));
    };
    let (Allocation::Allocate(choice, _) | Allocation::Release(choice)) = allocation;
    record.value("connections", choice.names().collect::<Datum>(), "");
    if let Allocation::Allocate(_, master) = allocation {
        record.value("master", master.get(), "");
    }
    let (on_change, cyclic) = (Choice::CHANGE_OF_STATE, Choice::CYCLIC);
    let may_suppress = allocates && (choice.contains(on_change) || choice.contains(cyclic));
    if choice == Choice::NONE
        || choice.unknown() != Choice::NONE
        || allocates && choice.contains(on_change | cyclic)
        || choice.contains(Choice::SUPPRESS_ACKS) && !may_suppress
    {
        record.warn(format!("0x{:02X} is no valid choice of connections", choice.0));
    }
}

pub fn allocation_response(service: Service, response: &Response<'_>, record: &mut Record) {
    match (*response, service) {
        (Response::Error { additional: additional @ 1..=4, .. }, _) => {
            raw_response(response, record);
            record.note(match additional {
                1 => "another master owns the slave",
                2 => "the choice of connections is wrong",
                3 => "the unconnected port has no such service",
                _ => "a resource is lacking",
            });
        }
        (Response::Error { .. }, _) => raw_response(response, record),
        (Response::Success { data: &[format], .. }, Service::ALLOCATE) => {
            record.summary = "allocated".into();
            body_format(BodyFormat::from_byte(format), record);
        }
        (Response::Success { data: [], .. }, Service::RELEASE) => {
            record.summary = "released".into()
        }
        (Response::Success { .. }, _) => {
            raw_response(response, record);
            record.warn("the response has the wrong length");
        }
    }
}

fn body_format(format: BodyFormat, record: &mut Record) {
    match format.name() {
        Some(name) => record.value("body-format", name, ""),
        None => record.warn(format!("the body format {} is reserved", format.0)),
    }
}

fn identity(identity: Identity, record: &mut Record) {
    record.value("vendor", identity.vendor, "");
    record.value("serial-number", identity.serial, "");
}

pub fn duplicate_mac(check: DuplicateMac, record: &mut Record) {
    record.frame.set("response", check.response).set("port", check.port);
    record.frame.set("vendor", check.identity.vendor).set("serial", check.identity.serial);
    record.summary =
        if check.response { "this MAC ID is taken" } else { "claim this MAC ID" }.into();
    identity(check.identity, record);
}

pub fn notice(notice: Notice, record: &mut Record) {
    match notice {
        Notice::Heartbeat { instance, state, faults, consistency } => {
            record.summary = "heartbeat".into();
            record.value("instance", instance, "");
            record.value("state", state.to_string(), "");
            record.value("faults", faults.names().collect::<Datum>(), "");
            record.value("consistency", consistency, "");
            if faults.unknown().0 != 0 {
                record.note(format!("flags 0x{:02X} have no name", faults.unknown().0));
            }
        }
        Notice::Shutdown { class, instance, code } => {
            record.summary = "shutting down".into();
            record.value("class", class, "");
            record.value("instance", instance, "");
            record.value("code", code, "");
        }
    }
}

pub fn ucmm(ucmm: Ucmm, client: Mac, record: &mut Record) {
    record.value("client", client.get(), "");
    record.summary = match ucmm {
        Ucmm::Open { format, group_select, source_id } => {
            body_format(format, record);
            match group_select {
                0 | 1 => record.value("group", group_select + 1, ""),
                3 => record.value("group", 3, ""),
                0xF => record.note("only asks whether the node is there"),
                _ => record.warn(format!("group select {group_select} is reserved")),
            }
            record.value("message-id", source_id, "");
            "open a connection"
        }
        Ucmm::Opened { format, source_id, instance, .. } => {
            body_format(format, record);
            record.value("message-id", source_id, "");
            record.value("instance", instance, "");
            "connection opened"
        }
        Ucmm::Close { instance } => {
            record.value("instance", instance, "");
            "close a connection"
        }
        Ucmm::Closed => "connection closed",
    }
    .into();
}

/// Any data but a poll's, whose meaning is the node's.
pub fn other_io(role: Role, data: &[u8], record: &mut Record) {
    record.frame.set_hex("data", data);
    record.summary = match role {
        Role::Strobe => return strobe(data, record),
        Role::StrobeResponse => "bit-strobe response",
        Role::MulticastPoll => "multicast poll",
        Role::MulticastPollResponse => "multicast poll response",
        Role::ChangeOfState | Role::Poll => "change-of-state or cyclic data",
        Role::ChangeOfStateAck | Role::PollResponse => "change-of-state or cyclic acknowledgement",
        _ => "data of a connection that was not seen to be opened",
    }
    .into();
    raw_data(data, record);
}

fn strobe(data: &[u8], record: &mut Record) {
    record.summary = "bit-strobe".into();
    match data.try_into().map(u64::from_le_bytes) {
        Ok(bits) => {
            let set = (0..64_u8).filter(|mac| bits >> mac & 1 != 0);
            record.value("set-for", set.collect::<Datum>(), "");
        }
        Err(_) if data.is_empty() => record.note("the master is idle"),
        Err(_) => record.warn("a bit-strobe has 8 bytes"),
    }
}

pub fn group_4(payload: Payload<'_>, record: &mut Record) {
    let data = record.data().to_vec();
    record.frame.set_hex("data", &data);
    let selected = |selector: u8, record: &mut Record| {
        record.value(if selector & 0x40 == 0 { "mask" } else { "mac" }, selector & 0x3F, "");
    };
    let (summary, node) = match payload {
        Payload::Offline(Offline::Own { client, identity }) => {
            record.value("client", client.get(), "");
            ("claim the offline connection set", Some(identity))
        }
        Payload::Offline(Offline::Owned { client, identity }) => {
            record.value("client", client.get(), "");
            ("the offline connection set is taken", Some(identity))
        }
        Payload::Offline(Offline::Who { selector, offset }) => {
            selected(selector, record);
            record.value("offset", offset, "");
            ("who is in communication fault", None)
        }
        Payload::Offline(Offline::Found { identity, .. }) => {
            ("in communication fault", Some(identity))
        }
        Payload::Offline(Offline::Identify { selector, identity }) => {
            selected(selector, record);
            ("identify faulted nodes", identity)
        }
        Payload::Offline(Offline::Identified { selector }) => {
            selected(selector, record);
            ("a faulted node is here", None)
        }
        Payload::Offline(Offline::ChangeMac { mac, identity }) => {
            record.value("mac", mac.get(), "");
            ("change a faulted node's MAC ID", Some(identity))
        }
        _ => {
            raw_data(&data, record);
            record.warn("group 4 has no such message");
            ("reserved", None)
        }
    };
    record.summary = summary.into();
    node.into_iter().for_each(|node| identity(node, record));
}
