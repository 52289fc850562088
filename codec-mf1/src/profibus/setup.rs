//! What a master loads into the device: its setup and calibration tables.

use codec_core::{Care, flag_set};

use super::Text;
use crate::{
    Error, ErrorKind, Fixed,
    error::within,
    layout::{Layout, newtypes, structure},
};

flag_set! {
    /// The flag word of a setup. A [`SmallSetup`] has only the first three.
    pub struct SetupFlags(u16) {
        /// Start from the stored values, not from these.
        FROM_ROM = 1 << 0, "from-rom";
        /// Report in the base unit, sccm.
        BASE_UNIT = 1 << 1, "base-unit";
        /// Obey PROFIBUS, not the analog input.
        DIGITAL = 1 << 2, "digital";
        SET_USER_SPAN = 1 << 3, "set-user-span";
        SET_USER_ZERO = 1 << 4, "set-user-zero";
        SET_HIGH_TRIP_POINT = 1 << 5, "set-high-trip-point";
        SET_LOW_TRIP_POINT = 1 << 6, "set-low-trip-point";
        SET_GAS_CORRECTION = 1 << 7, "set-gas-correction";
        SET_DEFAULT_TABLE = 1 << 8, "set-default-table";
        SET_HIGH2_TRIP_POINT = 1 << 9, "set-high2-trip-point";
        SET_LOW2_TRIP_POINT = 1 << 10, "set-low2-trip-point";
        SET_FILTER_SETTLING = 1 << 11, "set-filter-settling";
        SET_SOFT_START_RATE = 1 << 12, "set-soft-start-rate";
        SET_TIME_TO_CAL = 1 << 13, "set-time-to-cal";
        SET_CAL_DATE = 1 << 14, "set-cal-date";
        SET_USER_TAG = 1 << 15, "set-user-tag";
    }
}

newtypes!(SetupFlags(u16));

impl SetupFlags {
    /// Why applying the fields that these flags name needs care, if it does.
    pub fn care(self) -> Option<Care> {
        let calibration = Self::SET_USER_SPAN
            | Self::SET_GAS_CORRECTION
            | Self::SET_TIME_TO_CAL
            | Self::SET_CAL_DATE;
        let zero = self.contains(Self::SET_USER_ZERO).then_some(Care::Zero);
        (self.without(calibration) != self).then_some(Care::Calibration).or(zero)
    }
}

structure! {
    /// The parameter data that selects the small function set.
    pub struct SmallSetup {
        /// The mode and, in a [`FullSetup`], which fields apply.
        pub flags: SetupFlags,
        /// 5 to 200 %.
        pub user_span: Fixed,
        /// -5 to 5 % of full scale.
        pub user_zero: Fixed,
        /// -10 to 120 % of full scale.
        pub high_trip_point: Fixed,
        /// -10 to 120 % of full scale.
        pub low_trip_point: Fixed,
    }
}

structure! {
    /// The parameter data that selects the full function set. A field applies if its flag is set.
    pub struct FullSetup {
        /// The flags and the first four values.
        pub small: SmallSetup,
        /// 0.05 to 2.
        pub gas_correction: Fixed,
        /// 0 to 14, or 15 for no table.
        pub default_table: u8,
        /// -10 to 120 % of full scale.
        pub high2_trip_point: Fixed,
        /// -10 to 120 % of full scale.
        pub low2_trip_point: Fixed,
        /// 0 to 1000 s.
        pub filter_settling: Fixed,
        /// 0 to 3600 s.
        pub soft_start_rate: Fixed,
        /// Hours until calibration is recommended.
        pub time_to_cal: u16,
        /// `MMDDYY`.
        pub cal_date: Text<6>,
        /// Any text.
        pub user_tag: Text<32>,
    }
}

structure! {
    /// The points that turn sensor values into flow, for one gas.
    pub struct CalibrationTable {
        /// 0 to 14.
        pub index: u8,
        /// Any code for the gas, or [`CalibrationTable::RESTORE`].
        pub gas_code: u8,
        /// 2 to 15. With 0 the table is only disabled, and with 1 only enabled.
        pub points: u8,
        /// Any text.
        pub gas_name: Text<16>,
        /// In the flow unit, strictly rising.
        pub sensor_values: [Fixed; 15],
        /// In the flow unit, strictly rising.
        pub flow_values: [Fixed; 15],
    }
}

/// The flag that makes a field apply, its offset, its value and its limits.
type Limit = (SetupFlags, usize, i32, (i32, i32));

const TRIP_POINT: (i32, i32) = (-100_000, 1_200_000);

fn check(applied: SetupFlags, limits: &[Limit]) -> Result<(), Error> {
    let mut limits = limits.iter().filter(|limit| applied.contains(limit.0));
    limits.try_for_each(|&(_, offset, value, (least, most))| {
        within(value, least.into(), most.into()).map_err(|error| error.at(offset))
    })
}

impl SmallSetup {
    pub(super) fn check(&self) -> Result<(), Error> {
        // The values of a setup that defers to the stored ones are only filling.
        let stored = self.flags.contains(SetupFlags::FROM_ROM);
        self.check_applied(SetupFlags(if stored { 0 } else { u16::MAX }))
    }

    fn check_applied(&self, applied: SetupFlags) -> Result<(), Error> {
        let limits = [
            (SetupFlags::SET_USER_SPAN, 3, self.user_span.0, (50_000, 2_000_000)),
            (SetupFlags::SET_USER_ZERO, 7, self.user_zero.0, (-50_000, 50_000)),
            (SetupFlags::SET_HIGH_TRIP_POINT, 11, self.high_trip_point.0, TRIP_POINT),
            (SetupFlags::SET_LOW_TRIP_POINT, 15, self.low_trip_point.0, TRIP_POINT),
        ];
        check(applied, &limits)
    }
}

impl FullSetup {
    pub(super) fn check(&self) -> Result<(), Error> {
        self.small.check_applied(self.small.flags)?;
        let limits = [
            (SetupFlags::SET_GAS_CORRECTION, 19, self.gas_correction.0, (500, 20_000)),
            (SetupFlags::SET_DEFAULT_TABLE, 23, self.default_table.into(), (0, 15)),
            (SetupFlags::SET_HIGH2_TRIP_POINT, 24, self.high2_trip_point.0, TRIP_POINT),
            (SetupFlags::SET_LOW2_TRIP_POINT, 28, self.low2_trip_point.0, TRIP_POINT),
            (SetupFlags::SET_FILTER_SETTLING, 32, self.filter_settling.0, (0, 10_000_000)),
            (SetupFlags::SET_SOFT_START_RATE, 36, self.soft_start_rate.0, (0, 36_000_000)),
        ];
        check(self.small.flags, &limits)
    }
}

impl CalibrationTable {
    /// The gas code that brings the factory's table back.
    pub const RESTORE: u8 = 255;

    /// The sensor and flow value of each point that counts.
    pub fn used_points(&self) -> impl Iterator<Item = (Fixed, Fixed)> + use<> {
        let loads = self.points > 1 && self.gas_code != Self::RESTORE;
        let count = if loads { self.points.into() } else { 0 };
        self.sensor_values.into_iter().zip(self.flow_values).take(count)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        within(self.index, 0, 14).map_err(|error| error.at(1))?;
        within(self.points, 0, 15).map_err(|error| error.at(3))?;
        let count = self.used_points().count();
        for (offset, values) in [(20, &self.sensor_values), (80, &self.flow_values)] {
            if !values.iter().take(count).is_sorted_by(|before, after| before < after) {
                return Err(Error::new(ErrorKind::NotMonotonic).at(offset));
            }
        }
        Ok(())
    }
}
