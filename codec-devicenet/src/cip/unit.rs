//! Engineering units, and conversions between them.

codec_core::code_set! {
    /// ENGUNIT: the unit of a value. Its name is its symbol.
    pub struct Unit(u16) {
        /// Steps of which the device's full scale has a set number.
        COUNTS = 0x1001, "counts";
        /// Of full scale.
        PERCENT = 0x1007, "%";
        CELSIUS = 0x1200, "°C";
        FAHRENHEIT = 0x1201, "°F";
        KELVIN = 0x1202, "K";
        PSI = 0x1300, "psi";
        TORR = 0x1301, "Torr";
        MILLITORR = 0x1302, "mTorr";
        /// At 0 °C.
        INCH_OF_MERCURY = 0x1304, "inHg";
        /// At 4 °C.
        CENTIMETRE_OF_WATER = 0x1305, "cmH2O";
        /// At 4 °C.
        INCH_OF_WATER = 0x1306, "inH2O";
        BAR = 0x1307, "bar";
        MILLIBAR = 0x1308, "mbar";
        PASCAL = 0x1309, "Pa";
        KILOPASCAL = 0x130A, "kPa";
        ATMOSPHERE = 0x130B, "atm";
        GRAM_FORCE_PER_SQUARE_CENTIMETRE = 0x130C, "gf/cm2";
        SCCM = 0x1400, "sccm";
        SLM = 0x1401, "slm";
        VOLT = 0x2D00, "V";
        MILLIVOLT = 0x2D01, "mV";
    }
}

impl Unit {
    /// Converts `value` from this unit, if the two measure the same thing.
    ///
    /// Pressures use the DMA manual's factors, which have six digits. Counts and percent convert
    /// only by way of a full scale: see [`Quantity::percent_of`](super::Quantity::percent_of).
    pub fn convert(self, value: f64, to: Self) -> Option<f64> {
        if self == to {
            return Some(value);
        }
        let ((base, factor, zero), (to_base, to_factor, to_zero)) = (self.scale()?, to.scale()?);
        (base == to_base).then(|| (value - zero) * to_factor / factor + to_zero)
    }

    /// A base unit, how many of this one make one of it, and what this one reads at its zero.
    const fn scale(self) -> Option<(Self, f64, f64)> {
        let (base, factor) = match self {
            Self::KELVIN => return Some((Self::CELSIUS, 1.0, 273.15)),
            Self::FAHRENHEIT => return Some((Self::CELSIUS, 1.8, 32.0)),
            Self::CELSIUS | Self::TORR | Self::SLM | Self::VOLT => (self, 1.0),
            Self::PSI => (Self::TORR, 0.019_336_8),
            Self::MILLITORR => (Self::TORR, 1000.0),
            Self::INCH_OF_MERCURY => (Self::TORR, 0.039_370_1),
            Self::CENTIMETRE_OF_WATER => (Self::TORR, 1.359_55),
            Self::INCH_OF_WATER => (Self::TORR, 0.535_254),
            Self::BAR => (Self::TORR, 0.001_333_22),
            Self::MILLIBAR => (Self::TORR, 1.333_22),
            Self::PASCAL => (Self::TORR, 133.322),
            Self::KILOPASCAL => (Self::TORR, 0.133_322),
            Self::ATMOSPHERE => (Self::TORR, 0.001_315_79),
            Self::GRAM_FORCE_PER_SQUARE_CENTIMETRE => (Self::TORR, 1.359_510_250_028),
            Self::SCCM => (Self::SLM, 1000.0),
            Self::MILLIVOLT => (Self::VOLT, 1000.0),
            _ => return None,
        };
        Some((base, factor, 0.0))
    }
}
