//! The cases for an MKS gauge. They only read, and as the commands differ by model, those on a
//! command are assumed.

use anyhow::ensure;
use codec_core::Duration;
use codec_mks_ascii::gauge::{
    Address, Config, Host, Reply, Request, Value,
    frame::{Status, Tolerances},
    message::{Entry, Format},
};

use super::values::allowed;
use crate::{
    link,
    probe::{Checked, Miss, Plan, Probe},
};

pub const PLAN: Plan =
    Plan { source: "The MKS gauge dialect, as public drivers speak it (docs/g-series.md)", run };

const SILENCE: Duration = Duration::from_millis(200);

fn run(probe: &mut Probe<'_>) -> anyhow::Result<()> {
    let address = Address::new(probe.options.address)?;
    ensure!(address != Address::BROADCAST, "no gauge answers at address 255");
    let mut config = Config::default();
    config.timeout = config.timeout + probe.options.latency;
    (config.echo, config.tolerances) = (probe.options.echo, Tolerances::LOST_START);
    let mut host = Host::new(config);
    let mut ask = |probe: &mut Probe<'_>, function| {
        host.start(address, &Request::read(function)?)?;
        link::run(&mut host, probe)?;
        Ok::<_, Miss>((*host.reply()?, host.replier()?))
    };

    let Some((_, own)) = probe.contact("Replies", |probe| ask(probe, "PR1")) else { return Ok(()) };
    probe.case("pressure", "Values", |probe| match ask(probe, "PR1")?.0.text()? {
        "" => Err(Miss::differs("reply", "a number or a status word", "no data")),
        _ => Ok(()),
    });
    probe.assumed("serial-number", "Requests", |probe| Ok(ask(probe, "SN")?.0.accepted()?));
    let mut is_transducer = false;
    probe.assumed("model", "Commands", |probe| {
        let reply = ask(probe, "MD")?.0;
        let model = reply.text()?;
        is_transducer = !model.contains("937") && !model.contains("946");
        Ok(())
    });
    for entry in Entry::all().iter().filter(|entry| is_transducer && entry.is_readable()) {
        probe.assumed(&format!("read/{}", entry.name()), "Commands", |probe| {
            check_value(entry, &ask(probe, entry.function())?.0)
        });
    }
    probe.case("unknown-command", "Replies", |probe| match ask(probe, "QQ9")?.0.status() {
        Status::Nak(_) => Ok(()),
        Status::Ack(_) => Err(Miss::differs("reply", "NAK", "ACK")),
    });
    probe.case("silent-at-another-address", "Requests", |probe| {
        let request = if own.get() == 239 { b"@241PR1?;FF" } else { b"@239PR1?;FF" };
        probe.expect_silence(request, SILENCE)
    });
    probe.assumed("silent-at-255", "Requests", |probe| {
        probe.expect_silence(b"@255PR1?;FF", SILENCE)
    });
    Ok(())
}

fn check_value(entry: &Entry, reply: &Reply) -> Checked {
    let Ok(text) = reply.text() else {
        return Err(Miss::Unsupported("this model lacks it".into()));
    };
    let fits = match (entry.format(), reply.value()?) {
        (Format::Word(words), _) => words.iter().any(|word| word.eq_ignore_ascii_case(text)),
        (Format::Count(..), _) => text.parse::<u32>().is_ok(),
        // A sensor that is off or out of its range gives a word.
        (Format::Pressure, _) if !entry.is_writable() => !text.is_empty(),
        (Format::Pressure | Format::Number, value) => matches!(value, Value::Number(_)),
        _ => true,
    };
    Miss::unless(fits, "reply", allowed(entry), text)
}

#[cfg(test)]
mod tests {
    use crate::{
        protocols::testing::{Probed, Rig},
        report::Verdict,
    };

    fn probed(from: &str, to: &str) -> Probed {
        Rig::new("mks-gauge").writing(true).probe_replacing(from, to)
    }

    #[test]
    fn it_never_writes() {
        let Probed { traffic, .. } = probed("", "");
        assert!(traffic.len() > 8 && traffic.iter().all(|record| !record.data().contains(&b'!')));
    }

    #[test]
    fn a_wrong_gauge_fails_the_right_case() {
        assert_eq!(probed("NAK160", "ACK").failed(), ["unknown-command"]);
        assert_eq!(probed("5.00E+1", "").failed(), ["pressure"]);
        assert_eq!(probed("@239", "@253").failed(), ["silent-at-another-address"]);
        assert!(probed("5.00E+1", "LO<E-11").report.passed());
    }

    #[test]
    fn a_value_of_the_wrong_kind_differs() {
        let differing = |from, to| {
            let report = probed(from, to).report;
            let cases = report.cases.iter().filter(|case| case.verdict == Verdict::Differs);
            Vec::from_iter(cases.filter_map(|case| Some(case.id.rsplit_once('/')?.1.to_owned())))
        };
        assert_eq!(differing("", ""), [""; 0]);
        assert_eq!(differing("ACKTORR", "ACKPSI"), ["unit"]);
        assert_eq!(differing("2.50E+1", "WARM"), ["temperature"]);
        assert_eq!(differing("ACK253", "ACK2.5"), ["address"]);
    }
}
