//! The driver against scripts of what must be sent and what comes back, on a virtual clock.

#[cfg(feature = "tokio")]
mod on_tokio;
