//! The instrument's end.

use codec_core::{Exchange, Instant, Step};

use crate::{
    telegram::{
        Address, Error, ErrorKind, Reply, Request,
        frame::{Frame, Letter, Receiver, addressee, is_data},
        message::{Answer, Causes},
    },
    turn::{Answerer, Receiver as _, ended},
};

/// The command as it was heard, and what it means.
type Asked = (Letter, Result<Request, Error>);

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
    answerer: Answerer<Receiver, Asked, { Frame::MAX_LEN }>,
}

impl Device {
    /// A device at this address.
    pub const fn new(address: Address) -> Self {
        Self { address, answerer: Answerer::new(Receiver::EMPTY) }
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
        self.answerer.asked()?.1
    }

    /// The error telegram for the request in hand.
    pub fn refusal(&self, causes: Causes) -> Result<Answer, Error> {
        Ok(Answer::Refusal(self.answerer.asked()?.0, causes))
    }

    /// Answers the request in hand. The next `poll` sends the answer.
    ///
    /// # Errors
    /// [`ErrorKind::WrongCommand`] for another command's answer, and for anything but a refusal of a
    /// faulty request. The request then stays in hand until the next `poll`.
    pub fn respond(&mut self, reply: &Reply) -> Result<(), Error> {
        self.answerer.respond(|(letter, request), buffer| {
            if request.is_err() && reply.accepted().is_ok() {
                return Err(ErrorKind::WrongCommand.into());
            }
            reply.answers(*letter)?;
            reply.frame().encode(buffer)
        })
    }
}

impl Exchange for Device {
    type Error = Error;

    fn poll(&mut self, _: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        Ok(self.answerer.poll(input, |from| asked(from.message(), self.address)))
    }
}

fn asked(message: &[u8], own: Address) -> Option<Asked> {
    match ended(Frame::decode(message)) {
        Ok(Frame::Request(frame)) if frame.address == own => {
            Some((frame.letter, Request::decode(&frame)))
        }
        Err(error) if addressee(message) == Some(own) => {
            let heard = message.get(3).copied().filter(|&byte| is_data(byte));
            Some((Letter(heard.unwrap_or(b'?')), Err(error)))
        }
        _ => None,
    }
}
