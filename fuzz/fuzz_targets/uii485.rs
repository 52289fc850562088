#![no_main]

use arbitrary::{Result, Unstructured};
use codec_core::{Event, Exchange, Instant, Outcome, Step};
use codec_uii485::{
    Address, Config, Device, Host, Reply, Request,
    attributes::*,
    frame::{Deframer, Frame, Packet, Path, Service},
    message::{Attribute, Entry, Format, Type, Value},
};
use gaswire_fuzz::drive;

gaswire_fuzz::target! { protocols: &["uii485"], repair, structured }

#[expect(clippy::ptr_arg, reason = "other protocols change the length")]
fn repair(bytes: &mut Vec<u8>) {
    let len = bytes.len();
    if let [_, stx, service, count, _, _, _, .., pad, _] = &mut bytes[..] {
        (*stx, *service, *count, *pad) = (2, 0x80 + (*service & 3) % 3, (len - 6) as u8, 0);
        bytes[len - 1] = bytes[1..len - 1].iter().fold(0, |sum, &byte| byte.wrapping_add(sum));
    }
}

fn structured(source: &mut Unstructured<'_>) -> Result<()> {
    source.choose(&[frames, formats, attributes, host, device, conversation])?(source)
}

/// A frame comes back from its bytes, and with one byte of its header wrong it yields no control byte.
fn frames(source: &mut Unstructured<'_>) -> Result<()> {
    let (at, wrong) = (source.choose_index(3)?, source.arbitrary()?);
    let frame: Frame<'_> = source.arbitrary()?;
    let mut buffer = [0xA5; Frame::MAX_LEN];
    let Ok(len) = frame.encode(&mut buffer) else { return Ok(()) };
    assert_eq!(Frame::decode(&buffer), Outcome::Complete(frame, len));

    buffer[at] = wrong;
    let is_packet = |start| Packet::decode(&buffer[start..len]).complete().is_some();
    if len > 1 && !(1..len).any(is_packet) {
        let (mut deframer, mut input) = (Deframer::default(), &buffer[..len]);
        while let Some(event) = deframer.next(&mut input) {
            assert!(!matches!(event, Event::Frame(Frame::Control(_), _)));
        }
        while let Some(event) = deframer.flush() {
            assert!(!matches!(event, Event::Frame(Frame::Control(_), _)));
        }
    }
    Ok(())
}

fn formats(source: &mut Unstructured<'_>) -> Result<()> {
    let (format, value): (Format, Value<'_>) = source.arbitrary()?;
    let (mut first, mut second) = ([0; 255], [0; 255]);
    if let Ok(len) = format.encode(value, &mut first) {
        let value = format.decode(&first[..len]).unwrap();
        assert_eq!((format.encode(value, &mut second), second), (Ok(len), first));
    }
    Ok(())
}

fn attributes(source: &mut Unstructured<'_>) -> Result<()> {
    let entry = source.choose(Entry::all())?;
    let path = Path { instance: source.int_in_range(entry.instances())?, ..entry.path() };
    let len = if source.arbitrary()? { entry.format().size() } else { source.choose_index(40)? };
    let data = source.bytes(len)?;
    if entry.check(data).is_ok() {
        let mut buffer = [0; 30];
        let len = entry.encode(entry.decode(data).unwrap(), &mut buffer).unwrap();
        assert_eq!(&buffer[..len], data);
    }
    if Request::write_raw_protected(path, data).is_ok() && path == SETPOINT.path() {
        assert!((0x4000..=0xD99A).contains(&u16::from_le_bytes(data.try_into().unwrap())));
    }
    typed(SETPOINT, data);
    typed(PET_NAME, data);
    typed(REVISION, data);
    typed(AUTO_ZERO_RATE, data);
    typed(VALVE_OVERRIDE, data);
    typed(MAC_ID, data);
    typed(USER_CAL_ZERO_OFFSET.instance(1).unwrap(), data);
    typed(REFERENCE_PRESSURE.instance(1).unwrap(), data);
    if let Ok(samples) = Reply::raw(FLOW.path(), data).samples(FLOW) {
        assert!(samples.flat_map(|sample| sample.count().to_le_bytes()).eq(data.iter().copied()));
    }
    Ok(())
}

/// The typed constant and its row in the catalogue take the same values.
fn typed<T: Type, A>(attribute: Attribute<T, A>, data: &[u8]) {
    let (address, path) = (Address::FACTORY, attribute.path());
    let request = Request::from_packet(&Packet { address, service: Service::Write, path, data });
    let value = request.value(attribute);
    assert_eq!(value.is_ok(), request.check().is_ok() && !request.is_purge());
    if let Ok(value) = value {
        assert_eq!(Reply::of(attribute, value), Ok(Reply::raw(path, data)));
    }
}

fn host(source: &mut Unstructured<'_>) -> Result<()> {
    let (mut host, mut now) = (Host::new(source.arbitrary()?), Instant::ZERO);
    while !source.is_empty() {
        let started = match source.choose_index(5)? {
            0 => host.more_samples(),
            1 => host.stop_samples(),
            2 => host.start(Address::FACTORY, &Request::monitor(FLOW)),
            _ => host.start(source.arbitrary()?, &source.arbitrary()?),
        };
        if started.is_ok() {
            assert_eq!(drive(&mut host, &mut now, source)?, host.reply().is_ok());
        }
    }
    Ok(())
}

fn device(source: &mut Unstructured<'_>) -> Result<()> {
    let (mut device, mut now) =
        (Device::new(source.arbitrary()?, source.arbitrary()?), Instant::ZERO);
    while !source.is_empty() {
        if drive(&mut device, &mut now, source)? {
            let path = device.request().unwrap().path();
            if device.respond(&source.arbitrary()?).is_err() {
                _ = device.respond(&Reply::raw(path, source.arbitrary()?));
            }
        }
    }
    Ok(())
}

/// On a clean line, the device gets the host's request, and the host the device's reply.
fn conversation(source: &mut Unstructured<'_>) -> Result<()> {
    let (request, data): (Request<'_>, &[u8]) = source.arbitrary()?;
    let reply = match request.service() {
        _ if source.arbitrary()? || data.len() > Packet::MAX_DATA => Reply::REFUSED,
        Service::Write => Reply::ACCEPTED,
        _ => Reply::raw(request.path(), data),
    };
    let mut host = Host::new(Config::default());
    let mut device = Device::new(Address::FACTORY, Config::default());
    if host.start(Address::FACTORY, &request).is_err() {
        return Ok(());
    }
    let (mut to_host, mut to_device) = (Vec::new(), Vec::new());
    for now in (0..100).map(Instant::from_millis) {
        match host.poll(now, &mut &std::mem::take(&mut to_host)[..]).unwrap() {
            Step::Send(bytes) => to_device.extend(bytes),
            Step::Wait(_) => {}
            Step::Done => break,
        }
        match device.poll(now, &mut &std::mem::take(&mut to_device)[..]).unwrap() {
            Step::Send(bytes) => to_host.extend(bytes),
            Step::Wait(_) => {}
            Step::Done => {
                assert_eq!(device.request(), Ok(request));
                device.respond(&reply).unwrap();
            }
        }
    }
    assert_eq!(host.reply(), Ok(reply));
    Ok(())
}
