//! The process data objects of EtherCAT.

use anyhow::Result;
use codec_mf1::{
    Command, Error, Reading,
    ethercat::{Payload, RxPdo, TxPdo},
};

use super::fieldbus::set_frame;
use crate::{protocols::mf1::image::show, record::Record};

pub fn describe(data: &[u8], record: &mut Record) -> Result<(), Error> {
    let payload = Payload::decode(data, record.from)?;
    record.from = Some(payload.direction());
    // The numbers hold even where a byte of the first part, the control or status word, does not.
    let fault = payload.check().err();
    let parts: Vec<_> = match payload {
        Payload::Rx(pdo) => {
            set_frame(record, "rx-pdo", &pdo);
            let pdo = fault.map_or(pdo, |_| RxPdo { control: [0; 9], ..pdo });
            Command::try_from(pdo)?.parts().collect()
        }
        Payload::Tx(pdo) => {
            set_frame(record, "tx-pdo", &pdo);
            let pdo = fault.map_or(pdo, |_| TxPdo { status: [0; 14], ..pdo });
            Reading::try_from(pdo)?.parts().collect()
        }
    };
    parts.into_iter().skip(fault.iter().len()).for_each(|part| show(record, part));
    fault.into_iter().for_each(|error| record.warn(error.to_string()));
    Ok(())
}
