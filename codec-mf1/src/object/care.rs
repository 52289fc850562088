//! Which parameters need care. This is no column of the rows, so that firmware links none of it.

use codec_core::Care;

use super::*;

const ZERO: &[&Parameter] = &[
    small_recv::AUTOZERO.parameter(),
    small_recv::DO_AUTOZERO.parameter(),
    small_recv::DO_RESET_AUTOZERO.parameter(),
    small_setup::ZERO_OFFSET.parameter(),
    meter::ZERO_OFFSET.parameter(),
    meter::EN_AUTO_ZERO.parameter(),
    meter::AUTO_ZERO.parameter(),
    meter::USER_ZERO.parameter(),
    meter::DO_AUTOZERO.parameter(),
    meter::DO_RESET_AUTOZERO.parameter(),
];

/// What no password protects. `ZeroGain` is a span, whatever its name.
const CALIBRATION: &[&Parameter] = &[
    small_setup::ZERO_GAIN.parameter(),
    small_setup::GAS_CORRECTION.parameter(),
    small_setup::TIME_TO_CAL.parameter(),
    small_setup::CAL_DATE.parameter(),
    identity::CAL_DATE.parameter(),
    meter::GCF.parameter(),
    meter::ZERO_GAIN.parameter(),
    meter::USER_SPAN.parameter(),
    meter::DO_SET_DEFAULT.parameter(),
    sensor::FLOW_VALUE.parameter(),
    cal_table::DO_STORE_SENSOR_VALUE.parameter(),
    gas_conv::CAL_TABLE_INSTANCE.parameter(),
    gas_conv::CONTROLLER_SETUP_INSTANCE.parameter(),
    gas_conv::ACCEL_SETUP_INSTANCE.parameter(),
    gas_conv::GAS_CORRECTION_FACTOR.parameter(),
    system::TIME_TO_CAL.parameter(),
];

const UNLOCK: &[&Parameter] = &[
    password::SET_PASSWORD_DEVICE.parameter(),
    password::UNLOCK_DEVICE.parameter(),
    password::UNLOCK_FACTORY.parameter(),
];

const RESETS: &[&Parameter] =
    &[small_recv::DO_RESET_TOTALIZER.parameter(), meter::DO_RESET_TOTALIZER.parameter()];

impl Parameter {
    /// Why writing or running it needs care, if it does.
    pub fn care(&self) -> Option<Care> {
        let lists = [(ZERO, Care::Zero), (CALIBRATION, Care::Calibration), (UNLOCK, Care::Unlock)];
        let listed = lists.into_iter().find(|(list, _)| list.contains(&self));
        listed.map(|(_, care)| care).or(self.lock.map(|lock| match lock {
            Lock::Device => Care::Calibration,
            Lock::Factory => Care::Factory,
        }))
    }

    /// Why reading it needs care, if it does.
    ///
    /// The manual says that the functions which zero the sensor and reset the total run "if read or
    /// write". It does not say which is meant where a parameter has the same name, or whether the
    /// case of a name counts, so such a parameter needs care too.
    pub fn care_to_read(&self) -> Option<Care> {
        let runs = |list: &[&Self]| {
            list.iter().any(|function| {
                (function.level, function.object) == (Level::Function, self.object)
                    && function.name.eq_ignore_ascii_case(self.name)
            })
        };
        runs(ZERO).then_some(Care::Zero).or(runs(RESETS).then_some(Care::Reset))
    }
}
