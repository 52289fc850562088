//! Numbers that a manual writes otherwise than gaswire reads them.

use anyhow::{Result, bail, ensure};
use codec_core::Direction;
use codec_devicenet::{
    Path, Request,
    profile::{Entry, Format, Profile, alta, common, dma},
};

use crate::dissect::integer;

/// Why the request for `row` may not be what was meant. One that a device would carry out
/// either way is refused.
pub fn in_value(profile: &Profile, row: &Entry, values: &[&str]) -> Result<Option<String>> {
    match (row.format(), values) {
        (Format::Path, [word])
            if integer::<u16>(word).is_err() && u8::from_str_radix(word, 16).is_ok() =>
        {
            bail!("a number in hex begins with 0x: write 0x{word}")
        }
        (Format::Path, [word]) => Ok(assembly(profile, row, word)),
        (Format::Restore, [word @ ("1" | "2")]) => restore(row, word),
        _ => Ok(None),
    }
}

fn assembly(profile: &Profile, row: &Entry, word: &str) -> Option<String> {
    let is_command = row.path() == common::CONSUMED_PATH.path();
    let from = if is_command { Direction::Host } else { Direction::Device };
    let name = |profile: &Profile, instance| {
        profile.assembly(instance).filter(|assembly| assembly.direction() == from)?;
        Some(profile.find(&Request::get(common::Class::ASSEMBLY.0, instance, 3))?.name())
    };
    let number = integer(word).ok()?;
    // Other makes have assemblies of their own, so only the ALTA's hex can be pointed out.
    let is_known = profile.assemblies().next().is_some();
    let profile = if is_known { profile } else { &alta::PROFILE };
    if name(profile, number).is_some() {
        return None;
    }
    let in_hex = u16::from_str_radix(word, 16).ok().and_then(|number| name(profile, number));
    match in_hex {
        Some(meant) => Some(format!(
            "{word} is sent as assembly 0x{number:02X}. The ALTA's manual numbers them in hex: \
             for its {word}, write 0x{word} or {meant}"
        )),
        None => is_known.then(|| format!("the manual has no assembly {word} for {}", row.name())),
    }
}

fn restore(row: &Entry, word: &str) -> Result<Option<String>> {
    let (scope, meaning) = match word {
        "1" => ("object", "all attributes of the object"),
        _ => ("all", "the sensor and the configuration"),
    };
    let advice = format!(
        "in Table 55, {word} means {meaning}. Write `{scope}` for that, or `attribute {word}` for \
         that attribute alone"
    );
    let attribute = Request::get(row.path().class, 1, integer(word)?);
    ensure!(dma::PROFILE.find(&attribute).is_none(), advice);
    Ok(Some(format!("{word} is sent as an attribute's number, but {advice}")))
}

/// The ALTA's tables print classes and attributes in hex, without `0x`.
pub fn in_path(profile: &Profile, typed: &str, path: Path) -> Option<String> {
    let (class, rest) = typed.split_once('/').filter(|_| std::ptr::eq(profile, &alta::PROFILE))?;
    let hex = |word: &str| u8::from_str_radix(word.trim_start_matches("0x"), 16).ok();
    let in_hex = Request::get(hex(class)?.into(), path.instance, hex(rest.split_once('/')?.1)?);
    let name = profile.find(&in_hex).filter(|_| in_hex.path != path)?.name();
    Some(format!("without 0x a number is decimal. In hex, as in the manual, {typed} is {name}"))
}
