use etherparse::PacketBuilder;

use super::{assert_frames, column, decode, spaced};

const ETHERNET: u32 = 1;
const SOCKETCAN: u32 = 227;

/// Packet `n` is sent at `n` quarters of a second.
pub fn pcap(link: u32, packets: &[Vec<u8>], word: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let version = if word(1)[0] == 1 { 0x4_0002 } else { 0x2_0004 };
    let mut file = [0xA1B2_C3D4, version, 0, 0, 0xFFFF, link].map(word).concat();
    for (packet, n) in packets.iter().zip(0..) {
        let len = packet.len().try_into().unwrap();
        file.extend([n / 4, n % 4 * 250_000, len, len].map(word).concat().iter().chain(packet));
    }
    file
}

/// Two interfaces, with times in milliseconds.
pub fn pcapng(link: u32, packets: &[(u32, Vec<u8>)]) -> Vec<u8> {
    let block = |kind: u32, words: &[u32], data: &[u8]| {
        let mut body: Vec<_> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        body.extend(data);
        body.resize(body.len().next_multiple_of(4), 0);
        let len = u32::try_from(body.len() + 12).unwrap().to_le_bytes();
        [&kind.to_le_bytes()[..], &len, &body, &len].concat()
    };
    let mut file = block(0x0A0D_0D0A, &[0x1A2B_3C4D, 1, u32::MAX, u32::MAX], &[]);
    file.extend(block(1, &[link, 0, 0x1_0009, 3, 0], &[]).repeat(2));
    for ((interface, packet), n) in packets.iter().zip(0..) {
        let len = packet.len().try_into().unwrap();
        file.extend(block(6, &[*interface, 0, n * 250, len, len], packet));
    }
    file
}

pub fn can(id: u32, data: &[u8]) -> Vec<u8> {
    let mut frame =
        [&id.to_be_bytes()[..], &[data.len().try_into().unwrap(), 0, 0, 0], data].concat();
    frame.resize(16, 0);
    frame
}

fn vendor() -> [Vec<u8>; 2] {
    [can(0x464, &[0, 0x0E, 1, 1, 1]), can(0x463, &[0, 0x8E, 0x24, 0])]
}

#[test]
fn every_container_gives_the_same_can_frames() {
    let cooked = vendor().map(|mut frame| {
        frame[..4].reverse();
        [&[0, 1, 1, 0x18, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x0C][..], &frame].concat()
    });
    for file in [
        pcap(SOCKETCAN, &vendor(), u32::to_le_bytes),
        pcap(SOCKETCAN, &vendor(), u32::to_be_bytes),
        pcap(113, &cooked, u32::to_le_bytes),
        pcapng(SOCKETCAN, &vendor().map(|frame| (1, frame))),
    ] {
        let output = assert_frames("-p devicenet", file, &["00 0E 01 01 01", "00 8E 24 00"]);
        assert_eq!(column(&output, "/frame/id"), ["1124", "1123"]);
        assert_eq!(column(&output, "/time"), ["0.0", "0.25"]);
    }
}

#[test]
fn interfaces_are_followed_apart() {
    let [request, reply] = vendor();
    let output = decode("-p devicenet", pcapng(SOCKETCAN, &[(0, request), (1, reply)]));
    assert_eq!(column(&output, "/message/attribute"), ["1", "-"]);
    assert_eq!(column(&output, "/channel"), ["-", "interface 1"]);
}

#[test]
fn what_is_no_classic_frame_is_skipped() {
    let [request, _] = vendor();
    let flexible = [request.clone(), vec![0; 56]].concat();
    let packets = [flexible, request[..10].to_vec(), can(0x1464, &[]), can(0x4000_0464, &[0; 5])];
    let output = decode("-p devicenet", pcap(SOCKETCAN, &packets, u32::to_le_bytes));
    assert_eq!(column(&output, "/kind"), ["skipped"; 4]);
}

#[test]
fn a_cut_file_is_incomplete_and_a_damaged_one_unusable() {
    let mut file = pcap(SOCKETCAN, &vendor(), u32::to_le_bytes);
    let cut = decode("-p devicenet", &file[..file.len() - 1]);
    assert_eq!((column(&cut, "/kind").join(" "), cut.status), ("frame incomplete".into(), 0));
    file[24 + 32 + 11] = 0x7F;
    let damaged = decode("-p devicenet", file);
    assert_eq!((column(&damaged, "/kind").join(" "), damaged.status), ("frame".into(), 2));
    assert!(damaged.stderr.contains("after packet 1"));
}

fn request(transaction: u8) -> Vec<u8> {
    vec![0, transaction, 0, 0, 0, 6, 0x11, 4, 0, transaction, 0, 1]
}

fn reply(transaction: u8) -> Vec<u8> {
    vec![0, transaction, 0, 0, 0, 5, 0x11, 4, 2, 0, 10]
}

/// Sequence numbers count from just before they wrap around.
fn tcp(ports: (u16, u16), sequence: u32, acknowledged: u32, data: &[u8]) -> Vec<u8> {
    let host = |port| [10, 0, 0, 1 + u8::from(port < 10_000)];
    let builder = PacketBuilder::ethernet2([2; 6], [4; 6]).ipv4(host(ports.0), host(ports.1), 64);
    let builder = builder.tcp(ports.0, ports.1, sequence.wrapping_sub(16), 1000);
    let mut packet = Vec::new();
    builder.ack(acknowledged.wrapping_sub(16)).write(&mut packet, data).unwrap();
    packet.resize(packet.len().max(60), 0xEE);
    packet
}

