//! The object list of CANopen over EtherCAT.

use core::ops::RangeInclusive;

use crate::object::{Level, Parameter, Type, identity, small_diag, small_recv, small_send};

/// One CoE object, or a run of like sub-indices of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Entry {
    index: u16,
    sub_indices: (u8, u8),
    name: &'static str,
    data_type: Type,
    writable: bool,
    parameter: Option<&'static Parameter>,
}

impl Entry {
    /// The object's index.
    pub const fn index(&self) -> u16 {
        self.index
    }

    /// The sub-indices that it stands for.
    pub const fn sub_indices(&self) -> RangeInclusive<u8> {
        self.sub_indices.0..=self.sub_indices.1
    }

    /// Its name.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Its type. Bit fields are whole bytes here.
    pub const fn data_type(&self) -> Type {
        self.data_type
    }

    /// Whether an SDO may write it. All may be read.
    pub const fn is_writable(&self) -> bool {
        self.writable
    }

    /// The MF1 parameter that it is, unless it belongs to the communication profile.
    pub const fn parameter(&self) -> Option<&'static Parameter> {
        self.parameter
    }

    fn of(parameter: &'static Parameter) -> Self {
        // Each object has 255 indices.
        let first = u16::from(parameter.object().id()).wrapping_mul(255).wrapping_add(0x2001);
        Self {
            index: first.wrapping_add(parameter.number().into()),
            sub_indices: (0, 0),
            name: parameter.name(),
            data_type: match parameter.data_type() {
                Type::Bits(_) => Type::U8,
                whole => whole,
            },
            writable: parameter.is_writable(),
            parameter: Some(parameter),
        }
    }
}

/// Index, first and last sub-index, name, type, and whether it is writable.
type Row = (u16, (u8, u8), &'static str, Type, bool);

const COMMUNICATION_PROFILE: &[Row] = &[
    (0x1000, (0, 0), "Device type", Type::U32, false),
    (0x1001, (0, 0), "Error register", Type::U8, false),
    (0x1003, (0, 0), "Pre-defined error field: count", Type::U8, true),
    (0x1003, (1, 5), "Pre-defined error field: error", Type::U32, false),
    (0x1008, (0, 0), "Device name", Type::Text(11), false),
    (0x1011, (0, 0), "Restore default parameters: count", Type::U8, false),
    (0x1011, (1, 1), "Restore default parameters: all", Type::U32, true),
    (0x1018, (0, 0), "Identity: count", Type::U8, false),
    (0x1018, (1, 1), "Identity: vendor id", Type::U32, false),
    (0x1018, (2, 2), "Identity: product code", Type::U32, false),
    (0x1018, (3, 3), "Identity: revision number", Type::U32, false),
    (0x1018, (4, 4), "Identity: serial number", Type::U32, false),
    (0x1600, (0, 0), "RxPDO map: count", Type::U8, false),
    (0x1600, (1, 10), "RxPDO map: object", Type::U32, false),
    (0x1A00, (0, 0), "TxPDO map: count", Type::U8, false),
    (0x1A00, (1, 17), "TxPDO map: object", Type::U32, false),
    (0x1C00, (0, 0), "Sync manager type: count", Type::U8, false),
    (0x1C00, (1, 1), "Sync manager type: mailbox write", Type::U8, false),
    (0x1C00, (2, 2), "Sync manager type: mailbox read", Type::U8, false),
    (0x1C00, (3, 3), "Sync manager type: process data out", Type::U8, false),
    (0x1C00, (4, 4), "Sync manager type: process data in", Type::U8, false),
    (0x1C12, (0, 0), "RxPDO assign: count", Type::U8, false),
    (0x1C12, (1, 1), "RxPDO assign: PDO", Type::U16, false),
    (0x1C13, (0, 0), "TxPDO assign: count", Type::U8, false),
    (0x1C13, (1, 1), "TxPDO assign: PDO", Type::U16, false),
    (0x1C32, (0, 0), "SM output parameter: count", Type::U8, false),
    (0x1C32, (1, 1), "SM output parameter: sync mode", Type::U16, false),
    (0x1C33, (0, 0), "SM input parameter: count", Type::U8, false),
    (0x1C33, (1, 1), "SM input parameter: sync mode", Type::U16, false),
];

/// Every CoE object that the manual lists, in the order of their indices.
pub fn entries() -> impl Iterator<Item = Entry> {
    let profile =
        COMMUNICATION_PROFILE.iter().map(|&(index, sub_indices, name, data_type, writable)| {
            Entry { index, sub_indices, name, data_type, writable, parameter: None }
        });
    let cyclic = small_recv::OBJECT.parameters().chain(small_send::OBJECT.parameters());
    let acyclic = [
        small_diag::RUN_HOURS.parameter(),
        identity::MODEL.parameter(),
        identity::SERIAL_NUMBER.parameter(),
        identity::CAL_DATE.parameter(),
        identity::USER_TAG.parameter(),
    ];
    let own = cyclic.filter(|parameter| parameter.level() == Level::Instance).chain(acyclic);
    profile.chain(own.map(Entry::of))
}
