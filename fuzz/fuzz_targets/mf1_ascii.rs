#![no_main]

use arbitrary::{Result, Unstructured};
use codec_mks_ascii::telegram::{
    Decimal, Device, Exchange, Host, Instant, Outcome, Reply, Request, Step,
    frame::Frame,
    message::{Answer, Number},
};
use gaswire_fuzz::drive;

gaswire_fuzz::target! { protocols: &["mf1-ascii"], repair, structured }

/// There is no checksum, but a start, a length and an end.
fn repair(bytes: &mut Vec<u8>) {
    bytes.resize(if bytes.len() < 7 { 4 } else { 11 }, b'0');
    bytes[0] = b'@';
    bytes.push(b'\r');
}

fn structured(source: &mut Unstructured<'_>) -> Result<()> {
    let (frame, mut buffer) = (source.arbitrary::<Frame>()?, [0xA5; Frame::MAX_LEN]);
    if let Ok(len) = frame.encode(&mut buffer) {
        assert_eq!(Frame::decode(&buffer), Outcome::Complete(frame, len));
    }
    let value: Decimal = source.arbitrary()?;
    assert!(Number::new(value).ok().is_none_or(|number| number.get() == value));

    let (address, request, reply): (_, Request, Reply) = source.arbitrary()?;
    if !matches!(request, Request::Unknown(..)) {
        assert!(
            request.frame(address).ok().is_none_or(|frame| Request::decode(&frame) == Ok(request))
        );
    }
    if !matches!(reply.answer, Answer::Unknown(..)) {
        assert_eq!(Reply::decode(&reply.frame()).unwrap().frame(), reply.frame());
    }

    let (mut host, mut device, mut now) =
        (Host::new(source.arbitrary()?), Device::new(address), Instant::ZERO);
    while !source.is_empty() {
        if host.start(address, &request).is_ok() && drive(&mut host, &mut now, source)? {
            host.reply().unwrap().answers(request.letter()).unwrap();
        }
        if drive(&mut device, &mut now, source)? && device.respond(&reply).is_ok() {
            let Ok(Step::Send(bytes)) = device.poll(now, &mut &[][..]) else { panic!("no answer") };
            assert_eq!(Frame::decode(bytes).complete(), Some(Frame::Reply(reply.frame())));
        }
    }
    Ok(())
}
