//! What must hold for any input to any protocol. The property tests and the fuzz targets share it.
//! Each function panics where its property does not hold.

use codec_core::{Direction, Duration};

#[cfg(feature = "capture")]
pub use crate::capture::properties::check_capture;
use crate::{
    dissect::{Chunk, Medium},
    link::Link,
    print::TextPrinter,
    protocols::{self, PROTOCOLS},
    record::{Kind, Record, traffic::Traffic},
    simulate::{Settings, Simulator},
    slcan,
    suite::{DecodeRequest, Implementation, Reference, Vector, primed},
};

pub fn protocol_names() -> Vec<&'static str> {
    PROTOCOLS.iter().map(|protocol| protocol.name).collect()
}

pub fn is_stream(protocol: &str) -> bool {
    protocols::find(protocol).unwrap().medium.is_stream()
}

pub fn is_can(protocol: &str) -> bool {
    protocols::find(protocol).unwrap().medium == Medium::Can
}

pub fn devices(protocol: &str) -> &'static [&'static str] {
    protocols::find(protocol).unwrap().devices
}

pub fn error_codes(protocol: &str) -> Vec<&'static str> {
    (protocols::find(protocol).unwrap().error_codes)()
}

pub fn devices_of(vector: &Vector) -> &[String] {
    &vector.devices
}

/// Checks that the protocol's simulators survive `inputs`, and never break the protocol themselves.
pub fn check_simulators(protocol: &str, inputs: &[Traffic]) {
    let entry = protocols::find(protocol).unwrap();
    let requests = inputs.iter().filter(|input| input.from != Some(Direction::Device));
    // A simulator that nobody talks to breaks nothing, so it takes the first address that is used.
    let (mut decoder, mut address) = (entry.decoder(&[]).unwrap(), None);
    let mut sender_of = |request: &Traffic| {
        let mut from = None;
        decoder.feed(&request.chunk(), &mut |record| {
            (address, from) = (address.or(record.node), record.from)
        });
        from
    };
    let requests: Vec<_> = requests.map(|request| (request, sender_of(request))).collect();
    for model in entry.models {
        let at = |address| {
            Simulator::of(entry.name, model, &Settings { address, ..Settings::default() })
        };
        let address = address.and_then(|node| node.try_into().ok());
        let mut simulator = at(address).or_else(|_| at(None)).unwrap();
        let mut transcript = entry.transcript(model).unwrap();
        simulator.wait(Duration::from_millis(3000));
        for &(input, sender) in &requests {
            let line = input.can_id.map(|id| slcan::encode(id, &input.bytes).unwrap_or_default());
            // On a CAN bus, only the requests say how the responses are to be read. Frames on a
            // device's identifiers are left out, or they would be held against the simulator.
            if let Some(line) = line.as_ref().filter(|_| sender != Some(Direction::Device)) {
                transcript.hear(simulator.now(), Direction::Host, line, &mut |_| ());
            }
            simulator.write(line.as_deref().unwrap_or(&input.bytes)).unwrap();
            let deadline = simulator.now() + Duration::from_millis(20);
            let mut is_valid = |record: &mut Record| assert!(record.error.is_none(), "{record:?}");
            while simulator.now() < deadline {
                let sent = simulator.read(deadline).unwrap();
                transcript.hear(deadline, Direction::Device, &sent, &mut is_valid);
            }
        }
    }
}

pub fn traffic(from: Option<Direction>, can_id: Option<u32>, bytes: &[u8]) -> Traffic {
    Traffic { from, can_id, bytes: bytes.to_vec() }
}

/// The vector's earlier traffic, then its input.
pub fn conversation(vector: &Vector) -> impl Iterator<Item = &Traffic> {
    vector.before.iter().chain([&vector.input])
}

/// The records of `bytes` in the place of the vector's input.
pub fn decode_instead(vector: &Vector, bytes: &[u8]) -> Vec<Record> {
    let input = Traffic { bytes: bytes.to_vec(), ..vector.input.clone() };
    check(vector.protocol, &vector.devices, &vector.before, &[input], 1)
}

/// Decodes `inputs` and returns their records, having checked that every byte is accounted for, that
/// cutting a stream into pieces of `piece` bytes changes nothing, and that every frame survives a
/// round trip through JSON and the encoder.
pub fn check(
    protocol: &str,
    devices: &[String],
    before: &[Traffic],
    inputs: &[Traffic],
    piece: usize,
) -> Vec<Record> {
    let medium = protocols::find(protocol).unwrap().medium;
    let decoder = || {
        primed(&DecodeRequest { protocol, devices, before, input: &Traffic::default() }).unwrap()
    };
    let records = decoder().records(inputs.iter().map(Traffic::chunk));
    let reported: Vec<_> = records.iter().flat_map(Record::data).collect();
    assert_eq!(
        reported,
        inputs.iter().flat_map(|input| &input.bytes).collect::<Vec<_>>(),
        "bytes lost or invented"
    );
    if medium.is_stream() {
        let pieces = inputs.iter().flat_map(|input| {
            input.bytes.chunks(piece.max(1)).map(|data| Chunk { data, ..input.chunk() })
        });
        let again = decoder().records(pieces);
        assert_eq!(json(&records), json(&again), "pieces of {piece} decode differently");
    } else {
        assert_eq!(records.len(), inputs.len(), "not one record for each frame");
    }
    for record in &records {
        check_record(medium, record);
    }
    records
}

fn check_record(medium: Medium, record: &Record) {
    let text = TextPrinter::new(medium, false).format(record).to_owned();
    assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "control character in {text:?}");
    assert_eq!(record.kind == Kind::Invalid, record.error.is_some(), "{record:?}");
    if record.kind != Kind::Frame {
        return assert!(record.values.is_empty(), "values from what is no frame: {record:?}");
    }
    let mut stored: Record = serde_json::from_str(&json(record)).unwrap();
    stored.bytes = None;
    let bytes =
        Reference.encode(&stored).unwrap_or_else(|refusal| panic!("{refusal:?} for {record:?}"));
    if bytes == record.data() {
        return;
    }
    // A frame may have several spellings, but the encoder's must say the same.
    let input = Traffic { from: record.from, can_id: record.frame.integer("id").ok(), bytes };
    let again = Reference.decode(&DecodeRequest {
        protocol: &record.protocol,
        devices: &[],
        before: &[],
        input: &input,
    });
    let again = again.unwrap();
    // Only its request says how many of a reply's bits are padding.
    if let ([again], Some(_)) = (&again[..], record.frame.get("bits")) {
        return assert_eq!(Reference.encode(again).ok(), Some(input.bytes), "{record:?}");
    }
    let frames: Vec<_> = again.iter().map(|again| json(&again.frame)).collect();
    assert_eq!(frames, [json(&record.frame)], "{record:?} came back from {input}");
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).unwrap()
}
