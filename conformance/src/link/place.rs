//! Where a command finds its instrument.

use std::fmt;

use anyhow::{Result, anyhow, ensure};
use gaswire_driver::link;

use super::{Link, Port, Serial, socket::Bridge};

#[derive(clap::Args, Clone, Debug, Default)]
#[group(id = "where", required = true, multiple = false)]
pub struct Place {
    /// The serial port, or for DeviceNet the SLCAN adapter
    #[arg(long, value_name = "PATH")]
    pub port: Option<String>,
    /// The device, or a serial server in front of it
    #[arg(long, value_name = "HOST:PORT", value_parser = socket_address)]
    pub tcp: Option<String>,
    /// DeviceNet: a CAN interface of Linux, such as can0
    #[arg(long, value_name = "INTERFACE")]
    pub can: Option<String>,
}

impl Place {
    pub fn open(&self, serial: Serial) -> Result<Box<dyn Link>> {
        Ok(match (&self.port, &self.can) {
            (Some(path), _) => Box::new(Port::new(link::Port::serial(path, serial)?)),
            (_, Some(interface)) => Box::new(Bridge::open(interface)?),
            _ => Box::new(Port::new(link::Port::tcp(self.tcp.as_deref().unwrap_or_default())?)),
        })
    }

    /// The bit rate to tell the adapter, or `None` if it is to be searched for.
    ///
    /// # Errors
    /// `--can` or `--bitrate` does not suit the protocol or the place.
    pub fn bitrate(&self, is_can_protocol: bool, given: Option<u32>) -> Result<Option<u32>> {
        given.map(crate::slcan::bitrate_digit).transpose()?;
        if self.can.is_none() {
            return Ok(given);
        }
        ensure!(is_can_protocol, "only devicenet travels on --can");
        ensure!(given.is_none(), "the bit rate of a CAN interface is set with `ip link`");
        // The bridge takes any rate, and changes nothing.
        Ok(Some(500_000))
    }
}

/// As it is typed, in a form that a Unix shell and Windows' `cmd` both take.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flags = [("port", &self.port), ("tcp", &self.tcp), ("can", &self.can)];
        let mut given = flags.into_iter().filter_map(|(flag, name)| Some((flag, name.as_ref()?)));
        given.try_for_each(|(flag, name)| {
            let is_plain = name.chars().all(|c| c.is_alphanumeric() || "/:._-".contains(c));
            let quote = if is_plain { "" } else { "\"" };
            write!(f, "--{flag} {quote}{name}{quote}")
        })
    }
}

/// `HOST:PORT`, where a missing host is loopback.
pub fn socket_address(text: &str) -> Result<String> {
    let (host, port) = text.rsplit_once(':').unwrap_or(("", text));
    let port: u16 = port.parse().map_err(|_| anyhow!("{port:?} is not a port number"))?;
    Ok(format!("{}:{port}", if host.is_empty() { "127.0.0.1" } else { host }))
}
