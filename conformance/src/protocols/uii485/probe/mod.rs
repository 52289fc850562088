//! The cases for a Unit Instruments DCMFC. The only attribute that is ever written is `pet-name`.

#[cfg(test)]
mod tests;

use anyhow::{Result, ensure};
use codec_core::Duration;
use codec_uii485::{
    Address, Config, Host, Reply, Request,
    attributes::*,
    frame::{Control, Packet, Path, Tolerances},
    message::{Access, Attribute, Class, Entry, Firmware, Type},
};

use super::values::explain;
use crate::{
    dissect::encoded,
    link,
    probe::{Checked, Miss, Plan, Probe},
    record::hex_text,
};

pub const PLAN: Plan = Plan {
    source: "Digitally Compensated Mass Flow Controller Firmware Specification Excerpts, SPS-004-0004 rev. C",
    run,
};

/// Longer than a request and its answer may take.
const ANSWER_TIME: Duration = Duration::from_millis(150);

struct Session {
    host: Host,
    address: Address,
}

/// What decides which attributes a device has.
struct Fittings {
    firmware: Option<Firmware>,
    is_meter: bool,
    has_documented_set: bool,
    calibration: u8,
    surrogate: u8,
}

fn run(probe: &mut Probe<'_>) -> Result<()> {
    let address = Address::new(probe.options.address)?;
    ensure!(address != Address::HOST, "address 0 is the host's own");
    let mut config = Config::default();
    config.character =
        Duration::from_micros(10_000_000_u32.div_ceil(probe.options.serial.baud.max(1)));
    (config.latency, config.echo) = (probe.options.latency, probe.options.echo);
    // A retry would hide a late answer. Noise is the line's fault, not the device's.
    (config.retries, config.tolerances) = (0, Tolerances::TURNAROUND_NOISE);
    let session = &mut Session { host: Host::new(config), address };

    let mut read_flow = |probe: &mut Probe<'_>| session.ask(probe, &Request::read(FLOW)).map(drop);
    let Some(()) = probe.contact("8.1.1", &mut read_flow) else { return Ok(()) };
    probe.case("in-time", "8", |probe| (0..10).try_for_each(|_| read_flow(probe)));
    attributes(probe, session);
    for entry in Entry::all().iter().filter(|entry| entry.access() == Access::Monitor) {
        probe.case(&format!("monitor/{}", entry.name()), "8.1.3", |probe| {
            session.monitor(probe, entry)
        });
    }
    for (name, path) in [
        ("class", Path::new(0xEE, 1, 1)),
        ("instance", Path { instance: 0xEE, ..VENDOR.path() }),
        ("attribute", Path { attribute: 0xEE, ..VENDOR.path() }),
    ] {
        probe.case(&format!("unknown/{name}"), "8.1.1", |probe| {
            refusal(session.ask(probe, &Request::read_raw(path))?)
        });
    }
    packets(probe, session)?;
    probe.writing("write/pet-name", "8.1.2", |probe| session.rename(probe));
    Ok(())
}

fn attributes(probe: &mut Probe<'_>, session: &mut Session) {
    let firmware = probe.case("firmware-version", "6.3.2", |probe| {
        let text = session.get(probe, FIRMWARE_REVISION)?;
        Firmware::parse(text).ok_or_else(|| Miss::differs("version", "such as 3.20 or 3x20", text))
    });
    if probe.report.aborted.is_some() {
        return;
    }
    // A fault in one of these is reported by its own case below.
    let calibration = session.get(probe, CURRENT_CALIBRATION).ok();
    let calibration = calibration.and_then(|number| number.try_into().ok()).unwrap_or(1);
    let surrogate = SURROGATE_GAS_INSTANCE.instance(calibration).ok();
    let fittings = Fittings {
        firmware,
        is_meter: session.get(probe, DEVICE_TYPE).is_ok_and(|kind| kind == "MFM"),
        has_documented_set: !matches!(session.get(probe, EC_VARIABLE_SET), Ok(1..)),
        calibration,
        surrogate: surrogate.and_then(|number| session.get(probe, number).ok()).unwrap_or(1),
    };
    for entry in Entry::all() {
        let class = Class(entry.path().class);
        let section = Class::KNOWN.iter().take_while(|&&known| known != class).count() + 1;
        let (name, clause) = (format!("read/{}", entry.name()), format!("6.{section}"));
        let check = |probe: &mut Probe<'_>| {
            fittings.instances(entry)?.try_for_each(|it| session.check(probe, entry, it))
        };
        match entry.is_assumed() {
            true => probe.assumed(&name, &clause, check),
            false => _ = probe.case(&name, &clause, check),
        }
    }
}

impl Fittings {
    /// The instances that must have the attribute.
    fn instances(&self, entry: &Entry) -> Checked<impl Iterator<Item = u8>> {
        let has_it = match self.firmware {
            Some(firmware) => entry.exists_in(firmware),
            None => Firmware::KNOWN.iter().all(|&firmware| entry.exists_in(firmware)),
        };
        let lacks = |reason: &str| Err(Miss::Unsupported(reason.into()));
        match (Class(entry.path().class), entry.path().instance) {
            _ if !has_it => lacks("this firmware version need not have it"),
            (Class::FLOW_CONTROLLER | Class::VALVE_DRIVER, _) if self.is_meter => {
                lacks("this is a meter")
            }
            (Class::EXTENDED_CONFIGURATION, 1..) if !self.has_documented_set => {
                lacks("the device has a later set of variables")
            }
            (Class::CALIBRATION, 1..) => Ok(self.calibration..=self.calibration),
            (Class::SURROGATE_GAS, 1..) => Ok(self.surrogate..=self.surrogate),
            _ => Ok(entry.instances()),
        }
    }
}

