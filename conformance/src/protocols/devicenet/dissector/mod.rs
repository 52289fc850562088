//! Follows a whole bus: its connections, their fragments, and what each node is.

mod bus;
pub mod describe;
mod explicit;
mod node;

pub use bus::Bus;
use codec_devicenet::{Error, ErrorKind, exchange::Progress, frame::Fragment};
#[cfg(feature = "cli")]
pub use node::Node;

use super::LONGEST_MESSAGE;
use crate::record::Record;

const DROPPED: &str = "an unfinished fragmented message is dropped";

/// The fragments of one direction of one connection. Most never have any, so it starts as `None`.
type Fragments = Option<Box<codec_devicenet::exchange::Reassembler<LONGEST_MESSAGE>>>;

/// Drops what is held, and says so if that was the beginning of a message.
fn abandon(fragments: &mut Fragments, record: &mut Record) {
    if let Some(held) = fragments {
        if held.is_partial() {
            record.warn(DROPPED);
        }
        held.clear();
    }
}

/// Says what became of a fragment, and returns whether it completed a message.
///
/// A fragment that is out of place is well formed, and may be the capture's fault: it is no
/// invalid frame.
fn report(fragment: &Fragment<'_>, result: Result<Progress, Error>, record: &mut Record) -> bool {
    describe::fragment_keys(fragment, record);
    match result {
        Ok(Progress::Complete) => return true,
        Ok(Progress::Partial) => {}
        Ok(Progress::Repeat) => record.note("a repeat, which is left out"),
        Err(error) if error.kind() == ErrorKind::NoFirst => record.warn(error.to_string()),
        Err(error) => record.warn(format!("{error}; the message is dropped")),
    }
    false
}
