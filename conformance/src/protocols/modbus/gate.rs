//! A plain Modbus device and the MF1, for `check --driver`.

use codec_core::{Direction, Duration, Outcome};
use codec_modbus::{
    ExceptionCode, Reply, Request as Modbus, Unit,
    frame::{MAX_PDU_LEN, ascii, rtu, tcp},
    message::Diagnostic,
    mf1::{FACTORY_ORDER, Fixed},
};

use super::Wire;
use crate::{
    dissect::encoded,
    gate::{Carrier, Fault, Kind, Plan, Request, Table, Tables},
    protocols::mf1::gate::TELEGRAM,
};

/// The plain device and the MF1, on one framing.
macro_rules! plans {
    ($wire:expr, $line:expr) => {{
        const PLAIN: Plan = Plan {
            kind: Kind::Tables(|tables, unit, request| {
                serve($wire, tables, Unit(unit), request).unwrap_or_default()
            }),
            request: |input| request($wire, input),
            forge: |fault, request, reply| forge($wire, fault, request, reply),
            ..$line
        };
        const MF1: Plan = Plan {
            device: TELEGRAM.device,
            kind: Kind::Controller(Some(|unit, sccm| {
                setting($wire, Unit(unit), sccm).unwrap_or_default()
            })),
            tolerance: TELEGRAM.tolerance,
            ..PLAIN
        };
        &[PLAIN, MF1]
    }};
}

pub const RTU: &[Plan] = plans!(
    Wire::Rtu,
    Plan {
        section: "RTU transmission mode",
        // The specification allows less, but a USB adapter delivers in bursts.
        pause: Duration::from_millis(8),
        // t3.5 at the highest baud rates.
        spacing: Some(Duration::from_micros(1750)),
        ..SERIAL
    }
);
pub const ASCII: &[Plan] = plans!(Wire::Ascii, SERIAL);
pub const TCP: &[Plan] = plans!(
    Wire::Tcp,
    Plan {
        carrier: Carrier::Tcp,
        source: "MODBUS Messaging on TCP/IP Implementation Guide V1.0b",
        section: "MBAP header",
        forgeries: FORGERIES.split_at(2).1,
        ..SERIAL
    }
);

/// The first two need a checksum.
const FORGERIES: &[Fault] = &[
    Fault::Digit,
    Fault::Checksum,
    Fault::Refusal,
    Fault::OtherUnit,
    Fault::OtherFunction,
    Fault::TooLittle,
    Fault::OtherAddress,
    Fault::OtherValue,
];

const SERIAL: Plan = Plan {
    device: None,
    source: "MODBUS over Serial Line Specification and Implementation Guide V1.02",
    section: "ASCII transmission mode",
    addresses: [17, 247],
    tolerance: |_| 0.0,
    forgeries: FORGERIES,
    ..TELEGRAM
};

/// A frame, whatever its framing.
struct Frame {
    transaction: u16,
    unit: Unit,
    pdu: Vec<u8>,
    len: usize,
}

impl Frame {
    /// `Err` says whether more input could make it one.
    fn decode(wire: Wire, input: &[u8], from: Direction) -> Result<Self, bool> {
        fn whole<T, K: Copy>(outcome: Outcome<T, K>) -> Result<(T, usize), bool> {
            match outcome {
                Outcome::Complete(frame, len) => Ok((frame, len)),
                other => Err(matches!(other, Outcome::NeedMore)),
            }
        }
        let new =
            |transaction, unit, pdu: &[u8], len| Self { transaction, unit, pdu: pdu.into(), len };
        match wire {
            Wire::Rtu => {
                whole(rtu::Frame::decode(input, from)).map(|(it, len)| new(0, it.unit, it.pdu, len))
            }
            Wire::Ascii => {
                whole(ascii::Frame::decode(input)).map(|(it, len)| new(0, it.unit, &it.pdu, len))
            }
            Wire::Tcp => whole(tcp::Frame::decode(input))
                .map(|(it, len)| new(it.transaction, it.unit, it.pdu, len)),
        }
    }
}

fn request(wire: Wire, input: &[u8]) -> Option<Request> {
    let frame = match Frame::decode(wire, input, Direction::Host) {
        Ok(frame) => frame,
        Err(may_grow) => return (!may_grow).then(|| Request::other(input.len())),
    };
    // One item at address 0 is a fence, or on an MF1 no more than the valve or the status.
    let (reads, writes) = match frame.pdu[..] {
        [1..=4, 0, 0, 0, 1] | [5 | 6, 0, 0, ..] | [15 | 16, 0, 0, 0, 1, ..] => (false, false),
        [1..=4, ..] => (true, false),
        [5 | 6 | 15 | 16, ..] => (false, true),
        _ => (false, false),
    };
    Some(Request { reads, writes, ..Request::other(frame.len) })
}

fn setting(wire: Wire, unit: Unit, sccm: f64) -> Option<Vec<u8>> {
    let words = FACTORY_ORDER.split(Fixed::from_f64(sccm).ok()?.0 as u32);
    let request = Modbus::WriteRegisters { address: 1, registers: (&words).into() };
    wire.frame(0, unit, &encoded(MAX_PDU_LEN, |buffer| request.encode(buffer)).ok()?).ok()
}

