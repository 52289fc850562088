//! Turns vectors into cases, and runs them.

use std::{
    collections::HashSet,
    panic::{AssertUnwindSafe, catch_unwind},
    path::Path,
};

use anyhow::anyhow;
use codec_core::Direction;

use super::{Capabilities, DecodeRequest, Implementation, NoAnswer, Vector, compare, vector_file};
use crate::{
    SetupError,
    record::hex_text,
    report::{Case, Difference, Report, Verdict},
};

/// What is found in the place of the bytes that an encoder would not give.
pub(crate) const REFUSAL: &str = "a refusal";

/// A set of vectors.
#[derive(Clone, Debug, Default)]
pub struct Suite {
    vectors: Vec<Vector>,
}

impl Suite {
    /// The vectors that come with gaswire.
    pub fn built_in() -> Self {
        let mut suite = Self::default();
        let loaded = vector_file::built_in().and_then(|vectors| suite.extend(vectors));
        loaded.expect("the built-in vectors are well-formed");
        suite
    }

    /// Adds the vectors of a file, or of every JSON file below a folder.
    ///
    /// One that repeats a vector already here is left out, so exported vectors can be added back.
    pub fn add(&mut self, path: impl AsRef<Path>) -> Result<(), SetupError> {
        let path = path.as_ref();
        match vector_file::load(path).map_err(SetupError)? {
            vectors if vectors.is_empty() => Err(anyhow!("{} holds no vector", path.display())),
            vectors => {
                self.extend(vectors).map_err(|error| error.context(path.display().to_string()))
            }
        }
        .map_err(SetupError)
    }

    /// Keeps only the vectors that `keep` accepts.
    pub fn retain(&mut self, keep: impl FnMut(&Vector) -> bool) {
        self.vectors.retain(keep);
    }

    /// The vectors, in the order of their files.
    pub fn vectors(&self) -> &[Vector] {
        &self.vectors
    }

    /// Decodes every vector, and encodes every one that holds a frame.
    pub fn run(&self, implementation: &mut dyn Implementation) -> Report {
        self.run_where(implementation, &|_, _| true)
    }

    /// Runs the cases that are `wanted`, given their vector and their id.
    pub(crate) fn run_where(
        &self,
        implementation: &mut dyn Implementation,
        wanted: &dyn Fn(&Vector, &str) -> bool,
    ) -> Report {
        let capabilities = implementation.capabilities();
        let mut report = Report::new(&capabilities.name);
        for (vector, id, check) in self.cases().filter(|(vector, id, _)| wanted(vector, id)) {
            if implementation.broken().is_some() {
                break;
            }
            report.cases.push(case(vector, id, || check(vector, implementation, &capabilities)));
        }
        report.aborted = implementation.broken().map(String::from);
        report
    }

    pub(super) fn cases(&self) -> impl Iterator<Item = (&Vector, String, Check)> {
        self.vectors.iter().flat_map(|vector| {
            let encodes = vector.frames().next().map(|_| ("encode", encode as Check));
            let checks = [("decode", decode as Check)].into_iter().chain(encodes);
            checks.map(move |(operation, check)| {
                (vector, format!("{}:{operation}", vector.id), check)
            })
        })
    }

    fn extend(&mut self, vectors: Vec<Vector>) -> anyhow::Result<()> {
        let mut ids: HashSet<_> = self.vectors.iter().map(|vector| vector.id.clone()).collect();
        for vector in vectors {
            if ids.insert(vector.id.clone()) {
                self.vectors.push(vector);
                continue;
            }
            let content = |vector: &Vector| (vector.protocol, serde_json::to_string(vector).ok());
            let repeats = self
                .vectors
                .iter()
                .any(|known| known.id == vector.id && content(known) == content(&vector));
            anyhow::ensure!(repeats, "two different vectors have the id {}", vector.id);
        }
        Ok(())
    }
}

type Check = fn(&Vector, &mut dyn Implementation, &Capabilities) -> Checked;
type Checked = Result<Vec<Difference>, NoAnswer>;

fn case(vector: &Vector, id: String, check: impl FnOnce() -> Checked) -> Case {
    let checked = catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|panic| {
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(NoAnswer::Crashed(format!("panicked: {}", text.unwrap_or("no message"))))
    });
    let mut case = Case::new(id, vector.protocol, &vector.source, &vector.clause);
    case.provenance = Some(vector.provenance);
    case.input = Some(vector.input.to_string());
    (case.verdict, case.detail) = match checked {
        Ok(differences) if differences.is_empty() => return case,
        Ok(differences) => {
            case.differences = differences;
            (Verdict::Failed, vector.why.clone())
        }
        Err(NoAnswer::Unsupported(cause)) => (Verdict::Unsupported, cause),
        Err(NoAnswer::Refused(cause) | NoAnswer::Crashed(cause)) => (Verdict::Crashed, cause),
        Err(NoAnswer::TimedOut(cause)) => (Verdict::TimedOut, cause),
    };
    case.excuse_if_assumed();
    case
}

impl Vector {
    pub(crate) fn request(&self) -> DecodeRequest<'_> {
        DecodeRequest {
            protocol: self.protocol,
            devices: &self.devices,
            before: &self.before,
            input: &self.input,
        }
    }
}

fn decode(vector: &Vector, implementation: &mut dyn Implementation, can: &Capabilities) -> Checked {
    supported(vector, can, &can.decode)?;
    let found = implementation.decode(&vector.request())?;
    Ok(compare::records(&vector.expect, &found, &can.layers))
}

pub(crate) fn encode(
    vector: &Vector,
    implementation: &mut dyn Implementation,
    can: &Capabilities,
) -> Checked {
    supported(vector, can, &can.encode)?;
    let expected = &vector.canonical.as_ref().unwrap_or(&vector.input).bytes;
    let differs = |found| Ok(vec![Difference::new("bytes", hex_text::format(expected), found)]);
    let mut found = Vec::new();
    for record in vector.frames() {
        match implementation.encode(&record) {
            Ok(bytes) => found.extend(bytes),
            Err(NoAnswer::Refused(cause)) => return differs(format!("{REFUSAL}: {cause}")),
            Err(other) => return Err(other),
        }
    }
    if found == *expected { Ok(Vec::new()) } else { differs(hex_text::format(&found)) }
}

pub(crate) fn supported(
    vector: &Vector,
    can: &Capabilities,
    senders: &[Direction],
) -> Result<(), NoAnswer> {
    let both = [Direction::Host, Direction::Device];
    let needed = vector.input.from.as_ref().map_or(&both[..], std::slice::from_ref);
    let missing = if !can.protocols.iter().any(|name| name == vector.protocol) {
        "protocol"
    } else if !can.layers.contains(&vector.layer) {
        "layer"
    } else if !needed.iter().all(|from| senders.contains(from)) {
        "direction"
    } else {
        return Ok(());
    };
    Err(NoAnswer::Unsupported(format!("its {missing} is not declared")))
}
