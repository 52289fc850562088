use codec_devicenet::{
    Choice, Config, Duration, ErrorKind, Fence, Host, Path, Request, Response,
    exchange::MAX_MESSAGE,
    frame::Tolerances,
    message::{Service, Status},
};

use crate::support::{IDENTITY, details, hasty, kind, mac, step};

const CLAIM: &str = "40F 00 24 00 0D 0C 0B 0A";
const OTHER_CLAIM: &str = "40F 00 01 00 02 00 00 00";
const FIRST: &str = "42C 81 00 10 33 01 06 00 00";
const LAST: &str = "42C 81 81 C8 42";

fn online_with(config: Config) -> Host {
    let mut host = Host::new(config);
    assert_eq!(step(&mut host, 0, ""), format!("{CLAIM}, {CLAIM}, done"));
    host
}

fn online() -> Host {
    online_with(hasty(1))
}

fn getting() -> Host {
    let mut host = online();
    host.start(mac(5), &Request::get(1, 1, 7)).unwrap();
    assert_eq!(step(&mut host, 0, ""), "42C 01 0E 01 01 07, wait 2000");
    host
}

fn setting() -> Host {
    let mut host = online();
    host.start(mac(5), &Request::set(0x33, 1, 6, 100_f32.to_le_bytes())).unwrap();
    assert_eq!(step(&mut host, 0, ""), format!("{FIRST}, wait 1000"));
    host
}

fn polling(response_size: usize) -> Host {
    let mut host = online();
    host.start_poll(mac(5), &[], response_size).unwrap();
    assert_eq!(step(&mut host, 0, ""), "42D, wait 500");
    host
}

/// How a request ends that gets only `frames`, which must not end it before its time is up.
fn outcome(mut host: Host, frames: &str) -> String {
    assert!(step(&mut host, 0, frames).contains("wait"), "{frames}");
    step(&mut host, 2000, "")
}

fn by_default(change: impl FnOnce(&mut Config)) -> Host {
    let mut config = hasty(1);
    config.alternate_xid = false;
    change(&mut config);
    online_with(config)
}

fn data(host: &Host) -> &[u8] {
    host.reply().unwrap().accepted().unwrap()
}

#[test]
fn a_request_waits_for_two_claims_a_second_apart() {
    let mut host = Host::new(Config::new(mac(1), IDENTITY));
    host.start(mac(5), &Request::get(1, 1, 1)).unwrap();
    assert_eq!(step(&mut host, 5, ""), format!("{CLAIM}, wait 1005"));
    assert_eq!(step(&mut host, 1004, "42F 00 01 00 02 00 00 00, 40F 00"), "wait 1005");
    assert_eq!(step(&mut host, 1005, ""), format!("{CLAIM}, wait 2005"));
    assert_eq!(step(&mut host, 2005, ""), "42C 01 0E 01 01 01, wait 4005");
}

#[test]
fn a_clash_keeps_the_host_off_the_bus() {
    let mut host = Host::new(Config::new(mac(1), IDENTITY));
    assert_eq!(step(&mut host, 0, OTHER_CLAIM), format!("{CLAIM}, DuplicateMac"));
    host.start(mac(5), &Request::get(1, 1, 1)).unwrap();
    assert_eq!(step(&mut host, 9000, ""), "DuplicateMac");
    assert_eq!(step(&mut online(), 0, "40F 80 01 00 02 00 00 00"), "DuplicateMac");
}

#[test]
fn once_online_it_objects_with_the_response_bit_set() {
    assert_eq!(step(&mut getting(), 1, OTHER_CLAIM), "40F 80 24 00 0D 0C 0B 0A, wait 2000");
}

#[test]
fn only_the_response_to_this_request_is_taken() {
    let mut host = getting();
    for other in [
        "433 01 8E 01",
        "42B 02 8E 01",
        "42B 41 8E 01",
        "42B 01 90",
        "42B 05 CD 01 00 03 00 00 00",
        "42B 01 CD 01 00 03 00 00 00",
        "42B 81 C0 00",
        "42B 81 81 01",
        "42B",
        "3C5 01 8E 01",
    ] {
        assert_eq!(step(&mut host, 1, other), "wait 2000", "{other}");
        assert_eq!(kind(host.reply()), ErrorKind::OutOfTurn);
    }
    assert_eq!(step(&mut host, 1, "42B 01 8E 2A, 42B 01 8E 2B"), "done");
    assert_eq!(data(&host), [0x2A]);
    assert_eq!(kind(host.poll_reply()), ErrorKind::OutOfTurn);
}

