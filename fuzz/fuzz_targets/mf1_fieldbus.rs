#![no_main]

use arbitrary::{Result, Unstructured};
use codec_mf1::{Command, ethercat, profibus, profinet};

gaswire_fuzz::target! { protocols: &["mf1-profibus", "mf1-ethercat", "mf1-profinet"], repair, structured }

/// Gives a PROFIBUS structure the length that its id calls for.
fn repair(bytes: &mut Vec<u8>) {
    let len = match bytes.first() {
        Some(0x10) => 19,
        Some(0x11) => 80,
        Some(0x12 | 0x22) => 140,
        Some(0x20) => 22,
        Some(0x21) => 217,
        _ => bytes.len(),
    };
    bytes.resize(len, 0);
}

fn structured(source: &mut Unstructured<'_>) -> Result<()> {
    let mut buffer = [0xA5; profibus::Payload::MAX_LEN];

    let payload: ethercat::Payload = source.arbitrary()?;
    let len = payload.encode_unchecked(&mut buffer).unwrap();
    assert_eq!(ethercat::Payload::decode(&buffer[..len], None), Ok(payload));
    if let ethercat::Payload::Rx(pdo) = payload {
        assert_eq!(Command::try_from(pdo).map(Into::into), payload.check().map(|()| pdo));
    }

    let payload: profinet::Payload = source.arbitrary()?;
    let len = payload.encode_unchecked(&mut buffer).unwrap();
    let decoded = match payload {
        profinet::Payload::Module(part) => {
            profinet::Module::of(part).decode(&buffer[..len]).map(profinet::Payload::Module)
        }
        _ => profinet::Payload::decode(&buffer[..len], None),
    };
    assert_eq!(decoded, Ok(payload));

    let payload: profibus::Payload = source.arbitrary()?;
    let len = payload.encode_unchecked(&mut buffer).unwrap();
    let from = payload.structure().direction();
    assert_eq!(profibus::Payload::decode(&buffer[..len], Some(from)), Ok(payload));
    assert_eq!(payload.encode(&mut buffer), payload.check().map(|()| len));
    Ok(())
}
