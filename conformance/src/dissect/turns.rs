//! Which request a reply belongs to, in either dialect.

use codec_core::Direction;

use crate::record::{Kind, Record};

/// `T` is what the dialect keeps of a request.
pub struct Turns<T> {
    /// The request whose reply is due.
    asked: Option<T>,
    /// Another request, just before it, got no reply.
    overdue: bool,
    /// The last request without its `@`s, and whether its echo may yet come.
    sent: Vec<u8>,
    echo_due: bool,
}

impl<T> Default for Turns<T> {
    fn default() -> Self {
        Self { asked: None, overdue: false, sent: Vec::new(), echo_due: false }
    }
}

impl<T> Turns<T> {
    /// Skips the frame if it is the last request again, and the capture says that it was received.
    /// Call it for every frame, while `from` is still the capture's.
    pub fn skip_echo(&mut self, record: &mut Record) -> bool {
        let received = record.from == Some(Direction::Device);
        let was_due = std::mem::replace(&mut self.echo_due, !received);
        let is_echo = was_due && received && after_starts(record.data()) == self.sent;
        if is_echo {
            record.kind = Kind::Skipped;
            record.note("echo");
        }
        is_echo
    }

    /// `asked` is `None` if no reply is due to this request.
    pub fn ask(&mut self, record: &Record, asked: Option<T>) {
        let request = after_starts(record.data());
        self.overdue = self.asked.is_some() && (self.overdue || request != self.sent);
        self.asked = asked;
        request.clone_into(&mut self.sent);
    }

    /// The request that a reply belongs to, with a note wherever that is not certain.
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

    /// Sees what is not a frame. If it may be the remains of one, the next reply may be another's:
    /// then this forgets the request, and gives `true`.
    pub fn interrupt(&mut self, record: &Record) -> bool {
        let hides_a_frame = record.kind != Kind::Skipped || record.data().contains(&b';');
        self.asked.take_if(|_| hides_a_frame);
        hides_a_frame
    }
}

fn after_starts(frame: &[u8]) -> &[u8] {
    &frame[frame.iter().take_while(|&&byte| byte == b'@').count()..]
}
