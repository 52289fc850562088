//! How several instruments take turns on one line or bus.

use core::{cell::RefCell, ops::DerefMut};

use crate::{Blocking, Bus, Error, Line, protocol::Protocol};

/// How an instrument reaches its [`Line`] or [`Bus`]. It holds the lock for the whole of a call.
///
/// | Give the instrument | When |
/// |---|---|
/// | The line, or `&mut` of it | It is alone, or instruments are made as they are needed |
/// | `&RefCell` or `Rc<RefCell>` | Several are used by one thread or task, one call at a time |
/// | `Arc<std::sync::Mutex>` | They are used by several threads |
/// | `Arc<tokio::sync::Mutex>` | They are used by several tasks |
///
/// ```no_run
/// # #[cfg(feature = "serial")] {
/// use std::cell::RefCell;
///
/// use gaswire_driver::{FlowController, GSeries, Line, protocol::MksG};
///
/// let line = RefCell::new(Line::open(MksG, "/dev/ttyUSB0")?);
/// let (mut argon, mut oxygen) = (GSeries::new(&line, 1), GSeries::new(&line, 2));
/// argon.set_flow(80.0)?;
/// oxygen.set_flow(20.0)?;
/// # }
/// # Ok::<(), gaswire_driver::Error>(())
/// ```
pub trait Share {
    /// The line or bus.
    type Target;

    /// Waits until no other instrument is using it.
    async fn acquire(&mut self) -> Result<impl DerefMut<Target = Self::Target>, Error>;
}

impl<P: Protocol, L> Share for Line<P, L> {
    type Target = Self;

    async fn acquire(&mut self) -> Result<impl DerefMut<Target = Self>, Error> {
        Ok(self)
    }
}

impl<C, const N: usize> Share for Bus<C, N> {
    type Target = Self;

    async fn acquire(&mut self) -> Result<impl DerefMut<Target = Self>, Error> {
        Ok(self)
    }
}

impl<T> Share for &mut T {
    type Target = T;

    async fn acquire(&mut self) -> Result<impl DerefMut<Target = T>, Error> {
        Ok(&mut **self)
    }
}

const IN_USE: &str = "the line is in use by another call";

impl<T> Share for &RefCell<T> {
    type Target = T;

    async fn acquire(&mut self) -> Result<impl DerefMut<Target = T>, Error> {
        self.try_borrow_mut().map_err(|_| Error::Usage(IN_USE))
    }
}

impl<T: Blocking> Blocking for &RefCell<T> {}

#[cfg(feature = "std")]
mod counted {
    use std::{
        rc::Rc,
        sync::{Arc, Mutex, PoisonError},
    };

    use super::{Blocking, DerefMut, Error, IN_USE, RefCell, Share};

    impl<T> Share for Rc<RefCell<T>> {
        type Target = T;

        async fn acquire(&mut self) -> Result<impl DerefMut<Target = T>, Error> {
            self.try_borrow_mut().map_err(|_| Error::Usage(IN_USE))
        }
    }

    impl<T: Blocking> Blocking for Rc<RefCell<T>> {}

    impl<T: Blocking> Share for Arc<Mutex<T>> {
        type Target = T;

        async fn acquire(&mut self) -> Result<impl DerefMut<Target = T>, Error> {
            // A thread that panics leaves the line as a dropped future does, which is sound.
            Ok(Mutex::lock(self).unwrap_or_else(PoisonError::into_inner))
        }
    }

    impl<T: Blocking> Blocking for Arc<Mutex<T>> {}

    #[cfg(feature = "tokio")]
    impl<T> Share for Arc<tokio::sync::Mutex<T>> {
        type Target = T;

        async fn acquire(&mut self) -> Result<impl DerefMut<Target = T>, Error> {
            Ok(tokio::sync::Mutex::lock(self).await)
        }
    }
}
