//! A USB-CAN adapter with one simulated node on its bus.

use codec_core::Instant;

use super::models::{Instrument, Node};
use crate::slcan::{self, END, Line, REFUSED, Reader};

/// It takes any bit rate, and passes frames whether or not it was told to open.
pub struct Adapter {
    node: Box<dyn Node>,
    reader: Reader,
}

impl Adapter {
    pub fn boxed(node: Box<dyn Node>) -> Box<dyn Instrument> {
        Box::new(Self { node, reader: Reader::default() })
    }
}

impl Instrument for Adapter {
    fn poll(&mut self, now: Instant, input: &[u8], sent: &mut Vec<Vec<u8>>) -> Instant {
        let mut frames = Vec::new();
        for line in input.iter().filter_map(|&byte| self.reader.push(byte)) {
            match line {
                Ok(Line::Frame { can_id, data, .. }) => {
                    _ = self.node.poll(now, Some((can_id, data)), &mut frames)
                }
                Ok(Line::Control(b'V')) => sent.push(b"V0101\r".into()),
                Ok(Line::Control(b'N')) => sent.push(b"N0001\r".into()),
                Ok(Line::Control(b'F')) => sent.push(b"F00\r".into()),
                Ok(Line::Control(_) | Line::Done) => sent.push(vec![END]),
                Ok(Line::FlexibleData | Line::Refused) | Err(_) => sent.push(vec![REFUSED]),
            }
        }
        let wake = self.node.poll(now, None, &mut frames);
        sent.extend(frames.iter().filter_map(|(can_id, data)| slcan::encode(*can_id, data).ok()));
        wake
    }

    fn hang_up(&mut self) {
        self.reader = Reader::default();
    }
}
