//! Both ends of an SLCAN line: the simulated adapter, and the host.

use std::{collections::VecDeque, io};

use codec_devicenet::{
    CanFrame, Choice, Config, Duration, Host, Identity, Instant, Mac, Request, profile::common,
};
use gaswire_conformance::{
    link::{Link, Slcan},
    sim::{Settings, Simulator},
};

const ALLOCATE: &str = "t5FE6014B03010101\r";
const ALLOCATED: &str = "t5FB301CB00\r";

fn simulator(
    protocol: &str,
    device: Option<&str>,
    bitrate: Option<u32>,
) -> anyhow::Result<Simulator> {
    let mut settings = Settings::default();
    (settings.device, settings.bitrate) = (device.map(String::from), bitrate);
    Ok(Simulator::new(protocol, &settings)?)
}

fn alta(bitrate: Option<u32>) -> Simulator {
    let mut simulator = simulator("devicenet", Some("alta"), bitrate).unwrap();
    answer(&mut simulator, "");
    simulator
}

fn answer(simulator: &mut Simulator, lines: &str) -> String {
    simulator.write(lines.as_bytes()).unwrap();
    let deadline = simulator.now() + Duration::from_millis(100);
    let reads = std::iter::repeat_with(|| simulator.read(deadline).unwrap());
    String::from_utf8(reads.take_while(|bytes| !bytes.is_empty()).flatten().collect()).unwrap()
}

fn host() -> Host {
    let mut config = Config::new(Mac::new(1).unwrap(), Identity { vendor: 0, serial: 1 });
    config.claim_wait = Duration::ZERO;
    Host::new(config)
}

#[test]
fn the_simulator_acknowledges_a_frame_before_the_node_answers() {
    assert_eq!(answer(&mut alta(None), &format!("S4\r{ALLOCATE}")), format!("\rz\r{ALLOCATED}"));
    assert_eq!(answer(&mut alta(None), "T000000010\r"), "Z\r");
}

#[test]
fn a_node_with_a_bit_rate_hears_no_other() {
    let simulator = &mut alta(Some(125_000));
    assert_eq!(answer(simulator, ALLOCATE), "z\r");
    assert_eq!(answer(simulator, &format!("S6\rO\r{ALLOCATE}")), "\r\rz\r");
    assert_eq!(
        answer(simulator, &format!("C\rS4\rO\r{ALLOCATE}")),
        format!("\r\r\rz\r{ALLOCATED}")
    );
    // Its data rate attribute agrees.
    assert_eq!(answer(simulator, "t5FC5010E030102\r"), "z\rt5FB3018E00\r");
}

#[test]
fn a_bit_rate_that_makes_no_sense_is_refused() {
    let error = |protocol, device, bitrate| {
        simulator(protocol, device, Some(bitrate)).unwrap_err().to_string()
    };
    assert!(error("devicenet", Some("dma"), 100_000).contains("not 100000"));
    assert!(error("uii485", None, 125_000).contains("no CAN bus"));
}

/// An adapter that gives `answer(line)` to each line.
struct Scripted {
    answer: fn(&str) -> &'static str,
    written: String,
    unread: VecDeque<&'static str>,
    now: Instant,
}

fn scripted(answer: fn(&str) -> &'static str) -> Scripted {
    Scripted { answer, written: String::new(), unread: VecDeque::new(), now: Instant::ZERO }
}

/// It is closed, so it refuses `C`. It refuses empty lines too.
fn lawicel(line: &str) -> &'static str {
    match line {
        "" | "C" => "\x07",
        "V" => "V1013\r",
        _ => "\r",
    }
}

impl Link for Scripted {
    fn now(&self) -> Instant {
        self.now
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let text = std::str::from_utf8(bytes).unwrap();
        self.written += text;
        self.unread
            .extend(text.split_terminator('\r').map(self.answer).filter(|text| !text.is_empty()));
        Ok(())
    }

    fn read(&mut self, deadline: Instant) -> io::Result<Vec<u8>> {
        if self.unread.is_empty() {
            self.now = self.now.max(deadline);
        }
        Ok(self.unread.pop_front().unwrap_or_default().into())
    }
}

#[test]
fn the_host_clears_the_adapter_first_and_closes_it_last() {
    let mut link = scripted(lawicel);
    Slcan::open(&mut link, 250_000).unwrap().close(&mut link).unwrap();
    assert_eq!((&*link.written, link.now), ("\r\r\rC\rV\rS5\rO\rC\r", Instant::ZERO));
    // Some adapters answer no command.
    let mut link = scripted(|_| "");
    Slcan::open(&mut link, 125_000).unwrap();
    assert!(link.written.ends_with("S4\rO\r"));
}

#[test]
fn a_bell_is_a_refusal_of_the_bit_rate_or_of_the_bus() {
    let refusal = |answer| Slcan::open(&mut scripted(answer), 500_000).unwrap_err().to_string();
    let rate = refusal(|line| if line == "S6" { "\x07" } else { lawicel(line) });
    assert_eq!(rate, "the adapter refuses the bit rate 500000 (S6)");
    let open = refusal(|line| if line == "O" { "\x07" } else { lawicel(line) });
    assert_eq!(open, "the adapter refuses to open the channel (O)");
}

#[test]
fn noise_before_a_line_does_not_cost_the_frame() {
    let mut link = scripted(lawicel);
    link.unread = ["\0~?t42B2", "0190\r", "t42B40t42B20191\r"].into();
    let adapter = &mut Slcan::default();
    for service in [0x90, 0x91] {
        let frames = adapter.receive(&mut link, Instant::from_millis(1)).unwrap();
        assert_eq!(frames, [CanFrame::new(0x42B, &[1, service]).unwrap()]);
    }
}

#[test]
fn all_that_is_queued_goes_in_before_a_request_leaves() {
    let mut link = scripted(|line| if line.starts_with("t42C") { "t42B4018E2400\r" } else { "" });
    link.unread = ["z\r", "z\r", "z\r", "t42B4018E0000\r"].into();
    let mut host = host();
    host.start(Mac::new(5).unwrap(), &Request::read(common::VENDOR)).unwrap();
    Slcan::default().run(&mut host, &mut link).unwrap();
    assert_eq!(host.reply().unwrap().value(common::VENDOR), Ok(36));
}

#[test]
fn the_host_reaches_a_node_at_its_bit_rate_only() {
    for (bitrate, is_reached) in [(125_000, false), (250_000, true)] {
        let (simulator, mut host) = (&mut alta(Some(250_000)), host());
        let allocate = Request::allocate(Choice::EXPLICIT, Mac::new(1).unwrap());
        host.start(Mac::new(63).unwrap(), &allocate).unwrap();
        let result = Slcan::open(simulator, bitrate).unwrap().run(&mut host, simulator);
        assert_eq!(result.is_ok(), is_reached);
    }
}
