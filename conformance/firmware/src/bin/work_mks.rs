//! Counts the work of the four MKS ASCII hosts and devices.
#![no_std]
#![no_main]

use codec_core::{Exchange, Fence};
use codec_mks_ascii::{g_series, gauge, setup, telegram};
use gaswire_firmware::{
    entry, report_panics,
    work::{self, Bench, Input, noise, repeated},
};

report_panics!();

/// Bytes as `(head, filling, length of the filling, tail)`, so that long ones need no memory.
type Text = (&'static [u8], &'static [u8], usize, &'static [u8]);

const fn plain(bytes: &'static [u8]) -> Text {
    (bytes, b"", 0, b"")
}

fn bytes((head, filling, len, tail): Text) -> impl Iterator<Item = u8> + Clone {
    let filling = filling.iter().copied().cycle().take(len);
    head.iter().copied().chain(filling).chain(tail.iter().copied())
}

/// For the G-Series and the gauges: frames that never end, end at once, or fail at their last byte.
const WORST_ENVELOPES: &[Text] = &[
    plain(b"@"),
    plain(b"0"),
    plain(b"000ACK"),
    plain(b"@;00"),
    plain(b"@001;00"),
    plain(b"000A;00"),
    plain(b"@001SP?;FF"),
    plain(b"@001S!1;FF"),
    plain(b"@001ZZZ?;FF"),
    (b"@001FT!", b"9", 19, b";FF"),
    (b"@001S!0.", b"0", 27, b"1;FF"),
    (b"@001SS!1.", b"0", 18, b";FF"),
    (b"@001CA!1.", b"0", 18, b";FF"),
    (b"@001GN?", b"0", 29, b"1;FF"),
    (b"@001GL?1.", b"0", 18, b";FF"),
    (b"@001UT!", b"~", 30, b";FF"),
    (b"@001UT!", b"~", 96, b";FF"),
    (b"@@@000ACK", b"~", 96, b";FF"),
    (b"@@@001ACK", b"~", 96, b";FF"),
    (b"@@@000ACK", b"~", 200, b";00"),
];
const WORST_TELEGRAMS: &[Text] = &[
    plain(b"@"),
    plain(b"@\r"),
    plain(b"@01\r"),
    plain(b"@01S.000001\r"),
    plain(b"@01G0000014\r"),
    plain(b"@-NT-.00001\r"),
    plain(b"@-NES111101\r"),
    (b"@01S", b"1", 27, b"\r"),
];
const WORST_LINES: &[Text] = &[
    plain(b"\r"),
    plain(b"$\r"),
    plain(b"1\r"),
    plain(b"$x 1\r"),
    plain(b"$AliasParams 1\r"),
    (b"", b"~", 511, b"\r"),
    (b"", b"0", 511, b"\r"),
    (b"", b"~", 600, b"\r"),
    (b"", b" ", 510, b"$\r"),
    (b"!", b" ", 510, b"\r"),
    (b"$", b"~", 508, b" 1\r"),
    (b"$ AliasParams", b" ", 497, b"1\r"),
    (b"$ AliasParams ", b"0", 496, b"1\r"),
    (b"$ AliasParams ", b"1", 497, b"\r"),
];

/// One row: so many turns of a host, each with what it hears after each thing that it sends.
fn host<E: Exchange>(name: &str, mut host: E, ask: &dyn Fn(&mut E), heard: &[Text]) {
    ask(&mut host);
    let mut bench = Bench::new(&mut host, ask);
    for &text in heard.iter().cycle().take(10 * heard.len()) {
        bench.until_sent().bytes(bytes(text));
    }
    bench.judge(name, Input::Good { done: 10 });
}

/// One row: ten times this traffic, which has so many requests for the device.
fn device<E: Exchange>(name: &str, mut device: E, traffic: Text, requests: u32) {
    let mut bench = Bench::new(&mut device, &|_| ());
    for _ in 0..10 {
        bench.bytes(bytes(traffic));
    }
    bench.judge(name, Input::Good { done: 10 * requests });
}

/// One row, of the input that costs most for a byte and the dearest poll of them all.
fn worst<E: Exchange>(
    name: &str,
    new: impl Fn() -> E,
    next_turn: &dyn Fn(&mut E),
    inputs: &[Text],
) {
    let measure = |input: &mut dyn Iterator<Item = u8>| {
        let mut end = new();
        next_turn(&mut end);
        let mut bench = Bench::new(&mut end, next_turn);
        bench.silence(work::CHARACTER).bytes(input).tally()
    };
    let mut tally = measure(&mut noise(1).take(3000));
    tally = tally.worse(measure(&mut repeated(b"\0", 600)));
    for &text in inputs {
        tally = tally.worse(measure(&mut bytes(text).cycle().take(1300)));
    }
    tally.judge(name, Input::Worst);
}

#[inline(never)]
fn g_series() {
    use g_series::{Address, Config, Device, Host, Request, commands::FLOW, frame::*};
    work::start("G-Series");
    let address = Address::new(1).unwrap();
    let ask = &|host: &mut Host| host.start(address, &Request::read(FLOW)).unwrap();
    let new = |change: fn(&mut Config)| {
        let mut config = Config::default();
        change(&mut config);
        Host::new(config)
    };
    let tolerant = |config: &mut Config| config.tolerances = Tolerances(3);
    let flow = plain(b"@@@000ACK90.00;51");
    host("host, a flow", new(|_| ()), ask, &[flow]);
    host("host, an empty ACK", new(|_| ()), ask, &[plain(b"@@@000ACK;5A")]);
    let echoed = plain(b"@@@001F?;91@@@000ACK90.00;51");
    host("host, with echo", new(|config| config.echo = true), ask, &[echoed]);
    let fenced = [plain(b"@@@000ACKMKS;45"), flow];
    host("host, always fenced", new(|config| config.fence = Fence::Always), ask, &fenced);
    host("host, lost starts", new(tolerant), ask, &[plain(b"000ACK90.00;51")]);
    let unchecked = new(|config| config.checksum = Checksum::Unchecked);
    host("host, the longest reply", unchecked, ask, &[(b"@@@000ACK", b"~", 96, b";FF")]);
    worst("host, worst input", || new(|_| ()), ask, WORST_ENVELOPES);
    worst("host, tolerant, worst input", || new(tolerant), ask, WORST_ENVELOPES);
    let fencing = || new(|config| (config.fence, config.echo) = (Fence::AfterFailure, true));
    worst("host, fences and echo, worst input", fencing, ask, WORST_ENVELOPES);

    let new = || Device::new(address);
    device("device, reads", new(), plain(b"@@@001F?;91"), 1);
    device("device, setpoints", new(), plain(b"@@@001S!50.00;73"), 1);
    device("device, others' traffic", new(), plain(b"@@@002F?;92@@@000ACK90.00;51"), 0);
    worst("device, worst input", new, &|_| (), WORST_ENVELOPES);
}

#[inline(never)]
fn gauge() {
    use gauge::{Address, Config, Device, Host, Request, frame::Tolerances};
    work::start("MKS gauges");
    let (address, request) = (Address::new(1).unwrap(), Request::read("PR4").unwrap());
    let ask = &|host: &mut Host| host.start(address, &request).unwrap();
    let new = |fence, echo, tolerances| {
        let mut config = Config::default();
        (config.fence, config.echo, config.tolerances) = (fence, echo, tolerances);
        Host::new(config)
    };
    let strict = || new(Fence::Off, false, Tolerances::NONE);
    host("host, a pressure", strict(), ask, &[plain(b"@001ACK1.23E-3;FF")]);
    host("host, an empty ACK", strict(), ask, &[plain(b"@001ACK;FF")]);
    host("host, the longest reply", strict(), ask, &[(b"@001ACK", b"~", 96, b";FF")]);
    let heard = [plain(b"@001U?;FF001ACKTORR;FF"), plain(b"@001PR4?;FF001ACK1.23E-3;FF")];
    let all = new(Fence::Always, true, Tolerances::LOST_START);
    host("host, fences, echo and lost starts", all, ask, &heard);
    worst("host, worst input", strict, ask, WORST_ENVELOPES);
    let tolerant = || new(Fence::AfterFailure, false, Tolerances::LOST_START);
    worst("host, fences and lost starts, worst input", tolerant, ask, WORST_ENVELOPES);

    let new = || Device::new(address);
    device("device, reads", new(), plain(b"@001PR4?;FF@001U?;FF"), 2);
    device("device, others' traffic", new(), plain(b"@002PR4?;FF@002ACK1.23E-3;FF"), 0);
    worst("device, worst input", new, &|_| (), WORST_ENVELOPES);
}

#[inline(never)]
fn telegram() {
    use telegram::{Address, Config, Device, Host, Request};
    work::start("MF1 telegrams");
    let address = Address::new(1).unwrap();
    let ask = &|host: &mut Host| host.start(address, &Request::GetFlow).unwrap();
    let new = |fence, fixed_length| {
        let mut config = Config::default();
        (config.fence, config.fixed_length) = (fence, fixed_length);
        Host::new(config)
    };
    let flow = plain(b"@-NF25.4900\r");
    host("host, a flow", new(Fence::Off, false), ask, &[flow]);
    host("host, always fenced", new(Fence::Always, true), ask, &[plain(b"@-ND0000000\r"), flow]);
    worst("host, worst input", || new(Fence::Off, false), ask, WORST_TELEGRAMS);
    worst("host, fences, worst input", || new(Fence::Always, true), ask, WORST_TELEGRAMS);

    let new = || Device::new(address);
    device("device, reads", new(), plain(b"@01F\r"), 1);
    device("device, setpoints", new(), plain(b"@01S25.5000\r"), 1);
    device("device, others' traffic", new(), plain(b"@02F\r@-NF25.4900\r"), 0);
    worst("device, worst input", new, &|_| (), WORST_TELEGRAMS);
}

#[inline(never)]
fn setup() {
    use setup::{Config, Device, Host, Request, object::meter};
    work::start("MF1 setup");
    let ask = &|host: &mut Host| host.start(1, &Request::read(meter::GCF)).unwrap();
    let run = &|host: &mut Host| host.start(1, &Request::run(meter::DO_WINK)).unwrap();
    let new = |fence| {
        let mut config = Config::default();
        config.fence = fence;
        Host::new(config)
    };
    let value = plain(b"1.39\r");
    host("host, a value", new(Fence::Off), ask, &[value]);
    host("host, one digit", new(Fence::Off), ask, &[plain(b"1\r")]);
    host("host, always fenced", new(Fence::Always), ask, &[plain(b"Identity\r"), value]);
    worst("host, worst input", || new(Fence::Off), ask, WORST_LINES);
    worst("host, functions, worst input", || new(Fence::Off), run, WORST_LINES);
    worst("host, fences, worst input", || new(Fence::Always), ask, WORST_LINES);

    device("device, writes", Device::default(), plain(b"$ Meter 1 GCF 1.39\r"), 1);
    device("device, short lines", Device::default(), plain(b"$ System 1\r? ObjId\r"), 2);
    worst("device, worst input", Device::default, &|_| (), WORST_LINES);
}

#[entry]
fn main() -> ! {
    g_series();
    gauge();
    telegram();
    setup();
    work::finish()
}
