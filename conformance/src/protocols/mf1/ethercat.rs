//! The process data objects of EtherCAT.

use anyhow::{Result, bail};
use codec_mf1::{
    Command, Error, Reading,
    ethercat::{Payload, RxPdo, TxPdo, entries},
};

use super::{
    dictionary::type_name,
    fieldbus::{self, body, set_frame},
    image::show,
};
use crate::{
    dissect::{Medium, Protocol, encoded},
    print::Table,
    record::Record,
    suite::Traffic,
};

pub static ETHERCAT: Protocol = Protocol {
    name: "mf1-ethercat",
    title: "MKS MF1 EtherCAT process data",
    medium: Medium::Payloads,
    devices: &["mf1"],
    error_codes: || vec!["length"],
    dissector: |_| fieldbus::dissector("", describe),
    encode,
    compose: |words| {
        let payload = Payload::Rx(fieldbus::command(words)?.into());
        Ok(vec![Traffic::from_host(encoded(Payload::MAX_LEN, |buffer| payload.encode(buffer))?)])
    },
    examples: fieldbus::EXAMPLES,
    catalogue,
};

fn describe(data: &[u8], record: &mut Record) -> Result<(), Error> {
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

fn encode(record: &Record) -> Result<Vec<u8>> {
    let payload = match record.frame.text("structure")? {
        "rx-pdo" => Payload::Rx(body(&record.frame)?),
        "tx-pdo" => Payload::Tx(body(&record.frame)?),
        other => bail!("`structure` must be rx-pdo or tx-pdo, not {other}"),
    };
    encoded(Payload::MAX_LEN, |buffer| payload.encode_unchecked(buffer))
}

fn catalogue(_: Option<&str>) -> Vec<Table> {
    let rows = entries().map(|entry| {
        let sub_indices = match entry.sub_indices().into_inner() {
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}-{last}"),
        };
        let pdo = match entry.parameter().map(|parameter| parameter.object().name()) {
            Some("SmallRecv") => "rx-pdo",
            Some("SmallSend") => "tx-pdo",
            _ => "",
        };
        let access = if entry.is_writable() { "RW" } else { "R" };
        let index = format!("0x{:04X}", entry.index());
        [
            index,
            sub_indices,
            entry.name().into(),
            type_name(entry.data_type()),
            access.into(),
            pdo.into(),
        ]
    });
    vec![Table::new("CoE objects", ["Index", "Sub-index", "Name", "Type", "Access", "PDO"], rows)]
}
