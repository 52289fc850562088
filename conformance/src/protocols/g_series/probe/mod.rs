//! The cases for a G-Series device. Only the user-tag cases send a `!`.

use anyhow::ensure;
use codec_core::Duration;
use codec_mks_ascii::g_series::{
    Address, Config, Host, NakCode, Reply, Request,
    commands::{self, USER_TAG},
    frame::{self, Action, Checksum, Frame, Status, Tolerances},
    message::{
        Access, Command, Data, DeviceType, Entry, Function, GasKey, OperatingMode, Readable,
    },
};

use crate::{
    dissect::encoded,
    link,
    probe::{Checked, Miss, Plan, Probe},
};

pub const PLAN: Plan = Plan { source: "G-Series MFC RS-485 Digital Interface Supplement", run };

/// How long a device that should be silent is listened to.
const SILENCE: Duration = Duration::from_millis(200);
const ADDRESSING: &str = "How To Change the Address";

struct Master {
    host: Host,
    address: Address,
}

fn run(probe: &mut Probe<'_>) -> anyhow::Result<()> {
    let address = Address::new(probe.options.address)?;
    ensure!(address != Address::BROADCAST, "no device answers at address 255");
    let mut config = Config::default();
    config.timeout = config.timeout + probe.options.latency;
    config.echo = probe.options.echo;
    // Each quirk fails one case of its own, and not every case.
    config.tolerances = Tolerances::LOST_START | Tolerances::NAK_SUM_PLUS_NINE;
    let master = &mut Master { host: Host::new(config), address };

    let greet = |probe: &mut Probe<'_>| master.ask(probe, &Request::read(commands::DEVICE_TYPE));
    let Some(greeting) = probe.contact("Responses", greet) else { return Ok(()) };
    let device = greeting.value(commands::DEVICE_TYPE).unwrap_or(DeviceType::Controller);
    queries(probe, master, device);
    gases(probe, master);
    envelope(probe, master);
    user_tag(probe, master);
    Ok(())
}

fn queries(probe: &mut Probe<'_>, master: &mut Master, device: DeviceType) {
    let is_plain = |entry: &&Entry| matches!(entry.access(), Access::ReadOnly | Access::ReadWrite);
    let mut mode = OperatingMode::Run;
    for entry in Entry::all().iter().filter(is_plain) {
        let function = entry.function();
        let clause = format!("Table A1 and the section on {function}");
        probe.case(&format!("read/{}", entry.name()), &clause, |probe| {
            let request = Request::from_text(function, Action::Query, b"")?;
            let reply = master.ask(probe, &request)?;
            // The catalogue has `OM` before `PG`, which depends on it.
            mode = reply.value(commands::OPERATING_MODE).unwrap_or(mode);
            match (request.permitted(device, mode), reply.status()) {
                (Err(error), _) => refused(&reply, &[error.into()]),
                (Ok(()), Status::Ack(data)) => fixed_value(&Reply::from_text(function, data)?),
                (Ok(()), status) => Err(Miss::differs("reply", "a value", spell(status))),
            }
        });
    }
}

/// Three answers never vary.
fn fixed_value(reply: &Reply) -> Checked {
    if let Ok(maker) = reply.value(commands::MANUFACTURER) {
        return Miss::unless_equal("value", "MKS", maker);
    }
    for (command, tenths) in
        [(commands::STANDARD_TEMPERATURE, 2730), (commands::STANDARD_PRESSURE, 1011)]
    {
        if let Ok(value) = reply.value(command) {
            return Miss::unless_equal("value", codec_core::Decimal::new(tenths, 1), value);
        }
    }
    Ok(())
}

