//! A device's tables, for lookup by request or by name.

use codec_core::Direction;

use super::{Access, Assembly, Entry, Format, Settings, common::Class, item::refusal};
use crate::{
    Request,
    message::{Service, Status},
};

/// Everything that one kind of device has: `alta::PROFILE`, `dma::PROFILE`, or `common::PROFILE`
/// for a device of another make.
#[derive(Debug)]
pub struct Profile {
    pub(super) name: &'static str,
    /// Vendor, device type and product code.
    pub(super) identities: &'static [[u16; 3]],
    /// Each is in order of class. A row hides those for the same request in later tables.
    pub(super) tables: &'static [&'static [Entry]],
    /// The consumed and the produced assembly.
    pub(super) poll: (Option<Assembly>, Option<Assembly>),
}

impl Profile {
    /// `alta`, `dma` or `common`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Whether a device with these first three attributes of its identity is of this kind.
    pub fn identifies(&self, vendor: u16, device_type: u16, product_code: u16) -> bool {
        self.identities.contains(&[vendor, device_type, product_code])
    }

    /// Every attribute, service and assembly.
    pub fn entries(&self) -> impl Iterator<Item = &'static Entry> + use<'_> {
        self.tables.iter().copied().flatten().filter(|row| {
            let request = Request { service: row.written_by(), path: row.path(), data: () };
            self.find(&request).is_some_and(|first| core::ptr::eq(first, *row))
        })
    }

    /// The row of exactly this name.
    pub fn by_name(&self, name: &str) -> Option<&'static Entry> {
        self.entries().find(|row| row.name() == name)
    }

    /// The row that a request is for, whether or not it may be done.
    pub fn find<D>(&self, request: &Request<D>) -> Option<&'static Entry> {
        let instance = request.path.instance;
        self.class(request.path.class)
            .find(|row| row.takes(request) && row.instances().contains(&instance))
    }

    /// For a slave: the row that a request is for, if its access and its data allow it.
    /// Whether the device's mode and state do is left to the caller.
    ///
    /// # Errors
    /// The status to answer with.
    pub fn accept(
        &self,
        request: &Request<&[u8]>,
        settings: &Settings,
    ) -> Result<&'static Entry, Status> {
        let Request { service, path, data } = *request;
        let row = self.find(request).ok_or_else(|| {
            match self.class(path.class).any(|row| row.instances().contains(&path.instance)) {
                false => Status::OBJECT_DOES_NOT_EXIST,
                true if path.attribute.is_some() => Status::ATTRIBUTE_NOT_SUPPORTED,
                true => Status::SERVICE_NOT_SUPPORTED,
            }
        })?;
        match (service, row.access()) {
            (Service::SET_ATTRIBUTE_SINGLE, Access::Read) => Err(Status::ATTRIBUTE_NOT_SETTABLE),
            (Service::GET_ATTRIBUTE_SINGLE, _) | (_, Access::Read) if data.is_empty() => Ok(row),
            (Service::GET_ATTRIBUTE_SINGLE, _) | (_, Access::Read) => Err(Status::TOO_MUCH_DATA),
            _ => row.check(data, settings).map(|()| row).map_err(|error| refusal(error, path)),
        }
    }

    /// Its assemblies.
    pub fn assemblies(&self) -> impl Iterator<Item = Assembly> + use<'_> {
        self.class(Class::ASSEMBLY.0).filter_map(|row| match row.format() {
            Format::Assembly(assembly) => Some(assembly),
            _ => None,
        })
    }

    /// The assembly with this instance number.
    pub fn assembly(&self, instance: u16) -> Option<Assembly> {
        self.assemblies().find(|assembly| assembly.instance() == instance)
    }

    /// The assembly that one side of the poll connection sends as the device is shipped.
    pub const fn factory_assembly(&self, from: Direction) -> Option<Assembly> {
        match from {
            Direction::Host => self.poll.0,
            Direction::Device => self.poll.1,
        }
    }

    fn class(&self, class: u16) -> impl Iterator<Item = &'static Entry> + use<'_> {
        self.tables.iter().flat_map(move |table| {
            let first = table.partition_point(|row| row.path().class < class);
            table.iter().skip(first).take_while(move |row| row.path().class == class)
        })
    }
}
