//! The dissector of every protocol that has a deframer.

use codec_core::{Deframer, Direction, Event, Framing};

use super::{Chunk, Dissector, Sink};
use crate::record::Record;

/// What the frames of a stream mean. It remembers what it needs of the earlier ones.
pub trait Meaning {
    type Framing: Framing + Clone;

    /// Fills in the record of a frame. Its `from` starts as what the capture says.
    fn describe(&mut self, frame: <Self::Framing as Framing>::Frame<'_>, record: &mut Record);

    /// Sees what is not a frame, as after a damaged request no reply may be paired with an older one.
    fn interrupt(&mut self, record: &mut Record);

    /// As [`Dissector::omit_keys`].
    #[cfg(feature = "capture")]
    fn omit_keys(&mut self) {}

    /// Tells the framing what to expect, before each event.
    fn steer(&self, _framing: &mut Self::Framing, _from: Option<Direction>) {}
}

pub struct Stream<M: Meaning, const N: usize> {
    deframer: Deframer<M::Framing, N>,
    meaning: M,
    from: Option<Direction>,
}

impl<M: Meaning + 'static, const N: usize> Stream<M, N> {
    pub fn boxed(deframer: Deframer<M::Framing, N>, meaning: M) -> Box<dyn Dissector> {
        Box::new(Self { deframer, meaning, from: None })
    }

    /// Reports events until the input is used up or, without input, until nothing is held.
    fn drain(&mut self, mut input: Option<&[u8]>, sink: Sink<'_>) {
        loop {
            self.meaning.steer(self.deframer.framing_mut(), self.from);
            let event = match &mut input {
                Some(input) => self.deframer.next(input),
                None => self.deframer.flush(),
            };
            let Some(event) = event else { return };
            let mut record = Record::of_event(&event);
            record.from = self.from;
            match event {
                Event::Frame(frame, _) => self.meaning.describe(frame, &mut record),
                _ => self.meaning.interrupt(&mut record),
            }
            sink(&mut record);
        }
    }
}

impl<M: Meaning + 'static, const N: usize> Dissector for Stream<M, N> {
    fn feed(&mut self, chunk: &Chunk<'_>, sink: Sink<'_>) {
        self.from = chunk.from;
        self.drain(Some(chunk.data), sink);
    }

    fn flush(&mut self, sink: Sink<'_>) {
        self.drain(None, sink);
    }

    #[cfg(feature = "capture")]
    fn omit_keys(&mut self) {
        self.meaning.omit_keys();
    }

    #[cfg(feature = "capture")]
    fn idle(&mut self, sink: Sink<'_>) {
        let (mut trial, mut ends_in_frame) = (self.deframer.clone(), false);
        while let Some(event) = trial.flush() {
            ends_in_frame = matches!(event, Event::Frame(..));
        }
        if ends_in_frame {
            self.flush(sink);
        }
    }

    #[cfg(feature = "capture")]
    fn gap(&mut self, sink: Sink<'_>) {
        self.flush(sink);
        let mut damaged = Record::default();
        damaged.reject(crate::record::Fault::default());
        self.meaning.interrupt(&mut damaged);
    }
}
