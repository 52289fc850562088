//! What a host asks, and the guards on what it may ask.

use super::{
    Access, Attribute, Entry, Exceptions, Monitored, Percent, Protected, ReadWrite, Type,
    attribute::{is_purge, number},
    attributes::{EXCEPTIONS, SETPOINT},
    format::wrong_length,
    types::Data,
};
use crate::{
    Address, Error, ErrorKind,
    frame::{Packet, Path, Service},
};

/// A request, without the address of its device.
///
/// An attribute that is read-only, or that belongs to calibration, does not compile in
/// [`Request::write`]:
///
/// ```compile_fail,E0308
/// use codec_uii485::{Percent, Request, attributes::FLOW};
/// Request::write(FLOW, Percent::ZERO);
/// ```
/// ```compile_fail,E0308
/// use codec_uii485::{Request, attributes::SERIAL_NUMBER};
/// Request::write(SERIAL_NUMBER, "A1");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Request<'a> {
    service: Service,
    path: Path,
    data: Data<'a>,
}

impl<'a> Request<'a> {
    /// Asks for one value.
    #[inline]
    pub const fn read<T: Type, A>(attribute: Attribute<T, A>) -> Self {
        Self::read_raw(attribute.path())
    }

    /// Asks for a stream of samples.
    #[inline]
    pub const fn monitor<T: Type>(attribute: Attribute<T, Monitored>) -> Self {
        Self::monitor_raw(attribute.path())
    }

    /// Sets a value. One out of range is refused, and so is a setpoint that would purge.
    #[inline]
    pub fn write<T: Type>(
        attribute: Attribute<T, ReadWrite>,
        value: T::Value<'a>,
    ) -> Result<Self, Error> {
        Ok(Self::writing(attribute.path(), attribute.writable(value)?))
    }

    /// Like [`Request::write`], for calibration and factory data. A wrong value here makes the
    /// device meter wrongly until it is calibrated again.
    #[inline]
    pub fn write_protected<T: Type>(
        attribute: Attribute<T, Protected>,
        value: T::Value<'a>,
    ) -> Result<Self, Error> {
        Ok(Self::writing(attribute.path(), attribute.writable(value)?))
    }

    /// **Opens the valve fully**, by a setpoint of 122 %, until another setpoint is written.
    pub const fn purge() -> Self {
        let count = Percent::PURGE.count() as u32;
        Self::writing(SETPOINT.path(), Data::Number(count.to_le_bytes(), 2))
    }

    /// Clears these exceptions, and leaves the others.
    pub const fn clear(exceptions: Exceptions) -> Self {
        Self::writing(EXCEPTIONS.path(), Data::Number(exceptions.0.to_le_bytes(), 4))
    }

    /// Asks for the value at any path.
    #[inline]
    pub const fn read_raw(path: Path) -> Self {
        Self { service: Service::Read, path, data: Data::Bytes(&[]) }
    }

    /// Asks for samples from any path.
    #[inline]
    pub const fn monitor_raw(path: Path) -> Self {
        Self { service: Service::Monitor, path, data: Data::Bytes(&[]) }
    }

    /// [`Request::write`] with its checks made at run time, from the catalogue.
    pub fn write_raw(path: Path, data: &'a [u8]) -> Result<Self, Error> {
        let request = Self::write_raw_protected(path, data)?;
        let is_open = Entry::at(path).is_some_and(|entry| entry.access() == Access::Write);
        if is_open { Ok(request) } else { Err(ErrorKind::Protected.into()) }
    }

    /// Like [`Request::write_raw`], also for calibration, factory and undocumented attributes.
    pub fn write_raw_protected(path: Path, data: &'a [u8]) -> Result<Self, Error> {
        let request = Self::writing(path, Data::Bytes(data));
        match request.check() {
            _ if request.is_purge() => Err(ErrorKind::Purge.into()),
            Err(error) if error.kind() != ErrorKind::UnknownAttribute => Err(error),
            _ => Ok(request),
        }
    }

    /// The request that a packet holds, as it is: no guard applies.
    #[inline]
    pub const fn from_packet(packet: &Packet<'a>) -> Self {
        Self { service: packet.service, path: packet.path, data: Data::Bytes(packet.data) }
    }

    /// The packet that takes it to `address`.
    #[inline]
    pub fn packet(&self, address: Address) -> Packet<'_> {
        Packet { address, service: self.service, path: self.path, data: self.data() }
    }

    /// What is asked for.
    pub const fn service(&self) -> Service {
        self.service
    }

    /// The attribute concerned.
    pub const fn path(&self) -> Path {
        self.path
    }

    /// The bytes to be written.
    #[inline]
    pub fn data(&self) -> &[u8] {
        self.data.bytes()
    }

    /// Whether it writes a setpoint of 122 % or more.
    pub fn is_purge(&self) -> bool {
        self.service == Service::Write && is_purge(self.path, self.data())
    }

    /// For a device: the value that this request writes to `attribute`, if it is in range.
    ///
    /// A purge setpoint is an error of the kind `Purge`, so that it is never taken for a flow.
    pub fn value<T: Type, A>(&self, attribute: Attribute<T, A>) -> Result<T::Value<'a>, Error> {
        attribute.expect(self.path)?;
        if self.service != Service::Write {
            return Err(ErrorKind::Mismatch.into());
        }
        let value = T::decode(self.data)?;
        attribute.writable(value).map(|_| value)
    }

    /// For a device: the attribute's row in the catalogue, or why the answer is a NAK.
    ///
    /// Where firmware versions differ, it is the row that the data suits.
    pub fn check(&self) -> Result<&'static Entry, Error> {
        let Some(entry) = Entry::for_data(self.path, self.data()) else {
            return Err(Error::new(ErrorKind::UnknownAttribute).with_found(number(self.path)));
        };
        self.check_as(entry).map(|()| entry)
    }

    /// Like [`Request::check`], with the row given: one of [`brooks`](super::brooks), say.
    pub fn check_as(&self, entry: &Entry) -> Result<(), Error> {
        match (self.service, entry.access()) {
            (Service::Write, Access::Write | Access::Calibrate | Access::Initialize) => {
                entry.check(self.data())
            }
            (Service::Read, _) | (Service::Monitor, Access::Monitor) => match self.data() {
                [] => Ok(()),
                data => Err(wrong_length(data, 0)),
            },
            _ => Err(ErrorKind::Access.into()),
        }
    }

    #[inline]
    const fn writing(path: Path, data: Data<'a>) -> Self {
        Self { service: Service::Write, path, data }
    }
}

/// Any request at all, as a device may be sent.
#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for Request<'a> {
    fn arbitrary(source: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        Ok(Self::from_packet(&source.arbitrary()?))
    }
}
