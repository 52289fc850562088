//! Every row, code and flag of the catalogues has a vector.

use std::collections::BTreeSet;

use codec_core::Direction;
use codec_devicenet::{
    Path, Request,
    message::Service,
    profile::{Access, Format, Names, Profile, common, dma},
};

use crate::{
    protocols::devicenet::MAKES,
    record::{Datum, Fields},
    suite::{Suite, Vector},
};

fn profiles() -> impl Iterator<Item = &'static Profile> {
    MAKES.iter().map(|make| make.profile)
}

fn vectors_of(profile: &Profile) -> Vec<Vector> {
    let prefix = format!("devicenet/{}/", profile.name());
    Suite::built_in().vectors().iter().filter(|it| it.id().starts_with(&prefix)).cloned().collect()
}

/// The row that an expected message is about, with its service and whether it is the response.
fn subject(profile: &Profile, message: &Fields) -> Option<(&'static str, Service, bool)> {
    let path = Path {
        class: message.integer("class").ok()?,
        instance: message.integer("instance").ok()?,
        attribute: message.integer("attribute").ok(),
    };
    let service = Service(message.integer("service").ok()?);
    let row = profile.find(&Request { service, path, data: () })?;
    Some((row.name(), service, message.boolean("response").ok()?))
}

fn subjects(profile: &Profile) -> BTreeSet<(&'static str, Service, bool)> {
    let vectors = vectors_of(profile);
    let messages = vectors.iter().flat_map(|it| &it.expect).filter_map(|it| it.message.as_ref());
    messages.filter_map(|message| subject(profile, message)).collect()
}

#[test]
fn every_attribute_is_read_and_written_and_every_service_called() {
    for profile in profiles() {
        let covered = subjects(profile);
        for row in profile.entries() {
            let has = |service, is_response| covered.contains(&(row.name(), service, is_response));
            let is_read_only = row.access() == Access::Read;
            let is_covered = match row.service() {
                Some(service) => has(service, is_read_only),
                None => {
                    has(Service::GET_ATTRIBUTE_SINGLE, true)
                        && (is_read_only || has(Service::SET_ATTRIBUTE_SINGLE, false))
                }
            };
            assert!(is_covered, "{} of the {} lacks a vector", row.name(), profile.name());
        }
    }
}

#[test]
fn every_row_that_only_other_makes_have_has_a_vector() {
    let covered: BTreeSet<_> = subjects(&common::PROFILE).into_iter().map(|it| it.0).collect();
    for row in common::PROFILE.entries() {
        let is_shared = profiles().any(|profile| profile.by_name(row.name()).is_some());
        assert!(is_shared || covered.contains(row.name()), "{} lacks a vector", row.name());
    }
}

#[test]
fn every_assembly_is_polled() {
    for profile in profiles() {
        let vectors = vectors_of(profile);
        for row in profile.entries() {
            let Format::Assembly(assembly) = row.format() else { continue };
            let id = format!("devicenet/{}/poll/{}", profile.name(), row.name());
            let can_id = if assembly.direction() == Direction::Host { 0x42D } else { 0x3C5 };
            assert!(
                vectors.iter().any(|it| it.id() == id && it.input().can_id == Some(can_id)),
                "{id}"
            );
        }
    }
}

#[test]
fn every_code_flag_and_pressure_unit_is_expected_somewhere() {
    let vectors: Vec<_> = profiles().flat_map(vectors_of).collect();
    let mut expected = BTreeSet::new();
    for value in vectors.iter().flat_map(|it| &it.expect).flat_map(|it| &it.values).flatten() {
        let items = match &value.value {
            Datum::List(items) => &items[..],
            single => std::slice::from_ref(single),
        };
        expected.extend(items.iter().filter_map(Datum::as_text).chain(value.unit.as_deref()));
    }
    // It is no exception, so it is never listed.
    expected.insert("expanded");
    let bits = |names: Names| (0..32).filter_map(move |bit| names.name(1 << bit));
    let rows = profiles().flat_map(Profile::entries);
    for row in rows.filter(|row| row.service().is_none()) {
        let names: Vec<_> = match row.format() {
            Format::Code(names) => (0..=255).filter_map(|code| names.name(code)).collect(),
            Format::Flags(names) => bits(names).collect(),
            Format::Exceptions(parts) => parts.iter().copied().flat_map(bits).collect(),
            _ => continue,
        };
        for name in names {
            assert!(expected.contains(name), "{name} of {} lacks a vector", row.name());
        }
    }
    for unit in dma::UNITS {
        assert!(expected.contains(&*unit.to_string()), "{unit} lacks a vector");
    }
}

/// A poll is read as the factory's assembly by its length, which must therefore be its own.
#[test]
fn no_other_assembly_or_fragment_is_as_long_as_the_factorys() {
    for profile in profiles() {
        for other in profile.assemblies() {
            let factory = profile.factory_assembly(other.direction()).unwrap();
            let frames = if other.size() > 8 { [8, other.size() - 6] } else { [other.size(); 2] };
            assert!(other == factory || !frames.contains(&factory.size()), "{other:?}");
        }
    }
}
