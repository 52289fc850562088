//! A master among several slaves, on a bus that keeps the order but delays, loses and repeats frames.

use std::collections::VecDeque;

use codec_devicenet::{
    CanFrame, Choice, Config, Connection, Duration, Error, ErrorKind, Exchange, Fence, Host,
    Instant, Request, Response, Step,
    exchange::{Device, DeviceConfig, Incoming, Poller},
    message::{ConnectionState, Status},
};
use proptest::{collection::vec, prelude::*};

use crate::support::{hasty, mac, seeded};

const TIMEOUT: u32 = 2000;
const ABSENT: u8 = 9;

#[derive(Clone, Copy, Debug)]
enum Mishap {
    /// It takes so many milliseconds, and holds up the frames behind it.
    Delay(u32),
    Lose,
    /// The copy comes so many milliseconds after it.
    Repeat(u32),
}

/// One direction of the bus.
#[derive(Default)]
struct Queue {
    mishaps: VecDeque<Mishap>,
    flying: VecDeque<(Instant, CanFrame)>,
}

impl Queue {
    fn send(&mut self, now: Instant, frame: CanFrame) {
        let delays = match self.mishaps.pop_front().unwrap_or(Mishap::Delay(0)) {
            Mishap::Delay(millis) => vec![millis],
            Mishap::Lose => vec![],
            Mishap::Repeat(millis) => vec![0, millis],
        };
        let ahead = self.flying.back().map_or(now, |&(time, _)| time);
        let arrival = |millis| (ahead.max(now + Duration::from_millis(millis)), frame);
        self.flying.extend(delays.into_iter().map(arrival));
    }

    fn next(&self) -> Instant {
        self.flying.front().map_or(Instant::NEVER, |&(time, _)| time)
    }

    fn receive(&mut self, now: Instant) -> Option<CanFrame> {
        if self.next() <= now { self.flying.pop_front().map(|(_, frame)| frame) } else { None }
    }
}

/// Slaves 5 and 6 return what they are sent, and refuse data that starts with an odd byte.
struct Bus {
    now: Instant,
    host: Host,
    pollers: Vec<Poller>,
    devices: [Device; 2],
    echoes_xid: bool,
    requests: Queue,
    responses: Queue,
    /// What the last poll that was started carries.
    output: u8,
    /// How the pollers' polls have ended.
    polled: Vec<(u8, Result<Vec<u8>, ErrorKind>)>,
}

impl Bus {
    fn connected(packet_rate: u16, change: impl FnOnce(&mut Config)) -> Self {
        let mut config = hasty(1);
        config.alternate_xid = false;
        change(&mut config);
        let mut bus = Self {
            now: Instant::ZERO,
            host: Host::new(config),
            pollers: Vec::new(),
            devices: [5, 6].map(|slave| Device::new(DeviceConfig::new(hasty(slave)))),
            echoes_xid: true,
            requests: Queue::default(),
            responses: Queue::default(),
            output: 0,
            polled: Vec::new(),
        };
        bus.devices.iter_mut().for_each(|device| device.set_io_sizes(1, 1).unwrap());
        for slave in [5, 6] {
            for request in [
                Request::allocate(Choice::EXPLICIT | Choice::POLL, mac(1)),
                Request::expected_packet_rate(Connection::EXPLICIT, 0),
                Request::expected_packet_rate(Connection::POLL, packet_rate),
            ] {
                bus.host.start(mac(slave), &request).unwrap();
                bus.run(Instant::NEVER).unwrap();
            }
        }
        bus
    }

    fn add_poller(&mut self, slave: u8, millis: u32) {
        let mut poller = Poller::new(mac(slave), 1, Duration::from_millis(millis)).unwrap();
        poller.start(&[self.output]).unwrap();
        self.pollers.push(poller);
    }

    fn serve(&mut self, index: usize, frame: Option<CanFrame>) -> Instant {
        let (device, mut input) = (&mut self.devices[index], frame.as_slice());
        loop {
            match (device.poll(self.now, &mut input).unwrap(), device.request()) {
                (Step::Send(frame), _) => {
                    let mut data = frame.data().to_vec();
                    if !self.echoes_xid && frame.id().group() == 2 {
                        data[0] &= !0x40;
                    }
                    self.responses.send(self.now, CanFrame::new(frame.id().get(), &data).unwrap());
                }
                (Step::Wait(deadline), _) => return deadline,
                (Step::Done, Some(Incoming::Explicit(request))) => {
                    let (service, data) = (request.service, request.data.to_vec());
                    let success = Response::Success { service, data: &data };
                    device.respond(&refusal(&data).unwrap_or(success)).unwrap();
                }
                (Step::Done, Some(Incoming::Poll(&[byte]))) => {
                    device.respond_poll(&[byte]).unwrap()
                }
                (Step::Done, incoming) => assert_eq!(incoming, Some(Incoming::PollEnded)),
            }
        }
    }

