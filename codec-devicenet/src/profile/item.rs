//! Typed access, for master and slave.

use core::{fmt::Debug, marker::PhantomData, ops::RangeInclusive};

use codec_core::writer::Writer;

use super::{Entry, Limits, common::Class};
use crate::{
    Error, ErrorKind, Path, Request, Response,
    cip::{Context, DataType, Number, Quantity, Unit, sealed::Wire},
    error::{Parsed, whole},
    message::{Service, Status},
};

/// How a device is set to send and take its analog values. The DMA has only a sensor.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Settings {
    /// The flow or pressure, with its full scale, offset and trip points.
    pub sensor: Context,
    /// The setpoint.
    pub setpoint: Context,
    /// The valve drive.
    pub valve: Context,
}

impl Settings {
    /// Every object set alike.
    pub const fn new(context: Context) -> Self {
        Self { sensor: context, setpoint: context, valve: context }
    }

    /// The context of the values in objects of this class.
    #[inline]
    pub const fn of(&self, class: Class) -> Context {
        match class {
            Class::CONTROLLER => self.setpoint,
            Class::ACTUATOR => self.valve,
            _ => self.sensor,
        }
    }
}

/// Marks an [`Item`] that can only be read.
#[derive(Clone, Copy, Debug)]
pub enum ReadOnly {}

/// Marks an [`Item`] for [`Request::write`].
#[derive(Clone, Copy, Debug)]
pub enum ReadWrite {}

/// Marks an [`Item`] that changes calibration, and so is only for [`Request::write_protected`].
#[derive(Clone, Copy, Debug)]
pub enum Protected {}

/// Marks an [`Item`] that is a REAL or an `I`, and has no value until [`Item::with`] says which.
#[derive(Clone, Copy, Debug)]
pub struct Analog<I = i16>(PhantomData<I>);

/// What an [`Item`] can hold: any [`Value`](crate::cip::Value), or a [`Quantity`].
pub trait Typed<'a>: sealed::InContext<'a> {}

impl<'a, T: sealed::InContext<'a>> Typed<'a> for T {}

mod sealed {
    use super::{Context, Debug, Error, Number, Parsed, Writer};

    pub trait InContext<'a>: Copy {
        type Room: AsRef<[u8]> + AsMut<[u8]> + Copy + Debug + Default;

        fn parse_in(input: &'a [u8], context: &Context, signed: bool) -> Parsed<'a, Self>;
        fn write_in(
            self,
            to: &mut Writer<'_>,
            context: &Context,
            signed: bool,
        ) -> Result<(), Error>;
        fn number(self) -> Number;
    }
}

impl<'a, T: Wire<'a>> sealed::InContext<'a> for T {
    type Room = T::Room;

    #[inline]
    fn parse_in(input: &'a [u8], _: &Context, _: bool) -> Parsed<'a, Self> {
        T::parse(input)
    }

    #[inline]
    fn write_in(self, to: &mut Writer<'_>, _: &Context, _: bool) -> Result<(), Error> {
        self.write(to)
    }

    #[inline]
    fn number(self) -> Number {
        self.measure()
    }
}

impl<'a> sealed::InContext<'a> for Quantity {
    type Room = [u8; 4];

    #[inline]
    fn parse_in(input: &'a [u8], context: &Context, signed: bool) -> Parsed<'a, Self> {
        context.parse(input, signed)
    }

    #[inline]
    fn write_in(self, to: &mut Writer<'_>, context: &Context, signed: bool) -> Result<(), Error> {
        context.write(self, signed, to)
    }

    #[inline]
    fn number(self) -> Number {
        self.number
    }
}

/// An attribute whose value is a `T`, or a service that takes or returns one.
///
/// It holds no name, so firmware links only the numbers of the items that it uses.
#[derive(Debug)]
pub struct Item<T, A = ReadOnly> {
    path: Path,
    instances: (u16, u16),
    read_by: Service,
    written_by: Service,
    limits: Limits,
    context: Context,
    signed: bool,
    marks: PhantomData<(T, A)>,
}

impl<T, A> Clone for Item<T, A> {
    #[inline]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, A> Copy for Item<T, A> {}

impl<T, A> Item<T, A> {
    pub(super) const fn new(row: &Entry) -> Self {
        Self {
            path: row.path(),
            instances: (*row.instances().start(), *row.instances().end()),
            read_by: row.read_by(),
            written_by: row.written_by(),
            limits: row.limits(),
            // Only a `Quantity` looks at it, and only `with` makes an item of those.
            context: Context::new(DataType::Int, Unit::COUNTS),
            signed: row.is_signed(),
            marks: PhantomData,
        }
    }

    /// Where it is. Of several instances this is the first, unless [`Item::of`] chose another.
    pub const fn path(&self) -> Path {
        self.path
    }

