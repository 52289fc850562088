//! A blocking call is its async twin, run on a link that never makes it wait.

use core::{
    pin::pin,
    task::{Context, Poll, Waker},
};

/// Marks a link whose futures block the thread and are never pending, and whatever is built on such
/// a link. Only these have the blocking calls.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is async, so it has no blocking calls",
    note = "await the call whose name ends in `_async`"
)]
pub trait Blocking {}

impl<T: Blocking + ?Sized> Blocking for &mut T {}

/// Runs a future that only awaits [`Blocking`] links.
pub fn finish<T>(future: impl Future<Output = T>) -> T {
    let mut future = pin!(future);
    loop {
        if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return output;
        }
    }
}
