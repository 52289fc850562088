//! A request or reply as the keys of a record's `frame`.

use codec_modbus::{
    Bits, Registers, Reply, Request,
    message::{FileWrite, List},
};

use crate::record::{Datum, Fields};

/// A coil that is on, as the wire has it.
pub const COIL_ON: u16 = 0xFF00;

pub fn of_request(request: &Request<'_>, pdu: &[u8], keys: &mut Fields) {
    match *request {
        Request::ReadCoils { address, quantity }
        | Request::ReadDiscreteInputs { address, quantity }
        | Request::ReadHoldingRegisters { address, quantity }
        | Request::ReadInputRegisters { address, quantity } => {
            keys.set("address", address).set("quantity", quantity)
        }
        Request::WriteCoil { address, value } => {
            keys.set("address", address).set("value", if value { COIL_ON } else { 0 })
        }
        Request::WriteRegister { address, value } => {
            keys.set("address", address).set("value", value)
        }
        Request::Diagnostics { sub_function, data } => {
            keys.set("sub_function", sub_function.0).set("registers", words(data))
        }
        Request::WriteCoils { address, bits } => {
            set_bits(keys.set("address", address).set("quantity", count(bits.len())), bits, pdu)
        }
        Request::WriteRegisters { address, registers } => keys
            .set("address", address)
            .set("quantity", count(registers.len()))
            .set("registers", words(registers)),
        Request::ReadFileRecords(groups) => {
            let groups = groups.iter().map(|group| {
                object([
                    ("file", group.file),
                    ("record", group.record),
                    ("quantity", group.quantity),
                ])
            });
            keys.set("records", Datum::from_iter(groups))
        }
        Request::WriteFileRecords(groups) => keys.set("records", file_writes(groups)),
        Request::MaskWriteRegister { address, and_mask, or_mask } => {
            keys.set("address", address).set("and_mask", and_mask).set("or_mask", or_mask)
        }
        Request::ReadWriteRegisters { address, quantity, write_address, registers } => keys
            .set("address", address)
            .set("quantity", quantity)
            .set("write_address", write_address)
            .set("registers", words(registers)),
        Request::ReadFifoQueue { address } => keys.set("address", address),
        Request::ReadDeviceId { code, object } => {
            keys.set("read_code", code as u8).set("object_id", object.0)
        }
        Request::Other { data, .. } => keys.set("data", Datum::hex(data)),
        _ => keys,
    };
}

pub fn of_reply(reply: &Reply<'_>, pdu: &[u8], keys: &mut Fields) {
    match *reply {
        Reply::ReadCoils(bits) | Reply::ReadDiscreteInputs(bits) => set_bits(keys, bits, pdu),
        Reply::ReadHoldingRegisters(registers)
        | Reply::ReadInputRegisters(registers)
        | Reply::ReadWriteRegisters(registers)
        | Reply::ReadFifoQueue(registers) => keys.set("registers", words(registers)),
        Reply::ReadExceptionStatus(status) => keys.set("value", status),
        Reply::GetEventCounter { status, event_count } => {
            keys.set("status", status).set("event_count", event_count)
        }
        Reply::GetEventLog { status, event_count, message_count, events } => keys
            .set("status", status)
            .set("event_count", event_count)
            .set("message_count", message_count)
            .set("events", Datum::hex(events)),
        Reply::WriteCoils { address, quantity } | Reply::WriteRegisters { address, quantity } => {
            keys.set("address", address).set("quantity", quantity)
        }
        Reply::ReportServerId(data) | Reply::Other { data, .. } => {
            keys.set("data", Datum::hex(data))
        }
        Reply::ReadFileRecords(groups) => {
            let groups = groups.iter().map(|group| object([("registers", words(group))]));
            keys.set("records", Datum::from_iter(groups))
        }
        Reply::ReadDeviceId { code, conformity, more_follows, next_object, objects } => {
            let objects = objects.iter().map(|item| {
                object([("id", item.id.0.into()), ("value", Datum::latin1(item.value))])
            });
            keys.set("read_code", code as u8)
                .set("conformity", conformity)
                .set("more_follows", more_follows)
                .set("next_object_id", next_object.0)
                .set("objects", Datum::from_iter(objects))
        }
        Reply::Exception { code, .. } => keys.set("exception", code.0),
        // The other replies are laid out like their requests.
        _ => {
            Request::decode(pdu).iter().for_each(|request| of_request(request, pdu, keys));
            keys
        }
    };
}

pub fn words(registers: Registers<'_>) -> Datum {
    registers.iter().collect()
}

/// The bits end the PDU. Padding should be zero, and is kept if it is not.
fn set_bits<'a>(keys: &'a mut Fields, bits: Bits<'_>, pdu: &[u8]) -> &'a mut Fields {
    keys.set("bits", Datum::from_iter(bits.iter().map(u8::from)));
    match (bits.len() % 8, pdu[pdu.len() - 1]) {
        (used @ 1.., last) if last >> used != 0 => keys.set("padding", last >> used),
        _ => keys,
    }
}

fn file_writes<'a>(groups: List<'a, FileWrite<'a>>) -> Datum {
    let group = |FileWrite { file, record, registers }| {
        object([("file", file.into()), ("record", record.into()), ("registers", words(registers))])
    };
    groups.iter().map(group).collect()
}

fn object<T: Into<Datum>, const N: usize>(pairs: [(&'static str, T); N]) -> Fields {
    let mut fields = Fields::default();
    pairs.into_iter().for_each(|(key, value)| _ = fields.set(key, value));
    fields
}

fn count(len: usize) -> i64 {
    len as i64
}
