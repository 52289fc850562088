//! Measures how much stack an image has used.

use cortex_m_semihosting::syscall;

unsafe extern "C" {
    /// The end of the static data, and the top of the stack. The linker script defines both.
    static __sheap: u32;
    static _stack_start: u32;
}

/// What cortex-m-rt's feature `paint-stack` fills the stack with at reset.
const PAINT: u32 = 0xCCCC_CCCC;

/// Prints the most bytes of stack that have been in use, as four hex digits. Formatting is done by
/// hand, since a driver's image must link none.
#[inline(never)]
pub fn report() {
    let (mut lowest, top) = (&raw const __sheap, &raw const _stack_start);
    // SAFETY: all between the two symbols is RAM.
    while lowest < top && unsafe { lowest.read_volatile() } == PAINT {
        lowest = lowest.wrapping_add(1);
    }
    let used = top.addr() - lowest.addr();
    for shift in [12, 8, 4, 0] {
        let nibble = (used >> shift & 0xF) as u8;
        let digit = nibble + if nibble < 10 { b'0' } else { b'A' - 10 };
        // SAFETY: the call only prints a character.
        unsafe { syscall!(WRITEC, digit) };
    }
}