    /// Runs until the host's own request ends, or until `end`.
    fn run(&mut self, end: Instant) -> Result<(), Error> {
        for _ in 0..1_000_000 {
            let request = self.requests.receive(self.now);
            let wake = self.serve(0, request).min(self.serve(1, request));
            let (response, was_busy) = (self.responses.receive(self.now), self.host.is_busy());
            match self.host.poll_with(self.now, &mut response.as_slice(), &mut self.pollers)? {
                Step::Send(frame) => self.requests.send(self.now, frame),
                Step::Done if was_busy && !self.host.is_busy() => return Ok(()),
                Step::Done => self.note_polls(),
                Step::Wait(deadline) => {
                    let next =
                        deadline.min(wake).min(self.requests.next()).min(self.responses.next());
                    self.now = next.min(end).max(self.now);
                    if next > end {
                        return Ok(());
                    }
                }
            }
        }
        panic!("the host never finishes");
    }

    fn note_polls(&mut self) {
        for poller in &mut self.pollers {
            let slave = poller.slave().get();
            let Some(reply) = poller.take_reply() else { continue };
            assert!(reply.is_err() || reply == Ok(&[self.output]), "{reply:?} is another poll's");
            self.polled.push((slave, reply.map(<[u8]>::to_vec).map_err(|error| error.kind())));
        }
    }

    fn idle(&mut self, millis: u32) {
        self.run(self.now + Duration::from_millis(millis)).unwrap();
    }

    /// Whether it got a response, which must be its own. The pollers get a new output first.
    fn ask(&mut self, ask: Ask) -> bool {
        self.output += 1;
        self.pollers.iter_mut().for_each(|poller| poller.start(&[self.output]).unwrap());
        let data = vec![self.output; if let Ask::Set(len) = ask { len } else { 1 }];
        match ask {
            Ask::Poll => self.host.start_poll(mac(5), &data, 1),
            Ask::Set(_) => self.host.start(mac(5), &Request::set(0x70, 1, 1, &data)),
            Ask::Allocate => self.host.start(mac(5), &Request::allocate(Choice::POLL, mac(1))),
        }
        .unwrap();
        if self.run(Instant::NEVER).is_err() {
            return false;
        }
        let held = Response::Error { general: Status::ALREADY_IN_STATE, additional: 2 };
        match (ask, refusal(&data)) {
            (Ask::Poll, _) => assert_eq!(self.host.poll_reply(), Ok(&data[..])),
            (Ask::Allocate, _) => assert_eq!(self.host.reply(), Ok(held)),
            (_, Some(refusal)) => assert_eq!(self.host.reply(), Ok(refusal)),
            (_, None) => assert_eq!(self.host.reply().unwrap().accepted(), Ok(&data[..])),
        }
        true
    }

    /// Once the bus has healed, all that was asked is answered again.
    fn check(&mut self, asks: &[Ask]) {
        asks.iter().for_each(|&ask| _ = self.ask(ask));
        self.requests.mishaps.clear();
        self.responses.mishaps.clear();
        self.idle(20 * TIMEOUT);
        for &ask in asks {
            assert!((0..4).any(|_| self.ask(ask)), "{ask:?} is never answered again");
        }
        self.polled.clear();
        self.idle(TIMEOUT);
        assert_eq!(self.polled.is_empty(), self.pollers.is_empty());
        assert!(self.polled.iter().all(|(_, reply)| reply.is_ok()), "{:?}", self.polled);
    }
}

/// Some refusals have the additional codes of the answers to fences.
fn refusal(data: &[u8]) -> Option<Response<'static>> {
    let additional = if data[0] % 3 == 0 { data[0] / 6 % 4 } else { 0xFF };
    (data[0] % 2 == 1).then_some(Response::Error { general: Status(data[0]), additional })
}

#[derive(Clone, Copy, Debug)]
enum Ask {
    Poll,
    Set(usize),
    Allocate,
}

/// With a poller on the slave, the host does not poll it too.
fn asks(longest: usize, with_polls: bool) -> impl Strategy<Value = Vec<Ask>> {
    let poll = if with_polls { Ask::Poll } else { Ask::Set(1) };
    let ask = prop_oneof![2 => Just(poll), 4 => (1..=longest).prop_map(Ask::Set), 1 => Just(Ask::Allocate)];
    vec(ask, 1..25)
}

