//! The one flow model behind every simulated controller. Flows are fractions of full scale.

use codec_core::Instant;

/// In seconds: after ten of these, a step has settled.
const TIME_CONSTANT: f64 = 0.1;
const SETTLED: f64 = 1e-4;
/// What a wide-open valve passes.
const WIDE_OPEN: f64 = 1.3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Valve {
    #[default]
    Controlling,
    Closed,
    Open,
    /// It stays where it is.
    Held,
}

/// Call [`Flow::advance`] before reading or changing anything.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flow {
    pub setpoint: f64,
    pub valve: Valve,
    /// The gas that has passed, in minutes at full scale.
    pub total: f64,
    rate: f64,
    time: Instant,
}

impl Flow {
    pub fn advance(&mut self, now: Instant) {
        let seconds = now.as_micros().saturating_sub(self.time.as_micros()) as f64 / 1e6;
        self.time = self.time.max(now);
        let target = match self.valve {
            Valve::Controlling if self.setpoint > 0.0 => self.setpoint.min(WIDE_OPEN),
            Valve::Controlling | Valve::Closed => 0.0,
            Valve::Open => WIDE_OPEN,
            Valve::Held => self.rate,
        };
        let gap = self.rate - target;
        let left = gap * (-seconds / TIME_CONSTANT).exp();
        self.total += (target * seconds + (gap - left) * TIME_CONSTANT) / 60.0;
        self.rate = if left.abs() < SETTLED { target } else { target + left };
    }

    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// How hard the valve is driven, from 0 to 1.
    pub fn drive(&self) -> f64 {
        match self.valve {
            Valve::Open => 1.0,
            Valve::Closed => 0.0,
            _ if self.rate == 0.0 => 0.0,
            _ => 0.3 + 0.4 * self.rate,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_settles_within_a_second_and_is_totalled() {
        let mut flow = Flow { setpoint: 0.5, ..Flow::default() };
        flow.advance(Instant::from_millis(100));
        assert!((flow.rate() - 0.316).abs() < 1e-3);
        flow.advance(Instant::from_millis(1000));
        assert_eq!(flow.rate(), 0.5);
        flow.advance(Instant::from_millis(60_100));
        assert!((flow.total - 0.5).abs() < 1e-6);
    }

    #[test]
    fn the_valve_overrides_the_setpoint() {
        let mut flow = Flow { setpoint: 0.5, ..Flow::default() };
        for (second, valve, rate) in
            [(1, Valve::Open, 1.3), (2, Valve::Held, 1.3), (3, Valve::Closed, 0.0)]
        {
            flow.valve = valve;
            flow.advance(Instant::from_millis(second * 1000));
            assert_eq!(flow.rate(), rate);
        }
    }
}