#[test]
fn what_came_before_the_request_is_discarded() {
    let mut host = online();
    host.start(mac(5), &Request::get(1, 1, 7)).unwrap();
    let early = "42B 01 8E 01, 42B 01, 42B 81 00 8E, 42B 81 C0 01";
    assert_eq!(step(&mut host, 0, early), "wait 0");
    assert_eq!(step(&mut host, 0, ""), "42C 01 0E 01 01 07, wait 2000");
    host.start_poll(mac(5), &[], 1).unwrap();
    // More may be queued, but a bus that is never quiet does not keep the poll back.
    (0..1000).for_each(|_| assert_eq!(step(&mut host, 0, "3C5 01"), "wait 0"));
    assert_eq!(step(&mut host, 0, "3C5 01"), "42D, wait 500");
}

#[test]
fn a_refusal_is_a_reply_and_a_broken_response_an_error() {
    let mut host = getting();
    assert_eq!(step(&mut host, 1, "42B 01 94 14 FF"), "done");
    assert_eq!(host.reply(), Ok(Response::error(Status::ATTRIBUTE_NOT_SUPPORTED)));
    assert_eq!(outcome(getting(), "42B 01 94 14"), "TooShort");
    assert_eq!(outcome(getting(), "42B 01"), "TooShort");
    assert_eq!(outcome(getting(), "42B 81 3F 8E 01"), "FirstCount");
}

#[test]
fn a_single_fragment_is_taken_on_request() {
    let mut config = hasty(1);
    config.tolerances = Tolerances::SINGLE_FRAGMENT;
    let mut host = online_with(config);
    host.start(mac(5), &Request::get(1, 1, 7)).unwrap();
    step(&mut host, 0, "");
    assert_eq!(step(&mut host, 1, "42B 81 3F 8E 01"), "42C 81 FF 00, done");
}

#[test]
fn after_a_timeout_the_late_response_is_not_the_next_one() {
    let mut host = getting();
    assert_eq!(step(&mut host, 1999, ""), "wait 2000");
    assert_eq!(step(&mut host, 2000, ""), "Timeout");
    assert_eq!(step(&mut host, 2000, "42B 01 8E 01"), "done");
    assert_eq!(kind(host.reply()), ErrorKind::OutOfTurn);
    host.start(mac(5), &Request::get(1, 1, 1)).unwrap();
    assert_eq!(step(&mut host, 2000, ""), "42C 41 0E 01 01 01, wait 4000");
    assert_eq!(step(&mut host, 2001, "42B 01 8E 01, 42B 41 8E 02"), "done");
    assert_eq!(data(&host), [2]);
}

#[test]
fn the_xid_alternates_for_each_slave() {
    let mut host = online();
    let headers = [5, 63, 5, 5].map(|slave| {
        host.start(mac(slave), &Request::get(1, 1, 1)).unwrap();
        let header = step(&mut host, 0, "")[4..6].to_owned();
        step(&mut host, 0, &format!("{:X} {header} 8E", 0x403 + 8 * u16::from(slave)));
        header
    });
    assert_eq!(headers, ["01", "01", "41", "01"]);
}

#[test]
fn by_default_the_xid_is_0_unless_a_response_is_outstanding() {
    let mut host = by_default(|_| {});
    let (get, release) = (Request::get(1, 1, 1), Request::release(Choice::POLL));
    for (millis, request, sent, response) in [
        (0, get.borrowed(), "42C 01", "42B 01 8E 01"),
        (0, get.borrowed(), "42C 01", ""),
        // The slave has shown that it echoes the XID, and the response with 0 may still come.
        (2000, get.borrowed(), "42C 41", "42B 41 8E 02"),
        (2000, get.borrowed(), "42C 41", "42B 41 8E 03"),
        (4001, get.borrowed(), "42C 01", ""),
        (6001, get.borrowed(), "42C 41", ""),
        // A slave that does not echo the XID would answer that one with 0 too.
        (8001, get.borrowed(), "wait 10001.001", ""),
        (10_002, get.borrowed(), "42C 01", ""),
        (12_002, release.borrowed(), "wait 14002.001", ""),
        (14_003, release.borrowed(), "42E 01", "42B 01 CC"),
        (14_003, get.borrowed(), "42C 01", "42B 01 8E 04"),
    ] {
        host.start(mac(5), &request).unwrap();
        let steps = step(&mut host, millis, "");
        assert!(steps.starts_with(sent), "{steps} at {millis}");
        assert_eq!(step(&mut host, millis, response) == "done", !response.is_empty());
    }
}

