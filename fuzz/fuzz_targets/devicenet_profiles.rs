#![no_main]

use std::fmt::Debug;

use arbitrary::{Result, Unstructured};
use codec_devicenet::{
    Request, Response,
    cip::{CalendarDate, Date, EPath, Quantity, ShortString, Value},
    message::{BodyFormat, Service},
    profile::{
        Access, Assembly, Io, Profile, Settings,
        alta::{self, GasList},
        common::{ExceptionBytes, Ownership},
        dma::{self, Restore},
    },
};
use gaswire_conformance::{
    properties::{self, traffic},
    suite::Traffic,
};

gaswire_fuzz::target! { protocols: &["devicenet"], repair, structured }

static PROFILES: [&Profile; 2] = [&alta::PROFILE, &dma::PROFILE];

/// Makes the frame a whole explicit message of master 1, if it is on an explicit identifier.
#[expect(clippy::ptr_arg, reason = "the target's signature")]
fn repair(bytes: &mut Vec<u8>) {
    if let Some(header) = bytes.first_mut() {
        *header = *header & 0x80 | 1;
    }
}

fn structured(source: &mut Unstructured<'_>) -> Result<()> {
    match source.int_in_range(0..=3)? {
        0 => values(source),
        1 => analog(source),
        2 => assemblies(source),
        _ => conversation(source),
    }
}

/// What decodes and can be sent decodes to the same again.
fn comes_back<'a, T: Value<'a> + PartialEq + Debug>(data: &'a [u8], buffer: &'a mut [u8]) {
    let Ok(value) = T::decode(data) else { return };
    let Ok(len) = value.encode(buffer) else { return };
    assert_eq!(T::decode(&buffer[..len]), Ok(value));
}

fn values(source: &mut Unstructured<'_>) -> Result<()> {
    let days: Date = source.arbitrary()?;
    assert_eq!(Date::try_from(CalendarDate::from(days)), Ok(days));
    let data = source.arbitrary()?;
    comes_back::<f32>(data, &mut [0xA5; 4]);
    comes_back::<CalendarDate>(data, &mut [0xA5; 4]);
    comes_back::<ShortString<'_>>(data, &mut [0xA5; 256]);
    comes_back::<EPath>(data, &mut [0xA5; 20]);
    comes_back::<Ownership>(data, &mut [0xA5; 2]);
    comes_back::<Restore>(data, &mut [0xA5; 2]);
    comes_back::<GasList<'_>>(data, &mut [0xA5; 256]);
    comes_back::<ExceptionBytes<'_>>(data, &mut [0xA5; 768]);
    Ok(())
}

/// A slave takes, unchanged, whatever a master agrees to send.
fn analog(source: &mut Unstructured<'_>) -> Result<()> {
    let (settings, mut value): (Settings, Quantity) = source.arbitrary()?;
    let item = source.choose(&[alta::SETPOINT, alta::VALVE, alta::ALARM_LOW])?.with(&settings);
    if source.arbitrary()? {
        value.unit = source.choose(&[settings.sensor, settings.setpoint, settings.valve])?.unit();
    }
    let Ok(request) = Request::write(item, value) else { return Ok(()) };
    assert_eq!(item.accept(request.data.as_ref()), Ok(value));
    assert!(alta::PROFILE.accept(&request.borrowed(), &settings).is_ok());
    Ok(())
}

fn assemblies(source: &mut Unstructured<'_>) -> Result<()> {
    let all: Vec<_> = PROFILES.iter().flat_map(|profile| profile.assemblies()).collect();
    let (assembly, settings): (_, Settings) = (source.choose(&all)?, source.arbitrary()?);
    let data = source.bytes(assembly.size())?;
    let mut buffer = [0xA5; Assembly::MAX_LEN];
    if let Ok(len) =
        assembly.encode(&assembly.decode(data, &settings).unwrap(), &settings, &mut buffer)
    {
        assert_eq!(&buffer[..len], data);
    }
    if let Ok(len) = assembly.encode(&source.arbitrary::<Io>()?, &settings, &mut buffer) {
        assert_eq!(len, assembly.size());
    }
    Ok(())
}

/// Requests for rows of the catalogue and their answers, with polls between, as the dissector and
/// the simulators would meet them. Random frames rarely get this far.
fn conversation(source: &mut Unstructured<'_>) -> Result<()> {
    let profile = source.choose(&PROFILES)?;
    let rows: Vec<_> = profile.entries().collect();
    // The simulators are at MAC 63.
    let (request_id, response_id) = (0x5FC, 0x5FB);
    let mut frames = vec![
        traffic(None, Some(0x5FE), &[0x01, 0x4B, 0x03, 0x01, 0x03, 0x01]),
        traffic(None, Some(response_id), &[0x01, 0xCB, 0x00]),
    ];
    while !source.is_empty() && frames.len() < 200 {
        let len = source.int_in_range(0..=9)?.min(source.len());
        let data = source.bytes(len)?;
        if source.ratio(1, 4)? {
            frames.push(traffic(None, Some(*source.choose(&[0x5FD, 0x3FF])?), &data[..len.min(8)]));
            continue;
        }
        let row = source.choose(&rows)?;
        let verbs = [Service::GET_ATTRIBUTE_SINGLE, Service::SET_ATTRIBUTE_SINGLE];
        let service = row.service().unwrap_or(*source.choose(&verbs)?);
        let is_read = service == verbs[0] || row.access() == Access::Read;
        let (sent, answered) = if is_read { (&[][..], data) } else { (data, &[][..]) };
        let mut request = Request { service, path: row.path(), data: sent };
        request.path.instance = source.int_in_range(row.instances())?;

        let mut body = [0; 16];
        let len = request.encode(BodyFormat::CLASS_8_INSTANCE_8, &mut body).unwrap();
        frames.extend(explicit(request_id, &body[..len]));
        let len = Response::Success { service, data: answered }.encode(&mut body).unwrap();
        frames.extend(explicit(response_id, &body[..len]));
    }
    properties::check("devicenet", &[profile.name().into()], &[], &frames, 1);
    properties::check_simulators("devicenet", &frames);
    Ok(())
}

fn explicit(id: u32, body: &[u8]) -> Vec<Traffic> {
    if body.len() <= 7 {
        return vec![traffic(None, Some(id), &[&[0x01], body].concat())];
    }
    let last = (body.len() - 1) / 6;
    let fragment = |(count, part): (usize, &[u8])| {
        let kind = if count == 0 {
            0
        } else if count == last {
            0x80
        } else {
            0x40
        };
        traffic(None, Some(id), &[&[0x81, kind | count as u8], part].concat())
    };
    body.chunks(6).enumerate().map(fragment).collect()
}
