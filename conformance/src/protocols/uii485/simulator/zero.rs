//! The filter that follows the sensor's zero (section 6.9.4.3).

use codec_core::{Duration, Instant};
use codec_uii485::{
    attributes::*,
    message::{Calibrations, Exceptions, Fixed},
};

use super::memory::Memory;

const REQUEST_SECONDS: u32 = 30;
/// Updates in a second.
const REQUESTED_PACE: f64 = 100.0;
const AUTO_PACE: f64 = 10.0;
/// The sensor's signal is taken to be scaled as the flow is: no flow is 0.25, and full scale 0.75.
pub const NO_FLOW: f64 = 0.25;
const SPAN: f64 = 0.5;

pub struct Zero {
    current: f64,
    /// When a requested zero begins to update, and when it is complete.
    request: Option<(Instant, Instant)>,
    /// Since when the valve has been off with auto zero enabled.
    resting_since: Option<Instant>,
}

impl Zero {
    pub const NEW: Self = Self { current: NO_FLOW, request: None, resting_since: None };

    /// What is added to the sensor's signal, as a fraction of full scale.
    pub fn offset(&self) -> f64 {
        (NO_FLOW - self.current) / SPAN
    }

    pub fn request(&mut self, now: Instant, memory: &Memory) {
        let begins = now + delay(memory);
        self.request = Some((begins, begins + Duration::from_millis(1000 * REQUEST_SECONDS)));
    }

    /// Forgets what is under way, and keeps the zero.
    pub fn interrupt(&mut self) {
        *self = Self { current: self.current, ..Self::NEW };
    }

    /// The times at which it begins or ends something.
    pub fn changes(&self) -> impl Iterator<Item = Instant> {
        self.request.into_iter().flat_map(<[_; 2]>::from)
    }

    /// Lets a stretch pass in which nothing else changes. `signal` is a fraction of full scale.
    pub fn advance(
        &mut self,
        (from, until): (Instant, Instant),
        is_off: bool,
        signal: f64,
        memory: &mut Memory,
    ) {
        let is_resting = is_off && memory.get(AUTO_ZERO_ENABLE);
        self.resting_since = is_resting.then(|| self.resting_since.unwrap_or(from));
        let (signal, current) = (NO_FLOW + SPAN * signal, self.current);
        let filtered = |begins: Instant, pace: f64, rate: f32| {
            let seconds =
                until.as_micros().saturating_sub(from.max(begins).as_micros()) as f64 / 1e6;
            signal + (current - signal) * (1.0 - f64::from(rate)).powf(seconds * pace)
        };
        let reference = memory.get(SENSOR_REFERENCE_ZERO).to_f64();
        let mut exceptions = memory.get(EXCEPTIONS);
        if let Some((begins, _)) = self.request {
            self.current = filtered(begins, REQUESTED_PACE, memory.get(REQUESTED_ZERO_RATE));
        } else if let Some(begins) =
            self.resting_since.map(|it| it + delay(memory)).filter(|&it| it < until)
        {
            let free = filtered(begins, AUTO_PACE, memory.get(AUTO_ZERO_RATE));
            let limit = memory.get(AUTO_ZERO_LIMIT).to_f64();
            self.current = free.clamp(reference - limit, reference + limit);
            if self.current != free {
                exceptions |= Exceptions::AZ_LIMIT;
            }
        }
        self.current = self.current.clamp(0.0, f64::from(u16::MAX) / 65536.0);
        if (self.current - reference).abs() > memory.get(AUTO_ZERO_WARNING).to_f64() {
            exceptions |= Exceptions::AZ_WARNING;
        }
        memory.set(EXCEPTIONS, exceptions);
        self.publish(until, memory);
    }

    #[expect(clippy::cast_possible_truncation, reason = "it is a fraction")]
    fn publish(&mut self, now: Instant, memory: &mut Memory) {
        if self.request.take_if(|(_, ends)| *ends <= now).is_some() {
            memory.set(SENSOR_REFERENCE_ZERO, Fixed((self.current * 65536.0).round() as u16));
            // The reference has fewer bits, and the two must come out equal.
            self.current = memory.get(SENSOR_REFERENCE_ZERO).to_f64();
            memory.set(CALIBRATE, Calibrations::NONE);
        }
        memory.set(SENSOR_CURRENT_ZERO, Fixed((self.current * 2_f64.powi(32)) as u32));
    }
}

fn delay(memory: &Memory) -> Duration {
    Duration::from_millis(1000 * u32::from(memory.get(AUTO_ZERO_DELAY)))
}