#[test]
fn after_a_failed_poll_only_that_slaves_next_poll_waits() {
    let mut host = polling(1);
    assert_eq!(step(&mut host, 500, ""), "Timeout");
    host.start_poll(mac(6), &[], 1).unwrap();
    assert_eq!(step(&mut host, 500, ""), "435, wait 1000");
    step(&mut host, 500, "3C6 01");
    host.start(mac(5), &Request::get(1, 1, 1)).unwrap();
    assert_eq!(step(&mut host, 500, ""), "42C 01 0E 01 01 01, wait 2500");
    host.start_poll(mac(5), &[], 1).unwrap();
    assert_eq!(step(&mut host, 1000, "3C5 01"), "wait 1000.001");
    assert_eq!(step(&mut host, 1001, ""), "42D, wait 1501");
}

#[test]
fn a_poll_that_is_given_up_has_its_time_and_then_the_settle_that_is_set() {
    let mut host = by_default(|config| config.settle = Duration::from_millis(30));
    for expected in ["42D, wait 500", "wait 530"] {
        host.start_poll(mac(5), &[], 1).unwrap();
        assert_eq!(step(&mut host, 0, ""), expected);
    }
}

#[test]
fn the_answer_to_an_old_fence_does_not_pass_for_a_new_one() {
    let (read, refused_read) = ("42E 01 0E 01 01 01", "42B 01 94 02 03");
    let (allocate, refused_allocate) = ("42E 01 4B 03 01 00 01", "42B 01 94 09 02");
    let mut host = by_default(|config| config.fence = Fence::AfterFailure);
    for (millis, sent) in [(0, "42D"), (500, read), (1000, read)] {
        host.start_poll(mac(5), &[], 1).unwrap();
        assert_eq!(step(&mut host, millis, ""), format!("{sent}, wait {}", millis + 500));
    }
    assert_eq!(step(&mut host, 1000, refused_read), "42D, wait 1500");
    host.start_poll(mac(5), &[], 1).unwrap();
    assert_eq!(step(&mut host, 1500, ""), format!("{allocate}, wait 2000"));
    assert_eq!(step(&mut host, 1500, &format!("{refused_read}, 3C5 01")), "wait 2000");
    assert_eq!(step(&mut host, 1500, refused_allocate), "42D, wait 2000");
    assert_eq!((&*step(&mut host, 1500, "3C5 02"), host.poll_reply()), ("done", Ok(&[2][..])));
}

#[test]
fn damage_is_passed_over_and_a_missing_last_fragment_is_named() {
    let mut host = getting();
    assert_eq!(step(&mut host, 1, "42B 01 94 14, 42B 01, 42B 01 8E 07"), "done");
    assert_eq!(data(&host), [7]);
    let mut host = polling(2);
    assert_eq!(step(&mut host, 1, "3C5 01, 3C5 02 03"), "done");
    assert_eq!(host.poll_reply(), Ok(&[2, 3][..]));
    assert_eq!(outcome(getting(), "42B 81 00 8E 01"), "TooShort");
    assert_eq!(outcome(polling(9), "3C5 00 01"), "TooShort");
}

#[test]
fn an_idle_slave_has_no_value_and_is_polled_again_at_once() {
    let mut host = polling(9);
    assert_eq!(step(&mut host, 1, "3C5"), "IoSize");
    host.start_poll(mac(5), &[], 9).unwrap();
    assert_eq!(step(&mut host, 1, ""), "42D, wait 501");
}

#[test]
fn its_own_echo_is_no_clash_but_a_twins_objection_is() {
    let objection = "40F 80 24 00 0D 0C 0B 0A";
    let mut host = Host::new(Config::new(mac(1), IDENTITY));
    assert_eq!(step(&mut host, 0, CLAIM), format!("{CLAIM}, wait 1000"));
    assert_eq!(step(&mut host, 0, objection), "DuplicateMac");
    let echoes = format!("{objection}, 42C 01 0E 01 01 07");
    assert_eq!(step(&mut getting(), 1, &echoes), "wait 2000");
    assert_eq!(step(&mut getting(), 1, CLAIM), format!("{objection}, wait 2000"));
}

