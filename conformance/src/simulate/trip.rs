//! A trip point with hysteresis and a settling time.

use codec_core::{Duration, Instant};

#[derive(Clone, Copy, Debug, Default)]
pub struct Trip {
    /// Since when the reading has been beyond the point.
    passed_at: Option<Instant>,
    is_set: bool,
}

impl Trip {
    /// Says whether it is set, now that the reading is beyond its point by `excess`. It must be
    /// called whenever the reading or the point changes.
    pub fn update(
        &mut self,
        now: Instant,
        excess: f64,
        hysteresis: f64,
        settling: Duration,
    ) -> bool {
        self.passed_at = (excess > 0.0).then(|| self.passed_at.unwrap_or(now));
        let has_settled = self.passed_at.is_some_and(|then| now >= then + settling);
        self.is_set = has_settled || self.is_set && excess > -hysteresis;
        self.is_set
    }
}
