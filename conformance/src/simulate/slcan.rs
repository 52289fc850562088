//! A USB-CAN adapter with simulated nodes on its bus.

use anyhow::Result;
use codec_core::Instant;

use super::{
    Log,
    models::{Body, Node, RawFrame},
};
use crate::slcan::{self, END, EXTENDED, Line, REFUSED, Reader};

/// Nodes that keep answering each other are cut short after this many rounds.
const MOST_ROUNDS: usize = 16;

/// It answers as a Lawicel adapter does, but passes frames whether or not it was told to open.
pub struct Adapter {
    nodes: Vec<Box<dyn Node>>,
    bitrate: Option<u32>,
    reader: Reader,
    /// The digit of the `S` command for the nodes' bit rate. Without one, they hear every rate.
    node_rate: Option<u8>,
    /// The digit of the last `S` command.
    rate: Option<u8>,
    last_digit: u8,
}

impl Adapter {
    pub fn new(bitrate: Option<u32>) -> Result<Self> {
        let node_rate = bitrate.map(slcan::bitrate_digit).transpose()?;
        let (nodes, reader) = Default::default();
        Ok(Self { nodes, bitrate, reader, node_rate, rate: None, last_digit: 0 })
    }

    pub fn connect(&mut self, mut node: Box<dyn Node>) {
        if let Some(bitrate) = self.bitrate {
            node.set_bitrate(bitrate);
        }
        self.nodes.push(node);
    }

    pub fn body(&mut self, place: usize) -> &mut dyn Body {
        self.nodes[place].body()
    }

    /// Runs the nodes, which hear each other too. At another bit rate, the host is out of it.
    fn run_nodes(
        &mut self,
        now: Instant,
        input: Option<RawFrame>,
        sent: &mut Vec<Vec<u8>>,
        log: &Log,
    ) -> Instant {
        let is_in_tune = self.node_rate.is_none() || self.node_rate == self.rate;
        let mut heard = vec![Vec::from_iter(input.filter(|_| is_in_tune)); self.nodes.len()];
        let mut wake = Instant::NEVER;
        for _ in 0..MOST_ROUNDS {
            let mut offers = vec![Vec::new(); self.nodes.len()];
            wake = Instant::NEVER;
            for ((node, heard), offer) in self.nodes.iter_mut().zip(heard).zip(&mut offers) {
                heard.into_iter().for_each(|frame| _ = node.poll(now, Some(frame), offer));
                wake = wake.min(node.poll(now, None, offer));
            }
            let frames = arbitrate(&offers, log);
            if frames.is_empty() {
                break;
            }
            if is_in_tune {
                sent.extend(
                    frames
                        .iter()
                        .filter_map(|(id, data)| Some(slcan::encode(*id, data).ok()?.to_vec())),
                );
            }
            let foreign =
                |own: &Vec<_>| frames.iter().filter(|it| !own.contains(*it)).cloned().collect();
            heard = offers.iter().map(foreign).collect();
        }
        wake
    }

    fn answer(&mut self, line: &Result<Line, slcan::Flaw>) -> &'static [u8] {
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

    pub fn poll(&mut self, now: Instant, input: &[u8], log: &Log) -> (Vec<Vec<u8>>, Instant) {
        let mut sent = Vec::new();
        for &byte in input {
            if byte.is_ascii_digit() {
                self.last_digit = byte;
            }
            let Some(line) = self.reader.push(byte) else { continue };
            sent.push(self.answer(&line).into());
            if let Ok(Line::Frame { can_id, data, .. }) = line {
                self.run_nodes(now, Some((can_id, data.to_vec())), &mut sent, log);
            }
        }
        let wake = self.run_nodes(now, None, &mut sent, log);
        (sent, wake)
    }

    pub fn hang_up(&mut self) {
        self.reader = Reader::default();
    }
}

/// The frames that get through, in their order. The lowest identifier goes first. Frames that
/// share it go as one if they are equal, and destroy each other if not.
fn arbitrate(offers: &[Vec<RawFrame>], log: &Log) -> Vec<RawFrame> {
    let mut queues: Vec<_> = offers.iter().map(|frames| frames.iter().peekable()).collect();
    let mut frames = Vec::new();
    while let Some(id) = queues.iter_mut().filter_map(|queue| Some(queue.peek()?.0)).min() {
        let rivals = queues.iter_mut().filter_map(|queue| queue.next_if(|frame| frame.0 == id));
        let mut rivals: Vec<_> = rivals.collect();
        rivals.dedup();
        match rivals[..] {
            [winner] => frames.push(winner.clone()),
            _ => log.note(format_args!("frames with the identifier {id:03X} collide")),
        }
    }
    frames
}
