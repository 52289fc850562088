//! An attribute whose type and access the compiler knows.

use core::{fmt, marker::PhantomData};

use super::{Format, Percent, Type, attributes::SETPOINT, types::Data};
use crate::{Error, ErrorKind, frame::Path};

/// Marks an attribute that can only be read.
#[derive(Debug)]
pub enum ReadOnly {}

/// Marks an attribute that can be read and monitored.
#[derive(Debug)]
pub enum Monitored {}

/// Marks an attribute that can be read and written.
#[derive(Debug)]
pub enum ReadWrite {}

/// Marks calibration and factory data, which only
/// [`Request::write_protected`](super::Request::write_protected) changes.
#[derive(Debug)]
pub enum Protected {}

/// The counts that may be written. Floats above zero are ordered as their bits are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Limits {
    pub least: i32,
    pub most: i32,
}

impl Limits {
    pub const NONE: Self = Self { least: i32::MIN, most: i32::MAX };

    #[inline]
    pub fn check(self, count: i32, format: Format, path: Path) -> Result<(), Error> {
        let limit = count.max(self.least).min(self.most);
        match format {
            _ if limit == count => Ok(()),
            // A float's bits would mean nothing in a message.
            Format::Real | Format::UReal => Err(ErrorKind::Range.into()),
            _ => Err(Error::new(ErrorKind::Range)
                .with_expected(limit)
                .with_found(count)
                .with_scale(u16::from_be_bytes([path.class, path.attribute]))),
        }
    }
}

/// Whether writing `data` to `path` is a setpoint of 122 % or more, in any instance.
#[inline]
pub(super) fn is_purge(path: Path, data: &[u8]) -> bool {
    let is_setpoint = Path { instance: SETPOINT.path.instance, ..path } == SETPOINT.path;
    let count = data.first_chunk().map(|&bytes| u16::from_le_bytes(bytes));
    is_setpoint && count.is_some_and(|count| Percent::from_count(count).is_purge())
}

/// An attribute of type `T` with access `A`. The documented ones are in [`attributes`](super::attributes).
pub struct Attribute<T, A> {
    path: Path,
    limits: Limits,
    marks: PhantomData<fn() -> (T, A)>,
}

impl<T: Type, A> Attribute<T, A> {
    pub(super) const fn with_limits(path: Path, limits: Limits) -> Self {
        Self { path, limits, marks: PhantomData }
    }

    /// Where it is in a device.
    pub const fn path(self) -> Path {
        self.path
    }

    /// The bytes of a value that may be written.
    #[inline]
    pub(super) fn writable(self, value: T::Value<'_>) -> Result<Data<'_>, Error> {
        let data = T::encode(value)?;
        if is_purge(self.path, data.bytes()) {
            return Err(ErrorKind::Purge.into());
        }
        if let Data::Number(bytes, _) = data {
            self.limits.check(i32::from_le_bytes(bytes), T::FORMAT, self.path)?;
        }
        Ok(data)
    }

    /// Refuses a message that is about another attribute.
    #[inline]
    pub(super) fn expect(self, path: Path) -> Result<(), Error> {
        if path == self.path { Ok(()) } else { Err(mismatch(self.path, path)) }
    }
}

impl<T: Type> Attribute<T, Protected> {
    /// An attribute that the manual lacks, or that later firmware has moved.
    pub const fn undocumented(path: Path) -> Self {
        Self::with_limits(path, Limits::NONE)
    }
}

/// The error shows each path as one number, `0xCCIIAA`.
#[inline]
pub(crate) fn mismatch(expected: Path, found: Path) -> Error {
    Error::new(ErrorKind::Mismatch).with_expected(number(expected)).with_found(number(found))
}

#[inline]
pub(super) fn number(path: Path) -> i32 {
    i32::from_be_bytes([0, path.class, path.instance, path.attribute])
}

/// An attribute that each of several instances has, such as each calibration's gas.
pub struct Instances<T, A> {
    first: Attribute<T, A>,
    last: u8,
}

impl<T: Type, A> Instances<T, A> {
    pub(super) const fn new(first: Attribute<T, A>, last: u8) -> Self {
        Self { first, last }
    }

    /// The attribute of the instance with this number on the wire.
    pub fn instance(self, instance: u8) -> Result<Attribute<T, A>, Error> {
        let limit = instance.max(self.first.path.instance).min(self.last);
        if limit != instance {
            return Err(Error::new(ErrorKind::Instance).with_expected(limit).with_found(instance));
        }
        Ok(Attribute { path: Path { instance, ..self.first.path }, ..self.first })
    }
}

// Derives would demand these traits of the marks.
macro_rules! plain_data {
    ($($name:ident: $($path:ident).+;)*) => {$(
        impl<T, A> Copy for $name<T, A> {}

        impl<T, A> Clone for $name<T, A> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T, A> fmt::Debug for $name<T, A> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.$($path).+).finish()
            }
        }
    )*};
}

plain_data! {
    Attribute: path;
    Instances: first.path;
}
