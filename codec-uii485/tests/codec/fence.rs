//! The host's fences, with the host tests' times.

use std::collections::VecDeque;

use codec_uii485::{
    Address, Duration, ErrorKind, Exchange, Failure, Fence, Host, Instant, Reply, Request, Step,
    frame::{Packet, Path, Service},
};
use proptest::{collection::vec, prelude::*, sample::select};

use crate::{
    FLOW_REPLY, MONITOR_FLOW, READ_FLOW, SAMPLES, WRITE_HALF,
    host::{DONE, asked, config, play, send, start, wait},
    packet, seeded,
};

/// A fence and its answer.
type Pair = (&'static str, &'static str);
const ADDRESS: Pair = ("21 02 80 03 03 01 01 00 8A", "06 00 02 80 04 03 01 01 21 00 AC");
const FLOW: Pair = ("21 02 80 03 6A 01 A9 00 99", "06 00 02 80 05 6A 01 A9 00 40 00 DB");
const ZERO: Pair = ("21 02 80 03 68 01 A9 00 97", "06 00 02 80 07 68 01 A9 00 00 00 00 00 9B");

/// The host sends this fence at `now` and gets its answer. It can send again 3 ms later.
#[track_caller]
fn fence(host: &mut Host, now: u64, (fence, answer): Pair) {
    play(host, &[(now, "", send(fence)), (now, answer, send("06")), (now, "", wait(now + 3))]);
}

/// A host whose write got no answer, with another write in hand.
fn after_timeout() -> Host {
    let script = [(26, "", Err(ErrorKind::Timeout.into()))];
    let mut host = asked(Service::Write, |config| config.fence = Fence::AfterFailure, &script);
    start(&mut host, Service::Write);
    host
}

#[test]
fn a_fence_goes_before_the_next_request_to_the_device_that_failed() {
    let mut host = after_timeout();
    fence(&mut host, 300, ADDRESS);
    play(&mut host, &[(303, "", send(WRITE_HALF)), (310, "06 16", wait(322)), (322, "", DONE)]);
    assert_eq!(host.reply(), Ok(Reply::REFUSED));
    start(&mut host, Service::Read);
    play(&mut host, &[(322, "", send(READ_FLOW))]);

    let mut host = after_timeout();
    host.start(Address::new(0x22).unwrap(), &Request::read_raw(Path::new(0x68, 1, 0xB9))).unwrap();
    play(&mut host, &[(300, "", send("22 02 80 03 68 01 B9 00 A7"))]);
}

#[test]
fn late_acks_fail_the_fence_and_a_repeated_fence_is_followed_by_another() {
    let mut host = after_timeout();
    play(&mut host, &[(300, "", send(ADDRESS.0)), (310, "06 06", Err(ErrorKind::Fence.into()))]);
    assert_eq!(codec_uii485::Error::new(ErrorKind::Fence).failure(), Failure::Timeout);
    start(&mut host, Service::Write);
    fence(&mut host, 600, ADDRESS);
    fence(&mut host, 603, FLOW);
    play(&mut host, &[(606, "", send(WRITE_HALF))]);
}

#[test]
fn a_device_that_refuses_the_second_fence_is_asked_for_the_spare() {
    let mut host = after_timeout();
    fence(&mut host, 300, ADDRESS);
    play(&mut host, &[(303, "", send(WRITE_HALF)), (329, "", Err(ErrorKind::Timeout.into()))]);
    start(&mut host, Service::Write);
    let refused = Err(ErrorKind::Fence.into());
    play(&mut host, &[(600, "", send(FLOW.0)), (610, "06 16", wait(622)), (622, "", refused)]);
    start(&mut host, Service::Write);
    fence(&mut host, 900, ZERO);
    fence(&mut host, 903, ADDRESS);
    play(&mut host, &[(906, "", send(WRITE_HALF))]);
}

#[test]
fn a_request_that_has_left_is_never_reported_as_unsent() {
    let script = [
        (26, "", Ok(Step::Wait(Instant::from_micros(274_001)))),
        (300, "", send(ADDRESS.0)),
        (324, "", Err(ErrorKind::Timeout.into())),
    ];
    asked(Service::Write, |c| (c.fence, c.retries) = (Fence::AfterFailure, 1), &script);
}