fn gases(probe: &mut Probe<'_>, master: &mut Master) {
    let clause = "How To Perform a Gas Name or Number Search";
    probe.case("gas-search/active", clause, |probe| {
        let code = master.read(probe, commands::GAS_CODE)?.value(commands::GAS_CODE)?;
        let by_code = master.ask(probe, &Request::search(GasKey::Code(code))?)?;
        let gas = by_code.value(commands::GAS_SEARCH)?;
        Miss::unless_equal("gas code", code, gas.code)?;
        let by_symbol = master.ask(probe, &Request::search(GasKey::Symbol(gas.symbol))?)?;
        Miss::unless_equal("symbol", gas.symbol, by_symbol.value(commands::GAS_SEARCH)?.symbol)
    });
    probe.case("gas-search/unknown", clause, |probe| {
        let reply = master.ask(probe, &Request::search(GasKey::Symbol("Qq9"))?)?;
        refused(&reply, &[NakCode::INVALID_GAS, NakCode::INVALID_COMMAND])
    });
    // The manual both allows and forbids it in the Run mode.
    probe.assumed("gas-table", "How To Report the Programmed Gas Table Index Number", |probe| {
        let reply = master.ask(probe, &Request::search(GasKey::Index(0))?)?;
        Ok(reply.value(commands::GAS_TABLE).map(drop)?)
    });
}

fn envelope(probe: &mut Probe<'_>, master: &mut Master) {
    let address = master.address;
    let query = |address, function: &'static [u8], checksum| frame::Request {
        address,
        function,
        action: Action::Query,
        data: b"",
        checksum,
    };
    let bytes = |address, checksum| {
        let request = query(address, b"MF", checksum);
        encoded(Frame::MAX_LEN, |buffer| request.encode(buffer)).expect("MF? is a request")
    };
    probe.case("reply-start", "Responses", |probe| {
        master.read(probe, commands::MANUFACTURER)?;
        master.needed_no(Tolerances::LOST_START)
    });
    for (name, function) in [("unknown-command", b"QQ"), ("lower-case", b"mf")] {
        probe.case(name, "Message Syntax", |probe| {
            let reply = master.send(probe, &query(address, function, Checksum::Valid))?;
            refused(&reply, &[NakCode::INVALID_COMMAND])
        });
    }
    probe.case("nak-checksum", "Figure 4", |probe| {
        master.send(probe, &query(address, b"QQ", Checksum::Valid))?;
        master.needed_no(Tolerances::NAK_SUM_PLUS_NINE)
    });
    probe.case("unchecked", "How the MFD Calculates the Response Checksum", |probe| {
        let reply = master.raw(probe, &bytes(address, Checksum::Unchecked))?;
        Miss::unless_equal("checksum", Checksum::Unchecked, reply.1)?;
        Ok(reply.0.accepted()?)
    });
    probe.case("one-start", "Commands and Requests", |probe| {
        Ok(master.raw(probe, &bytes(address, Checksum::Valid)[2..])?.0.accepted()?)
    });
    probe.case("bad-checksum", "Table 4", |probe| {
        let mut request = bytes(address, Checksum::Valid);
        let last = request.len() - 1;
        request[last] = if request[last] == b'0' { b'1' } else { b'0' };
        refused(&master.raw(probe, &request)?.0, &[NakCode::CHECKSUM])
    });
    probe.case("silent-at-255", ADDRESSING, |probe| {
        probe.expect_silence(&bytes(Address::BROADCAST, Checksum::Valid), SILENCE)
    });
    probe.case("silent-at-another-address", ADDRESSING, |probe| {
        let own = master.read(probe, commands::ADDRESS)?.value(commands::ADDRESS)?;
        let other = Address::new(if own.get() == 239 { 241 } else { 239 })?;
        probe.expect_silence(&bytes(other, Checksum::Valid), SILENCE)
    });
}

