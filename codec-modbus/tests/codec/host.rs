use codec_modbus::{
    Ascii, Config, Duration,
    ErrorKind::{self, *},
    Exchange, Host, Instant, Request, Rtu, Tcp, Unit,
    exchange::{Timing, Transport},
    frame::Tolerances,
    message::{Diagnostic, Function},
};

use crate::{
    message::each_example,
    support::{
        Did::{Done, Fail, Send, Wait},
        flipped, hex, parts, poll, rtu, sealed,
    },
};

const READ: Request<'static> = Request::ReadHoldingRegisters { address: 107, quantity: 1 };
const WRITE: Request<'static> = Request::WriteRegister { address: 1, value: 3 };
const SECOND: u64 = 1_000_000;

fn config(change: impl FnOnce(&mut Config)) -> Config {
    let mut config = Config::default();
    change(&mut config);
    config
}

/// A host that has sent `request` to unit 1 at time 0.
fn sent<T: Transport>(config: Config, request: Request<'_>) -> Host<T> {
    let mut host = Host::new(config);
    host.start(Unit(1), &request).unwrap();
    assert!(matches!(poll(&mut host, 0, &[]), Send(_)));
    host
}

fn reading() -> Host<Rtu> {
    sent(Config::default(), READ)
}

fn data() -> Vec<u8> {
    rtu("01 03 02 022B")
}

fn value<T: Transport>(host: &Host<T>) -> Result<Option<u16>, ErrorKind> {
    host.reply().and_then(|answer| Ok(answer.registers()?.get(0))).map_err(|error| error.kind())
}

#[test]
fn each_function_is_answered_with_its_last_byte_and_no_clock() {
    each_example(|request, asked, reply, given| {
        let mut host = Host::<Rtu>::new(Config::default());
        host.start(Unit(9), &request).unwrap();
        assert_eq!(poll(&mut host, 0, &[]), Send(sealed([&[9], asked].concat())));
        let frame = sealed([&[9], given].concat());
        let (last, most) = frame.split_last().unwrap();
        assert!(most.iter().all(|&byte| matches!(poll(&mut host, 0, &[byte]), Wait(_))));
        assert_eq!(poll(&mut host, 0, &[*last]), Done);
        assert_eq!(host.reply().unwrap().decode(), Ok(reply));
    });
    let data = (&[1, 2, 3]).into();
    let mut host =
        sent::<Rtu>(Config::default(), Request::Diagnostics { sub_function: Diagnostic(0), data });
    assert_eq!(poll(&mut host, 0, &rtu("01 08 0000 0001 0002 0003")), Done);
}

#[test]
fn a_timeout_leaves_it_ready_and_a_late_reply_is_not_taken_for_the_next() {
    let mut host = reading();
    assert_eq!(value(&host), Err(OutOfTurn));
    assert_eq!(poll(&mut host, SECOND - 1, &[]), Wait(SECOND));
    assert_eq!(poll(&mut host, SECOND, &[]), Fail(Timeout));
    assert_eq!((poll(&mut host, SECOND, &[]), value(&host)), (Fail(OutOfTurn), Err(OutOfTurn)));
    host.start(Unit(1), &READ).unwrap();
    assert_eq!(poll(&mut host, 3 * SECOND, &data()), Wait(3 * SECOND));
    assert_eq!(poll(&mut host, 3 * SECOND, &[]), Send(rtu("01 03 006B 0001")));
    assert_eq!(poll(&mut host, 3 * SECOND, &data()[..4]), Wait(3 * SECOND + 100_000));
    // Nor is the half of one that came before a request was dropped.
    host.start(Unit(1), &READ).unwrap();
    assert!(matches!(poll(&mut host, 6 * SECOND, &[]), Send(_)));
    assert!(matches!(poll(&mut host, 6 * SECOND, &data()[4..]), Wait(_)));
    assert_eq!(
        (poll(&mut host, 7 * SECOND, &rtu("01 03 02 0007")), value(&host)),
        (Done, Ok(Some(7)))
    );
    assert_eq!(
        host.start(Unit(1), &Request::ReadCoils { address: 0, quantity: 0 }).unwrap_err().kind(),
        Quantity
    );
    assert_eq!(value(&host), Err(OutOfTurn));
}

