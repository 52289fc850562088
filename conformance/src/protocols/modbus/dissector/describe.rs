//! What a request or reply means: a record's summary and values.

use codec_modbus::{
    Bits, ByteOrder, Registers, Reply, Request,
    message::{Diagnostic, Function},
    mf1::Excerpt,
};

use super::keys::words;
use crate::{
    protocols::modbus::mf1,
    record::{Datum, Record},
};

/// `mf1` is the register order of the MF1 that is asked, if it is one.
pub fn request(request: &Request<'_>, mf1: Option<ByteOrder>, record: &mut Record) {
    let function = request.function();
    record.summary = match *request {
        Request::ReadCoils { address, quantity }
        | Request::ReadDiscreteInputs { address, quantity }
        | Request::ReadHoldingRegisters { address, quantity }
        | Request::ReadInputRegisters { address, quantity } => {
            span("read", function, address, quantity.into())
        }
        Request::ReadWriteRegisters { address, quantity, .. } => {
            span("read", function, address, quantity.into()) + " after writing"
        }
        Request::WriteCoil { .. }
        | Request::WriteCoils { .. }
        | Request::WriteRegister { .. }
        | Request::WriteRegisters { .. }
        | Request::WriteFileRecords(_) => "write".into(),
        Request::MaskWriteRegister { address, and_mask, or_mask } => {
            let masked = span("mask", function, address, 1);
            format!("{masked} with AND 0x{and_mask:04X}, OR 0x{or_mask:04X}")
        }
        Request::Diagnostics { sub_function, .. } => format!("diagnostics, {sub_function}"),
        Request::ReadFileRecords(groups) => {
            let groups = groups.iter().map(|group| {
                format!(
                    "file {} records {}",
                    group.file,
                    range(group.record, group.quantity.into())
                )
            });
            format!("read {}", Vec::from_iter(groups).join(", "))
        }
        Request::ReadFifoQueue { address } => format!("read the queue at {address}"),
        Request::ReadDeviceId { code, object } => {
            format!(
                "read {} identification from object {}",
                format!("{code:?}").to_lowercase(),
                object.0
            )
        }
        Request::Other { .. } => return raw(function, record),
        _ => function.to_string().replace('-', " "),
    }
    .into();
    if let Some(excerpt) = mf1.and_then(|order| Excerpt::written(request, order)) {
        return mf1::show(&excerpt, record);
    }
    match *request {
        Request::WriteCoil { address, value } => bits("coil", address, (&[value]).into(), record),
        Request::WriteCoils { address, bits: coils } => bits("coil", address, coils, record),
        Request::WriteRegister { address, value } => {
            registers("holding", address, (&[value]).into(), record);
        }
        Request::WriteRegisters { address, registers: written }
        | Request::ReadWriteRegisters { write_address: address, registers: written, .. } => {
            registers("holding", address, written, record);
        }
        Request::WriteFileRecords(groups) => groups.iter().for_each(|group| {
            registers(
                &format!("file-{}-record", group.file),
                group.record,
                group.registers,
                record,
            );
        }),
        _ => {}
    }
}

pub fn reply(
    request: Option<&Request<'_>>,
    reply: &Reply<'_>,
    mf1: Option<ByteOrder>,
    record: &mut Record,
) {
    let function = reply.function();
    let excerpt =
        request.zip(mf1).and_then(|(request, order)| Excerpt::read(request, reply, order));
    if let Some(excerpt) = excerpt {
        return mf1::show(&excerpt, record);
    }
    match *reply {
        Reply::WriteCoil { address, .. }
        | Reply::WriteRegister { address, .. }
        | Reply::MaskWriteRegister { address, .. } => {
            record.summary = span("wrote", function, address, 1).into();
        }
        Reply::WriteCoils { address, quantity } | Reply::WriteRegisters { address, quantity } => {
            record.summary = span("wrote", function, address, quantity.into()).into();
        }
        Reply::WriteFileRecords(_) => record.summary = "wrote the file records".into(),
        Reply::ReadExceptionStatus(status) => record.value("exception-status", status, ""),
        Reply::Diagnostics { sub_function, data } => diagnostic(sub_function, data, record),
        Reply::GetEventCounter { status, event_count } => counters(status, event_count, record),
        Reply::GetEventLog { status, event_count, message_count, events } => {
            counters(status, event_count, record);
            record.value("message-count", message_count, "");
            record.value("events", Datum::hex(events), "");
        }
        Reply::ReportServerId(data) => record.value("server-id", Datum::hex(data), ""),
        Reply::ReadFifoQueue(queue) => record.value("queue", words(queue), ""),
        Reply::ReadDeviceId { more_follows, next_object, objects, .. } => {
            record.summary = "identification".into();
            for object in objects.iter() {
                let name = object.id.name().map_or(format!("object-{}", object.id.0), String::from);
                record.value(name, Datum::latin1(object.value), "");
            }
            if more_follows {
                record.note(format!("more follows from object {}", next_object.0));
            }
        }
        Reply::Exception { code, .. } => {
            let name = function.name().map_or(format!("function {}", function.0), String::from);
            record.summary = format!("{} refused", name.replace('-', " ")).into();
            record.value("exception", code.to_string(), "");
        }
        Reply::Other { .. } => raw(function, record),
        _ => data(request, reply, record),
    }
}

