use codec_mks_ascii::g_series::{
    Address, Config, Decimal, Device, Duration, Error, ErrorKind, Exchange, Host, Instant, NakCode,
    Reply, Request, Step,
    commands::{FLOW, SETPOINT, TOTALIZER, USER_TAG},
    frame::{Checksum, Tolerances},
};
use proptest::{collection::vec, prelude::*};

use super::{address, kind, seeded, step, summed};

const ASK: &str = "@@@001F?;91";
const ANSWER: &str = "@@@000ACK90.00;51";

fn host_with(configure: impl FnOnce(&mut Config)) -> Host {
    let mut config = Config::default();
    configure(&mut config);
    let mut host = Host::new(config);
    host.start(address(1), &Request::read(FLOW)).unwrap();
    host
}

/// A host that sent `ASK` at 0 ms.
fn asking(configure: impl FnOnce(&mut Config)) -> Host {
    let mut host = host_with(configure);
    assert_eq!(step(&mut host, 0, ""), format!("send {ASK}"));
    host
}

fn flow(host: &Host) -> Result<Decimal, Error> {
    host.reply()?.value(FLOW)
}

#[test]
fn a_reply_is_paired_with_its_request() {
    assert_eq!(step(&mut Host::new(Config::default()), 0, ""), "NoRequest");
    let mut host = asking(|_| ());
    assert_eq!(step(&mut host, 10, "\0\0@@@000ACK9"), "wait 500");
    assert_eq!(kind(flow(&host)), ErrorKind::NoReply);
    let mut input = &b"0.00;51\0"[..];
    assert_eq!(host.poll(Instant::from_millis(20), &mut input), Ok(Step::Done));
    assert_eq!((input, step(&mut host, 9000, ANSWER).as_str()), (&b""[..], "done"));
    assert_eq!((flow(&host), host.skipped()), (Ok(90.into()), 3 + ANSWER.len()));
    assert_eq!(kind(host.reply().unwrap().value(SETPOINT)), ErrorKind::WrongCommand);

    host.start(address(1), &Request::read(FLOW)).unwrap();
    assert_eq!((kind(flow(&host)), host.skipped()), (ErrorKind::NoReply, 0));
    assert_eq!(step(&mut host, 20, ""), format!("send {ASK}"));
    assert_eq!(step(&mut host, 30, "@@@000NAK17;CD"), "done");
    assert_eq!(flow(&host).unwrap_err().found(), Some(17));
}

#[test]
fn silence_and_half_a_reply_end_at_the_deadline() {
    let mut host = asking(|_| ());
    assert_eq!(
        [499, 500, 500].map(|at| step(&mut host, at, "")),
        ["wait 500", "Timeout", "NoRequest"]
    );
    let error = asking(|_| ()).poll(Instant::from_millis(500), &mut &b"@"[..]).unwrap_err();
    assert_eq!(error, Error::new(ErrorKind::CutOff).at(1));
    assert_eq!(step(&mut asking(|_| ()), 501, ANSWER), "done");
}

#[test]
fn a_late_reply_is_not_taken_for_the_next_one() {
    let mut host = asking(|config| {
        (config.tolerances, config.settle) = (Tolerances::LOST_START, Duration::from_millis(50));
    });
    assert_eq!(step(&mut host, 500, ""), "Timeout");
    host.start(address(1), &Request::read(FLOW)).unwrap();
    assert_eq!(step(&mut host, 500, ""), "wait 550");
    assert_eq!(step(&mut host, 540, "@@"), "wait 590");
    assert_eq!(step(&mut host, 560, ""), "wait 590");
    assert_eq!(step(&mut host, 570, "@000ACK;5A@"), "wait 620");
    assert_eq!(step(&mut host, 620, ""), format!("send {ASK}"));
    assert_eq!(step(&mut host, 620, ""), "wait 1120");
    assert_eq!(step(&mut host, 630, &ANSWER[2..]), "done");
    assert_eq!((flow(&host), host.skipped()), (Ok(90.into()), 13));
    assert_eq!(host.tolerated(), Tolerances::LOST_START);
    // One that is already whole delays nothing.
    let mut host = host_with(|_| ());
    assert_eq!([ANSWER, ""].map(|it| step(&mut host, 0, it)), ["wait 0", &format!("send {ASK}")]);
}

#[test]
fn a_failed_or_dropped_request_keeps_the_line_for_its_time() {
    let mut host = asking(|_| ());
    assert_eq!(step(&mut host, 10, "@@@000ACK90.00;52"), "wait 500");
    assert_eq!(step(&mut host, 500, ""), "Checksum");
    for mut host in [host, asking(|_| ()), asking(|config| config.echo = true)] {
        host.start(address(1), &Request::read(FLOW)).unwrap();
        assert_eq!(step(&mut host, 500, ""), "wait 1000");
        assert_eq!(step(&mut host, 1000, ANSWER), "wait 1000");
        assert_eq!(step(&mut host, 1001, ""), format!("send {ASK}"));
    }
}