#[test]
fn samples_that_never_came_are_owed() {
    let script = [(12, &*format!("06 {SAMPLES}"), DONE)];
    let mut host = asked(Service::Monitor, |config| config.fence = Fence::AfterFailure, &script);
    host.more_samples().unwrap();
    play(&mut host, &[(13, "", send("05"))]);
    start(&mut host, Service::Monitor);
    fence(&mut host, 700, ADDRESS);
    play(&mut host, &[(703, "", send(MONITOR_FLOW))]);
}

#[test]
fn always_means_before_every_request() {
    let mut host = Host::new(config(|config| config.fence = Fence::Always));
    for now in [0, 10] {
        start(&mut host, Service::Read);
        fence(&mut host, now, ADDRESS);
        let answer = format!("06 {FLOW_REPLY}");
        let now = now + 3;
        play(&mut host, &[(now, "", send(READ_FLOW)), (now, &answer, send("06")), (now, "", DONE)]);
    }
}

/// How many milliseconds after the part before it a part of an answer comes. `None` if it is lost.
fn delay() -> impl Strategy<Value = Option<u32>> {
    let into_the_next_attempt = 270..290_u32;
    let delay =
        prop_oneof![6 => Just(1), 3 => 15..25_u32, 2 => into_the_next_attempt, 1 => 1..900_u32];
    proptest::option::weighted(0.8, delay)
}

/// A device that answers in order. It reads as the number of the request, and takes even values.
struct Line {
    now: Instant,
    delays: std::vec::IntoIter<Option<u32>>,
    due: VecDeque<(Instant, Vec<u8>)>,
}

impl Line {
    fn run(&mut self, host: &mut Host, number: u8) -> Result<(), codec_uii485::Error> {
        loop {
            let has_come = self.due.front().is_some_and(|part| part.0 <= self.now);
            let input = if has_come { self.due.pop_front().unwrap().1 } else { vec![] };
            match host.poll(self.now, &mut &input[..])? {
                Step::Send([0x06]) => {}
                Step::Send(sent) => self.answer(sent, number),
                Step::Wait(deadline) => {
                    let next = self.due.front().map_or(deadline, |part| part.0.min(deadline));
                    self.now = self.now.max(next);
                }
                Step::Done => return Ok(()),
            }
        }
    }

    fn answer(&mut self, request: &[u8], number: u8) {
        let answer = match request[2] {
            0x80 => packet(0, 0x80, &[&request[4..7], &[number]].concat()),
            _ => vec![if request[7] % 2 == 0 { 0x06 } else { 0x16 }],
        };
        for part in [vec![0x06], answer] {
            let Some(delay) = self.delays.next().unwrap_or(Some(1)) else { continue };
            let after = self.due.back().map_or(self.now, |last| last.0.max(self.now));
            self.due.push_back((after + Duration::from_millis(delay), part));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2048, ..seeded() })]

    #[test]
    fn no_late_or_lost_part_of_an_answer_gives_a_wrong_one(
        delays in vec(delay(), 0..60),
        requests in vec((any::<bool>(), select(&[(3, 1), (0x6A, 0xA9), (0x68, 0xB9)][..])), 100),
        retries in 0..3_u8,
        policy in select(&[Fence::AfterFailure, Fence::Always][..]),
    ) {
        let mut host = Host::new(config(|c| (c.fence, c.retries) = (policy, retries)));
        let mut line = Line { now: Instant::ZERO, delays: delays.into_iter(), due: VecDeque::new() };
        let mut outcome = Ok(());
        for (number, (is_write, (class, attribute))) in (0..).zip(requests) {
            let (address, path, data) = (Address::FACTORY, Path::new(class, 1, attribute), &[number]);
            let write = Request::from_packet(&Packet { address, service: Service::Write, path, data });
            let (request, reply) = match is_write {
                false => (Request::read_raw(path), Reply::raw(path, data)),
                true => (write, if number % 2 == 0 { Reply::ACCEPTED } else { Reply::REFUSED }),
            };
            host.start(address, &request).unwrap();
            outcome = line.run(&mut host, number);
            prop_assert!(outcome.is_err() || host.reply() == Ok(reply), "request {}", number);
            if outcome.is_ok() && line.delays.len() == 0 {
                break;
            }
        }
        prop_assert_eq!(outcome, Ok(()), "good answers do not resume");
    }
}
