//! Runs the manuals' procedures, and holds every simulator to its catalogue.
//!
//! `tests/procedures/PROTOCOL.DEVICE.txt` has the procedures of one model. Each begins with
//! `== TITLE` and gets a new instrument. The lines before the first title open every procedure.
//! `bench.rs` says what a line can be.

use std::fs;

use anyhow::{Context, Result, bail, ensure};

use super::bench::{Bench, names};
use crate::{
    protocols::{PROTOCOLS, Protocol},
    simulate::models::Model,
};

/// The title of the procedure after which whatever is only stored can be written.
const UNLOCKING: &str = "Everything can be written";

pub struct Manual {
    protocol: &'static Protocol,
    model: &'static Model,
    text: String,
}

impl Manual {
    pub fn all() -> impl Iterator<Item = Self> {
        let models =
            PROTOCOLS.iter().flat_map(|&it| it.models.iter().map(move |&model| (it, model)));
        models.map(|(protocol, model)| {
            // Protocols that differ only in their framing share the file of their first word.
            let stems = [protocol.name, protocol.name.split('-').next().unwrap()];
            let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/procedures");
            let read = |stem| fs::read_to_string(format!("{folder}/{stem}.{}.txt", model.device));
            let text = stems.into_iter().find_map(|stem| read(stem).ok());
            let text = text.unwrap_or_else(|| panic!("{} has no procedures", model.device));
            Self { protocol, model, text }
        })
    }

    /// Each title with its lines, those of the opening included.
    pub fn procedures(&self) -> Vec<(&str, Vec<&str>)> {
        let (mut opening, mut procedures) = (Vec::new(), Vec::new());
        for line in self.text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            match (line.strip_prefix("== "), procedures.last_mut()) {
                (Some(title), _) => procedures.push((title, opening.clone())),
                (None, Some((_, lines))) => lines.push(line),
                (None, None) => opening.push(line),
            }
        }
        procedures
    }

    pub fn bench(&self) -> Bench {
        Bench::new(self.protocol, self.model)
    }

    /// A procedure must fail without its write, and at more than reading the same thing back.
    fn prove_effect(&self, name: &str) -> Result<()> {
        for (_, lines) in self.procedures() {
            let is_write = |line: &&str| names(line, name) && !line.contains("=>");
            for (place, _) in lines.iter().enumerate().filter(|(_, line)| is_write(line)) {
                let mut rest = lines.clone();
                // The time that the request takes must still pass.
                rest[place] = "wait 0.02";
                let written = format!("=> {}", lines[place].rsplit(' ').next().unwrap());
                rest.retain(|line| !(names(line, name) && line.ends_with(&written)));
                if !lines[place].starts_with("world ") && self.bench().run(&rest).is_err() {
                    return Ok(());
                }
            }
        }
        bail!("it is listed as modelled, but no procedure depends on it")
    }

    /// Each of these names that the log fails to call only stored, with the reason.
    fn unlogged<'a>(&self, names: &[&'a str]) -> Vec<(&'a str, anyhow::Error)> {
        let mut bench = self.bench();
        let unlocking = self.procedures().into_iter().find(|(title, _)| *title == UNLOCKING);
        // The other test reports a line that fails.
        _ = bench.run(&unlocking.unwrap_or_default().1);
        let written = bench.stored();
        let mut prove = |name: &str| {
            bench.write_back(name).with_context(|| format!("write it under {UNLOCKING:?}"))?;
            ensure!(bench.stored().iter().any(|it| it == name), "the log says nothing of it");
            Ok(())
        };
        let rest = names.iter().filter(|name| !written.iter().any(|it| it == *name));
        rest.filter_map(|&name| Some((name, prove(name).err()?))).collect()
    }

    fn failure(&self, place: &str, error: &anyhow::Error) -> String {
        format!("{} on {}: {place}: {error:#}", self.model.device, self.protocol.name)
    }
}

#[test]
fn every_procedure_of_the_manuals_runs() {
    let mut failures = Vec::new();
    for manual in Manual::all() {
        for (title, lines) in manual.procedures() {
            if let Err((line, error)) = manual.bench().run(&lines) {
                failures.push(manual.failure(&format!("{title}: `{line}`"), &error));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn every_write_has_a_tested_effect_or_is_logged_as_only_stored() {
    let mut failures = Vec::new();
    for manual in Manual::all() {
        let (writable, modelled) = ((manual.model.writable)(), manual.model.modelled);
        for name in modelled {
            assert!(writable.iter().any(|it| it == name), "{name} cannot be written");
        }
        let stored = writable.iter().map(String::as_str).filter(|name| !modelled.contains(name));
        let unproven = modelled.iter().filter_map(|&it| Some((it, manual.prove_effect(it).err()?)));
        let unproven = unproven.chain(manual.unlogged(&Vec::from_iter(stored)));
        failures.extend(unproven.map(|(name, error)| manual.failure(name, &error)));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