fn serve(wire: Wire, tables: &mut Tables, own: Unit, request: &[u8]) -> Option<Vec<u8>> {
    let Frame { transaction, unit, pdu, .. } =
        Frame::decode(wire, request, Direction::Host).ok()?;
    (unit == own).then_some(())?;
    let answer = obey(tables, &pdu).unwrap_or_else(|code| refusal(&pdu, code));
    wire.frame(transaction, unit, &answer).ok()
}

fn refusal(request: &[u8], code: ExceptionCode) -> Vec<u8> {
    vec![request[0] | 0x80, code.0]
}

/// The reply to each write is the start of its request.
fn echo(request: &[u8]) -> Vec<u8> {
    request.iter().copied().take(5).collect()
}

fn obey(tables: &mut Tables, pdu: &[u8]) -> Result<Vec<u8>, ExceptionCode> {
    let read = |table, address, quantity: u16| tables.read(table, address, quantity.into());
    let bits = |items: Vec<u16>| Vec::from_iter(items.into_iter().map(|item| item == 1));
    let send = |reply: Reply<'_>| {
        encoded(MAX_PDU_LEN, |buffer| reply.encode(buffer))
            .map_err(|_| ExceptionCode::ILLEGAL_DATA_VALUE)
    };
    match Modbus::decode(pdu).map_err(|error| ExceptionCode::for_error(&error))? {
        Modbus::ReadCoils { address, quantity } => {
            return send(Reply::ReadCoils(bits(read(Table::Coils, address, quantity))[..].into()));
        }
        Modbus::ReadDiscreteInputs { address, quantity } => {
            let inputs = bits(read(Table::Discrete, address, quantity));
            return send(Reply::ReadDiscreteInputs(inputs[..].into()));
        }
        Modbus::ReadHoldingRegisters { address, quantity } => {
            let registers = read(Table::Holding, address, quantity);
            return send(Reply::ReadHoldingRegisters(registers[..].into()));
        }
        Modbus::ReadInputRegisters { address, quantity } => {
            return send(Reply::ReadInputRegisters(
                read(Table::Input, address, quantity)[..].into(),
            ));
        }
        Modbus::Diagnostics { sub_function: Diagnostic(0), .. } => return Ok(pdu.into()),
        Modbus::WriteCoil { address, value } => tables.write(Table::Coils, address, [value.into()]),
        Modbus::WriteRegister { address, value } => tables.write(Table::Holding, address, [value]),
        Modbus::WriteCoils { address, bits } => {
            tables.write(Table::Coils, address, bits.iter().map(u16::from))
        }
        Modbus::WriteRegisters { address, registers } => {
            tables.write(Table::Holding, address, registers.iter())
        }
        _ => return Err(ExceptionCode::ILLEGAL_FUNCTION),
    }
    Ok(echo(pdu))
}

fn forge(wire: Wire, fault: Fault, request: &[u8], reply: &[u8]) -> Option<Vec<u8>> {
    let Frame { transaction, mut unit, pdu: asked, .. } =
        Frame::decode(wire, request, Direction::Host).ok()?;
    let is_read = asked[0] <= 4;
    let mut pdu = Frame::decode(wire, reply, Direction::Device).map_or(echo(&asked), |it| it.pdu);
    // Every byte of the data changes, since a driver may use only some of them.
    if is_read && matches!(fault, Fault::Digit | Fault::OtherUnit | Fault::OtherFunction) {
        pdu.iter_mut().skip(2).for_each(|byte| *byte = byte.wrapping_add(1));
    }
    match (fault, &mut pdu[..]) {
        (Fault::Refusal, _) => pdu = refusal(&asked, ExceptionCode(4)),
        (Fault::OtherUnit, _) => unit = Unit(unit.0 ^ 1),
        (Fault::OtherFunction, [function @ (1 | 3 | 5 | 15), ..]) => *function += 1,
        (Fault::OtherFunction, [function, ..]) => *function -= 1,
        (Fault::TooLittle, [function @ 1..=4, count, ..]) => {
            *count -= if *function <= 2 { 1 } else { 2 };
            let len = 2 + usize::from(*count);
            pdu.truncate(len);
        }
        (Fault::OtherValue, [5, _, _, value, _]) => *value = !*value,
        (Fault::OtherValue, [_, _, _, _, low]) | (Fault::OtherAddress, [_, _, low, _, _]) => {
            *low = low.wrapping_add(1)
        }
        (Fault::Digit | Fault::Checksum, _) if is_read => {}
        _ => return None,
    }
    let mut forged = wire.frame(transaction, unit, &pdu).ok()?;
    let sum = forged.len() - if wire == Wire::Ascii { "00\r\n".len() } else { 2 };
    match fault {
        Fault::Digit if forged[sum..] == reply[sum..] => return None,
        Fault::Digit => forged[sum..].copy_from_slice(&reply[sum..]),
        Fault::Checksum => forged[sum] = if forged[sum] == b'7' { b'3' } else { b'7' },
        _ => {}
    }
    Some(forged)
}
