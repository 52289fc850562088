use codec_core::Direction;
use codec_devicenet::{Choice, Config, Host, Identity, Mac, Request, profile::common};

use crate::{
    link::Slcan,
    protocols::testing::{Probed, Rig},
    report::{Report, Verdict},
    simulate::Settings,
};

fn at_5(device: &str) -> Settings {
    Settings { device: Some(device.into()), address: Some(5), ..Settings::default() }
}

fn rig(device: &str) -> Rig {
    Rig::with("devicenet", &at_5(device))
}

/// Every frame that was sent, as SLCAN, less those that read or acknowledge.
fn all_but_reads(probed: &Probed) -> Vec<String> {
    let sent = probed.sent_texts().concat();
    let reads = |line: &str| line[5..].starts_with("000E") || line.starts_with("t42C380");
    let frames = sent.split('\r').filter(|line| line.starts_with('t') && !reads(line));
    frames.map(String::from).collect()
}

const CLAIM: &str = "t407700000067617377";
const ALLOCATE: &str = "t42E6004B03010100";

#[test]
fn it_writes_nothing_but_one_harmless_setting_and_puts_that_back() {
    let common = [
        CLAIM,
        CLAIM,
        ALLOCATE,
        "t42E6004B03010101",   // a second master
        "t42C5400E010101",     // a read with the other XID
        "t42F700000067617377", // a claim to the slave's MAC ID
        "t7804054B00F0",       // a UCMM ping
        "t42C6000301010000",   // Get_Attribute_List
    ];
    for (device, gas_list, write) in
        [("alta", &["t42C4004B3400"][..], "t42C60010300165"), ("dma", &[], "t42C60010300116")]
    {
        let mut rig = rig(device);
        let (expected, release) = ([&common[..], gas_list].concat(), ["t42E5004C030101"]);
        assert_eq!(all_but_reads(&rig.probe()), [&expected[..], &release].concat());

        // The second run finds what the first one found, so that was put back.
        rig.options.allow_writes = true;
        let [first, second] = [(); 2].map(|()| all_but_reads(&rig.probe()));
        assert_eq!(first, second);
        let mut writes = first[expected.len()..first.len() - 1].to_vec();
        writes.sort();
        assert_eq!(writes, [format!("{write}00"), format!("{write}01")]);
    }
}

#[test]
fn a_node_that_another_master_owns_is_left_alone() {
    let mut rig = rig("alta").writing(true);
    let (master, slave) = (Mac::new(1).unwrap(), Mac::new(5).unwrap());
    let mut host = Host::new(Config::new(master, Identity { vendor: 1, serial: 1 }));
    let mut adapter = Slcan::open(&mut rig.simulator, 500_000).unwrap();
    host.start(slave, &Request::allocate(Choice::EXPLICIT | Choice::POLL, master)).unwrap();
    adapter.run(&mut host, &mut rig.simulator).unwrap();

    let probed = rig.probe();
    let (Probed { report, traffic, .. }, sent) = (&probed, all_but_reads(&probed));
    assert!(!report.passed() && report.to_string().contains("another master owns"), "{report}");
    assert_eq!(sent, [CLAIM, CLAIM, ALLOCATE]);
    assert_eq!(traffic.len(), sent.len() + 1, "{traffic:?}");

    host.start(slave, &Request::read(common::ALLOCATION)).unwrap();
    adapter.run(&mut host, &mut rig.simulator).unwrap();
    assert_eq!(host.reply().unwrap().accepted(), Ok(&[3, 1][..]));
}

/// Probes an ALTA that answers the frame `request` with `response`.
fn with_answer(request: &str, response: &str) -> Probed {
    let mut is_due = false;
    rig("alta").probe_with(|from, bytes| match from {
        Direction::Host => {
            is_due = bytes.starts_with(request.as_bytes());
            // The slave ignores these, so it is made to hear a read that it answers.
            let is_ignored = is_due && !request.starts_with("t42");
            if is_ignored { b"t42E5000E010101\r".into() } else { bytes }
        }
        Direction::Device if is_due && bytes.starts_with(b"t") => format!("{response}\r").into(),
        Direction::Device => bytes,
    })
}

