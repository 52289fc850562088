//! What a host asks or tells.

use super::{
    Access, Command, Data, DeviceType, Entry, Function, GasKey, OperatingMode, ReadWrite, Readable,
    Trigger,
    data::{Limits, spell},
};
use crate::{
    buffer::Buffer,
    g_series::{
        Address, Error, ErrorKind,
        frame::{self, Action, Checksum},
    },
};

/// The longest data in the catalogue is a user tag.
const LONGEST: usize = 30;
type Text = Buffer<LONGEST>;

/// A request whose action and data fit its command, or whose command the manual does not have.
///
/// It holds up to 30 characters of data. Only a [`frame::Request`] carries more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[repr(C)] // The buffer last: a Cortex-M0 reaches only small offsets in one instruction.
pub struct Request {
    function: Function,
    action: Action,
    data: Text,
}

impl Request {
    #[inline]
    const fn bare(function: Function, action: Action) -> Self {
        Self { function, action, data: Text::EMPTY }
    }

    /// Asks for a value.
    #[inline]
    pub const fn read<T: ?Sized>(command: Command<T, impl Readable>) -> Self {
        Self::bare(command.function, Action::Query)
    }

    /// Sets a value.
    ///
    /// # Errors
    /// It is out of range, or it is text that is too long or that no frame can carry.
    #[inline]
    pub fn write<T: Data + ?Sized>(
        command: Command<T, ReadWrite>,
        value: T::Value<'_>,
    ) -> Result<Self, Error> {
        let mut request = Self::bare(command.function, Action::Set);
        spell::<T, LONGEST>(&mut request.data, value, command.accepts)?;
        Ok(request)
    }

    /// Has the device do something.
    pub const fn trigger(command: Command<(), Trigger>) -> Self {
        Self::bare(command.function, Action::Set)
    }

    /// Asks for a gas table. Read the reply with [`GAS_TABLE`](super::commands::GAS_TABLE) for an
    /// index, and otherwise with [`GAS_SEARCH`](super::commands::GAS_SEARCH).
    ///
    /// # Errors
    /// The index is above 31, or the symbol is empty, all digits or not fit for a frame.
    pub fn search(key: GasKey<'_>) -> Result<Self, Error> {
        let mut request = Self::bare(key.function(), Action::Query);
        request.data.write(|writer| key.write(writer))?;
        if request.gas_key()? == key { Ok(request) } else { Err(ErrorKind::Value.into()) }
    }

    /// A request with its data as text, checked against the catalogue. An unknown function passes.
    ///
    /// # Errors
    /// What a device would object to. [`NakCode::from`](frame::NakCode::from) gives its answer.
    pub fn from_text(function: Function, action: Action, data: &[u8]) -> Result<Self, Error> {
        let request = Self { function, action, data: Text::of(data)? };
        let Some(entry) = request.entry() else { return Ok(request) };
        match (entry.access, action) {
            (Access::Trigger, Action::Query) => Err(ErrorKind::SetOnly.into()),
            (Access::ReadOnly | Access::Search, Action::Set) => Err(ErrorKind::QueryOnly.into()),
            (Access::Search, Action::Query) => request.gas_key().map(drop),
            (_, Action::Query) => <()>::read(data, Limits::ANY),
            (_, Action::Set) => (entry.read)(data, entry.accepts).map(drop),
        }?;
        Ok(request)
    }

    /// The request in a frame, checked like [`Request::from_text`].
    pub fn decode(frame: &frame::Request<'_>) -> Result<Self, Error> {
        Self::from_text(Function::new(frame.function)?, frame.action, frame.data)
    }

    /// The frame that takes it to a device.
    #[inline]
    pub fn frame(&self, address: Address, checksum: Checksum) -> frame::Request<'_> {
        let (function, data) = (self.function.letters(), self.data());
        frame::Request { address, function, action: self.action, data, checksum }
    }

    /// The command's letters.
    pub const fn function(&self) -> Function {
        self.function
    }

    /// Whether it asks or tells.
    pub const fn action(&self) -> Action {
        self.action
    }

    /// The data as it travels.
    #[inline]
    pub fn data(&self) -> &[u8] {
        self.data.bytes()
    }

    /// The command's row in the catalogue, if it has one.
    pub fn entry(&self) -> Option<&'static Entry> {
        Entry::by_function(self.function)
    }

    /// The value that it sets.
    ///
    /// # Errors
    /// [`ErrorKind::WrongCommand`] if it is a query, or of another command.
    pub fn value<T: Data + ?Sized>(
        &self,
        command: Command<T, ReadWrite>,
    ) -> Result<T::Value<'_>, Error> {
        if (self.function, self.action) != (command.function, Action::Set) {
            return Err(ErrorKind::WrongCommand.into());
        }
        T::read(self.data(), Limits::ANY)
    }

    /// The gas table that a `GL` or `GN` asks for.
    pub fn gas_key(&self) -> Result<GasKey<'_>, Error> {
        GasKey::read(self.function, self.data())
    }

    /// Whether such a device, in that mode, has the command.
    pub fn permitted(&self, device: DeviceType, mode: OperatingMode) -> Result<(), Error> {
        let entry = self.entry().ok_or(ErrorKind::UnknownCommand)?;
        if entry.is_controller_only() && device == DeviceType::Meter {
            return Err(ErrorKind::ControllerOnly.into());
        }
        if entry.is_calibrate_only() && mode == OperatingMode::Run {
            return Err(ErrorKind::CalibrateOnly.into());
        }
        Ok(())
    }
}

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for Request {
    fn arbitrary(source: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        let entry = source.choose(Entry::all())?;
        let mut data = Text::EMPTY;
        // Data that does not fit the command gives its plainest request.
        _ = match entry.words {
            [] => {
                spell::<codec_core::Decimal, LONGEST>(&mut data, source.arbitrary()?, Limits::ANY)
            }
            words => spell::<str, LONGEST>(&mut data, source.choose(words)?, Limits::ANY),
        };
        let tries = [
            (source.arbitrary()?, data.bytes()),
            (Action::Query, b""),
            (Action::Set, b""),
            (Action::Query, b"0"),
        ];
        let fitting = |(action, data)| Self::from_text(entry.function, action, data).ok();
        tries.into_iter().find_map(fitting).ok_or(arbitrary::Error::IncorrectFormat)
    }
}
