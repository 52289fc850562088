#![no_main]

use arbitrary::{Result, Unstructured};
use codec_mks_ascii::setup::{
    Device, Exchange, Host, Instant, Outcome, Request, Step,
    frame::Frame,
    object::{Level, Object, Value},
};
use gaswire_fuzz::drive;

gaswire_fuzz::target! { protocols: &["mf1-setup"], repair, structured }

/// There is no checksum: a line needs only to be printable, and to end.
fn repair(bytes: &mut Vec<u8>) {
    bytes.retain(|byte| !byte.is_ascii_control() || *byte == b'\r');
    bytes.push(b'\r');
}

fn structured(source: &mut Unstructured<'_>) -> Result<()> {
    let (frame, mut buffer) = (source.arbitrary::<Frame<'_>>()?, [0xA5; Frame::MAX_LEN]);
    if let Ok(len) = frame.encode(&mut buffer) {
        assert_eq!(Frame::decode(&buffer, Some(frame.direction())), Outcome::Complete(frame, len));
    }

    let parameters: Vec<_> = Object::all().flat_map(Object::parameters).collect();
    let (parameter, instance) = (*source.choose(&parameters)?, source.int_in_range(0..=17)?);
    let request = match (parameter.level(), source.arbitrary::<Option<Value<'_>>>()?) {
        (Level::Function, _) => Request::Run(parameter),
        (_, Some(value)) => Request::Write(parameter, value),
        (_, None) => Request::Read(parameter),
    };
    let (mut host, mut device, mut now) =
        (Host::new(source.arbitrary()?), Device::default(), Instant::ZERO);
    if host.start(instance, &request).is_err() {
        return Ok(());
    }
    // A device understands what a host lets through, and as it was meant.
    let Ok(Step::Send(mut line)) = host.poll(now, &mut &[][..]) else { panic!("nothing sent") };
    assert_eq!(device.poll(now, &mut line), Ok(Step::Done));
    assert_eq!(
        (device.request().unwrap().object(), device.instance()),
        (parameter.object(), instance)
    );
    assert!(matches!(request, Request::Run(_)) || device.request() == Ok(request));

    if drive(&mut host, &mut now, source)? {
        let reply = host.reply().unwrap();
        assert!(reply.parameter == parameter || reply.accepted().is_err());
    }
    while drive(&mut device, &mut now, source)? {
        assert!(
            device.request().ok().is_none_or(|request| request.check(device.instance()).is_ok())
        );
    }
    Ok(())
}
