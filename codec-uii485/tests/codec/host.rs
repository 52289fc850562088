//! The host against scripted bytes. A character takes 1 ms, and the latency is 10 ms.

use codec_uii485::{
    AUTO_SETTLE, Address, Config, Duration, Error, ErrorKind, Exchange, Fence, Host, Instant,
    Percent, Reply, Request, Step,
    attributes::{FLOW, SETPOINT},
    frame::{Packet, Service, Tolerances},
};

use crate::{FLOW_REPLY, MONITOR_FLOW, READ_FLOW, SAMPLES, WRITE_HALF, bytes, error, kind};

pub type Script<'a> = &'a [(u64, &'a str, Result<Step<&'a str>, Error>)];

pub const DONE: Result<Step<&str>, Error> = Ok(Step::Done);

pub fn send(text: &str) -> Result<Step<&str>, Error> {
    Ok(Step::Send(text))
}

pub fn wait(millis: u64) -> Result<Step<&'static str>, Error> {
    Ok(Step::Wait(Instant::from_millis(millis)))
}

/// Each line is a time in milliseconds, the input, and what `poll` must say.
#[track_caller]
pub fn play(exchange: &mut impl Exchange<Error = Error>, script: Script<'_>) {
    for &(now, input, expected) in script {
        let (input, sent) =
            (bytes(input), if let Ok(Step::Send(text)) = expected { bytes(text) } else { vec![] });
        let expected = expected.map(|step| match step {
            Step::Send(_) => Step::Send(&sent[..]),
            Step::Wait(deadline) => Step::Wait(deadline),
            Step::Done => Step::Done,
        });
        let mut rest = &input[..];
        assert_eq!(exchange.poll(Instant::from_millis(now), &mut rest), expected, "at {now} ms");
        assert!(rest.is_empty());
    }
}

pub fn config(change: impl FnOnce(&mut Config)) -> Config {
    let mut config = Config::default();
    (config.character, config.latency) = (Duration::from_millis(1), Duration::from_millis(10));
    config.retries = 0;
    change(&mut config);
    config
}

pub fn start(host: &mut Host, service: Service) -> &'static str {
    let (request, text) = match service {
        Service::Read => (Request::read(FLOW), READ_FLOW),
        Service::Write => {
            (Request::write(SETPOINT, Percent::from_count(0x8000)).unwrap(), WRITE_HALF)
        }
        Service::Monitor => (Request::monitor(FLOW), MONITOR_FLOW),
    };
    host.start(Address::new(0x21).unwrap(), &request).unwrap();
    text
}

/// A host that sent its request at time 0, and has gone through `script`.
#[track_caller]
pub fn asked(service: Service, change: impl FnOnce(&mut Config), script: Script<'_>) -> Host {
    let mut host = Host::new(config(change));
    let request = start(&mut host, service);
    play(&mut host, &[(0, "", send(request))]);
    assert_eq!(kind(host.reply()), ErrorKind::State);
    play(&mut host, script);
    host
}

fn unexpected(byte: u8) -> Result<Step<&'static str>, Error> {
    Err(Error::new(ErrorKind::Unexpected).with_found(byte))
}

#[test]
fn the_defaults_are_the_manuals_and_a_usb_adapters() {
    let Config { character, latency, answer, retries, echo, tolerances, settle, fence, .. } =
        Config::default();
    assert_eq!((settle, fence), (AUTO_SETTLE, Fence::Off));
    assert_eq!([character, latency, answer].map(Duration::as_micros), [1042, 25_000, 100_000]);
    assert_eq!((retries, echo, tolerances), (2, false, Tolerances::NONE));
}

#[test]
fn a_read_is_closed_with_an_ack_and_a_gap() {
    let (head, tail) = FLOW_REPLY.split_at(6);
    let script = [
        (1, "", wait(24)),
        (23, "06", wait(134)),
        (133, head, wait(145)),
        (144, tail, send("06")),
        (145, "", DONE),
        (146, "", DONE),
    ];
    let mut host = asked(Service::Read, |_| (), &script);
    assert_eq!(host.reply(), Ok(Reply::raw(FLOW.path(), &[0x06, 0x16])));
    assert_eq!((host.tolerated(), kind(host.more_samples())), (Tolerances::NONE, ErrorKind::State));
    start(&mut host, Service::Write);
    play(
        &mut host,
        &[
            (147, "", wait(148)),
            (148, "", send(WRITE_HALF)),
            (160, "06 06", wait(172)),
            (172, "", DONE),
        ],
    );
    assert_eq!(host.reply(), Ok(Reply::ACCEPTED));
}

