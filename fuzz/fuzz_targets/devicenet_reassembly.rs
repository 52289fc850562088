#![no_main]

use std::collections::VecDeque;

use arbitrary::{Result, Unstructured};
use codec_devicenet::{
    CanFrame, Choice, Config, Connection, Duration, Exchange, Host, Identity, Instant, Mac,
    Request, Response, Step,
    exchange::{Device, DeviceConfig, Incoming, Progress, Reassembler},
    frame::{Count, Fragment, Header, Position},
};

gaswire_fuzz::target! { protocols: &["devicenet"], repair: |_| (), structured }

/// The identifiers that master 1 and slave 5 listen to.
const IDS: [u16; 7] = [0x42B, 0x42C, 0x42D, 0x42E, 0x3C5, 0x42F, 0x40F];

fn structured(source: &mut Unstructured<'_>) -> Result<()> {
    if source.arbitrary()? { reassembly(source) } else { conversation(source) }
}

/// A message is exactly the fragments that were accepted since the last first one, in sequence.
fn reassembly(source: &mut Unstructured<'_>) -> Result<()> {
    let (mut joiner, mut expected, mut next) =
        (Reassembler::<400>::new(), Vec::new(), Count::FIRST);
    while !source.is_empty() {
        let position = source.arbitrary()?;
        let count = if source.ratio(1, 8)? { source.arbitrary()? } else { next };
        let len = source.int_in_range(0..=7)?;
        let fragment = Fragment { position, count, data: source.bytes(len)? };
        let result = match source.int_in_range(0..=2)? {
            0 => joiner.io(&fragment),
            xid => joiner.explicit(Header { xid: xid == 2, mac: Mac::new(1).unwrap() }, &fragment),
        };
        if let Ok(progress @ (Progress::Partial | Progress::Complete)) = result {
            match position {
                Position::First => expected.clear(),
                _ => assert_eq!(count, next),
            }
            expected.extend(fragment.data);
            next = count.next();
            assert_eq!(joiner.message(), (progress == Progress::Complete).then_some(&expected[..]));
        } else if !joiner.is_partial() {
            next = Count::FIRST;
        }
    }
    Ok(())
}

/// A master and a slave that returns each request's data, on a bus that the input controls.
struct Bus {
    now: Instant,
    host: Host,
    device: Device,
    produced: usize,
    /// Whether frames were forged, after which a reply may hold anything.
    forged: bool,
    /// Each with whether the master sent it.
    flying: VecDeque<(bool, CanFrame)>,
}

fn conversation(source: &mut Unstructured<'_>) -> Result<()> {
    let fence = source.arbitrary()?;
    let [master, slave] = [1, 5].map(|mac| {
        let mut config = Config::new(Mac::new(mac).unwrap(), Identity { vendor: 36, serial: 1 });
        (config.claim_wait, config.alternate_xid, config.fence) = (Duration::ZERO, true, fence);
        config
    });
    let (consumed, produced) = (source.int_in_range(0..=20)?, source.int_in_range(0..=20)?);
    let mut device = Device::new(DeviceConfig::new(slave));
    device.set_io_sizes(consumed, produced).unwrap();
    let (host, produced, flying) = (Host::new(master), produced.into(), VecDeque::new());
    let mut bus = Bus { now: Instant::ZERO, host, device, produced, forged: false, flying };
    for request in [
        Request::allocate(Choice::EXPLICIT | Choice::POLL, master.mac),
        Request::expected_packet_rate(Connection::POLL, source.arbitrary()?),
    ] {
        bus.host.start(slave.mac, &request).unwrap();
        assert!(bus.run(&mut Unstructured::new(&[]))?);
    }
    while !source.is_empty() {
        // One bit of XID tells a request only from the one before it, so older frames must be gone:
        // those in flight, and a response that the slave may still repeat.
        for _ in 0..2 {
            bus.now = bus.now + slave.ack_wait;
            bus.serve(&[]);
            bus.flying.clear();
        }
        let len = source.int_in_range(0..=60)?;
        let data = source.bytes(len)?;
        if source.ratio(1, 4)? {
            bus.host.start_poll(slave.mac, &vec![0; consumed.into()], produced).unwrap();
            if bus.run(source)? {
                assert_eq!(bus.host.poll_reply().unwrap().len(), produced);
            }
        } else {
            bus.host.start(slave.mac, &Request::set(0x70, 1, 1, data)).unwrap();
            if bus.run(source)? && !bus.forged {
                assert_eq!(bus.host.reply().unwrap().accepted(), Ok(data));
            }
        }
    }
    Ok(())
}

impl Bus {
    /// Says whether the host got its reply.
    fn run(&mut self, source: &mut Unstructured<'_>) -> Result<bool> {
        let mut arrived: Option<(bool, CanFrame)> = None;
        for _ in 0..100_000 {
            let from = |side| arrived.and_then(|(host, frame)| (host == side).then_some(frame));
            let (request, response) = (from(true), from(false));
            let wake = self.serve(request.as_slice());
            let mut input = response.as_slice();
            let deadline = loop {
                match self.host.poll(self.now, &mut input) {
                    Ok(Step::Send(frame)) => self.flying.push_back((true, frame)),
                    Ok(Step::Wait(deadline)) => break deadline.min(wake),
                    end => return Ok(end.is_ok()),
                }
            };
            assert!(input.is_empty() && deadline > self.now && deadline != Instant::NEVER);
            self.meddle(source)?;
            arrived = self.flying.pop_front();
            if arrived.is_none() {
                self.now = deadline;
            }
        }
        assert!(!source.is_empty(), "the host never finishes");
        Ok(false)
    }

    fn meddle(&mut self, source: &mut Unstructured<'_>) -> Result<()> {
        match (source.int_in_range(0..=15)?, self.flying.front().copied()) {
            (1, _) => _ = self.flying.pop_front(),
            (2, Some(frame)) => self.flying.push_back(frame),
            (3, Some(_)) => self.flying.rotate_left(1),
            (4, _) => {
                let (id, len) = (*source.choose(&IDS)?, source.int_in_range(0..=8)?);
                let frame = CanFrame::new(id, source.bytes(len.min(source.len()))?).unwrap();
                self.flying.extend([(true, frame), (false, frame)]);
                self.forged = true;
            }
            _ => {}
        }
        Ok(())
    }

    fn serve(&mut self, mut input: &[CanFrame]) -> Instant {
        loop {
            match (self.device.poll(self.now, &mut input), self.device.request()) {
                (Ok(Step::Send(frame)), _) => self.flying.push_back((false, frame)),
                (Ok(Step::Wait(deadline)), _) => return deadline,
                (Ok(Step::Done), Some(Incoming::Explicit(request))) => {
                    let (service, data) = (request.service, request.data.to_vec());
                    _ = self.device.respond(&Response::Success { service, data: &data });
                }
                (Ok(Step::Done), Some(Incoming::Poll(_))) => {
                    self.device.respond_poll(&vec![0; self.produced]).unwrap();
                }
                (Ok(Step::Done), incoming) => assert_eq!(incoming, Some(Incoming::PollEnded)),
                (Err(_), _) => return Instant::NEVER,
            }
        }
    }
}