#[test]
fn a_wrong_device_fails_the_right_case() {
    for (request, response, case) in [
        ("t42C5000E310106", "t42B3008E00", "read/flow"),
        ("t42C5000E330106", "t42B4008EFF7F", "read/setpoint"),
        ("t42C5000E330113", "t42B4009414FF", "read/ramp-time"),
        ("t42C5000E330113", "", "read/ramp-time"),
        ("t42C5400E010101", "t42B4008E2400", "xid"),
        ("t42F7", "t42F700240001000000", "duplicate-mac"),
        ("t42E6004B03010101", "t42B300CB00", "second-master"),
        ("t42E5000E", "t42B4008E2400", "unconnected-port"),
        ("t4045", "t42B4008E2400", "other-address"),
        ("t7804", "t745600CB00000A00", "no-ucmm"),
        ("t42C5000E010163", "t42B4009408FF", "unknown-attribute"),
        ("t42C60003", "t42B20083", "unknown-service"),
        ("t42E5004C", "t42B400940B02", "release"),
    ] {
        assert_eq!(with_answer(request, response).failed(), [case]);
    }
}

#[test]
fn a_dma_may_keep_its_xid_at_0() {
    let report = rig("dma").probe_replacing("t42B4408E", "t42B4008E").report;
    let xid = report.cases.iter().find(|case| case.id.ends_with("xid")).unwrap();
    assert!(report.passed() && xid.verdict == Verdict::Differs, "{report}");
}

#[test]
fn another_kind_of_device_is_released_at_once() {
    let Probed { report, traffic, .. } = with_answer("t42C5000E010101", "t42B4008E2F00");
    assert!(report.to_string().contains("vendor 47"), "{report}");
    let services = traffic.iter().filter(|record| record.from == Some(Direction::Host));
    let services: Vec<u8> =
        services.filter_map(|record| record.message.integer("service").ok()).collect();
    assert_eq!(services, [0x4B, 0x0E, 0x0E, 0x0E, 0x4C]);
}

#[test]
fn a_taken_mac_id_ends_the_run() {
    let Probed { report, .. } = with_answer(CLAIM, "t407780010001000000");
    assert!(report.cases.is_empty() && report.to_string().contains("--master"), "{report}");
}

/// The report, and the commands for the bit rate, of a probe of a node that has this rate.
fn search(node_rate: u32, address: u8, bitrate: Option<u32>, bystander: &str) -> (Report, String) {
    let mut rig = Rig::with("devicenet", &Settings { bitrate: Some(node_rate), ..at_5("dma") });
    (rig.options.address, rig.options.bitrate) = (address, bitrate);
    let probed = rig.probe_with(|from, mut bytes| {
        if from == Direction::Device && bytes == b"z\r" {
            bytes.extend(bystander.bytes());
        }
        bytes
    });
    let sent = probed.sent_texts().concat();
    assert!(sent.ends_with("\rC\r"), "the channel is left open");
    (probed.report, sent.split('\r').filter(|line| line.starts_with('S')).collect())
}

#[test]
fn without_a_bit_rate_it_goes_on_to_the_others() {
    for (node_rate, tried) in [(500_000, "S6"), (125_000, "S6S4"), (250_000, "S6S4S5")] {
        let (report, rates) = search(node_rate, 5, None, "");
        assert!(report.passed() && rates == tried, "{rates}: {report}");
    }
    let (report, _) = search(125_000, 6, None, "");
    assert!(report.to_string().contains("125000, 250000 and 500000 were tried"), "{report}");
}

#[test]
fn it_keeps_to_a_bit_rate_that_is_given_or_at_which_it_hears_traffic() {
    for (bitrate, bystander) in [(Some(500_000), ""), (None, "t3C90\r")] {
        let (report, rates) = search(125_000, 5, bitrate, bystander);
        assert!(
            report.to_string().contains("500000 was tried") && rates == "S6",
            "{rates}: {report}"
        );
    }
}
