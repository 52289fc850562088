//! Parameters whose type the compiler knows.

use core::{fmt, marker::PhantomData};

use codec_core::Decimal;

use super::{Parameter, Value};
use crate::Fixed;

/// A parameter that holds a `T`.
pub struct Key<T: ?Sized>(pub(super) &'static Parameter, pub(super) PhantomData<fn(&T)>);

/// The type of a [`Key`] that is run, not read or written.
#[derive(Clone, Copy, Debug)]
pub enum Function {}

impl<T: ?Sized> Key<T> {
    /// Its row of the dictionary.
    pub const fn parameter(self) -> &'static Parameter {
        self.0
    }
}

impl<T: ?Sized> Clone for Key<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Key<T> {}

impl<T: ?Sized> fmt::Debug for Key<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.0.object().name(), self.0.name())
    }
}

/// The type of a [`Key`] that has a value.
pub trait Typed: sealed::Sealed {
    /// What a caller gives and gets: the type itself, or for text a reference to it.
    type Native<'a>;

    /// The value without its type.
    fn to_value(native: Self::Native<'_>) -> Value<'_>;
    /// The value as this type, if it is one.
    fn from_value(value: Value<'_>) -> Option<Self::Native<'_>>;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! typed {
    ($($key:ty as $native:ty: $to:expr, $from:expr;)+) => {$(
        impl sealed::Sealed for $key {}

        impl Typed for $key {
            type Native<'a> = $native;

            fn to_value(native: Self::Native<'_>) -> Value<'_> {
                $to(native)
            }

            fn from_value(value: Value<'_>) -> Option<Self::Native<'_>> {
                $from(value)
            }
        }
    )+};
}

typed! {
    u8 as u8: from_integer, to_integer;
    u16 as u16: from_integer, to_integer;
    i32 as i32: from_integer, to_integer;
    Fixed as Fixed: |Fixed(steps)| from_integer(steps), |value| to_integer(value).map(Fixed);
    Decimal as Decimal: Value::Number, to_number;
    [u8] as &'a [u8]: Value::Text, to_text;
}

fn from_integer(integer: impl Into<i32>) -> Value<'static> {
    Value::Number(integer.into().into())
}

fn to_integer<T: TryFrom<i64>>(value: Value<'_>) -> Option<T> {
    to_number(value)?.to_scaled(0)?.try_into().ok()
}

fn to_number(value: Value<'_>) -> Option<Decimal> {
    let Value::Number(number) = value else { return None };
    Some(number)
}

fn to_text(value: Value<'_>) -> Option<&[u8]> {
    let Value::Text(text) = value else { return None };
    Some(text)
}