fn user_tag(probe: &mut Probe<'_>, master: &mut Master) {
    let clause = "How To Enter a User Tag";
    probe.writing("user-tag/write", clause, |probe| {
        master.keeping_tag(probe, |master, probe| {
            let tag = "gaswire probe, 30 characters..";
            master.ask(probe, &Request::write(USER_TAG, tag)?)?.accepted()?;
            Miss::unless_equal("tag", tag, master.read(probe, USER_TAG)?.value(USER_TAG)?)
        })
    });
    probe.writing("user-tag/too-long", clause, |probe| {
        master.keeping_tag(probe, |master, probe| {
            let empty = Request::write(USER_TAG, "")?;
            let frame = empty.frame(master.address, Checksum::Valid);
            let reply = master.send(probe, &frame::Request { data: &[b'x'; 31], ..frame })?;
            refused(&reply, &[NakCode::DATA_LENGTH, NakCode::INVALID_DATA])
        })
    });
}

impl Master {
    fn send(&mut self, probe: &mut Probe<'_>, frame: &frame::Request<'_>) -> Checked<Reply> {
        self.host.start_frame(frame)?;
        link::run(&mut self.host, probe)?;
        Ok(*self.host.reply()?)
    }

    fn ask(&mut self, probe: &mut Probe<'_>, request: &Request) -> Checked<Reply> {
        self.send(probe, &request.frame(self.address, Checksum::Valid))
    }

    fn read<T: Data + ?Sized>(
        &mut self,
        probe: &mut Probe<'_>,
        command: Command<T, impl Readable>,
    ) -> Checked<Reply> {
        self.ask(probe, &Request::read(command))
    }

    /// Sends an `MF?` that the host would not write.
    fn raw(&self, probe: &mut Probe<'_>, bytes: &[u8]) -> Checked<(Reply, Checksum)> {
        let heard = probe.listen_after(bytes, Config::default().timeout)?;
        let allowed = Tolerances::LOST_START | Tolerances::NAK_SUM_PLUS_NINE;
        let reply = (0..heard.len()).find_map(|noise| {
            match Frame::decode_with(&heard[noise..], allowed).complete()? {
                (Frame::Reply(reply), _) => Some(reply),
                (Frame::Request(_), _) => None,
            }
        });
        match reply {
            Some(reply) => Ok((Reply::decode(Function::MANUFACTURER, &reply)?, reply.checksum)),
            None if heard.is_empty() => Err(Miss::Silent),
            None => Err(Miss::differs("reply", "a valid frame", heard.escape_ascii())),
        }
    }

    fn needed_no(&self, quirk: Tolerances) -> Checked {
        let was_needed = self.host.tolerated().contains(quirk);
        Miss::unless(!was_needed, "quirk", "none", quirk.names().collect::<String>())
    }

    fn keeping_tag(
        &mut self,
        probe: &mut Probe<'_>,
        check: impl FnOnce(&mut Self, &mut Probe<'_>) -> Checked,
    ) -> Checked {
        let before = self.read(probe, USER_TAG)?;
        let tag = before.value(USER_TAG)?;
        let restore = Request::write(USER_TAG, tag)
            .map_err(|_| Miss::Unsupported("the present tag could not be put back".into()))?;
        let outcome = check(self, probe);
        let mut is_restored = || {
            _ = self.ask(probe, &restore);
            self.read(probe, USER_TAG).is_ok_and(|after| after == before)
        };
        match (0..3).any(|_| is_restored()) {
            true => outcome,
            false => Err(Miss::Stop(format!("the user tag could not be put back; it was {tag:?}"))),
        }
    }
}

fn refused(reply: &Reply, codes: &[NakCode]) -> Checked {
    let is_listed = matches!(reply.status(), Status::Nak(code) if codes.contains(&code));
    let listed: Vec<_> = codes.iter().map(|&code| spell(Status::Nak(code))).collect();
    Miss::unless(is_listed, "reply", listed.join(" or "), spell(reply.status()))
}

fn spell(status: Status<'_>) -> String {
    match status {
        Status::Ack(data) => format!("ACK {}", data.escape_ascii()),
        Status::Nak(code) => format!("NAK {:02} ({code})", code.0),
    }
}

#[cfg(test)]
mod tests;
