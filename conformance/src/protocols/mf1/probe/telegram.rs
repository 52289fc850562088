//! The MF1's telegrams.
//!
//! A refused telegram sets a flag in the communication status, so the cases that provoke one count
//! as writes. They run only while that status is clear, and clear it again.

use codec_core::Duration;
use codec_mks_ascii::telegram::{
    Address, Config, Decimal, Host, Outcome, Reply, Request, Status, ValveOverride,
    commands::{
        COMMUNICATION_STATUS, DEVICE_STATUS, ERROR_STATUS, FLOW, GAS_TABLE, SETPOINT, TEMPERATURE,
        VALVE_DRIVE,
    },
    frame::{ErrorSign, Frame, Letter},
    message::{Answer, Causes, CommunicationStatus},
};

use crate::{
    link,
    probe::{Checked, Miss, Plan, Probe},
};

pub const PLAN: Plan = Plan { source: super::MANUAL, run };

/// How long a device is given to react when it should not, or may not.
const LISTEN: Duration = Duration::from_millis(200);
/// A letter that the manual does not have.
const UNKNOWN: Letter = Letter(b'Y');

#[derive(Clone, Copy)]
struct Target {
    address: Address,
    config: Config,
}

impl Target {
    fn ask(self, probe: &mut Probe<'_>, request: Request) -> Checked<Reply> {
        let mut host = Host::new(self.config);
        host.start(self.address, &request)?;
        link::run(&mut host, probe)?;
        Ok(*host.reply()?)
    }

    /// Runs `provoke`, which must give an error telegram with `causes`, and clears what that leaves.
    fn refused(
        self,
        probe: &mut Probe<'_>,
        causes: Causes,
        provoke: impl FnOnce(&mut Probe<'_>) -> Checked<Reply>,
    ) -> Checked {
        if !probe.options.allow_writes {
            return Err(Miss::Unsupported(
                "it sets a status flag, so it needs --allow-writes".into(),
            ));
        }
        if has_communication_error(&self.ask(probe, Request::GetFlow)?) {
            return Err(Miss::Unsupported("it would clear a communication error".into()));
        }
        let refusal = provoke(probe);
        let taken = self.ask(probe, Request::TakeCommunicationStatus);
        match refusal?.answer {
            Answer::Refusal(_, found) => Miss::unless_equal("causes", names(causes), names(found))?,
            other => return Err(Miss::differs("reply", "an error telegram", format!("{other:?}"))),
        }
        let flags = taken?.value(COMMUNICATION_STATUS)?;
        Miss::unless_equal("communication status", CommunicationStatus::ERROR_TELEGRAM, flags)?;
        let left = has_communication_error(&self.ask(probe, Request::GetFlow)?);
        Miss::unless_equal("a communication error after U", false, left)
    }
}

fn names(causes: Causes) -> Vec<&'static str> {
    causes.names().collect()
}

fn has_communication_error(reply: &Reply) -> bool {
    matches!(reply.error, ErrorSign::Communication | ErrorSign::Both)
}

fn within(what: &str, value: Decimal, least: i32, most: i32) -> Checked {
    let fits = (Decimal::from(least)..=most.into()).contains(&value);
    Miss::unless(fits, what, format!("{least} to {most}"), value)
}

fn run(probe: &mut Probe<'_>) -> anyhow::Result<()> {
    let mut config = Config::default();
    config.timeout = config.timeout + probe.options.latency;
    let mf1 = Target { address: Address::new(probe.options.address)?, config };
    let greet = |probe: &mut Probe<'_>| Ok(mf1.ask(probe, Request::GetFlow)?.value(FLOW)?);
    if probe.contact("Get Actual Flow (F)", greet).is_some() {
        readings(probe, mf1);
        lines(probe, mf1)?;
    }
    Ok(())
}

