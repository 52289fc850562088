//! Finds frames in a stream.

use codec_core::{Outcome, Scan};

use super::{END, START, after_starts};
use crate::g_series::ErrorKind;

/// Of a longer run of `@`, the first ones are skipped, so that the frame still fits.
pub const MOST_STARTS: usize = 16;
/// Room for that many `@`s and the longest frame of either dialect.
pub const CAPACITY: usize = 128;

/// The verdict on a window, given how to decode it. `starts_of` is the most `@`s that belong to
/// a frame: any before those are noise.
#[inline]
pub fn verdict<T>(
    window: &[u8],
    last: bool,
    decode: impl FnOnce() -> Outcome<T, ErrorKind>,
    starts_of: impl FnOnce(&T) -> usize,
) -> Scan<T, ErrorKind> {
    let starts = window.len().wrapping_sub(after_starts(window).len());
    if starts > MOST_STARTS || !matches!(window, [START | b'0'..=b'9', ..]) {
        return Scan::Skip(1);
    }
    let error = match decode() {
        Outcome::Complete(frame, len) => {
            return match starts.saturating_sub(starts_of(&frame)) {
                0 => Scan::Frame(frame, len),
                surplus => Scan::Skip(surplus),
            };
        }
        Outcome::NeedMore if starts > 0 || !last => return Scan::NeedMore,
        Outcome::Invalid(error) if starts > 0 => error,
        // Without an `@`, only a whole frame is more than noise.
        _ => return Scan::Skip(1),
    };
    // A bad frame ends two characters after its semicolon, or where the next one starts.
    let (mut len, mut end) = (starts, None);
    while end != Some(len) {
        match window.get(len) {
            None if !last => return Scan::NeedMore,
            None | Some(&START) => break,
            Some(&END) if end.is_none() => end = Some(len.wrapping_add(";FF".len())),
            Some(_) => {}
        }
        len = len.wrapping_add(1);
    }
    // A stray `@` in noise has neither an address nor an end.
    if error.kind() == ErrorKind::Address && end.is_none() {
        return Scan::Skip(starts);
    }
    Scan::Invalid(error, len)
}
