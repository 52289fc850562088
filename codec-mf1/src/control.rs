//! The control word.

use codec_core::{Care, checked_integer, flag_set};

use crate::{Error, ErrorKind, error::within};

/// What drives the valve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum ValveOverride {
    /// The setpoint.
    Normal = 0,
    /// It is held closed, as after power-up.
    Close = 1,
    /// It is held fully open.
    Purge = 2,
}

impl ValveOverride {
    /// Every mode, in the order of their codes.
    pub const ALL: [Self; 3] = [Self::Normal, Self::Close, Self::Purge];

    /// `normal`, `close` or `purge`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::Close => "close",
            Self::Purge => "purge",
        }
    }
}

/// The structure that a PROFIBUS device sends as its diagnosis when this field changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Report {
    /// None.
    Nothing = 0,
    /// The small diagnostics.
    Small = 1,
    /// The full diagnostics.
    Full = 2,
    /// The selected calibration table.
    Table = 3,
}

impl Report {
    /// Every report, in the order of their codes.
    pub const ALL: [Self; 4] = [Self::Nothing, Self::Small, Self::Full, Self::Table];

    /// `nothing`, `small`, `full` or `table`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Nothing => "nothing",
            Self::Small => "small",
            Self::Full => "full",
            Self::Table => "table",
        }
    }
}

checked_integer! {
    /// One of the gas tables 0 to 14, or [`GasTable::DEFAULT`].
    pub struct GasTable(u8) in 0..=15, else ErrorKind::Range;
}

impl GasTable {
    /// Whichever table the parameter `DefaultTable` names.
    pub const DEFAULT: Self = Self(15);
}

flag_set! {
    /// The single bits of a [`Control`] word, in their places.
    pub struct Switches(u16) {
        /// On rising, zeroes the sensor if the valve is held closed and the flow is below 5 %.
        AUTOZERO = 1 << 2, "autozero";
        /// On rising, blinks an LED.
        WINK = 1 << 6, "wink";
        /// The totalizer counts.
        ENABLE_TOTALIZER = 1 << 7, "enable-totalizer";
        /// On rising, clears the totalizer.
        RESET_TOTALIZER = 1 << 8, "reset-totalizer";
        /// On rising, clears the error flags.
        RESET_STATUS = 1 << 9, "reset-status";
        /// The gas correction factor applies.
        ENABLE_GAS_CORRECTION = 1 << 14, "enable-gas-correction";
    }
}

impl Switches {
    /// Why raising these needs care, if it does.
    pub const fn care(self) -> Option<Care> {
        if self.contains(Self::AUTOZERO) { Some(Care::Zero) } else { None }
    }
}

/// The control word, as it travels. The default is the device's: valve closed, default gas table.
///
/// It can hold what a host should not send; [`Control::check`] refuses that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Control(pub u16);

const VALVE: u16 = 0x0003;
const REPORT: u16 = 0x0038;
const GAS_TABLE: u16 = 0x3C00;
const SWITCHES: u16 = !Switches(u16::MAX).unknown().0;

impl Control {
    /// The masks of the fields, from the lowest bit up.
    pub(crate) const FIELDS: [u16; 9] = [
        VALVE,
        Switches::AUTOZERO.0,
        REPORT,
        Switches::WINK.0,
        Switches::ENABLE_TOTALIZER.0,
        Switches::RESET_TOTALIZER.0,
        Switches::RESET_STATUS.0,
        GAS_TABLE,
        Switches::ENABLE_GAS_CORRECTION.0,
    ];

    /// A word with this override, the default gas table, and nothing else.
    pub const fn new(valve: ValveOverride) -> Self {
        Self(GAS_TABLE).with_valve(valve)
    }

    /// The valve override. `None` for the undefined code 3.
    #[inline]
    pub fn valve(self) -> Option<ValveOverride> {
        ValveOverride::ALL.get(usize::from(self.field(VALVE))).copied()
    }

    /// The diagnosis asked for. `None` for the reserved codes 4 to 7.
    #[inline]
    pub fn report(self) -> Option<Report> {
        Report::ALL.get(usize::from(self.field(REPORT))).copied()
    }

    /// The gas table in use.
    #[inline]
    pub const fn gas_table(self) -> GasTable {
        GasTable(self.field(GAS_TABLE))
    }

    /// The single bits that are set.
    #[inline]
    pub const fn switches(self) -> Switches {
        Switches(self.0 & SWITCHES)
    }

    /// The same word with this override.
    #[must_use]
    pub const fn with_valve(self, valve: ValveOverride) -> Self {
        self.with_field(VALVE, valve as u16)
    }

    /// The same word, asking for this diagnosis.
    #[must_use]
    pub const fn with_report(self, report: Report) -> Self {
        self.with_field(REPORT, report as u16)
    }

    /// The same word with this gas table.
    #[must_use]
    pub const fn with_gas_table(self, table: GasTable) -> Self {
        self.with_field(GAS_TABLE, table.0 as u16)
    }

    /// The same word with these switches on and the others off. Other bits of `switches` do not count.
    #[must_use]
    pub const fn with_switches(self, switches: Switches) -> Self {
        Self(self.0 & !SWITCHES | switches.0 & SWITCHES)
    }

    /// Refuses an undefined valve override or diagnosis.
    #[inline]
    pub fn check(self) -> Result<(), Error> {
        within(self.field(VALVE), 0, 2)?;
        within(self.field(REPORT), 0, 3)
    }

    #[inline]
    pub(crate) const fn field(self, mask: u16) -> u8 {
        ((self.0 & mask) >> mask.trailing_zeros()).to_le_bytes()[0]
    }

    pub(crate) const fn with_field(self, mask: u16, value: u16) -> Self {
        Self(self.0 & !mask | value << mask.trailing_zeros())
    }
}

impl Default for Control {
    fn default() -> Self {
        Self::new(ValveOverride::Close)
    }
}
