//! Reads files of scenarios, built in or the user's.

use std::path::Path;

use anyhow::{Result, ensure};
use serde::Deserialize;

use crate::{
    gate::Scenario,
    protocols::PROTOCOLS,
    suite::{
        Vector,
        json_file::{self, JsonFile},
    },
    text_file,
};

const VERSION: u32 = 1;
const BUILT_IN: [(&str, &str); 2] = [
    ("clean.json", include_str!("../../../scenarios/clean.json")),
    ("faults.json", include_str!("../../../scenarios/faults.json")),
];

/// Only the version, which must be read first: a newer file may have any other shape.
#[derive(Deserialize)]
#[serde(expecting = "an object with `version` and `scenarios`")]
struct Versioned {
    version: u32,
}

#[derive(Deserialize)]
struct ScenarioFile {
    scenarios: Vec<Scenario>,
}

#[derive(Default)]
pub struct Scenarios(pub Vec<Scenario>);

impl Scenarios {
    pub fn built_in() -> Result<Self> {
        let mut all = Self::default();
        for (name, text) in BUILT_IN {
            all.read(JsonFile { path: name.as_ref(), text })?;
        }
        Ok(all)
    }

    /// Adds those of a file, or of every JSON file below a folder. An exact repeat is left out.
    pub fn add(&mut self, path: &Path) -> Result<()> {
        let mut count = 0;
        for path in json_file::below(path, 0)? {
            count += self.read(JsonFile { path: &path, text: &text_file::read(&path)? })?;
        }
        ensure!(count > 0, "{} holds no scenario", path.display());
        Ok(())
    }

    fn read(&mut self, file: JsonFile<'_>) -> Result<usize> {
        file.check_version(file.parse::<Versioned>()?.version, VERSION)?;
        let ScenarioFile { scenarios } = file.parse()?;
        for scenario in &scenarios {
            let id = &scenario.id;
            self.keep(scenario).map_err(|error| file.error_at(id, format!("{id}: {error:#}")))?;
        }
        Ok(scenarios.len())
    }

    fn keep(&mut self, scenario: &Scenario) -> Result<()> {
        ensure!(
            !scenario.id.is_empty() && scenario.id.chars().all(Vector::may_have_in_id),
            "an id has only letters, digits and / - _ ."
        );
        scenario.validate()?;
        for name in &scenario.only {
            let is_known = PROTOCOLS.iter().any(|it| it.name == name || it.has_device(name));
            ensure!(is_known, "no protocol or device is called {name:?}");
        }
        ensure!(
            super::subjects().any(|subject| scenario.applies_to(subject)),
            "no instrument has all of its calls and faults"
        );
        match self.0.iter().find(|known| known.id == scenario.id) {
            Some(known) => ensure!(known == scenario, "another scenario has this id"),
            None => self.0.push(scenario.clone()),
        }
        Ok(())
    }
}
