//! Requests and replies with their values: numbers with exponents, and status words.

mod catalogue;
mod entry;

use codec_core::{Decimal, writer::Writer};
pub use entry::{Entry, Format, NakCode};

use super::{
    Address, Error, ErrorKind,
    frame::{self, Action, LONGEST_FUNCTION, Status, check_function},
};
use crate::buffer::{Buffer, Text};

/// What a gauge reports or is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Value<'a> {
    /// A number such as `736.0` or `-7.60E+2`. It is sent with an exponent, and with all its digits.
    Number(Decimal),
    /// Anything else. Where a pressure is due it is a status, such as `OFF`, `WAIT` or `LO<E-11`.
    Text(&'a str),
}

impl<'a> Value<'a> {
    /// A number if all of `text` is one, and otherwise the text.
    pub fn parse(text: &'a str) -> Self {
        Decimal::parse_scientific(text.as_bytes()).map_or(Self::Text(text), Self::Number)
    }

    fn spell(self) -> Result<Text, Error> {
        match self {
            Self::Number(number) => {
                let mut text = Text::EMPTY;
                text.write(|writer| scientific(number, writer))?;
                // An exponent can be too large to be read again.
                (Value::parse(text.as_str()) == self).then_some(text).ok_or(ErrorKind::Range.into())
            }
            Self::Text(text) => Text::of(text.as_bytes()),
        }
    }
}

/// Writes `0.00123` as `1.23E-3`.
fn scientific(number: Decimal, writer: &mut Writer<'_>) -> Result<(), Error> {
    let units = number.to_scaled(number.scale()).ok_or(ErrorKind::Range)?;
    let places = units.unsigned_abs().checked_ilog10().and_then(|log| i8::try_from(log).ok());
    // Zero has no first digit to stand before the point.
    let places = places.unwrap_or(number.scale().max(0));
    let exponent = i32::from(places).wrapping_sub(number.scale().into());
    Decimal::new(units, places).write(writer);
    Decimal::from(exponent).write(writer.bytes(if exponent < 0 { b"E" } else { b"E+" }));
    Ok(())
}

/// What a host asks or tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Request {
    function: Buffer<LONGEST_FUNCTION>,
    action: Action,
    data: Text,
}

impl Request {
    fn new(function: &[u8], action: Action, data: Text) -> Result<Self, Error> {
        check_function(function)?;
        Ok(Self { function: Buffer::of(function)?, action, data })
    }

    /// Asks for a value, such as `PR4`.
    pub fn read(function: &str) -> Result<Self, Error> {
        Self::new(function.as_bytes(), Action::Query, Text::EMPTY)
    }

    /// Sets a value. Give an address or a count as [`Value::Text`], so that it gets no exponent.
    pub fn write(function: &str, value: Value<'_>) -> Result<Self, Error> {
        Self::new(function.as_bytes(), Action::Set, value.spell()?)
    }

    /// The request in a frame.
    pub fn decode(frame: &frame::Request<'_>) -> Result<Self, Error> {
        Self::new(frame.function, frame.action, Text::of(frame.data)?)
    }

    /// The request in a frame that has been decoded, and so needs no check.
    pub(super) fn of(frame: &frame::Request<'_>) -> Self {
        let (function, data) = (Buffer::checked(frame.function), Text::checked(frame.data));
        Self { function, action: frame.action, data }
    }

    /// The frame that takes it to a gauge.
    pub fn frame(&self, address: Address) -> frame::Request<'_> {
        let (function, data) = (self.function.bytes(), self.data.bytes());
        frame::Request { address, function, action: self.action, data }
    }

    /// The function's name, in the case in which it was sent.
    pub fn function(&self) -> &str {
        self.function.as_str()
    }

    /// Whether it asks or tells.
    pub const fn action(&self) -> Action {
        self.action
    }

    /// The data as it travels.
    pub fn data(&self) -> &[u8] {
        self.data.bytes()
    }

    /// The data as a value.
    pub fn value(&self) -> Value<'_> {
        Value::parse(self.data.as_str())
    }
}

/// What a gauge answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Reply(Result<Text, Option<u16>>);

impl Reply {
    /// An ACK with a value.
    pub fn new(value: Value<'_>) -> Result<Self, Error> {
        value.spell().map(|data| Self(Ok(data)))
    }

    /// A NAK, with a code or without.
    pub const fn refused(code: Option<u16>) -> Self {
        Self(Err(code))
    }

    /// The reply in a frame.
    pub fn decode(frame: &frame::Reply<'_>) -> Result<Self, Error> {
        match frame.status {
            Status::Ack(data) => Text::of(data).map(|data| Self(Ok(data))),
            Status::Nak(code) => Ok(Self::refused(code)),
        }
    }

    /// `status` is from a frame that has been decoded, and so needs no check.
    pub(super) fn set_status(&mut self, status: Status<'_>) {
        match (status, &mut self.0) {
            // In place, since moving the text costs a Cortex-M0 a thousand instructions.
            (Status::Ack(data), Ok(text)) => text.set(data),
            (Status::Ack(data), reply) => *reply = Ok(Text::checked(data)),
            (Status::Nak(code), reply) => *reply = Err(code),
        }
    }

    /// The frame that takes it from the gauge at `address` to the host.
    pub fn frame(&self, address: Address) -> frame::Reply<'_> {
        frame::Reply { address, status: self.status() }
    }

    /// The data as it travels, or the NAK code.
    pub fn status(&self) -> Status<'_> {
        match &self.0 {
            Ok(data) => Status::Ack(data.bytes()),
            Err(code) => Status::Nak(*code),
        }
    }

    /// Turns a NAK into [`ErrorKind::Refused`], whose `found` is the code.
    pub fn accepted(&self) -> Result<(), Error> {
        self.text().map(drop)
    }

    /// The data of an ACK as text, which is what a serial number or a model is.
    pub fn text(&self) -> Result<&str, Error> {
        let refused = Error::new(ErrorKind::Refused);
        let refusal = |code: &Option<u16>| code.map_or(refused, |code| refused.with_found(code));
        self.0.as_ref().map(Text::as_str).map_err(refusal)
    }

    /// The data of an ACK as a number or a status word.
    pub fn value(&self) -> Result<Value<'_>, Error> {
        self.text().map(Value::parse)
    }

    /// The number in an ACK. A status word is [`ErrorKind::NotANumber`], never zero.
    pub fn number(&self) -> Result<Decimal, Error> {
        match self.value()? {
            Value::Number(number) => Ok(number),
            Value::Text(_) => Err(ErrorKind::NotANumber.into()),
        }
    }
}
