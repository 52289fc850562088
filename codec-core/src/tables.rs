//! Macros that turn one table into a type with its constants, names and docs. Shared by the codecs;
//! not public API. The `cfg_attr`s follow the features of the crate that calls them.

/// Defines a protocol's `ErrorKind` and `Error`.
///
/// A row is `Variant = "stable-code", Notation, "description", Failure;`. `wire` rows are a decoder's,
/// and the first of them is what a stock nom combinator reports. The `Failure` may be left out where
/// it is `Damaged` in a `wire` row, or `Value` in a `usage` row. `spelt by FUNCTION;` names the
/// protocol's `Kind::spell`.
#[doc(hidden)]
#[macro_export]
macro_rules! error_kinds {
    (
        wire { $syntax:ident = $($first:tt),+; $($wire:ident = $($wire_row:tt),+;)* }
        usage { $($usage:ident = $($usage_row:tt),+;)* }
        $(spelt by $spell:path;)?
    ) => {
        $crate::error_kinds! {
            @define $syntax [$syntax $($wire)*] [$($spell)?]
            $syntax = $($first),+, Damaged;
            $($wire = $($wire_row),+, Damaged;)*
            BufferTooSmall = "buffer-too-small", Number, "the output buffer is too small", Value;
            $($usage = $($usage_row),+, Value;)*
        }
    };
    (
        @define $syntax:ident [$($wire:ident)*] [$($spell:path)?]
        $(
            $variant:ident = $code:literal, $notation:ident, $description:literal,
            $failure:ident $(, $overridden:ident)?;
        )*
    ) => {
        /// An error of this protocol: its [`ErrorKind`], its place, and what was expected and found.
        pub type Error = $crate::Error<ErrorKind>;

        /// The cause of an [`Error`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum ErrorKind {
            $(#[doc = concat!("`", $code, "`: ", $description, ".")] $variant,)*
        }

        impl $crate::Kind for ErrorKind {
            const WIRE: &'static [Self] = &[$(Self::$wire),*];
            const SYNTAX: Self = Self::$syntax;
            const BUFFER_TOO_SMALL: Self = Self::BufferTooSmall;

            fn code(self) -> &'static str {
                match self { $(Self::$variant => $code,)* }
            }

            fn description(self) -> &'static str {
                match self { $(Self::$variant => $description,)* }
            }

            fn notation(self) -> $crate::Notation {
                match self { $(Self::$variant => $crate::Notation::$notation,)* }
            }

            fn failure(self) -> $crate::Failure {
                match self { $(Self::$variant => $crate::Failure::$failure,)* }
            }

            $(fn spell(error: &Error, f: &mut core::fmt::Formatter<'_>) -> Option<core::fmt::Result> {
                $spell(error, f)
            })?
        }
    };
}

