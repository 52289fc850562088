//! Modbus in its three framings, for the MF1 and for any other device.

use super::{Protocol, Readable, Writable, like_the_codec, sealed, with_wire_time};
use crate::{
    Blocking, Error, Fence, Line, Repeat, finish,
    link::{Link, Parity, Serial},
    modbus::{
        self, Answer, Bits, Config, ErrorKind, Host, Registers, Request, Unit,
        exchange::Timing,
        frame::Tolerances,
        message::Diagnostic,
        mf1::{Command, Control, Field, Fixed, Reading, Status, Switches},
    },
};

/// [`ModbusRtu`], [`ModbusAscii`] or [`ModbusTcp`].
///
/// The items are the fields of the [MF1](modbus::mf1), in its factory's byte order unless they say
/// otherwise. For any other device, a [`Line`] has calls such as
/// [`read_holding_registers`](Line::read_holding_registers).
///
/// The timeout is 1 s, and the wire time of the longest frame. On a serial line the fence reads
/// address 0 of one of the four tables, and an exception is as good an answer as a value. For a
/// device that stays silent instead, or that clears something there, turn the `fence` off.
pub trait Modbus:
    for<'a> Protocol<Config = Config, Request<'a> = Request<'a>, Reply<'a> = Answer<'a>>
{
}

