//! What a Unit Instruments host and device spend on each byte.

#![no_std]
#![no_main]

use core::iter::{once, repeat_n};

use codec_uii485::{
    Address, Config, Device, Duration, Fence, Host, Percent, Reply, Request,
    attributes::{FLOW, SETPOINT},
    frame::{Service, Tolerances},
};
use gaswire_firmware::{
    entry, report_panics,
    work::{self, Bench, Input, noise, repeated},
};

report_panics!();

const READ: [u8; 9] = [0x21, 2, 0x80, 3, 0x68, 1, 0xB9, 0, 0xA7];
const WRITE: [u8; 11] = [0x21, 2, 0x81, 5, 0x69, 1, 0xA4, 0, 0x80, 0, 0x16];
const FENCE_ANSWER: [u8; 11] = [6, 0, 2, 0x80, 4, 3, 1, 1, 0x21, 0, 0xAC];
const PAUSE: Duration = Duration::from_millis(200);

const _: () = assert!(size_of::<Device>() <= 1024 && size_of::<Host>() <= 1024);

/// A packet about the flow, with so many bytes of data.
fn packet(address: u8, service: u8, data: u8) -> impl Iterator<Item = u8> {
    let summed = [2, service, data + 3, 0x68, 1, 0xB9].into_iter().chain(repeat_n(7, data.into()));
    let checksum = summed.clone().fold(0, u8::wrapping_add);
    once(address).chain(summed).chain([0, checksum])
}

/// Runs the rows of one host. An adapter with echo returns what `echo` is given.
fn host(title: &str, config: Config) {
    work::start(title);
    let echo = |sent: &'static [u8]| sent.iter().copied().filter(move |_| config.echo);
    let begin = |bench: &mut Bench<'_, Host>, request| {
        if config.fence == Fence::Always {
            bench.until_sent().bytes(echo(&[0x21, 2, 0x80, 3, 3, 1, 1, 0, 0x8A]));
            bench.bytes(FENCE_ANSWER).until_sent().bytes(echo(&[6]));
        }
        bench.until_sent().bytes(echo(request));
    };
    let row = |name, request: Request<'_>, input, play: &dyn Fn(&mut Bench<'_, Host>)| {
        let ask = |host: &mut Host| host.start(Address::new(0x21).unwrap(), &request).unwrap();
        let mut host = Host::new(config);
        ask(&mut host);
        let mut bench = Bench::new(&mut host, &ask);
        play(&mut bench);
        bench.judge(name, input);
    };
    let (read, good) = (Request::read(FLOW), Input::Good { done: 1 });
    for (name, data) in [("a flow", 2), ("the longest reply", 252)] {
        row(name, read, good, &|bench| {
            begin(bench, &READ);
            bench.bytes([6]).bytes(packet(0, 0x80, data)).bytes(echo(&[6])).silence(PAUSE);
        });
    }
    row(
        "a write",
        Request::write(SETPOINT, Percent::from_count(0x8000)).unwrap(),
        good,
        &|bench| {
            begin(bench, &WRITE);
            bench.bytes([6, 6]).silence(PAUSE);
        },
    );
    row("noise", read, Input::Worst, &|bench| _ = bench.until_sent().bytes(noise(1).take(3000)));
    row("a wrong byte for each request", read, Input::Worst, &|bench| {
        (0..20).for_each(|_| _ = bench.until_sent().bytes([0x55]));
    });
}

fn device(title: &str, config: Config) {
    work::start(title);
    let answer = |device: &mut Device| {
        let Ok(request) = device.request() else { return };
        let reply = match (request.service(), request.data().len()) {
            (Service::Write, _) => Reply::ACCEPTED,
            (Service::Read, 0) => Reply::raw(FLOW.path(), &[0, 0x80]),
            _ => Reply::raw(FLOW.path(), &[7; 252]),
        };
        device.respond(&reply).unwrap();
    };
    let row = |name, input, play: &dyn Fn(&mut Bench<'_, Device>)| {
        let mut device = Device::new(Address::new(0x21).unwrap(), config);
        let mut bench = Bench::new(&mut device, &answer);
        play(&mut bench);
        bench.silence(PAUSE).judge(name, input);
    };
    row("requests", Input::Good { done: 20 }, &|bench| {
        (0..10).for_each(|_| _ = bench.bytes(READ).silence(PAUSE).bytes(WRITE).silence(PAUSE));
    });
    row("the longest request and reply", Input::Good { done: 1 }, &|bench| {
        bench.bytes(packet(0x21, 0x82, 252));
    });
    row("others read a flow", Input::Good { done: 0 }, &|bench| {
        for _ in 0..10 {
            bench.bytes(packet(0x22, 0x80, 0)).bytes([6]).bytes(packet(0, 0x80, 2)).bytes([6]);
        }
    });
    row("noise", Input::Worst, &|bench| _ = bench.bytes(noise(1).take(20_000)));
    row("noise in bursts of 16", Input::Worst, &|bench| {
        (0..250).for_each(|seed| _ = bench.bytes(noise(seed).take(16)).silence(PAUSE));
    });
    for (name, pattern) in [
        ("02 80", &[2, 0x80][..]),
        ("21 02 80 FF", &[0x21, 2, 0x80, 0xFF]),
        ("02 80 FF, the most headers", &[2, 0x80, 0xFF]),
        // Each header begins a sound packet, which is copied: of 58 bytes, and of 261.
        ("00 02 81 34, sound packets that overlap", &[0, 2, 0x81, 0x34]),
        ("56 02 80 FF 00, the longest that overlap", &[0x56, 2, 0x80, 0xFF, 0]),
    ] {
        row(name, Input::Worst, &|bench| _ = bench.bytes(repeated(pattern, 3000)));
    }
    row("packets that all end on one byte", Input::Worst, &|bench| {
        for _ in 0..10 {
            let headers = (0x20..=0xFF).rev().step_by(3).flat_map(|count| [2, 0x80, count]);
            bench.bytes([0x21]).bytes(headers).bytes(repeat_n(0, 40));
        }
    });
}

#[entry]
fn main() -> ! {
    let plain = Config::default();
    let (mut bare, mut quirky, mut fenced) = (plain, plain, plain);
    (bare.latency, bare.retries, bare.fence) = (Duration::ZERO, 0, Fence::AfterFailure);
    (quirky.echo, quirky.tolerances) = (true, Tolerances::LONE_NAK | Tolerances::TURNAROUND_NOISE);
    fenced.fence = Fence::Always;
    host("Unit Instruments host", plain);
    host("Unit Instruments host, bare UART, fence after a failure", bare);
    host("Unit Instruments host, echo and tolerances", quirky);
    host("Unit Instruments host, fence always", fenced);
    device("Unit Instruments device", plain);
    device("Unit Instruments device, bare UART", bare);
    device("Unit Instruments device, echo and tolerances", quirky);
    work::finish()
}
