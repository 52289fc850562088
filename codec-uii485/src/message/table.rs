//! The macros that turn a table into typed constants and rows.

/// Makes the typed constants and `CATALOGUE` from one table. A row is
///
/// `CONSTANT: Type, access [instances] id, (least, most count)?, "name" "name in the manual"? details;`
macro_rules! catalogue {
    ($(class $class:literal {$(
        $(#[doc = $doc:literal])*
        $constant:ident: $type:ty, $access:ident [$first:literal $(, $last:literal)?] $id:literal,
        $(($least:expr, $most:expr),)? $name:literal $($manual:literal)? $(.$detail:ident $arguments:tt)*;
    )*})*) => {
        $($(
            $(#[doc = $doc])*
            #[doc = ""]
            #[doc = concat!("`", $name, "`", $("; ", $manual, " in the manual",)? ".")]
            pub const $constant: catalogue!(@type $type, catalogue!(@mark $access) $(, $last)?) = {
                let limits = catalogue!(@limits $($least, $most)?);
                catalogue!(@value $crate::message::Attribute::with_limits($crate::frame::Path::new($class, $first, $id), limits) $(, $last)?)
            };
        )*)*

        pub(super) static CATALOGUE: &[$crate::message::Entry] = &[$($(
            $crate::message::Entry::new::<$type>(
                $crate::frame::Path::new($class, $first, $id),
                catalogue!(@last $first $($last)?),
                $crate::message::Access::$access,
                catalogue!(@limits $($least, $most)?),
                [$name, [$($manual,)? $name][0]],
            )$(.$detail $arguments)*,
        )*)*];
    };
    (@mark Read) => { $crate::message::ReadOnly };
    (@mark Monitor) => { $crate::message::Monitored };
    (@mark Write) => { $crate::message::ReadWrite };
    (@mark $calibrate_or_initialize:ident) => { $crate::message::Protected };
    (@type $type:ty, $mark:ty) => { $crate::message::Attribute<$type, $mark> };
    (@type $type:ty, $mark:ty, $last:literal) => { $crate::message::Instances<$type, $mark> };
    (@value $only:expr) => { $only };
    (@value $first:expr, $last:literal) => { $crate::message::Instances::new($first, $last) };
    (@last $only:literal) => { $only };
    (@last $first:literal $last:literal) => { $last };
    (@limits) => { $crate::message::attribute::Limits::NONE };
    (@limits $least:expr, $most:expr) => { $crate::message::attribute::Limits { least: $least, most: $most } };
}

/// Defines values that are several numbers in a row. A member is
///
/// `method: Type, (least, most count)?, "name" details;`
macro_rules! structures {
    ($(
        $(#[doc = $doc:literal])*
        pub struct $name:ident($size:literal) {$(
            $(#[doc = $member_doc:literal])*
            $member:ident: $type:ty, $(($least:expr, $most:expr),)? $label:literal $(.$detail:ident $arguments:tt)*;
        )*}
    )*) => {$(
        $(#[doc = $doc])*
        ///
        /// It borrows its bytes, since a request or a reply holds only four of its own.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name<'a> {
            bytes: &'a [u8],
            $($member: <$type as $crate::message::Type>::Value<'static>,)*
        }

        const _: () = {
            use codec_core::writer::Writer;
            use $crate::{
                Error,
                frame::Path,
                message::{Access, Entry, Format, Type, format::exactly, types::{Data, Meaning}},
            };

            const MEMBERS: &[Entry] = &[$(
                Entry::new::<$type>(
                    Path::new(0, 0, 0),
                    0,
                    Access::Read,
                    catalogue!(@limits $($least, $most)?),
                    [$label, $label],
                )$(.$detail $arguments)*,
            )*];
            assert!(0_usize$(.wrapping_add(<$type>::FORMAT.size()))* == $size);

            impl<'a> $name<'a> {
                /// Lays the members out in `buffer`.
                pub fn new(
                    $($member: <$type as Type>::Value<'static>,)*
                    buffer: &'a mut [u8; $size],
                ) -> Result<Self, Error> {
                    Writer::new(buffer)$(.bytes(<$type>::encode($member)?.bytes()))*.finish::<$crate::ErrorKind>()?;
                    Ok(Self { bytes: buffer, $($member,)* })
                }

                $(
                    $(#[doc = $member_doc])*
                    pub const fn $member(&self) -> <$type as Type>::Value<'static> {
                        self.$member
                    }
                )*
            }

            impl Type for $name<'static> {
                type Value<'a> = $name<'a>;
                const FORMAT: Format = Format::Bytes($size);
                const MEANING: Meaning = Meaning::Members(MEMBERS);

                fn decode(data: Data<'_>) -> Result<$name<'_>, Error> {
                    let Data::Bytes(bytes) = data else { return Err($crate::ErrorKind::Type.into()) };
                    let mut all = exactly::<$size>(bytes)?.into_iter();
                    // As a number, a member borrows nothing.
                    let mut next = |size| {
                        let mut number = [0; 4];
                        number.iter_mut().take(size).zip(&mut all).for_each(|(to, from)| *to = from);
                        Data::Number(number, size)
                    };
                    Ok($name { bytes, $($member: <$type>::decode(next(<$type>::FORMAT.size()))?,)* })
                }

                fn encode(value: Self::Value<'_>) -> Result<Data<'_>, Error> {
                    Entry::check_members(MEMBERS, value.bytes).map(|()| Data::Bytes(value.bytes))
                }
            }
        };
    )*};
}

pub(super) use {catalogue, structures};
