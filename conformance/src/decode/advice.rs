//! When a capture decodes badly, tries its start with other settings and names those that fit.

use super::Tally;
use crate::{
    capture::{self, Form, Settings},
    dissect::Medium,
    protocols::{
        PROTOCOLS, Protocol,
        entry::{Clues, Syntax},
    },
};

/// In percent of the bytes that are frames.
const GOOD_FIT: u64 = 80;
const POOR_FIT: u64 = 50;

pub struct Advice {
    pub text: String,
    /// The frames that were found are accidents, so the run has failed.
    pub is_decisive: bool,
}

pub fn on(own: &Tally, head: &[u8], settings: Settings<'_>) -> Option<Advice> {
    if head.is_empty() || own.fit() >= GOOD_FIT && !own.has_invalid() {
        return None;
    }
    let fits = |mut head: &[u8], settings| {
        let mut tally = Tally::default();
        capture::decode(&mut head, settings, &mut |record| tally.count(record)).ok()?;
        Some(tally).filter(|tally| tally.fit() >= GOOD_FIT.max(own.fit() + 1))
    };
    // The end of a long capture may be what is at fault.
    if fits(head, settings).is_some() {
        return None;
    }
    let (form, is_swapped) = (settings.form, !settings.is_swapped);
    let swap = if is_swapped { "with --swap-directions" } else { "without --swap-directions" };
    let remedies = [
        (swap, Settings { is_swapped, ..settings }),
        ("without --from", Settings { from: None, ..settings }),
        ("without --input", Settings { form: Form::Auto, ..settings }),
        ("with --input hex", Settings { form: Form::Hex, ..settings }),
        ("with --input dump", Settings { form: Form::Dump, ..settings }),
    ];
    // A payload that is too long can fit by accident once its first byte is taken for a column.
    let remedies = &remedies[..remedies.len() - usize::from(is_lenient(settings.protocol))];
    if let Some((remedy, _)) = remedies.iter().find(|(_, tried)| fits(head, *tried).is_some()) {
        return Some(Advice {
            text: format!("the input fits better {remedy}"),
            is_decisive: false,
        });
    }

    let rivals = PROTOCOLS.iter().filter_map(|&protocol| {
        let rival = Settings { from: settings.from, ..Settings::new(protocol) };
        let tally = fits(head, Settings { form, ..rival }).or_else(|| fits(head, rival))?;
        let is_marked = protocol.medium == Medium::Payloads || head.contains(&b'$');
        let is_credible = !is_lenient(protocol) || own.frames == 0 && tally.is_clean() && is_marked;
        let clean = (tally.frames - tally.suspect) * 100 / tally.frames;
        let rank = (!is_lenient(protocol), tally.fit(), clean, tally.values > 0);
        (is_credible && protocol.name != settings.protocol.name).then_some((rank, protocol.name))
    });
    let rivals: Vec<_> = rivals.collect();
    let best = rivals.iter().map(|(rank, _)| rank).max()?;
    let names: Vec<_> =
        rivals.iter().filter(|(rank, _)| rank == best).map(|(_, name)| *name).collect();
    let text = format!("the input fits -p {} better", names.join(" or -p "));
    Some(Advice { text, is_decisive: own.fit() < POOR_FIT })
}

/// With neither a start mark nor a checksum, it fits much by accident.
fn is_lenient(protocol: &Protocol) -> bool {
    protocol.medium == Medium::Payloads || matches!(protocol.clues, Clues::Text(Syntax::Free))
}
