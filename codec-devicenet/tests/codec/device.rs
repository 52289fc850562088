use codec_devicenet::{
    Choice, Config, Connection, ErrorKind, Exchange, Instant, Request, Response, Step,
    exchange::{Device, DeviceConfig, Incoming},
    message::{BodyFormat, ConnectionState, Service, Status, TimeoutAction},
};

use crate::support::{IDENTITY, can, details, hasty, kind, mac, step};

const CLAIM: &str = "42F 00 24 00 0D 0C 0B 0A";
const GET: &str = "42C 01 0E 01 01 07";

fn free_with(change: impl FnOnce(&mut DeviceConfig)) -> Device {
    let mut config = DeviceConfig::new(hasty(5));
    change(&mut config);
    let mut device = Device::new(config);
    assert_eq!(step(&mut device, 0, ""), format!("{CLAIM}, {CLAIM}, wait"));
    device
}

fn allocated_with(change: impl FnOnce(&mut DeviceConfig)) -> Device {
    let mut device = free_with(change);
    assert!(step(&mut device, 0, "42E 01 4B 03 01 03 01").starts_with("42B 01 CB"));
    device
}

fn allocated() -> Device {
    allocated_with(|_| {})
}

/// The poll connection has a packet rate of 100 ms, and has had its first poll.
fn polled(consumed: u16, produced: u16) -> Device {
    let mut device = allocated();
    device.set_io_sizes(consumed, produced).unwrap();
    assert_eq!(step(&mut device, 0, "42C 01 10 05 02 09 64 00"), "42B 01 90 64 00, wait 10000");
    assert_eq!(step(&mut device, 0, "42D"), "done");
    device
}

/// The body of the first frame that the device answers with.
fn answer(device: &mut Device, millis: u64, request: &str) -> String {
    let steps = step(device, millis, request);
    steps.split(", ").next().unwrap().replace(&format!("42B {} ", &request[4..6]), "")
}

fn states(device: &Device) -> [u8; 2] {
    [Connection::EXPLICIT, Connection::POLL].map(|connection| device.state(connection).0)
}

fn got(data: &[u8]) -> Response<'_> {
    Response::Success { service: Service::GET_ATTRIBUTE_SINGLE, data }
}

#[test]
fn it_is_deaf_until_its_claim_is_through_and_then_objects() {
    let mut device = Device::new(DeviceConfig::new(Config::new(mac(5), IDENTITY)));
    assert_eq!(step(&mut device, 0, "42E 01 4B 03 01 01 01"), format!("{CLAIM}, wait 1000"));
    assert_eq!(step(&mut device, 1000, ""), format!("{CLAIM}, wait 2000"));
    let objection = "42F 80 24 00 0D 0C 0B 0A, wait";
    assert_eq!(step(&mut device, 2000, "42F 00 01 00 02 00 00 00"), objection);
    assert_eq!(step(&mut device, 2000, "42F 80 01 00 02 00 00 00"), "DuplicateMac");
}

#[test]
fn it_is_silent_on_what_is_not_for_it() {
    let mut device = free_with(|_| {});
    for frame in [
        GET,
        "42D",
        "781 05 4B 00 34",
        "436 01 4B 03 01 01 01",
        "42E 01",
        "42E 01 CB 00",
        "42E 81 00 4B",
    ] {
        assert_eq!(step(&mut device, 0, frame), "wait", "{frame}");
    }
    let mut device = allocated();
    for frame in ["42C 02 0E 01 01 07", "434 01 0E 01 01 07", "42D", "42C 01"] {
        assert_eq!(step(&mut device, 1, frame), "wait 10000", "{frame}");
    }
    assert_eq!(step(&mut device, 0, "42C 01 8E 00"), "wait 10000");
}

