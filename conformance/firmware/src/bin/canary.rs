//! Can panic, and so must not link.

#![no_std]
#![no_main]

use gaswire_firmware::{board, entry, forbid_panics, opaque_bytes};

forbid_panics!();

#[entry]
fn main() -> ! {
    board::exit(opaque_bytes()[0] == 0)
}
