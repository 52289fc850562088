//! The ALTA's own codes and flags.

use codec_core::{code_set, flag_set};

use crate::profile::{
    Limits,
    format::{codes, flags},
};

code_set! {
    /// What moves the valve while the device is executing.
    pub struct Override(u8) {
        /// The controller, towards the setpoint.
        NORMAL = 0, "normal";
        CLOSED = 1, "closed";
        OPEN = 2, "open";
        /// It stays at the drive that was last set.
        HOLD = 3, "hold";
        /// As the [`SafeState`] says.
        SAFE_STATE = 4, "safe-state";
    }
}

impl Override {
    pub(in crate::profile) const LIMITS: Limits = Limits::Integers(0, 4);
}

code_set! {
    /// Where the valve goes when communication is lost or the device aborts.
    pub struct SafeState(u8) {
        CLOSED = 0, "closed";
        OPEN = 1, "open";
        HOLD = 2, "hold";
    }
}

flag_set! {
    /// Whether the controller fails to hold its setpoint.
    pub struct ControllerStatus(u8) {
        ALARM = 1, "alarm";
        WARNING = 1 << 1, "warning";
    }
}

flag_set! {
    /// The alarms or warnings of a mass flow controller.
    pub struct FlowExceptions(u8) {
        /// Only as a warning. The manual calls it the "reading valid" exception.
        READING_INVALID = 1, "reading-invalid";
        FLOW_LOW = 1 << 1, "flow-low";
        FLOW_HIGH = 1 << 2, "flow-high";
        /// The flow is unstable, or has not reached the setpoint in time.
        FLOW_CONTROL = 1 << 3, "flow-control";
        VALVE_LOW = 1 << 4, "valve-low";
        VALVE_HIGH = 1 << 5, "valve-high";
    }
}

flag_set! {
    /// The alarms or warnings that MKS has added.
    pub struct MakerExceptions(u8) {
        SPEEDUP_INVALID = 1, "speedup-invalid";
        BRIDGE_CONTROLLER = 1 << 1, "bridge-controller";
        VALVE_CIRCUIT = 1 << 2, "valve-circuit";
        NO_GAS_TABLE = 1 << 3, "no-gas-table";
        POWER_GROUND = 1 << 4, "power-ground";
        /// The A/D or D/A converter, or its reference.
        CONVERTER = 1 << 5, "converter";
        TEMPERATURE = 1 << 6, "temperature";
        BUS_CONTROLLER = 1 << 7, "bus-controller";
    }
}

codes!(Override(u8), SafeState(u8));
flags!(ControllerStatus(u8), FlowExceptions(u8), MakerExceptions(u8));
