//! The device against scripted bytes, with the host tests' times.

use codec_uii485::{
    Address, Config, Device, Error, ErrorKind, Instant, Reply, Request, Step,
    attributes::{FLOW, SETPOINT},
    frame::Tolerances,
};

use crate::{
    FLOW_REPLY, MONITOR_FLOW, READ_FLOW, SAMPLES, WRITE_HALF, error,
    host::{DONE, config, play, send, wait},
    kind, packet,
};

const IDLE: Result<Step<&str>, Error> = Ok(Step::Wait(Instant::NEVER));

fn device(change: impl FnOnce(&mut Config)) -> Device {
    Device::new(Address::new(0x21).unwrap(), config(change))
}

/// A device that got `input` at time 0, and has acknowledged it.
#[track_caller]
fn asked(input: &str, change: impl FnOnce(&mut Config)) -> Device {
    let mut device = device(change);
    play(&mut device, &[(0, input, wait(2)), (1, "", wait(2))]);
    assert_eq!(kind(device.request()), ErrorKind::State);
    play(&mut device, &[(2, "", send("06")), (2, "", DONE)]);
    device
}

/// A device that sent samples at time 3.
fn streaming(change: impl FnOnce(&mut Config)) -> Device {
    let mut device = asked(MONITOR_FLOW, change);
    device.respond(&Reply::raw(FLOW.path(), &[0, 0x60, 0, 0x80])).unwrap();
    play(&mut device, &[(3, "", send(SAMPLES))]);
    device
}

#[test]
fn each_request_gets_an_ack_and_then_its_answer() {
    for (request, reply, answer) in [
        (READ_FLOW, Reply::raw(FLOW.path(), &[6, 0x16]), FLOW_REPLY),
        (READ_FLOW, Reply::REFUSED, "16"),
        (MONITOR_FLOW, Reply::REFUSED, "16"),
        (WRITE_HALF, Reply::ACCEPTED, "06"),
        ("FF 02 80 03 68 01 B9 00 A7", Reply::REFUSED, "16"),
    ] {
        let mut device = asked(request, |_| ());
        device.respond(&reply).unwrap();
        assert_eq!(kind(device.respond(&reply)), ErrorKind::State);
        play(&mut device, &[(101, "", send(answer)), (102, "05", wait(114)), (114, "", IDLE)]);
    }
}

#[test]
fn a_reply_must_suit_its_request() {
    let mut device = asked(READ_FLOW, |_| ());
    assert_eq!(kind(device.respond(&Reply::ACCEPTED)), ErrorKind::Mismatch);
    let other = device.respond(&Reply::raw(SETPOINT.path(), &[]));
    assert_eq!(other, Err(error(ErrorKind::Mismatch, 0x68_01B9, 0x69_01A4)));
    assert_eq!(kind(device.respond(&Reply::raw(FLOW.path(), &[0; 253]))), ErrorKind::TooLong);
    assert_eq!(device.request(), Ok(Request::read(FLOW)));
    let mut device = asked(WRITE_HALF, |_| ());
    assert_eq!(device.request().unwrap().data(), [0, 0x80]);
    assert_eq!(kind(device.respond(&Reply::raw(SETPOINT.path(), &[]))), ErrorKind::Mismatch);
}

#[test]
fn a_late_answer_is_not_sent() {
    let mut device = asked(WRITE_HALF, |_| ());
    play(&mut device, &[(50, "", wait(102))]);
    device.respond(&Reply::ACCEPTED).unwrap();
    play(&mut device, &[(102, "", Err(ErrorKind::Unfinished.into())), (103, "", IDLE)]);

    let mut device = asked(WRITE_HALF, |_| ());
    play(&mut device, &[(50, "22 02 80 03 68 01 B9 00 A7", wait(62))]);
    assert_eq!(kind(device.respond(&Reply::ACCEPTED)), ErrorKind::State);
}

#[test]
fn what_is_not_a_whole_request_for_it_is_ignored() {
    let wrapped = hex::encode(packet(0x22, 0x81, &crate::bytes(READ_FLOW)));
    let trailed = format!("{READ_FLOW} 55");
    for input in
        ["22 02 80 03 68 01 B9 00 A7", "21 02 80 03 68 01 B9 00 A8", FLOW_REPLY, &wrapped, &trailed]
    {
        play(&mut device(|_| ()), &[(0, input, wait(12)), (12, "", IDLE)]);
    }
    let mut device = device(|_| ());
    device.set_address(Address::HOST);
    play(&mut device, &[(0, FLOW_REPLY, wait(12)), (1, READ_FLOW, wait(13))]);
}

#[test]
fn a_packet_may_pause_only_within_the_latency() {
    let (head, tail) = READ_FLOW.split_at(9);
    play(&mut device(|_| ()), &[(0, head, wait(12)), (11, "", wait(12)), (11, tail, wait(13))]);
    play(&mut device(|_| ()), &[(0, head, wait(12)), (12, "", IDLE), (13, tail, wait(25))]);
}

#[test]
fn a_request_is_found_after_anything() {
    for before in ["06", "00 FF", "21 02 81 FF 69", FLOW_REPLY, &"21 02 80 FF ".repeat(80)] {
        assert_eq!(
            asked(&format!("{before} {READ_FLOW}"), |_| ()).request(),
            Ok(Request::read(FLOW))
        );
    }
    let longest = hex::encode(packet(0x21, 0x81, &[6; 255]));
    assert_eq!(asked(&format!("55 {longest}"), |_| ()).request().unwrap().data(), [6; 252]);
    asked(&format!("{READ_FLOW} 00"), |config| config.tolerances = Tolerances::TURNAROUND_NOISE);
}

#[test]
fn the_longest_sound_packet_wins_among_those_that_end_together() {
    // The count of the cut-off packet puts its end on that of the request.
    assert_eq!(
        asked(&format!("21 02 81 07 {READ_FLOW}"), |_| ()).request(),
        Ok(Request::read(FLOW))
    );
    // The bytes before the inner request's STX sum to zero, so both checksums fit.
    let nested = "22 02 81 0A 52 00 00 21 02 80 03 68 01 B9 00 A7";
    play(&mut device(|_| ()), &[(0, nested, wait(12)), (12, "", IDLE)]);
    asked(&nested.replace("52", "53"), |_| ());
    for skipped in 0..270 {
        let input =
            format!("{} {WRITE_HALF}", hex::encode(&[2, 0x80, 0xFF].repeat(200)[..300 + skipped]));
        assert_eq!(asked(&input, |_| ()).request().unwrap().data(), [0, 0x80]);
    }
}

#[test]
fn an_enq_repeats_a_monitor_request_and_all_else_ends_it() {
    let mut device = streaming(|_| ());
    play(&mut device, &[(20, "", wait(46)), (45, "05", DONE), (60, "", wait(245))]);
    assert_eq!(device.request(), Ok(Request::monitor(FLOW)));
    play(&mut streaming(|_| ()), &[(20, "06 05", wait(32)), (32, "", IDLE)]);
    play(&mut streaming(|_| ()), &[(46, "", IDLE), (47, "05", wait(59))]);
    play(&mut streaming(|_| ()), &[(20, READ_FLOW, wait(22)), (22, "", send("06"))]);
}

#[test]
fn its_own_echo_is_passed_over_for_as_long_as_it_is_due() {
    let echo = |config: &mut Config| config.echo = true;
    play(&mut streaming(echo), &[(4, "", wait(28)), (20, &format!("06 {SAMPLES} 05"), DONE)]);
    play(&mut streaming(echo), &[(28, "", wait(46)), (30, READ_FLOW, wait(32))]);
}
