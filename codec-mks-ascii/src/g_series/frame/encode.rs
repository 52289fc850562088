//! Writes a frame.

use codec_core::writer::Writer;

use super::{
    Action, Checksum, END, Error, ErrorKind, Frame, Reply, Request, Status, UNCHECKED, is_data, sum,
};

impl Frame<'_> {
    /// Writes the frame to the front of `buffer`, and returns its length.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        match self {
            Self::Request(request) => request.encode(buffer),
            Self::Reply(reply) => reply.encode(buffer),
        }
    }
}

impl Request<'_> {
    /// Writes the request to the front of `buffer`, and returns its length.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        if !matches!(self.function.len(), 1..=3)
            || !self.function.iter().all(u8::is_ascii_alphabetic)
        {
            return Err(ErrorKind::Function.into());
        }
        let action = match self.action {
            Action::Query => b'?',
            Action::Set => b'!',
        };
        let mut writer = Writer::new(buffer);
        writer
            .bytes(b"@@@")
            .bytes(&three_digits(self.address.get()))
            .bytes(self.function)
            .byte(action);
        // A request is summed from its last `@`.
        finish(&mut writer, self.data, self.checksum, 2)
    }
}

impl Reply<'_> {
    /// Writes the reply to the front of `buffer`, and returns its length.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut writer = Writer::new(buffer);
        match self.status {
            Status::Ack(data) => finish(writer.bytes(b"@@@000ACK"), data, self.checksum, 0),
            Status::Nak(code) => match three_digits(code.0) {
                [b'0', digits @ ..] => {
                    finish(writer.bytes(b"@@@000NAK"), &digits, self.checksum, 0)
                }
                _ => Err(ErrorKind::NakCode.into()),
            },
        }
    }
}

fn finish(
    writer: &mut Writer<'_>,
    data: &[u8],
    checksum: Checksum,
    sum_from: usize,
) -> Result<usize, Error> {
    if data.len() > Frame::MAX_DATA {
        return Err(Error::new(ErrorKind::TooLong)
            .with_expected(Frame::MAX_DATA)
            .with_found(data.len()));
    }
    if let Some(&found) = data.iter().find(|&&byte| !is_data(byte)) {
        return Err(Error::new(ErrorKind::Data).with_found(found));
    }
    writer.bytes(data).byte(END);
    let checksum = match checksum {
        Checksum::Valid => sum(writer.written().get(sum_from..).unwrap_or_default()),
        Checksum::Unchecked => UNCHECKED,
    };
    writer.hex(checksum).finish()
}

fn three_digits(number: u8) -> [u8; 3] {
    [number / 100, number / 10 % 10, number % 10].map(|digit| b'0' | digit)
}
