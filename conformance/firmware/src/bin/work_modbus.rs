#![no_std]
#![no_main]

use codec_core::Duration;
use codec_modbus::{
    Ascii, Config, Device, ExceptionCode, Fence, Host, Request, Rtu, Tcp, Unit,
    exchange::{Timing, Transport},
    frame::{ascii, rtu, tcp},
    message::Function,
};
use gaswire_firmware::{
    entry, report_panics,
    work::{self, Bench, Input, noise, repeated},
};

report_panics!();

const PAUSE: Duration = Duration::from_millis(200);
const BETWEEN_FRAMES: Duration = Duration::from_millis(5);

/// A PDU or a frame.
#[derive(Clone, Copy)]
struct Bytes([u8; ascii::Frame::MAX_LEN], usize);

impl Bytes {
    /// `head`, and then `body` over and over up to `len` bytes.
    fn new(head: &[u8], body: &[u8], len: usize) -> Self {
        let mut bytes = [0; ascii::Frame::MAX_LEN];
        let all = head.iter().copied().chain(repeated(body, len));
        bytes.iter_mut().zip(all).for_each(|(slot, byte)| *slot = byte);
        Self(bytes, len)
    }

    fn get(&self) -> &[u8] {
        &self.0[..self.1]
    }

    fn iter(&self) -> impl Iterator<Item = u8> {
        self.get().iter().copied()
    }
}

trait Wire: Transport {
    /// Patterns that keep its receivers as busy as can be.
    const HOSTILE: &[(&str, &[u8])];

    fn frame(unit: u8, pdu: &[u8]) -> Bytes;
}

fn encoded(encode: impl FnOnce(&mut [u8]) -> Result<usize, codec_modbus::Error>) -> Bytes {
    let mut bytes = [0; ascii::Frame::MAX_LEN];
    let len = encode(&mut bytes).unwrap();
    Bytes(bytes, len)
}

impl Wire for Rtu {
    const HOSTILE: &[(&str, &[u8])] = &[
        ("01 03 FA", &[1, 3, 0xFA]),
        ("FA 03", &[0xFA, 3]),
        ("01", &[1]),
        ("00", &[0]),
        ("01 41", &[1, 0x41]),
        ("00 06", &[0, 6]),
        ("02 03 08", &[2, 3, 8]),
        ("the longest write's header", &[1, 16, 0, 0, 0, 123, 246]),
        ("file headers", &[1, 21, 0xFB, 6, 0, 1, 0, 0, 0, 1]),
        ("empty objects", &[1, 43, 14, 1, 1, 0, 0, 120, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]),
        ("frames in false headers", &[1, 3, 250, 2, 7, 0x41, 0x12]),
    ];

    fn frame(unit: u8, pdu: &[u8]) -> Bytes {
        encoded(|buffer| rtu::Frame { unit: Unit(unit), pdu }.encode(buffer))
    }
}

impl Wire for Ascii {
    const HOSTILE: &[(&str, &[u8])] =
        &[("colons", b":"), ("cut-off frames", b":0103"), ("wrong LRCs", b":010300\r\n")];

    fn frame(unit: u8, pdu: &[u8]) -> Bytes {
        encoded(|buffer| ascii::Frame { unit: Unit(unit), pdu }.encode(buffer))
    }
}

impl Wire for Tcp {
    const HOSTILE: &[(&str, &[u8])] = &[
        ("00", &[0]),
        ("false headers", &[0, 0, 0, 254, 1, 3]),
        ("empty objects", &[0, 0, 0, 254, 1, 43, 14, 1, 1, 0, 0, 120, 0, 0, 0, 0, 0, 0, 0, 0]),
        ("malformed requests", &[0, 9, 0, 0, 0, 2, 1, 3]),
    ];

    fn frame(unit: u8, pdu: &[u8]) -> Bytes {
        encoded(|buffer| tcp::Frame { transaction: 1, unit: Unit(unit), pdu }.encode(buffer))
    }
}

/// A request and its reply: a short one, and the dearest of their kinds.
fn exchanges(mut row: impl FnMut(&str, &[u8], &[u8])) {
    row("2 registers", &[3, 0, 1, 0, 2], &[3, 4, 0, 1, 0, 2]);
    row("125 registers", &[3, 0, 0, 0, 125], Bytes::new(&[3, 250], &[1, 3, 250], 252).get());
    let write = Bytes::new(&[16, 0, 0, 0, 123, 246], &[1, 16], 252);
    row("a write of 123 registers", write.get(), &write.get()[..5]);
    let reads = Bytes::new(&[20, 245], &[6, 0, 1, 0, 0, 0, 2], 247);
    row("35 file reads", reads.get(), Bytes::new(&[20, 210], &[5, 6, 0, 1, 0, 2], 212).get());
    let writes = Bytes::new(&[21, 243], &[6, 0, 1, 0, 0, 0, 1, 0, 7], 245);
    row("27 file writes", writes.get(), writes.get());
    let objects = Bytes::new(&[43, 14, 1, 1, 0, 0, 12], b"\x00\x12eighteen character", 247);
    row("12 objects", &[43, 14, 1, 0], objects.get());
}