macro_rules! framings {
    ($($(#[$meta:meta])* $name:ident: $transport:ty, $serial:expr, $longest:literal, $outbox:literal;)*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name;

        impl sealed::Sealed for $name {}

        impl Modbus for $name {}

        impl Protocol for $name {
            const SERIAL: Serial = $serial;
            type Request<'a> = Request<'a>;
            type Reply<'a> = Answer<'a>;
            type Outbox = [u8; $outbox];
            const OUTBOX: Self::Outbox = [0; $outbox];
            const IS_ANONYMOUS: bool = false;

            like_the_codec!(modbus, Host<$transport>, timeout);

            fn config(baud: u32) -> Config {
                config($longest, baud)
            }

            fn echo(config: &mut Config) -> Option<&mut bool> {
                Some(&mut config.echo)
            }

            fn start(host: &mut Self::Host, unit: u8, request: &Request<'_>) -> Result<(), Error> {
                Ok(host.start(Unit(unit), request)?)
            }

            fn had_no_effect(error: &Error) -> bool {
                had_no_effect(error)
            }

            fn is_answered(unit: u8, request: &Request<'_>) -> bool {
                is_answered($longest, unit, request)
            }

            fn reply_is_like_echo(request: &Request<'_>) -> bool {
                reply_is_like_echo(request)
            }
        }
    )*};
}

const MF1: Serial = Serial::new(9600).with_parity(Parity::Even);

// A row has the characters of the longest frame on a serial line, and the room for half a request.
framings! {
    /// [`Modbus`] RTU. The port is set as an MF1 is shipped: 9600 8E1.
    ModbusRtu: modbus::Rtu, MF1, 256, 0;
    /// [`Modbus`] ASCII. The port is set to 9600 7E1.
    ModbusAscii: modbus::Ascii, MF1.with_data_bits(7), 513, 0;
    /// [`Modbus`] TCP.
    ModbusTcp: modbus::Tcp, MF1, 0, 260;
}

fn config(longest: u32, baud: u32) -> Config {
    let mut config = Config::default();
    if longest > 0 {
        config.timeout = with_wire_time(config.timeout, longest, baud);
        config.timing = Timing::buffered(baud);
    }
    config.tolerances = Tolerances::LOWER_CASE | Tolerances::BARE_LINE_FEED;
    config.fence = Fence::WhenInDoubt;
    config
}

fn had_no_effect(error: &Error) -> bool {
    matches!(error, Error::Modbus(error) if matches!(error.kind(), ErrorKind::Fence | ErrorKind::Busy))
}

fn is_answered(longest: u32, unit: u8, request: &Request<'_>) -> bool {
    let is_broadcast = longest > 0 && Unit(unit) == Unit::BROADCAST;
    let silences =
        matches!(request, Request::Diagnostics { sub_function: Diagnostic::FORCE_LISTEN_ONLY, .. });
    !is_broadcast && !silences
}

/// A function that the codec does not know may have such a reply too.
fn reply_is_like_echo(request: &Request<'_>) -> bool {
    matches!(
        request,
        Request::WriteCoil { .. }
            | Request::WriteRegister { .. }
            | Request::Diagnostics { .. }
            | Request::WriteFileRecords(_)
            | Request::MaskWriteRegister { .. }
            | Request::Other { .. }
    )
}

impl<P: Modbus, T, const WRITABLE: bool> sealed::Item<P> for Field<T, WRITABLE> {}

macro_rules! readable {
    ($($value:ty),*) => {$(
        impl<P: Modbus, const WRITABLE: bool> Readable<P> for Field<$value, WRITABLE> {
            type Value<'a> = $value;

            fn request(self) -> Result<P::Request<'static>, Error> {
                Ok(Request::read(self))
            }

            fn value(self, reply: P::Reply<'_>) -> Result<Self::Value<'_>, Error> {
                Ok(reply.value(self)?)
            }
        }
    )*};
}

readable!(Fixed, Control, Command, Status, Reading);

/// The switches of the MF1's control word that start something.
pub(crate) const ONE_SHOT: Switches = Switches(
    Switches::AUTOZERO.0
        + Switches::WINK.0
        + Switches::RESET_TOTALIZER.0
        + Switches::RESET_STATUS.0,
);

fn repeat(control: Control) -> Repeat {
    Repeat::unless(control.switches().without(ONE_SHOT) != control.switches())
}

macro_rules! writable {
    ($($(#[$meta:meta])* $value:ty: $repeat:expr;)*) => {$(
        $(#[$meta])*
        impl<P: Modbus> Writable<P> for Field<$value, true> {
            type Value<'a> = $value;

            fn request(self, value: Self::Value<'_>) -> Result<(P::Request<'_>, Repeat), Error> {
                Ok((Request::write(self, value)?, $repeat(value)))
            }
        }
    )*};
}

writable! {
    /// The setpoint is repeated.
    Fixed: |_| Repeat::Harmless;
    /// It is repeated unless it zeroes, winks or resets something.
    Control: repeat;
    /// It is repeated unless it zeroes, winks or resets something.
    Command: |command: Command| repeat(command.control);
}

/// Defines a call and its async twin. A row ends in the request, whether it is repeated, and what
/// is made of the reply.
macro_rules! calls {
    ($(
        $(#[$meta:meta])*
        $name:ident, $twin:ident($($argument:ident: $type:ty),*) -> $output:ty =
            $request:expr, $how:ident $repeat:ident $(.$part:ident)?;
    )*) => {
        /// Plain Modbus. Addresses are as on the wire, counted from 0.
        ///
        /// Reads are retried. Writes are not, since only the caller knows what they do: where
        /// repeating is harmless, say so to [`Line::send`].
        impl<P: Modbus, L: Link> Line<P, L> {$(
            $(#[$meta])*
            pub fn $name(&mut self, unit: u8, $($argument: $type),*) -> Result<$output, Error>
            where
                L: Blocking,
            {
                finish(self.$twin(unit, $($argument),*))
            }

            #[doc = concat!("[`Line::", stringify!($name), "`], on any link.")]
            pub async fn $twin(&mut self, unit: u8, $($argument: $type),*) -> Result<$output, Error> {
                let reply = self.$how(unit, &$request, Repeat::$repeat).await;
                $(let reply = reply.and_then(|reply| Ok(reply.$part()?));)?
                reply
            }
        )*}
    };
}

calls! {
    /// Function 1: reads 1 to 2000 coils.
    read_coils, read_coils_async(address: u16, quantity: u16) -> Bits<'_> =
        Request::ReadCoils { address, quantity }, call_async Harmless.bits;
    /// Function 2: reads 1 to 2000 discrete inputs.
    read_discrete_inputs, read_discrete_inputs_async(address: u16, quantity: u16) -> Bits<'_> =
        Request::ReadDiscreteInputs { address, quantity }, call_async Harmless.bits;
    /// Function 3: reads 1 to 125 holding registers.
    read_holding_registers, read_holding_registers_async(address: u16, quantity: u16) -> Registers<'_> =
        Request::ReadHoldingRegisters { address, quantity }, call_async Harmless.registers;
    /// Function 4: reads 1 to 125 input registers.
    read_input_registers, read_input_registers_async(address: u16, quantity: u16) -> Registers<'_> =
        Request::ReadInputRegisters { address, quantity }, call_async Harmless.registers;
    /// Function 5: turns one coil on or off.
    write_coil, write_coil_async(address: u16, value: bool) -> () =
        Request::WriteCoil { address, value }, send_async Never;
    /// Function 6: writes one holding register.
    write_register, write_register_async(address: u16, value: u16) -> () =
        Request::WriteRegister { address, value }, send_async Never;
    /// Function 15: writes 1 to 1968 coils.
    write_coils, write_coils_async(address: u16, values: &[bool]) -> () =
        Request::WriteCoils { address, bits: values.into() }, send_async Never;
    /// Function 16: writes 1 to 123 holding registers.
    write_registers, write_registers_async(address: u16, values: &[u16]) -> () =
        Request::WriteRegisters { address, registers: values.into() }, send_async Never;
}
