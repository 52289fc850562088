//! `gaswire list`

use std::io::{self, Write};

use anyhow::Result;

use super::{Status, protocol_parser};
use crate::{
    protocols::{PROTOCOLS, Protocol},
    record::Table,
};

/// Print the protocols, or the commands and attributes of one
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  gaswire list\n  gaswire list -p devicenet --device alta")]
pub struct Arguments {
    /// The protocol whose catalogue to print
    #[arg(short, long, value_parser = protocol_parser())]
    protocol: Option<&'static Protocol>,
    /// The instrument whose catalogue to print
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
}

impl Arguments {
    pub fn run(self) -> Result<Status> {
        let device = self.device.as_deref();
        let tables = match (self.protocol, device) {
            (Some(protocol), _) => {
                device.map_or(Ok(()), |device| protocol.check_device(device))?;
                let codes = (protocol.error_codes)().into_iter().map(|code| [code.into()]);
                let mut tables = (protocol.commands.catalogue)(device);
                tables.push(Table::new("Error codes of invalid records", ["Code"], codes));
                tables
            }
            (None, Some(name)) => {
                let speaker = PROTOCOLS.iter().find(|protocol| protocol.has_device(name));
                let protocol = speaker.ok_or_else(|| {
                    anyhow::anyhow!("no device is called {name:?}; see `gaswire list`")
                })?;
                (protocol.commands.catalogue)(device)
            }
            (None, None) => {
                let row = |protocol: &&Protocol| {
                    [
                        protocol.name.into(),
                        protocol.commands.title.into(),
                        protocol.devices.join(", "),
                    ]
                };
                vec![Table::new(
                    "Protocols",
                    ["Name", "Protocol", "--device"],
                    PROTOCOLS.iter().map(row),
                )]
            }
        };
        let tables: Vec<_> = tables.iter().map(Table::to_string).collect();
        io::stdout().write_all(tables.join("\n").as_bytes())?;
        Ok(Status::Fine)
    }
}