#[test]
fn the_body_format_is_learnt_from_allocate_alone() {
    let mut host = online();
    let abort = Request { service: Service::ALLOCATE, path: Path::object(0x30, 1), data: [] };
    let (allocate, release) =
        (Request::allocate(Choice::EXPLICIT, mac(1)), Request::release(Choice::POLL));
    for (request, sent, response) in [
        (allocate.borrowed(), "42E 01 4B 03 01 01 01", "42B 01 CB F2"),
        (abort.borrowed(), "42C 41 4B 30 00 01 00", "42B 41 CB 00"),
        (release.borrowed(), "42E 01 4C 03 01 02", "42B 01 CC 00"),
        (allocate.borrowed(), "42E 41 4B 03 01 01 01", "42B 41 94 0B 02"),
        (Request::get(0x131, 1, 6).borrowed(), "42C 01 0E 31 01 01 00 06", "42B 01 8E"),
    ] {
        host.start(mac(5), &request).unwrap();
        assert_eq!(step(&mut host, 0, ""), format!("{sent}, wait 2000"));
        assert_eq!(step(&mut host, 0, &format!("42B 81 81, 42B C1 81, {response}")), "done");
    }
    assert_eq!(kind(host.start(mac(6), &Request::get(0x131, 1, 6))), ErrorKind::Address);
    assert_eq!((step(&mut host, 0, ""), kind(host.reply())), ("done".into(), ErrorKind::OutOfTurn));
    host.start(mac(6), &allocate).unwrap();
    step(&mut host, 0, "");
    assert_eq!(outcome(host, "433 01 CB"), "TooShort");
}

#[test]
fn what_cannot_be_sent_is_refused() {
    let mut host = online();
    assert_eq!(kind(host.start(mac(1), &Request::get(1, 1, 1))), ErrorKind::DuplicateMac);
    assert_eq!(host.start(mac(5), &Request::set(1, 1, 1, [0; MAX_MESSAGE - 4])), Ok(()));
    let too_long = Request::set(1, 1, 1, [0; MAX_MESSAGE - 3]);
    assert_eq!(kind(host.start(mac(5), &too_long)), ErrorKind::BufferTooSmall);
    assert_eq!(host.start_poll(mac(5), &[0; MAX_MESSAGE], MAX_MESSAGE), Ok(()));
    assert_eq!(kind(host.start_poll(mac(5), &[0; MAX_MESSAGE + 1], 0)), ErrorKind::BufferTooSmall);
    let refusal = details(host.start_poll(mac(5), &[], MAX_MESSAGE + 1));
    assert_eq!(refusal, (ErrorKind::Overflow, None, Some(256), Some(257)));
    assert_eq!(step(&mut host, 0, ""), "done");
}

#[test]
fn each_fragment_waits_for_its_own_ack() {
    let mut host = setting();
    assert_eq!(step(&mut host, 1, "42B 81 C1 00, 42B C1 C0 00, 42B 01 90"), "wait 1000");
    assert_eq!(step(&mut host, 2, "42B 81 C0 00, 42B 81 C1 00"), format!("{LAST}, wait 1002"));
    assert_eq!(step(&mut host, 3, "42B 81 C1 00"), "wait 2003");
    assert_eq!(step(&mut host, 4, "42B 01 90"), "done");
}

#[test]
fn seven_bytes_go_whole_and_twelve_in_two_fragments() {
    let mut host = online();
    host.start(mac(5), &Request::set(1, 1, 1, [9; 3])).unwrap();
    assert_eq!(step(&mut host, 0, ""), "42C 01 10 01 01 01 09 09 09, wait 2000");
    host.start(mac(5), &Request::set(1, 1, 1, [9; 8])).unwrap();
    step(&mut host, 0, "");
    assert_eq!(step(&mut host, 0, "42B C1 C0 00"), "42C C1 81 09 09 09 09 09 09, wait 1000");
    assert_eq!(step(&mut host, 0, "42B C1 C1 00"), "wait 2000");
}

#[test]
fn a_fragment_is_sent_twice_and_then_given_up() {
    let mut host = setting();
    assert_eq!(step(&mut host, 999, ""), "wait 1000");
    assert_eq!(step(&mut host, 1000, ""), format!("{FIRST}, wait 2000"));
    assert_eq!(step(&mut host, 1001, "42B 81 C0 00"), format!("{LAST}, wait 2001"));
    assert_eq!(step(&mut host, 2001, ""), format!("{LAST}, wait 3001"));
    assert_eq!(step(&mut host, 3001, ""), "AckTimeout");
    assert_eq!(step(&mut host, 3001, ""), "done");
    assert_eq!(step(&mut setting(), 1, "42B 81 C0 01"), "FragmentRefused");
}

