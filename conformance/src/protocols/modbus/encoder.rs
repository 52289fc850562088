//! The bytes of a record.

use anyhow::{Result, anyhow, bail, ensure};
use codec_core::Direction;
use codec_modbus::{
    ExceptionCode, Registers, Reply, Request, Unit,
    message::{DeviceObject, DeviceObjectId, Diagnostic, FileRead, FileWrite, Function},
};

use super::{Wire, dissector::keys::COIL_ON};
use crate::{
    dissect::encoded,
    record::{Datum, Fields, Record},
};

pub fn record(wire: Wire, record: &Record) -> Result<Vec<u8>> {
    let keys = &record.frame;
    let function = Function(keys.integer("function")?);
    let is_reply = keys.get("exception").is_some()
        || record
            .from
            .map_or_else(|| looks_like_reply(function, keys), |from| from == Direction::Device);
    let mut pdu = if is_reply { reply(function, keys)? } else { request(function, keys)? };
    if let Some(padding) = keys.optional("padding", Fields::integer::<u8>)? {
        let used = bits(keys)?.len() % 8;
        ensure!(used > 0 && padding >> (8 - used) == 0, "`padding` does not fit the last byte");
        let last = pdu.len() - 1;
        pdu[last] |= padding << used;
    }
    let transaction = keys.optional("transaction", Fields::integer)?.unwrap_or(0);
    wire.frame(transaction, Unit(keys.integer("unit")?), &pdu)
}

/// For a record without `from`. Where both are laid out alike, it makes no difference.
fn looks_like_reply(function: Function, keys: &Fields) -> bool {
    let has = |key| keys.get(key).is_some();
    match function.0 {
        1 | 2 => has("bits"),
        3 | 4 | 24 => has("registers"),
        7 => has("value"),
        11 | 12 => has("event_count"),
        15 => !has("bits"),
        16 => !has("registers"),
        17 => has("data"),
        20 => each(keys, "records", |group| group.integers::<u16>("registers")).is_ok(),
        23 => !has("write_address"),
        _ => has("objects"),
    }
}

/// The PDU of a request.
pub fn request(function: Function, keys: &Fields) -> Result<Vec<u8>> {
    let pdu = |request: Request<'_>| encoded(Request::MAX_LEN, |buffer| request.encode(buffer));
    let word = |key| keys.integer::<u16>(key);
    let span = || anyhow::Ok((word("address")?, word("quantity")?));
    let registers = || keys.integers::<u16>("registers");
    let counted = |len: usize| match keys.optional("quantity", Fields::integer::<usize>)? {
        Some(quantity) if quantity != len => bail!("`quantity` is {quantity}, but {len} are given"),
        _ => word("address"),
    };
    match function {
        Function::READ_COILS => {
            span().and_then(|(address, quantity)| pdu(Request::ReadCoils { address, quantity }))
        }
        Function::READ_DISCRETE_INPUTS => span()
            .and_then(|(address, quantity)| pdu(Request::ReadDiscreteInputs { address, quantity })),
        Function::READ_HOLDING_REGISTERS => span().and_then(|(address, quantity)| {
            pdu(Request::ReadHoldingRegisters { address, quantity })
        }),
        Function::READ_INPUT_REGISTERS => span()
            .and_then(|(address, quantity)| pdu(Request::ReadInputRegisters { address, quantity })),
        Function::WRITE_COIL => {
            let value = keys.read("value", "0, or 1 or 65280 for on", |value| {
                value.as_integer::<u16>().filter(|value| matches!(*value, 0 | 1 | COIL_ON))
            })?;
            pdu(Request::WriteCoil { address: word("address")?, value: value != 0 })
        }
        Function::WRITE_REGISTER => {
            pdu(Request::WriteRegister { address: word("address")?, value: word("value")? })
        }
        Function::READ_EXCEPTION_STATUS => pdu(Request::ReadExceptionStatus),
        Function::DIAGNOSTICS => pdu(Request::Diagnostics {
            sub_function: Diagnostic(word("sub_function")?),
            data: registers()?[..].into(),
        }),
        Function::GET_EVENT_COUNTER => pdu(Request::GetEventCounter),
        Function::GET_EVENT_LOG => pdu(Request::GetEventLog),
        Function::WRITE_COILS => {
            let bits = &bits(keys)?[..];
            pdu(Request::WriteCoils { address: counted(bits.len())?, bits: bits.into() })
        }
        Function::WRITE_REGISTERS => {
            let words = &registers()?[..];
            pdu(Request::WriteRegisters { address: counted(words.len())?, registers: words.into() })
        }
        Function::REPORT_SERVER_ID => pdu(Request::ReportServerId),
        Function::READ_FILE_RECORDS => {
            let groups = each(keys, "records", |group| {
                let (file, record) = (group.integer("file")?, group.integer("record")?);
                Ok(FileRead { file, record, quantity: group.integer("quantity")? })
            })?;
            pdu(Request::ReadFileRecords(groups[..].into()))
        }
        Function::WRITE_FILE_RECORDS => {
            let owned = each(keys, "records", |group| {
                Ok((group.integer("file")?, group.integer("record")?, group.integers("registers")?))
            })?;
            let groups = owned.iter().map(|&(file, record, ref words): &(_, _, Vec<u16>)| {
                FileWrite { file, record, registers: words[..].into() }
            });
            pdu(Request::WriteFileRecords(Vec::from_iter(groups)[..].into()))
        }
        Function::MASK_WRITE_REGISTER => pdu(Request::MaskWriteRegister {
            address: word("address")?,
            and_mask: word("and_mask")?,
            or_mask: word("or_mask")?,
        }),
        Function::READ_WRITE_REGISTERS => pdu(Request::ReadWriteRegisters {
            address: word("address")?,
            quantity: word("quantity")?,
            write_address: word("write_address")?,
            registers: registers()?[..].into(),
        }),
        Function::READ_FIFO_QUEUE => pdu(Request::ReadFifoQueue { address: word("address")? }),
        Function::READ_DEVICE_ID if keys.get("data").is_none() => pdu(Request::ReadDeviceId {
            code: keys.integer::<u8>("read_code")?.try_into()?,
            object: DeviceObjectId(keys.integer("object_id")?),
        }),
        _ => pdu(Request::Other { function, data: &keys.hex("data")? }),
    }
}

