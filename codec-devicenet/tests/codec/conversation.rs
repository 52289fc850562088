//! A master against a slave on a virtual clock, over a bus that loses, repeats and reorders frames.

use std::collections::VecDeque;

use codec_devicenet::{
    CanFrame, Choice, Connection, Direction, Duration, Error, Exchange, Host, Instant, Request,
    Response, Step,
    exchange::{Device, DeviceConfig, Incoming},
};
use proptest::{collection::vec, prelude::*};

use crate::support::{hasty, mac, seeded};

const PRODUCED: u16 = 20;

#[derive(Clone, Copy, Debug)]
enum Mishap {
    None,
    Lose,
    Repeat,
    /// It arrives after the next frame.
    Overtake,
}

struct Bus {
    now: Instant,
    host: Host,
    /// It returns the data of a request, and fills a poll response with the poll's byte.
    device: Device,
    mishaps: VecDeque<Mishap>,
    held: Option<(Direction, CanFrame)>,
    flying: VecDeque<(Direction, CanFrame)>,
    /// The data of the requests that reached the device's application.
    served: Vec<Vec<u8>>,
}

impl Bus {
    fn connected() -> Self {
        let mut bus = Self {
            now: Instant::ZERO,
            host: Host::new(hasty(1)),
            device: Device::new(DeviceConfig::new(hasty(5))),
            mishaps: VecDeque::new(),
            held: None,
            flying: VecDeque::new(),
            served: Vec::new(),
        };
        bus.device.set_io_sizes(1, PRODUCED).unwrap();
        for request in [
            Request::allocate(Choice::EXPLICIT | Choice::POLL, mac(1)),
            Request::expected_packet_rate(Connection::EXPLICIT, 0),
            Request::expected_packet_rate(Connection::POLL, 0),
        ] {
            bus.host.start(mac(5), &request).unwrap();
            bus.run().unwrap();
        }
        bus
    }

    fn send(&mut self, frame: (Direction, CanFrame)) {
        let held = self.held.take();
        match self.mishaps.pop_front().unwrap_or(Mishap::None) {
            Mishap::None => self.flying.push_back(frame),
            Mishap::Lose => {}
            Mishap::Repeat => self.flying.extend([frame, frame]),
            Mishap::Overtake => self.held = Some(frame),
        }
        self.flying.extend(held);
    }

    fn run_device(&mut self, mut input: &[CanFrame]) -> Instant {
        loop {
            match (self.device.poll(self.now, &mut input).unwrap(), self.device.request()) {
                (Step::Send(frame), _) => self.send((Direction::Device, frame)),
                (Step::Wait(deadline), _) => return deadline,
                (Step::Done, Some(Incoming::Explicit(request))) => {
                    let (service, data) = (request.service, request.data.to_vec());
                    self.device.respond(&Response::Success { service, data: &data }).unwrap();
                    self.served.push(data);
                }
                (Step::Done, Some(Incoming::Poll(&[byte]))) => {
                    self.device.respond_poll(&[byte; PRODUCED as usize]).unwrap();
                }
                other => panic!("{other:?}"),
            }
        }
    }

    fn run(&mut self) -> Result<(), Error> {
        let give_up = self.now + Duration::from_millis(200_000);
        let mut arrived = None;
        while self.now < give_up {
            let sent_by = |side| arrived.and_then(|(from, frame)| (from == side).then_some(frame));
            let (request, response) = (sent_by(Direction::Host), sent_by(Direction::Device));
            let wake = self.run_device(request.as_slice());
            let mut input = response.as_slice();
            let deadline = loop {
                match self.host.poll(self.now, &mut input)? {
                    Step::Send(frame) => self.send((Direction::Host, frame)),
                    Step::Wait(deadline) => break deadline,
                    Step::Done => return Ok(()),
                }
            };
            arrived = self.flying.pop_front();
            if arrived.is_none() {
                assert!(deadline.min(wake) > self.now);
                self.now = deadline.min(wake);
            }
        }
        panic!("the host never finishes");
    }

    fn echo(&mut self, data: &[u8]) -> Result<Vec<u8>, Error> {
        self.host.start(mac(5), &Request::set(0x70, 1, 1, data))?;
        self.run()?;
        Ok(self.host.reply()?.accepted()?.to_vec())
    }
}

fn mishaps() -> impl Strategy<Value = Vec<Mishap>> {
    let mishap = prop_oneof![
        9 => Just(Mishap::None),
        1 => Just(Mishap::Lose),
        1 => Just(Mishap::Repeat),
        1 => Just(Mishap::Overtake),
    ];
    vec(mishap, 0..80)
}

#[test]
fn messages_of_every_length_cross_a_clean_bus_at_once() {
    let mut bus = Bus::connected();
    for len in (0..=30).chain([252]) {
        let data: Vec<u8> = (0..len).collect();
        assert_eq!(bus.echo(&data), Ok(data));
    }
    assert_eq!(bus.now, Instant::ZERO);
}

#[test]
fn any_one_lost_or_repeated_frame_of_a_fragmented_exchange_is_survived() {
    // Four fragments each way, and an ack for each.
    for index in 0..16 {
        for mishap in [Mishap::Lose, Mishap::Repeat] {
            let mut bus = Bus::connected();
            bus.mishaps = [vec![Mishap::None; index], vec![mishap]].concat().into();
            let data: Vec<u8> = (0..20).collect();
            assert_eq!(bus.echo(&data).as_ref(), Ok(&data), "{mishap:?} at {index}");
            assert_eq!(bus.served, [data]);
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_mishap_yields_bytes_that_were_not_sent(lens in vec(1..24_usize, 1..6), mishaps in mishaps()) {
        let mut bus = Bus::connected();
        bus.mishaps = mishaps.into();
        let message = |(index, len): (u8, usize)| (index * 40..).take(len).collect();
        let messages: Vec<Vec<u8>> = (0..).zip(lens).map(message).collect();
        for message in &messages {
            if let Ok(echoed) = bus.echo(message) {
                prop_assert_eq!(&echoed, message);
            }
        }
        prop_assert!(bus.served.iter().all(|served| messages.contains(served)), "{:?}", bus.served);

        (bus.mishaps, bus.held, bus.flying) = Default::default();
        prop_assert_eq!(bus.echo(&[0xFF; 20]), Ok(vec![0xFF; 20]));
    }

    /// I/O fragments have no XID, so this holds only once the last poll's frames have left the bus.
    #[test]
    fn no_mishap_mixes_two_poll_responses(mishaps in mishaps()) {
        let mut bus = Bus::connected();
        bus.mishaps = mishaps.into();
        for byte in 0..8 {
            bus.host.start_poll(mac(5), &[byte], PRODUCED.into()).unwrap();
            if bus.run().is_ok() {
                prop_assert_eq!(bus.host.poll_reply(), Ok(&[byte; PRODUCED as usize][..]));
            }
            (bus.held, bus.flying) = Default::default();
        }
    }
}