#[test]
fn the_response_stands_in_for_the_last_ack() {
    let mut host = setting();
    step(&mut host, 1, "42B 81 C0 00");
    assert_eq!(step(&mut host, 2, "42B 81 00 90"), "42C 81 C0 00, wait 2002");
    assert_eq!(step(&mut host, 3, "42B 81 81"), "42C 81 C1 00, done");
}

#[test]
fn a_fragmented_response_is_acknowledged_and_only_progress_earns_time() {
    let mut host = getting();
    assert_eq!(step(&mut host, 10, "42B 81 00 8E 01"), "42C 81 C0 00, wait 2010");
    assert_eq!(step(&mut host, 20, "42B 81 00 8E 01"), "42C 81 C0 00, wait 2010");
    assert_eq!(step(&mut host, 30, "42B 01 CD 01 00 03 00 00 00"), "wait 2010");
    assert_eq!(step(&mut host, 40, "42B 81 41 02"), "42C 81 C1 00, wait 2040");
    assert_eq!(step(&mut host, 50, "42B 81 82 03"), "42C 81 C2 00, done");
    assert_eq!(data(&host), [1, 2, 3]);
    assert_eq!(outcome(getting(), "42B 81 00 8E, 42B 81 82"), "Sequence");
    let other = "42B 81 00 90, 42B 81 81";
    assert_eq!(step(&mut getting(), 0, other), "42C 81 C0 00, 42C 81 C1 00, wait 2000");
}

#[test]
fn a_response_that_is_too_long_is_refused_with_status_1() {
    let mut host = getting();
    step(&mut host, 0, "42B 81 00 8E 00 00 00 00 00");
    let middle = |count: u8| format!("42B 81 {:02X} 00 00 00 00 00 00", 0x40 + count);
    (1..42)
        .for_each(|count| assert!(step(&mut host, 0, &middle(count)).ends_with("00, wait 2000")));
    assert_eq!(step(&mut host, 0, &middle(42)), "42C 81 EA 01, Overflow");
}

#[test]
fn a_poll_response_must_have_the_size_that_was_named() {
    let mut host = polling(8);
    assert_eq!(step(&mut host, 1, "3C6 00, 42B 01 8E"), "wait 500");
    assert_eq!(kind(host.poll_reply()), ErrorKind::OutOfTurn);
    assert_eq!(step(&mut host, 1, "3C5 00 01 02 03 04 05 06 07"), "done");
    assert_eq!(host.poll_reply(), Ok(&[0, 1, 2, 3, 4, 5, 6, 7][..]));
    assert_eq!(kind(host.reply()), ErrorKind::OutOfTurn);
    for (size, response) in [(3, "3C5 80 00"), (1, "3C5 80 00"), (9, "3C5 3F 01")] {
        assert_eq!(outcome(polling(size), response), "IoSize");
    }
    assert_eq!(step(&mut polling(3), 500, ""), "Timeout");
}

#[test]
fn io_above_eight_bytes_travels_in_fragments() {
    let mut host = online();
    host.start_poll(mac(5), &[7; 8], 9).unwrap();
    assert_eq!(step(&mut host, 0, ""), "42D 07 07 07 07 07 07 07 07, wait 500");
    let mut host = online();
    host.start_poll(mac(5), &[7; 9], 9).unwrap();
    assert_eq!(step(&mut host, 0, ""), "42D 00 07 07 07 07 07 07 07, 42D 81 07 07, wait 500");
    assert_eq!(step(&mut host, 1, "3C5 81 EE EE, 3C5 00 01 02 03 04 05 06 07"), "wait 500");
    assert_eq!(step(&mut host, 1, "3C5 81 08 09"), "done");
    assert_eq!(host.poll_reply(), Ok(&[1, 2, 3, 4, 5, 6, 7, 8, 9][..]));
    assert_eq!(outcome(polling(9), "3C5 00 01, 3C5 82 02"), "Sequence");
}

#[test]
fn half_a_response_is_not_joined_to_the_next_poll() {
    let mut host = polling(9);
    step(&mut host, 1, "3C5 00 01 02 03 04 05 06 07");
    host.start_poll(mac(5), &[], 9).unwrap();
    assert_eq!(step(&mut host, 1001, ""), "42D, wait 1501");
    assert_eq!(step(&mut host, 1002, "3C5 81 08 09"), "wait 1501");
}

#[test]
fn a_host_fits_a_kilobyte() {
    assert!(size_of::<Host>() <= 1024);
}
