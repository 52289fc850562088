//! Someone else's implementation, as a process that talks JSON lines. See `docs/adapter.md`.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{
    Capabilities, DecodeRequest, Implementation, NoAnswer,
    process::{Lost, Process},
};
use crate::{
    protocols,
    record::{Record, hex_text},
};

const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Versioned {
    adapter: u32,
}

#[derive(Serialize)]
struct Request<'a> {
    /// A counter: a vector's own id would give its answer away.
    id: u64,
    #[serde(flatten)]
    operation: Operation<'a>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Operation<'a> {
    Decode(&'a DecodeRequest<'a>),
    Encode(&'a Record),
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Answer {
    id: u64,
    records: Option<Vec<Record>>,
    #[serde(default, with = "hex_text")]
    bytes: Option<Vec<u8>>,
    refused: Option<String>,
    unsupported: Option<String>,
    crashed: Option<String>,
}

pub struct Adapter {
    process: Process,
    timeout: Duration,
    capabilities: Capabilities,
    requests: u64,
    /// Why it can no longer be believed.
    broken: Option<String>,
}

impl Adapter {
    /// Starts and greets the process, which from then on has only `timeout` for each answer.
    pub fn greeted(command: &str, start_seconds: u16, timeout: Duration) -> Result<Self> {
        ensure!(!command.trim().is_empty(), "--adapter is empty");
        let process =
            Process::start(command, &[]).with_context(|| format!("cannot start {command:?}"))?;
        let (start, capabilities) =
            (Duration::from_secs(start_seconds.into()), Capabilities::new("adapter", &[]));
        let mut adapter = Self { process, timeout: start, capabilities, requests: 0, broken: None };
        _ = adapter.greet();
        adapter.timeout = timeout;
        Ok(adapter)
    }

    fn greet(&mut self) -> Result<(), NoAnswer> {
        let line = self.ask(format!(r#"{{"gaswire":{VERSION}}}"#), "a greeting")?;
        let Versioned { adapter } = self.parse(&line, "a greeting")?;
        if adapter != VERSION {
            return Err(
                self.breaks(format!("speaks version {adapter}, and this gaswire {VERSION}"))
            );
        }
        let capabilities: Capabilities = self.parse(&line, "a greeting")?;
        if let Some(error) =
            capabilities.protocols.iter().find_map(|name| protocols::find(name).err())
        {
            return Err(self.breaks(format!("declares what is unknown: {error}")));
        }
        self.capabilities = capabilities;
        Ok(())
    }

    fn request(&mut self, operation: Operation<'_>) -> Result<Answer, NoAnswer> {
        self.requests += 1;
        let id = self.requests;
        let request = serde_json::to_string(&Request { id, operation })
            .map_err(|error| NoAnswer::Crashed(error.to_string()))?;
        let line = self.ask(request, "an answer")?;
        match self.parse(&line, "an answer")? {
            Answer { id: other, .. } if other != id => {
                Err(self.breaks(format!("answered request {other} when {id} was due")))
            }
            Answer { crashed: Some(cause), .. } => Err(NoAnswer::Crashed(cause)),
            Answer { unsupported: Some(cause), .. } => Err(NoAnswer::Unsupported(cause)),
            answer => Ok(answer),
        }
    }

    fn ask(&mut self, request: String, due: &str) -> Result<String, NoAnswer> {
        self.process.send(request.clone());
        let json = |line: &str| serde_json::from_str::<serde_json::Value>(line).ok();
        match self.process.receive(self.timeout) {
            Ok(line) if json(&line) == json(&request) => {
                Err(self.breaks("parrots its input".into()))
            }
            Ok(line) => Ok(line),
            Err(Lost::Died(cause)) => Err(self.breaks(format!("died when {due} was due: {cause}"))),
            Err(Lost::Flooded) => {
                Err(self
                    .breaks("floods its output: a line is longer than the limit of 1 MiB".into()))
            }
            Err(Lost::Mute) => {
                let cause = format!(
                    "the adapter stayed mute for {:?} when {due} was due; does it flush each line?",
                    self.timeout
                );
                Err(NoAnswer::TimedOut(self.broken.insert(cause).clone()))
            }
        }
    }

    fn parse<T: DeserializeOwned>(&mut self, line: &str, due: &str) -> Result<T, NoAnswer> {
        serde_json::from_str(line).map_err(|error| {
            let start: String = line.chars().take(120).collect();
            self.breaks(format!("sent what is not {due} ({error}): {start}"))
        })
    }

    fn breaks(&mut self, what_it_did: String) -> NoAnswer {
        NoAnswer::Crashed(self.broken.insert(format!("the adapter {what_it_did}")).clone())
    }
}

impl Implementation for Adapter {
    fn capabilities(&self) -> Capabilities {
        self.capabilities.clone()
    }

    fn decode(&mut self, request: &DecodeRequest<'_>) -> Result<Vec<Record>, NoAnswer> {
        let answer = self.request(Operation::Decode(request))?;
        answer
            .records
            .ok_or_else(|| self.breaks("answered a decode request without `records`".into()))
    }

    fn encode(&mut self, record: &Record) -> Result<Vec<u8>, NoAnswer> {
        match self.request(Operation::Encode(record))? {
            Answer { refused: Some(cause), .. } => Err(NoAnswer::Refused(cause)),
            Answer { bytes, .. } => bytes
                .ok_or_else(|| self.breaks("answered an encode request without `bytes`".into())),
        }
    }

    fn broken(&self) -> Option<&str> {
        self.broken.as_deref()
    }
}
