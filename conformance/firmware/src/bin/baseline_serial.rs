//! A serial driver's surroundings without the driver.

#![no_std]
#![no_main]

use gaswire_firmware::{board, entry, forbid_panics, opaque_bytes};

forbid_panics!();

#[entry]
fn main() -> ! {
    board::start();
    board::write(opaque_bytes());
    board::let_flow_settle();
    board::exit_with_stack(board::read(board::now()).is_some())
}
