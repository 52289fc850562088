#![no_std]
#![no_main]

use codec_core::{Decimal, Duration, Instant, writer::Writer};
use gaswire_firmware::{board, entry, forbid_panics, keep, opaque, opaque_buffer, opaque_bytes};

forbid_panics!();

#[entry]
fn main() -> ! {
    keep(Decimal::parse(opaque_bytes()));
    keep(Decimal::parse_scientific(opaque_bytes()));
    keep(Decimal::from_f64(opaque(0.0), opaque(0)));
    let number = opaque(Decimal::default());
    keep((number.to_scaled(opaque(0)), number.to_f64(), number.cmp(&opaque(number))));
    number.write(&mut Writer::new(opaque_buffer()));
    let (now, span) = opaque((Instant::ZERO, Duration::ZERO));
    keep((now + span.times(opaque(0)), now.since(opaque(now))));
    board::exit(true)
}
