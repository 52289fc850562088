//! A link as the driver wants it, which an interrupt cuts short.

use std::{cell::RefCell, rc::Rc, sync::atomic::Ordering};

use codec_core::{Duration, Instant};
use gaswire_driver::{Blocking, Error};

use crate::{
    link::{Link, read_into},
    probe::INTERRUPTED,
};

/// How long an interrupt may go unnoticed.
const GLANCE: Duration = Duration::from_millis(100);
/// How many bytes of earlier knocks are kept.
const REMEMBERED: usize = 1024;

/// Its clones share one link.
#[derive(Clone)]
pub struct Wire {
    shared: Rc<RefCell<Shared>>,
    baud: u32,
}

struct Shared {
    link: Box<dyn Link>,
    unread: Vec<u8>,
    /// The latest knocks, whose echo may come late.
    knocks: Vec<u8>,
    is_leaving: bool,
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

impl Wire {
    pub fn new(link: Box<dyn Link>, baud: u32) -> Self {
        let shared = Shared { link, unread: Vec::new(), knocks: Vec::new(), is_leaving: false };
        Self { shared: Rc::new(RefCell::new(shared)), baud }
    }

    /// The time on the link's clock.
    pub fn time(&self) -> std::time::Duration {
        std::time::Duration::from_micros(self.shared.borrow().link.now().as_micros())
    }

    /// Lets what follows pass even after an interrupt, so that a session can tidy up.
    pub fn leave(&self) {
        self.shared.borrow_mut().is_leaving = true;
    }

    /// Sends `request`, and says whether more than its echo and a line's turning around comes back.
    pub fn knock(&self, request: &[u8], patience: std::time::Duration) -> Result<bool, Error> {
        let shared = &mut *self.shared.borrow_mut();
        // The request must leave, and the first characters of a reply arrive.
        let characters = u32::try_from(request.len() + 4).unwrap_or(u32::MAX);
        let wire_time = std::time::Duration::from_secs(11) * characters / self.baud;
        shared.fill(Instant::ZERO)?;
        let mut heard = std::mem::take(&mut shared.unread);
        shared.link.write(request)?;
        let mut deadline = shared.link.now() + Duration::from(patience + wire_time);
        while shared.link.now() < deadline && heard.len() < 4096 {
            shared.fill(deadline)?;
            if !shared.unread.is_empty() {
                // The next request must not run into the end of this reply.
                deadline = deadline.max(shared.link.now() + Duration::from(wire_time));
                heard.append(&mut shared.unread);
            }
        }
        let spoken = |bytes: &[u8]| -> Vec<u8> {
            bytes.iter().copied().filter(|byte| !matches!(byte, 0x00 | 0xFF)).collect()
        };
        shared.knocks.drain(..shared.knocks.len().saturating_sub(REMEMBERED));
        shared.knocks.extend(spoken(request));
        let heard = spoken(&heard);
        Ok(!heard.is_empty() && !shared.knocks.windows(heard.len()).any(|echo| echo == heard))
    }
}

impl Shared {
    fn fill(&mut self, deadline: Instant) -> Result<(), Error> {
        while self.unread.is_empty() {
            if is_interrupted() && !self.is_leaving {
                return Err(Error::Link("interrupted"));
            }
            let now = self.link.now();
            self.unread = self.link.read(deadline.clamp(now, now + GLANCE))?;
            if self.link.now() >= deadline {
                break;
            }
        }
        Ok(())
    }
}

impl gaswire_driver::link::Link for Wire {
    fn now(&self) -> Instant {
        self.shared.borrow().link.now()
    }

    async fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> Result<usize, Error> {
        let shared = &mut *self.shared.borrow_mut();
        shared.fill(deadline)?;
        Ok(read_into(buffer, &mut shared.unread))
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        self.shared.borrow_mut().link.write(bytes)?;
        Ok(bytes.len())
    }

    fn baud(&self) -> Option<u32> {
        Some(self.baud)
    }
}

impl Blocking for Wire {}
