//! Late replies, fences, and a device's place among others on one line.

use codec_modbus::{
    Ascii, Config, Device, Duration, ErrorKind, Fence, Host, Reply, Request, Rtu, Tcp, Unit,
    exchange::Timing, message::Diagnostic, mf1::Server,
};
use proptest::{collection::vec, prelude::*};

use crate::support::{
    Did::{self, Done, Fail, Send, Wait},
    NEVER, flipped, hex, padded, poll, poll_on, rtu, sealed, seeded,
};

const READ: Request<'static> = Request::ReadHoldingRegisters { address: 107, quantity: 1 };
const SECOND: u64 = 1_000_000;

fn config(change: impl FnOnce(&mut Config)) -> Config {
    let mut config = Config::default();
    change(&mut config);
    config
}

/// A host whose read of unit 1 left at time 0 and timed out, and which has been given it again.
fn retrying(config: Config) -> Host<Rtu> {
    let mut host = Host::new(config);
    host.start(Unit(1), &READ).unwrap();
    assert_eq!(poll(&mut host, 0, &[]), Send(rtu("01 03 006B 0001")));
    assert_eq!(poll(&mut host, SECOND, &[]), Fail(ErrorKind::Timeout));
    host.start(Unit(1), &READ).unwrap();
    host
}

fn device() -> Device<Rtu> {
    Device::new(Unit(1), Config::default()).unwrap()
}

/// Polls at `now` for as long as the device asks to be polled at once.
fn settled(device: &mut Device<Rtu>, now: u64) -> Did {
    (0..300).map(|_| poll(device, now, &[])).find(|did| *did != Wait(now)).unwrap()
}

#[test]
fn a_reply_that_is_a_whole_timeout_late_finds_the_host_waiting() {
    let mut host = retrying(Config::default());
    assert_eq!(poll(&mut host, 2 * SECOND, &rtu("01 03 02 0BAD")), Wait(2 * SECOND + 1));
    assert!(matches!(poll(&mut host, 2 * SECOND + 1, &[]), Send(_)));
    assert_eq!(poll(&mut host, 2 * SECOND + 2, &rtu("01 03 02 0007")), Done);
    host.start(Unit(1), &READ).unwrap();
    assert!(matches!(poll(&mut host, 2 * SECOND + 2, &[]), Send(_)));
    // One that is given up counts as failed.
    host.start(Unit(1), &READ).unwrap();
    assert_eq!(poll(&mut host, 2 * SECOND + 3, &[]), Wait(4 * SECOND + 3));

    let mut host = retrying(config(|config| config.settle = Duration::from_millis(5)));
    assert_eq!(poll(&mut host, SECOND, &[]), Wait(SECOND + 5000));
}

#[test]
fn a_fence_is_another_function_and_a_refusal_answers_it() {
    let mut host = retrying(config(|config| config.fence = Fence::AfterFailure));
    let fence = rtu("01 04 0000 0001");
    let mut other = host.clone();
    other.start(Unit(2), &READ).unwrap();
    assert_eq!(poll(&mut other, 3 * SECOND, &[]), Send(rtu("02 03 006B 0001")));

    assert_eq!(poll(&mut host, 3 * SECOND, &[]), Send(fence.clone()));
    assert_eq!(poll(&mut host, 4 * SECOND, &rtu("01 03 02 0BAD")), Fail(ErrorKind::Fence));
    host.start(Unit(1), &READ).unwrap();
    assert_eq!(poll(&mut host, 6 * SECOND, &[]), Send(fence));
    assert_eq!(poll(&mut host, 6 * SECOND, &rtu("01 84 01")), Wait(6 * SECOND));
    assert_eq!(poll(&mut host, 6 * SECOND, &[]), Send(rtu("01 03 006B 0001")));
    assert_eq!(poll(&mut host, 6 * SECOND, &rtu("01 84 01")), Wait(7 * SECOND));
    assert_eq!(poll(&mut host, 6 * SECOND, &rtu("01 03 02 0007")), Done);
    assert_eq!(host.reply().unwrap().registers(), Ok((&[7]).into()));
    host.start(Unit(1), &READ).unwrap();
    assert_eq!(poll(&mut host, 6 * SECOND, &[]), Send(rtu("01 03 006B 0001")));
}

#[test]
fn no_fence_comes_before_a_broadcast_or_a_restart_or_on_tcp() {
    let always = config(|config| config.fence = Fence::Always);
    let sub_function = Diagnostic::RESTART_COMMUNICATIONS;
    for (unit, request, frame) in [
        (0, Request::WriteRegister { address: 1, value: 3 }, "00 06 0001 0003"),
        (1, Request::Diagnostics { sub_function, data: (&[0]).into() }, "01 08 0001 0000"),
        (1, READ, "01 04 0000 0001"),
    ] {
        let mut host = Host::<Rtu>::new(always);
        host.start(Unit(unit), &request).unwrap();
        assert_eq!(poll(&mut host, 0, &[]), Send(rtu(frame)));
    }
    let mut host = Host::<Tcp>::new(always);
    host.start(Unit(1), &READ).unwrap();
    assert_eq!(poll(&mut host, 0, &[]), Send(hex("0001 0000 0006 01 03 006B 0001")));
}

