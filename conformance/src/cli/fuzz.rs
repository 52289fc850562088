//! `gaswire fuzz`

use std::{fs, path::PathBuf, time::Duration};

use anyhow::{Context, Result};
use clap::value_parser;

use super::{Status, complain, protocol_parser, report::ReportOptions};
use crate::{
    fuzz::{self, Options, Outcome},
    protocols::Protocol,
    suite::{Adapter, Implementation},
};

const EXAMPLES: &str = "\
Examples:
  gaswire fuzz -p modbus-rtu --adapter 'python3 adapter.py'
  gaswire fuzz -p mks-g --adapter ./adapter --seconds 60 --seed 7 --save findings";

const USUAL_SECONDS: u32 = 10;
/// The least time that an adapter has for its greeting, as in `check`.
const SECONDS_TO_START: u16 = 10;

/// Try your parser and encoder on generated frames, valid and damaged
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The protocol
    #[arg(short, long, value_parser = protocol_parser())]
    protocol: &'static Protocol,
    /// Test the process that this command starts
    #[arg(long, value_name = "COMMAND")]
    adapter: String,
    /// How long to search, not counting the shrinking of findings [default: 10, without --inputs]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    seconds: Option<u32>,
    /// Stop after this many inputs, so that the run is the same on every machine
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    inputs: Option<u64>,
    /// The same seed gives the same inputs, in the same order
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Write each finding into this folder, as a vector for `check --vectors`
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
    /// How long the adapter may take to answer
    #[arg(long, value_name = "SECONDS", default_value_t = 5, value_parser = value_parser!(u16).range(1..))]
    timeout: u16,
    #[command(flatten)]
    report: ReportOptions,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        if let Some(dir) = &self.save {
            fs::create_dir_all(dir).with_context(|| format!("cannot make {}", dir.display()))?;
        }
        let seconds = self.seconds.or(self.inputs.is_none().then_some(USUAL_SECONDS));
        let options = Options {
            seed: self.seed,
            time: seconds.map_or(Duration::MAX, |seconds| Duration::from_secs(seconds.into())),
            inputs: self.inputs.unwrap_or(u64::MAX),
            timeout: Duration::from_secs(self.timeout.into()),
        };
        let start = |timeout| {
            let adapter =
                Adapter::greeted(&self.adapter, self.timeout.max(SECONDS_TO_START), timeout)?;
            Ok(Box::new(adapter) as Box<dyn Implementation>)
        };
        let Outcome { mut report, findings, inputs } = fuzz::run(self.protocol, &start, &options)?;
        for (finding, case) in findings.iter().zip(&mut report.cases) {
            let path = self.save.as_ref().map(|dir| finding.save(dir)).transpose()?.flatten();
            case.rerun = path.and_then(|path| {
                let check = ["gaswire", "check", "--adapter", &self.adapter, "--no-built-in"];
                shlex::try_join(check.into_iter().chain(["--vectors", path.to_str()?])).ok()
            });
        }
        complain(&format!("tried {inputs} inputs from seed {}", self.seed));
        self.report.print(&report)
    }
}
