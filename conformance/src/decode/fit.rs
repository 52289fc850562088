//! Tries the start of a capture with every protocol, to find those that fit.

use anyhow::{Result, anyhow, bail};

use super::{Input, Tally, input::Pause};
use crate::{
    capture::{self, Form, Settings},
    dissect::Medium,
    protocols::{
        PROTOCOLS, Protocol,
        entry::{Clues, Syntax},
    },
};

/// In percent of the bytes that are frames.
pub const GOOD_FIT: u64 = 80;
pub const POOR_FIT: u64 = 50;
/// How much input may be held back to find its protocol.
const LONGEST_LOOK: usize = 1 << 20;
/// With so many frames, more of them will not make it clearer.
const ENOUGH_FRAMES: u64 = 32;
/// A lone ACK, or a CAN frame without data, says too little.
const FEWEST_BYTES: u64 = 5;

/// Decodes `head`, and gives the count of its records with the remarks on it.
pub fn tally(mut head: &[u8], settings: Settings<'_>) -> Result<(Tally, Vec<String>)> {
    let (mut tally, settings) = (Tally::default(), Settings { has_keys: false, ..settings });
    let remarks = capture::decode(&mut head, settings, &mut |record| tally.count(record))?;
    Ok((tally, remarks))
}

/// Of protocols that fit, those that fit best.
pub fn best(mut fitting: Vec<(&'static Protocol, Tally)>) -> Vec<(&'static Protocol, Tally)> {
    let rank = |(protocol, tally): &(&Protocol, Tally)| {
        let clean = (tally.frames - tally.suspect) * 100 / tally.frames.max(1);
        (!is_lenient(protocol), tally.fit(), clean, tally.values > 0)
    };
    let best = fitting.iter().map(rank).max();
    fitting.retain(|it| Some(rank(it)) == best);
    fitting
}

/// With neither a start mark nor a checksum, it fits much by accident.
pub fn is_lenient(protocol: &Protocol) -> bool {
    protocol.medium == Medium::Payloads || matches!(protocol.clues, Clues::Text(Syntax::Free))
}

/// Whether a lenient protocol's fit is worth naming.
pub fn is_credible(protocol: &Protocol, tally: &Tally, head: &[u8]) -> bool {
    let is_marked = protocol.medium == Medium::Payloads || head.contains(&b'$');
    !is_lenient(protocol) || tally.is_clean() && is_marked
}

pub fn names(fitting: &[(&'static Protocol, Tally)]) -> String {
    let names: Vec<_> =
        fitting.iter().map(|(protocol, _)| format!("-p {}", protocol.name)).collect();
    names.join(" or ")
}

/// Reads ahead until one protocol clearly fits. The protocol of `settings` is ignored.
pub fn protocol<F>(input: &mut Input<F>, settings: Settings<'_>) -> Result<&'static Protocol> {
    let has_devices =
        |it: &&Protocol| settings.devices.iter().all(|device| it.has_device(&device.name));
    let protocols: Vec<_> = PROTOCOLS.iter().copied().filter(has_devices).collect();
    if protocols.is_empty() {
        bail!("no protocol has every device that --device names");
    }
    // How much had come at the last try, and at the last try in a silence.
    let mut tried = [0; 2];
    loop {
        let (head, pause) = input.look_ahead()?;
        let is_last = pause == Some(Pause::End) || head.len() >= LONGEST_LOOK;
        // Each try reads all from the start, so the tries get rarer as the input grows.
        let (last, growth) =
            if pause.is_some() { (&mut tried[1], 1.02) } else { (&mut tried[0], 4.0) };
        let is_due = head.len() as f64 > *last as f64 * growth;
        if !is_last && !is_due {
            continue;
        }
        *last = head.len();
        let fitting = best(
            protocols
                .iter()
                .filter_map(|&it| fit(head, Settings { protocol: it, ..settings }))
                .collect(),
        );
        let frames = fitting.first().map_or(0, |(_, tally)| tally.frames);
        match fitting[..] {
            // Only its length makes a payload fit.
            [(only, ref tally)] if only.medium != Medium::Payloads => {
                let is_sure =
                    tally.fit() >= GOOD_FIT && !is_lenient(only) && (frames > 1 || pause.is_some());
                if is_sure || is_last || frames >= ENOUGH_FRAMES {
                    return Ok(only);
                }
            }
            [_, ..] if is_last || frames >= ENOUGH_FRAMES => {
                bail!("its protocol is not clear; give {}", names(&fitting))
            }
            [] if is_last => return Err(no_fit(head, &protocols, settings)),
            _ => {}
        }
    }
}

/// Wrong marks do not hide the protocol. The advice at the end of the run names them.
fn fit(head: &[u8], settings: Settings<'_>) -> Option<(&'static Protocol, Tally)> {
    let Settings { protocol, is_swapped, .. } = settings;
    let (mut own, _) = tally(head, settings).ok()?;
    if own.fit() < GOOD_FIT && own.has_invalid() {
        let (swapped, _) = tally(head, Settings { is_swapped: !is_swapped, ..settings }).ok()?;
        own = if swapped.fit() > own.fit() { swapped } else { own };
    }
    let fits = own.fit() >= POOR_FIT && own.explained >= FEWEST_BYTES;
    (fits && is_credible(protocol, &own, head)).then_some((protocol, own))
}

/// Says why, if a reader of binary traffic refuses the input or knows it for something else.
fn no_fit(head: &[u8], protocols: &[&'static Protocol], settings: Settings<'_>) -> anyhow::Error {
    let is_can = matches!(settings.form, Form::Candump | Form::Asc | Form::Trc | Form::Slcan);
    let medium = if is_can { Medium::Can } else { Medium::Binary };
    let reader = protocols.iter().find(|it| it.medium == medium).unwrap_or(&protocols[0]);
    let names: Vec<_> = protocols.iter().map(|protocol| protocol.name).collect();
    match tally(head, Settings { protocol: reader, ..settings }) {
        Err(refusal) => refusal,
        Ok((_, remarks)) => match remarks.iter().find(|remark| *remark == capture::USB_ADVICE) {
            Some(advice) => anyhow!("{advice}"),
            None => {
                anyhow!("no protocol fits it; to see why, give -p with one of {}", names.join(", "))
            }
        },
    }
}
