//! A command's name on the wire, and the types that say what may be done with it.

use core::{fmt, marker::PhantomData};

use codec_core::Care;

use super::{Access, data::Limits};
use crate::g_series::{Error, ErrorKind, frame::NAMING};

/// The one to three letters that name a command. The constants can be patterns of a `match`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Function([u8; 3]);

impl Function {
    /// Any one to three letters, whether or not the manual has them.
    #[inline]
    pub fn new(letters: &[u8]) -> Result<Self, Error> {
        if NAMING.allows(letters) { Ok(Self::of(letters)) } else { Err(ErrorKind::Function.into()) }
    }

    #[inline]
    pub(in crate::g_series) const fn of(letters: &[u8]) -> Self {
        Self(match *letters {
            [] => [0; 3],
            [a] => [a, 0, 0],
            [a, b] => [a, b, 0],
            [a, b, c, ..] => [a, b, c],
        })
    }

    /// The letters.
    #[inline]
    pub fn letters(&self) -> &[u8] {
        let ([letters @ .., 0, 0] | [letters @ .., 0] | letters) = self.0.as_slice();
        letters
    }

    /// Why setting it needs care, if it does. `SAV`, which stores a calibration, is only in a
    /// footnote of the manual, and so has no [`Entry`](super::Entry).
    pub fn care(self) -> Option<Care> {
        match self.letters() {
            _ if self == Self::AUTO_ZERO => Some(Care::Zero),
            b"SAV" => Some(Care::Calibration),
            _ => None,
        }
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(core::str::from_utf8(self.letters()).unwrap_or_default())
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Function {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{=[u8]:a}", self.letters());
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Function {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(self)
    }
}

/// A command whose value is a `T`, and which is [`ReadOnly`], [`ReadWrite`], a [`Trigger`] or a
/// [`Search`]. It holds no text, so using one links no other part of the catalogue.
pub struct Command<T: ?Sized, A> {
    pub(super) function: Function,
    /// What a host may set.
    pub(super) accepts: Limits,
    /// What a device may answer.
    pub(super) reports: Limits,
    pub(super) types: PhantomData<fn(&T, A)>,
}

impl<T: ?Sized, A> Command<T, A> {
    /// Its name on the wire.
    pub const fn function(self) -> Function {
        self.function
    }
}

impl<T: ?Sized, A> Clone for Command<T, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized, A> Copy for Command<T, A> {}

impl<T: ?Sized, A> fmt::Debug for Command<T, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.function.fmt(f)
    }
}

macro_rules! markers {
    ($($marker:ident),*) => {$(
        #[doc = concat!("Marks a [`Command`] as [`Access::", stringify!($marker), "`].")]
        #[derive(Debug)]
        pub enum $marker {}

        impl $marker {
            pub(super) const ACCESS: Access = Access::$marker;
        }
    )*};
}

markers!(ReadOnly, ReadWrite, Trigger, Search);

/// [`ReadOnly`] or [`ReadWrite`].
pub trait Readable: Sealed {}
pub trait Sealed {}

impl Sealed for ReadOnly {}
impl Sealed for ReadWrite {}
impl Readable for ReadOnly {}
impl Readable for ReadWrite {}