fn reply(function: Function, keys: &Fields) -> Result<Vec<u8>> {
    let pdu = |reply: Reply<'_>| encoded(Reply::MAX_LEN, |buffer| reply.encode(buffer));
    let word = |key| keys.integer::<u16>(key);
    let registers = || keys.integers::<u16>("registers");
    if let Some(code) = keys.optional("exception", Fields::integer)? {
        return pdu(Reply::Exception { function, code: ExceptionCode(code) });
    }
    match function {
        Function::READ_COILS => pdu(Reply::ReadCoils(bits(keys)?[..].into())),
        Function::READ_DISCRETE_INPUTS => pdu(Reply::ReadDiscreteInputs(bits(keys)?[..].into())),
        Function::READ_HOLDING_REGISTERS => {
            pdu(Reply::ReadHoldingRegisters(registers()?[..].into()))
        }
        Function::READ_INPUT_REGISTERS => pdu(Reply::ReadInputRegisters(registers()?[..].into())),
        Function::READ_EXCEPTION_STATUS => pdu(Reply::ReadExceptionStatus(keys.integer("value")?)),
        Function::GET_EVENT_COUNTER => pdu(Reply::GetEventCounter {
            status: word("status")?,
            event_count: word("event_count")?,
        }),
        Function::GET_EVENT_LOG => pdu(Reply::GetEventLog {
            status: word("status")?,
            event_count: word("event_count")?,
            message_count: word("message_count")?,
            events: &keys.hex("events")?,
        }),
        Function::WRITE_COILS => {
            pdu(Reply::WriteCoils { address: word("address")?, quantity: word("quantity")? })
        }
        Function::WRITE_REGISTERS => {
            pdu(Reply::WriteRegisters { address: word("address")?, quantity: word("quantity")? })
        }
        Function::REPORT_SERVER_ID => pdu(Reply::ReportServerId(&keys.hex("data")?)),
        Function::READ_FILE_RECORDS => {
            let owned = each(keys, "records", |group| group.integers::<u16>("registers"))?;
            let groups: Vec<Registers<'_>> = owned.iter().map(|words| words[..].into()).collect();
            pdu(Reply::ReadFileRecords(groups[..].into()))
        }
        Function::READ_WRITE_REGISTERS => pdu(Reply::ReadWriteRegisters(registers()?[..].into())),
        Function::READ_FIFO_QUEUE => pdu(Reply::ReadFifoQueue(registers()?[..].into())),
        Function::READ_DEVICE_ID if keys.get("data").is_none() => {
            let owned = each(keys, "objects", |object| {
                let text: Result<Vec<_>, _> =
                    object.text("value")?.chars().map(u8::try_from).collect();
                let text = text.map_err(|_| anyhow!("`value` has a character beyond U+00FF"))?;
                Ok((DeviceObjectId(object.integer("id")?), text))
            })?;
            let objects = owned.iter().map(|(id, value)| DeviceObject { id: *id, value });
            pdu(Reply::ReadDeviceId {
                code: keys.integer::<u8>("read_code")?.try_into()?,
                conformity: keys.integer("conformity")?,
                more_follows: keys.optional("more_follows", Fields::boolean)?.unwrap_or(false),
                next_object: DeviceObjectId(
                    keys.optional("next_object_id", Fields::integer)?.unwrap_or(0),
                ),
                objects: Vec::from_iter(objects)[..].into(),
            })
        }
        // The other replies are laid out like their requests.
        _ => request(function, keys),
    }
}

fn bits(keys: &Fields) -> Result<Vec<bool>> {
    let bits = keys.integers::<u8>("bits")?;
    ensure!(bits.iter().all(|&bit| bit <= 1), "`bits` must all be 0 or 1");
    Ok(bits.into_iter().map(|bit| bit == 1).collect())
}

/// Reads each object in the list at `key`.
fn each<T>(keys: &Fields, key: &str, read: impl Fn(&Fields) -> Result<T>) -> Result<Vec<T>> {
    let objects: Vec<_> = keys.read(key, "a list of objects", |list| {
        let Datum::List(items) = list else { return None };
        items
            .iter()
            .map(|item| if let Datum::Fields(keys) = item { Some(keys) } else { None })
            .collect()
    })?;
    objects.into_iter().map(read).collect()
}