/// Two words as one name.
fn judge<E: codec_core::Exchange>(bench: &mut Bench<'_, E>, who: &str, what: &str, input: Input) {
    let name = Bytes::new(who.as_bytes(), what.as_bytes(), who.len() + what.len());
    bench.judge(core::str::from_utf8(name.get()).unwrap(), input);
}

/// Runs `feed` on an endpoint whose request, if it is a host, has just left.
#[inline(never)]
fn host<T: Wire>(config: Config, asked: &[u8], feed: &dyn Fn(&mut Bench<'_, Host<T>>)) {
    let request = Request::decode(asked).unwrap();
    let ask = |host: &mut Host<T>| host.start(Unit(1), &request).unwrap();
    let mut host = Host::new(config);
    ask(&mut host);
    feed(Bench::new(&mut host, &ask).until_sent());
}

#[inline(never)]
fn device<T: Wire>(config: Config, feed: &dyn Fn(&mut Bench<'_, Device<T>>)) {
    let refuse = |device: &mut Device<T>| device.refuse(ExceptionCode::DEVICE_BUSY).unwrap();
    feed(&mut Bench::new(&mut Device::new(Unit(1), config).unwrap(), &refuse));
}

#[inline(never)]
fn good_traffic<T: Wire>(config: Config) {
    exchanges(|name, asked, given| {
        host::<T>(config, asked, &|bench| {
            judge(bench.bytes(T::frame(1, given).iter()), "host, ", name, Input::Good { done: 1 });
        });
        device::<T>(config, &|bench| {
            bench.bytes(T::frame(1, asked).iter()).until_sent();
            judge(bench, "device, ", name, Input::Good { done: 1 });
        });
        device::<T>(config, &|bench| {
            for (unit, pdu) in
                [(2, asked), (2, given), (3, asked), (2, asked), (2, given), (1, asked)]
            {
                bench.silence(BETWEEN_FRAMES).bytes(T::frame(unit, pdu).iter());
            }
            judge(bench, "device, others' ", name, Input::Good { done: 1 });
        });
    });
}

/// Each hostile input without a break and in bursts, and then the dearest frames in the worst places.
fn assail<T: Wire, E: codec_core::Exchange>(bench: &mut Bench<'_, E>, who: &str, row: usize) {
    let mut bursts = |bytes: &mut dyn Iterator<Item = u8>, len: usize, count: usize| {
        for _ in 0..count {
            bench.bytes(bytes.take(len)).silence(PAUSE);
        }
    };
    let name = match row {
        0 => (bursts(&mut noise(1), 20_000, 1), "noise").1,
        1 => (bursts(&mut noise(2), 16, 250), "noise in bursts of 16").1,
        2 => {
            exchanges(|_, asked, given| {
                for pdu in [asked, given] {
                    let frame = T::frame(1, pdu);
                    for lost in [1, frame.1 / 2] {
                        bursts(&mut frame.iter().take(frame.1 - lost).chain(frame.iter()), 1100, 1);
                    }
                    bursts(&mut [2, 3, 250].into_iter().chain(frame.iter()), 1100, 1);
                }
            });
            let objects = Bytes::new(&[43, 14, 1, 1, 0, 0, 123], &[0], 253);
            for pdu in [objects, Bytes::new(&[65], &[1], 253)] {
                bursts(&mut T::frame(1, pdu.get()).iter(), 1100, 1);
            }
            "long frames behind false starts"
        }
        _ => {
            let (name, pattern) = T::HOSTILE[row - 3];
            for (len, count) in [(3000, 1), (254, 4), (16, 20)] {
                bursts(&mut repeated(pattern, len * count), len, count);
            }
            name
        }
    };
    judge(bench, who, name, Input::Worst);
}

#[inline(never)]
fn hostile_traffic<T: Wire>(mut config: Config) {
    // A host that has timed out only discards its input, which would hide what listening costs.
    config.settle = Duration::ZERO;
    for row in 0..3 + T::HOSTILE.len() {
        host::<T>(config, &[3, 0, 0, 0, 125], &|bench| assail::<T, _>(bench, "host, ", row));
        device::<T>(config, &|bench| assail::<T, _>(bench, "device, ", row));
    }
    for (who, function) in [("host of function 43, ", 43), ("host of function 65, ", 65)] {
        let asked = [Function(function).0, 14, 1, 0];
        host::<T>(config, &asked, &|bench| assail::<T, _>(bench, who, 2));
    }
    config.fence = Fence::Always;
    host::<T>(config, &[3, 0, 0, 0, 125], &|bench| assail::<T, _>(bench, "host with fences, ", 1));
}

fn measure<T: Wire>(title: &str, timing: Timing) {
    work::start(title);
    let mut config = Config::default();
    config.timing = timing;
    good_traffic::<T>(config);
    config.timeout = Duration::from_millis(if timing == Timing::NONE { 60_000 } else { 1000 });
    hostile_traffic::<T>(config);
}

#[entry]
fn main() -> ! {
    measure::<Rtu>("Modbus RTU", Timing::NONE);
    measure::<Rtu>("Modbus RTU, timed for 9600 baud", Timing::at_baud(9600));
    measure::<Ascii>("Modbus ASCII", Timing::NONE);
    measure::<Ascii>("Modbus ASCII, timed for 9600 baud", Timing::at_baud(9600));
    measure::<Tcp>("Modbus TCP", Timing::NONE);
    work::finish()
}
