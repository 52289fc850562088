#![no_main]

//! The first three bytes pick the protocol, the form and the size of the pieces that input comes in.

use gaswire_conformance::properties::{check_capture, protocol_names};

libfuzzer_sys::fuzz_target!(init: seed(), |data: &[u8]| {
    if let [protocol, form, piece, capture @ ..] = data {
        check_capture(usize::from(*protocol), usize::from(*form), usize::from(*piece), capture);
    }
});

#[rustfmt::skip]
const TEXTS: &[(&str, &str)] = &[
    ("devicenet", "Title\n464 00 0E 01 01 01\n(1.5) can0 463#008E2400 R\n(2.0) can1 465##100\n"),
    ("devicenet", " (000.500000)  can0  RX - -  464   [2]  00 0E   '..'\n can0 465 [0] remote request\n"),
    ("devicenet", "base dec  timestamps relative\n 1.0 1 1124 Tx d 2 0 14\n 0.5 1 ErrorFrame\n"),
    ("devicenet", "1.0 CANFD 1 Rx 464 Name 0 0 1 1 00 130000 130 0 0 0 0 0 0\n"),
    ("devicenet", ";$FILEVERSION=2.1\n;$COLUMNS=N,O,T,B,I,d,R,L,D\n 1 1.0 DT 1 0464 Tx - 1 00\n"),
    ("devicenet", " 1) 1.0 1 Tx 0464 - 1 00\n 2) 2 0463 4 RTR\n"),
    ("devicenet", "S4\rO\rt4642000EEA00\rz\r\x07"),
    ("modbus-rtu", "2024-01-02 10:00:00,000 DEBUG TX (8 bytes): 11 04 00 08 00 01 B2 98 # read\n"),
    ("modbus-rtu", "[1.5 s] > {0x11, 0x4, 0x0}\n< b'\\x11\\4\\n'\n<11><04>\nMon Dec 20 10:00:00 11:04\n"),
    ("modbus-rtu", "00000000  11 04 41 42  |..AB|\n*\n00000010  01  |.|\n00000011\n"),
    ("uii485", "0000000 0221 0380 016a 00a9\n0000010 0099\n0000011\n"),
    ("mks-g", "Bench 3\r\n10:00:00 TX @@@007F?;FF # flow\r\n\0@@@000ACK12.50;FF<CR>"),
    ("mks-g", "00000000: 4040 4030 3037 463f 3b46 46  @@@007F?;FF\n"),
    ("modbus-ascii", "TX: :110400080001E2\n:110402000ADF"),
    ("mf1-ascii", "@07F\r@-NF12.5000\r"),
    ("mf1-setup", "Title\n# gas\n$ SmallRecv 0\n! FlowSetpoint 5 # °C"),
    ("mf1-profibus", "0000  00 00 00 0f 42 40 00 03\n0008  d0 90 00 06 1a 80\n"),
];

fn seed() {
    let can = b"\0\0\x04\x64\x05\0\0\0\0\x0E\x01\x01\x01\0\0\0".to_vec();
    let request = b"\0\x01\0\0\0\x06\x11\x04\0\x08\0\x01";
    let segments = [tcp(0, &request[..4]), tcp(8, &request[8..]), tcp(4, &request[4..9])];
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut seeds = vec![
        ("devicenet", pcapng(227, &can)),
        ("devicenet", pcap(227, &[can])),
        ("modbus-tcp", pcap(101, &segments)),
        ("modbus-tcp", pcapng(101, &tcp(0, request))),
        ("modbus-tcp", pcap(101, &[udp(request)])),
        ("devicenet", utf16("\u{FEFF}464#000E010101\r\n")),
    ];
    seeds.extend(TEXTS.iter().map(|&(protocol, text)| (protocol, text.into())));
    seeds.extend(tool_logs());
    let seeds = seeds.into_iter().map(|(name, capture)| {
        let protocol = protocol_names().iter().position(|&known| known == name).unwrap();
        [vec![protocol as u8, 0, 3], capture].concat()
    });
    gaswire_fuzz::write_corpus("captures", seeds);
}

/// The logs of the tests. The file's first lines explain its form.
fn tool_logs() -> impl Iterator<Item = (&'static str, Vec<u8>)> {
    const LOGS: &str = include_str!("../../conformance/tests/suite/captures/tool_logs.txt");
    LOGS.split("\n=== ").skip(1).map(|sample| {
        let (title, log) = sample.split_once('\n').unwrap();
        (title.split(" | ").nth(1).unwrap(), log.into())
    })
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn pcap(link: u32, packets: &[Vec<u8>]) -> Vec<u8> {
    let mut file = words(&[0xA1B2_C3D4, 0x4_0002, 0, 0, 0xFFFF, link]);
    for packet in packets {
        file.extend(words(&[1, 0, packet.len() as u32, packet.len() as u32]).iter().chain(packet));
    }
    file
}

/// The packet's length must be a multiple of four.
fn pcapng(link: u32, packet: &[u8]) -> Vec<u8> {
    let len = packet.len() as u32;
    let section = words(&[0x0A0D_0D0A, 28, 0x1A2B_3C4D, 1, 0, 0, 28]);
    let interface = words(&[1, 32, link, 0, 0x1_0009, 3, 0, 32]);
    let header = words(&[6, 32 + len, 0, 0, 1, len, len]);
    [&section, &interface, &header, packet, &words(&[32 + len])].concat()
}

/// An IPv4 packet to port 502.
fn tcp(sequence: u8, data: &[u8]) -> Vec<u8> {
    let ip = [0x45, 0, 0, 40 + data.len() as u8, 0, 0, 0, 0, 64, 6, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2];
    let tcp = [0x9C, 0x40, 1, 0xF6, 0, 0, 0, sequence, 0, 0, 0, 0, 0x50, 0x10, 1, 0, 0, 0, 0, 0];
    [&ip, &tcp, data].concat()
}

fn udp(data: &[u8]) -> Vec<u8> {
    let ip =
        [0x45, 0, 0, 28 + data.len() as u8, 0, 0, 0, 0, 64, 17, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2];
    [&ip[..], &[0x9C, 0x40, 1, 0xF6, 0, 8 + data.len() as u8, 0, 0], data].concat()
}
