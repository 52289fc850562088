//! The instrument's end.

use codec_core::{Exchange, Instant, Step};

use crate::{
    envelope::exchange::{Answerer, Asked, Receiver},
    g_series::{
        Address, Error, ErrorKind,
        frame::{Action, Checksum, Frame},
        message::{Reply, Request},
    },
    turn::{Receiver as _, ended},
};

/// Picks out the requests for one device, and sends its replies.
///
/// It listens at its own address, 254 and 255, stays silent for 255, and answers `FF` with `FF`. It
/// passes over replies, so an adapter's echo needs no setting.
///
/// ```
/// use codec_mks_ascii::g_series::{
///     Address, Decimal, Device, Error, Exchange, Instant, NakCode, Reply, Request, Step,
///     commands::{FLOW, SETPOINT},
///     frame::Action,
///     message::{DeviceType, Function, OperatingMode},
/// };
///
/// fn answer(request: Result<Request, Error>, setpoint: &mut Decimal) -> Result<Reply, NakCode> {
///     let request = request?;
///     request.permitted(DeviceType::Controller, OperatingMode::Run)?;
///     match (request.function(), request.action()) {
///         (Function::SETPOINT, Action::Set) => *setpoint = request.value(SETPOINT)?,
///         (Function::FLOW, _) => return Ok(Reply::new(FLOW, *setpoint)?),
///         _ => return Err(NakCode::INVALID_COMMAND),
///     }
///     Ok(Reply::DONE)
/// }
///
/// let (mut device, mut setpoint) = (Device::new(Address::new(1)?), Decimal::from(0));
/// let (mut input, mut sent) = (&b"@001S!50;FF@001S!150;FF@002F?;FF@001F?;FF"[..], Vec::new());
/// loop {
///     match device.poll(Instant::ZERO, &mut input)? {
///         Step::Done => {
///             let reply = answer(device.request(), &mut setpoint).unwrap_or_else(Reply::refused);
///             device.respond(&reply)?;
///         }
///         Step::Send(bytes) => sent.extend_from_slice(bytes),
///         Step::Wait(_) => break,
///     }
/// }
/// assert_eq!(sent, b"@@@000ACK;FF@@@000NAK12;FF@@@000ACK50;FF");
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Device {
    address: Address,
    answerer: Answerer<Request>,
}

impl Device {
    /// A device at this address. From the factory it is [`Address::ANY`].
    pub const fn new(address: Address) -> Self {
        Self { address, answerer: Answerer::new(Receiver::new(false)) }
    }

    /// Its own address.
    pub fn address(&self) -> Address {
        self.address
    }

    /// Listens at another address from the next request on.
    pub fn set_address(&mut self, address: Address) {
        self.address = address;
    }

    /// The request, once `poll` has given [`Step::Done`].
    ///
    /// # Errors
    /// What is wrong with the frame or its data. Answer with `Reply::refused(error.into())`.
    pub fn request(&self) -> Result<Request, Error> {
        self.answerer.asked()?.request
    }

    /// Answers the request in hand. The next `poll` sends the answer, unless it was a broadcast.
    ///
    /// # Errors
    /// [`ErrorKind::WrongCommand`] for an ACK that is another command's, that has no value for a
    /// query, or that answers a faulty request. The request then stays in hand.
    pub fn respond(&mut self, reply: &Reply) -> Result<(), Error> {
        self.answerer.respond(|asked, buffer| {
            let fits = asked.request.is_ok_and(|request| match reply.function {
                Some(function) => function == request.function(),
                None => request.action() == Action::Set,
            });
            if !fits && reply.accepted().is_ok() {
                return Err(ErrorKind::WrongCommand.into());
            }
            let checksum = if asked.is_unchecked { Checksum::Unchecked } else { Checksum::Valid };
            reply.frame(checksum).encode(buffer).map(|len| asked.reply_len(len))
        })
    }
}

impl Exchange for Device {
    type Error = Error;

    fn poll(&mut self, _: Instant, input: &mut &[u8]) -> Result<Step<&[u8]>, Error> {
        Ok(self.answerer.poll(input, |from| Asked::of(from.message(), self.address, request)))
    }
}

fn request(message: &[u8]) -> Option<Result<Request, Error>> {
    match ended(Frame::decode(message)) {
        Ok(Frame::Request(request)) => Some(Request::decode(&request)),
        Ok(Frame::Reply(_)) => None,
        Err(error) => Some(Err(error)),
    }
}
