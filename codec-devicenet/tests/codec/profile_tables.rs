//! The catalogues, as tools and slaves use them.

use std::collections::BTreeSet;

use codec_core::Direction;
use codec_devicenet::{
    ErrorKind, Path, Request,
    cip::Unit,
    message::{BodyFormat, Service, Status},
    profile::{Access, Format, Limits, Profile, alta, common, dma},
};

use crate::{cip::hex, support::kind};

static PROFILES: [&Profile; 3] = [&alta::PROFILE, &dma::PROFILE, &common::PROFILE];

fn accept(profile: &Profile, body: &str) -> Result<&'static str, Status> {
    let request = Request::decode(hex(body), BodyFormat::CLASS_8_INSTANCE_8).unwrap();
    profile.accept(&request, &alta::FACTORY).map(|row| row.name())
}

#[test]
fn each_device_has_its_classes_and_no_name_twice() {
    let classes: [&[u16]; 3] = [
        &[1, 2, 3, 4, 5, 0x30, 0x31, 0x32, 0x33, 0x34, 0x66],
        &[1, 3, 4, 5, 0x30, 0x31, 0x6D],
        &[1, 2, 3, 5, 0x30, 0x31],
    ];
    for (profile, classes) in PROFILES.into_iter().zip(classes) {
        let found: BTreeSet<_> = profile.entries().map(|row| row.path().class).collect();
        assert!(found.iter().eq(classes), "{found:X?}");
        let names: BTreeSet<_> = profile.entries().map(|row| row.name()).collect();
        assert_eq!(names.len(), profile.entries().count());
    }
    assert_eq!(PROFILES.map(Profile::name), ["alta", "dma", "common"]);
    assert_eq!(PROFILES.map(|profile| profile.assemblies().count()), [10, 2, 0]);
    assert_eq!(dma::UNITS.iter().collect::<BTreeSet<_>>().len(), 14);
}

/// A row that is out of its table's order would be lost without a sound.
#[test]
fn no_row_is_lost() {
    assert_eq!(PROFILES.map(|profile| profile.entries().count()), [176, 95, 58]);
}

#[test]
fn a_row_says_what_the_table_does() {
    let row = alta::PROFILE.by_name("totalizer").unwrap();
    assert_eq!(
        (row.path(), row.instances(), row.alias()),
        (Path::attribute(0x31, 1, 0x5F), 1..=1, Some(0xC9))
    );
    assert_eq!(
        (row.access(), row.limits(), row.unit()),
        (Access::Write, Limits::Integers(0, 0), "scc")
    );
    assert!(matches!(row.format(), Format::Ulint) && row.description().starts_with("the gas"));
    assert!(
        row.service().is_none()
            && row.analog().is_none()
            && !row.is_optional()
            && !row.is_assumed()
    );

    let row = dma::PROFILE.by_name("fine-zero").unwrap();
    assert_eq!(
        (row.service(), row.access(), row.is_optional()),
        (Some(Service(0x4B)), Access::Adjust, true)
    );
    assert_eq!(row.analog().unwrap().path(), Path::object(0x31, 1));
    assert!(dma::PROFILE.by_name("user-tag").unwrap().is_assumed());
    assert_eq!(alta::PROFILE.by_name("gas-number").unwrap().instances(), 1..=20);
    assert_eq!(
        alta::PROFILE.by_name("flow-unit").unwrap().limits(),
        Limits::Units(&[Unit::COUNTS, Unit::SCCM])
    );
    assert!(dma::PROFILE.by_name("flow").is_none());
}

#[test]
fn codes_and_flags_have_names_by_number() {
    let format = |name| dma::PROFILE.by_name(name).unwrap().format();
    let (Format::Code(state), Format::Flags(alarms), Format::Exceptions(parts)) =
        (format("device-state"), format("sensor-alarms"), format("warnings"))
    else {
        panic!("not the formats of their types");
    };
    assert_eq!([4, 7, 0x104].map(|code| state.name(code)), [Some("executing"), None, None]);
    assert_eq!([0x200, 2].map(|mask| alarms.name(mask)), [Some("electronics-failure"), None]);
    assert_eq!(
        (alarms.decode(&[1, 2]), kind(alarms.decode(&[1]))),
        (Ok(0x201), ErrorKind::TooShort)
    );
    assert_eq!(parts.map(|part| part.size()), [2, 3, 1]);
}

