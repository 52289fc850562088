//! `gaswire check`

use std::io::{self, Write};

use anyhow::Result;

use super::{Status, protocol_parser};
use crate::{
    dissect::Protocol,
    suite::{Reference, Suite},
};

/// Run the golden vectors
#[derive(clap::Args)]
pub struct Arguments {
    /// Only this protocol's vectors
    #[arg(short, long, value_parser = protocol_parser())]
    protocol: Option<&'static Protocol>,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let mut suite = Suite::built_in();
        suite.retain(|vector| {
            self.protocol.is_none_or(|protocol| protocol.name == vector.protocol())
        });
        let mut report = suite.run(&mut Reference);
        report.enforce_assumptions();
        write!(io::stdout(), "{report}")?;
        Ok(if report.passed() { Status::Fine } else { Status::Faulty })
    }
}
