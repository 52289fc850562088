//! Writes a frame.

use codec_core::writer::Writer;

use super::{ACK_SUM, Checksum, Error, ErrorKind, Frame, NAK_SUM, NAMING, Reply, Request, Status};
use crate::envelope::{
    END, UNCHECKED,
    encode::{data, function, three_digits},
    sum,
};

impl Frame<'_> {
    /// Writes the frame to the front of `buffer`, and returns its length.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        match self {
            Self::Request(request) => request.encode(buffer),
            Self::Reply(reply) => reply.encode(buffer),
        }
    }
}

impl Request<'_> {
    /// Writes the request to the front of `buffer`, and returns its length.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut writer = Writer::new(buffer);
        writer.bytes(b"@@@").bytes(&three_digits(self.address.get().into()));
        function(&mut writer, self.function, self.action, NAMING)?;
        data(&mut writer, self.data)?;
        // A request is summed from its last `@`.
        let sum = sum(writer.written().get(2..).unwrap_or_default());
        writer.hex(self.checksum.byte(sum)).finish()
    }
}

impl Reply<'_> {
    /// Writes the reply to the front of `buffer`, and returns its length.
    #[inline]
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut writer = Writer::new(buffer);
        match self.status {
            Status::Ack(text) => data(writer.bytes(b"@@@000ACK"), text)?,
            Status::Nak(code) => match three_digits(code.0.into()) {
                [b'0', tens, ones] => _ = writer.bytes(b"@@@000NAK").bytes(&[tens, ones, END]),
                _ => return Err(ErrorKind::NakCode.into()),
            },
        }
        writer.hex(self.checksum.byte(self.status.sum())).finish()
    }
}

impl Status<'_> {
    /// The true checksum of the reply that says this.
    #[inline]
    pub fn sum(&self) -> u8 {
        match self {
            Self::Ack(data) => ACK_SUM.wrapping_add(sum(data)),
            Self::Nak(code) => NAK_SUM.wrapping_add(sum(&three_digits(code.0.into())[1..])),
        }
    }
}

impl Checksum {
    #[inline]
    fn byte(self, sum: u8) -> u8 {
        match self {
            Self::Valid => sum,
            Self::Unchecked => UNCHECKED,
        }
    }
}