#[test]
fn only_the_second_control_byte_tells_how_a_write_went() {
    for (service, answer, reply) in [
        (Service::Write, "06", Reply::ACCEPTED),
        (Service::Write, "16", Reply::REFUSED),
        (Service::Read, "16", Reply::REFUSED),
        (Service::Monitor, "16", Reply::REFUSED),
    ] {
        let script =
            [(15, "06", wait(126)), (20, answer, wait(32)), (31, "", wait(32)), (32, "", DONE)];
        assert_eq!(asked(service, |config| config.retries = 2, &script).reply(), Ok(reply));
    }
}

#[test]
fn a_byte_out_of_turn_fails_the_request() {
    for (service, input, byte) in [
        (Service::Write, "16", 0x16),
        (Service::Write, "00 06 06", 0x00),
        (Service::Write, "06 15", 0x15),
        (Service::Write, "06 00", 0x00),
        (Service::Write, "06 06 16", 0x16),
        (Service::Write, "06 06 02 80", 0x02),
        (Service::Write, WRITE_HALF, 0x21),
        (Service::Read, "06 06", 0x06),
        (Service::Read, "06 21", 0x21),
        (Service::Read, "06 00 16", 0x00),
    ] {
        let script = [(15, input, unexpected(byte)), (16, "", Err(ErrorKind::State.into()))];
        assert_eq!(kind(asked(service, |_| (), &script).reply()), ErrorKind::State);
    }
}

#[test]
fn a_wrong_reply_is_an_error() {
    for (reply, fault) in [
        ("06 00 02 80 05 68 01 B9 06 16 00 C6", error(ErrorKind::Checksum, 0xC5, 0xC6).at(10)),
        ("06 00 02 80 05 68 01 B8 06 16 00 C4", error(ErrorKind::Mismatch, 0x68_01B9, 0x68_01B8)),
        ("06 00 02 82 05 68 01 B9 06 16 00 C7", ErrorKind::Mismatch.into()),
    ] {
        asked(Service::Read, |_| (), &[(15, reply, Err(fault))]);
    }
}

#[test]
fn each_silence_has_its_own_error() {
    let late = |kind: ErrorKind| Err(kind.into());
    asked(Service::Read, |_| (), &[(23, "", wait(24)), (24, "", late(ErrorKind::Timeout))]);
    asked(Service::Read, |_| (), &[(10, "06", wait(121)), (121, "", late(ErrorKind::Unfinished))]);
    asked(
        Service::Read,
        |_| (),
        &[(10, "06 00 02 80", wait(22)), (22, "", late(ErrorKind::Truncated))],
    );
    asked(Service::Read, |config| config.echo = true, &[(24, "21", late(ErrorKind::Echo))]);
}

#[test]
fn a_retry_waits_out_a_late_answer() {
    let script = [
        (26, "", wait(138)),
        (100, "06 06", wait(212)),
        (212, "", send(WRITE_HALF)),
        (238, "", Err(ErrorKind::Timeout.into())),
        (300, "06", Err(ErrorKind::State.into())),
    ];
    let mut host = asked(
        Service::Write,
        |config| (config.retries, config.settle) = (1, Duration::ZERO),
        &script,
    );
    start(&mut host, Service::Read);
    play(&mut host, &[(301, "", wait(412)), (412, "", send(READ_FLOW)), (436, "", wait(548))]);
}

/// A write may take 11 + 5 + 10 ms to its first ACK, and 1 + 100 + 10 ms more to its second.
const TWO_WRITES: Result<Step<&str>, Error> = Ok(Step::Wait(Instant::from_micros(274_001)));

#[test]
fn acks_that_are_a_whole_timeout_late_confirm_no_other_write() {
    let mut host = asked(Service::Write, |_| (), &[(26, "", Err(ErrorKind::Timeout.into()))]);
    start(&mut host, Service::Write);
    let script = [
        (27, "", TWO_WRITES),
        (40, "55", TWO_WRITES),
        (274, "", TWO_WRITES),
        (274, "06 06", wait(386)),
    ];
    play(&mut host, &script);
    play(&mut host, &[(386, "", send(WRITE_HALF))]);
}

#[test]
fn a_request_that_is_given_up_is_waited_out() {
    for (settle, waits) in [(AUTO_SETTLE, TWO_WRITES), (Duration::from_millis(50), wait(187))] {
        let mut host = asked(Service::Write, |config| config.settle = settle, &[]);
        start(&mut host, Service::Read);
        play(&mut host, &[(1, "", waits), (275, "", send(READ_FLOW))]);
    }
}

