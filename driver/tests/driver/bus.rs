//! Connections, retries and polls on a DeviceNet bus.

use std::{collections::VecDeque, time::Duration};

use gaswire_driver::{
    Blocking, Bus, CanServer, Error, Failure, Instant, Repeat, Unit,
    can::{CanFrame, CanLink},
    devicenet::{
        Request, Response,
        exchange::Incoming,
        profile::{alta, common},
    },
};

use crate::{
    fake::abandon,
    fake_node::{FakeNode, NODE, device},
};

fn connected() -> (FakeNode, Bus<FakeNode>) {
    let node = FakeNode::new("1/1/1=2400");
    let mut bus = node.bus();
    assert_eq!(bus.read(NODE, common::VENDOR).unwrap(), 36);
    assert_eq!(node.log(), "allocate 1");
    (node, bus)
}

#[test]
fn a_connection_is_allocated_whenever_it_may_be_missing() {
    let (node, mut bus) = connected();
    let mut allocations = |before: &dyn Fn()| {
        before();
        assert_eq!(bus.read(NODE, common::VENDOR).unwrap(), 36);
        node.log()
    };
    assert_eq!(allocations(&|| ()), "");
    assert_eq!(allocations(&|| node.sleep(6)), "allocate 1");
    assert_eq!(allocations(&|| node.sleep(4)), "");
    assert_eq!(allocations(&|| node.sleep(11)), "allocate 1");
    assert_eq!(allocations(&|| node.state().device = device()), "allocate 1");

    bus.write(NODE, common::RESET, 0).unwrap();
    bus.read(NODE, common::VENDOR).unwrap();
    assert_eq!(node.log(), "1 service 5, allocate 1");
}

#[test]
fn an_earlier_program_s_connection_is_replaced_and_another_master_s_is_not() {
    let (node, _) = connected();
    node.bus().read(NODE, common::VENDOR).unwrap();
    assert_eq!(node.log(), "allocate 1, release 1, allocate 1");
    let mut other = Bus::new(node.clone(), 2).unwrap();
    assert_eq!(
        other.read(NODE, common::VENDOR).unwrap_err().to_string(),
        "another master owns the node"
    );
    assert!(matches!(other.read(2, common::VENDOR), Err(Error::Usage(_))));
}

#[test]
fn only_what_is_harmless_is_repeated() {
    let (node, mut bus) = connected();
    let mut times_sent = |service, entry, call: fn(&mut Bus<FakeNode>) -> Result<(), Error>| {
        node.state().loses = Some(service);
        let outcome = call(&mut bus);
        let times = node.log().matches(entry).count();
        assert_eq!(outcome.is_ok(), times == 2);
        times
    };
    assert_eq!(times_sent(0x10, "30/65=01", |bus| bus.write(NODE, alta::WINK, true)), 2);
    assert_eq!(times_sent(0x10, "3/1=09", |bus| bus.write(NODE, common::MAC, 9)), 1);
    assert_eq!(times_sent(0x10, "3/4=00", |bus| bus.write(NODE, alta::BUS_OFF_COUNT, 0)), 1);
    assert_eq!(times_sent(0x07, "service 7", |bus| bus.write(NODE, alta::STOP, ())), 1);
    assert_eq!(times_sent(0x4B, "service 4B", |bus| bus.read(NODE, alta::GAS_LIST).map(drop)), 1);
}

#[test]
fn a_silent_node_gets_three_attempts_of_the_timeout() {
    for (retries, millis) in [(2, 2300), (0, 2100)] {
        let mut bus =
            FakeNode::new("").bus().with_timeout(Duration::from_millis(100)).with_retries(retries);
        let silent = bus.call(9, &Request::get(1, 1, 1), Repeat::Never).unwrap_err();
        assert_eq!(
            (silent.failure(), bus.link().now()),
            (Some(Failure::Timeout), Instant::from_millis(millis))
        );
    }
}

#[test]
fn a_polled_node_is_kept_alive_until_it_is_released() {
    let (node, mut bus) = connected();
    assert_eq!(bus.poll(NODE, &[1, 2], 3).unwrap(), [0x80, 1, 2]);
    assert_eq!(node.log(), "release 2, allocate 2, rate 2500, poll 0102");
    bus.poll(NODE, &[3, 4], 3).unwrap();
    assert_eq!(node.log(), "poll 0304");
    assert!(matches!(bus.write(NODE, alta::SETPOINT_UNIT, Unit::SLM), Err(Error::Usage(_))));
    bus.write(NODE, alta::FLOW_UNIT, Unit::SCCM).unwrap();
    assert_eq!(bus.read(NODE, alta::SETPOINT_UNIT).unwrap_err().failure(), Some(Failure::Refused));
    assert!(matches!(bus.read(NODE, alta::SETPOINT_UNIT), Err(Error::DeviceNet(_))));

    bus.wait(Duration::from_millis(3050)).unwrap();
    assert_eq!(node.state().polls, 32);
    bus.read(9, common::VENDOR).unwrap_err();
    assert_eq!(node.state().polls, 92);

    node.log();
    bus.release(NODE).and(bus.wait(Duration::from_secs(1))).unwrap();
    assert_eq!(node.log(), "release 2, release 1");
    bus.write(NODE, alta::SETPOINT_UNIT, Unit::SLM).unwrap();
}