#[test]
fn the_echo_of_a_fence_is_not_its_reply() {
    let mut host = Host::<Ascii>::new(config(|config| config.fence = Fence::Always));
    host.start(Unit(1), &READ).unwrap();
    let fence = b":010400000001FA\r\n";
    assert_eq!(poll(&mut host, 0, &[]), Send(fence.into()));
    assert_eq!(poll(&mut host, SECOND, fence), Fail(ErrorKind::Fence));
}

#[test]
fn the_turnaround_counts_from_the_end_of_the_frame() {
    let timed = config(|config| config.timing = Timing::buffered(9600));
    let request = Request::WriteRegisters { address: 0, registers: (&[0; 60]).into() };
    let (mut rtu, mut ascii) = (Host::<Rtu>::new(timed), Host::<Ascii>::new(timed));
    rtu.start(Unit::BROADCAST, &request).unwrap();
    ascii.start(Unit::BROADCAST, &request).unwrap();
    poll(&mut rtu, SECOND, &[]);
    poll(&mut ascii, SECOND, &[]);
    assert_eq!(poll(&mut rtu, SECOND, &[]), Wait(SECOND + 129 * 1146 + 100_000));
    assert_eq!(poll(&mut ascii, SECOND, &[]), Wait(SECOND + 259 * 1146 + 100_000));
    let Timing { gap, silence, spacing, .. } = timed.timing;
    assert_eq!([gap, silence, spacing].map(Duration::as_micros), [u32::MAX, 100_000, 4011]);
    assert_eq!(Timing::buffered(110).silence, Duration::from_millis(350));
}

#[test]
fn a_tcp_server_that_was_asked_as_itself_may_name_any_unit() {
    for (unit, outcome) in [(255, Done), (1, Fail(ErrorKind::WrongUnit))] {
        let mut host = Host::<Tcp>::new(Config::default());
        host.start(Unit(unit), &READ).unwrap();
        poll(&mut host, 0, &[]);
        assert_eq!(poll(&mut host, SECOND, &hex("0001 0000 0005 00 03 02 022B")), outcome);
    }
}

#[test]
fn the_tail_of_a_late_tcp_reply_does_not_swallow_the_next() {
    let mut host = Host::<Tcp>::new(Config::default());
    host.start(Unit(1), &READ).unwrap();
    poll(&mut host, 0, &[]);
    assert_eq!(poll(&mut host.clone(), SECOND, &hex("0001 0000 0005")), Fail(ErrorKind::TooShort));
    assert_eq!(
        poll(&mut host.clone(), SECOND, &hex("0001 0007 0005 01 03 02 022B")),
        Fail(ErrorKind::ProtocolId)
    );
    assert_eq!(poll(&mut host, 0, &hex("1234 0000 0020 0103  0001 0000 0005 01 03 02 022B")), Done);
}

#[test]
fn a_device_hears_its_request_at_once_after_the_traffic_of_others() {
    for before in [
        [
            rtu("02 10 00E9 0008 10 0000 0000 0000 0000 0000 0000 0000 0000"),
            hex("02 10 00E9 0008 1008"),
        ]
        .concat(),
        hex("02 10 00E9 0008 1008"),
        rtu("02 03 F000 0001"),
        [rtu("02 10 0000 0001 02 0007"), rtu("02 10 0000 0001 02 0007")].concat(),
        [rtu("02 03 0000 0001"), rtu("02 83 02"), hex("00 FF")].concat(),
        flipped(&rtu("02 06 0001 0003"), 30),
        rtu("01 10 0001 0002"),
        hex("05"),
    ] {
        let stream = [&before[..], &rtu("01 03 006B 0001")].concat();
        for size in [1, 3, usize::MAX] {
            let mut device = device();
            let last = stream.chunks(size).map(|chunk| poll(&mut device, 0, chunk)).last();
            assert_eq!((last, device.request()), (Some(Done), Ok(READ)), "{before:02X?}");
        }
    }
}

#[test]
fn a_request_in_the_data_of_another_frame_is_not_served() {
    for (noise, head) in
        [("", "02 10 0000 0004 08"), ("", "02 03 08"), ("00 FF", "02 03 08"), ("5A 5A", "02 03 08")]
    {
        let outer = sealed([hex(head), rtu("01 06 0001 0003")].concat());
        for outer in [flipped(&outer, outer.len() * 8 - 1), outer] {
            let mut device = device();
            for &byte in hex(noise).iter().chain(&outer) {
                assert!(matches!(poll(&mut device, 0, &[byte]), Wait(_)), "{head}");
            }
            assert_eq!(settled(&mut device, 100_000), Wait(NEVER), "{head}");
        }
    }
}

