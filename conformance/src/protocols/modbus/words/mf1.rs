//! The names of the MF1's registers, for `--device mf1`.

use anyhow::{Result, bail};
use codec_mf1::{Care, Command, Control, Fixed, Part, Switches};
use codec_modbus::{
    ByteOrder, Request,
    mf1::{self, Excerpt},
};

use super::pdu;
use crate::{
    dissect::{Words, choice, integer, is_named},
    protocols::{
        mf1::words::image::{assign, fixed},
        modbus::mf1::COIL_FIELDS,
    },
};

/// Each name after `get`, its request, and what it holds.
pub const FIELDS: &[(&str, Request<'static>, &str)] = &[
    ("control", Request::read(mf1::CONTROL), "valve, gas-table and switches"),
    ("setpoint", Request::read(mf1::SETPOINT), "flow unit, in steps of 0.0001"),
    ("command", Request::read(mf1::COMMAND), "control and setpoint"),
    ("status", Request::read(mf1::STATUS), "flags"),
    ("flow", Request::read(mf1::FLOW), "flow unit, in steps of 0.0001"),
    ("temperature", Request::read(mf1::TEMPERATURE), "°C, in steps of 0.0001"),
    ("valve-drive", Request::read(mf1::VALVE_DRIVE), "%, in steps of 0.0001"),
    ("totalizer", Request::read(mf1::TOTALIZER), "with the full output object only"),
    ("reading", Request::read(mf1::READING), "status to valve-drive"),
];

/// `get NAME`, or `set` and pairs of `NAME VALUE`: one request a pair.
pub fn compose(words: &Words<'_>, order: ByteOrder) -> Result<Vec<Vec<u8>>> {
    match words.words[..] {
        ["get", name] => {
            let in_control = COIL_FIELDS.iter().any(|field| is_named(name, field.0));
            let name = if in_control || name == "switches" { "control" } else { name };
            Ok(vec![pdu(choice(name, FIELDS, |field| field.0)?.1)?])
        }
        ["set", ref pairs @ ..] if !pairs.is_empty() && pairs.len() % 2 == 0 => {
            pairs.chunks(2).map(|pair| set(pair[0], pair[1], order)).collect()
        }
        _ => bail!("a request is `get NAME` or `set NAME VALUE`"),
    }
}

/// What the MF1 makes of a request, however it was spelt.
pub fn care(pdu: &[u8], order: ByteOrder) -> Option<Care> {
    Excerpt::written(&Request::decode(pdu).ok()?, order)?.parts().find_map(|part| match part {
        (Part::Control(control), _) => control.switches().care(),
        _ => None,
    })
}

/// A field of the control word goes out as its own coils, which leaves the other fields alone.
fn set(name: &str, value: &str, order: ByteOrder) -> Result<Vec<u8>> {
    let whole = ["setpoint", "control"].into_iter();
    let names = whole.chain(COIL_FIELDS.iter().map(|field| field.0));
    let names: Vec<_> = names.chain(Switches::KNOWN.iter().map(|switch| switch.1)).collect();
    let name = choice(name, &names, |name| name)?;
    if let Some(&(_, address, quantity, _)) = COIL_FIELDS.iter().find(|field| field.0 == name) {
        let mut command = Command::default();
        assign(&mut command, &[name, value])?;
        let coils = (address..address + quantity).map(|bit| command.control.0 >> bit & 1 == 1);
        return pdu(Request::WriteCoils { address, bits: Vec::from_iter(coils)[..].into() });
    }
    if let Some(&(switch, _)) = Switches::KNOWN.iter().find(|switch| switch.1 == name) {
        let value = choice(value, &["off", "on"], |word| word)? == "on";
        return pdu(Request::WriteCoil { address: switch.0.trailing_zeros().try_into()?, value });
    }
    if name == "control" {
        let control = Control(integer(value)?);
        return pdu(Request::write(mf1::CONTROL.with_order(order), control)?);
    }
    let setpoint: Fixed = fixed(value)?;
    pdu(Request::write(mf1::SETPOINT.with_order(order), setpoint)?)
}