#[test]
fn a_reply_is_found_behind_echo_noise_and_damage() {
    let overlong = format!("@@@000ACK{};00", "1".repeat(200));
    for before in [ASK, "@@@000ACK11.00;51", "@@@000ACK1", "@@@000ACK1;5", "@@@@@", &overlong] {
        let mut host = asking(|_| ());
        assert_eq!([before, ANSWER].map(|input| step(&mut host, 1, input)), ["wait 500", "done"]);
        assert_eq!(flow(&host), Ok(90.into()), "{before}");
    }
    for before in ["7", "12;", "123A\0", "1234x"] {
        let mut host = asking(|config| config.tolerances = Tolerances::LOST_START);
        assert_eq!(step(&mut host, 1, &format!("{before}{}", &ANSWER[3..])), "done");
        assert_eq!((flow(&host), host.skipped()), (Ok(90.into()), before.len()));
    }
}

#[test]
fn nothing_is_sent_into_a_line_that_never_falls_quiet() {
    let mut host = host_with(|_| ());
    for at in (0..500).step_by(25) {
        assert_eq!(step(&mut host, at, "@0"), format!("wait {}", at + 50));
    }
    assert_eq!(step(&mut host, 500, "@0"), "Busy");
}

#[test]
fn echo_is_a_setting() {
    assert_eq!(step(&mut asking(|_| ()), 500, ASK), "Timeout");
    assert_eq!(step(&mut asking(|_| ()), 500, "@002F?;92"), "UnexpectedEcho");
    let mut host = asking(|config| config.echo = true);
    assert_eq!(step(&mut host, 1, &format!("@@@000ACK1;FF{}", &ASK[2..])), "wait 500");
    assert_eq!((step(&mut host, 2, ANSWER).as_str(), flow(&host)), ("done", Ok(90.into())));
    let mut host = asking(|config| config.echo = true);
    assert_eq!(step(&mut host, 1, &format!("@@@002F?;92{ANSWER}")), "wait 500");
    assert_eq!(step(&mut host, 500, ""), "MissingEcho");
}

#[test]
fn a_broadcast_is_not_answered() {
    let (request, sent) = (Request::write(SETPOINT, 0.into()).unwrap(), "@@@255S!0;BB");
    for (echo, after_sending) in [(false, "done"), (true, "wait 500")] {
        let mut host = host_with(|config| config.echo = echo);
        assert_eq!(
            kind(host.start(Address::BROADCAST, &Request::read(FLOW))),
            ErrorKind::Broadcast
        );
        assert_eq!(step(&mut host, 0, ""), "NoRequest");
        host.start(Address::BROADCAST, &request).unwrap();
        assert_eq!(step(&mut host, 0, ""), format!("send {sent}"));
        assert_eq!(step(&mut host, 0, ""), after_sending);
        assert_eq!(
            (step(&mut host, 1, sent).as_str(), kind(host.reply())),
            ("done", ErrorKind::Broadcast)
        );
    }
}

#[test]
fn ff_is_taken_only_where_it_can_be_right() {
    let error =
        asking(|_| ()).poll(Instant::from_millis(500), &mut &b"@@@000ACK90.00;FF"[..]).unwrap_err();
    assert_eq!(error.to_string(), "wrong checksum: expected 0x51, found 0xFF");
    assert_eq!(summed("@@@000ACK999930.0;"), "@@@000ACK999930.0;FF");
    assert_eq!(step(&mut asking(|_| ()), 0, "@@@000ACK999930.0;FF"), "done");

    let unchecked = host_with(|config| config.checksum = Checksum::Unchecked);
    let mut by_chance = host_with(|_| ());
    by_chance.start(address(1), &Request::write(USER_TAG, "AAMZ").unwrap()).unwrap();
    for (mut host, sent) in [(unchecked, "@@@001F?;FF"), (by_chance, "@@@001UT!AAMZ;FF")] {
        assert_eq!(step(&mut host, 0, ""), format!("send {sent}"));
        assert_eq!(step(&mut host, 0, "@@@000ACK;FF"), "done");
    }
}

#[test]
fn a_device_answers_its_own_address_and_254() {
    let mut device = Device::new(address(9));
    device.set_address(address(1));
    assert_eq!(device.address(), address(1));
    let reply = Reply::new(FLOW, Decimal::new(9000, 2)).unwrap();
    for (input, expected) in [
        (ASK, format!("send {ANSWER}")),
        ("@254F?;FF", "send @@@000ACK90.00;FF".into()),
        ("@255F?;FF", "wait".into()),
    ] {
        assert_eq!(step(&mut device, 0, &format!("\0@009F?;FF@009F;FF{ANSWER}{input}")), "done");
        assert_eq!(device.request(), Ok(Request::read(FLOW)));
        device.respond(&reply).unwrap();
        assert_eq!(kind(device.respond(&reply)), ErrorKind::NoRequest);
        assert_eq!([(); 2].map(|()| step(&mut device, 0, "")), [expected, "wait".into()]);
    }
    assert_eq!([ASK, ""].map(|input| step(&mut device, 0, input)), ["done", "wait"]);
    assert_eq!(kind(device.request()), ErrorKind::NoRequest);
}