#[test]
fn a_device_is_known_by_all_three_numbers() {
    assert!(alta::PROFILE.identifies(36, 26, 4));
    assert!(dma::PROFILE.identifies(36, 28, 3) && dma::PROFILE.identifies(36, 0, 27));
    assert!(!alta::PROFILE.identifies(54, 26, 4) && !dma::PROFILE.identifies(36, 28, 27));
}

#[test]
fn assemblies_are_found_by_number_and_by_default() {
    assert_eq!([0x12, 4].map(|n| alta::PROFILE.assembly(n)), [Some(alta::ALL_REAL), None]);
    let factory = |profile: &Profile| {
        [Direction::Host, Direction::Device].map(|from| profile.factory_assembly(from))
    };
    assert_eq!(factory(&alta::PROFILE), [Some(alta::SETPOINT_INT), Some(alta::STATUS_FLOW_INT)]);
    assert_eq!(factory(&dma::PROFILE), [None, Some(dma::STATUS_PRESSURE_INT)]);
}

#[test]
fn a_slave_is_given_the_row_or_the_status() {
    for (body, expected) in [
        ("0E 31 01 06", Ok("flow")),
        ("0E 31 01 C8", Ok("flow-hours")),
        ("0E 31 00 06", Ok("sensor-max-class-attribute")),
        ("0E 34 14 03", Ok("gas-number")),
        ("10 03 01 03 01", Ok("bus-off-interrupt")),
        ("10 33 01 06 00 60", Ok("setpoint")),
        ("10 04 08 03 04 00 60", Ok("override-setpoint-int")),
        ("10 01 01 00 02 9D", Ok("calibration-key")),
        ("05 01 01", Ok("reset")),
        ("05 01 01 00", Ok("reset")),
        ("4B 30 01", Ok("abort")),
        ("4B 31 01", Ok("zero")),
        ("4B 34 00", Ok("gas-list")),
        ("0E 6D 01 01", Err(Status::OBJECT_DOES_NOT_EXIST)),
        ("0E 34 15 03", Err(Status::OBJECT_DOES_NOT_EXIST)),
        ("0E 04 04 03", Err(Status::OBJECT_DOES_NOT_EXIST)),
        ("0E 31 01 70", Err(Status::ATTRIBUTE_NOT_SUPPORTED)),
        ("0E 01 01 00", Err(Status::ATTRIBUTE_NOT_SUPPORTED)),
        ("4B 34 01", Err(Status::SERVICE_NOT_SUPPORTED)),
        ("4D 30 01", Err(Status::SERVICE_NOT_SUPPORTED)),
        ("10 31 01 06 00 00", Err(Status::ATTRIBUTE_NOT_SETTABLE)),
        ("10 04 01 03 00 00", Err(Status::ATTRIBUTE_NOT_SETTABLE)),
        ("0E 33 01 06 00", Err(Status::TOO_MUCH_DATA)),
        ("4B 34 00 00", Err(Status::TOO_MUCH_DATA)),
        ("06 30 01 00", Err(Status::TOO_MUCH_DATA)),
        ("4E 30 01", Err(Status::NOT_ENOUGH_DATA)),
        ("10 33 01 06 01 60", Err(Status::INVALID_ATTRIBUTE_VALUE)),
        ("10 04 08 03 05 00 60", Err(Status::INVALID_ATTRIBUTE_VALUE)),
        ("10 32 01 05 05", Err(Status::INVALID_ATTRIBUTE_VALUE)),
        ("10 30 01 0F 02", Err(Status::INVALID_ATTRIBUTE_VALUE)),
        ("05 01 01 01", Err(Status::INVALID_PARAMETER)),
    ] {
        assert_eq!(accept(&alta::PROFILE, body), expected, "{body}");
    }
    assert_eq!(accept(&dma::PROFILE, "10 03 01 03 01"), Err(Status::ATTRIBUTE_NOT_SETTABLE));
    assert_eq!(accept(&dma::PROFILE, "07 30 01"), Ok("abort"));
    assert_eq!(accept(&common::PROFILE, "05 01 01 01"), Ok("reset"));
}

#[test]
fn a_row_checks_what_cannot_be_written_too() {
    let check = |data| alta::PROFILE.by_name("alarms").unwrap().check(hex(data), &alta::FACTORY);
    assert_eq!(
        (check("02 00 00 01 00 01 00"), kind(check("02 00 00 01"))),
        (Ok(()), ErrorKind::TooShort)
    );
}
