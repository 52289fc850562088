//! The plot of a capture that may never end.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use anyhow::Result;

use super::complain;
use crate::{print::Plot, record::Record};

/// The status of a program that an interrupt has ended.
const INTERRUPTED: i32 = 130;

/// It is also drawn on an interrupt, while the command waits for input.
#[derive(Clone)]
pub struct LivePlot(Arc<Mutex<Option<Plot>>>);

impl LivePlot {
    pub fn start(path: PathBuf) -> Result<Self> {
        let plot = Self(Arc::new(Mutex::new(Some(Plot::new(path)?))));
        let on_interrupt = plot.clone();
        ctrlc::set_handler(move || {
            _ = on_interrupt.finish().inspect_err(|error| complain(&format!("{error:#}")));
            std::process::exit(INTERRUPTED);
        })?;
        Ok(plot)
    }

    pub fn add(&self, record: &Record) {
        self.lock().iter_mut().for_each(|plot| plot.add(0, record));
    }

    pub fn finish(&self) -> Result<()> {
        // The lock is held until the file is whole.
        let mut plot = self.lock();
        plot.take().map(Plot::finish).transpose()?.flatten().inspect(|remark| complain(remark));
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, Option<Plot>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
