//! What the instruments have to say beside their replies.

use std::{
    collections::VecDeque,
    fmt::Display,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

/// Older notes are dropped, so that a log that nobody reads costs no memory.
const MOST_NOTES: usize = 256;

/// One speaker's way into a log that all on a line share.
#[derive(Clone, Debug, Default)]
pub struct Log {
    notes: Arc<Mutex<VecDeque<String>>>,
    prefix: String,
    modelled: &'static [&'static str],
}

impl Log {
    pub(super) fn for_instrument(&self, name: &str, modelled: &'static [&'static str]) -> Self {
        Self { notes: self.notes.clone(), prefix: format!("{name}: "), modelled }
    }

    /// For a second interface of the same instrument, which has other names.
    pub fn modelling(&self, modelled: &'static [&'static str]) -> Self {
        Self { modelled, ..self.clone() }
    }

    /// To be called for every write and service that is accepted, with its name in the catalogue.
    /// Unless the [`Model`](super::models::Model) lists it as modelled, the user is told.
    pub fn wrote(&self, name: &str) {
        if !self.modelled.contains(&name) {
            self.note(format_args!("{name} is only stored: no effect of it is simulated"));
        }
    }

    pub fn note(&self, note: impl Display) {
        let mut notes = self.notes();
        if notes.len() == MOST_NOTES {
            notes.pop_front();
        }
        notes.push_back(format!("{}{note}", self.prefix));
    }

    pub(super) fn take(&self) -> Vec<String> {
        self.notes().drain(..).collect()
    }

    fn notes(&self) -> MutexGuard<'_, VecDeque<String>> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