/// What a read gave, by address if the request is known.
fn data(request: Option<&Request<'_>>, reply: &Reply<'_>, record: &mut Record) {
    use {Reply as Gives, Request as Asks};
    match (request.copied(), *reply) {
        (Some(Asks::ReadCoils { address, .. }), Gives::ReadCoils(read)) => {
            bits("coil", address, read, record);
        }
        (Some(Asks::ReadDiscreteInputs { address, .. }), Gives::ReadDiscreteInputs(read)) => {
            bits("discrete", address, read, record);
        }
        (Some(Asks::ReadHoldingRegisters { address, .. }), Gives::ReadHoldingRegisters(read))
        | (Some(Asks::ReadWriteRegisters { address, .. }), Gives::ReadWriteRegisters(read)) => {
            registers("holding", address, read, record);
        }
        (Some(Asks::ReadInputRegisters { address, .. }), Gives::ReadInputRegisters(read)) => {
            registers("input", address, read, record);
        }
        (Some(Asks::ReadFileRecords(asked)), Gives::ReadFileRecords(read)) => {
            for (group, read) in asked.iter().zip(read.iter()) {
                registers(&format!("file-{}-record", group.file), group.record, read, record);
            }
        }
        // Without an address these are values of nothing, so they are only shown.
        (_, Gives::ReadCoils(read) | Gives::ReadDiscreteInputs(read)) => {
            let items = items(reply.function());
            record.summary = format!("{items}s {}, with any padding", digits(read)).into();
        }
        _ => {
            let read = record.frame.get("registers").or(record.frame.get("records"));
            let read = read.map(Datum::to_string).unwrap_or_default();
            record.summary = format!("{}s {read}", items(reply.function())).into();
        }
    }
}

fn diagnostic(sub_function: Diagnostic, data: Registers<'_>, record: &mut Record) {
    let is_reading = matches!(sub_function.0, 2 | 11..=18) && data.len() == 1;
    match data.get(0).filter(|_| is_reading) {
        Some(reading) => record.value(sub_function.to_string(), reading, ""),
        None => record.summary = format!("diagnostics, {sub_function} done").into(),
    }
}

fn counters(status: u16, event_count: u16, record: &mut Record) {
    match status {
        0 => record.value("status", "ready", ""),
        0xFFFF => record.value("status", "busy", ""),
        _ => record.warn(format!("the status 0x{status:04X} is neither ready nor busy")),
    }
    record.value("event-count", event_count, "");
}

fn raw(function: Function, record: &mut Record) {
    let data = record.frame.text("data").unwrap_or_default();
    record.summary = format!("function {} [{data}]", function.0).into();
    record.note("not a function that gaswire knows");
}

fn registers(table: &str, address: u16, registers: Registers<'_>, record: &mut Record) {
    record.values.reserve(registers.len());
    for (register, at) in registers.iter().zip(usize::from(address)..) {
        let mut name = String::with_capacity(table.len() + "-65535".len());
        name.push_str(table);
        name.push('-');
        name.push_str(itoa::Buffer::new().format(at));
        record.value(name, register, "");
    }
}

/// One bit is a number. Several are one text of digits, named by their range.
fn bits(table: &str, address: u16, bits: Bits<'_>, record: &mut Record) {
    let value = match bits.len() {
        1 => u8::from(bits.get(0) == Some(true)).into(),
        _ => Datum::from(digits(bits)),
    };
    record.value(format!("{table}-{}", range(address, bits.len())), value, "");
}

/// In the order of their addresses, eight to a group.
fn digits(bits: Bits<'_>) -> String {
    let digits: Vec<_> = bits.iter().map(|bit| if bit { '1' } else { '0' }).collect();
    Vec::from_iter(digits.chunks(8).map(String::from_iter)).join(" ")
}

/// Such as `read holding registers 107-109`. Long captures are full of these, so it avoids `format!`.
fn span(verb: &str, function: Function, address: u16, quantity: usize) -> String {
    let mut text = String::with_capacity(48);
    text.extend([verb, " ", items(function), if quantity == 1 { " " } else { "s " }]);
    with_range(text, address, quantity)
}

fn range(first: u16, quantity: usize) -> String {
    with_range(String::new(), first, quantity)
}

fn with_range(mut text: String, first: u16, quantity: usize) -> String {
    let mut digits = itoa::Buffer::new();
    text.push_str(digits.format(first));
    if quantity != 1 {
        text.extend(["-", digits.format(usize::from(first) + quantity - 1)]);
    }
    text
}

fn items(function: Function) -> &'static str {
    match function {
        Function::READ_COILS | Function::WRITE_COIL | Function::WRITE_COILS => "coil",
        Function::READ_DISCRETE_INPUTS => "discrete input",
        Function::READ_INPUT_REGISTERS => "input register",
        Function::READ_FILE_RECORDS => "file record",
        _ => "holding register",
    }
}
