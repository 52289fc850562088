//! What telegrams mean: the 16 commands, their answers, and the error telegram.

pub mod commands;
mod number;
mod reply;
mod request;

use codec_mf1::GasTable;
pub use number::Number;
pub(super) use number::ZEROS;
pub use reply::{Answer, Causes, CommunicationStatus, Reply};
pub use request::Request;

use super::{Error, ErrorKind, frame::Data};

/// A gas table's index, which is sent in seven digits.
fn table_data(table: GasTable) -> Data {
    Number::spell(table.get().into(), 0).map_or(ZEROS, Number::data)
}

fn table_of(data: Data, most: u8) -> Result<GasTable, Error> {
    let error = Error::new(ErrorKind::Range).at(0).with_expected(most);
    let index = Number::decode(data)?.get().to_scaled(0).ok_or(error)?;
    let table = u8::try_from(index).ok().filter(|&index| index <= most);
    table.and_then(|index| GasTable::new(index).ok()).ok_or(error.with_found(index))
}