#[test]
fn what_is_not_the_reply_is_passed_over_and_named_at_the_timeout() {
    for (input, kind) in [
        (hex("00 FF 5A 5A"), Timeout),
        (hex("01 41 00 03 02"), Timeout),
        (rtu("02 04 02 0001"), Timeout),
        (flipped(&data(), 30), Checksum),
        ([flipped(&data(), 30), hex("01 03")].concat(), Checksum),
        (hex("01 03 F0"), TooShort),
        (rtu("02 03 02 0001"), WrongUnit),
        (rtu("02 83 02"), WrongUnit),
        (rtu("01 04 02 0001"), WrongFunction),
        ([flipped(&data(), 30), rtu("01 03 04 0001 0002")].concat(), ReplyLength),
        (rtu("01 03 006B 0001"), Checksum),
    ] {
        let mut host = reading();
        assert!(matches!(poll(&mut host, 5, &input), Wait(_)));
        let mut answered = host.clone();
        assert_eq!(poll(&mut host, SECOND, &[]), Fail(kind), "{input:02X?}");
        if poll(&mut answered, 5, &data()) != Done {
            assert_eq!(poll(&mut answered, 100_005, &[]), Done, "{input:02X?}");
        }
        assert_eq!(value(&answered), Ok(Some(555)));
    }
    let error =
        reading().poll(Instant::from_millis(1000), &mut &rtu("02 03 02 0001")[..]).unwrap_err();
    assert_eq!(parts(error), (WrongUnit, None, Some(1), Some(2)));
}

#[test]
fn silence_frees_the_reply_behind_a_false_header_but_does_not_cut_a_slow_one() {
    for header in ["01 03 F0", "01 04 F0", "02 03 F0"] {
        let mut host = reading();
        assert_eq!(poll(&mut host, 10, &[hex(header), data()].concat()), Wait(100_010));
        assert_eq!(poll(&mut host, 100_009, &[]), Wait(100_010));
        assert_eq!(poll(&mut host, 100_010, &[]), Done);
    }
    for reply in [data(), rtu("01 83 06")] {
        let mut host = reading();
        let (last, most) = reply.split_last().unwrap();
        for (&byte, now) in most.iter().zip((0..).step_by(110_000)) {
            assert_eq!(poll(&mut host, now, &[byte]), Wait(now + 100_000));
            assert_eq!(poll(&mut host, now + 100_000, &[]), Wait(SECOND));
        }
        assert_eq!(poll(&mut host, 900_000, &[*last]), Done);
    }
    let mut host = sent::<Rtu>(Config::default(), WRITE);
    let reply = rtu("01 06 0001 0003");
    poll(&mut host, 0, &[0xFF, 0, 1, 6, 0, 1]);
    assert_eq!(poll(&mut host, 200_000, &[]), Wait(SECOND));
    assert_eq!(poll(&mut host, 200_000, &reply[4..]), Done);
}

#[test]
fn silence_frees_a_refusal_behind_the_header_of_another_unit_or_function() {
    // Each header promises eight bytes, and with the refusal there are seven.
    for header in ["02 06", "01 10"] {
        let mut host = sent::<Rtu>(Config::default(), WRITE);
        assert_eq!(poll(&mut host, 0, &[hex(header), rtu("01 86 02")].concat()), Wait(100_000));
        assert_eq!(poll(&mut host, 100_000, &[]), Done, "{header}");
    }
}

#[test]
fn the_reply_to_an_unknown_function_ends_with_silence() {
    let mut host =
        sent::<Rtu>(Config::default(), Request::Other { function: Function(65), data: &[] });
    // Its CRC also holds after its fourth byte.
    let reply = sealed([rtu("01 41"), hex("5A")].concat());
    assert_eq!(poll(&mut host, 0, &[&reply[..], &[0xFF]].concat()), Wait(100_000));
    assert_eq!(poll(&mut host, 100_000, &[]), Done);
    let data = &reply[2..5];
    assert_eq!(
        host.reply().unwrap().decode(),
        Ok(codec_modbus::Reply::Other { function: Function(65), data })
    );
}

#[test]
fn no_reply_is_awaited_to_a_broadcast_or_to_listen_only() {
    let mut host = Host::<Rtu>::new(Config::default());
    assert_eq!(host.start(Unit::BROADCAST, &READ).unwrap_err().kind(), Broadcast);
    let mut start = 0;
    let mute =
        Request::Diagnostics { sub_function: Diagnostic::FORCE_LISTEN_ONLY, data: (&[0]).into() };
    for (unit, request, frame) in [(0, WRITE, "00 06 0001 0003"), (1, mute, "01 08 0004 0000")] {
        host.start(Unit(unit), &request).unwrap();
        assert_eq!(poll(&mut host, start, &[]), Send(rtu(frame)));
        start += 100_000;
        assert_eq!(poll(&mut host, start - 1, &rtu(frame)), Wait(start));
        assert_eq!((poll(&mut host, start, &[]), value(&host)), (Done, Err(OutOfTurn)));
    }
}