    /// The same item of another instance: another gas table, or the other connection.
    #[inline]
    pub fn of(self, instance: u16) -> Result<Self, Error> {
        if !self.instances().contains(&instance) {
            return Err(Error::new(ErrorKind::Instance).with_found(instance));
        }
        Ok(Self { path: Path { instance, ..self.path }, ..self })
    }

    #[inline]
    fn instances(&self) -> RangeInclusive<u16> {
        self.instances.0..=self.instances.1
    }
}

impl<I, A> Item<Analog<I>, A> {
    /// The item as a device with these settings sends and takes it.
    // Always inlined, so that constant settings leave no float code behind.
    #[inline(always)]
    pub const fn with(self, settings: &Settings) -> Item<Quantity, A> {
        let Self { path, instances, read_by, written_by, limits, signed, .. } = self;
        let context = settings.of(Class(path.class));
        Item { path, instances, read_by, written_by, limits, context, signed, marks: PhantomData }
    }
}

impl<'a, T: Typed<'a>, A> Item<T, A> {
    /// Decodes the data of a response. A reading is reported as it came, even beyond its limits.
    #[inline]
    pub fn decode(self, data: &'a [u8]) -> Result<T, Error> {
        whole(data, T::parse_in(data, &self.context, self.signed))
    }

    /// Writes the data of a response, and returns its length.
    #[inline]
    pub fn encode(self, value: T, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut writer = Writer::new(buffer);
        value.write_in(&mut writer, &self.context, self.signed)?;
        writer.finish()
    }

    /// Decodes the data that a master has written, and checks it against the limits.
    ///
    /// # Errors
    /// The status to answer with.
    #[inline]
    pub fn accept(self, data: &'a [u8]) -> Result<T, Status> {
        let checked = self.decode(data).and_then(|value| self.check(value).map(|()| value));
        checked.map_err(|error| refusal(error, self.path))
    }

    #[inline(always)]
    pub(super) fn check(&self, value: T) -> Result<(), Error> {
        self.limits.check(value.number(), self.context.full_scale().map(|whole| whole.number))
    }

    #[inline(always)]
    fn request(self, value: T) -> Result<Request<Owned<T::Room>>, Error> {
        let mut room = T::Room::default();
        let mut writer = Writer::new(room.as_mut());
        value.write_in(&mut writer, &self.context, self.signed)?;
        self.check(value)?;
        let len = writer.finish()?;
        Ok(Request { service: self.written_by, path: self.path, data: Owned { room, len } })
    }
}

/// The general status for a value that cannot be taken.
pub(super) fn refusal(error: Error, path: Path) -> Status {
    match error.kind() {
        ErrorKind::TooShort => Status::NOT_ENOUGH_DATA,
        ErrorKind::TooLong => Status::TOO_MUCH_DATA,
        _ if path.attribute.is_some() => Status::INVALID_ATTRIBUTE_VALUE,
        _ => Status::INVALID_PARAMETER,
    }
}

#[derive(Clone, Copy, Debug)]
struct Owned<R> {
    room: R,
    len: usize,
}

impl<R: AsRef<[u8]>> AsRef<[u8]> for Owned<R> {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self.room.as_ref().get(..self.len).unwrap_or_default()
    }
}

impl Request<[u8; 0]> {
    /// Asks for an attribute, or for what a service such as the ALTA's gas list returns.
    #[inline]
    pub const fn read<T, A>(item: Item<T, A>) -> Self {
        Self { service: item.read_by, path: item.path, data: [] }
    }

    /// Calls a service that takes no parameter.
    #[inline]
    pub const fn call(item: Item<(), ReadWrite>) -> Self {
        Self { service: item.written_by, path: item.path, data: [] }
    }

    /// Sets an attribute, or calls a service with its parameter.
    ///
    /// # Errors
    /// The value is beyond the item's limits, or not of the type and unit that the device is set to.
    #[inline(always)]
    pub fn write<'a, T: Typed<'a>>(
        item: Item<T, ReadWrite>,
        value: T,
    ) -> Result<Request<impl AsRef<[u8]> + Copy + Debug + use<'a, T>>, Error> {
        item.request(value)
    }

    /// Like [`Request::write`], for what changes the calibration or unlocks it.
    #[inline]
    pub fn write_protected<'a, T: Typed<'a>>(
        item: Item<T, Protected>,
        value: T,
    ) -> Result<Request<impl AsRef<[u8]> + Copy + Debug + use<'a, T>>, Error> {
        item.request(value)
    }
}

impl<'a> Response<'a> {
    /// The value that was asked for with [`Request::read`].
    ///
    /// # Errors
    /// The device refused, or the data is not of the item's type.
    #[inline]
    pub fn value<T: Typed<'a>, A>(&self, item: Item<T, A>) -> Result<T, Error> {
        item.decode(self.accepted()?)
    }
}