#[test]
fn allocation_follows_its_rules_in_order() {
    let mut device = free_with(|_| {});
    for (request, expected, after) in [
        ("42E 01 4B 03 01 00 01", "94 09 02", [0, 0]),
        ("42E 01 4B 03 01 41 01", "94 09 02", [0, 0]),
        ("42E 01 4B 03 01 51 01", "94 02 02", [0, 0]),
        ("42E 01 4B 03 01 61 01", "94 02 02", [0, 0]),
        ("42E 01 4B 03 01 05 01", "94 02 02", [0, 0]),
        ("42E 01 4B 03 01 02 01", "94 09 02", [0, 0]),
        ("42E 01 4C 03 01 01", "94 0B 02", [0, 0]),
        ("42E 01 0E 01 01 01", "94 02 03", [0, 0]),
        ("42E 01 4B 03", "94 13 FF", [0, 0]),
        ("42E 01 4B 03 01 01", "94 13 FF", [0, 0]),
        ("42E 01 4B 03 01 01 01 00", "94 15 FF", [0, 0]),
        ("42E 01 4B 03 01 01 40", "94 20 FF", [0, 0]),
        ("42E 41 4B 03 01 01 01", "CB 00", [3, 0]),
        ("42C 01 0E 03 01 05", "8E 01 01", [3, 0]),
        ("42C 01 0E 05 02 01", "94 16 FF", [3, 0]),
        ("42E 02 4B 03 01 00 02", "94 0C 01", [3, 0]),
        ("42E 01 4B 03 01 03 01", "94 0B 02", [3, 0]),
        ("42E 01 4C 03 01 03", "94 0B 02", [3, 0]),
        ("42C 01 4B 03 01 02 01", "CB 00", [3, 1]),
        ("42C 01 0E 03 01 05", "8E 03 01", [3, 1]),
        ("42E 01 4C 03 01 00", "94 09 02", [3, 1]),
        ("42E 01 4C 03 01 41", "94 02 02", [3, 1]),
        ("42C 01 4C 03 01 01", "CC", [0, 0]),
        ("42E 02 4B 03 01 03 02", "CB 00", [3, 1]),
        ("42C 02 4C 03 01 02", "CC", [3, 0]),
    ] {
        assert_eq!(
            (&*answer(&mut device, 0, request), states(&device)),
            (expected, after),
            "{request}"
        );
    }
    assert_eq!(device.master(), Some(mac(2)));
    device.release(Choice::EXPLICIT);
    assert_eq!(
        (device.master(), device.state(Connection::STROBE)),
        (None, ConnectionState::NON_EXISTENT)
    );
}

#[test]
fn it_serves_the_attributes_of_its_connections() {
    let mut device = allocated();
    device.set_io_sizes(2, 14).unwrap();
    for (request, expected) in [
        ("0E 05 01 01", "8E 03"),
        ("0E 05 01 07", "8E 00 01"),
        ("0E 05 01 09", "8E C4 09"),
        ("0E 05 01 0C", "8E 01"),
        ("0E 05 02 01", "8E 01"),
        ("0E 05 02 07", "8E 0E 00"),
        ("0E 05 02 08", "8E 02 00"),
        ("0E 05 02 0C", "8E 00"),
        ("0E 05 02 01 00", "94 15 FF"),
        ("0E 05 02", "94 13 FF"),
        ("05 05 02", "94 0C FF"),
        ("10 05 02 01 03", "94 0E FF"),
        ("10 03 01 05 00 00", "94 0E FF"),
        ("10 05 02 09 01", "94 13 FF"),
        ("10 05 02 09 01 02 03", "94 15 FF"),
        ("10 05 02 0C", "94 13 FF"),
        ("10 05 02 0C 00 00", "94 15 FF"),
        ("10 05 02 0C 03", "94 09 FF"),
        ("10 05 02 0C 02", "90"),
        ("0E 05 02 0C", "8E 02"),
        ("10 05 01 0C 04", "94 09 FF"),
        ("10 05 01 0C 03", "90"),
        ("10 05 02 09 00 00", "90 00 00"),
        ("0E 05 02 01", "8E 03"),
        ("0E 05 02 0E", "done"),
        ("09 05 02", "done"),
        ("0E 05 03 01", "done"),
        ("0E 03 01 01", "done"),
    ] {
        assert_eq!(answer(&mut device, 0, &format!("42C 01 {request}")), expected, "{request}");
    }
}