#[test]
fn with_echo_the_first_copy_of_a_write_is_not_its_reply() {
    let (echoing, echo) = (config(|config| config.echo = true), rtu("01 06 0001 0003"));
    for noise in ["", "00", "01", "01 06"] {
        let mut host = sent::<Rtu>(echoing, WRITE);
        assert_eq!(poll(&mut host, 0, &[&hex(noise), &echo[..3]].concat()), Wait(SECOND));
        assert_eq!(poll(&mut host, 0, &echo[3..]), Wait(SECOND));
        assert_eq!(poll(&mut host.clone(), SECOND, &[]), Fail(Timeout));
        assert_eq!(poll(&mut host, 0, &echo), Done);
    }
    assert_eq!(poll(&mut sent::<Rtu>(echoing, READ), SECOND, &data()), Fail(Echo));
    assert_eq!(poll(&mut sent::<Rtu>(echoing, WRITE), SECOND, &echo[..7]), Fail(Echo));
}

#[test]
fn the_times_of_a_line_follow_its_baud_rate() {
    let times = |baud| {
        let Timing { character, gap, silence, spacing, .. } = Timing::at_baud(baud);
        [character, gap, silence, spacing].map(Duration::as_micros)
    };
    assert_eq!(times(9600), [1146, 1719, 4011, 4011]);
    assert_eq!(times(19200), [573, 860, 2006, 2006]);
    assert_eq!(times(19201), [573, 750, 1750, 1750]);
    assert_eq!(times(0), [u32::MAX; 4]);
}

#[test]
fn with_a_clock_it_keeps_t3_5_before_sending_and_t1_5_within_a_reply() {
    let mut host = Host::<Rtu>::new(config(|config| config.timing = Timing::at_baud(9600)));
    host.start(Unit(1), &READ).unwrap();
    assert_eq!(poll(&mut host, 10_000, &[0]), Wait(14_011));
    let mut jammed = host.clone();
    assert_eq!(poll(&mut jammed, SECOND + 9_999, &[0]), Wait(SECOND + 10_000));
    assert_eq!(poll(&mut jammed, SECOND + 10_000, &[0]), Fail(Busy));
    assert_eq!(poll(&mut host, 14_010, &[]), Wait(14_011));
    assert!(matches!(poll(&mut host, 14_011, &[]), Send(_)));
    // The timeout starts once the eight bytes have gone.
    assert_eq!(poll(&mut host, 14_011, &[]), Wait(14_011 + 8 * 1146 + SECOND));

    assert_eq!(poll(&mut host, 50_000, &data()[..4]), Wait(54_011));
    let in_time = 50_000 + 1719 + 3 * 1146;
    assert_eq!(poll(&mut host.clone(), in_time, &data()[4..]), Done);
    assert!(matches!(poll(&mut host, in_time + 1, &data()[4..]), Wait(_)));
    assert_eq!(poll(&mut host, 2 * SECOND, &[]), Fail(TooShort));
}

#[test]
fn tcp_pairs_by_transaction_and_has_no_broadcast() {
    let mut host = Host::<Tcp>::new(config(|config| config.timing = Timing::at_baud(50)));
    for transaction in ["0001", "0002"] {
        host.start(Unit(0), &READ).unwrap();
        assert_eq!(
            poll(&mut host, 0, &[]),
            Send(hex(&format!("{transaction} 0000 0006 00 03 006B 0001")))
        );
    }
    assert_eq!(poll(&mut host, 0, &hex("0001 0000 0005 00 03 02 0007")), Wait(SECOND));
    let error = host.clone().poll(Instant::from_millis(1000), &mut &[][..]).unwrap_err();
    assert_eq!(parts(error), (WrongTransaction, None, Some(2), Some(1)));
    assert_eq!(
        (poll(&mut host, 0, &hex("0002 0000 0005 00 03 02 022B")), value(&host)),
        (Done, Ok(Some(555)))
    );
}

#[test]
fn ascii_is_strict_unless_told_otherwise() {
    let mut host = Host::<Ascii>::new(Config::default());
    host.start(Unit(1), &READ).unwrap();
    assert_eq!(poll(&mut host, 0, &[]), Send(b":0103006B000190\r\n".into()));
    assert_eq!(poll(&mut host.clone(), SECOND, b":010302022bcd\r\n"), Fail(HexDigit));
    assert_eq!(poll(&mut host.clone(), SECOND, b":0103"), Fail(TooShort));
    assert_eq!(poll(&mut host, SECOND, b":"), Fail(Timeout));
    let mut host = sent::<Ascii>(config(|config| config.tolerances = Tolerances::LOWER_CASE), READ);
    assert_eq!((poll(&mut host, 0, b":010302022bcd\r\n"), value(&host)), (Done, Ok(Some(555))));
}