#[test]
fn a_request_that_comes_while_an_answer_waits_is_kept() {
    let timed = config(|config| config.timing = Timing::buffered(9600));
    let mut device = Device::<Rtu>::new(Unit(1), timed).unwrap();
    let stream = rtu("01 06 0001 0003").repeat(3);
    let input = &mut &stream[..];
    for now in [0, 4011, 8022] {
        assert_eq!(poll_on(&mut device, now, input), Done);
        device.respond(&Reply::WriteRegister { address: 1, value: 3 }).unwrap();
        assert_eq!(poll_on(&mut device, now, input), Wait(now + 4011));
        assert_eq!(poll_on(&mut device, now + 4011, input), Send(stream[..8].into()));
    }
}

#[test]
fn exceptions_come_in_the_order_function_quantity_address() {
    let refusal = |mut device: Device<Tcp>, pdu: &str| {
        let pdu = hex(pdu);
        let frame = [&[0, 1, 0, 0, 0, u8::try_from(pdu.len() + 1).unwrap(), 1], &pdu[..]].concat();
        let Send(reply) = poll(&mut device, 0, &frame) else { panic!("{pdu:02X?}") };
        reply[8]
    };
    let any = Device::<Tcp>::new(Unit(1), Config::default()).unwrap();
    for (pdu, code) in [
        ("10 FFFF 0002 02 0000", 3),
        ("10 FFFF 0002 04 0000 0000", 2),
        ("0F FFFF 0009 01 00", 3),
        ("03 FFFF 0002 00", 3),
        ("17 FFFF 0002 0000 0000 00", 3),
        ("17 0000 0002 FFFF 0002 04 0000 0000", 2),
        ("14 01 07", 3),
        ("14 0E 07 0001 0000 0001", 3),
        ("14 07 07 0001 0000 0001", 2),
        ("15 07 06 0000 0000 0001", 3),
        ("2B 0E 05 00", 3),
    ] {
        assert_eq!(refusal(any.clone(), pdu), code, "{pdu}");
    }
    let mf1 = any.with_functions(Server::FUNCTIONS);
    assert_eq!(
        ["2B 0E 05 00", "41", "03 0000 0000"].map(|pdu| refusal(mf1.clone(), pdu)),
        [1, 1, 3]
    );
}

#[test]
fn an_ascii_frame_may_stall_for_a_second_however_short_the_timeout() {
    let hasty = config(|config| config.timeout = Duration::from_millis(50));
    let mut device = Device::<Ascii>::new(Unit(1), hasty).unwrap();
    poll(&mut device, 0, b":0106");
    assert_eq!(poll(&mut device, SECOND, b"00010003F5\r\n"), Done);
}

#[test]
fn the_longest_reply_is_found_behind_a_damaged_or_cut_off_copy() {
    let reply = sealed(padded("01 03 FA", 0x5A, 250));
    for before in [flipped(&reply, 100), reply[..3].into(), reply[..200].into()] {
        for size in [1, 64, usize::MAX] {
            let mut host = Host::<Rtu>::new(Config::default());
            host.start(Unit(1), &Request::ReadHoldingRegisters { address: 0, quantity: 125 })
                .unwrap();
            poll(&mut host, 0, &[]);
            let stream = [&before[..], &reply].concat();
            stream.chunks(size).for_each(|chunk| _ = poll(&mut host, 0, chunk));
            assert_eq!(poll(&mut host, 100_000, &[]), Done);
            assert_eq!(host.reply().unwrap().registers(), Ok((&[0x5A5A; 125]).into()));
        }
    }
}

/// Bytes that make headers far more often than chance does.
fn noise() -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![any::<u8>(), 0..7_u8, Just(0xFA)], 0..700)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn after_any_noise_a_device_hears_its_request_by_the_next_silence(noise in noise(), size in 1..40_usize) {
        let (mut device, stream) = (device(), [noise, rtu("01 03 006B 0001")].concat());
        let last = stream.chunks(size).map(|chunk| poll(&mut device, 0, chunk)).last();
        prop_assert!(last == Some(Done) || settled(&mut device, 100_000) == Done);
        prop_assert_eq!(device.request(), Ok(READ));
    }

    #[test]
    fn after_any_noise_a_host_finds_its_reply_by_the_next_silence(noise in noise(), size in 1..40_usize) {
        let mut host = Host::<Rtu>::new(Config::default());
        host.start(Unit(1), &READ).unwrap();
        poll(&mut host, 0, &[]);
        for chunk in [noise, rtu("01 03 02 022B")].concat().chunks(size) {
            poll(&mut host, 0, chunk);
        }
        prop_assert!((0..300).any(|_| poll(&mut host, 100_000, &[]) == Done));
        prop_assert_eq!(host.reply().unwrap().registers(), Ok((&[555]).into()));
    }
}
