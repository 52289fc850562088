//! A CAN driver's surroundings without the driver.

#![no_std]
#![no_main]

use gaswire_firmware::{board, entry, forbid_panics, opaque, opaque_bytes};

forbid_panics!();

#[entry]
fn main() -> ! {
    board::start();
    board::send_can(opaque(0), opaque_bytes());
    board::let_flow_settle();
    board::exit_with_stack(opaque(board::receive_can(board::now(), &mut [0; 8])).is_some())
}