const UP: (u16, u16) = (40_000, 502);
const DOWN: (u16, u16) = (502, 40_000);

fn assert_modbus(packets: &[Vec<u8>], frames: &[Vec<u8>]) -> crate::command::Output {
    let output = decode("-p modbus-tcp", pcap(ETHERNET, packets, u32::to_le_bytes));
    let frames: Vec<_> = frames.iter().map(|frame| spaced(frame)).collect();
    assert_eq!(column(&output, "/bytes"), frames, "{}", output.stdout);
    assert_eq!(output.status, 0);
    output
}

pub fn shuffled() -> Vec<Vec<u8>> {
    let sent = [request(1), request(2), request(3)].concat();
    let up = |from: u8, to: u8| tcp(UP, from.into(), 0, &sent[from.into()..to.into()]);
    vec![up(0, 3), up(3, 15), tcp(DOWN, 0, 15, &reply(1)), up(20, 36), up(3, 15), up(10, 22)]
}

#[test]
fn split_repeated_and_reordered_segments_give_each_frame_once() {
    let output = assert_modbus(&shuffled(), &[request(1), reply(1), request(2), request(3)]);
    assert_eq!(column(&output, "/from"), ["host", "device", "host", "host"]);
}

#[test]
fn connections_do_not_mix_and_other_traffic_is_passed_over() {
    let packets = [
        tcp(UP, 0, 0, &request(1)[..7]),
        tcp((40_001, 5020), 0, 0, &request(2)),
        tcp((40_002, 80), 0, 0, b"GET / HTTP/1.1\r\n"),
        tcp(UP, 7, 0, &request(1)[7..]),
    ];
    let output = assert_modbus(&packets, &[request(2), request(1)]);
    assert!(output.stderr.contains("1 of 4 packets"));
}

#[test]
fn a_lost_segment_is_reported_and_its_neighbours_do_not_join() {
    let (start, end) = (request(1)[..9].to_vec(), request(3));
    let lost = [tcp(UP, 0, 0, &start), tcp(UP, 24, 0, &end)];
    let output = assert_modbus(&lost, &[start, vec![], end]);
    assert_eq!(column(&output, "/kind"), ["incomplete", "skipped", "frame"]);
    assert!(column(&output, "/notes/0")[1].contains("15 bytes that 10.0.0.1:40000 sent"));

    // The reply shows at once that its request is not in the capture.
    let answered =
        [tcp(UP, 0, 0, &request(1)), tcp(DOWN, 0, 24, &reply(2)), tcp(UP, 24, 11, &request(3))];
    assert_modbus(&answered, &[request(1), vec![], reply(2), request(3)]);
}

fn udp(ports: (u16, u16), data: &[u8]) -> Vec<u8> {
    let host = |port| [10, 0, 0, 1 + u8::from(port < 10_000)];
    let builder = PacketBuilder::ethernet2([2; 6], [4; 6]).ipv4(host(ports.0), host(ports.1), 64);
    let mut packet = Vec::new();
    builder.udp(ports.0, ports.1).write(&mut packet, data).unwrap();
    packet
}

#[test]
fn datagrams_are_read_on_any_port_and_never_joined() {
    let packets = [
        udp(UP, &request(1)),
        udp((40_001, 53), b"\x12\x34\x01\0\0\x01\0\0\0\0\0\0"),
        udp((40_002, 5020), &request(2)),
        udp(DOWN, &reply(1)),
        udp(UP, &request(3)[..8]),
        udp(UP, &request(3)[8..]),
    ];
    let frames = [request(1), request(2), reply(1), request(3)[..8].into(), request(3)[8..].into()];
    let output = assert_modbus(&packets, &frames);
    assert_eq!(column(&output, "/values/0/value")[2], "10");
    assert!(output.stderr.contains("1 of 6 packets") && output.stderr.contains("3 frames"));

    let frame = b"@@@007F?;FF";
    let packets = [udp((40_000, 53), b"\x12@@@"), udp((40_000, 4001), frame)];
    assert_frames("-p mks-g", pcap(ETHERNET, &packets, u32::to_le_bytes), &[&spaced(frame)]);
}

#[test]
fn a_usb_capture_is_named_once() {
    let file = pcap(220, &[vec![0; 64], vec![0; 64]], u32::to_le_bytes);
    for (arguments, status) in [("-p modbus-rtu", 1), ("", 2)] {
        let output = decode(arguments, &file);
        assert_eq!((output.status, output.stderr.matches("USB capture").count()), (status, 1));
    }
}

#[test]
fn a_serial_protocol_is_found_in_tcp_and_in_private_link_types() {
    let frame = b"@@@007F?;FF";
    let over_tcp = [tcp((40_000, 4001), 0, 0, &frame[..4]), tcp((40_000, 4001), 4, 0, &frame[4..])];
    for (link, packets) in [(ETHERNET, &over_tcp[..]), (147, &[frame.to_vec()])] {
        assert_frames("-p mks-g", pcap(link, packets, u32::to_le_bytes), &[&spaced(frame)]);
    }
}
