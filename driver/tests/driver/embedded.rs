//! The links of a microcontroller, on stand-ins for its HAL.

use std::{cell::Cell, collections::VecDeque};

use embedded_can::{ErrorKind as CanError, Id, StandardId};
use embedded_io::ErrorKind;
use gaswire_driver::{
    Instant,
    can::{CanFrame, CanLink, EmbeddedCan},
    finish,
    link::{Clock, Embedded, EmbeddedAsync, Link},
};

/// What is written and flushed can be read back. It fails on `!`.
#[derive(Default)]
struct Loopback {
    written: Vec<u8>,
    arrived: Vec<u8>,
}

impl embedded_io::ErrorType for Loopback {
    type Error = ErrorKind;
}

impl embedded_io::ReadReady for Loopback {
    fn read_ready(&mut self) -> Result<bool, ErrorKind> {
        Ok(!self.arrived.is_empty())
    }
}

impl embedded_io::Read for Loopback {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        let arrived = std::mem::take(&mut self.arrived);
        buffer[..arrived.len()].copy_from_slice(&arrived);
        if arrived == b"!" { Err(ErrorKind::Other) } else { Ok(arrived.len()) }
    }
}

impl embedded_io::Write for Loopback {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        self.written.extend(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        self.arrived.append(&mut self.written);
        Ok(())
    }
}

impl embedded_io_async::Read for Loopback {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        if self.arrived.is_empty() {
            std::future::pending::<()>().await;
        }
        embedded_io::Read::read(self, buffer)
    }
}

impl embedded_io_async::Write for Loopback {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        embedded_io::Write::write(self, bytes)
    }

    async fn flush(&mut self) -> Result<(), ErrorKind> {
        embedded_io::Write::flush(self)
    }
}

struct Timer(Instant);

impl Clock for Timer {
    fn now(&self) -> Instant {
        self.0
    }

    async fn sleep_until(&mut self, deadline: Instant) {
        self.0 = self.0.max(deadline);
    }
}

/// A clock that gains a millisecond each time that it is read.
fn ticking() -> impl Fn() -> Instant {
    let millis = Cell::new(0);
    move || Instant::from_millis(millis.replace(millis.get() + 1))
}

async fn keeps_the_rules(mut link: impl Link) {
    let (mut buffer, deadline) = ([0; 4], Instant::from_millis(50));
    assert_eq!((link.write(b"ab").await.unwrap(), link.baud()), (2, Some(9600)));
    assert_eq!(link.read(&mut buffer, deadline).await.unwrap(), 0);
    assert!((deadline..Instant::from_millis(52)).contains(&link.now()));
    link.flush().await.unwrap();
    assert_eq!((link.read(&mut buffer, deadline).await.unwrap(), &buffer), (2, b"ab\0\0"));
    link.write(b"!").await.and(link.flush().await).unwrap();
    assert_eq!(
        link.read(&mut buffer, deadline).await.unwrap_err().to_string(),
        "the UART failed to receive"
    );
}

#[test]
fn both_uarts_keep_the_rules_of_a_link() {
    finish(keeps_the_rules(Embedded::new(Loopback::default(), 9600, ticking())));
    finish(keeps_the_rules(EmbeddedAsync::new(Loopback::default(), 9600, Timer(Instant::ZERO))));
}

#[derive(Clone, Debug, PartialEq)]
struct Frame(Id, Vec<u8>);

impl embedded_can::Frame for Frame {
    fn new(id: impl Into<Id>, data: &[u8]) -> Option<Self> {
        Some(Self(id.into(), data.into()))
    }

    fn new_remote(_: impl Into<Id>, _: usize) -> Option<Self> {
        None
    }

    fn is_extended(&self) -> bool {
        matches!(self.0, Id::Extended(_))
    }

    fn is_remote_frame(&self) -> bool {
        false
    }

    fn id(&self) -> Id {
        self.0
    }

    fn dlc(&self) -> usize {
        self.1.len()
    }

    fn data(&self) -> &[u8] {
        &self.1
    }
}

/// Gives these outcomes in turn, and then would block.
struct Controller<'a> {
    outcomes: VecDeque<nb::Result<Option<Frame>, CanError>>,
    sent: &'a mut Vec<Frame>,
}

impl embedded_can::nb::Can for Controller<'_> {
    type Frame = Frame;
    type Error = CanError;

    fn transmit(&mut self, frame: &Frame) -> nb::Result<Option<Frame>, CanError> {
        self.outcomes
            .pop_front()
            .ok_or(nb::Error::WouldBlock)?
            .inspect(|_| self.sent.push(frame.clone()))
    }

    fn receive(&mut self) -> nb::Result<Frame, CanError> {
        self.outcomes.pop_front().ok_or(nb::Error::WouldBlock)?.map(Option::unwrap)
    }
}

#[test]
fn a_can_controller_loses_no_frame_and_never_waits_for_ever() {
    let frame = |id| Frame(StandardId::new(id).unwrap().into(), vec![7]);
    let own = CanFrame::new(5, &[7]).unwrap();
    let receiving = [
        Err(CanError::Overrun.into()),
        Ok(Some(frame(0x7FF))),
        Err(nb::Error::WouldBlock),
        Ok(Some(frame(5))),
        Err(CanError::Other.into()),
    ];
    let sending = [Err(nb::Error::WouldBlock), Ok(Some(frame(6))), Ok(None)];
    let (outcomes, mut sent) = (receiving.into_iter().chain(sending).collect(), Vec::new());
    let mut link = EmbeddedCan::new(Controller { outcomes, sent: &mut sent }, ticking());
    finish(async {
        let deadline = Instant::from_millis(50);
        assert_eq!(link.receive(deadline).await.unwrap(), Some(own));
        link.receive(deadline).await.unwrap_err();
        link.send(own).await.unwrap();
        assert_eq!(link.receive(deadline).await.unwrap(), None);
        assert!(link.send(own).await.unwrap_err().to_string().contains("no node acknowledges"));
    });
    assert_eq!(sent, [frame(5), frame(6)]);
}
