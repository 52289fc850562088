//! What the ALTA and the DMA both have: the standard objects of DeviceNet and of SEMI devices.
//!
//! A connection's items are those of the explicit connection. For the poll's, add `.of(2)`.

pub(super) mod inhibit;
pub(super) mod network;
mod values;

pub use values::*;

pub use super::structures::{ExceptionBytes, Exceptions, Ownership, Revision};
use super::{
    Analog, Item, Profile,
    entry::{attribute, catalogue, service},
};
use crate::{
    Choice,
    cip::{DataType, EPath, ShortString, Unit},
    message::{ConnectionState, TimeoutAction},
};

/// The standard attributes by which a device of any make can be understood.
pub static PROFILE: Profile = Profile {
    name: "common",
    identities: &[],
    tables: &[OTHER_MAKES, ROWS, ALLOCATING, network::NETWORK, inhibit::INHIBIT],
    poll: (None, None),
};

const IDENTITY: Class = Class::IDENTITY;
const DEVICENET: Class = Class::DEVICENET;
const SUPERVISOR: Class = Class::SUPERVISOR;
const SENSOR: Class = Class::SENSOR;

pub(super) const fn connection(id: u8) -> super::Entry {
    attribute(Class::CONNECTION, id).up_to(2)
}

catalogue! { pub ROWS {
    VENDOR: u16, Read = attribute(IDENTITY, 1), "vendor", "the maker's number; MKS is 36";
    DEVICE_TYPE: u16, Read = attribute(IDENTITY, 2), "device-type", "the number of the device profile";
    PRODUCT_CODE: u16, Read = attribute(IDENTITY, 3), "product-code", "the maker's number for the product";
    REVISION: Revision, Read = attribute(IDENTITY, 4), "revision", "the revision of the firmware";
    IDENTITY_STATUS: IdentityStatus, Read = attribute(IDENTITY, 5), "identity-status", "whether it is owned or faulty";
    SERIAL_NUMBER: u32, Read = attribute(IDENTITY, 6), "serial-number", "unique among the maker's devices";
    PRODUCT_NAME: ShortString<'static>, Read = attribute(IDENTITY, 7), "product-name", "the product's name";
    RESET: u8, Write = service(IDENTITY, 0x05).within(0, 0).optional(), "reset", "start again as after a power cycle";

    MAC: u8, Write = attribute(DEVICENET, 1).within(0, 63), "mac", "the address; settable with the switches at PGM";
    DATA_RATE: DataRate, Write = attribute(DEVICENET, 2).within(0, 2), "data-rate", "the bus speed; settable with the switch at PGM";
    BUS_OFF_INTERRUPT: bool, Read = attribute(DEVICENET, 3), "bus-off-interrupt", "whether it tries to come back after a bus-off";
    ALLOCATION: Ownership, Read = attribute(DEVICENET, 5), "allocation", "the allocated connections and their master";

    CONNECTION_STATE: ConnectionState, Read = connection(1), "connection-state", "how far the connection is set up";
    CONNECTION_TYPE: ConnectionType, Read = connection(2), "connection-type", "explicit or I/O";
    TRANSPORT_CLASS: u8, Read = connection(3), "transport-class", "0x83 is a server of class 3";
    PRODUCED_ID: u16, Read = connection(4), "produced-id", "the CAN identifier on which the device sends";
    CONSUMED_ID: u16, Read = connection(5), "consumed-id", "the CAN identifier on which the device listens";
    MESSAGE_GROUPS: u8, Read = connection(6), "message-groups", "the initial communication characteristics";
    PRODUCED_SIZE: u16, Read = connection(7).counted_in("bytes"), "produced-size", "the most that the device sends";
    CONSUMED_SIZE: u16, Read = connection(8).counted_in("bytes"), "consumed-size", "the most that the device takes";
    EXPECTED_PACKET_RATE: u16, Write = connection(9).counted_in("ms"), "expected-packet-rate", "a quarter of the watchdog's time; 0 turns it off";
    TIMEOUT_ACTION: TimeoutAction, Write = connection(12).within(0, 3), "timeout-action", "what happens when the watchdog runs out";
    PRODUCED_PATH_LENGTH: u16, Read = connection(13).counted_in("bytes"), "produced-path-length", "the length of the produced path";
    PRODUCED_PATH: EPath, Write = connection(14), "produced-path", "the assembly of the poll response; settable while configuring";
    CONSUMED_PATH_LENGTH: u16, Read = connection(15).counted_in("bytes"), "consumed-path-length", "the length of the consumed path";
    CONSUMED_PATH: EPath, Write = connection(16), "consumed-path", "the assembly of the poll command; settable while configuring";
    RESET_CONNECTION: u8, Write = service(Class::CONNECTION, 0x05).up_to(2).within(0, 0).optional(), "reset-connection", "restart the watchdog, and leave the timed-out state";

    DEVICE_KIND: ShortString<'static>, Read = attribute(SUPERVISOR, 3), "device-kind", "MFC, MFM or VG";
    SEMI_STANDARD: ShortString<'static>, Read = attribute(SUPERVISOR, 4), "semi-standard", "the SEMI device model that it follows";
    MANUFACTURER: ShortString<'static>, Read = attribute(SUPERVISOR, 5), "manufacturer", "the maker's name";
    MODEL: ShortString<'static>, Read = attribute(SUPERVISOR, 6), "model", "the model number";
    SOFTWARE_REVISION: ShortString<'static>, Read = attribute(SUPERVISOR, 7), "software-revision", "the revision of the firmware, as text";
    HARDWARE_REVISION: ShortString<'static>, Read = attribute(SUPERVISOR, 8), "hardware-revision", "the revision of the hardware";
    SERIAL_TEXT: ShortString<'static>, Read = attribute(SUPERVISOR, 9), "serial-text", "the serial number, as text";
    DEVICE_STATE: DeviceState, Read = attribute(SUPERVISOR, 11), "device-state", "idle, executing, aborted or faulty";
    EXCEPTIONS: ExceptionStatus, Read = attribute(SUPERVISOR, 12), "exceptions", "which kinds of alarm and warning are active";
    ALARM_ENABLE: bool, Write = attribute(SUPERVISOR, 15), "alarm-enable", "whether alarms are reported";
    WARNING_ENABLE: bool, Write = attribute(SUPERVISOR, 16), "warning-enable", "whether warnings are reported";

    READING_VALID: bool, Read = attribute(SENSOR, 5), "reading-valid", "whether the flow or pressure can be believed";
    TRIP_STATUS: TripStatus, Read = attribute(SENSOR, 7), "trip-status", "which trip points the reading has passed";
    TRIP_ALARM_ENABLE: bool, Write = attribute(SENSOR, 8), "trip-alarm-enable", "whether the alarm trip points act";
    TRIP_WARNING_ENABLE: bool, Write = attribute(SENSOR, 9), "trip-warning-enable", "whether the warning trip points act";
    FULL_SCALE: Analog, Read = attribute(SENSOR, 10), "full-scale", "what 100 % reads, in the sensor's type and unit";
    SENSOR_SUBCLASS: u16, Read = attribute(SENSOR, 99), "sensor-subclass", "1 is flow diagnostics, 3 a capacitance manometer";
}}