fn mishaps(latest: u32, repeat: Mishap) -> impl Strategy<Value = VecDeque<Mishap>> {
    let mishap = prop_oneof![
        4 => Just(Mishap::Delay(1)),
        3 => (0..=latest).prop_map(Mishap::Delay),
        1 => Just(Mishap::Delay(latest)),
        1 => Just(Mishap::Lose),
        1 => Just(repeat),
    ];
    vec(mishap, 0..60).prop_map(VecDeque::from)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn by_default_a_response_may_be_a_whole_timeout_late(
        asks in asks(3, true),
        responses in mishaps(2 * TIMEOUT, Mishap::Repeat(0)),
        (echoes_xid, alternates) in prop_oneof![Just((false, false)), Just((true, false)), Just((true, true))],
    ) {
        let mut bus = Bus::connected(0, |config| {
            (config.poll_timeout, config.alternate_xid) = (config.response_timeout, alternates);
        });
        (bus.responses.mishaps, bus.echoes_xid) = (responses, echoes_xid);
        bus.check(&asks);
    }

    #[test]
    fn with_a_fence_it_may_be_any_time_late(
        (has_pollers, echoes_xid, asks) in any::<(bool, bool)>().prop_flat_map(|(pollers, echoes)| {
            (Just(pollers), Just(echoes), asks(if echoes { 14 } else { 3 }, !pollers))
        }),
        requests in mishaps(3 * TIMEOUT, Mishap::Lose),
        responses in mishaps(6 * TIMEOUT, Mishap::Repeat(0)),
    ) {
        let mut bus = Bus::connected(0, |config| config.fence = Fence::AfterFailure);
        (bus.requests.mishaps, bus.responses.mishaps, bus.echoes_xid) = (requests, responses, echoes_xid);
        if has_pollers {
            [5, 6].into_iter().for_each(|slave| bus.add_poller(slave, 900));
        }
        bus.check(&asks);
    }

    #[test]
    fn with_a_fence_before_every_request_so_may_a_copy(
        (has_poller, asks) in any::<bool>().prop_flat_map(|poller| (Just(poller), asks(3, !poller))),
        requests in mishaps(2 * TIMEOUT, Mishap::Repeat(300)),
        responses in mishaps(3 * TIMEOUT, Mishap::Repeat(300)),
    ) {
        let mut bus = Bus::connected(0, |config| config.fence = Fence::Always);
        (bus.requests.mishaps, bus.responses.mishaps) = (requests, responses);
        if has_poller {
            bus.add_poller(5, 900);
        }
        bus.check(&asks);
    }
}

#[test]
fn on_a_healthy_bus_nothing_waits() {
    for fence in [Fence::Off, Fence::AfterFailure, Fence::Always] {
        let mut bus = Bus::connected(0, |config| config.fence = fence);
        for ask in [Ask::Poll, Ask::Set(1), Ask::Allocate, Ask::Set(20), Ask::Poll, Ask::Set(20)] {
            assert!(bus.ask(ask), "{fence:?} {ask:?}");
        }
        assert_eq!(bus.now, Instant::ZERO);
    }
}

#[test]
fn an_absent_node_holds_up_no_poll_of_another() {
    for fence in [Fence::Off, Fence::AfterFailure] {
        let mut bus = Bus::connected(100, |config| config.fence = fence);
        [ABSENT, 5, 6].into_iter().for_each(|slave| bus.add_poller(slave, 100));
        bus.host.start(mac(ABSENT), &Request::allocate(Choice::EXPLICIT, mac(1))).unwrap();
        assert_eq!(bus.run(Instant::NEVER).unwrap_err().kind(), ErrorKind::Timeout);
        bus.idle(50);

        assert_eq!(bus.now, Instant::from_millis(2050));
        let count = |poll| bus.polled.iter().filter(|&other| *other == poll).count();
        assert_eq!([5, 6].map(|slave| count((slave, Ok(vec![0])))), [21, 21]);
        assert!(count((ABSENT, Err(ErrorKind::Timeout))) >= 2);
        let states = bus.devices.each_ref().map(|device| device.state(Connection::POLL));
        assert_eq!(states, [ConnectionState::ESTABLISHED; 2]);
    }
}

#[test]
fn a_lost_request_holds_up_no_poll_of_the_same_slave() {
    let mut bus = Bus::connected(100, |config| config.fence = Fence::AfterFailure);
    bus.add_poller(5, 100);
    for _ in ["the request", "its fence"] {
        bus.idle(50);
        bus.requests.mishaps = [Mishap::Lose].into();
        bus.host.start(mac(5), &Request::set(0x70, 1, 1, [0])).unwrap();
        assert_eq!(bus.run(Instant::NEVER).unwrap_err().kind(), ErrorKind::Timeout);
        bus.idle(50);
    }
    assert_eq!(bus.polled, vec![(5, Ok(vec![0])); 43]);
}

#[test]
fn a_poller_with_no_interval_leaves_room_for_requests_and_can_be_stopped() {
    let mut bus = Bus::connected(0, |_| {});
    [5, 6].into_iter().for_each(|slave| bus.add_poller(slave, 0));
    assert!(bus.ask(Ask::Set(20)) && bus.ask(Ask::Set(20)));
    assert!([5, 6].iter().all(|slave| bus.polled.iter().any(|(polled, _)| polled == slave)));
    bus.pollers.iter_mut().for_each(Poller::stop);
    bus.polled.clear();
    bus.idle(TIMEOUT);
    assert_eq!(bus.polled, []);
}

#[test]
fn a_poller_refuses_what_cannot_be_sent() {
    let poller = |size| Poller::new(mac(5), size, Duration::ZERO);
    assert_eq!(poller(65).unwrap_err().kind(), ErrorKind::Overflow);
    assert_eq!(poller(64).unwrap().start(&[0; 65]).unwrap_err().kind(), ErrorKind::Overflow);
    let mut bus = Bus::connected(0, |_| {});
    bus.add_poller(1, 100);
    bus.idle(50);
    assert_eq!(bus.polled, [(1, Err(ErrorKind::DuplicateMac))]);
}
