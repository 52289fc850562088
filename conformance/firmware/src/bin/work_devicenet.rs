//! Counts the instructions of a DeviceNet master and slave, for each data byte of a CAN frame.

#![no_std]
#![no_main]

use codec_devicenet::{
    CanFrame, Config, Device, DeviceConfig, Duration, Error, Exchange, Fence, Host, Identity,
    Instant, Mac, Request, Response, Step,
    exchange::{Incoming, Poller},
};
use gaswire_firmware::{
    entry, opaque, report_panics,
    work::{self, Input, Tally, noise},
};

report_panics!();

/// A frame of 8 bytes at 125 kbit/s.
const FRAME_TIME: Duration = Duration::from_millis(1);
const ROUNDS: u32 = 20;
/// The identifiers that master 1 and slave 5 listen to, apart from those of the MAC ID check.
const TO_HOST: [u16; 2] = [0x42B, 0x3C5];
const TO_DEVICE: [u16; 3] = [0x42C, 0x42D, 0x42E];

fn mac(number: u8) -> Mac {
    Mac::new(number).unwrap()
}

fn config(number: u8, fence: Fence) -> Config {
    let mut config = Config::new(mac(number), Identity { vendor: 36, serial: 1 });
    config.fence = fence;
    config
}

/// An endpoint on a virtual bus. It gets one frame a poll, and is also polled at every deadline.
struct Bench<'a, E> {
    exchange: E,
    /// Called when a turn ends, to start a host's next request or give a device's answer.
    next_turn: &'a dyn Fn(&mut E),
    now: Instant,
    deadline: Instant,
    tally: Tally,
}

impl<'a, E: Exchange> Bench<'a, E> {
    /// It has claimed its MAC ID.
    fn online(exchange: E, next_turn: &'a dyn Fn(&mut E)) -> Self {
        let (now, tally) = (Instant::ZERO, Tally::default());
        let mut bench = Self { exchange, next_turn, now, deadline: now, tally };
        next_turn(&mut bench.exchange);
        bench.silence(Duration::from_millis(2000));
        bench
    }

    fn frame(&mut self, id: u16, data: &[u8]) {
        self.silence(FRAME_TIME);
        let mut input = &[CanFrame::new(id, data).unwrap()][..];
        while !input.is_empty() {
            self.poll(&mut input);
        }
    }

    fn silence(&mut self, duration: Duration) {
        let end = self.now + duration;
        while self.deadline < end {
            self.now = self.now.max(self.deadline);
            self.poll(&mut &[][..]);
        }
        self.now = end;
    }

    fn poll(&mut self, input: &mut &[CanFrame]) {
        let (offered, now) = (input.first().map_or(0, |frame| frame.data().len()), self.now);
        let exchange = opaque(&mut self.exchange);
        let (step, instructions) = work::count(|| poll(exchange, now, input));
        self.tally.add(offered, instructions, step == Ok(Step::Done));
        self.deadline = now;
        match step {
            Ok(Step::Wait(deadline)) => self.deadline = deadline,
            Ok(Step::Send(_)) => {}
            Ok(Step::Done) | Err(_) => (self.next_turn)(&mut self.exchange),
        }
    }

    fn row(&mut self, name: &str, input: Input, mut round: impl FnMut(&mut Self)) {
        self.tally = Tally::default();
        (0..ROUNDS).for_each(|_| round(self));
        self.tally.judge(name, input);
    }

    /// Each round of `frames` must end so many turns.
    fn good(&mut self, name: &str, turns: u32, frames: &[(u16, &[u8])]) {
        self.row(name, Input::Good { done: turns * ROUNDS }, |bench| {
            frames.iter().for_each(|&(id, data)| bench.frame(id, data));
        });
    }

    fn worst(&mut self, name: &str, id: u16, data: &[u8]) {
        self.row(name, Input::Worst, |bench| bench.frame(id, data));
    }

    /// Frames of up to `longest` bytes. Explicit ones name master 1, so that they are read on.
    fn noise(&mut self, name: &str, ids: &[u16], longest: usize) {
        let mut bytes = noise(62026);
        self.row(name, Input::Worst, |bench| {
            for &id in ids.iter().cycle().take(300) {
                let [len, mut data @ ..]: [u8; 9] = core::array::from_fn(|_| bytes.next().unwrap());
                if !matches!(id, 0x3C5 | 0x42D) {
                    data[0] = data[0] & 0xC0 | 1;
                }
                bench.frame(id, &data[..usize::from(len) % longest + 1]);
            }
        });
    }

    /// A message of 252 bytes that starts with `first`, in explicit fragments.
    fn longest_message(&mut self, name: &str, id: u16, first: u8) {
        self.row(name, Input::Good { done: ROUNDS }, |bench| {
            for count in 0..42 {
                let kind = if count == 41 { 0x80 } else { count.min(1) << 6 };
                bench.frame(id, &[0x81, kind | count, first, 0x70, 1, 1, 0, 0]);
            }
            bench.silence(FRAME_TIME);
        });
    }
}

/// Kept out of line, so that none of its work moves out of the count.
#[inline(never)]
fn poll(
    exchange: &mut impl Exchange,
    now: Instant,
    input: &mut &[CanFrame],
) -> Result<Step<CanFrame>, Error> {
    exchange.poll(now, input)
}

