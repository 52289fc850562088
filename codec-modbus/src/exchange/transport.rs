//! The three framings, as the exchanges see them.

use core::fmt::Debug;

use codec_core::{Duration, turn::Standing, writer::Writer};

use super::{
    Config, Timing,
    receiver::{Characters, Headers, Receiver, Replies, Requests, Window},
};
use crate::{
    Error,
    frame::{MAX_PDU_LEN, Pdu, ascii, rtu, tcp},
};

/// [`Rtu`], [`Ascii`] or [`Tcp`].
pub trait Transport: Link {}

/// Modbus RTU.
#[derive(Clone, Copy, Debug)]
pub enum Rtu {}

/// Modbus ASCII.
#[derive(Clone, Copy, Debug)]
pub enum Ascii {}

/// Modbus TCP.
#[derive(Clone, Copy, Debug)]
pub enum Tcp {}

impl Transport for Rtu {}
impl Transport for Ascii {}
impl Transport for Tcp {}

/// A frame of any transport. On a serial line, the transaction is 0.
pub(super) type Envelope<'a> = tcp::Frame<&'a [u8]>;

pub trait Link: Copy + Debug + 'static {
    /// It has broadcasts, and no transactions.
    const SERIAL: bool;
    const EMPTY: Self::Buffer;
    const IN_STEP: Self::Standings;
    type Buffer: AsRef<[u8]> + AsMut<[u8]> + Clone + Debug + Send + Sync;
    /// One for each unit, where replies can be mistaken for each other.
    type Standings: AsMut<[Standing]> + Clone + Debug + Send + Sync;
    type Replies: Receiver;
    type Requests: Receiver;

    /// What applies of the configured timing.
    fn timing(config: &Config) -> Timing;

    fn encode(frame: tcp::Frame<impl Pdu>, buffer: &mut [u8]) -> Result<usize, Error>;

    /// The PDU of the frame of `len` bytes that was encoded into `buffer`.
    fn pdu(buffer: &Self::Buffer, len: usize) -> &[u8];
}

impl Link for Rtu {
    const SERIAL: bool = true;
    const EMPTY: Self::Buffer = [0; rtu::Frame::MAX_LEN];
    const IN_STEP: Self::Standings = [Standing::IN_STEP; 256];
    type Buffer = [u8; rtu::Frame::MAX_LEN];
    type Standings = [Standing; 256];
    type Replies = Window<Replies>;
    type Requests = Window<Requests>;

    #[inline]
    fn timing(config: &Config) -> Timing {
        config.timing
    }

    #[inline(always)]
    fn encode(frame: tcp::Frame<impl Pdu>, buffer: &mut [u8]) -> Result<usize, Error> {
        rtu::Frame { unit: frame.unit, pdu: frame.pdu }.encode(buffer)
    }

    #[inline]
    fn pdu(buffer: &Self::Buffer, len: usize) -> &[u8] {
        buffer.get(1..len.wrapping_sub(2)).unwrap_or_default()
    }
}

impl Link for Ascii {
    const SERIAL: bool = true;
    const EMPTY: Self::Buffer = [0; ascii::Frame::MAX_LEN + MAX_PDU_LEN];
    const IN_STEP: Self::Standings = Rtu::IN_STEP;
    /// The text, and behind it the PDU as bytes.
    type Buffer = [u8; ascii::Frame::MAX_LEN + MAX_PDU_LEN];
    type Standings = [Standing; 256];
    type Replies = Characters;
    type Requests = Characters;

    fn timing(config: &Config) -> Timing {
        // The serial line guide allows a second between characters (2.5.2.1).
        let gap = config.timeout.max(Duration::from_millis(1000));
        Timing { character: config.timing.character, gap, ..Timing::NONE }
    }

    fn encode(frame: tcp::Frame<impl Pdu>, buffer: &mut [u8]) -> Result<usize, Error> {
        if let Some(behind) = buffer.get_mut(ascii::Frame::MAX_LEN..) {
            frame.pdu.write(&mut Writer::new(behind))?;
        }
        ascii::Frame { unit: frame.unit, pdu: frame.pdu }.encode(buffer)
    }

    fn pdu(buffer: &Self::Buffer, len: usize) -> &[u8] {
        let pdu_len = len.saturating_sub(":0100\r\n".len()) / 2;
        let behind = buffer.get(ascii::Frame::MAX_LEN..);
        behind.and_then(|behind| behind.get(..pdu_len)).unwrap_or_default()
    }
}

impl Link for Tcp {
    const SERIAL: bool = false;
    const EMPTY: Self::Buffer = [0; tcp::Frame::MAX_LEN];
    const IN_STEP: Self::Standings = [];
    type Buffer = [u8; tcp::Frame::MAX_LEN];
    type Standings = [Standing; 0];
    type Replies = Window<Headers<true>>;
    type Requests = Window<Headers<false>>;

    fn timing(config: &Config) -> Timing {
        Timing { gap: config.timeout, ..Timing::NONE }
    }

    #[inline]
    fn encode(frame: tcp::Frame<impl Pdu>, buffer: &mut [u8]) -> Result<usize, Error> {
        frame.encode(buffer)
    }

    #[inline]
    fn pdu(buffer: &Self::Buffer, len: usize) -> &[u8] {
        buffer.get(tcp::HEADER_LEN..len).unwrap_or_default()
    }
}