#[test]
fn the_quickest_call_or_wait_sends_the_polls_that_are_due() {
    let (node, mut bus) = connected();
    bus.poll(NODE, &[1, 2], 3).unwrap();
    for round in 1..=6 {
        node.sleep(1);
        match round % 2 {
            0 => bus.wait(Duration::ZERO).unwrap(),
            _ => _ = bus.read(NODE, common::VENDOR).unwrap(),
        }
        assert_eq!(node.state().polls, 1 + round);
    }
}

#[test]
fn a_poll_connection_that_has_timed_out_comes_back_with_the_new_output_only() {
    let (node, mut bus) = connected();
    bus.poll(NODE, &[1, 2], 3).unwrap();
    node.log();
    node.sleep(11);
    bus.poll(NODE, &[3, 4], 3).unwrap();
    assert_eq!(node.log(), "allocate 1, release 2, allocate 2, rate 2500, poll 0304");
    assert_eq!(bus.poll(NODE, &[3, 4], 4).unwrap_err().failure(), Some(Failure::Damaged));
}

#[test]
fn the_watchdog_sets_the_packet_rate_and_may_quicken_the_polls() {
    for (millis, rate, polls) in [(0, 0, 11), (199, 50, 21), (1_000_000, 65535, 11)] {
        let node = FakeNode::new("");
        let mut bus = node.bus().with_watchdog(Duration::from_millis(millis));
        bus.poll(NODE, &[1, 2], 3).map(drop).and(bus.wait(Duration::from_millis(1010))).unwrap();
        assert!(node.log().contains(&format!("rate {rate},")));
        assert_eq!(node.state().polls, polls);
    }
}

#[test]
fn a_node_that_cannot_be_polled_gets_no_poll_connection() {
    let node = FakeNode::new("");
    let mut bus = Bus::<_, 0>::with_capacity(node.clone(), 1).unwrap();
    assert!(matches!(bus.poll(NODE, &[1, 2], 3), Err(Error::Usage(_))));
    assert_eq!(node.log(), "");
}

#[test]
fn closing_releases_what_is_held() {
    for is_released in [false, true] {
        let (mut node, _) = connected();
        let log = node.clone();
        let mut bus = Bus::new(&mut node, 1).unwrap();
        bus.read(NODE, common::VENDOR).unwrap();
        is_released.then(|| bus.release(NODE).unwrap());
        log.log();
        bus.close().unwrap();
        assert_eq!(node.log(), if is_released { "" } else { "release 2, release 1" });
        assert!(node.state().is_closed);
    }
}

#[test]
fn a_request_that_was_dropped_unsent_never_leaves() {
    let (node, mut bus) = connected();
    node.state().pends = true;
    abandon(bus.write_async(NODE, alta::WINK, true));
    node.state().pends = false;
    bus.wait(Duration::from_secs(1)).unwrap();
    assert_eq!(node.log(), "");
}

/// Gives its frames one after another, and logs those that it is sent.
struct Script(Instant, VecDeque<CanFrame>, Vec<String>);

impl CanLink for Script {
    fn now(&self) -> Instant {
        self.0
    }

    async fn receive(&mut self, deadline: Instant) -> Result<Option<CanFrame>, Error> {
        assert!(deadline <= Instant::from_millis(40));
        self.0 = if self.1.is_empty() { self.0.max(deadline) } else { self.0 };
        Ok(self.1.pop_front())
    }

    async fn send(&mut self, frame: CanFrame) -> Result<(), Error> {
        self.2.push(frame.to_string());
        Ok(())
    }
}

impl Blocking for Script {}

#[test]
fn a_server_answers_as_a_node() {
    let frames = [(0x42E, &[1, 0x4B, 3, 1, 1, 1][..]), (0x42C, &[1, 0x0E, 1, 1, 1])];
    let frames = frames.map(|(id, data)| CanFrame::new(id, data).unwrap());
    let mut link = Script(Instant::ZERO, frames.into(), Vec::new());
    let mut server = CanServer::new(device(), &mut link);
    while let Some(device) = server.receive(Duration::from_millis(40)).unwrap() {
        let Some(Incoming::Explicit(Request { service, .. })) = device.request() else { panic!() };
        device.respond(&Response::Success { service, data: &[36, 0] }).unwrap();
    }
    assert_eq!(link.2[2..], ["42B 01 CB 00", "42B 01 8E 24 00"]);
    assert_eq!(link.0, Instant::from_millis(40));
}
