//! The cases for an MKS gauge. They only read, and as no gauge's manual is at hand, those on its
//! commands are assumed.

use anyhow::ensure;
use codec_core::Duration;
use codec_mks_ascii::gauge::{
    Address, Config, Host, Request,
    frame::{Status, Tolerances},
};

use crate::{
    link,
    probe::{Miss, Plan, Probe},
};

pub const PLAN: Plan =
    Plan { source: "The MKS gauge dialect, as public drivers speak it (docs/g-series.md)", run };

const SILENCE: Duration = Duration::from_millis(200);

fn run(probe: &mut Probe<'_>) -> anyhow::Result<()> {
    let address = Address::new(probe.options.address)?;
    ensure!(address != Address::BROADCAST, "no gauge answers at address 255");
    let mut config = Config::default();
    config.timeout = Duration::from_micros(
        config.timeout.as_micros().saturating_add(probe.options.latency.as_micros()),
    );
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

#[cfg(test)]
mod tests {
    use crate::{
        probe::Options,
        protocols::testing::{Probed, options, probe},
        simulate::{Settings, Simulator},
    };

    fn probed(from: &str, to: &str) -> Probed {
        let mut gauge = Simulator::new("mks-gauge", &Settings::default()).unwrap();
        let options = Options { allow_writes: true, ..options(&gauge) };
        let replace = |bytes| String::from_utf8(bytes).unwrap().replace(from, to).into_bytes();
        probe(&mut gauge, options, &mut |_, bytes| replace(bytes))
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
}
