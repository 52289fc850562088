//! What a client sends.

use core::ops::RangeInclusive;

use codec_core::{
    grammar::{be_u16, byte, byte_as, fail},
    writer::Writer,
};
use nom::Parser;

use super::{
    Bits, DEVICE_ID, DeviceObjectId, Diagnostic, FileRead, FileWrite, Function, List,
    MAX_READ_BITS, MAX_READ_REGISTERS, MAX_WRITE_BITS, MAX_WRITE_REGISTERS, ReadCode, Registers,
    fields::{
        all, check_addresses, check_function, check_span, checked, coil, coil_word, count,
        diagnostic, exactly, read_code, span, write_checked, write_head, write_words,
    },
    reply_byte_count,
};
use crate::{
    Error, ErrorKind, Parsed,
    frame::{Encode, MAX_PDU_LEN, check_len},
};

/// The most registers that a combined read and write can write.
const MAX_COMBINED_WRITE: u16 = 121;

/// A request. `address` is that of the first item, and `quantity` is how many there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum Request<'a> {
    /// 1: reads 1 to 2000 coils.
    ReadCoils { address: u16, quantity: u16 },
    /// 2: reads 1 to 2000 discrete inputs.
    ReadDiscreteInputs { address: u16, quantity: u16 },
    /// 3: reads 1 to 125 holding registers.
    ReadHoldingRegisters { address: u16, quantity: u16 },
    /// 4: reads 1 to 125 input registers.
    ReadInputRegisters { address: u16, quantity: u16 },
    /// 5: turns one coil on or off.
    WriteCoil { address: u16, value: bool },
    /// 6: writes one holding register.
    WriteRegister { address: u16, value: u16 },
    /// 7: reads eight status bits whose meaning is the device's own.
    ReadExceptionStatus,
    /// 8: tests the line or reads a counter. `data` is one register, or more for the loopback.
    Diagnostics { sub_function: Diagnostic, data: Registers<'a> },
    /// 11: reads how many requests the device has completed.
    GetEventCounter,
    /// 12: reads the counters and the last 64 communication events.
    GetEventLog,
    /// 15: writes 1 to 1968 coils.
    WriteCoils { address: u16, bits: Bits<'a> },
    /// 16: writes 1 to 123 holding registers.
    WriteRegisters { address: u16, registers: Registers<'a> },
    /// 17: reads the device's description of itself.
    ReportServerId,
    /// 20: reads stretches of files, as many as fit one reply.
    ReadFileRecords(List<'a, FileRead>),
    /// 21: writes stretches of files.
    WriteFileRecords(List<'a, FileWrite<'a>>),
    /// 22: sets a holding register to `(old & and_mask) | (or_mask & !and_mask)`.
    MaskWriteRegister { address: u16, and_mask: u16, or_mask: u16 },
    /// 23: writes 1 to 121 holding registers at `write_address`, then reads 1 to 125 at `address`.
    ReadWriteRegisters { address: u16, quantity: u16, write_address: u16, registers: Registers<'a> },
    /// 24: reads the queue whose count is at `address`.
    ReadFifoQueue { address: u16 },
    /// 43/14: reads the device's identification, starting at `object`.
    ReadDeviceId { code: ReadCode, object: DeviceObjectId },
    /// Any other function from 1 to 127, with the bytes after its code.
    Other { function: Function, data: &'a [u8] },
}

impl<'a> Request<'a> {
    /// The longest encoded request.
    pub const MAX_LEN: usize = MAX_PDU_LEN;

    /// Decodes a whole PDU.
    ///
    /// # Errors
    /// [`ExceptionCode::for_error`](super::ExceptionCode::for_error) says how to answer each.
    pub fn decode(pdu: &'a [u8]) -> Result<Self, Error> {
        check_len(pdu.len())?;
        let request = all(pdu, Self::parse(pdu))?;
        // Where each address and quantity stands.
        let spans: &[usize] = match request.function().0 {
            1..=4 | 15 | 16 => &[1],
            23 => &[1, 5],
            _ => &[],
        };
        spans.iter().try_for_each(|&at| check_addresses(pdu, at))?;
        Ok(request)
    }

    /// Writes the PDU to the front of `buffer`, and returns its length.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut writer = Writer::new(buffer);
        Encode::write(self, &mut writer)?;
        writer.finish()
    }

    /// Its function code.
    #[inline]
    pub const fn function(&self) -> Function {
        match self {
            Self::ReadCoils { .. } => Function::READ_COILS,
            Self::ReadDiscreteInputs { .. } => Function::READ_DISCRETE_INPUTS,
            Self::ReadHoldingRegisters { .. } => Function::READ_HOLDING_REGISTERS,
            Self::ReadInputRegisters { .. } => Function::READ_INPUT_REGISTERS,
            Self::WriteCoil { .. } => Function::WRITE_COIL,
            Self::WriteRegister { .. } => Function::WRITE_REGISTER,
            Self::ReadExceptionStatus => Function::READ_EXCEPTION_STATUS,
            Self::Diagnostics { .. } => Function::DIAGNOSTICS,
            Self::GetEventCounter => Function::GET_EVENT_COUNTER,
            Self::GetEventLog => Function::GET_EVENT_LOG,
            Self::WriteCoils { .. } => Function::WRITE_COILS,
            Self::WriteRegisters { .. } => Function::WRITE_REGISTERS,
            Self::ReportServerId => Function::REPORT_SERVER_ID,
            Self::ReadFileRecords(_) => Function::READ_FILE_RECORDS,
            Self::WriteFileRecords(_) => Function::WRITE_FILE_RECORDS,
            Self::MaskWriteRegister { .. } => Function::MASK_WRITE_REGISTER,
            Self::ReadWriteRegisters { .. } => Function::READ_WRITE_REGISTERS,
            Self::ReadFifoQueue { .. } => Function::READ_FIFO_QUEUE,
            Self::ReadDeviceId { .. } => Function::READ_DEVICE_ID,
            Self::Other { function, .. } => *function,
        }
    }

    fn parse(pdu: &'a [u8]) -> Parsed<'a, Self> {
        let (data, code) = byte(pdu)?;
        let function = checked(pdu, check_function(code))?.1;
        let read = |most, make: fn(u16, u16) -> Self| {
            span(most).map(|(address, quantity)| make(address, quantity)).parse(data)
        };
        match (function, data) {
            (Function::READ_COILS, _) => {
                read(MAX_READ_BITS, |address, quantity| Self::ReadCoils { address, quantity })
            }
            (Function::READ_DISCRETE_INPUTS, _) => read(MAX_READ_BITS, |address, quantity| {
                Self::ReadDiscreteInputs { address, quantity }
            }),
            (Function::READ_HOLDING_REGISTERS, _) => {
                read(MAX_READ_REGISTERS, |address, quantity| Self::ReadHoldingRegisters {
                    address,
                    quantity,
                })
            }
            (Function::READ_INPUT_REGISTERS, _) => read(MAX_READ_REGISTERS, |address, quantity| {
                Self::ReadInputRegisters { address, quantity }
            }),
            (Function::WRITE_COIL, _) => (be_u16, coil)
                .map(|(address, value)| Self::WriteCoil { address, value })
                .parse(data),
            (Function::WRITE_REGISTER, _) => (be_u16, be_u16)
                .map(|(address, value)| Self::WriteRegister { address, value })
                .parse(data),
            (Function::READ_EXCEPTION_STATUS, _) => Ok((data, Self::ReadExceptionStatus)),
            (Function::DIAGNOSTICS, _) => diagnostic
                .map(|(sub_function, data)| Self::Diagnostics { sub_function, data })
                .parse(data),
            (Function::GET_EVENT_COUNTER, _) => Ok((data, Self::GetEventCounter)),
            (Function::GET_EVENT_LOG, _) => Ok((data, Self::GetEventLog)),
            (Function::WRITE_COILS, _) => {
                let (rest, (address, quantity)) = span(MAX_WRITE_BITS)(data)?;
                let (rest, bytes) = exactly(rest, quantity.div_ceil(8))?;
                Ok((rest, Self::WriteCoils { address, bits: Bits::of(bytes, quantity.into()) }))
            }
            (Function::WRITE_REGISTERS, _) => written_registers(MAX_WRITE_REGISTERS)
                .map(|(address, registers)| Self::WriteRegisters { address, registers })
                .parse(data),
            (Function::REPORT_SERVER_ID, _) => Ok((data, Self::ReportServerId)),
            (Function::READ_FILE_RECORDS, _) => file_reads(pdu, data),
            (Function::WRITE_FILE_RECORDS, _) => {
                file_byte_count(data, 0x09..=0xFB)?;
                List::parse_counted.map(Self::WriteFileRecords).parse(data)
            }
            (Function::MASK_WRITE_REGISTER, _) => {
                let (rest, (address, and_mask, or_mask)) = (be_u16, be_u16, be_u16).parse(data)?;
                Ok((rest, Self::MaskWriteRegister { address, and_mask, or_mask }))
            }
            (Function::READ_WRITE_REGISTERS, _) => {
                let (rest, ((address, quantity), (write_address, registers))) =
                    (span(MAX_READ_REGISTERS), written_registers(MAX_COMBINED_WRITE))
                        .parse(data)?;
                Ok((rest, Self::ReadWriteRegisters { address, quantity, write_address, registers }))
            }
            (Function::READ_FIFO_QUEUE, _) => {
                be_u16.map(|address| Self::ReadFifoQueue { address }).parse(data)
            }
            (Function::READ_DEVICE_ID, [] | [DEVICE_ID, ..]) => {
                let (rest, (_, code, object)) = (byte, read_code, byte).parse(data)?;
                Ok((rest, Self::ReadDeviceId { code, object: DeviceObjectId(object) }))
            }
            _ => Ok((&[], Self::Other { function, data })),
        }
    }

    fn write_rare(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        let fill = |writer: &mut Writer<'_>| {
            writer.byte(self.function().0);
            match *self {
                Self::Diagnostics { sub_function, data } => {
                    data.write(writer.bytes(&sub_function.0.to_be_bytes()));
                }
                Self::ReadFileRecords(groups) => groups.write_counted(writer),
                Self::WriteFileRecords(groups) => groups.write_counted(writer),
                Self::MaskWriteRegister { address, and_mask, or_mask } => {
                    write_words(writer, &[address, and_mask, or_mask]);
                }
                Self::ReadWriteRegisters { address, quantity, write_address, registers } => {
                    let written = count(registers.len()).into();
                    write_words(writer, &[address, quantity, write_address, written]);
                    registers.write(writer.byte(count(registers.byte_len())));
                }
                Self::ReadFifoQueue { address } => write_words(writer, &[address]),
                Self::ReadDeviceId { code, object } => {
                    writer.bytes(&[DEVICE_ID, code as u8, object.0]);
                }
                Self::Other { data, .. } => _ = writer.bytes(data),
                _ => {}
            }
        };
        write_checked(writer, fill, |pdu| Request::decode(pdu).map(drop))
    }
}

impl Encode for Request<'_> {
    // Always inlined, so that firmware links only the functions that it sends.
    #[inline(always)]
    fn write(&self, writer: &mut Writer<'_>) -> Result<(), Error> {
        let function = self.function();
        let (address, second) = match *self {
            Self::ReadCoils { address, quantity }
            | Self::ReadDiscreteInputs { address, quantity } => {
                (address, check_span(address, quantity.into(), MAX_READ_BITS)?)
            }
            Self::ReadHoldingRegisters { address, quantity }
            | Self::ReadInputRegisters { address, quantity } => {
                (address, check_span(address, quantity.into(), MAX_READ_REGISTERS)?)
            }
            Self::WriteCoil { address, value } => (address, coil_word(value)),
            Self::WriteRegister { address, value } => (address, value),
            Self::WriteCoils { address, bits } => {
                let quantity = check_span(address, bits.len(), MAX_WRITE_BITS)?;
                write_head(writer, function, address, quantity);
                bits.write(writer.byte(count(bits.byte_len())));
                return Ok(());
            }
            Self::WriteRegisters { address, registers } => {
                let quantity = check_span(address, registers.len(), MAX_WRITE_REGISTERS)?;
                write_head(writer, function, address, quantity);
                registers.write(writer.byte(count(registers.byte_len())));
                return Ok(());
            }
            _ => return self.write_rare(writer),
        };
        write_head(writer, function, address, second);
        Ok(())
    }
}

/// An address, a quantity, a byte count and the registers.
fn written_registers(most: u16) -> impl Fn(&[u8]) -> Parsed<'_, (u16, Registers<'_>)> {
    move |input| {
        let (rest, (address, quantity)) = span(most)(input)?;
        let (rest, bytes) = exactly(rest, quantity.wrapping_mul(2))?;
        Ok((rest, (address, Registers::of(bytes))))
    }
}

/// The byte count of a file request, which is checked before the groups are.
fn file_byte_count(input: &[u8], limits: RangeInclusive<u8>) -> Parsed<'_, u8> {
    byte_as(ErrorKind::ByteCount, |count| limits.contains(&count).then_some(count))(input)
}

fn file_reads<'a>(pdu: &[u8], data: &'a [u8]) -> Parsed<'a, Request<'a>> {
    const MOST: u16 = 251;
    file_byte_count(data, 0x07..=0xF5)?;
    let (rest, groups) = List::parse_counted(data)?;
    match reply_byte_count(pdu) {
        Some(needed) if needed > MOST => {
            fail(data, Error::new(ErrorKind::Quantity).with_expected(MOST).with_found(needed))
        }
        _ => Ok((rest, Request::ReadFileRecords(groups))),
    }
}
