//! Puts a simulator on a real clock and a real port.
//!
//! Every blocking read and write has a thread of its own, so that no client and no reader of the log
//! can hold the instrument up.

mod can;
mod console;
mod ports;
mod private;
#[cfg(unix)]
mod pty;

use std::{
    collections::{HashMap, VecDeque},
    io::{self, Write},
    sync::mpsc::{Receiver, SyncSender, sync_channel},
    thread, time,
};

use anyhow::{Result, bail};
use codec_core::{Direction, Duration, Instant};
pub use private::PrivatePort;

use crate::{
    dissect::{Device, Transcript},
    link::{Link, clock_since},
    print::TextPrinter,
    protocols::Protocol,
    simulate::Simulator,
};

/// How long a client that has had no answer keeps the line from the others.
const TURN: Duration = Duration::from_millis(100);
/// How long the log waits for the rest of a frame.
const LULL: Duration = Duration::from_millis(500);
const QUEUE: usize = 1024;

type Client = u64;
/// Clients from this number up are on the setup port of the first instrument.
const FIRST_SETUP_CLIENT: Client = 1 << 63;

enum Event {
    Joined(Client, Outlet),
    Sent(Client, Vec<u8>),
    /// It will send nothing more.
    Left(Client),
    /// A line of standard input.
    Typed(String),
    Failed(anyhow::Error),
    Interrupted,
}

/// Writes in the background, and drops what its reader is too slow for.
struct Outlet(SyncSender<Vec<u8>>);

impl Outlet {
    fn new(mut writer: impl Write + Send + 'static) -> Self {
        let (sender, receiver) = sync_channel::<Vec<u8>>(QUEUE);
        thread::spawn(move || {
            receiver
                .iter()
                .for_each(|bytes| _ = writer.write_all(&bytes).and_then(|()| writer.flush()))
        });
        Self(sender)
    }

    fn send(&self, bytes: impl Into<Vec<u8>>) {
        _ = self.0.try_send(bytes.into());
    }
}

pub struct Server {
    simulator: Simulator,
    started: time::Instant,
    events: (SyncSender<Event>, Receiver<Event>),
    clients: HashMap<Client, Outlet>,
    /// There is one line, so clients take turns: this one has it, and the replies.
    speaker: Client,
    turn_ends: Instant,
    waiting: VecDeque<Event>,
    transcript: Transcript,
    printer: TextPrinter,
    log: Outlet,
    complaints: Outlet,
    /// The number from which the next port counts its clients.
    first_client: Client,
    #[cfg(unix)]
    links: Vec<pty::Symlink>,
}

impl Server {
    pub fn new(simulator: Simulator, protocol: &Protocol, has_colour: bool) -> Result<Self> {
        let events = sync_channel(QUEUE);
        let interrupts = events.0.clone();
        ctrlc::set_handler(move || _ = interrupts.send(Event::Interrupted))?;
        // An instrument that is alone is still known after its address has changed.
        let is_alone = simulator.members.iter().all(|it| it.model.device == simulator.model.device);
        let devices = simulator.members.iter().map(|member| Device {
            name: member.model.device.into(),
            address: (!is_alone).then_some(member.address),
        });
        Ok(Self {
            transcript: Transcript::new(
                protocol.decoder(&Vec::from_iter(devices))?,
                protocol.medium,
            ),
            printer: TextPrinter::new(protocol.medium, has_colour),
            log: Outlet::new(io::stdout()),
            complaints: Outlet::new(io::stderr()),
            simulator,
            started: time::Instant::now(),
            events,
            clients: HashMap::new(),
            speaker: 0,
            turn_ends: Instant::ZERO,
            waiting: VecDeque::new(),
            first_client: 1,
            #[cfg(unix)]
            links: Vec::new(),
        })
    }

    /// Makes the port that is opened next lead to the setup port of the first instrument.
    pub fn for_setup(&mut self) -> Result<&mut Self> {
        self.setup(&[])?;
        self.first_client = FIRST_SETUP_CLIENT;
        Ok(self)
    }

