//! A port for one program, which lasts as long as this does.

use std::{
    collections::HashMap,
    net::TcpListener,
    sync::mpsc::{Receiver, SyncSender, sync_channel},
    time::Duration,
};

use anyhow::{Context, Result};

use super::{Client, Event, Outlet, QUEUE, ports::welcome};

/// What a program has sent.
pub struct Input {
    pub bytes: Vec<u8>,
    /// It came on another connection than the last input.
    pub is_reconnected: bool,
}

pub struct PrivatePort {
    /// A pseudo-terminal's path, or `127.0.0.1:PORT`.
    pub place: String,
    events: (SyncSender<Event>, Receiver<Event>),
    clients: HashMap<Client, Outlet>,
    joined: Client,
    speaker: Option<Client>,
    listener: Option<TcpListener>,
    /// Keeps the terminal alive while the program has it closed.
    #[cfg(unix)]
    keeper: Option<std::os::fd::OwnedFd>,
}

impl PrivatePort {
    fn new(place: String) -> Self {
        Self {
            place,
            events: sync_channel(QUEUE),
            clients: HashMap::new(),
            joined: 0,
            speaker: None,
            listener: None,
            #[cfg(unix)]
            keeper: None,
        }
    }

    pub fn tcp() -> Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0").context("cannot listen on loopback")?;
        listener.set_nonblocking(true)?;
        let place = listener.local_addr()?.to_string();
        Ok(Self { listener: Some(listener), ..Self::new(place) })
    }

    #[cfg(unix)]
    pub fn terminal() -> Result<Self> {
        use rustix::io::{FdFlags, fcntl_setfd};
        let super::pty::Terminal { master, name, keeper } =
            super::pty::Terminal::new().context("cannot make a pseudo-terminal")?;
        // A program that inherited these would keep the terminal from ever closing.
        fcntl_setfd(&master, FdFlags::CLOEXEC)?;
        keeper.iter().try_for_each(|keeper| fcntl_setfd(keeper, FdFlags::CLOEXEC))?;
        let mut port = Self { keeper, ..Self::new(name.display().to_string()) };
        port.clients.insert(0, Outlet::new(master.try_clone()?));
        let events = port.events.0.clone();
        std::thread::spawn(move || super::ports::forward(master, 0, &events));
        Ok(port)
    }

    #[cfg(not(unix))]
    pub fn terminal() -> Result<Self> {
        anyhow::bail!("only Unix has pseudo-terminals: give --tcp")
    }

    /// Waits for input, at most so long. A new connection is noticed only between calls.
    pub fn receive(&mut self, timeout: Duration) -> Option<Input> {
        while let Some(Ok((stream, _))) = self.listener.as_ref().map(TcpListener::accept) {
            self.joined += 1;
            let events = self.events.0.clone();
            _ = stream.set_nonblocking(false).and_then(|()| welcome(stream, self.joined, events));
        }
        // A claim on the terminal would outlast its owner, and keep it from opening the port again.
        #[cfg(unix)]
        self.keeper.iter().for_each(|keeper| _ = rustix::termios::ioctl_tiocnxcl(keeper));
        match self.events.1.recv_timeout(timeout).ok()? {
            Event::Sent(client, bytes) => {
                let is_reconnected = self.speaker.replace(client).is_some_and(|it| it != client);
                return Some(Input { bytes, is_reconnected });
            }
            Event::Joined(client, outlet) => _ = self.clients.insert(client, outlet),
            Event::Left(client) => _ = self.clients.remove(&client),
            _ => {}
        }
        None
    }

    /// Sends to the connection that spoke last.
    pub fn send(&self, bytes: Vec<u8>) {
        if let Some(outlet) = self.speaker.and_then(|speaker| self.clients.get(&speaker)) {
            outlet.send(bytes);
        }
    }
}
