//! Optional standard attributes of the identity, router and DeviceNet objects. A profile that has
//! them lists this table and re-exports its items.

use super::{Class, DataRate, IdentityState};
use crate::profile::entry::{attribute, catalogue};

// Standard attributes that the DMA lacks.
catalogue! { pub NETWORK {
    IDENTITY_STATE: IdentityState, Read = attribute(Class::IDENTITY, 8), "identity-state", "operating, or how badly it has failed";
    CONNECTIONS: u16, Read = attribute(Class::ROUTER, 2), "connections", "how many connections it can have";
    BUS_OFF_INTERRUPT: bool, Write = attribute(Class::DEVICENET, 3), "bus-off-interrupt", "whether it tries to come back after a bus-off";
    BUS_OFF_COUNT: u8, Write = attribute(Class::DEVICENET, 4), "bus-off-count", "how often it has gone bus-off; any write clears it";
    MAC_SWITCH_CHANGED: bool, Read = attribute(Class::DEVICENET, 6), "mac-switch-changed", "whether the address switches have moved since power-up";
    RATE_SWITCH_CHANGED: bool, Read = attribute(Class::DEVICENET, 7), "rate-switch-changed", "whether the speed switch has moved since power-up";
    MAC_SWITCH: u8, Read = attribute(Class::DEVICENET, 8), "mac-switch", "where the address switches stand; above 63 is PGM";
    RATE_SWITCH: DataRate, Read = attribute(Class::DEVICENET, 9), "rate-switch", "where the speed switch stands";
}}