#[test]
fn a_device_refuses_a_faulty_request_with_its_code() {
    for (input, sent) in [
        ("@001F?;92", "@@@000NAK01;C6"),
        ("@001F;FF", "@@@000NAK10;FF"),
        ("@001S!141;FF", "@@@000NAK12;FF"),
        ("@001FLOW?;FF", "@@@000NAK17;FF"),
    ] {
        let mut device = Device::new(address(1));
        assert_eq!(step(&mut device, 0, input), "done");
        assert_eq!(kind(device.respond(&Reply::DONE)), ErrorKind::WrongCommand);
        device.respond(&Reply::refused(NakCode::from(device.request().unwrap_err()))).unwrap();
        assert_eq!(step(&mut device, 0, ""), format!("send {sent}"));
    }
}

#[test]
fn a_device_cannot_answer_another_question() {
    let mut device = Device::new(address(1));
    assert_eq!(step(&mut device, 0, ASK), "done");
    for reply in [Reply::DONE, Reply::new(SETPOINT, 0.into()).unwrap()] {
        assert_eq!(kind(device.respond(&reply)), ErrorKind::WrongCommand);
    }
    assert_eq!(step(&mut device, 0, "@001S!0;FF"), "done");
    device.respond(&Reply::DONE).unwrap();
}

/// What befalls one transmission: a delay, and a byte that is dropped or has a bit flipped.
type Mishap = (u64, Option<(usize, u8)>);

fn mishap() -> impl Strategy<Value = Mishap> {
    (prop_oneof![0..9_u64, 480..980_u64], proptest::option::of((0..64_usize, 0..10_u8)))
}

fn damaged(bytes: &[u8], (_, damage): Mishap) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    match damage.map(|(at, bit)| (at % bytes.len(), bit)) {
        Some((at, 8..)) => _ = bytes.remove(at),
        Some((at, bit)) => bytes[at] ^= 1 << bit,
        None => {}
    }
    bytes
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, ..seeded() })]

    #[test]
    fn both_ends_find_their_frame_after_any_noise(noise in "[@@;001ACKN?\\x00]{0,200}") {
        let mut host = asking(|config| config.tolerances = Tolerances::LOST_START);
        assert_eq!(step(&mut host, 1, &format!("{noise}{ANSWER}")), "done");
        assert_eq!(flow(&host), Ok(90.into()));

        let (mut device, line) = (Device::new(address(1)), format!("{noise}{ASK}"));
        let mut input = line.as_bytes();
        while !input.is_empty() {
            assert_eq!(device.poll(Instant::ZERO, &mut input), Ok(Step::Done));
        }
        assert_eq!(device.request(), Ok(Request::read(FLOW)));
    }

    /// Each request carries its own number, which the device returns at a byte a millisecond.
    #[test]
    fn a_host_gets_its_own_answer_or_an_error(
        mishaps in vec((mishap(), mishap()), 1..8),
    ) {
        let mut host = host_with(|config| config.tolerances = Tolerances::LOST_START);
        let mut device = Device::new(address(1));
        let (mut now, mut line) = (0, std::collections::VecDeque::<(u64, u8)>::new());
        for (number, (out, back)) in (0..).zip(mishaps) {
            host.start(address(1), &Request::write(TOTALIZER, number.into()).unwrap()).unwrap();
            let outcome = loop {
                let due = line.iter().take_while(|&&(at, _)| at <= now).count();
                let input: Vec<_> = line.drain(..due).map(|(_, byte)| byte).collect();
                match host.poll(Instant::from_millis(now), &mut &input[..]) {
                    Ok(Step::Send(bytes)) => {
                        let reply = answer(&mut device, &damaged(bytes, out));
                        line.extend((now + back.0..).zip(reply.iter().flat_map(|r| damaged(r, back))));
                    }
                    Ok(Step::Wait(deadline)) => {
                        now = line.front().map_or(u64::MAX, |next| next.0).min(deadline.as_micros().div_ceil(1000));
                    }
                    Ok(Step::Done) => break host.reply().unwrap().value(TOTALIZER),
                    Err(error) => break Err(error),
                }
            };
            let is_clean = out.1.is_none() && back.1.is_none() && back.0 < 480;
            assert!(outcome == Ok(number.into()) || outcome.is_err() && !is_clean, "{outcome:?}");
        }
    }
}

fn answer(device: &mut Device, mut input: &[u8]) -> Option<Vec<u8>> {
    loop {
        match device.poll(Instant::ZERO, &mut input).unwrap() {
            Step::Send(bytes) => return Some(bytes.to_vec()),
            Step::Wait(_) => return None,
            Step::Done => {
                let value = device.request().and_then(|request| request.value(TOTALIZER));
                let reply = value.and_then(|value| Reply::new(TOTALIZER, value));
                device
                    .respond(&reply.unwrap_or_else(|error| Reply::refused(error.into())))
                    .unwrap();
            }
        }
    }
}
