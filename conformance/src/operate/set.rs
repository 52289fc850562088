//! Writes one value, and reads it back.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use gaswire_driver::Failure;

use super::{
    Connect, Effect, Say, Session, Target, Wire, failure, get::row, if_there, wire::is_interrupted,
};
use crate::{
    dissect::{Words, is_named},
    record::{Datum, Record, Value},
};

/// The verbs of `encode` that write nothing.
const READS: [&str; 4] = ["get", "read", "monitor", "set"];

/// How often the flow is shown while it is held.
const HOLD_STEP: Duration = Duration::from_secs(1);

type Show<'a> = &'a mut dyn FnMut(Record);

/// A request that has passed every check that needs no instrument, and the link for it.
pub struct Writer<'a> {
    target: &'a Target,
    address: u8,
    words: Vec<&'a str>,
    wire: Wire,
    session: Box<dyn Session>,
}

impl<'a> Writer<'a> {
    /// `given` is what follows `set` in `encode`, or a whole request that has a verb of its own.
    pub fn open(
        target: &'a Target,
        address: u8,
        given: &[&'a str],
        connect: Connect<'_>,
        say: Say<'_>,
    ) -> Result<Self> {
        let compose = target.remote.compose;
        let is_request = |words: &[&str]| {
            compose(&Words { allow_calibration: true, ..target.words(address, words) }).is_ok()
        };
        let mut words = [&["set"], given].concat();
        if !is_request(&words) && !READS.contains(&given[0]) && is_request(given) {
            words.remove(0);
        }
        let request = target.words(address, &words);
        let composed = compose(&request)?;
        request.permit(composed.care)?;
        composed.warnings.iter().for_each(|warning| say(&format!("warning: {warning}")));
        let wire = Wire::new(connect(target.serial)?, target.serial.baud);
        let session = (target.remote.open)(wire.clone(), target)?;
        Ok(Self { target, address, words, wire, session })
    }

    /// Shows what was read back, where anything can be. With `hold`, it then keeps the gas flowing
    /// for so long or until an interrupt, and shows the flow.
    pub fn run(mut self, hold: Option<Duration>, show: Show<'_>, say: Say<'_>) -> Result<()> {
        let written = self.session.write(self.address, &self.words).map_err(|error| {
            // A session's own words already say when nothing has left.
            let is_in_doubt = failure(&error).is_some_and(Failure::is_line_fault)
                && error.downcast_ref::<&str>().is_none();
            if is_in_doubt { error.context("it may or may not have taken effect") } else { error }
        })?;
        if written.effect == Effect::Parting {
            say("sent, and not read back: nothing can answer that at this address and speed");
            return Ok(());
        }
        let record = self.read_back(written.effect).context("it was written, but not read back")?;
        if let Some(record) = record.as_ref().filter(|_| written.effect == Effect::Setting) {
            compare(&written.sent, record)?;
        }
        match record {
            Some(record) => show(Record { time: None, ..row(self.target, self.address, record) }),
            None => say("done; there is nothing to read back"),
        }
        let held = hold.map_or(Ok(()), |duration| self.hold(duration, show, say));
        let remarks = self.session.follow_up(self.address, &self.words, &written.sent);
        remarks.iter().flatten().for_each(|remark| say(remark));
        held.and(remarks.map(drop).context("it was written, but the valve's state is not known"))
    }

    fn hold(&mut self, duration: Duration, show: Show<'_>, say: Say<'_>) -> Result<()> {
        let (session, address, wire) = (&mut self.session, self.address, &self.wire);
        let mut watch = || {
            say(&session.hold(address)?);
            let (start, mut left) = (wire.time(), duration);
            while !left.is_zero() {
                session.wait(left.min(HOLD_STEP))?;
                match session.get(address, &["flow"]) {
                    Ok(record) => show(row(self.target, address, record)),
                    // The driver has given up on the node. Anything else is about one reading.
                    Err(error) if error.is::<gaswire_driver::Error>() => return Err(error),
                    Err(error) => say(&format!("cannot get flow: {error:#}")),
                }
                left = duration.saturating_sub(wire.time() - start);
            }
            Ok(())
        };
        watch().or_else(|error| if is_interrupted() { Ok(()) } else { Err(error) })
    }

    fn read_back(&mut self, effect: Effect) -> Result<Option<Record>> {
        let ["set", words @ ..] = &self.words[..] else { return Ok(None) };
        let mut names = (1..=words.len()).map(|len| &words[..len]);
        let Some(name) = names.find(|name| self.target.compose_read(self.address, name).is_ok())
        else {
            return Ok(None);
        };
        let record = self.session.get(self.address, name);
        if effect == Effect::Setting { record.map(Some) } else { if_there(record) }
    }
}

fn compare(sent: &[Value], record: &Record) -> Result<()> {
    for found in &record.values {
        let Some(sent) = sent.iter().rfind(|sent| sent.name == found.name) else { continue };
        if !is_same(&sent.value, &found.value) {
            ensure!(!record.secret, "the device accepted it, but reads back something else");
            bail!("the device accepted {}, but reads back {}", sent.value, found.value);
        }
    }
    Ok(())
}

/// An instrument may round a number to the places that it shows, or to a single float.
pub(super) fn is_same(sent: &Datum, found: &Datum) -> bool {
    let (Some(wanted), Some(number)) = (sent.as_f64(), found.as_f64()) else {
        return is_named(&sent.to_string(), &found.to_string());
    };
    let step = match found {
        Datum::Decimal(decimal) => 10_f64.powi(-i32::from(decimal.scale())),
        _ => 0.0,
    };
    (wanted - number).abs() <= (0.99 * step).max(wanted.abs() * 1e-6)
}
