//! The cases for any profile, through an SLCAN adapter.
//!
//! Only the explicit connection is allocated: the end of a poll connection closes an ALTA's valve.

mod session;
#[cfg(test)]
mod tests;

use std::sync::atomic::Ordering;

use codec_devicenet::{
    Choice, ErrorKind, Mac, Path, Request, Response,
    cip::Context,
    frame::{DuplicateMac, Explicit, Frame, Header, Id, Part, Payload, Ucmm},
    message::{BodyFormat, Service, Status},
    profile::{
        Access, Entry, Format, Item, Member, Profile, ReadWrite, Settings, alta, common,
        common::Class,
    },
};
use session::{IDENTITY, Session};

use super::remote::BITRATES;
use crate::probe::{Checked, INTERRUPTED, Miss, Probe};

/// The body of a request for the vendor ID.
const GET_VENDOR: Part<'_> = Part::Whole(&[0x0E, 1, 1, 1]);
/// A reading service of CIP that neither device has.
const GET_ATTRIBUTE_LIST: Service = Service(0x03);
const OWNED_BY_ANOTHER: u8 = 1;

pub struct Manual {
    pub profile: &'static Profile,
    /// The clauses on messages in general, and on allocation.
    pub protocol: &'static str,
    pub allocation: &'static str,
    /// The one attribute that is written, and then put back.
    pub harmless: Item<bool, ReadWrite>,
    /// It says that a response has its request's XID.
    pub promises_xid: bool,
}

pub fn run(probe: &mut Probe<'_>, manual: &Manual) -> anyhow::Result<()> {
    let (mut session, allocated) = find_node(probe)?;
    if probe.contact(manual.allocation, |_| allocated).is_some() {
        cases(probe, &mut session, manual);
    }
    session.close(probe);
    Ok(())
}

/// Allocates the node, at the first bit rate at which the bus is not silent.
fn find_node(probe: &mut Probe<'_>) -> anyhow::Result<(Session, Checked)> {
    let [first, others @ ..] = BITRATES;
    let mut bitrate = probe.options.bitrate.unwrap_or(first);
    let mut untried = others.into_iter();
    loop {
        let mut session = Session::open(probe, bitrate)?;
        let allocated = allocate(probe, &mut session);
        // Frames at another rate would disturb the nodes that were heard.
        if session.has_heard_a_node() || INTERRUPTED.load(Ordering::Relaxed) {
            probe.options.bitrate = Some(bitrate);
        }
        match (&allocated, probe.options.bitrate, untried.next()) {
            (Err(Miss::Silent), None, Some(next)) => bitrate = next,
            _ => return Ok((session, allocated)),
        }
    }
}

fn cases(probe: &mut Probe<'_>, session: &mut Session, manual: &Manual) {
    if identity(probe, session, manual).is_some() {
        connections(probe, session, manual);
        refusals(probe, session, manual);
        attributes(probe, session, manual.profile);
        let clause = clause(manual.harmless.path());
        probe.writing("write", &clause, |probe| toggle(probe, session, manual.harmless));
    }
    // The slave is given back even when the run has ended early.
    let released = session.tell(probe, &Request::release(Choice::EXPLICIT)).map(drop);
    probe.case("release", manual.allocation, |_| released);
}

fn allocate(probe: &mut Probe<'_>, session: &mut Session) -> Checked {
    let Session { master, slave, .. } = *session;
    match session.ask(probe, &Request::allocate(Choice::EXPLICIT, master))? {
        Response::Success { .. } => Ok(()),
        Response::Error { additional: OWNED_BY_ANOTHER, .. } => {
            Err(Miss::Stop(format!("another master owns node {slave}, so it is left alone")))
        }
        Response::Error { general: Status::ALREADY_IN_STATE, .. } => Err(Miss::Stop(format!(
            "node {slave} still belongs to an earlier master with the MAC ID {master}, so it is left alone"
        ))),
        Response::Error { general, .. } => {
            Err(Miss::Stop(format!("node {slave} refuses the explicit connection: {general}")))
        }
    }
}

