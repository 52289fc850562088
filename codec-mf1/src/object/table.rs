//! Turns an object's table into its module of typed keys.

use super::{Level, Lock, Object, Parameter, Type};

/// Defines an object's module.
///
/// A row is `number KEY "Name" access type store`, then where they apply `= default`,
/// `in least, most`, `as "unit"` and `of CHOICES`. Access is the manual's (`R`, `W`, `RW`, with
/// `PD` or `PF` for a password), and store is `NV` (non-volatile) or `V`. A number's default is 0
/// and its range that of its type, unless the row says otherwise.
macro_rules! object {
    (
        $(#[$meta:meta])*
        $module:ident = $id:literal $name:literal $(kept as $kept:literal)?, $length:literal bytes, $instances:literal;
        $(class { $($class:tt)* })?
        instance { $($instance:tt)* }
        functions { $($number:literal $key:ident $function:literal $access:ident;)* }
    ) => {
        #[doc = concat!("`", $name, "`, object ", $id, ".")]
        $(#[$meta])*
        pub mod $module {
            use $crate::object::{table::*, *};

            /// The object.
            pub const OBJECT: &Object = &Object { id: $id, name: $name, instances: $instances };

            rows! { CLASS_ROWS Class;
                0 OBJ_ID "ObjId" R uint8 V = $id;
                1 OBJ_NAME "ObjName" R char(12) V = $name $(= $kept)?;
                2 LENGTH "Length" R uint16 V = $length;
                3 NR_OF_INSTANCES "NrOfInstances" R uint8 V = $instances;
                4 ACT_INST "ActInst" RW uint8 V = 1 in 1, $instances;
                $($($class)*)?
            }
            rows! { INSTANCE_ROWS Instance; $($instance)* }
            rows! { FUNCTION_ROWS Function; $($number $key $function $access cmd V;)* }
        }
    };
}

macro_rules! rows {
    (
        $list:ident $level:ident;
        $(
            $number:literal $key:ident $name:literal $access:ident $type:ident $(($size:literal))? $store:ident
            $(= $default:literal)* $(in $least:literal, $most:literal)? $(as $unit:literal)? $(of $choices:ident)?;
        )*
    ) => {
        $(
            #[doc = concat!(
                "`", $name, "`: ", stringify!($access), " ", stringify!($type)
                $(, " of ", $size)? $(, ", ", $least, " to ", $most)? $(, ", in ", $unit)?, "."
            )]
            pub const $key: Key<native!($type)> = Key(
                &$type($($size)?)
                    .row(OBJECT, Level::$level, $number, $name, $access, $store)
                    $(.with_default(concat!($default)))*
                    $(.with_range(concat!($least), concat!($most)))?
                    $(.with_unit($unit))?
                    $(.with_choices($choices))?,
                core::marker::PhantomData,
            );
        )*

        pub(in $crate::object) const $list: &[&Parameter] = &[$($key.parameter()),*];
    };
}

macro_rules! native {
    (bits) => {
        u8
    };
    (uint8) => {
        u8
    };
    (uint16) => {
        u16
    };
    (long) => {
        i32
    };
    (steps) => {
        $crate::Fixed
    };
    (float) => {
        $crate::Decimal
    };
    (cmd) => {
        Function
    };
    ($text:ident) => {
        [u8]
    };
}

macro_rules! dictionary {
    ($($module:ident)+) => {
        [$(($module::OBJECT, [$module::CLASS_ROWS, $module::INSTANCE_ROWS, $module::FUNCTION_ROWS])),+]
    };
}

/// Readable, writable, and the lock on writing.
type Access = (bool, bool, Option<Lock>);

pub(super) const R: Access = (true, false, None);
pub(super) const W: Access = (false, true, None);
pub(super) const RW: Access = (true, true, None);
pub(super) const WPD: Access = (false, true, Some(Lock::Device));
pub(super) const RWPD: Access = (true, true, Some(Lock::Device));
pub(super) const WPF: Access = (false, true, Some(Lock::Factory));
pub(super) const RWPF: Access = (true, true, Some(Lock::Factory));

