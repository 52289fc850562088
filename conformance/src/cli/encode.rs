//! `gaswire encode`

use std::io::{self, Write};

use anyhow::{Context, Result, anyhow, ensure};
use encoding_rs_io::DecodeReaderBytes;

use super::{Status, complain, json_objects::JsonObjects, protocol_parser};
use crate::{
    dissect::{Words, integer},
    protocols::Protocol,
    record::{Kind, Record, hex_text},
};

const EXAMPLES: &str = "\
Examples:
  gaswire encode -p mks-g --address 1 set setpoint 50
  gaswire encode -p uii485 --address 0x21 --raw get flow > /dev/ttyUSB0
  gaswire decode -p mks-g --format json bench.log | gaswire encode -p mks-g --json

Without words, it prints examples for the protocol.";

/// Turn a request in words, or JSON records, into bytes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Arguments {
    /// The protocol
    #[arg(short, long, value_parser = protocol_parser())]
    protocol: &'static Protocol,
    /// The device's address, unit or MAC
    #[arg(long, value_name = "N", value_parser = integer::<u8>)]
    address: Option<u8>,
    /// The instrument whose names the words use
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Permit a request that changes calibration or factory data
    #[arg(long)]
    allow_calibration: bool,
    /// Read records from standard input: one a line, indented, or in an array
    #[arg(long, conflicts_with_all = ["words", "address", "device"])]
    json: bool,
    /// Write the bytes themselves, not a line of hex for each frame
    #[arg(long)]
    raw: bool,
    /// The request, such as `get flow` or `set setpoint 50`
    words: Vec<String>,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let protocol = self.protocol;
        ensure!(
            !self.raw || protocol.medium.is_stream(),
            "{} is not a byte stream, so it has no --raw",
            protocol.name
        );
        if self.json {
            return self.records();
        }
        let device = self.device.as_deref();
        device.map_or(Ok(()), |device| protocol.check_device(device))?;
        let words = self.words.iter().map(String::as_str).collect();
        let words = Words {
            address: self.address,
            device,
            allow_calibration: self.allow_calibration,
            words,
        };
        let composed = if self.words.is_empty() {
            Err(anyhow!("say what to encode"))
        } else {
            (protocol.commands.compose)(&words)
        };
        let composed = composed.map_err(|error| {
            let example = |words| format!("\n  gaswire encode -p {} {words}", protocol.name);
            anyhow!(
                "{error:#}\nFor example:{}",
                protocol.commands.examples.iter().map(example).collect::<String>()
            )
        })?;
        // Scripts rely on these requests being encoded without the flag, so it is only a warning.
        let unflagged = composed.care.filter(|&care| words.permit(Some(care)).is_err());
        let unflagged = unflagged
            .map(|care| format!("the request {care}; give --allow-calibration if that is meant"));
        for warning in composed.warnings.into_iter().chain(unflagged) {
            complain(&format!("warning: {warning}"));
        }
        for frame in composed.frames {
            self.write(&frame.bytes, &frame.to_string())?;
        }
        Ok(Status::Fine)
    }

    fn records(&self) -> Result<Status> {
        // PowerShell redirects into UTF-16.
        let mut objects = JsonObjects::new(DecodeReaderBytes::new(io::stdin().lock()));
        while let Some((line, json)) = objects.next()? {
            let bytes = self.record(&json).with_context(|| format!("line {line}"))?;
            self.write(&bytes, &hex_text::format(&bytes))?;
        }
        Ok(Status::Fine)
    }

    fn record(&self, json: &str) -> Result<Vec<u8>> {
        #[derive(serde::Deserialize)]
        #[serde(expecting = "a record")]
        struct Versioned {
            version: Option<u32>,
        }
        let malformed = |error: serde_json::Error| {
            let text = error.to_string().replace(" at line 1 column", " at column");
            anyhow!(text.replace(" at line ", " at its line "))
        };
        let Versioned { version } = serde_json::from_str(json).map_err(malformed)?;
        let (version, known) = (version.unwrap_or(1), Record::VERSION);
        ensure!(version == known, "this gaswire reads records of version {known}, not {version}");
        let record: Record = serde_json::from_str(json).map_err(malformed)?;
        let (named, chosen) = (&record.protocol, self.protocol.name);
        ensure!(named.is_empty() || named == chosen, "the record is of {named}, not of {chosen}");
        match record.kind {
            Kind::Frame => (self.protocol.encode)(&record),
            // What is no frame has only its bytes, and a replayed capture should keep them.
            other => record
                .bytes
                .ok_or_else(|| anyhow!("a record of kind {} needs its `bytes`", other.name())),
        }
    }

    fn write(&self, bytes: &[u8], hex: &str) -> io::Result<()> {
        let mut out = io::stdout();
        if self.raw {
            out.write_all(bytes)?
        } else {
            writeln!(out, "{hex}")?
        }
        out.flush()
    }
}