#[test]
fn a_new_allocation_starts_from_the_defaults_with_the_present_sizes() {
    let mut device = polled(2, 3);
    step(&mut device, 0, "42C 01 10 05 01 09 00 00");
    assert_eq!(step(&mut device, 0, "42E 01 4C 03 01 03"), "42B 01 CC, done");
    assert_eq!(device.request(), Some(Incoming::PollEnded));
    assert_eq!(step(&mut device, 0, "42E 01 4B 03 01 03 01"), "42B 01 CB 00, wait 10000");
    assert_eq!(answer(&mut device, 0, "42C 01 0E 05 02 09"), "8E 00 00");
    assert_eq!(answer(&mut device, 0, "42C 01 0E 05 02 07"), "8E 03 00");
}

#[test]
fn the_application_answers_each_request_once() {
    let mut device = allocated_with(|config| config.explicit.produced_size = 3);
    assert_eq!(kind(device.respond(&got(&[]))), ErrorKind::OutOfTurn);
    assert_eq!(step(&mut device, 0, "42C 41 0E 01 01 07"), "done");
    assert_eq!(device.request(), Some(Incoming::Explicit(Request::get(1, 1, 7).borrowed())));
    assert_eq!(kind(device.respond_poll(&[])), ErrorKind::OutOfTurn);
    let other = Response::Success { service: Service::STOP, data: &[] };
    assert_eq!(kind(device.respond(&other)), ErrorKind::Service);
    assert_eq!(kind(device.respond(&got(&[1, 2, 3]))), ErrorKind::BufferTooSmall);
    device.respond(&got(&[1, 2])).unwrap();
    assert_eq!(kind(device.respond(&Response::error(Status::SUCCESS))), ErrorKind::OutOfTurn);
    assert_eq!(step(&mut device, 0, GET), "42B 41 8E 01 02, done");
    assert_eq!((step(&mut device, 0, ""), device.request()), ("wait 10000".into(), None));
}

#[test]
fn requests_come_in_its_body_format() {
    let mut device = free_with(|config| config.format = BodyFormat::CLASS_16_INSTANCE_8);
    assert_eq!(answer(&mut device, 0, "42E 01 4B 03 01 01 01"), "CB 03");
    assert_eq!(step(&mut device, 0, "42C 01 0E 31 01 02 06"), "done");
    assert_eq!(device.request(), Some(Incoming::Explicit(Request::get(0x131, 2, 6).borrowed())));
    let mut device = allocated_with(|config| config.format = BodyFormat::PATH);
    assert_eq!(answer(&mut device, 0, "42C 01 05 01 20 01"), "94 04 FF");
}

#[test]
fn fragments_are_acknowledged_before_the_request_is_reported() {
    let mut device = allocated_with(|config| config.explicit.consumed_size = 8);
    let (first, last) = ("42C 81 00 10 33 01 06 00 00", "42C 81 81 C8 42");
    for (frame, expected) in [
        (last, "wait 10000"),
        (first, "42B 81 C0 00, wait 10000"),
        ("42C 81 82 C8 42", "wait 10000"),
        (first, "42B 81 C0 00, wait 10000"),
        ("42C 81 81 C8 42 00", "42B 81 C1 01, wait 10000"),
        (first, "42B 81 C0 00, wait 10000"),
        (GET, "done"),
        (last, "wait 10000"),
        (first, "42B 81 C0 00, wait 10000"),
        ("42E 01 4C 03 01 01, 42E 01 4B 03 01 01 01", "42B 01 CC, 42B 01 CB 00, wait 10000"),
        (last, "wait 10000"),
        (first, "42B 81 C0 00, wait 10000"),
        (first, "42B 81 C0 00, wait 10000"),
        (last, "42B 81 C1 00, done"),
    ] {
        assert_eq!(step(&mut device, 0, frame), expected, "{frame}");
    }
    let set = Request::set(0x33, 1, 6, 100_f32.to_le_bytes());
    assert_eq!(device.request(), Some(Incoming::Explicit(set.borrowed())));
    assert_eq!(step(&mut device, 0, last), "wait 10000");
}

