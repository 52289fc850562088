//! What the three Modbus targets share: typed messages, and both ends of an exchange.

use arbitrary::{Result, Unstructured};
use codec_core::{Duration, Exchange, Instant, Step};
use codec_modbus::{
    Answer, Config, Device, Host, Reply, Request, Unit,
    exchange::Transport,
    mf1::{Command, Excerpt, Reading, Server},
};

use crate::drive;

pub fn structured<T: Transport>(source: &mut Unstructured<'_>) -> Result<()> {
    match source.int_in_range(0..=3)? {
        0 => messages(source),
        1 => host::<T>(source),
        2 => device::<T>(source),
        _ => conversation::<T>(source),
    }
}

/// What encodes decodes, to something that encodes the same.
fn messages(source: &mut Unstructured<'_>) -> Result<()> {
    let (request, reply): (Request<'_>, Reply<'_>) = source.arbitrary()?;
    let [mut asked, mut given, mut again] = [[0xA5; Request::MAX_LEN]; 3];
    let asked = request.encode(&mut asked).map(|len| &asked[..len]);
    if let Ok(asked) = asked {
        let decoded = Request::decode(asked).unwrap();
        assert!(decoded == request || matches!(request, Request::Other { .. }));
    }
    let Ok(given) = reply.encode(&mut given).map(|len| &given[..len]) else { return Ok(()) };
    let len = Reply::decode(given).unwrap().encode(&mut again).unwrap();
    assert_eq!(&again[..len], given);
    if let Ok(answer) = asked.and_then(|asked| Answer::new(asked, given)) {
        let excerpt = Excerpt::read(&request, &answer.decode().unwrap(), source.arbitrary()?);
        assert!(excerpt.is_none_or(|excerpt| excerpt.parts().count() + excerpt.cut().count() <= 5));
    }
    Ok(())
}

/// Whatever arrives, a host only takes a reply that answers its request.
fn host<T: Transport>(source: &mut Unstructured<'_>) -> Result<()> {
    let (mut host, mut now) = (Host::<T>::new(source.arbitrary()?), Instant::ZERO);
    while !source.is_empty() {
        let (unit, request): (Unit, Request<'_>) = source.arbitrary()?;
        let is_done = host.start(unit, &request).is_ok() && drive(&mut host, &mut now, source)?;
        if let Ok(reply) = host.reply().and_then(|answer| answer.decode()) {
            assert!(is_done && reply.function() == request.function());
        }
    }
    Ok(())
}

/// Whatever arrives, a device only hands over requests, and an MF1's server can answer each.
fn device<T: Transport>(source: &mut Unstructured<'_>) -> Result<()> {
    let Ok(mut device) = Device::<T>::new(source.arbitrary()?, source.arbitrary()?) else {
        return Ok(());
    };
    let (mut server, mut now) = (Server::new(source.arbitrary()?), Instant::ZERO);
    let (mut command, reading) = (Command::default(), source.arbitrary()?);
    while drive(&mut device, &mut now, source)? {
        let reply = server.serve(&device.request().unwrap(), &mut command, &reading);
        command.control.check().unwrap();
        device.respond(&reply).unwrap();
    }
    Ok(())
}

/// On a clean line, a host gets what the device said.
fn conversation<T: Transport>(source: &mut Unstructured<'_>) -> Result<()> {
    let (request, order, reading): (Request<'_>, _, Reading) = source.arbitrary()?;
    let mut host = Host::<T>::new(Config::default());
    let mut device = Device::<T>::new(Unit(1), Config::default()).unwrap();
    let mut server = Server::new(order);
    if !matches!(request.function().0, 1..=6 | 15 | 16) || host.start(Unit(1), &request).is_err() {
        return Ok(());
    }
    let later = Instant::ZERO + Duration::from_millis(200);
    let sent =
        |step| if let Ok(Step::Send(bytes)) = step { <[u8]>::to_vec(bytes) } else { panic!() };
    let asked = sent(host.poll(Instant::ZERO, &mut &[][..]));
    assert_eq!(device.poll(Instant::ZERO, &mut &asked[..]), Ok(Step::Done));
    let reply = server.serve(&device.request().unwrap(), &mut Command::default(), &reading);
    device.respond(&reply).unwrap();
    let Ok(Step::Send(given)) = device.poll(later, &mut &[][..]) else { panic!() };
    assert_eq!(host.poll(later, &mut &given[..]), Ok(Step::Done));
    assert_eq!(host.reply().unwrap().decode(), Ok(reply));
    Ok(())
}
