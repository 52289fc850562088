//! Puts each TCP connection's bytes in order, once each, and says where some are missing.

use std::net::SocketAddr;

use codec_core::Direction;

use crate::{
    capture::{Channel, Event, Events, follow::MOST_CHANNELS, skipped},
    dissect::Chunk,
    protocols::{
        PROTOCOLS, Protocol,
        entry::{Clues, TcpService},
    },
};

/// How much may wait for an earlier segment, in each direction, before that is given up.
const MOST_EARLY_BYTES: usize = 16 << 10;
const MOST_EARLY_SEGMENTS: usize = 64;
/// A segment further than this from where it is due belongs to a new connection.
const WINDOW: u32 = 1 << 20;

pub struct Segment<'a> {
    pub source: SocketAddr,
    pub destination: SocketAddr,
    pub sequence: u32,
    pub acknowledged: Option<u32>,
    pub is_opening: bool,
    pub is_closing: bool,
    pub time: Option<f64>,
    pub data: &'a [u8],
}

pub struct Connections {
    /// Without one, every connection is taken to carry the protocol.
    wanted: Option<TcpService>,
    /// The one that was used last is last.
    open: Vec<Connection>,
    count: u64,
}

struct Connection {
    /// The client's, then the server's.
    ends: [SocketAddr; 2],
    halves: [Half; 2],
    /// Neither a port nor the opening showed which end is the server.
    is_guessed: bool,
    /// What it has been seen to carry.
    service: Option<TcpService>,
    name: String,
    number: u64,
}

/// What one end sends.
#[derive(Default)]
struct Half {
    /// The sequence numbers of the first byte that was seen, and of the next that is due.
    span: Option<(u32, u32)>,
    /// Bytes up to here have been reported missing.
    missed: Option<u32>,
    early: Vec<(u32, Option<f64>, Vec<u8>)>,
    /// The start of a frame. The other end may send before the rest of it comes.
    begun: Vec<u8>,
    begun_time: Option<f64>,
}

impl Connections {
    pub fn new(wanted: Option<TcpService>) -> Self {
        Self { wanted, open: Vec::new(), count: 0 }
    }

    /// False if the segment carries another protocol.
    pub fn segment(&mut self, segment: &Segment<'_>, events: Events<'_>) -> bool {
        let (source, destination) = (segment.source, segment.destination);
        let found = self.open.iter().rposition(|connection| {
            connection.ends == [source, destination] || connection.ends == [destination, source]
        });
        let mut known = found.map(|index| self.open.remove(index));
        if let Some(old) = known.take_if(|connection| connection.is_replaced_by(segment)) {
            old.close(events);
        }
        let mut connection = known.unwrap_or_else(|| {
            self.count += 1;
            Connection::new(segment, self.count)
        });
        let is_carried = |service: &TcpService| {
            connection.ends[1].port() == service.port || (service.frame_len)(segment.data).is_some()
        };
        connection.service = connection.service.or_else(|| self.wanted.filter(is_carried));
        let is_wanted = connection.service.is_some() || self.wanted.is_none();
        if is_wanted {
            connection.segment(segment, events);
        }
        if self.open.len() == MOST_CHANNELS {
            let idle = self.open.iter().position(|connection| connection.service.is_none());
            self.open.remove(idle.unwrap_or(0)).close(events);
        }
        self.open.push(connection);
        is_wanted || segment.data.is_empty()
    }

    pub fn finish(&mut self, events: Events<'_>) {
        self.open.drain(..).for_each(|connection| connection.close(events));
    }
}

impl Connection {
    fn new(first: &Segment<'_>, number: u64) -> Self {
        let (source, destination) = (first.source, first.destination);
        let (is_from_client, is_guessed) = match (source.port(), destination.port()) {
            _ if first.is_opening => (first.acknowledged.is_none(), false),
            (from, to) if is_usual(from) && is_usual(to) => (true, true),
            (_, to) if is_usual(to) => (true, false),
            (from, _) if is_usual(from) => (false, false),
            (from, to) => (from > to, true),
        };
        let ends = if is_from_client { [source, destination] } else { [destination, source] };
        let (name, halves) = (ends[1].to_string(), Default::default());
        Self { ends, halves, is_guessed, service: None, name, number }
    }

    fn side(&self, segment: &Segment<'_>) -> usize {
        usize::from(segment.source != self.ends[0])
    }

    fn is_replaced_by(&self, segment: &Segment<'_>) -> bool {
        self.halves[self.side(segment)].span.is_some_and(|(first, due)| {
            let is_far = distance(due, segment.sequence).unsigned_abs() > WINDOW;
            let is_new = segment.is_opening && segment.sequence.wrapping_add(1) != first;
            is_new || is_far && !segment.data.is_empty()
        })
    }

