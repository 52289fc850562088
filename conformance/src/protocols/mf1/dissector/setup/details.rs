//! The bits of the exception details, named as in the PROFIBUS diagnosis that carries the same bytes.

use codec_mf1::{
    object::Parameter,
    profibus::{CommonAlarms, CommonWarnings, DeviceAlarms, ManufacturerWarnings},
};

use crate::{
    protocols::mf1::image::warn_reserved,
    record::{Datum, Record},
};

pub fn show(parameter: &Parameter, bits: u8, record: &mut Record) {
    macro_rules! named {
        ($set:ident) => {
            (Vec::from_iter($set(bits).names()), $set(bits).unknown().0)
        };
    }
    let (names, reserved) = match parameter.name() {
        "CommonExceptionDetailAlarm" => named!(CommonAlarms),
        "DeviceExceptionDetailAlarm" => named!(DeviceAlarms),
        "CommonExceptionDetailWarn" => named!(CommonWarnings),
        "ManufacturerExceptionDetailWarn" => named!(ManufacturerWarnings),
        "ManufacturerExceptionDetailAlarm" | "DeviceExceptionDetailWarn" => (Vec::new(), bits),
        _ => return,
    };
    let kind = if parameter.name().ends_with("Alarm") { "alarms" } else { "warnings" };
    record.value(kind, Datum::from_iter(names), "");
    warn_reserved(record, "detail", reserved.into());
}
