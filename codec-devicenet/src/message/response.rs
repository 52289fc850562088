//! An explicit response.

use codec_core::{
    grammar::{array, byte, fail},
    writer::Writer,
};
use nom::Parser;

use super::{RESPONSE, Service, Status};
use crate::{
    Error, ErrorKind,
    error::{Parsed, rest, whole},
};

/// What a server answers. It does not repeat the request's path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Response<'a> {
    /// Done.
    Success {
        /// The request's service.
        service: Service,
        /// What the service returns.
        data: &'a [u8],
    },
    /// Refused.
    Error {
        /// Why.
        general: Status,
        /// A code of the object's own, or [`Response::NO_ADDITIONAL`].
        additional: u8,
    },
}

impl<'a> Response<'a> {
    /// The additional code that says nothing.
    pub const NO_ADDITIONAL: u8 = 0xFF;

    /// An error response with no additional code.
    pub const fn error(general: Status) -> Self {
        Self::Error { general, additional: Self::NO_ADDITIONAL }
    }

    /// Decodes a whole body, from the service byte on.
    #[inline]
    pub fn decode(body: &'a [u8]) -> Result<Self, Error> {
        whole(body, response(body))
    }

    /// Writes the body, from the service byte on, and returns its length.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut writer = Writer::new(buffer);
        match *self {
            Self::Success { service: service @ (Service::ERROR | Service(RESPONSE..)), .. } => {
                return Err(Error::new(ErrorKind::Service).with_found(service.0));
            }
            Self::Success { service, data } => writer.byte(service.0 | RESPONSE).bytes(data),
            Self::Error { general, additional } => {
                writer.bytes(&[Service::ERROR.0 | RESPONSE, general.0, additional])
            }
        }
        .finish()
    }

    /// The data of a success.
    ///
    /// # Errors
    /// [`ErrorKind::Refused`], with the general status as what was found.
    #[inline]
    pub fn accepted(&self) -> Result<&'a [u8], Error> {
        match *self {
            Self::Success { data, .. } => Ok(data),
            Self::Error { general, .. } => {
                Err(Error::new(ErrorKind::Refused).with_found(general.0))
            }
        }
    }

    /// Whether it can be the response to a request for `service`.
    #[inline]
    pub fn answers(&self, service: Service) -> bool {
        match *self {
            Self::Success { service: own, .. } => own == service,
            Self::Error { .. } => true,
        }
    }
}

#[inline]
fn response(body: &[u8]) -> Parsed<'_, Response<'_>> {
    let (input, code) = byte(body)?;
    match code.checked_sub(RESPONSE).map(Service) {
        None => fail(body, Error::new(ErrorKind::ResponseBit).with_found(code)),
        Some(Service::ERROR) => array
            .map(|[general, additional]| Response::Error { general: Status(general), additional })
            .parse(input),
        Some(service) => rest.map(|data| Response::Success { service, data }).parse(input),
    }
}
