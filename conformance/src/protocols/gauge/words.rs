//! The words of `gaswire encode -p mks-gauge`.

use anyhow::Result;
use codec_mks_ascii::gauge::frame::{Frame, Request};

use crate::{
    dissect::{Words, encoded},
    protocols::g_series::words::request_of,
    record::traffic::Traffic,
};

pub const EXAMPLES: &[&str] = &["--address 253 get PR4", "--address 253 set SP1 1.00E-3"];

pub fn compose(words: &Words<'_>) -> Result<Vec<Traffic>> {
    let (address, action, function, data) = request_of(words)?;
    let (function, data) = (function.as_bytes(), data.as_bytes());
    let frame = Frame::Request(Request { address, function, action, data });
    Ok(vec![Traffic::from_host(encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer))?)])
}
