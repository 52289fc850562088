//! A setpoint relay, as the 905 and 910 manuals describe it.

/// How far the reset point is from a setpoint that has just been set, as a fraction of it.
const HYSTERESIS: f64 = 0.1;

/// Pressures are in Torr.
pub struct Relay {
    pub setpoint: f64,
    pub reset_point: f64,
    pub is_above: bool,
    /// `OFF`, or the word for the sensor that it watches.
    pub source: String,
    pub is_set: bool,
}

impl Relay {
    /// No manual that we could read gives the factory's setpoint.
    pub fn new() -> Self {
        let source = "OFF".into();
        Self { setpoint: 1.0, reset_point: 1.1, is_above: false, source, is_set: false }
    }

    /// Sets the setpoint and the direction, either of which moves the reset point.
    pub fn aim(&mut self, setpoint: f64, is_above: bool) {
        let margin = setpoint.abs() * if is_above { -HYSTERESIS } else { HYSTERESIS };
        (self.setpoint, self.reset_point, self.is_above) = (setpoint, setpoint + margin, is_above);
    }

    pub fn follow(&mut self, absolute: f64, differential: f64) {
        let pressure = if self.source == "PZ" { differential } else { absolute };
        let (pulls_in, drops_out) = match self.is_above {
            true => (pressure > self.setpoint, pressure < self.reset_point),
            false => (pressure < self.setpoint, pressure > self.reset_point),
        };
        self.is_set = self.source != "OFF" && (pulls_in || self.is_set && !drops_out);
    }
}
