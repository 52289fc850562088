//! Writes a line.

use codec_core::{Decimal, writer::Writer};

use super::{
    END, Error, ErrorKind, Frame, Reply, Request, Statement, is_blank, is_name, is_text, is_value,
};

impl Frame<'_> {
    /// Writes the line to the front of `buffer`, and returns its length.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        match self {
            Self::Request(request) => request.encode(buffer),
            Self::Reply(reply) => reply.encode(buffer),
        }
    }
}

impl Request<'_> {
    /// Writes the line to the front of `buffer`, with one space between words, and returns its length.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let writer = &mut Writer::new(buffer);
        match self.statement {
            Statement::Select { object, instance, parameter, value } => {
                writer.bytes(b"$ ").bytes(name(object)?).byte(b' ');
                Decimal::from(i32::from(instance)).write(writer);
                if !parameter.is_empty() || !value.is_empty() {
                    writer.byte(b' ').bytes(name(parameter)?);
                }
                if !value.is_empty() {
                    writer.byte(b' ').bytes(trimmed(value, is_value)?);
                }
            }
            Statement::Set { value: [], .. } => return Err(ErrorKind::MissingValue.into()),
            Statement::Set { parameter, value } => {
                writer.bytes(b"! ").bytes(name(parameter)?);
                writer.byte(b' ').bytes(trimmed(value, is_value)?);
            }
            Statement::Query(parameter) => _ = writer.bytes(b"? ").bytes(name(parameter)?),
            Statement::Run(function) => _ = writer.bytes(b"* ").bytes(name(function)?),
        }
        if let Some(comment) = self.comment {
            writer.bytes(b" #").bytes(only(comment, is_text)?);
        }
        finish(writer)
    }
}

impl Reply<'_> {
    /// Writes the line to the front of `buffer`, and returns its length.
    pub fn encode(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        let writer = &mut Writer::new(buffer);
        match *self {
            // It would read as an error.
            Self::Value([b'!', ..]) => Err(refused(b'!')),
            Self::Value(value) => finish(writer.bytes(trimmed(value, is_text)?)),
            Self::Error([]) => Err(ErrorKind::MissingValue.into()),
            Self::Error(code) => finish(writer.bytes(b"! ").bytes(trimmed(code, is_text)?)),
        }
    }
}

fn finish(writer: &mut Writer<'_>) -> Result<usize, Error> {
    match writer.byte(END).position() {
        ..=Frame::MAX_LEN => writer.finish(),
        len => Err(Error::new(ErrorKind::TooLong).with_expected(Frame::MAX_LEN).with_found(len)),
    }
}

fn refused(found: u8) -> Error {
    Error::new(ErrorKind::Character).with_found(found)
}

fn only(text: &[u8], allowed: fn(u8) -> bool) -> Result<&[u8], Error> {
    text.iter().find(|&&byte| !allowed(byte)).map_or(Ok(text), |&found| Err(refused(found)))
}

/// A blank at either end would be lost.
fn trimmed(text: &[u8], allowed: fn(u8) -> bool) -> Result<&[u8], Error> {
    match *text {
        [edge, ..] | [.., edge] if is_blank(edge) => Err(refused(edge)),
        _ => only(text, allowed),
    }
}

fn name(text: &[u8]) -> Result<&[u8], Error> {
    only(text, is_name).ok().filter(|name| !name.is_empty()).ok_or(ErrorKind::Name.into())
}
