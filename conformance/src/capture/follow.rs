//! Turns what the readers find into records, with a decoder for each channel.

use std::{
    cell::RefCell,
    io::{self, Read},
};

use anyhow::Result;
use codec_core::Direction;

use super::{Channel, Event, Form};
use crate::{
    dissect::{Chunk, Decoder, Device, Sink},
    protocols::Protocol,
    record::{Kind, Record},
};

/// Beyond these, the channel that has been silent for longest is forgotten.
pub const MOST_CHANNELS: usize = 256;

#[derive(Clone, Copy)]
pub struct Settings<'a> {
    pub protocol: &'static Protocol,
    pub form: Form,
    pub devices: &'a [Device],
    /// Who sent what the capture does not mark.
    pub from: Option<Direction>,
    /// The capture's marks mean the opposite of what they usually do.
    pub is_swapped: bool,
    /// The records need their `frame` and `message`.
    pub has_keys: bool,
}

impl Settings<'_> {
    pub fn new(protocol: &'static Protocol) -> Self {
        Self {
            protocol,
            form: Form::Auto,
            devices: &[],
            from: None,
            is_swapped: false,
            has_keys: true,
        }
    }
}

/// Decodes a capture, and returns the remarks on it as a whole.
///
/// An input that has fallen silent may say so with `WouldBlock`, and is then read again.
pub fn decode(input: &mut dyn Read, settings: Settings<'_>, sink: Sink<'_>) -> Result<Vec<String>> {
    settings.protocol.decoder(settings.devices)?;
    let follower =
        Follower { settings, followed: Vec::new(), first_name: None, remarks: Vec::new() };
    let shared = RefCell::new((follower, sink));
    let on_each = |action: fn(&mut Decoder, Sink<'_>)| {
        let (follower, sink) = &mut *shared.borrow_mut();
        follower.followed.iter_mut().for_each(|followed| followed.run(*sink, action));
    };
    let mut input = Watched { input, on_silence: || on_each(Decoder::idle) };
    let result = super::read(&mut input, settings.form, settings.protocol, &mut |event| {
        let (follower, sink) = &mut *shared.borrow_mut();
        follower.handle(event, *sink);
    });
    on_each(Decoder::flush);
    result.map(|()| shared.into_inner().0.remarks)
}

struct Watched<'r, F> {
    input: &'r mut dyn Read,
    on_silence: F,
}

impl<F: FnMut()> Read for Watched<'_, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.input.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => (self.on_silence)(),
                result => return result,
            }
        }
    }
}

struct Follower<'a> {
    settings: Settings<'a>,
    /// The one that spoke last is last.
    followed: Vec<Followed>,
    first_name: Option<String>,
    remarks: Vec<String>,
}

struct Followed {
    name: String,
    connection: u64,
    /// The records of the first channel go without a name, as most captures have no other.
    is_named: bool,
    decoder: Box<Decoder>,
}

impl Follower<'_> {
    fn handle(&mut self, event: Event<'_>, sink: Sink<'_>) {
        match event {
            Event::Data(channel, chunk) => {
                let chunk = self.directed(chunk);
                self.enter(channel, sink).run(sink, |decoder, sink| decoder.feed(&chunk, sink));
            }
            Event::Unended(chunk, line_end) => self.unended(self.directed(chunk), line_end, sink),
            Event::Boundary(channel) => {
                let found = self.followed.iter_mut().filter(|followed| followed.is(channel));
                found.for_each(|followed| followed.run(sink, Decoder::flush));
            }
            Event::Gap(channel) => {
                let found = self.followed.iter_mut().filter(|f| channel.is_none_or(|c| f.is(c)));
                found.for_each(|followed| followed.run(sink, Decoder::gap));
            }
            Event::Skipped(record) => {
                sink(&mut Record { protocol: self.settings.protocol.name.into(), ..*record });
            }
            Event::Remark(remark) if self.remarks.contains(&remark) => {}
            Event::Remark(remark) => self.remarks.push(remark),
        }
    }

    fn directed<'c>(&self, chunk: Chunk<'c>) -> Chunk<'c> {
        let marked = match chunk.from {
            Some(Direction::Host) if self.settings.is_swapped => Some(Direction::Device),
            Some(Direction::Device) if self.settings.is_swapped => Some(Direction::Host),
            from => from,
        };
        Chunk { from: marked.or(self.settings.from), ..chunk }
    }

    #[inline]
    fn enter(&mut self, channel: Channel<'_>, sink: Sink<'_>) -> &mut Followed {
        // A line that names no interface is on the same one as the line before.
        let is_unnamed = channel.name.is_empty();
        match self.followed.iter().rposition(|followed| is_unnamed || followed.is(channel)) {
            Some(index) if index + 1 == self.followed.len() => {}
            Some(index) => self.followed[index..].rotate_left(1),
            None => {
                if self.followed.len() == MOST_CHANNELS {
                    self.followed.remove(0).run(sink, Decoder::flush);
                }
                let Channel { name, connection } = channel;
                let Settings { protocol, devices, has_keys, .. } = self.settings;
                let mut decoder = protocol.decoder(devices).expect("checked at the start");
                if !has_keys {
                    decoder.omit_keys();
                }
                self.followed.push(Followed {
                    name: name.to_owned(),
                    connection,
                    is_named: self.first_name.get_or_insert_with(|| name.to_owned()) != name,
                    decoder: decoder.into(),
                });
            }
        }
        self.followed.last_mut().expect("one was just put there")
    }

    /// Supplies the line end. If that makes no frame, the line was cut short.
    fn unended(&mut self, chunk: Chunk<'_>, line_end: &[u8], sink: Sink<'_>) {
        let Followed { decoder, .. } = self.enter(Channel::default(), sink);
        let mut records = Vec::new();
        let data = &[chunk.data, line_end].concat();
        decoder.feed(&Chunk { data, ..chunk }, &mut |record| records.push(std::mem::take(record)));
        decoder.flush(&mut |record| records.push(std::mem::take(record)));
        match records.last_mut() {
            Some(last) if last.kind == Kind::Frame => last.note("the line has no end"),
            Some(last) => {
                last.bytes = Some(last.data().strip_suffix(line_end).unwrap_or(last.data()).into());
                if last.error.take().is_some() {
                    last.kind = Kind::Incomplete;
                }
            }
            None => {}
        }
        records.iter_mut().for_each(sink);
    }
}

impl Followed {
    fn is(&self, channel: Channel<'_>) -> bool {
        self.connection == channel.connection && self.name.bytes().eq(channel.name.bytes())
    }

    fn run(&mut self, sink: Sink<'_>, action: impl FnOnce(&mut Decoder, Sink<'_>)) {
        if !self.is_named {
            return action(&mut self.decoder, sink);
        }
        let name = &self.name;
        action(&mut self.decoder, &mut |record| {
            record.channel = Some(name.clone());
            sink(record);
        });
    }
}