    fn setup(&mut self, bytes: &[u8]) -> Result<Vec<u8>> {
        Ok(self.simulator.setup(self.simulator.members[0].address, bytes)?)
    }

    /// Takes changes to the world from standard input.
    pub fn read_changes(&self) {
        console::listen(self.events.0.clone());
    }

    pub fn run(mut self, greeting: String) -> Result<()> {
        self.log.send(greeting);
        loop {
            let turn_ends = if self.waiting.is_empty() { Instant::NEVER } else { self.turn_ends };
            let timeout = self.simulator.next_event().min(turn_ends).since(self.now()).min(LULL);
            let event = self.events.1.recv_timeout(timeout.into());
            self.deliver()?;
            match event {
                Ok(Event::Joined(client, outlet)) => _ = self.clients.insert(client, outlet),
                Ok(Event::Failed(error)) => bail!(error),
                Ok(Event::Typed(line)) => match console::obey(&mut self.simulator, &line) {
                    Ok(outcome) => self.log.send(format!("# {outcome}\n")),
                    Err(error) => self.complaints.send(format!("gaswire: {line:?}: {error:#}\n")),
                },
                Ok(Event::Interrupted) => return Ok(()),
                Ok(Event::Sent(client @ FIRST_SETUP_CLIENT.., bytes)) => {
                    let answer = self.setup(&bytes)?;
                    self.clients.get(&client).into_iter().for_each(|outlet| outlet.send(&*answer));
                }
                Ok(Event::Sent(client, bytes))
                    if client == self.speaker
                        && !self.is_waiting(client)
                        && self.now() < self.turn_ends =>
                {
                    self.receive(&bytes)?
                }
                Ok(Event::Sent(..)) if self.waiting.len() >= QUEUE => {}
                Ok(event) => self.waiting.push_back(event),
                Err(_) if timeout == LULL => {
                    self.transcript.flush(&mut |record| self.log.send(self.printer.format(record)))
                }
                Err(_) => {}
            }
            self.take_turns()?;
        }
    }

    fn is_waiting(&self, client: Client) -> bool {
        self.waiting
            .iter()
            .any(|event| matches!(event, Event::Sent(sender, _) if *sender == client))
    }

    fn take_turns(&mut self) -> Result<()> {
        while self.now() >= self.turn_ends {
            match self.waiting.pop_front() {
                Some(Event::Sent(client, bytes)) => {
                    if std::mem::replace(&mut self.speaker, client) != client {
                        self.simulator.hang_up();
                    }
                    self.turn_ends = self.now() + TURN;
                    self.receive(&bytes)?;
                }
                Some(Event::Left(client)) => _ = self.clients.remove(&client),
                _ => break,
            }
        }
        Ok(())
    }

    fn receive(&mut self, bytes: &[u8]) -> Result<()> {
        self.record(Direction::Host, bytes);
        self.simulator.write(bytes)?;
        self.deliver()
    }

    /// Brings the simulator up to the present, and passes on what it has sent.
    fn deliver(&mut self) -> Result<()> {
        let now = self.now();
        self.simulator.advance(now);
        loop {
            let bytes = self.simulator.read(now)?;
            if bytes.is_empty() {
                let notes = self.simulator.take_notes();
                notes.iter().for_each(|note| self.log.send(format!("# {note}\n")));
                return Ok(());
            }
            self.record(Direction::Device, &bytes);
            self.clients.get(&self.speaker).into_iter().for_each(|outlet| outlet.send(&*bytes));
            if self.simulator.next_event() > now + TURN {
                self.turn_ends = now;
            }
        }
    }

    fn record(&mut self, from: Direction, bytes: &[u8]) {
        self.transcript.hear(self.now(), from, bytes, &mut |record| {
            self.log.send(self.printer.format(record))
        });
    }

    fn now(&self) -> Instant {
        clock_since(self.started)
    }
}
