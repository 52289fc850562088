//! Serial ports and TCP as sources of clients.

use std::{
    io::{self, ErrorKind, Read},
    net::{TcpListener, TcpStream},
    sync::mpsc::SyncSender,
    thread,
    time::Duration,
};

use anyhow::{Context, Result, anyhow};

use super::{Client, Event, Outlet, Server};
use crate::link::Serial;

impl Server {
    /// Each `on_` method returns where a client finds the instrument.
    pub fn on_port(&mut self, path: String, serial: Serial) -> Result<String> {
        let port = serial.open(&path, serialport::SerialPortBuilder::open)?;
        self.clients.insert(0, Outlet::new(port.try_clone()?));
        let (events, place) = (self.events.0.clone(), format!("{path} at {serial}"));
        thread::spawn(move || {
            let cause = forward(port, 0, &events).err().unwrap_or(ErrorKind::UnexpectedEof.into());
            _ = events.send(Event::Failed(anyhow!("{path} is gone: {cause}")));
        });
        Ok(place)
    }

    pub fn on_tcp(&mut self, address: &str) -> Result<String> {
        let listener =
            TcpListener::bind(address).with_context(|| format!("cannot listen on {address}"))?;
        let (events, place) = (self.events.0.clone(), listener.local_addr()?.to_string());
        let first = self.first_client;
        thread::spawn(move || {
            for (stream, client) in listener.incoming().zip(first..) {
                // Running out of descriptors or threads turns one client away, not all.
                if stream.and_then(|stream| welcome(stream, client, events.clone())).is_err() {
                    thread::sleep(Duration::from_millis(50));
                }
            }
        });
        Ok(place)
    }

    #[cfg(not(unix))]
    pub fn on_pty(&mut self, _: std::path::PathBuf) -> Result<String> {
        Err(anyhow!(
            "only Unix has pseudo-terminals: use --tcp, or --port with a virtual null-modem"
        ))
    }
}

pub(super) fn welcome(
    stream: TcpStream,
    client: Client,
    events: SyncSender<Event>,
) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let writer = stream.try_clone()?;
    let serve = move || {
        _ = events.send(Event::Joined(client, Outlet::new(writer)));
        _ = forward(stream, client, &events);
        _ = events.send(Event::Left(client));
    };
    thread::Builder::new().spawn(serve).map(drop)
}

/// Passes on what a client sends, until it hangs up.
pub(super) fn forward(
    mut reader: impl Read,
    client: Client,
    events: &SyncSender<Event>,
) -> io::Result<()> {
    let mut buffer = [0; 4096];
    loop {
        match reader.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(len) => _ = events.send(Event::Sent(client, buffer[..len].to_vec())),
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => {}
            Err(error) => return Err(error),
        }
    }
}
