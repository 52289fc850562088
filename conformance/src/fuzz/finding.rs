//! What went wrong, as a case of a report and as a vector file.

use std::{
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};

use super::trial::{Operation, Trial};
use crate::{
    report::{Case, Difference, Verdict},
    sample::Standing,
    suite::{Vector, VectorFile},
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Symptom {
    Crash,
    Hang,
    Refused,
    /// With the first key that is wrong.
    Misread(String),
    Misencoded,
    /// With the code of the flaw that went unnoticed.
    Accepted(String),
    /// Any difference where the layout is assumed.
    Differs,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mistake {
    pub operation: Operation,
    pub symptom: Symptom,
    pub differences: Vec<Difference>,
    /// What the implementation said, or how it died.
    pub cause: String,
}

impl Mistake {
    pub fn is_like(&self, other: &Self) -> bool {
        (self.operation, &self.symptom) == (other.operation, &other.symptom)
    }

    pub fn fails(&self) -> bool {
        self.symptom != Symptom::Differs
    }

    /// Its name in an id, and in words.
    fn names(&self) -> (String, &'static str) {
        match &self.symptom {
            Symptom::Crash => ("crash".into(), "a crash"),
            Symptom::Hang => ("hang".into(), "a hang"),
            Symptom::Refused => ("refused".into(), "a valid frame refused"),
            Symptom::Misread(key) => (format!("misread-{key}"), "a valid frame misread"),
            Symptom::Misencoded => ("misencoded".into(), "a valid frame misencoded"),
            Symptom::Accepted(code) => (format!("accepted-{code}"), "a damaged frame accepted"),
            Symptom::Differs => ("differs".into(), "a layout that gaswire only assumes"),
        }
    }
}

pub struct Finding {
    pub(super) trial: Trial,
    pub(super) mistake: Mistake,
    /// It happened again in a process that had been asked nothing else.
    pub(super) repeats: bool,
}

impl Finding {
    /// Names the vector after its content, so that the findings of many runs can share a folder.
    pub(super) fn label(&mut self, seed: u64) {
        let (name, words) = self.mistake.names();
        let name = name.replace(|character| !Vector::may_have_in_id(character), "-");
        let advice = match self.trial.standing {
            Standing::Valid | Standing::Damaged => "Check it against the manual",
            Standing::Optional => "It is also right to refuse this frame",
            _ => "The manual leaves this input open, so any answer to it is right",
        };
        let vector = &mut self.trial.vector;
        let mut hasher = DefaultHasher::new();
        format!("{:?}", (self.mistake.operation, vector.request())).hash(&mut hasher);
        vector.id = format!("fuzz/{}/{name}-{:08x}", vector.protocol, hasher.finish() >> 32);
        vector.clause = format!("seed {seed}: {words}");
        vector.why = format!("It expects what gaswire reads. {advice}.");
    }

    pub(super) fn case(&self) -> Case {
        let Self { trial: Trial { vector, .. }, mistake, repeats } = self;
        let id = format!("{}:{}", vector.id, mistake.operation.name());
        let mut case = Case::new(id, vector.protocol, "", &vector.clause);
        case.verdict = match mistake.symptom {
            Symptom::Crash => Verdict::Crashed,
            Symptom::Hang => Verdict::TimedOut,
            Symptom::Differs => Verdict::Differs,
            _ => Verdict::Failed,
        };
        let earlier = vector.before.last().map(|traffic| format!(", after {traffic}"));
        case.input = Some(format!("{}{}", vector.input, earlier.unwrap_or_default()));
        case.differences.clone_from(&mistake.differences);
        case.detail.clone_from(&mistake.cause);
        if !repeats {
            case.detail.insert_str(0, "This did not happen again in a new process. ");
        }
        case
    }

    /// Writes its vector into `dir`, unless it fails nothing. A file that is there already stays.
    pub fn save(&self, dir: &Path) -> Result<Option<PathBuf>> {
        let vector = &self.trial.vector;
        let path = dir.join(format!("{}.json", vector.id.replace('/', "-")));
        if self.mistake.fails() && !path.exists() {
            let file = VectorFile {
                schema: None,
                version: VectorFile::VERSION,
                protocol: vector.protocol.into(),
                source: format!("Fuzzed input, as gaswire {} reads it", env!("CARGO_PKG_VERSION")),
                vectors: vec![vector.clone()],
            };
            fs::write(&path, serde_json::to_string_pretty(&file)? + "\n")
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(self.mistake.fails().then_some(path))
    }
}
