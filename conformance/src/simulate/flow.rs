//! The one flow model behind every simulated controller. Flows are fractions of full scale.

use codec_core::{Duration, Instant};

use super::World;

/// In seconds: after ten of these, a step has settled.
const TIME_CONSTANT: f64 = 0.1;
const SETTLED: f64 = 1e-4;
/// What a wide-open valve passes.
const WIDE_OPEN: f64 = 1.3;
/// The drive at which the valve begins to open, and how much more passes full scale.
const CRACKING_DRIVE: f64 = 0.3;
const DRIVE_SPAN: f64 = 0.4;
const RAMP_STEP: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Valve {
    #[default]
    Controlling,
    Closed,
    Open,
    /// It is held at this drive, from 0 to 1.
    Driven(f64),
}

/// The controller steers what is indicated to the setpoint, so a wrong zero or span is a wrong flow.
///
/// Call [`Flow::advance`] before reading or changing anything.
#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub setpoint: f64,
    pub valve: Valve,
    pub world: World,
    /// The instrument adds this to its sensor's signal, and multiplies the sum by `gain`.
    pub offset: f64,
    pub gain: f64,
    /// The gas that it has indicated, in minutes at full scale.
    pub total: f64,
    rate: f64,
    /// What the setpoint moves towards, and when it gets there.
    ramp: Option<(f64, Instant)>,
    time: Instant,
}

impl Default for Flow {
    fn default() -> Self {
        Self {
            setpoint: 0.0,
            valve: Valve::default(),
            world: World::default(),
            offset: 0.0,
            gain: 1.0,
            total: 0.0,
            rate: 0.0,
            ramp: None,
            time: Instant::ZERO,
        }
    }
}

impl Flow {
    pub fn advance(&mut self, now: Instant) {
        while let Some((goal, end)) = self.ramp.filter(|_| self.time < now) {
            let until = now.min(end).min(self.time + RAMP_STEP);
            let [step, left] = [until, end].map(|it| f64::from(it.since(self.time).as_micros()));
            self.setpoint = if until == end {
                goal
            } else {
                self.setpoint + (goal - self.setpoint) * step / left
            };
            self.ramp.take_if(|_| until == end);
            self.follow(until);
        }
        self.follow(now);
    }

    /// Moves the setpoint to `goal` in a straight line, unless it is on its way there already.
    pub fn ramp_to(&mut self, goal: f64, time: Duration) {
        if time == Duration::ZERO {
            (self.setpoint, self.ramp) = (goal, None);
        } else if goal != self.goal() {
            self.ramp = Some((goal, self.time + time));
        }
    }

    /// The setpoint at the end of any ramp.
    pub fn goal(&self) -> f64 {
        self.ramp.map_or(self.setpoint, |ramp| ramp.0)
    }

    pub fn is_settled(&self) -> bool {
        self.rate == self.demand().min(self.most())
    }

    /// Whether the supply keeps the controller from its setpoint.
    pub fn lacks_gas(&self) -> bool {
        self.valve == Valve::Controlling
            && self.world.supply.is_some_and(|most| self.demand() > most)
    }

    fn follow(&mut self, now: Instant) {
        let seconds = now.as_micros().saturating_sub(self.time.as_micros()) as f64 / 1e6;
        self.time = self.time.max(now);
        let target = self.demand().min(self.most());
        let gap = self.rate - target;
        let left = gap * (-seconds / TIME_CONSTANT).exp();
        if seconds > 0.0 {
            let mean = target + (gap - left) * TIME_CONSTANT / seconds;
            self.total += self.indication_of(mean).max(0.0) * seconds / 60.0;
        }
        self.rate = if left.abs() < SETTLED { target } else { target + left };
    }

    /// What truly flows.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// What the sensor gives, before the instrument corrects it.
    pub fn signal(&self) -> f64 {
        self.rate + self.world.zero
    }

    /// What the instrument reports.
    pub fn indicated(&self) -> f64 {
        self.indication_of(self.rate)
    }

    /// How hard the valve is driven, from 0 to 1.
    pub fn drive(&self) -> f64 {
        match self.valve {
            Valve::Open => 1.0,
            Valve::Closed => 0.0,
            Valve::Driven(drive) => drive,
            _ if self.demand() > self.most() => 1.0,
            _ if self.rate == 0.0 => 0.0,
            _ => CRACKING_DRIVE + DRIVE_SPAN * self.rate,
        }
    }

    fn indication_of(&self, rate: f64) -> f64 {
        self.world.reported_flow.unwrap_or((rate + (self.world.zero + self.offset)) * self.gain)
    }

    /// What the valve would pass if there were gas enough.
    fn demand(&self) -> f64 {
        match self.valve {
            Valve::Controlling if self.setpoint > 0.0 => {
                (self.setpoint / self.gain - (self.world.zero + self.offset)).max(0.0)
            }
            Valve::Controlling | Valve::Closed => 0.0,
            Valve::Open => WIDE_OPEN,
            Valve::Driven(drive) => ((drive - CRACKING_DRIVE) / DRIVE_SPAN).max(0.0),
        }
    }

    fn most(&self) -> f64 {
        self.world.supply.map_or(WIDE_OPEN, |supply| supply.min(WIDE_OPEN))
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
            [(1, Valve::Open, 1.3), (2, Valve::Driven(0.7), 1.0), (3, Valve::Closed, 0.0)]
        {
            flow.valve = valve;
            flow.advance(Instant::from_millis(second * 1000));
            assert!((flow.rate() - rate).abs() < 1e-9);
        }
    }
}
