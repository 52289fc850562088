//! The MF1's setup interface. Every case only reads.

use anyhow::ensure;
use codec_mf1::object::{Object, Parameter, identity};
use codec_mks_ascii::setup::{Config, Host, Request};

use crate::{
    link,
    probe::{Checked, Miss, Plan, Probe},
};

pub const PLAN: Plan = Plan { source: super::MANUAL, run };
const CLAUSE: &str = "Object Parameter Reference";

fn run(probe: &mut Probe<'_>) -> anyhow::Result<()> {
    ensure!(!probe.options.echo, "the setup interface is on USB, which has no echo");
    let greet = |probe: &mut Probe<'_>| read(probe, identity::OBJ_ID.parameter());
    if probe.contact(CLAUSE, greet).is_none() {
        return Ok(());
    }
    for object in Object::all() {
        // Reading a function runs it, so a parameter with a function's name is left alone.
        let is_harmless = |parameter: &&Parameter| {
            let mut namesakes =
                object.parameters().filter(|it| it.name().eq_ignore_ascii_case(parameter.name()));
            !parameter.is_secret() && namesakes.all(Parameter::is_readable)
        };
        probe.case(&format!("read/{}", object.name()), CLAUSE, |probe| {
            object.parameters().filter(is_harmless).try_for_each(|it| read(probe, it))
        });
    }
    Ok(())
}

/// Fails unless the reply is of the parameter's type.
fn read(probe: &mut Probe<'_>, parameter: &'static Parameter) -> Checked {
    let mut config = Config::default();
    config.timeout = config.timeout + probe.options.latency;
    let mut host = Host::new(config);
    host.start(1, &Request::Read(parameter))?;
    link::run(&mut host, probe)?;
    let value = host.reply()?.untyped().map(drop);
    value.map_err(|error| Miss::differs(parameter.name(), "a value of its type", error))
}

#[cfg(test)]
mod tests {
    use crate::protocols::testing::Rig;

    #[test]
    fn it_only_reads_and_names_no_function() {
        let lines = Rig::new("mf1-setup").probe().sent_texts();
        assert!(lines.len() > 300, "{}", lines.len());
        for line in lines.iter().map(|line| line.to_ascii_lowercase()) {
            let ["$", _, "1", name] = line.split_whitespace().collect::<Vec<_>>()[..] else {
                panic!("{line:?} is no read")
            };
            assert!(
                !["autozero", "resettotalizer", "wink", "setdefault"].contains(&name),
                "{line}"
            );
        }
    }
}
