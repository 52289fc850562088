//! What a server sends.

use codec_core::{
    grammar::{be_u16, byte, byte_as, fail, take},
    writer::Writer,
};
use nom::Parser;

use super::{
    Bits, DEVICE_ID, DeviceObject, DeviceObjectId, Diagnostic, EXCEPTION, ExceptionCode, FileWrite,
    Function, List, MAX_READ_BITS, MAX_READ_REGISTERS, MAX_WRITE_BITS, MAX_WRITE_REGISTERS,
    ReadCode, Registers,
    fields::{
        all, check_addresses, check_function, check_quantity, checked, coil, coil_word, count,
        counted, diagnostic, read_bits, read_code, read_registers, span, write_checked,
        write_words,
    },
};
use crate::{
    Error, ErrorKind, Parsed,
    frame::{Encode, MAX_PDU_LEN, check_len},
};

const MAX_FIFO_COUNT: u16 = 31;

/// A reply, named like the [`Request`](super::Request) that it answers.
///
/// Alone, a reply does not say how many of its bits are padding, nor whether it has all that was
/// asked for. An [`Answer`](super::Answer) knows both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum Reply<'a> {
    /// 1: the coils.
    ReadCoils(Bits<'a>),
    /// 2: the discrete inputs.
    ReadDiscreteInputs(Bits<'a>),
    /// 3: the holding registers.
    ReadHoldingRegisters(Registers<'a>),
    /// 4: the input registers.
    ReadInputRegisters(Registers<'a>),
    /// 5: the request again.
    WriteCoil { address: u16, value: bool },
    /// 6: the request again.
    WriteRegister { address: u16, value: u16 },
    /// 7: the status bits.
    ReadExceptionStatus(u8),
    /// 8: the request again, or the counter that it asked for.
    Diagnostics { sub_function: Diagnostic, data: Registers<'a> },
    /// 11: `status` is 0xFFFF while the device is busy, and otherwise 0.
    GetEventCounter { status: u16, event_count: u16 },
    /// 12: the same, with up to 64 `events`, newest first.
    GetEventLog { status: u16, event_count: u16, message_count: u16, events: &'a [u8] },
    /// 15: which coils were written.
    WriteCoils { address: u16, quantity: u16 },
    /// 16: which registers were written.
    WriteRegisters { address: u16, quantity: u16 },
    /// 17: an id, a run indicator and more, in a layout that is the device's own.
    ReportServerId(&'a [u8]),
    /// 20: the registers of each stretch.
    ReadFileRecords(List<'a, Registers<'a>>),
    /// 21: the request again.
    WriteFileRecords(List<'a, FileWrite<'a>>),
    /// 22: the request again.
    MaskWriteRegister { address: u16, and_mask: u16, or_mask: u16 },
    /// 23: the registers that were read.
    ReadWriteRegisters(Registers<'a>),
    /// 24: up to 31 queued registers.
    ReadFifoQueue(Registers<'a>),
    /// 43/14: if `more_follows`, ask again from `next_object`. `conformity` is the highest
    /// [`ReadCode`] that the device serves, plus 0x80 if it gives single objects.
    ReadDeviceId {
        code: ReadCode,
        conformity: u8,
        more_follows: bool,
        next_object: DeviceObjectId,
        objects: List<'a, DeviceObject<'a>>,
    },
    /// The device refused a request with this `function`.
    Exception { function: Function, code: ExceptionCode },
    /// Any other function from 1 to 127, with the bytes after its code.
    Other { function: Function, data: &'a [u8] },
}

impl<'a> Reply<'a> {
    /// The longest encoded reply.
    pub const MAX_LEN: usize = MAX_PDU_LEN;

    /// Decodes a whole PDU.
    pub fn decode(pdu: &'a [u8]) -> Result<Self, Error> {
        check_len(pdu.len())?;
        let reply = all(pdu, Self::parse(pdu))?;
        if let Self::WriteCoils { .. } | Self::WriteRegisters { .. } = reply {
            check_addresses(pdu, 1)?;
        }
        Ok(reply)
    }

    /// Writes the PDU to the front of `buffer`, and returns its length.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut writer = Writer::new(buffer);
        self.write(&mut writer)?;
        writer.finish()
    }

    /// The function that it answers.
    pub const fn function(&self) -> Function {
        match self {
            Self::ReadCoils(_) => Function::READ_COILS,
            Self::ReadDiscreteInputs(_) => Function::READ_DISCRETE_INPUTS,
            Self::ReadHoldingRegisters(_) => Function::READ_HOLDING_REGISTERS,
            Self::ReadInputRegisters(_) => Function::READ_INPUT_REGISTERS,
            Self::WriteCoil { .. } => Function::WRITE_COIL,
            Self::WriteRegister { .. } => Function::WRITE_REGISTER,
            Self::ReadExceptionStatus(_) => Function::READ_EXCEPTION_STATUS,
            Self::Diagnostics { .. } => Function::DIAGNOSTICS,
            Self::GetEventCounter { .. } => Function::GET_EVENT_COUNTER,
            Self::GetEventLog { .. } => Function::GET_EVENT_LOG,
            Self::WriteCoils { .. } => Function::WRITE_COILS,
            Self::WriteRegisters { .. } => Function::WRITE_REGISTERS,
            Self::ReportServerId(_) => Function::REPORT_SERVER_ID,
            Self::ReadFileRecords(_) => Function::READ_FILE_RECORDS,
            Self::WriteFileRecords(_) => Function::WRITE_FILE_RECORDS,
            Self::MaskWriteRegister { .. } => Function::MASK_WRITE_REGISTER,
            Self::ReadWriteRegisters(_) => Function::READ_WRITE_REGISTERS,
            Self::ReadFifoQueue(_) => Function::READ_FIFO_QUEUE,
            Self::ReadDeviceId { .. } => Function::READ_DEVICE_ID,
            Self::Exception { function, .. } | Self::Other { function, .. } => *function,
        }
    }

    fn parse(pdu: &'a [u8]) -> Parsed<'a, Self> {
        let (data, code) = byte(pdu)?;
        let function = checked(pdu, check_function(code & !EXCEPTION))?.1;
        match (function, data) {
            _ if code != function.0 => {
                byte.map(|code| Self::Exception { function, code: ExceptionCode(code) }).parse(data)
            }
            (Function::READ_COILS, _) => read_bits.map(Self::ReadCoils).parse(data),
            (Function::READ_DISCRETE_INPUTS, _) => {
                read_bits.map(Self::ReadDiscreteInputs).parse(data)
            }
            (Function::READ_HOLDING_REGISTERS, _) => {
                read_registers.map(Self::ReadHoldingRegisters).parse(data)
            }
            (Function::READ_INPUT_REGISTERS, _) => {
                read_registers.map(Self::ReadInputRegisters).parse(data)
            }
            (Function::WRITE_COIL, _) => (be_u16, coil)
                .map(|(address, value)| Self::WriteCoil { address, value })
                .parse(data),
            (Function::WRITE_REGISTER, _) => (be_u16, be_u16)
                .map(|(address, value)| Self::WriteRegister { address, value })
                .parse(data),
            (Function::READ_EXCEPTION_STATUS, _) => byte.map(Self::ReadExceptionStatus).parse(data),
            (Function::DIAGNOSTICS, _) => diagnostic
                .map(|(sub_function, data)| Self::Diagnostics { sub_function, data })
                .parse(data),
            (Function::GET_EVENT_COUNTER, _) => (be_u16, be_u16)
                .map(|(status, event_count)| Self::GetEventCounter { status, event_count })
                .parse(data),
            (Function::GET_EVENT_LOG, _) => {
                let (rest, log) = counted(|count| matches!(count, 6..=70))(data)?;
                let (events, (status, event_count, message_count)) =
                    (be_u16, be_u16, be_u16).parse(log)?;
                Ok((rest, Self::GetEventLog { status, event_count, message_count, events }))
            }
            (Function::WRITE_COILS, _) => span(MAX_WRITE_BITS)
                .map(|(address, quantity)| Self::WriteCoils { address, quantity })
                .parse(data),
            (Function::WRITE_REGISTERS, _) => span(MAX_WRITE_REGISTERS)
                .map(|(address, quantity)| Self::WriteRegisters { address, quantity })
                .parse(data),
            (Function::REPORT_SERVER_ID, _) => {
                counted(|count| count > 0).map(Self::ReportServerId).parse(data)
            }
            (Function::READ_FILE_RECORDS, _) => {
                List::parse_counted.map(Self::ReadFileRecords).parse(data)
            }
            (Function::WRITE_FILE_RECORDS, _) => {
                List::parse_counted.map(Self::WriteFileRecords).parse(data)
            }
            (Function::MASK_WRITE_REGISTER, _) => {
                let (rest, (address, and_mask, or_mask)) = (be_u16, be_u16, be_u16).parse(data)?;
                Ok((rest, Self::MaskWriteRegister { address, and_mask, or_mask }))
            }
            (Function::READ_WRITE_REGISTERS, _) => {
                read_registers.map(Self::ReadWriteRegisters).parse(data)
            }
            (Function::READ_FIFO_QUEUE, _) => fifo_queue.map(Self::ReadFifoQueue).parse(data),
            (Function::READ_DEVICE_ID, [] | [DEVICE_ID, ..]) => device_id(data),
            _ => Ok((&[], Self::Other { function, data })),
        }
    }

    fn write_data(&self, writer: &mut Writer<'_>) {
        match *self {
            Self::ReadCoils(bits) | Self::ReadDiscreteInputs(bits) => {
                bits.write(writer.byte(count(bits.byte_len())));
            }
            Self::ReadHoldingRegisters(registers)
            | Self::ReadInputRegisters(registers)
            | Self::ReadWriteRegisters(registers) => {
                registers.write(writer.byte(count(registers.byte_len())));
            }
            Self::WriteCoil { address, value } => write_words(writer, &[address, coil_word(value)]),
            Self::WriteRegister { address: first, value: second }
            | Self::GetEventCounter { status: first, event_count: second }
            | Self::WriteCoils { address: first, quantity: second }
            | Self::WriteRegisters { address: first, quantity: second } => {
                write_words(writer, &[first, second]);
            }
            Self::ReadExceptionStatus(byte) | Self::Exception { code: ExceptionCode(byte), .. } => {
                writer.byte(byte);
            }
            Self::Diagnostics { sub_function, data } => {
                data.write(writer.bytes(&sub_function.0.to_be_bytes()));
            }
            Self::GetEventLog { status, event_count, message_count, events } => {
                writer.byte(count(events.len().wrapping_add(6)));
                write_words(writer, &[status, event_count, message_count]);
                writer.bytes(events);
            }
            Self::ReportServerId(data) => _ = writer.byte(count(data.len())).bytes(data),
            Self::ReadFileRecords(groups) => groups.write_counted(writer),
            Self::WriteFileRecords(groups) => groups.write_counted(writer),
            Self::MaskWriteRegister { address, and_mask, or_mask } => {
                write_words(writer, &[address, and_mask, or_mask]);
            }
            Self::ReadFifoQueue(queue) => {
                let bytes = count(queue.byte_len().wrapping_add(2));
                queue.write(writer.bytes(&[0, bytes, 0, count(queue.len())]));
            }
            Self::ReadDeviceId { code, conformity, more_follows, next_object, objects } => {
                let more = if more_follows { 0xFF } else { 0 };
                writer.bytes(&[DEVICE_ID, code as u8, conformity, more, next_object.0]);
                objects.write(writer.byte(count(objects.iter().count())));
            }
            Self::Other { data, .. } => _ = writer.bytes(data),
        }
    }
}

impl Encode for Reply<'_> {
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        let function = check_function(self.function().0)?.0;
        match self {
            Self::ReadCoils(bits) | Self::ReadDiscreteInputs(bits) => {
                check_quantity(bits.len(), MAX_READ_BITS)?;
            }
            Self::ReadHoldingRegisters(registers)
            | Self::ReadInputRegisters(registers)
            | Self::ReadWriteRegisters(registers) => {
                check_quantity(registers.len(), MAX_READ_REGISTERS)?;
            }
            Self::Exception { .. } => {
                self.write_data(writer.byte(function | EXCEPTION));
                return Ok(());
            }
            _ => {
                let fill = |draft: &mut Writer<'_>| self.write_data(draft.byte(function));
                return write_checked(writer, fill, |pdu| Reply::decode(pdu).map(drop));
            }
        }
        self.write_data(writer.byte(function));
        Ok(())
    }
}

fn fifo_queue(input: &[u8]) -> Parsed<'_, Registers<'_>> {
    let (at_count, byte_count) = be_u16(input)?;
    let (rest, queued) = be_u16(at_count)?;
    if queued > MAX_FIFO_COUNT {
        let error = Error::new(ErrorKind::Quantity).with_expected(MAX_FIFO_COUNT);
        return fail(at_count, error.with_found(queued));
    }
    let len = queued.wrapping_mul(2);
    if byte_count != len.wrapping_add(2) {
        let error = Error::new(ErrorKind::ByteCount).with_expected(len.wrapping_add(2));
        return fail(input, error.with_found(byte_count));
    }
    take(len.into()).map(Registers::of).parse(rest)
}

fn device_id(input: &[u8]) -> Parsed<'_, Reply<'_>> {
    let flag =
        byte_as(ErrorKind::MoreFollows, |flag| matches!(flag, 0 | 0xFF).then_some(flag != 0));
    let (rest, (_, code, conformity, more_follows, next_object, objects)) =
        (byte, read_code, byte, flag, byte.map(DeviceObjectId), List::parse_numbered)
            .parse(input)?;
    Ok((rest, Reply::ReadDeviceId { code, conformity, more_follows, next_object, objects }))
}