catalogue! { OTHER_MAKES {
    u8, Write = attribute(IDENTITY, 10).counted_in("s"), "heartbeat-interval", "the time between heartbeats";
    u8, Write = service(IDENTITY, 0x05).optional(), "reset", "start again; type 1 also restores the factory settings";
    DataType, Write = attribute(SENSOR, 3), "sensor-type", "the type of the sensor's values";
    Unit, Write = attribute(SENSOR, 4), "sensor-unit", "the unit of the sensor's values";
    Analog, Read = attribute(SENSOR, 6), "sensor-value", "what the sensor reads";
}}

// Their typed forms are `Request::allocate` and `Request::release`.
catalogue! { ALLOCATING {
    Ownership, Write = service(DEVICENET, 0x4B), "allocate", "claim connections for a master";
    Choice, Write = service(DEVICENET, 0x4C), "release", "give connections back";
}}

const fn of_class(class: Class, id: u8) -> Item<u16> {
    Item::new(&attribute(class, id).of_class())
}

impl Class {
    /// The revision of the class's definition. `gaswire list` shows which classes report it.
    pub const fn revision(self) -> Item<u16> {
        of_class(self, 1)
    }

    /// Its highest instance.
    pub const fn max_instance(self) -> Item<u16> {
        of_class(self, 2)
    }

    /// Its highest class attribute.
    pub const fn max_class_attribute(self) -> Item<u16> {
        of_class(self, 6)
    }

    /// Its highest instance attribute.
    pub const fn max_attribute(self) -> Item<u16> {
        of_class(self, 7)
    }
}

/// Defines the table of the class attributes that a device reports: `CLASS "name" [1 2 6 7];`.
macro_rules! class_attributes {
    ($table:ident { $($class:ident $name:literal [$($id:tt)+];)* }) => {
        static $table: &[$crate::profile::Entry] = &[$($(
            class_attributes!(@name $id, $name, attribute(Class::$class, $id).of_class())
                .holding($crate::profile::Format::Uint, $crate::profile::Access::Read),
        )+)*];
    };
    (@name 1, $name:literal, $row:expr) => {
        $row.called(concat!($name, "-class-revision"), "the revision of the class's definition")
    };
    (@name 2, $name:literal, $row:expr) => {
        $row.called(concat!($name, "-max-instance"), "the highest instance")
    };
    (@name 6, $name:literal, $row:expr) => {
        $row.called(concat!($name, "-max-class-attribute"), "the highest class attribute")
    };
    (@name 7, $name:literal, $row:expr) => {
        $row.called(concat!($name, "-max-attribute"), "the highest instance attribute")
    };
}

pub(super) use class_attributes;