/// Defines an open set of codes: a newtype with a constant and a name for each known one.
///
/// A row is `CONSTANT = value, "name";`.
#[doc(hidden)]
#[macro_export]
macro_rules! code_set {
    (
        $(#[$meta:meta])* pub struct $set:ident($raw:ty) {
            $($(#[$row_meta:meta])* $constant:ident = $value:literal, $name:literal;)*
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub struct $set(pub $raw);

        impl $set {
            $(
                #[doc = concat!(stringify!($value), ": ", $name, ".")]
                $(#[$row_meta])*
                pub const $constant: Self = Self($value);
            )*

            /// Every code that has a name.
            pub const KNOWN: &'static [Self] = &[$(Self::$constant),*];

            /// The code's name, if it has one.
            pub const fn name(self) -> Option<&'static str> {
                match self.0 {
                    $($value => Some($name),)*
                    _ => None,
                }
            }
        }

        impl core::fmt::Display for $set {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                match self.name() {
                    Some(name) => f.write_str(name),
                    None => write!(f, "code {}", self.0),
                }
            }
        }
    };
}

/// Defines a set of named bits. Bits without a name are kept.
///
/// A row is `CONSTANT = mask, "name";`.
#[doc(hidden)]
#[macro_export]
macro_rules! flag_set {
    (
        $(#[$meta:meta])* pub struct $set:ident($raw:ty) {
            $($(#[$row_meta:meta])* $constant:ident = $mask:expr, $name:literal;)*
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub struct $set(pub $raw);

        impl $set {
            $(
                #[doc = concat!("`", $name, "`")]
                #[doc = ""]
                $(#[$row_meta])*
                pub const $constant: Self = Self($mask);
            )*

            /// No flag.
            pub const NONE: Self = Self(0);
            /// Every flag that has a name.
            pub const KNOWN: &'static [(Self, &'static str)] = &[$((Self::$constant, $name)),*];

            /// Whether all of `flags` are set.
            pub const fn contains(self, flags: Self) -> bool {
                self.0 & flags.0 == flags.0
            }

            /// These flags less `flags`.
            #[must_use]
            pub const fn without(self, flags: Self) -> Self {
                Self(self.0 & !flags.0)
            }

            /// The bits that are set and have no name.
            #[must_use]
            pub const fn unknown(self) -> Self {
                self$(.without(Self::$constant))*
            }

            /// The names of the flags that are set.
            pub fn names(self) -> impl Iterator<Item = &'static str> {
                Self::KNOWN.iter().filter(move |row| self.contains(row.0)).map(|row| row.1)
            }
        }

        impl core::ops::BitOr for $set {
            type Output = Self;

            fn bitor(self, flags: Self) -> Self {
                Self(self.0 | flags.0)
            }
        }

        impl core::ops::BitOrAssign for $set {
            fn bitor_assign(&mut self, flags: Self) {
                self.0 |= flags.0;
            }
        }
    };
}

/// Defines an integer that only holds the values of a pattern, whichever way it is made.
///
/// `pub struct Mac(u8) in 0..=63, else ErrorKind::Mac;` needs the protocol's `Error` in scope.
#[doc(hidden)]
#[macro_export]
macro_rules! checked_integer {
    ($(#[$meta:meta])* pub struct $name:ident($raw:ty) in $valid:pat, else $kind:expr;) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize))]
        pub struct $name($raw);

        impl $name {
            #[doc = concat!("Refuses a value outside `", stringify!($valid), "`.")]
            #[inline]
            pub fn new(value: $raw) -> Result<Self, Error> {
                match value {
                    $valid => Ok(Self(value)),
                    _ => Err(Error::new($kind).with_found(value)),
                }
            }

            /// The number.
            #[inline]
            pub const fn get(self) -> $raw {
                self.0
            }
        }

        impl core::fmt::Display for $name {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                self.0.fmt(f)
            }
        }

        impl TryFrom<$raw> for $name {
            type Error = Error;

            #[inline]
            fn try_from(value: $raw) -> Result<Self, Error> {
                Self::new(value)
            }
        }

        /// Reads decimal digits, or hex digits after `0x`.
        impl core::str::FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                let number: u32 = $crate::whole_number(text).map_err(|_| Error::new($kind))?;
                Self::new(number.try_into().map_err(|_| Error::new($kind).with_found(number))?)
            }
        }

        #[cfg(feature = "serde")]
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                Self::new(<$raw>::deserialize(from)?).map_err(serde::de::Error::custom)
            }
        }

        #[cfg(feature = "arbitrary")]
        impl arbitrary::Arbitrary<'_> for $name {
            fn arbitrary(source: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
                // Halving reaches a narrow range from most bytes; counting up reaches one above 0.
                let value: $raw = source.arbitrary()?;
                let halves = (0..<$raw>::BITS).map(|shift| value >> shift);
                let mut tries = halves.chain(0..=<$raw>::MAX);
                tries.find_map(|value| Self::new(value).ok()).ok_or(arbitrary::Error::IncorrectFormat)
            }
        }
    };
}

/// Gives a `Config` a method for each field, so that settings chain.
///
/// A row is `with_field(field: Type);`. Spans of time have the type `impl Into<Duration>`.
#[doc(hidden)]
#[macro_export]
macro_rules! setters {
    ($config:ident { $($method:ident($field:ident: $type:ty);)* }) => {
        impl $config {$(
            #[doc = concat!("The same settings with another [`", stringify!($field), "`](Self::", stringify!($field), ").")]
            #[inline]
            #[must_use]
            pub fn $method(self, $field: $type) -> Self {
                Self { $field: $field.into(), ..self }
            }
        )*}
    };
}
