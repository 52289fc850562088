//! The object dictionary: 26 objects, each a module with a typed [`Key`] for every parameter.
//!
//! The USB setup language reaches it by name, and PROFIBUS DPV1 by slot and index.
//!
//! ```
//! use codec_mf1::object::{Object, Value, meter};
//!
//! let gcf = meter::GCF.parameter();
//! assert_eq!(gcf.dpv1(), (27, 4));
//! assert_eq!(Object::find(b"Meter").and_then(|meter| meter.find_all(b"GCF").next()), Some(gcf));
//! assert!(gcf.check(Value::Number(11.into())).is_err());
//! ```

#[macro_use]
mod table;
mod calibration;
mod care;
mod device;
mod image;
mod interface;
mod key;
mod parameter;

pub use calibration::*;
pub use device::*;
pub use image::*;
pub use interface::*;
pub use key::{Function, Key, Typed};
pub use parameter::{Level, Lock, Parameter, Type, Value};

/// A group of parameters, of which the device has one or more instances.
#[derive(Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Object {
    id: u8,
    name: &'static str,
    instances: u8,
}

/// Apart from the objects, so that code which names one parameter links no other.
static DICTIONARY: [(&Object, [&[&Parameter]; 3]); 26] = dictionary! {
    small_recv small_send full_send small_setup small_diag identity password meter controller sensor
    valve sig_proc cal_table controller_table accel_setup gas_conv status analog fieldbus com_ifc
    net_ifc hardware system alias_constants alias_objects alias_params
};

impl Object {
    /// Every object, in the order of their ids.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        DICTIONARY.iter().map(|row| row.0)
    }

    /// The object with exactly this name, or the 11 characters of it that the device keeps.
    pub fn find(name: &[u8]) -> Option<&'static Self> {
        Self::all().find(|object| {
            let own = object.name.as_bytes();
            own == name || own.get(..11) == Some(name)
        })
    }

    /// Its number, from 20 to 45.
    pub const fn id(&self) -> u8 {
        self.id
    }

    /// Its name in the setup language.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// How many instances it has. They count from 1, and 0 is the class.
    pub const fn instances(&self) -> u8 {
        self.instances
    }

    /// Its class parameters, then those of an instance, then its functions.
    pub fn parameters(&self) -> impl Iterator<Item = &'static Parameter> + use<> {
        let row = DICTIONARY.iter().find(|row| row.0.id == self.id);
        row.into_iter().flat_map(|row| row.1).flatten().copied()
    }

    /// What has exactly this name: a parameter, a function, or one of each in that order.
    pub fn find_all<'a>(
        &self,
        name: &'a [u8],
    ) -> impl Iterator<Item = &'static Parameter> + use<'a> {
        self.parameters().filter(move |parameter| parameter.name().as_bytes() == name)
    }
}