pub(super) const NV: bool = true;
pub(super) const V: bool = false;

pub(super) const VALVE_OVERRIDES: &[&str] = &["normal", "close", "purge"];
pub(super) const OPERATION_MODES: &[&str] = &["analog", "digital"];
pub(super) const FLOW_UNITS: &[&str] = &[
    "sccm", "slm", "scch", "slh", "scmm", "scmh", "scfm", "scfh", "%", "‰", "ppm", "ppc", "ppt",
    "ppq", "V", "default",
];
pub(super) const CALIBRATION_UNITS: &[&str] =
    &["sccm", "slm", "scch", "slh", "scmm", "scmh", "scfm", "scfh", "user-minute", "user-hour"];
pub(super) const CONTROL_MODES: &[&str] = &["controller", "meter", "direct"];
pub(super) const VALVE_TYPES: &[&str] = &["meter", "normally-closed"];
pub(super) const FILTERS: &[&str] = &["none", "filter-1", "filter-2"];
pub(super) const PARITIES: &[&str] = &["none", "even", "odd"];
pub(super) const THERMOMETERS: &[&str] = &["lm35", "internal"];
pub(super) const USB_MODES: &[&str] = &["msd", "cdc"];
pub(super) const BYTE_ORDERS: &[&str] = &["little-endian", "big-endian"];

/// What the type column of a row says.
pub(super) struct Column {
    data_type: Type,
    default: Option<&'static str>,
    range: Option<(&'static str, &'static str)>,
    secret: bool,
}

const fn number(data_type: Type, least: &'static str, most: &'static str) -> Column {
    Column { data_type, default: Some("0"), range: Some((least, most)), secret: false }
}

/// Rows of more than one bit give their own range.
pub(super) const fn bits(count: u8) -> Column {
    number(Type::Bits(count), "0", "1")
}

pub(super) const fn uint8() -> Column {
    number(Type::U8, "0", "255")
}

pub(super) const fn uint16() -> Column {
    number(Type::U16, "0", "65535")
}

pub(super) const fn long() -> Column {
    number(Type::I32, "-2147483647", "2147483647")
}

pub(super) const fn steps() -> Column {
    Column { data_type: Type::Fixed, ..long() }
}

pub(super) const fn float() -> Column {
    number(Type::Float, "-1e38", "1e38")
}

pub(super) const fn address() -> Column {
    number(Type::IpAddress, "0", "4294967295")
}

pub(super) const fn char(size: u8) -> Column {
    Column { data_type: Type::Text(size), default: Some(""), range: None, secret: false }
}

pub(super) const fn secret(size: u8) -> Column {
    Column { default: None, secret: true, ..char(size) }
}

pub(super) const fn cmd() -> Column {
    Column { data_type: Type::Function, default: None, range: None, secret: false }
}

impl Column {
    pub(super) const fn row(
        self,
        object: &'static Object,
        level: Level,
        number: u8,
        name: &'static str,
        (readable, writable, lock): Access,
        stored: bool,
    ) -> Parameter {
        let Self { data_type, default, range, secret } = self;
        let (unit, choices): (_, &[_]) = ("", &[]);
        Parameter {
            object,
            level,
            number,
            name,
            readable,
            writable,
            lock,
            stored,
            secret,
            data_type,
            default,
            range,
            unit,
            choices,
        }
    }
}

impl Parameter {
    pub(super) const fn with_default(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    pub(super) const fn with_range(self, least: &'static str, most: &'static str) -> Self {
        Self { range: Some((least, most)), ..self }
    }

    pub(super) const fn with_unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    pub(super) const fn with_choices(self, choices: &'static [&'static str]) -> Self {
        Self { choices, ..self }
    }
}
