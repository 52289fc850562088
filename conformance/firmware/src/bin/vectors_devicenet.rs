#![no_std]
#![no_main]

use codec_devicenet::{
    Choice, Config, Duration, Exchange, Host, Identity, Instant, Mac, Request, Response, Step,
    exchange::{Device, DeviceConfig, Incoming},
    frame::{Frame, Part, Payload, Tolerances},
};
use gaswire_firmware::{
    board, entry, hprintln, report_panics,
    vectors::{Check, DEVICENET, Hex, check_all},
};

report_panics!();

fn check_frame(check: &mut Check) {
    // An extended, remote or error frame never reaches the codec.
    let Ok(id) = u16::try_from(check.vector.can_id) else { return };
    let frame = match Frame::decode_with(id, check.vector.input, Tolerances::SINGLE_FRAGMENT) {
        Ok((frame, _)) => frame,
        Err(error) => return check.invalid(error),
    };
    let check = check.frame();
    check.key("id", frame.id).key("group", frame.id.group());
    check.key("message_id", frame.id.message_id());
    if let Some(mac) = frame.id.mac() {
        check.key("mac", mac);
    }
    match frame.payload {
        Payload::Explicit(explicit) => {
            check.key("peer", explicit.header.mac).key("xid", u8::from(explicit.header.xid));
            match explicit.part {
                Part::Whole(_) => check,
                Part::Fragment(piece) => {
                    check.key("count", piece.count).key("data", Hex(piece.data))
                }
                Part::Ack(count, status) => check.key("count", count).key("status", status.0),
            }
        }
        Payload::Ucmm(header, _) | Payload::Notice(header, _) => check.key("peer", header.mac),
        Payload::DuplicateMac(claim) => {
            check.key("response", claim.response).key("port", claim.port);
            check.key("vendor", claim.identity.vendor).key("serial", claim.identity.serial)
        }
        _ => check,
    }
    .encoded(|buffer| frame.encode(buffer));
}

/// Runs a master against a slave that returns the data of each request.
fn converse(host: &mut Host, device: &mut Device) {
    let (mut answers, mut count) = ([None; 2], 0);
    loop {
        let answer = answers[0].take();
        answers.rotate_left(1);
        let mut sent = None;
        match host.poll(Instant::ZERO, &mut answer.as_slice()).unwrap() {
            Step::Send(frame) => sent = Some(frame),
            Step::Wait(_) => {}
            Step::Done => return,
        }
        let mut input = sent.as_slice();
        loop {
            match (device.poll(Instant::ZERO, &mut input).unwrap(), device.request()) {
                (Step::Send(frame), _) => {
                    *answers.iter_mut().find(|slot| slot.is_none()).unwrap() = Some(frame)
                }
                (_, Some(Incoming::Explicit(request))) => {
                    let (service, data): (_, [u8; 12]) =
                        (request.service, request.data.try_into().unwrap());
                    device.respond(&Response::Success { service, data: &data }).unwrap();
                }
                _ => break,
            }
        }
        count += 1;
        assert!(count < 100, "the conversation does not end");
    }
}

fn fragments_both_ways() {
    let node = |mac| {
        let mut config = Config::new(Mac::new(mac).unwrap(), Identity { vendor: 36, serial: 1 });
        config.claim_wait = Duration::ZERO;
        config
    };
    let (master, slave) = (node(1), node(5));
    let (host, device) = (&mut Host::new(master), &mut Device::new(DeviceConfig::new(slave)));
    while let Ok(Step::Send(_)) = device.poll(Instant::ZERO, &mut &[][..]) {}
    host.start(slave.mac, &Request::allocate(Choice::EXPLICIT, master.mac)).unwrap();
    converse(host, device);
    host.start(slave.mac, &Request::set(0x70, 1, 1, b"twelve bytes")).unwrap();
    converse(host, device);
    assert_eq!(host.reply().unwrap().accepted(), Ok(&b"twelve bytes"[..]));
    hprintln!("devicenet: a master and a slave exchanged fragments");
}

#[entry]
fn main() -> ! {
    check_all("devicenet", DEVICENET, check_frame);
    fragments_both_ways();
    board::exit(true)
}