fn readings(probe: &mut Probe<'_>, mf1: Target) {
    probe.case("temperature", "Get Temperature (T); Standard Diagnostic Object", |probe| {
        within("temperature", mf1.ask(probe, Request::GetTemperature)?.value(TEMPERATURE)?, 0, 120)
    });
    probe.case("valve-drive", "Get Valve Drive Level (V); Actuator (Valve) Object", |probe| {
        within("valve drive", mf1.ask(probe, Request::GetValveDrive)?.value(VALVE_DRIVE)?, -1, 110)
    });
    probe.case("setpoint", "Get Flow Setpoint (s)", |probe| {
        Ok(mf1.ask(probe, Request::GetSetpoint)?.value(SETPOINT)?)
    });
    probe.case("gas-table", "Get Gas Table Index (g)", |probe| {
        Ok(mf1.ask(probe, Request::GetGasTable)?.value(GAS_TABLE)?)
    });
    probe.case("device-status", "Get Device Status (D); Standard Output 1179 Object", |probe| {
        let reply = mf1.ask(probe, Request::GetDeviceStatus)?;
        if !reply.value(DEVICE_STATUS)?.contains(Status::VALVE_CLOSED) {
            return Ok(());
        }
        let closed = Some(ValveOverride::Close);
        Miss::unless_equal("the override of a closed valve", closed, reply.valve)
    });
    probe.case("error-status", "Get MF1 Error Status (M)", |probe| {
        Ok(mf1.ask(probe, Request::GetErrorStatus)?.value(ERROR_STATUS)?)
    });
}

fn lines(probe: &mut Probe<'_>, mf1: Target) -> anyhow::Result<()> {
    probe.case("fixed-length", "Send telegram", |probe| {
        let mut padded = mf1;
        padded.config.fixed_length = true;
        Ok(padded.ask(probe, Request::GetFlow)?.value(FLOW)?)
    });
    let other = Address::new(if mf1.address.get() == 97 { 96 } else { 97 })?;
    let mut telegram = [0; Frame::MAX_LEN];
    let len = Request::GetFlow.frame(other)?.encode(&mut telegram)?;
    probe.case("other-address", "Send telegram", |probe| {
        probe.expect_silence(&telegram[..len], LISTEN)
    });
    probe.case("unknown-command", "Error Codes; Get Communication Status (U or u)", |probe| {
        mf1.refused(probe, Causes::UNKNOWN_COMMAND, |probe| {
            mf1.ask(probe, Request::Unknown(UNKNOWN, None))
        })
    });
    // The manual does not say which faults are frame errors.
    probe.assumed("frame-error", "Error Codes", |probe| {
        mf1.refused(probe, Causes::FRAME_ERROR, |probe| {
            let heard = probe
                .listen_after(format!("@{:02}F000\r", mf1.address.get()).as_bytes(), LISTEN)?;
            match Frame::decode(&heard) {
                Outcome::Complete(Frame::Reply(reply), _) => Ok(Reply::decode(&reply)?),
                _ => Err(Miss::differs("reply", "an error telegram", heard.escape_ascii())),
            }
        })
    });
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::{
        link::Link,
        protocols::testing::{Probed, Rig},
    };

    fn rig() -> Rig {
        Rig::new("mf1-ascii").writing(true)
    }

    fn sent(probed: &Probed) -> String {
        probed.sent_texts().concat().replace('\r', " ")
    }

    const READS: &str = "@01F @01T @01V @01s @01g @01D @01M @01F0000000 @97F ";

    #[test]
    fn without_leave_it_only_reads() {
        assert_eq!(sent(&rig().writing(false).probe()), READS);
    }

    #[test]
    fn with_leave_it_only_raises_a_flag_and_clears_it() {
        let probed = rig().probe();
        assert_eq!(sent(&probed), format!("{READS}@01F @01Y @01U @01F @01F @01F000 @01U @01F "));
        assert_eq!(probed.traffic.last().unwrap().data(), b"@-CF0.00000\r");
    }

    #[test]
    fn a_communication_error_that_it_finds_is_left_for_its_owner() {
        let mut rig = rig();
        rig.simulator.write(b"@01Y\r").unwrap();
        assert_eq!(sent(&rig.probe()), format!("{READS}@01F @01F "));
    }

    #[test]
    fn a_wrong_device_fails_the_right_case() {
        for (right, wrong, case) in [
            ("T26.5000", "T265.000", "temperature"),
            ("V0.00000", "V111.000", "valve-drive"),
            ("s0.00000", "s0,00000", "setpoint"),
            ("g0000015", "g0000016", "gas-table"),
            ("CD0000100", "ND0000100", "device-status"),
            ("M0000000", "D0000000", "error-status"),
            ("@01F0000000\r", "", "fixed-length"),
            ("@97", "@01", "other-address"),
            ("EY100000", "EY000001", "unknown-command"),
            ("U0000010", "U0000000", "unknown-command"),
        ] {
            assert_eq!(rig().probe_replacing(right, wrong).failed(), [case], "{wrong}");
        }
    }
}
