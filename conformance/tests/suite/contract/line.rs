//! A line with a device at its far end, whose replies each meet a given fate.

use std::{collections::VecDeque, io};

use codec_core::{Duration, Failure, Instant};
use gaswire_conformance::link::Link;

use super::{Device, Host, Item, Row};

/// The most bytes that one read gives, so that a long input takes several.
const READ_SIZE: usize = 48;

/// What happens to one reply.
#[derive(Clone, Copy, Debug)]
pub enum Fate {
    Prompt,
    Bytewise,
    Late(Duration),
    Lost,
    /// A second copy follows after so long.
    Twice(Duration),
    AfterEcho,
    AfterNoise,
    AfterDamagedCopy,
    Damaged,
    CutOff,
}

/// Bytes on their way to one end, and that end's clock.
#[derive(Default)]
pub struct Pipe {
    now: Instant,
    coming: VecDeque<(Instant, Vec<u8>)>,
    pub written: Vec<(Instant, Vec<u8>)>,
}

impl Pipe {
    /// Nothing overtakes what is already on its way.
    pub fn push(&mut self, delay: Duration, bytes: &[u8]) {
        let due = (self.now + delay).max(self.coming.back().map_or(self.now, |(due, _)| *due));
        self.coming.extend(bytes.chunks(READ_SIZE).map(|piece| (due, piece.to_vec())));
    }
}

impl Link for Pipe {
    fn now(&self) -> Instant {
        self.now
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.written.push((self.now, bytes.to_vec()));
        Ok(())
    }

    fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
        match self.coming.front() {
            Some(&(due, _)) if due <= deadline.max(self.now) => {
                self.now = self.now.max(due);
                Ok(self.coming.pop_front().unwrap().1)
            }
            _ if deadline == Instant::NEVER => Err(io::ErrorKind::TimedOut.into()),
            _ => {
                self.now = self.now.max(deadline);
                Ok(Vec::new())
            }
        }
    }

    fn unread(&mut self, bytes: &[u8]) {
        self.coming.push_front((self.now, bytes.to_vec()));
    }
}

pub struct Line {
    device: Box<dyn Device>,
    damage: fn(&mut Vec<u8>),
    /// One for each reply to come. After them, the line is healthy.
    pub fates: VecDeque<Fate>,
    pub host_end: Pipe,
    device_end: Pipe,
    /// What the device has been asked, with `None` for a fence. It answers each with its index.
    pub asked: Vec<Option<Item>>,
    pub last_reply: Vec<u8>,
}

impl Line {
    pub fn new(row: &Row, fates: impl IntoIterator<Item = Fate>) -> Self {
        Self {
            device: (row.device)(),
            damage: row.damage,
            fates: fates.into_iter().collect(),
            host_end: Pipe::default(),
            device_end: Pipe::default(),
            asked: Vec::new(),
            last_reply: Vec::new(),
        }
    }

    /// Reads `item`. Panics if the host gives a value that was not sent in answer to this call.
    #[track_caller]
    pub fn ask(&mut self, host: &mut dyn Host, item: Item) -> Result<(), Failure> {
        let first = self.asked.len();
        let index = usize::from(host.read(item, self)?);
        assert!(
            index >= first && self.asked[index] == Some(item),
            "a wrong value: the call that began with request {first} took the reply to {index}",
        );
        Ok(())
    }

    pub fn pause(&mut self, duration: Duration) {
        self.host_end.now = self.host_end.now + duration;
    }

    /// The device's whole answer. Its clock runs apart from the host's, so it seems to take no time.
    fn answer(&mut self, request: &[u8]) -> Vec<u8> {
        self.device_end.push(Duration::from_millis(5000), request);
        while self.device.run(&mut self.device_end) {
            self.asked.push(self.device.answer(self.asked.len().try_into().unwrap()));
        }
        self.device_end.written.drain(..).flat_map(|(_, bytes)| bytes).collect()
    }
}

impl Link for Line {
    fn now(&self) -> Instant {
        self.host_end.now()
    }

    fn write(&mut self, request: &[u8]) -> io::Result<()> {
        self.host_end.write(request)?;
        let reply = self.answer(request);
        if reply.is_empty() {
            return Ok(());
        }
        let mut damaged = reply.clone();
        (self.damage)(&mut damaged);
        let (pipe, at_once) = (&mut self.host_end, Duration::ZERO);
        match self.fates.pop_front().unwrap_or(Fate::Prompt) {
            Fate::Prompt => pipe.push(at_once, &reply),
            Fate::Bytewise => reply.iter().for_each(|&byte| pipe.push(at_once, &[byte])),
            Fate::Late(delay) => pipe.push(delay, &reply),
            Fate::Lost => {}
            Fate::Twice(delay) => [at_once, delay].into_iter().for_each(|at| pipe.push(at, &reply)),
            Fate::AfterEcho => pipe.push(at_once, &[request, &reply].concat()),
            Fate::AfterNoise => pipe.push(at_once, &[&[0x00, 0xFF], &reply[..]].concat()),
            Fate::AfterDamagedCopy => pipe.push(at_once, &[&damaged[..], &reply].concat()),
            Fate::Damaged => pipe.push(at_once, &damaged),
            Fate::CutOff => pipe.push(at_once, &reply[..reply.len() - 1]),
        }
        self.last_reply = reply;
        Ok(())
    }

    fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
        self.host_end.read(deadline)
    }
}