#[test]
fn a_long_response_waits_for_acks_and_gives_way_to_the_next_request() {
    let first = "42B 81 00 8E 01 02 03 04 05";
    let responding = || {
        let mut device = allocated();
        step(&mut device, 0, GET);
        device.respond(&got(&[1, 2, 3, 4, 5, 6, 7])).unwrap();
        assert_eq!(step(&mut device, 0, ""), format!("{first}, wait 1000"));
        device
    };
    let mut device = responding();
    assert_eq!(step(&mut device, 0, "42C C1 C0 00, 42C 81 C1 00"), "wait 1000");
    assert_eq!(step(&mut device, 0, "42E 02 4B 03 01 01 02"), "42B 02 94 0C 01, wait 1000");
    assert_eq!(step(&mut device, 5, "42C 81 C0 00"), "42B 81 81 06 07, wait 1005");
    assert_eq!(step(&mut device, 6, "42C 81 C1 00"), "wait 10006");
    let mut device = responding();
    assert_eq!(step(&mut device, 1000, ""), format!("{first}, wait 2000"));
    assert_eq!(step(&mut device, 2000, ""), "wait 10000");
    assert_eq!(step(&mut responding(), 0, "42C 81 C0 01"), "wait 10000");
    assert_eq!(step(&mut responding(), 0, "42C C1 00 10"), "42B C1 C0 00, wait 10000");
}

#[test]
fn a_poll_has_the_consumed_size_or_is_empty() {
    let mut device = polled(2, 3);
    assert_eq!(step(&mut device, 10, "42D 01, 42D 01 02 03"), "wait 400");
    assert_eq!(step(&mut device, 20, "42D 00 30"), "done");
    assert_eq!(device.request(), Some(Incoming::Poll(&[0, 0x30])));
    assert_eq!(details(device.respond_poll(&[1])), (ErrorKind::IoSize, None, Some(3), Some(1)));
    device.respond_poll(&[0x80, 0, 0x18]).unwrap();
    assert_eq!(kind(device.respond_poll(&[0; 3])), ErrorKind::OutOfTurn);
    assert_eq!(step(&mut device, 20, ""), "3C5 80 00 18, wait 420");
    assert_eq!(
        (&*step(&mut device, 30, "42D"), device.request()),
        ("done", Some(Incoming::Poll(&[])))
    );
    assert_eq!(step(&mut device, 30, ""), "wait 430");
    assert_eq!(step(&mut polled(8, 0), 0, "42D 00 01 02 03 04 05 06 07"), "done");
}

#[test]
fn io_above_eight_bytes_travels_in_fragments() {
    let (mut device, first) = (polled(9, 14), "42D 00 01 02 03 04 05 06 07");
    assert_eq!(
        step(&mut device, 0, &format!("{first}, 42D C0, 42D 81 08 09, 42D 3F 01")),
        "wait 400"
    );
    assert_eq!(step(&mut device, 0, &format!("{first}, 42D 81 08 09")), "done");
    assert_eq!(device.request(), Some(Incoming::Poll(&[1, 2, 3, 4, 5, 6, 7, 8, 9])));
    device.respond_poll(&[7; 14]).unwrap();
    let response = "3C5 00 07 07 07 07 07 07 07, 3C5 81 07 07 07 07 07 07 07, done";
    assert_eq!(step(&mut device, 0, "42D"), response);
    assert_eq!(device.set_io_sizes(64, 64), Ok(()));
    assert_eq!(
        [device.set_io_sizes(65, 0), device.set_io_sizes(0, 65)].map(kind),
        [ErrorKind::Overflow; 2]
    );
}