    fn segment(&mut self, segment: &Segment<'_>, events: Events<'_>) {
        let side = self.side(segment);
        if let Some(acknowledged) = segment.acknowledged {
            self.acknowledge(1 - side, acknowledged, segment, events);
        }
        let sequence = segment.sequence.wrapping_add(segment.is_opening.into());
        let half = &mut self.halves[side];
        if segment.is_opening || !segment.data.is_empty() {
            let (first, due) = *half.span.get_or_insert((sequence, sequence));
            let is_too_late = distance(first, sequence) < 0 && distance(first, due) < WINDOW as i32;
            if is_too_late && segment.data.len() > 1 {
                half.span = Some((sequence, due));
                let note = "a TCP segment came after those that follow it, too late to be used";
                events(Event::Skipped(skipped(&[], segment.time, None, note.into())));
            }
        }
        if !segment.data.is_empty() {
            half.early.push((sequence, segment.time, segment.data.to_vec()));
            self.drain(side, false, events);
        }
        if segment.is_closing && self.halves[side].early.is_empty() {
            self.release(side, events);
            // The closing takes a sequence number of its own.
            let len = u32::try_from(segment.data.len()).unwrap_or_default();
            let end = sequence.wrapping_add(len);
            self.halves[side].span = self.halves[side]
                .span
                .map(|(first, due)| (first, if due == end { end.wrapping_add(1) } else { due }));
        }
    }

    /// What one end has received and the capture lacks will not be sent again.
    fn acknowledge(&mut self, side: usize, up_to: u32, by: &Segment<'_>, events: Events<'_>) {
        let half = &self.halves[side];
        if half.early.iter().any(|(sequence, ..)| distance(*sequence, up_to) >= 0) {
            self.drain(side, true, events);
        }
        let half = &self.halves[side];
        let Some((_, due)) = half.span else { return };
        let reported = half.missed.filter(|&missed| distance(due, missed) > 0).unwrap_or(due);
        if let (1..=4096, [_, ..]) = (distance(reported, up_to), by.data) {
            self.report_missing(side, distance(reported, up_to), by.time, events);
            self.halves[side].missed = Some(up_to);
        }
    }

    /// Passes on the segments that are due, or all of them.
    fn drain(&mut self, side: usize, is_forced: bool, events: Events<'_>) {
        while let Half { span: Some((first, due)), early, missed, .. } = &mut self.halves[side] {
            let nearest = (0..early.len()).min_by_key(|&index| distance(*due, early[index].0));
            let Some(index) = nearest else { return };
            let (first, mut due, sequence) = (*first, *due, early[index].0);
            let waiting: usize = early.iter().map(|(.., data)| data.len()).sum();
            let is_full = waiting > MOST_EARLY_BYTES || early.len() > MOST_EARLY_SEGMENTS;
            let is_reported = missed.is_some_and(|missed| distance(sequence, missed) >= 0);
            let hole = distance(due, sequence);
            if hole > 0 && !(is_forced || is_full || is_reported) {
                return;
            }
            let (_, time, data) = early.remove(index);
            if hole > 0 {
                due = sequence;
                if !is_reported {
                    self.report_missing(side, hole, time, events);
                }
            }
            let fresh = data.get(due.wrapping_sub(sequence) as usize..).unwrap_or_default();
            let len = u32::try_from(fresh.len()).unwrap_or_default();
            self.halves[side].span = Some((first, due.wrapping_add(len)));
            self.pass_on(side, time, fresh, events);
        }
    }

    fn pass_on(&mut self, side: usize, time: Option<f64>, data: &[u8], events: Events<'_>) {
        let half = &mut self.halves[side];
        let mut bytes = std::mem::take(&mut half.begun);
        bytes.extend(data);
        let mut whole = if self.service.is_some() { 0 } else { bytes.len() };
        while let Some(service) = self.service.filter(|it| bytes.len() - whole >= it.header_len) {
            match (service.frame_len)(&bytes[whole..]) {
                Some(len) if whole + len > bytes.len() => break,
                Some(len) => whole += len,
                None => whole = bytes.len(),
            }
        }
        (half.begun, half.begun_time) = (bytes.split_off(whole), time);
        self.send(side, time, &bytes, events);
    }

    fn send(&self, side: usize, time: Option<f64>, data: &[u8], events: Events<'_>) {
        let from = Some([Direction::Host, Direction::Device][side]).filter(|_| !self.is_guessed);
        if !data.is_empty() {
            events(Event::Data(self.channel(), Chunk { data, from, time, ..Chunk::default() }));
        }
    }

    /// Gives up waiting for the rest of a frame.
    fn release(&mut self, side: usize, events: Events<'_>) {
        let begun = std::mem::take(&mut self.halves[side].begun);
        self.send(side, self.halves[side].begun_time, &begun, events);
        events(Event::Boundary(self.channel()));
    }

    fn report_missing(&mut self, side: usize, len: i32, time: Option<f64>, events: Events<'_>) {
        self.release(side, events);
        let note = format!("the capture lacks {len} bytes that {} sent", self.ends[side]);
        events(Event::Gap(Some(self.channel())));
        events(Event::Skipped(skipped(&[], time, None, note)));
    }

    fn close(mut self, events: Events<'_>) {
        for side in 0..2 {
            self.drain(side, true, events);
            self.release(side, events);
        }
    }

    fn channel(&self) -> Channel<'_> {
        Channel { name: &self.name, connection: self.number }
    }
}

/// How far `to` is ahead of `from`, in numbers that wrap around.
fn distance(from: u32, to: u32) -> i32 {
    to.wrapping_sub(from) as i32
}

pub fn service_of(protocol: &Protocol) -> Option<TcpService> {
    if let Clues::Tcp(service) = protocol.clues { Some(service) } else { None }
}

/// A serial server may listen on another protocol's usual port.
pub fn is_usual(port: u16) -> bool {
    PROTOCOLS.iter().copied().filter_map(service_of).any(|service| service.port == port)
}