#[inline(never)]
fn host(fence: Fence) {
    let online = |next_turn| Bench::online(Host::new(config(1, fence)), next_turn);
    let get = |host: &mut Host| host.start(mac(5), &Request::get(1, 1, 1)).unwrap();
    let set = |host: &mut Host| host.start(mac(5), &Request::set(0x33, 1, 6, [0; 4])).unwrap();
    let short_poll = |host: &mut Host| host.start_poll(mac(5), &[0, 0x30], 3).unwrap();
    let long_poll = |host: &mut Host| host.start_poll(mac(5), &[], 14).unwrap();

    let bench = &mut online(&get);
    bench.good("host, a 16-bit attribute", 1, &[(0x42B, &[1, 0x8E, 36, 0])]);
    bench.longest_message("host, a response of 252 bytes", 0x42B, 0x8E);
    bench.good("host, the polls of others", 0, &[(0x435, &[0, 0x30]), (0x3C6, &[0x80, 0, 0x30])]);
    bench.worst("host, a header alone", 0x42B, &[1]);
    bench.worst("host, an empty first fragment", 0x42B, &[0x81, 0]);
    bench.worst("host, claims to its MAC ID", 0x40F, &[0; 7]);
    bench.noise("host, noise", &TO_HOST, 8);
    bench.noise("host, noise of one or two bytes", &TO_HOST[..1], 2);

    *bench = online(&set);
    let answers = [(0x42B, &[0x81, 0xC0, 0][..]), (0x42B, &[0x81, 0xC1, 0]), (0x42B, &[1, 0x90])];
    bench.good("host, a set in two fragments", 1, &answers);

    *bench = online(&short_poll);
    bench.good("host, a poll response of 3 bytes", 1, &[(0x3C5, &[0x80, 0, 0x30])]);
    bench.worst("host, a poll response of the wrong size", 0x3C5, &[0]);

    *bench = online(&long_poll);
    bench.good("host, a poll response of 14 bytes", 1, &[(0x3C5, &[0; 8]), (0x3C5, &[0x81; 8])]);
    bench.worst("host, an empty I/O message in one fragment", 0x3C5, &[0x3F]);
    bench.noise("host, noise of one byte for a poll", &TO_HOST[1..], 1);
}

/// A master that polls slaves 5 to 8.
struct Scanner(Host, [Poller; 4]);

impl Exchange for Scanner {
    fn poll(&mut self, now: Instant, input: &mut &[CanFrame]) -> Result<Step<CanFrame>, Error> {
        self.0.poll_with(now, input, &mut self.1)
    }
}

#[inline(never)]
fn scanner() {
    let pollers = [5, 6, 7, 8].map(|slave| {
        let mut poller = Poller::new(mac(slave), 3, FRAME_TIME).unwrap();
        poller.start(&[0, 0x30]).unwrap();
        poller
    });
    let scanner = Scanner(Host::new(config(1, Fence::AfterFailure)), pollers);
    let bench = &mut Bench::online(scanner, &|_| {});
    let responses = [0x3C5, 0x3C6, 0x3C7, 0x3C8].map(|id| (id, &[0x80, 0, 0x30][..]));
    bench.good("host with 4 pollers, responses of 3 bytes", 4, &responses);
    bench.worst("host with 4 pollers, a response of the wrong size", 0x3C5, &[0]);
    bench.noise("host with 4 pollers, noise", &TO_HOST, 8);
}

#[inline(never)]
fn device() {
    let answer = |device: &mut Device| match device.request() {
        Some(Incoming::Explicit(Request { service, .. })) => {
            _ = device.respond(&Response::Success { service, data: &[36, 0] });
        }
        Some(Incoming::Poll(_)) => device.respond_poll(&[0; 14]).unwrap(),
        _ => {}
    };
    let connected = |consumed| {
        let mut bench =
            Bench::online(Device::new(DeviceConfig::new(config(5, Fence::Off))), &answer);
        bench.exchange.set_io_sizes(consumed, 14).unwrap();
        bench.frame(0x42E, &[1, 0x4B, 3, 1, 3, 1]);
        bench.frame(0x42C, &[1, 0x10, 5, 2, 9, 0xC4, 0x09]);
        bench
    };

    let bench = &mut connected(2);
    bench.good("device, a get", 1, &[(0x42C, &[1, 0x0E, 1, 1, 1])]);
    bench.good("device, a get that it answers itself", 0, &[(0x42C, &[1, 0x0E, 5, 2, 9])]);
    bench.good("device, a service without data", 1, &[(0x42C, &[1, 0x06, 0x30, 1])]);
    bench.longest_message("device, a request of 252 bytes", 0x42C, 0x10);
    bench.good("device, a poll of 2 bytes", 1, &[(0x42D, &[0, 0x30])]);
    bench.good("device, the polls of others", 0, &[(0x435, &[0, 0x30]), (0x3C6, &[0x80, 0, 0x30])]);
    bench.worst("device, a poll of the wrong size", 0x42D, &[0]);
    bench.worst("device, a service alone", 0x42C, &[1, 0x0E]);
    bench.worst("device, the same on the unconnected port", 0x42E, &[1, 0x4B]);
    bench.worst("device, an empty first fragment", 0x42C, &[0x81, 0]);
    bench.worst("device, claims to its MAC ID", 0x42F, &[0; 7]);

    *bench = connected(14);
    bench.good("device, a poll of 14 bytes", 1, &[(0x42D, &[0; 8]), (0x42D, &[0x81; 8])]);
    bench.worst("device, an empty I/O message in one fragment", 0x42D, &[0x3F]);
    bench.noise("device, noise", &TO_DEVICE, 8);
    bench.noise("device, noise of one or two bytes", &TO_DEVICE, 2);
}

#[entry]
fn main() -> ! {
    work::start("DeviceNet");
    host(Fence::Off);
    device();
    work::start("DeviceNet, with fences");
    host(Fence::AfterFailure);
    scanner();
    work::finish()
}