/// The same numbers mean other things to another device, so nothing more is sent to one.
fn identity(probe: &mut Probe<'_>, session: &mut Session, manual: &Manual) -> Option<()> {
    probe.case("identity", "Identity Object", |probe| {
        let vendor = session.read(probe, common::VENDOR)?;
        let kind = session.read(probe, common::DEVICE_TYPE)?;
        let product = session.read(probe, common::PRODUCT_CODE)?;
        if manual.profile.identifies(vendor, kind, product) {
            return Ok(());
        }
        let name = manual.profile.name();
        Err(Miss::Stop(format!(
            "vendor {vendor}, device type {kind}, product {product} is no {name}: check --device"
        )))
    })
}

fn connections(probe: &mut Probe<'_>, session: &mut Session, manual: &Manual) {
    let Session { master, slave, .. } = *session;
    let responses = Id::explicit_response(slave);
    let get_vendor = |id, xid| {
        let header = Header { xid, mac: master };
        Frame { id, payload: Payload::Explicit(Explicit { header, part: GET_VENDOR }) }
    };
    probe.case("allocation-information", "Allocation Information", |probe| {
        let found = session.tell(probe, &Request::read(common::ALLOCATION))?;
        Miss::unless_equal("choice and master", &[Choice::EXPLICIT.0, master.get()][..], found)
    });
    probe.case("second-master", manual.allocation, |probe| {
        // The bus never sees this MAC ID as a sender: it is only a parameter.
        let other = Mac::new(master.get() ^ if master.get() ^ 1 == slave.get() { 2 } else { 1 })?;
        match session.ask(probe, &Request::allocate(Choice::EXPLICIT, other))? {
            Response::Error { additional, .. } => {
                Miss::unless_equal("additional code", OWNED_BY_ANOTHER, additional)
            }
            Response::Success { .. } => Err(Miss::differs("response", "an error", "success")),
        }
    });
    let echoes_xid = |probe: &mut Probe<'_>| {
        let answer =
            session.provoke(probe, get_vendor(Id::explicit_request(slave), true), responses)?;
        Miss::unless_equal("XID", true, Explicit::decode(answer.data())?.header.xid)
    };
    match manual.promises_xid {
        true => _ = probe.case("xid", manual.protocol, echoes_xid),
        false => probe.assumed("xid", manual.protocol, echoes_xid),
    }
    probe.case("duplicate-mac", manual.protocol, |probe| {
        let id = Id::duplicate_mac(slave);
        let claim = DuplicateMac { response: false, port: 0, identity: IDENTITY };
        let answer =
            session.provoke(probe, Frame { id, payload: Payload::DuplicateMac(claim) }, id)?;
        match answer.decode()?.payload {
            Payload::DuplicateMac(DuplicateMac { response: true, identity, .. }) => {
                Miss::unless_equal("vendor", session.read(probe, common::VENDOR)?, identity.vendor)
            }
            _ => Err(Miss::differs("response bit", "set", "clear")),
        }
    });
    // The probe's own MAC ID is the one address at which there is sure to be no other slave.
    probe.case("other-address", manual.protocol, |probe| {
        session.expect_silence(probe, get_vendor(Id::explicit_request(master), false), responses)
    });
    probe.case("no-ucmm", manual.protocol, |probe| {
        let ping =
            Ucmm::Open { format: BodyFormat::CLASS_8_INSTANCE_8, group_select: 0xF, source_id: 0 };
        let payload = Payload::Ucmm(Header { xid: false, mac: slave }, ping);
        let frame = Frame { id: Id::from_parts(3, 6, master)?, payload };
        session.expect_silence(probe, frame, Id::from_parts(3, 5, slave)?)
    });
    probe.case("unconnected-port", manual.protocol, |probe| {
        let frame = get_vendor(Id::unconnected_request(slave), false);
        let answer = session.provoke(probe, frame, responses)?;
        match Response::decode(answer.data().get(1..).unwrap_or_default())? {
            Response::Error { .. } => Ok(()),
            Response::Success { .. } => Err(Miss::differs("response", "an error", "success")),
        }
    });
}

fn refusals(probe: &mut Probe<'_>, session: &mut Session, manual: &Manual) {
    probe.case("unknown-service", manual.protocol, |probe| {
        let request =
            Request { service: GET_ATTRIBUTE_LIST, path: Path::object(1, 1), data: [0, 0] };
        session.expect_refusal(probe, &request, Status::SERVICE_NOT_SUPPORTED)
    });
    probe.case("unknown-attribute", manual.protocol, |probe| {
        session.expect_refusal(probe, &Request::get(1, 1, 0x63), Status::ATTRIBUTE_NOT_SUPPORTED)
    });
    probe.assumed("unknown-class", manual.protocol, |probe| {
        session.expect_refusal(probe, &Request::get(0xEF, 1, 1), Status::OBJECT_DOES_NOT_EXIST)
    });
}

