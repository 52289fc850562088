//! When a capture decodes badly, tries its start with other settings and names those that fit.

use super::{
    Tally,
    fit::{self, GOOD_FIT, POOR_FIT, is_credible, is_lenient},
};
use crate::{
    capture::{Form, Settings},
    protocols::PROTOCOLS,
};

pub struct Advice {
    pub text: String,
    /// The frames that were found are accidents, so the run has failed.
    pub is_decisive: bool,
}

pub fn on(own: &Tally, head: &[u8], settings: Settings<'_>) -> Option<Advice> {
    if head.is_empty() || own.fit() >= GOOD_FIT && !own.has_invalid() {
        return None;
    }
    let fits = |head: &[u8], settings| {
        let (tally, _) = fit::tally(head, settings).ok()?;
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
        let is_rival = protocol.name != settings.protocol.name
            && is_credible(protocol, &tally, head)
            && (own.frames == 0 || !is_lenient(protocol));
        is_rival.then_some((protocol, tally))
    });
    let rivals = fit::best(rivals.collect());
    let text = format!("the input fits {} better", fit::names(&rivals));
    (!rivals.is_empty()).then(|| Advice { text, is_decisive: own.fit() < POOR_FIT })
}
