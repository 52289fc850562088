//! A CAN interface as the one client of a simulated bus.

use std::{
    io::{self, Write},
    thread,
};

use anyhow::{Result, anyhow};
use codec_core::Instant;

use super::{Event, Outlet, Server};
use crate::link::{Bridge, Link};

/// Puts the frames among an adapter's lines on the bus.
struct Sender(Bridge);

impl Write for Sender {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Server {
    pub fn on_can(&mut self, interface: String) -> Result<String> {
        let mut bridge = Bridge::open(&interface)?;
        self.clients.insert(0, Outlet::new(Sender(bridge.try_clone()?)));
        let (events, place) = (self.events.0.clone(), interface.clone());
        thread::spawn(move || {
            let cause = loop {
                match bridge.read(Instant::NEVER) {
                    Ok(line) => _ = events.send(Event::Sent(0, line)),
                    Err(cause) => break cause,
                }
            };
            _ = events.send(Event::Failed(anyhow!("{interface} is gone: {cause}")));
        });
        Ok(place)
    }
}
