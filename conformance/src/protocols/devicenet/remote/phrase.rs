//! The words of `get` and `set`, as far as they can be checked without the node.

use anyhow::{Result, bail, ensure};
use codec_devicenet::{
    cip::Unit,
    profile::{Access, Format},
};

use crate::{
    dissect::{Composed, Words},
    protocols::devicenet::{
        MAKES,
        make::Make,
        named,
        parse::amount,
        words::{self, row, without_instance},
    },
};

/// An analog value as the user gives it.
pub type Amount = (f64, Unit);

/// The words as `encode` takes them for `make`, and apart from them an analog value, whose bytes
/// depend on how the node is set. A zero stands in for it.
pub fn rephrase<'a>(make: &Make, words: &[&'a str]) -> Result<(Vec<&'a str>, Option<Amount>)> {
    let [verb @ ("get" | "set"), target, ref values @ ..] = *words else {
        bail!("say `get NAME` or `set NAME VALUE`")
    };
    if target.contains('/') {
        return Ok((words.into(), None));
    }
    let row = row(make.profile, without_instance(target))?;
    let name = row.name();
    if verb == "get" {
        ensure!(row.service().is_none() || row.access() == Access::Read, "{name} is a service");
        return Ok((words.into(), None));
    }
    ensure!(!matches!(name, "allocate" | "release"), "the command does its own allocating");
    let is_assembly = matches!(row.format(), Format::Assembly(_));
    ensure!(!is_assembly, "{name} is an assembly: set its members one by one");
    let head = if row.service().is_some() { vec![target] } else { vec![verb, target] };
    if row.analog().is_none() || values.is_empty() {
        return Ok(([&head, values].concat(), None));
    }
    Ok(([head, vec!["0", "counts", "int"]].concat(), Some(amount(values)?)))
}

pub fn compose(make: &Make, given: &Words<'_>) -> Result<Composed> {
    // These frames are never sent, so any master will do that is not the node.
    let from = vec!["from", if given.address == Some(0) { "1" } else { "0" }];
    let words = [from, rephrase(make, &given.words)?.0].concat();
    let device = named(Some(make.profile.name())).map(|make| make.profile.name());
    words::compose(&Words { words, device, ..*given })
}

/// Without `--device`, the words must suit some make. The node then says which it is.
pub fn check(given: &Words<'_>) -> Result<Composed> {
    if let Some(make) = named(given.device) {
        return compose(make, given);
    }
    let name = without_instance(given.words.get(1).unwrap_or(&""));
    let mut makes = MAKES.iter().filter(|make| row(make.profile, name).is_ok());
    let first = compose(makes.next().unwrap_or(&&Make::UNKNOWN), given);
    first.or_else(|error| makes.find_map(|make| compose(make, given).ok()).ok_or(error))
}
