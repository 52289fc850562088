//! Whose attributes the paths are.

use codec_uii485::{
    Error, ErrorKind, Request, brooks,
    frame::Path,
    message::{Entry, Format},
};

pub const DEVICES: &[&str] = &["dcmfc", "brooks-gf"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Make {
    /// Taken for a DCMFC, with a remark wherever a Brooks GF differs.
    #[default]
    Unnamed,
    Dcmfc,
    Brooks,
}

impl Make {
    pub fn named(device: Option<&str>) -> Self {
        match device {
            None => Self::Unnamed,
            Some("brooks-gf") => Self::Brooks,
            Some(_) => Self::Dcmfc,
        }
    }

    #[cfg(feature = "cli")]
    pub fn entries(self) -> &'static [Entry] {
        if self == Self::Brooks { brooks::entries() } else { Entry::all() }
    }

    /// The attribute at `path`. Where firmware versions differ, the one that `data` suits.
    pub fn entry(self, path: Path, data: &[u8]) -> Option<&'static Entry> {
        match self {
            Self::Brooks => brooks::entries().iter().find(|entry| entry.path() == path),
            _ => Entry::for_data(path, data),
        }
    }

    /// The request's attribute, or why a device would refuse it.
    pub fn check(self, request: &Request<'_>) -> Result<&'static Entry, Error> {
        let entry =
            self.entry(request.path(), request.data()).ok_or(ErrorKind::UnknownAttribute)?;
        request.check_as(entry).map(|()| entry)
    }

    /// What a Brooks GF would make of this path and data, if the make is not named and that differs.
    /// The data is empty in a request to read.
    pub fn difference(self, path: Path, data: &[u8]) -> Option<String> {
        let theirs = Self::Brooks.entry(path, data).filter(|_| self == Self::Unnamed)?;
        let ours = self.entry(path, data);
        let layout = |entry: &Entry| (entry.format(), entry.unit());
        let (name, unit) = (theirs.name(), theirs.unit());
        let meaning = if ours.is_none_or(|ours| layout(ours) != layout(theirs)) {
            let value = theirs.decode(data).ok().and_then(|value| value.to_f64());
            match (value, theirs.format()) {
                (Some(value), Format::UInt(_)) => format!("this is {name} {value} {unit}"),
                _ => format!("this is {name}"),
            }
        } else if theirs.range().is_some()
            && theirs.check(data).is_err()
            && ours.is_some_and(|ours| ours.check(data).is_ok())
        {
            format!("{name} does not go so far")
        } else {
            return None;
        };
        Some(format!("on a Brooks GF {meaning}: name the make with --device"))
    }
}
