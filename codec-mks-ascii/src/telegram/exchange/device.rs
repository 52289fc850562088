//! The instrument's end.

use codec_core::{Event, Exchange, Instant, Step};

use crate::{
    buffer::Buffer,
    telegram::{
        Address, Error, ErrorKind, Reply, Request,
        frame::{Deframer, Frame, Framing, Letter, addressee, is_data},
        message::{Answer, Causes},
    },
};

/// Picks out the requests for one device, damaged ones too, and sends its replies.
///
/// ```
/// use codec_mks_ascii::telegram::{
///     Address, Device, Error, Exchange, Fixed, Instant, Reply, Request, Step, ValveOverride,
///     frame::ErrorSign,
///     message::{Answer, Causes, Number},
/// };
///
/// let mut device = Device::new(Address::new(1)?);
/// let (mut input, mut sent) = (&b"@01F\r@02F\r@01S\r"[..], Vec::new());
/// loop {
///     match device.poll(Instant::ZERO, &mut input)? {
///         Step::Done => {
///             let answer = match device.request() {
///                 Ok(Request::GetFlow) => Answer::Flow(Number::nearest(Fixed(123_4567))),
///                 Ok(_) => device.refusal(Causes::UNKNOWN_COMMAND)?,
///                 Err(error) => device.refusal(error.into())?,
///             };
///             let valve = Some(ValveOverride::Normal);
///             device.respond(&Reply { error: ErrorSign::None, valve, answer })?;
///         }
///         Step::Send(bytes) => sent.extend_from_slice(bytes),
///         Step::Wait(_) => break,
///     }
/// }
/// assert_eq!(sent, b"@-NF123.457\r@-NES000100\r");
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Device {
    address: Address,
    asked: Option<(Letter, Result<Request, Error>)>,
    reply: Buffer<{ Frame::MAX_LEN }>,
    deframer: Deframer,
}

impl Device {
    /// A device at this address.
    pub const fn new(address: Address) -> Self {
        Self { address, asked: None, reply: Buffer::EMPTY, deframer: Deframer::new(Framing) }
    }

    /// Its own address.
    pub fn address(&self) -> Address {
        self.address
    }

    /// The request, once `poll` has given [`Step::Done`].
    ///
    /// # Errors
    /// What is wrong with the telegram or its value. Answer with `refusal(error.into())`.
    pub fn request(&self) -> Result<Request, Error> {
        self.asked.ok_or(ErrorKind::NoRequest)?.1
    }

    /// The error telegram for the request in hand.
    pub fn refusal(&self, causes: Causes) -> Result<Answer, Error> {
        Ok(Answer::Refusal(self.asked.ok_or(ErrorKind::NoRequest)?.0, causes))
    }

    /// Answers the request in hand. The next `poll` sends the answer.
    ///
    /// # Errors
    /// [`ErrorKind::WrongCommand`] for another command's answer, and for anything but a refusal of a
    /// faulty request. The request then stays in hand until the next `poll`.
    pub fn respond(&mut self, reply: &Reply) -> Result<(), Error> {
        let (letter, request) = self.asked.ok_or(ErrorKind::NoRequest)?;
        if request.is_err() && reply.accepted().is_ok() {
            return Err(ErrorKind::WrongCommand.into());
        }
        reply.answers(letter)?;
        self.reply.fill(|buffer| reply.frame().encode(buffer))?;
        self.asked = None;
        Ok(())
    }
}

impl Exchange for Device {
    type Error = Error;

    fn poll(&mut self, _: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        if !self.reply.bytes().is_empty() {
            return Ok(Step::Send(self.reply.take()));
        }
        self.asked = None;
        while let Some(event) = self.deframer.next(input) {
            self.asked = match event {
                Event::Frame(Frame::Request(frame), _) if frame.address == self.address => {
                    Some((frame.letter, Request::decode(&frame)))
                }
                Event::Invalid(error, bytes) if addressee(bytes) == Some(self.address) => {
                    let heard = bytes.get(3).copied().filter(|&byte| is_data(byte));
                    Some((Letter(heard.unwrap_or(b'?')), Err(error)))
                }
                _ => continue,
            };
            return Ok(Step::Done);
        }
        Ok(Step::Wait(Instant::NEVER))
    }
}
