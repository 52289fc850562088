#![no_main]

use arbitrary::{Result, Unstructured};
use codec_mks_ascii::gauge::{
    Address, Device, Host, Instant, Outcome, Reply, Request, Value, frame::Frame,
};
use gaswire_fuzz::drive;

gaswire_fuzz::target! { protocols: &["mks-gauge"], repair, structured }

fn repair(bytes: &mut Vec<u8>) {
    bytes.truncate(bytes.iter().position(|&byte| byte == b';').unwrap_or(bytes.len()));
    bytes.extend(b";FF");
}

fn structured(source: &mut Unstructured<'_>) -> Result<()> {
    source.choose(&[frames, values, strangers])?(source)
}

fn frames(source: &mut Unstructured<'_>) -> Result<()> {
    let frame: Frame<'_> = source.arbitrary()?;
    let mut buffer = [0xA5; Frame::MAX_LEN];
    if let Ok(len) = frame.encode(&mut buffer) {
        assert_eq!(Frame::decode(&buffer), Outcome::Complete(frame, len));
    }
    Ok(())
}

fn values(source: &mut Unstructured<'_>) -> Result<()> {
    let value = Value::parse(source.arbitrary()?);
    if let Ok(reply) = Reply::new(value) {
        assert_eq!(reply.value(), Ok(value));
    }
    let number = source.arbitrary()?;
    assert_eq!(Reply::new(Value::Number(number)).unwrap().number(), Ok(number));
    Ok(())
}

/// Each end against any bytes at any times.
fn strangers(source: &mut Unstructured<'_>) -> Result<()> {
    let (mut host, mut device) = (Host::new(source.arbitrary()?), Device::new(source.arbitrary()?));
    let (mut now, request) = (Instant::ZERO, Request::read("PR1").unwrap());
    while !source.is_empty() {
        let address = source.arbitrary()?;
        if host.start(address, &request).is_ok() && drive(&mut host, &mut now, source)? {
            assert!(host.replier() == Ok(address) || address == Address::ANY);
        }
        if drive(&mut device, &mut now, source)? {
            device.respond(&Reply::refused(None)).unwrap();
        }
    }
    Ok(())
}
