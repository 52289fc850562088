//! A USB-CAN adapter with one simulated node on its bus.

use anyhow::Result;
use codec_core::Instant;

use super::models::{Instrument, Node, RawFrame};
use crate::slcan::{self, END, EXTENDED, Line, REFUSED, Reader};

/// It answers as a Lawicel adapter does, but passes frames whether or not it was told to open.
pub struct Adapter {
    node: Box<dyn Node>,
    reader: Reader,
    /// The digit of the `S` command for the node's bit rate. Without one, it hears every rate.
    node_rate: Option<u8>,
    /// The digit of the last `S` command.
    rate: Option<u8>,
    last_digit: u8,
}

impl Adapter {
    pub fn boxed(mut node: Box<dyn Node>, bitrate: Option<u32>) -> Result<Box<dyn Instrument>> {
        let node_rate = bitrate.map(slcan::bitrate_digit).transpose()?;
        if let Some(bitrate) = bitrate {
            node.set_bitrate(bitrate);
        }
        Ok(Box::new(Self { node, reader: Reader::default(), node_rate, rate: None, last_digit: 0 }))
    }

    /// Runs the node. At another bit rate, neither end hears the other.
    fn run_node(
        &mut self,
        now: Instant,
        input: Option<RawFrame>,
        sent: &mut Vec<Vec<u8>>,
    ) -> Instant {
        let is_in_tune = self.node_rate.is_none() || self.node_rate == self.rate;
        let mut frames = Vec::new();
        let wake = self.node.poll(now, input.filter(|_| is_in_tune), &mut frames);
        if is_in_tune {
            sent.extend(frames.iter().filter_map(|(id, data)| slcan::encode(*id, data).ok()));
        }
        wake
    }

    fn answer(&mut self, line: &Result<Line>) -> &'static [u8] {
        match line {
            Ok(Line::Frame { can_id, .. }) if can_id & EXTENDED == 0 => b"z\r",
            Ok(Line::Frame { .. }) => b"Z\r",
            Ok(Line::Control(b'V')) => b"V0101\r",
            Ok(Line::Control(b'N')) => b"N0001\r",
            Ok(Line::Control(b'F')) => b"F00\r",
            // `s` gives the bit timing of one make of controller, which is no rate of the node's.
            Ok(Line::Control(letter @ (b'S' | b's'))) => {
                self.rate = (*letter == b'S').then_some(self.last_digit);
                &[END]
            }
            Ok(Line::Control(_) | Line::Done) => &[END],
            Ok(Line::FlexibleData | Line::Refused) | Err(_) => &[REFUSED],
        }
    }
}

impl Instrument for Adapter {
    fn poll(&mut self, now: Instant, input: &[u8], sent: &mut Vec<Vec<u8>>) -> Instant {
        for &byte in input {
            if byte.is_ascii_digit() {
                self.last_digit = byte;
            }
            let Some(line) = self.reader.push(byte) else { continue };
            sent.push(self.answer(&line).into());
            if let Ok(Line::Frame { can_id, data, .. }) = line {
                self.run_node(now, Some((can_id, data)), sent);
            }
        }
        self.run_node(now, None, sent)
    }

    fn hang_up(&mut self) {
        self.reader = Reader::default();
    }
}
