//! Turns traffic into vectors that expect what gaswire reads in it.

use anyhow::{Result, anyhow, ensure};

use super::{DecodeRequest, Expected, Implementation, Layer, NoAnswer, Reference, Vector, primed};
use crate::{
    record::{Fault, Kind, Record, traffic::Traffic},
    report::Provenance,
};

/// A vector may need all earlier traffic, so a file can grow with the square of this.
const MOST_RECORDS: usize = 400;

pub struct Recording<'a> {
    pub protocol: &'static str,
    pub devices: &'a [String],
    /// What the ids start with.
    pub name: &'a str,
}

impl Recording<'_> {
    /// One vector for each frame, good or bad, with the noise before it.
    pub fn vectors(&self, chunks: &[Traffic]) -> Result<Vec<Vector>> {
        let pieces = self.cut(chunks)?;
        ensure!(!pieces.is_empty(), "the capture holds no traffic");
        ensure!(
            pieces.len() <= MOST_RECORDS,
            "the capture has {} frames; cut it to the {MOST_RECORDS} or fewer that matter",
            pieces.len()
        );
        (0..pieces.len()).map(|index| self.vector(&pieces[..index], &pieces[index])).collect()
    }

    fn cut(&self, chunks: &[Traffic]) -> Result<Vec<Traffic>> {
        if chunks.iter().any(|chunk| chunk.can_id.is_some()) {
            return Ok(chunks.to_vec());
        }
        let (mut pieces, mut noise) = (Vec::new(), Traffic::default());
        let mut cut = |record: &mut Record| {
            noise.bytes.extend(record.data());
            // An echo has a note, and is a transmission of its own.
            if record.kind != Kind::Skipped || !record.notes.is_empty() {
                pieces.push(Traffic { from: record.from, ..std::mem::take(&mut noise) });
            }
        };
        let mut decoder = primed(&self.request(&[], &Traffic::default()))?;
        chunks.iter().for_each(|chunk| decoder.feed(&chunk.chunk(), &mut cut));
        decoder.flush(&mut cut);
        pieces.extend(Some(noise).filter(|noise| !noise.bytes.is_empty()));
        Ok(pieces)
    }

    fn vector(&self, earlier: &[Traffic], input: &Traffic) -> Result<Vector> {
        let read = |before| -> Result<Vec<Expected>> {
            let records = Reference
                .decode(&self.request(before, input))
                .map_err(|cause| anyhow!("{cause:?}"))?;
            Ok(records.into_iter().map(expected).collect())
        };
        let expect = read(earlier)?;
        let same =
            |before| read(before).is_ok_and(|other| format!("{other:?}") == format!("{expect:?}"));
        let lengths = [0, 1, 2, 4, 8, 16].into_iter();
        let before = lengths
            .map(|len| &earlier[earlier.len().saturating_sub(len)..])
            .find(|before| same(before));

        let number = earlier.len() + 1;
        let mut vector = Vector {
            id: format!("{}/{number}", self.name),
            protocol: self.protocol,
            source: String::new(),
            clause: format!("frame {number}"),
            provenance: Provenance::Field,
            why: String::new(),
            printed: String::new(),
            layer: Layer::Frame,
            devices: self.devices.to_vec(),
            before: before.unwrap_or(earlier).to_vec(),
            input: input.clone(),
            expect,
            canonical: None,
        };
        vector
            .set_canonical()
            .map_err(|cause| anyhow!("frame {number} does not encode: {cause:?}"))?;
        Ok(vector)
    }

    fn request<'a>(&'a self, before: &'a [Traffic], input: &'a Traffic) -> DecodeRequest<'a> {
        DecodeRequest { protocol: self.protocol, devices: self.devices, before, input }
    }
}

impl Vector {
    /// Notes what gaswire encodes the expected frames to, if that is not the input.
    pub(crate) fn set_canonical(&mut self) -> Result<(), NoAnswer> {
        let frames: Result<Vec<_>, _> = self.frames().map(|it| Reference.encode(&it)).collect();
        let frames = frames?;
        if !frames.is_empty() && frames.concat() != self.input.bytes {
            self.canonical = Some(Traffic { bytes: frames.concat(), ..Traffic::default() });
        }
        Ok(())
    }
}

/// Leaves out the wording of messages and notes, which may change.
pub fn expected(record: Record) -> Expected {
    let is_frame = record.kind == Kind::Frame;
    Expected {
        kind: record.kind,
        from: record.from.filter(|_| is_frame),
        frame: if is_frame { record.frame } else { Default::default() },
        message: Some(record.message).filter(|message| is_frame && !message.is_empty()),
        values: is_frame.then_some(record.values),
        error: record.error.map(|fault| Fault { code: fault.code, ..Fault::default() }),
        tolerances: record.tolerances,
        notes: Vec::new(),
    }
}