#[test]
fn a_line_that_never_falls_silent_is_an_error() {
    let mut host = Host::new(config(|_| ()));
    start(&mut host, Service::Read);
    (1..1000).for_each(|now| play(&mut host, &[(now, "55", wait(now + 112))]));
    play(&mut host, &[(1000, "55", Err(ErrorKind::Busy.into()))]);
}

#[test]
fn a_request_that_cannot_be_sent_leaves_no_reply_behind() {
    let (address, service, path) = (Address::FACTORY, Service::Write, FLOW.path());
    let too_long = Request::from_packet(&Packet { address, service, path, data: &[0; 253] });
    for (address, request, cause) in [
        (Address::HOST, Request::read(FLOW), ErrorKind::Address),
        (address, too_long, ErrorKind::TooLong),
    ] {
        let mut host = asked(Service::Write, |_| (), &[(15, "06 06", wait(27)), (27, "", DONE)]);
        assert_eq!(
            (kind(host.start(address, &request)), kind(host.reply())),
            (cause, ErrorKind::State)
        );
    }
}

#[test]
fn quirks_pass_when_allowed_and_are_reported() {
    let allow = |quirk| move |config: &mut Config| config.tolerances = quirk;
    let (lone, noise) = (Tolerances::LONE_NAK, Tolerances::TURNAROUND_NOISE);
    let host = asked(Service::Write, allow(lone), &[(15, "16", wait(27)), (27, "", DONE)]);
    assert_eq!((host.reply(), host.tolerated()), (Ok(Reply::REFUSED), lone));
    let host = asked(
        Service::Write,
        allow(noise),
        &[(15, "00 06 FF 00 16 00", wait(27)), (27, "FF", DONE)],
    );
    assert_eq!((host.reply(), host.tolerated()), (Ok(Reply::REFUSED), noise));
    asked(Service::Write, allow(noise), &[(15, "FE", unexpected(0xFE))]);

    let script = [
        (15, "06 00", wait(126)),
        (120, "FF 00", wait(126)),
        (121, FLOW_REPLY, send("06")),
        (122, "", DONE),
    ];
    let mut host = asked(Service::Read, allow(noise), &script);
    assert_eq!((host.reply().unwrap().data(), host.tolerated()), (Ok(&[6, 0x16][..]), noise));
    start(&mut host, Service::Read);
    play(&mut host, &[(125, "00 FF", wait(125)), (125, "", send(READ_FLOW))]);
    assert_eq!(host.tolerated(), Tolerances::NONE);
}

#[test]
fn an_echo_is_checked_and_never_taken_for_the_answer() {
    let echo = |config: &mut Config| config.echo = true;
    let answer = format!("06 {FLOW_REPLY}");
    for last in [(41, "06", DONE), (43, "", DONE)] {
        let script =
            [(9, READ_FLOW, wait(24)), (30, &answer, send("06")), (31, "FF", wait(43)), last];
        assert!(asked(Service::Read, echo, &script).reply().is_ok());
    }
    asked(Service::Write, echo, &[(15, "06 06", Err(Error::new(ErrorKind::Echo).with_found(6)))]);
}

#[test]
fn a_stream_goes_on_with_enq_and_ends_with_ack() {
    let mut host = asked(Service::Monitor, |_| (), &[(12, "06", wait(123)), (30, SAMPLES, DONE)]);
    assert_eq!(host.reply(), Ok(Reply::raw(FLOW.path(), &[0, 0x60, 0, 0x80])));
    host.more_samples().unwrap();
    play(&mut host, &[(31, "", send("05")), (32, "", wait(243)), (200, SAMPLES, DONE)]);
    host.stop_samples().unwrap();
    play(&mut host, &[(201, "", send("06")), (202, "", DONE)]);
    assert_eq!(kind(host.stop_samples()), ErrorKind::State);
}

#[test]
fn a_broken_stream_is_not_retried() {
    let change = |config: &mut Config| (config.retries, config.echo) = (2, true);
    let mut host =
        asked(Service::Monitor, change, &[(30, &format!("{MONITOR_FLOW} 06 {SAMPLES}"), DONE)]);
    host.more_samples().unwrap();
    play(
        &mut host,
        &[
            (31, "", send("05")),
            (32, "05", wait(243)),
            (243, "", Err(ErrorKind::Unfinished.into())),
        ],
    );
}