#[test]
fn a_silent_poll_connection_times_out_until_it_is_reset_or_allocated() {
    for (revival, state) in [("42C 01 05 05 02", 3), ("42C 01 4B 03 01 02 01", 1)] {
        let mut device = polled(0, 0);
        assert_eq!(step(&mut device, 399, ""), "wait 400");
        assert_eq!(step(&mut device, 400, ""), "done");
        assert_eq!((device.request(), states(&device)), (Some(Incoming::PollEnded), [3, 4]));
        assert_eq!(step(&mut device, 401, "42D"), "wait 10000");
        assert_eq!(answer(&mut device, 401, "42C 01 10 05 02 09 64 00"), "94 0C FF");
        step(&mut device, 402, revival);
        assert_eq!(states(&device), [3, state]);
    }
}

#[test]
fn each_timeout_action_has_its_effect() {
    for (action, expected) in [(0, 4), (1, 0), (2, 3), (3, 5)] {
        let mut device =
            allocated_with(|config| config.explicit.timeout_action = TimeoutAction(action));
        step(&mut device, 0, "42C 01 10 05 02 09 00 00");
        assert_eq!(step(&mut device, 10_000, ""), if action == 2 { "wait 20000" } else { "wait" });
        assert_eq!(states(&device), [expected, 3]);
        assert_eq!(step(&mut device.clone(), 10_001, GET) == "done", action >= 2);
        device.release(Choice::NONE);
        assert_eq!(states(&device), [expected, 3]);
        device.release(Choice::POLL);
        assert_eq!(states(&device), [if action == 2 { 3 } else { 0 }, 0]);
    }
}

#[test]
fn a_master_that_lets_everything_lapse_loses_the_slave() {
    let mut device =
        allocated_with(|config| config.explicit.timeout_action = TimeoutAction::TIME_OUT);
    assert_eq!(step(&mut device, 10_000, GET), "wait");
    assert_eq!((device.master(), states(&device)), (None, [0, 0]));
}

#[test]
fn the_first_poll_may_take_ten_seconds_or_four_packet_intervals() {
    for (rate, limit) in [("64 00", 10_000), ("B8 0B", 12_000)] {
        let mut device = allocated_with(|config| config.explicit.expected_packet_rate = 0);
        // Setting the rate again is no poll.
        for _ in 0..2 {
            let steps = step(&mut device, 0, &format!("42C 01 10 05 02 09 {rate}"));
            assert_eq!(steps, format!("42B 01 90 {rate}, wait {limit}"));
        }
        assert_eq!(step(&mut device.clone(), limit - 1, "42D"), "done");
        assert_eq!(step(&mut device, limit, ""), "done");
        assert_eq!((device.request(), states(&device)), (Some(Incoming::PollEnded), [3, 4]));
    }
    let steps = step(&mut polled(0, 0), 0, "42C 01 10 05 02 09 C8 00");
    assert_eq!(steps, "42B 01 90 C8 00, wait 800");
}

#[test]
fn a_release_that_leaves_nothing_established_frees_the_slave() {
    let (mut timed_out, release) = (polled(0, 0), "42E 01 4C 03 01 01");
    step(&mut timed_out, 400, "");
    for (mut device, answer_to_another) in
        [(allocated(), "CB 00"), (timed_out, "CB 00"), (polled(0, 0), "94 0C 01")]
    {
        assert_eq!(answer(&mut device, 399, release), "CC");
        assert_eq!(answer(&mut device, 399, "42E 02 4B 03 01 01 02"), answer_to_another);
    }
}

#[test]
fn the_second_of_two_requests_stays_in_the_input() {
    let (mut device, frames) = (allocated(), [can(GET), can("42C 01 0E 01 01 01")]);
    let mut input = &frames[..];
    for (attribute, left) in [(7, 1), (1, 0)] {
        assert_eq!((device.poll(Instant::ZERO, &mut input), input.len()), (Ok(Step::Done), left));
        let request = Request::get(1, 1, attribute);
        assert_eq!(device.request(), Some(Incoming::Explicit(request.borrowed())));
    }
}
