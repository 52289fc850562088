//! A scenario, as its file has it. `scenarios/README.md` describes the same form.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::{Carrier, Kind, Plan, Subject, call::Call};
use crate::report::Provenance;

/// Calls, and what the line does to them. It is played on every instrument to which it applies.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    pub id: String,
    pub clause: String,
    pub provenance: Provenance,
    /// Protocols and devices. Without any, it is for all.
    #[serde(default)]
    pub only: Vec<String>,
    /// The instrument has another address, and a second one has the usual.
    #[serde(default)]
    pub(super) neighbour: bool,
    pub(super) full_scale: Option<f64>,
    pub(super) keeps: Option<Manner>,
    pub(super) steps: Vec<Step>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    call: String,
    values: Option<Vec<f64>>,
    pub fault: Option<Fault>,
    /// The fault spares a retry.
    #[serde(default)]
    pub once: bool,
    /// A copy of the last call's reply is waiting when the call begins.
    #[serde(default)]
    pub old_reply: bool,
    /// The driver is given no calls to recover from the fault before.
    #[serde(default)]
    pub at_once: bool,
}

/// A rule for every request of a scenario.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Manner {
    Spacing,
    Checksum,
}

/// What happens to a request or its reply.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fault {
    /// So many bytes at the end of the reply come after a pause.
    Split(usize),
    /// The reply comes a byte at a time.
    Trickle,
    /// The reply comes after a third of the timeout.
    Slow,
    /// The reply is lost, though the request took effect.
    Silence,
    LostRequest,
    /// So many bytes at the end of the reply are lost.
    CutOff(usize),
    Noise,
    NoiseAfter,
    Echo,
    /// The reply comes so many timeouts after the driver's time is up.
    Late(f64),
    /// The instrument holds its replies back until the next call has sent a request.
    Overdue,
    Digit,
    Checksum,
    Refusal,
    OtherUnit,
    OtherFunction,
    TooLittle,
    /// The echo of a write has another address.
    OtherAddress,
    /// The echo of a write has another value or quantity.
    OtherValue,
    /// A word stands where the number should.
    StatusWord,
}

impl Fault {
    /// Whether a healthy line does this too, so that it excuses no error.
    pub(super) fn is_harmless(self) -> bool {
        self == Self::Slow || self.is_in_pieces()
    }

    /// An adapter does this to every reply, whatever it answers.
    pub(super) fn is_in_pieces(self) -> bool {
        matches!(self, Self::Split(_) | Self::Trickle)
    }

    fn applies_to(self, plan: &Plan) -> bool {
        match self {
            Self::Split(_) | Self::Trickle | Self::Late(_) | Self::Overdue => true,
            Self::Slow | Self::Silence | Self::LostRequest => true,
            Self::CutOff(_) => plan.carrier != Carrier::Can,
            Self::Noise | Self::NoiseAfter | Self::Echo => plan.carrier == Carrier::Serial,
            forgery => plan.forgeries.contains(&forgery),
        }
    }
}

impl Step {
    pub(super) fn call(&self, kind: Kind) -> Result<Call> {
        let call = Call::parse(&self.call, kind)?;
        self.values.iter().try_fold(call, |call, values| call.reading(values))
    }

    pub(super) fn excuses_errors(&self) -> bool {
        self.old_reply || self.fault.is_some_and(|fault| !fault.is_harmless())
    }
}

impl Scenario {
    /// The rules for its steps that the JSON's shape does not enforce.
    pub fn validate(&self) -> Result<()> {
        ensure!(!self.clause.is_empty(), "`clause` is empty");
        let first = self.steps.first().context("`steps` is empty, so nothing would be checked")?;
        ensure!(!first.old_reply, "the first step has no old reply yet");
        ensure!(self.full_scale.is_none_or(|it| it > 0.0), "`full_scale` must be above 0");
        for (step, number) in self.steps.iter().zip(1..) {
            step.call(Kind::Controller(None)).with_context(|| format!("step {number}"))?;
            if let Some(Fault::Late(timeouts)) = step.fault {
                ensure!((0.0..=20.0).contains(&timeouts), "step {number}: `late` is from 0 to 20");
            }
        }
        Ok(())
    }

    pub fn applies_to(&self, Subject { protocol, plan, .. }: Subject) -> bool {
        let is_named = |name: &String| name == protocol || Some(&**name) == plan.device;
        let can_play = |step: &Step| {
            step.call(plan.kind).is_ok_and(|call| call.suits(plan.kind))
                && step.fault.is_none_or(|fault| fault.applies_to(plan))
        };
        (self.only.is_empty() || self.only.iter().any(is_named))
            && (!self.neighbour || plan.addresses[0] != plan.addresses[1])
            && (self.full_scale.is_none() || plan.takes_any_full_scale)
            && (self.keeps != Some(Manner::Spacing) || plan.spacing.is_some())
            && self.steps.iter().all(can_play)
    }

    /// Whether a stall of the machine could make even a sound driver return a wrong value.
    pub fn rests_on_timing(&self) -> bool {
        self.steps.iter().any(|step| step.old_reply || matches!(step.fault, Some(Fault::Late(_))))
    }
}