fn attributes(probe: &mut Probe<'_>, session: &mut Session, profile: &Profile) {
    let described = probe.case("types-and-units", "S-Analog Sensor Object", |probe| {
        // A meter has neither a valve nor a setpoint.
        let controls = session.read(probe, common::DEVICE_KIND)?.0 == b"MFC";
        Ok((settings(probe, session, controls)?, controls))
    });
    let Some((settings, controls)) = described else { return };
    for row in profile.entries() {
        let Some(request) = reading(row) else { continue };
        let check = |probe: &mut Probe<'_>| {
            if !controls && needs_valve(row) {
                return Err(Miss::Unsupported("a meter has no valve".into()));
            }
            let data = session.tell(probe, &request)?;
            match row.check(data, &settings) {
                Err(error) if error.kind() == ErrorKind::Range && outgrows_limits(row, data) => {
                    Ok(())
                }
                result => Ok(result?),
            }
        };
        let (name, clause) = (format!("read/{}", row.name()), clause(row.path()));
        match row.is_assumed() {
            true => probe.assumed(&name, &clause, check),
            false => _ = probe.case(&name, &clause, check),
        }
    }
}

fn settings(probe: &mut Probe<'_>, session: &mut Session, controls: bool) -> Checked<Settings> {
    // The DMA's sensor has these at the same places.
    let sensor =
        Context::new(session.read(probe, alta::FLOW_TYPE)?, session.read(probe, alta::FLOW_UNIT)?);
    let full_scale = session.read(probe, common::FULL_SCALE.with(&Settings::new(sensor)))?;
    let mut settings = Settings::new(sensor.with_full_scale(full_scale.number));
    if controls {
        let (data_type, unit) =
            (session.read(probe, alta::SETPOINT_TYPE)?, session.read(probe, alta::SETPOINT_UNIT)?);
        settings.setpoint = match unit == sensor.unit() {
            true => settings.sensor.with_data_type(data_type),
            false => Context::new(data_type, unit),
        };
        settings.valve = Context::new(
            session.read(probe, alta::VALVE_TYPE)?,
            session.read(probe, alta::VALVE_UNIT)?,
        );
    }
    Ok(settings)
}

/// The request that reads the row's first instance, if there is one.
fn reading(row: &Entry) -> Option<Request<[u8; 0]>> {
    let service = match row.service() {
        None => Service::GET_ATTRIBUTE_SINGLE,
        Some(service) if row.access() == Access::Read => service,
        Some(_) => return None,
    };
    Some(Request { service, path: row.path(), data: [] })
}

/// The limits are on what may be written. The totalizer counts on from its only one, and a DMA's
/// dates are 0 until they are first set.
fn outgrows_limits(row: &Entry, data: &[u8]) -> bool {
    row.path() == alta::TOTALIZER.path()
        || matches!((row.format(), data), (Format::CalendarDate, [0, 0, 0, 0]))
}

fn needs_valve(row: &Entry) -> bool {
    match row.format() {
        Format::Assembly(assembly) => !assembly
            .members()
            .iter()
            .all(|member| matches!(member, Member::Exceptions | Member::Sensor)),
        _ => matches!(Class(row.path().class), Class::ACTUATOR | Class::CONTROLLER),
    }
}

fn clause(path: Path) -> String {
    let part = path.attribute.map_or("services".into(), |id| format!("attribute {id}"));
    let of_class = if path.instance == 0 { "class " } else { "" };
    format!("{} object, {of_class}{part}", Class(path.class))
}

fn toggle(probe: &mut Probe<'_>, session: &mut Session, item: Item<bool, ReadWrite>) -> Checked {
    let before = session.read(probe, item)?;
    let mut set = |value| {
        session.tell(probe, &Request::write(item, value)?)?;
        Miss::unless_equal("what is read back", value, session.read(probe, item)?)
    };
    let (changed, restored) = (set(!before), set(before));
    changed.and(restored)
}
