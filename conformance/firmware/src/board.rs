//! The micro:bit's UART and timer. `run` wires the UART to `gaswire sim`.

use codec_core::{Duration, Exchange, Instant, Step};
use cortex_m_semihosting::debug;

const UART_START_RX: usize = 0x4000_2000;
const UART_START_TX: usize = 0x4000_2008;
const UART_RX_READY: usize = 0x4000_2108;
const UART_TX_READY: usize = 0x4000_211C;
const UART_ENABLE: usize = 0x4000_2500;
const UART_RXD: usize = 0x4000_2518;
const UART_TXD: usize = 0x4000_251C;
const TIMER_START: usize = 0x4000_8000;
const TIMER_CAPTURE: usize = 0x4000_8040;
const TIMER_BIT_MODE: usize = 0x4000_8508;
const TIMER_PRESCALER: usize = 0x4000_8510;
const TIMER_CAPTURED: usize = 0x4000_8540;

/// How late an emulated line on a busy machine may be.
pub const LATENCY: Duration = Duration::from_millis(3000);

fn get(register: usize) -> u32 {
    // SAFETY: every caller names one of the registers above.
    unsafe { (register as *const u32).read_volatile() }
}

fn set(register: usize, value: u32) {
    // SAFETY: as in `get`.
    unsafe { (register as *mut u32).write_volatile(value) }
}

/// Starts the UART, and a 32-bit timer that counts microseconds.
#[inline(never)]
pub fn start() {
    set(UART_ENABLE, 4);
    set(UART_START_RX, 1);
    set(UART_START_TX, 1);
    set(TIMER_BIT_MODE, 3);
    set(TIMER_PRESCALER, 4);
    set(TIMER_START, 1);
}

/// Starts the timer at its full 16 MHz, for [`ticks_of`].
pub fn start_ticks() {
    set(TIMER_BIT_MODE, 3);
    set(TIMER_PRESCALER, 0);
    set(TIMER_START, 1);
}

/// What `work` gives, and how many ticks of the timer it takes.
#[inline(always)]
pub fn ticks_of<T>(work: impl FnOnce() -> T) -> (T, u32) {
    set(TIMER_CAPTURE, 1);
    let result = work();
    set(TIMER_CAPTURE + 4, 1);
    (result, get(TIMER_CAPTURED + 4).wrapping_sub(get(TIMER_CAPTURED)))
}

#[inline(never)]
pub fn now() -> Instant {
    set(TIMER_CAPTURE, 1);
    Instant::from_micros(get(TIMER_CAPTURED).into())
}

#[inline(never)]
pub fn write(bytes: &[u8]) {
    for &byte in bytes {
        set(UART_TX_READY, 0);
        set(UART_TXD, byte.into());
        while get(UART_TX_READY) == 0 {}
    }
}

/// The next byte, unless `deadline` comes first.
#[inline(never)]
pub fn read(deadline: Instant) -> Option<u8> {
    while get(UART_RX_READY) == 0 {
        if now() >= deadline {
            return None;
        }
    }
    set(UART_RX_READY, 0);
    Some(get(UART_RXD) as u8)
}

/// Long enough for a simulated flow to reach its setpoint.
#[inline(never)]
pub fn let_flow_settle() {
    let settled = now() + Duration::from_millis(1200);
    while now() < settled {}
}

/// Sends a CAN frame as SLCAN, standing in for a CAN controller.
#[inline(never)]
pub fn send_can(id: u16, data: &[u8]) {
    let digit = |value: usize| write(&[b"0123456789ABCDEF"[value & 0xF]]);
    write(b"t");
    [id >> 8, id >> 4, id, data.len() as u16].into_iter().for_each(|value| digit(value.into()));
    for &byte in data {
        digit(usize::from(byte >> 4));
        digit(byte.into());
    }
    write(b"\r");
}

/// The next CAN frame, unless `deadline` comes first.
#[inline(never)]
pub fn receive_can(deadline: Instant, buffer: &mut [u8; 8]) -> Option<(u16, &[u8])> {
    let number = |digits| {
        (0..digits).try_fold(0, |number, _| {
            Some(number << 4 | char::from(read(now() + LATENCY)?).to_digit(16)?)
        })
    };
    while read(deadline)? != b't' {}
    let id = number(3)? as u16;
    let data = buffer.get_mut(..number(1)? as usize)?;
    for byte in data.iter_mut() {
        *byte = number(2)? as u8;
    }
    Some((id, data))
}

/// Polls an exchange on the UART until it is done. This counts as part of a driver.
pub fn run<E: Exchange>(exchange: &mut E) -> Result<(), E::Error> {
    let mut deadline = Instant::ZERO;
    loop {
        // With one byte a poll, the exchange leaves nothing unread.
        let received = read(core::mem::take(&mut deadline));
        match exchange.poll(now(), &mut received.as_slice())? {
            Step::Send(bytes) => write(bytes),
            Step::Wait(until) => deadline = until,
            Step::Done => return Ok(()),
        }
    }
}

/// Ends QEMU with the status 0 or 1.
#[inline(never)]
pub fn exit(passed: bool) -> ! {
    loop {
        debug::exit(if passed { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    }
}

/// Like [`exit`], after printing how much stack was used.
#[inline(never)]
pub fn exit_with_stack(passed: bool) -> ! {
    crate::stack::report();
    exit(passed)
}