/// The cases of packets that the host would not send. All are made from a read of the flow.
fn packets(probe: &mut Probe<'_>, session: &mut Session) -> Result<()> {
    let read = |address| {
        encoded(Packet::MAX_LEN, |buffer| Request::read(FLOW).packet(address).encode(buffer))
    };
    let request = read(session.address)?;
    for (name, at, value) in
        [("stx", 1, 0x03), ("service", 2, 0x7F), ("count", 3, 4), ("pad", 7, 1)]
    {
        // The checksum is kept right, so that only the one field is wrong.
        let mut bytes = request.clone();
        bytes[8] = bytes[8].wrapping_sub(bytes[at]).wrapping_add(value);
        bytes[at] = value;
        probe.case(&format!("ignores/{name}"), "8", |probe| {
            probe.expect_silence(&bytes, ANSWER_TIME)
        });
    }
    let mut bytes = request.clone();
    bytes[8] ^= 0x40;
    probe.case("ignores/checksum", "8", |probe| probe.expect_silence(&bytes, ANSWER_TIME));

    // Far above the addresses that the manual advises.
    let (unlikely, spare) = (read(Address::new(0xEE)?)?, read(Address::new(0xED)?)?);
    probe.case("ignores/other-address", "6.2.3", |probe| {
        let is_taken = session.get(probe, MAC_ID)?.get() == unlikely[0];
        probe.expect_silence(if is_taken { &spare } else { &unlikely }, ANSWER_TIME)
    });
    probe.case("no-closing-ack", "8", |probe| {
        let heard = probe.listen_after(&request, ANSWER_TIME)?;
        if !heard.contains(&(Control::Ack as u8)) {
            return Err(Miss::Silent);
        }
        session.get(probe, FLOW).map(drop)
    });
    Ok(())
}

fn refusal(reply: Reply<'_>) -> Checked {
    match reply.data() {
        Ok([]) => Err(Miss::differs("answer", "NAK", "no refusal")),
        Ok(data) => Err(Miss::differs("answer", "NAK", hex_text::format(data))),
        Err(_) => Ok(()),
    }
}

impl Session {
    fn ask(&mut self, probe: &mut Probe<'_>, request: &Request<'_>) -> Checked<Reply<'_>> {
        self.host.start(self.address, request)?;
        link::run(&mut self.host, probe)?;
        Ok(self.host.reply()?)
    }

    fn get<T: Type, A>(
        &mut self,
        probe: &mut Probe<'_>,
        attribute: Attribute<T, A>,
    ) -> Checked<T::Value<'_>> {
        Ok(self.ask(probe, &Request::read(attribute))?.value(attribute)?)
    }

    fn check(&mut self, probe: &mut Probe<'_>, entry: &Entry, instance: u8) -> Checked {
        let path = Path { instance, ..entry.path() };
        let reply = self.ask(probe, &Request::read_raw(path))?;
        let data = reply.data()?;
        // These cannot be written as zero, but a device may hold zero for "not set".
        let is_unset = [RECOVERY_TIMEOUT.path(), TURN_ON_DELAY.path()].contains(&path)
            && data == vec![0; entry.format().size()];
        match entry.check(data) {
            Err(error) if !is_unset => {
                Err(Miss::differs("value", entry.format(), explain(entry, error)))
            }
            _ => Ok(()),
        }
    }

    /// Takes two packets of samples, and then expects the stream to stop.
    fn monitor(&mut self, probe: &mut Probe<'_>, entry: &Entry) -> Checked {
        let is_control =
            [Class::FLOW_CONTROLLER, Class::VALVE_DRIVER].contains(&Class(entry.path().class));
        if is_control && self.get(probe, DEVICE_TYPE).is_ok_and(|kind| kind == "MFM") {
            return Err(Miss::Unsupported("this is a meter".into()));
        }
        let first = self.ask(probe, &Request::monitor_raw(entry.path()))?.data()?.len();
        self.host.more_samples()?;
        link::run(&mut self.host, probe)?;
        let second = self.host.reply()?.data()?.len();
        self.host.stop_samples()?;
        link::run(&mut self.host, probe)?;
        probe.expect_silence(&[], ANSWER_TIME)?;
        let size = entry.format().size();
        [first, second].into_iter().try_for_each(|len| {
            let fits = len % size == 0 && (1..=15).contains(&(len / size));
            Miss::unless(fits, "packet", "1 to 15 samples", format!("{len} bytes"))
        })
    }

    fn rename(&mut self, probe: &mut Probe<'_>) -> Checked {
        let original = self.get(probe, PET_NAME)?.to_owned();
        let trial = if original == "gaswire" { "gaswire probe" } else { "gaswire" };
        let outcome = self.set_name(probe, trial);
        if (0..3).any(|_| self.set_name(probe, &original).is_ok()) {
            return outcome;
        }
        Err(Miss::Stop(format!("pet-name could not be put back; it was {original:?}")))
    }

    fn set_name(&mut self, probe: &mut Probe<'_>, name: &str) -> Checked {
        self.ask(probe, &Request::write(PET_NAME, name)?)?.accepted()?;
        Miss::unless_equal("pet-name", name, self.get(probe, PET_NAME)?)
    }
}
