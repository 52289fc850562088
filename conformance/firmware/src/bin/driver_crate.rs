#![no_std]
#![no_main]

use core::convert::Infallible;

use gaswire_driver::{
    Error, FlowController, GSeries, Instant, Line, link::Embedded, protocol::MksG,
};
use gaswire_firmware::{board, driver_state, entry, opaque};

driver_state!(GSeries<Line<MksG, Embedded<Uart, fn() -> Instant>>>);

// The compiler gives every future a panic for being polled after its end.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    board::exit(false)
}

/// The board's UART as a HAL would have it, with the byte that has arrived.
struct Uart(Option<u8>);

impl embedded_io::ErrorType for Uart {
    type Error = Infallible;
}

impl embedded_io::ReadReady for Uart {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        self.0 = self.0.or_else(|| board::read(Instant::ZERO));
        Ok(self.0.is_some())
    }
}

impl embedded_io::Read for Uart {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        let Some(first) = buffer.first_mut() else { return Ok(0) };
        *first = self.0.take().or_else(|| board::read(Instant::NEVER)).unwrap_or_default();
        Ok(1)
    }
}

impl embedded_io::Write for Uart {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        board::write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

fn flow_at(percent: f64) -> Result<f64, Error> {
    let line = Line::new(MksG, Embedded::new(Uart(None), 9600, board::now));
    let mut mfc =
        GSeries::new(line.with_config(|config| config.timeout = board::LATENCY), opaque(1));
    mfc.set_flow(percent)?;
    board::let_flow_settle();
    mfc.flow()
}

#[entry]
fn main() -> ! {
    board::start();
    board::exit_with_stack(flow_at(opaque(42.5)).is_ok_and(|flow| flow == 42.5))
}
