#![no_main]

use arbitrary::{Result, Unstructured};
use codec_mks_ascii::g_series::{
    Address, Device, ErrorKind, Exchange, Host, Instant, Outcome, Reply, Request, Step,
    commands::{GAS_SEARCH, STATUS},
    frame::{Action, Frame, Status},
    message::GasRecord,
};
use gaswire_fuzz::drive;

gaswire_fuzz::target! { protocols: &["mks-g"], repair, structured }

fn repair(bytes: &mut Vec<u8>) {
    let Some(end) = bytes.iter().position(|&byte| byte == b';') else { return };
    bytes.truncate(end + 1);
    let last_start = bytes.iter().rposition(|&byte| byte == b'@').unwrap_or(0);
    let summed =
        if bytes[last_start..].starts_with(b"@000") { &bytes[..] } else { &bytes[last_start..] };
    let sum = summed.iter().fold(0_u8, |sum, &byte| sum.wrapping_add(byte));
    bytes.extend(format!("{sum:02X}").bytes());
}

fn structured(source: &mut Unstructured<'_>) -> Result<()> {
    source.choose(&[frames, values, conversation, strangers])?(source)
}

fn frames(source: &mut Unstructured<'_>) -> Result<()> {
    let frame: Frame<'_> = source.arbitrary()?;
    let mut buffer = [0xA5; Frame::MAX_LEN];
    let Ok(len) = frame.encode(&mut buffer) else { return Ok(()) };
    // A true sum of FF reads back as unchecked.
    if !buffer[..len].ends_with(b"FF") {
        assert_eq!(Frame::decode(&buffer), Outcome::Complete(frame, len));
    }
    Ok(())
}

fn values(source: &mut Unstructured<'_>) -> Result<()> {
    let gas: GasRecord<'_> = source.arbitrary()?;
    if let Ok(reply) = Reply::new(GAS_SEARCH, gas) {
        assert_eq!(reply.value(GAS_SEARCH), Ok(gas));
    }
    let flags = source.arbitrary()?;
    if let Ok(reply) = Reply::new(STATUS, flags) {
        assert!(reply.value(STATUS) == Ok(flags) || flags.0 == 0);
    }
    let key = source.arbitrary()?;
    if let Ok(request) = Request::search(key) {
        assert_eq!(request.gas_key(), Ok(key));
    }
    Ok(())
}

/// On a clean line, each end gets just what the other sent.
fn conversation(source: &mut Unstructured<'_>) -> Result<()> {
    let (request, address): (Request, Address) = source.arbitrary()?;
    let reply = match Reply::from_text(request.function(), source.arbitrary()?) {
        Ok(reply) => reply,
        Err(_) if request.action() == Action::Set => Reply::DONE,
        Err(error) => Reply::refused(error.into()),
    };
    let (mut host, mut device) = (Host::new(Default::default()), Device::new(address));
    if address == Address::BROADCAST {
        return Ok(());
    }
    let now = Instant::ZERO;
    host.start(address, &request).unwrap();
    let Ok(Step::Send(mut bytes)) = host.poll(now, &mut &[][..]) else { panic!("nothing sent") };
    assert_eq!(device.poll(now, &mut bytes), Ok(Step::Done));
    assert_eq!(device.request(), Ok(request));
    device.respond(&reply).unwrap();
    let Ok(Step::Send(mut bytes)) = device.poll(now, &mut &[][..]) else { panic!("no answer") };
    assert_eq!(host.poll(now, &mut bytes), Ok(Step::Done));
    assert_eq!(host.reply().unwrap().status(), reply.status());
    Ok(())
}

/// Each end against any bytes at any times.
fn strangers(source: &mut Unstructured<'_>) -> Result<()> {
    let (mut host, mut device) = (Host::new(source.arbitrary()?), Device::new(source.arbitrary()?));
    let mut now = Instant::ZERO;
    while !source.is_empty() {
        let (address, request): (Address, Request) = source.arbitrary()?;
        if host.start(address, &request).is_ok() {
            let is_done = drive(&mut host, &mut now, source)?;
            assert_eq!(host.reply().is_ok(), is_done && address != Address::BROADCAST);
        }
        if let (Ok(Status::Ack(data)), Some(entry)) =
            (host.reply().map(Reply::status), request.entry())
        {
            let is_valid = Reply::from_text(entry.function(), data).is_ok();
            assert!(entry.value(data).is_ok() || !is_valid);
        }
        if drive(&mut device, &mut now, source)? {
            let error = device.request().err().unwrap_or(ErrorKind::UnknownCommand.into());
            device.respond(&Reply::refused(error.into())).unwrap();
        }
    }
    Ok(())
}
