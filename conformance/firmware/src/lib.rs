//! What the images share. `run` builds them all, and tells them apart by name:
//!
//! - `vectors_*` runs golden vectors and typed examples under QEMU.
//! - `no_panic_*` feeds opaque input to every entry point of a codec. It only has to link.
//! - `driver_*` sets a setpoint and reads the flow of a simulated instrument. Its size is measured
//!   against `baseline_*`, which uses the same port and no codec. `driver_crate` does so
//!   through `gaswire-driver`, and the others through a codec alone.
//! - `work_*` counts the instructions that hosts and devices spend on each byte.

#![no_std]

pub mod board;
pub mod stack;
pub mod vectors;
pub mod work;

use core::hint::black_box;

use codec_core::{Deframer, Exchange, Framing, Instant};
pub use cortex_m_rt::entry;
pub use cortex_m_semihosting::hprintln;

/// A panic handler that does not link: the image builds only if no panic can be reached.
#[macro_export]
macro_rules! forbid_panics {
    () => {
        #[panic_handler]
        fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
            unsafe extern "C" {
                safe fn a_panic_is_reachable() -> !;
            }
            a_panic_is_reachable()
        }
    };
}

/// A panic handler that prints the message and fails the run.
#[macro_export]
macro_rules! report_panics {
    () => {
        #[panic_handler]
        fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
            $crate::hprintln!("{}", info);
            $crate::board::exit(false)
        }
    };
}

/// Records the size of a driver's state as a symbol that `run` reads.
#[macro_export]
macro_rules! driver_state {
    ($state:ty) => {
        core::arch::global_asm!(".globl driver_state", ".set driver_state, {}", const size_of::<$state>());
    };
}

/// A value of which the optimizer knows nothing but its type.
pub fn opaque<T>(value: T) -> T {
    black_box(value)
}

/// Bytes of any length and content.
pub fn opaque_bytes() -> &'static [u8] {
    black_box(&[][..])
}

/// A buffer of any length.
pub fn opaque_buffer() -> &'static mut [u8] {
    black_box(&mut [][..])
}

/// Makes the optimizer keep all that led to `value`.
pub fn keep<T>(value: T) {
    black_box(value);
}

/// Uses a deframer in any state.
pub fn exercise_deframer<F: Framing, const N: usize>(mut deframer: Deframer<F, N>) {
    keep(opaque(&mut deframer).next(&mut opaque_bytes()));
    keep(opaque(&mut deframer).flush());
}

/// Polls an exchange in any state.
pub fn exercise_exchange(exchange: &mut impl Exchange) {
    keep(opaque(exchange).poll(opaque(Instant::ZERO), &mut opaque_bytes()));
}
