//! Runs a dissector, and gives each record its place in the capture.

use std::collections::VecDeque;

use codec_core::Direction;

use super::{Chunk, Dissector, Medium, Sink};
use crate::record::{Kind, Record};

/// Longer noise is cut into several records, so that memory stays bounded.
const LONGEST_NOISE: usize = 4096;

pub struct Decoder {
    dissector: Box<dyn Dissector>,
    medium: Medium,
    from: Option<Direction>,
    places: Places,
}

struct Places {
    protocol: &'static str,
    fed: u64,
    reported: u64,
    /// Where the chunks start whose bytes are not all reported yet.
    marks: VecDeque<Mark>,
    noise: Option<Record>,
}

struct Mark {
    offset: u64,
    time: Option<f64>,
    line: Option<u64>,
}

impl Decoder {
    pub fn new(protocol: &'static str, medium: Medium, dissector: Box<dyn Dissector>) -> Self {
        let places = Places { protocol, fed: 0, reported: 0, marks: VecDeque::new(), noise: None };
        Self { dissector, medium, from: None, places }
    }

    /// Lets the records go without `frame` and `message`, which only JSON shows.
    #[cfg(feature = "capture")]
    pub fn omit_keys(&mut self) {
        self.dissector.omit_keys();
    }

    pub fn feed(&mut self, chunk: &Chunk<'_>, sink: Sink<'_>) {
        if !self.medium.is_stream() {
            return self.dissector.feed(chunk, &mut |record| {
                (record.time, record.line, record.can_id) = (chunk.time, chunk.line, chunk.can_id);
                record.protocol = self.places.protocol.into();
                sink(record);
            });
        }
        if chunk.data.is_empty() {
            return;
        }
        // An unmarked line may be the rest of the marked one before it.
        if std::mem::replace(&mut self.from, chunk.from) != chunk.from && chunk.from.is_some() {
            self.flush(sink);
        }
        let Self { dissector, places, .. } = self;
        places.marks.push_back(Mark { offset: places.fed, time: chunk.time, line: chunk.line });
        places.fed += chunk.data.len() as u64;
        dissector.feed(chunk, &mut |record| places.report(record, sink));
    }

    /// Reports all that is held. Call it at the end of the input; more may still be fed after it.
    pub fn flush(&mut self, sink: Sink<'_>) {
        let Self { dissector, places, .. } = self;
        dissector.flush(&mut |record| places.report(record, sink));
        places.noise.take().iter_mut().for_each(sink);
    }

    /// The records of `chunks`, after which the input ends.
    pub fn records<'a>(mut self, chunks: impl IntoIterator<Item = Chunk<'a>>) -> Vec<Record> {
        let mut records = Vec::new();
        let mut keep = |record: &mut Record| records.push(std::mem::take(record));
        chunks.into_iter().for_each(|chunk| self.feed(&chunk, &mut keep));
        self.flush(&mut keep);
        records
    }

    /// Reports what need not wait for more, when the input has stalled.
    #[cfg(feature = "capture")]
    pub fn idle(&mut self, sink: Sink<'_>) {
        let Self { dissector, places, .. } = self;
        dissector.idle(&mut |record| places.report(record, sink));
        places.noise.take().iter_mut().for_each(sink);
    }

    /// Reports all that is held, and forgets what a lost piece of the capture could have answered.
    #[cfg(feature = "capture")]
    pub fn gap(&mut self, sink: Sink<'_>) {
        self.flush(sink);
        let Self { dissector, places, .. } = self;
        dissector.gap(&mut |record| places.report(record, sink));
    }
}

impl Places {
    fn report(&mut self, record: &mut Record, sink: Sink<'_>) {
        while self.marks.get(1).is_some_and(|next| next.offset <= self.reported) {
            self.marks.pop_front();
        }
        if let Some(mark) = self.marks.front() {
            (record.time, record.line) = (mark.time, mark.line);
        }
        record.protocol = self.protocol.into();
        record.offset = Some(self.reported);
        self.reported += record.data().len() as u64;

        let is_noise = record.kind == Kind::Skipped && record.notes.is_empty();
        match &mut self.noise {
            Some(noise) if is_noise && noise.data().len() < LONGEST_NOISE => {
                noise.bytes.get_or_insert_default().extend(record.data());
            }
            noise => {
                noise.take().iter_mut().for_each(&mut *sink);
                if is_noise { *noise = Some(std::mem::take(record)) } else { sink(record) }
            }
        }
    }
}
