//! Host against device on a virtual clock, over a line that drops, damages and delays bytes.

use std::collections::VecDeque;

use codec_uii485::{
    Address, Config, Device, Duration, Error, Exchange, Host, Instant, Percent, Reply, Request,
    Step,
    attributes::{FLOW, SETPOINT},
    frame::{Service, Tolerances},
};
use proptest::prelude::*;

use crate::seeded;

const CHARACTER: Duration = Duration::from_micros(1042);
/// Its bytes are two ACKs.
const READING: Percent = Percent::from_count(0x0606);

#[derive(Clone, Copy, Debug)]
enum Fault {
    Drop,
    Become(u8),
    Delay(u32),
}

/// Bytes on their way, each with its time of arrival.
type Wire = VecDeque<(Instant, u8)>;

struct Bus {
    host: Host,
    device: Device,
    now: Instant,
    wires: [Wire; 2],
    /// What happens to the byte with this number.
    fault: (usize, Fault),
    carried: usize,
    /// How long the device thinks, and when it is next ready.
    thought: (Duration, Instant),
}

impl Bus {
    fn new(fault: (usize, Fault), thinking: u32, tolerances: Tolerances) -> Self {
        let mut config = Config::default();
        config.tolerances = tolerances;
        let (host, device) = (Host::new(config), Device::new(Address::FACTORY, config));
        let thought = (Duration::from_millis(thinking), Instant::NEVER);
        Self {
            host,
            device,
            now: Instant::ZERO,
            wires: Default::default(),
            fault,
            carried: 0,
            thought,
        }
    }

    fn carry(&mut self, to: usize, bytes: Vec<u8>) {
        for byte in bytes {
            let due =
                self.wires[to].back().map_or(self.now, |last| last.0.max(self.now)) + CHARACTER;
            self.wires[to].extend(match self.fault {
                (number, _) if number != self.carried => Some((due, byte)),
                (_, Fault::Drop) => None,
                (_, Fault::Become(other)) => Some((due, other)),
                (_, Fault::Delay(millis)) => Some((due + Duration::from_millis(millis), byte)),
            });
            self.carried += 1;
        }
    }

    fn arrived(&mut self, at: usize) -> Vec<u8> {
        let count = self.wires[at].partition_point(|byte| byte.0 <= self.now);
        self.wires[at].drain(..count).map(|byte| byte.1).collect()
    }

    /// The device takes setpoints up to 100 %.
    fn serve(&mut self) -> Instant {
        loop {
            if self.now >= self.thought.1 {
                self.thought.1 = Instant::NEVER;
                let reply = match self.device.request() {
                    Ok(request) if request.service() == Service::Read => {
                        Reply::of(FLOW, READING).unwrap()
                    }
                    Ok(request) if request.value(SETPOINT).unwrap() <= Percent::FULL_SCALE => {
                        Reply::ACCEPTED
                    }
                    _ => Reply::REFUSED,
                };
                _ = self.device.respond(&reply);
            }
            let input = self.arrived(1);
            match self.device.poll(self.now, &mut &input[..]) {
                Ok(Step::Send(bytes)) => {
                    let bytes = bytes.to_vec();
                    self.carry(0, bytes);
                }
                Ok(Step::Wait(deadline)) => return deadline.min(self.thought.1),
                Ok(Step::Done) => self.thought.1 = self.now + self.thought.0,
                Err(_) => {}
            }
        }
    }

    fn ask(&mut self, request: &Request<'_>) -> Result<Reply<'_>, Error> {
        self.host.start(Address::FACTORY, request)?;
        for _ in 0..1000 {
            let (wake, input) = (self.serve(), self.arrived(0));
            match self.host.poll(self.now, &mut &input[..])? {
                Step::Send(bytes) => {
                    let bytes = bytes.to_vec();
                    self.carry(1, bytes);
                }
                Step::Wait(deadline) => {
                    let arrivals = self.wires.iter().filter_map(|wire| Some(wire.front()?.0));
                    self.now = arrivals.fold(deadline.min(wake), Instant::min);
                }
                Step::Done => return self.host.reply(),
            }
        }
        panic!("the exchange does not end")
    }
}

fn fault() -> impl Strategy<Value = Fault> {
    let byte = prop_oneof![Just(0), Just(0x06), Just(0x16), any::<u8>()];
    prop_oneof![
        Just(Fault::Drop),
        byte.prop_map(Fault::Become),
        (1..130_u32).prop_map(Fault::Delay)
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, ..seeded() })]

    #[test]
    fn one_fault_never_changes_an_answer(fault in fault(), thinking in 0..95_u32, lenient: bool) {
        let write = |count| Request::write(SETPOINT, Percent::from_count(count)).unwrap();
        let tolerances = if lenient { Tolerances::TURNAROUND_NOISE } else { Tolerances::NONE };
        // The two answers to the writes are bytes 34 and 47. No checksum guards them.
        let is_forged = |number| matches!((number, fault), (34, Fault::Become(0x16)) | (47, Fault::Become(0x06)));
        for number in (0..48).filter(|&number| !is_forged(number)) {
            let mut bus = Bus::new((number, fault), thinking, tolerances);
            prop_assert_eq!(bus.ask(&Request::read(FLOW)), Reply::of(FLOW, READING), "byte {}", number);
            prop_assert_eq!(bus.ask(&write(0x8006)), Ok(Reply::ACCEPTED), "byte {}", number);
            prop_assert_eq!(bus.ask(&write(0xD006)), Ok(Reply::REFUSED), "byte {}", number);
        }
    }
}
