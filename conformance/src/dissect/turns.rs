//! Follows a line on which one request is answered at a time, and whose adapter may have echo.

use codec_core::Direction;

use crate::record::{Kind, Record};

/// `T` is what the protocol keeps of a request.
pub struct Turns<T> {
    /// The request whose reply is due.
    pub asked: Option<T>,
    /// Another request, just before it, got no reply.
    overdue: bool,
    /// The last request, by which a retry is known.
    request: Vec<u8>,
    /// What has just been sent, and may come back.
    sent: Option<Vec<u8>>,
    /// However many of this byte a frame starts with, it is the same frame.
    start: Option<u8>,
}

impl<T> Default for Turns<T> {
    fn default() -> Self {
        Self { asked: None, overdue: false, request: Vec::new(), sent: None, start: None }
    }
}

impl<T> Turns<T> {
    pub fn with_repeatable_start(start: u8) -> Self {
        Self { start: Some(start), ..Self::default() }
    }

    /// Skips the record if it repeats what was just sent, and the capture says that it was received.
    /// Otherwise, if it `may_return`, its own echo is looked for next.
    ///
    /// Call it for every frame, while `from` is still the capture's.
    pub fn skip_echo(&mut self, record: &mut Record, may_return: bool) -> bool {
        let (sent, body) = (self.sent.take(), self.body(record));
        if record.from != Some(Direction::Device) {
            self.sent = may_return.then(|| body.into());
            return false;
        }
        let is_echo = sent.is_some_and(|sent| sent == body);
        if is_echo {
            (record.kind, record.error) = (Kind::Skipped, None);
            record.note("echo");
        }
        is_echo
    }

    /// `asked` is `None` if no reply is due to this request.
    pub fn ask(&mut self, record: &Record, asked: Option<T>) {
        let request = self.body(record);
        self.overdue = self.asked.is_some() && (self.overdue || request != self.request);
        self.asked = asked;
        request.clone_into(&mut self.request);
    }

    /// For replies that do not say what they answer: their request, with a note where it is in doubt.
    pub fn answer(&mut self, record: &mut Record) -> Option<T> {
        match self.asked {
            None => record.note("its request is not known"),
            Some(_) if self.overdue => record.note("it may be a late reply to the request before"),
            Some(_) => {}
        }
        self.asked.take()
    }

    /// Whether the last reply may have been an earlier request's.
    pub fn was_overdue(&self) -> bool {
        self.overdue
    }

    /// Sees what is not a frame. If it may be the remains of one, as when it holds the `end` of one,
    /// the next reply may be another's: then this forgets the request, and gives `true`.
    pub fn interrupt(&mut self, record: &Record, end: u8) -> bool {
        let hides_a_frame = record.kind != Kind::Skipped || record.data().contains(&end);
        self.asked.take_if(|_| hides_a_frame);
        hides_a_frame
    }

    /// Neither a reply nor an echo is due any longer.
    pub fn forget(&mut self) {
        (self.asked, self.sent) = (None, None);
    }

    fn body<'r>(&self, record: &'r Record) -> &'r [u8] {
        let frame = record.data();
        &frame[frame.iter().take_while(|&&byte| Some(byte) == self.start).count()..]
    }
}
