use codec_modbus::{
    Ascii, Config, Device,
    ErrorKind::*,
    ExceptionCode, Reply, Request, Rtu, Tcp, Unit,
    exchange::{Timing, Transport},
    message::Function,
};

use crate::{
    message::each_example,
    support::{
        Did::{Done, Send, Wait},
        NEVER, flipped, hex, poll, poll_on, rtu, sealed,
    },
};

const WRITTEN: Reply<'static> = Reply::WriteRegister { address: 1, value: 3 };

fn device<T: Transport>() -> Device<T> {
    Device::new(Unit(1), Config::default()).unwrap()
}

fn write() -> Vec<u8> {
    rtu("01 06 0001 0003")
}

#[test]
fn each_function_is_handed_over_and_answered() {
    let mut device = device::<Rtu>();
    each_example(|request, asked, reply, given| {
        assert_eq!(poll(&mut device, 0, &sealed([&[1], asked].concat())), Done);
        assert_eq!((device.request(), device.is_broadcast()), (Ok(request), false));
        device.respond(&reply).unwrap();
        assert_eq!(poll(&mut device, 0, &[]), Send(sealed([&[1], given].concat())));
        assert_eq!(poll(&mut device, 0, &[]), Wait(NEVER));
    });
}

#[test]
fn only_an_answer_to_the_request_in_hand_is_taken() {
    let mut device = device::<Rtu>();
    assert_eq!(device.request().unwrap_err().kind(), OutOfTurn);
    assert_eq!(device.respond(&WRITTEN).unwrap_err().kind(), OutOfTurn);
    assert_eq!(poll(&mut device, 0, &write()), Done);
    let mut unanswered = device.clone();
    assert_eq!(poll(&mut unanswered, 0, &[]), Wait(NEVER));
    assert_eq!(unanswered.request().unwrap_err().kind(), OutOfTurn);
    assert_eq!(
        device.respond(&Reply::WriteRegister { address: 1, value: 4 }).unwrap_err().kind(),
        ReplyEcho
    );
    device.refuse(ExceptionCode::DEVICE_BUSY).unwrap();
    assert_eq!(poll(&mut device, 0, &[]), Send(rtu("01 86 06")));
}

#[test]
fn it_is_silent_on_all_that_is_not_a_request_for_it() {
    for frame in [
        rtu("02 06 0001 0003"),
        rtu("FF 06 0001 0003"),
        rtu("00 03 0000 0001"),
        rtu("00 05 0000 1234"),
        rtu("01 83 02"),
        rtu("01 03 02 0001"),
        flipped(&write(), 30),
    ] {
        let mut device = device::<Rtu>();
        assert!(matches!(poll(&mut device, 0, &frame), Wait(_)), "{frame:02X?}");
        assert_eq!(poll(&mut device, 100_000, &[]), Wait(NEVER), "{frame:02X?}");
        assert_eq!(poll(&mut device, 100_000, &write()), Done, "{frame:02X?}");
    }
    assert_eq!(Device::<Rtu>::new(Unit(0), Config::default()).unwrap_err().kind(), Broadcast);
}

#[test]
fn a_broadcast_is_handed_over_but_not_answered() {
    let mut device = device::<Rtu>();
    assert_eq!(
        (poll(&mut device, 0, &rtu("00 06 0001 0003")), device.is_broadcast()),
        (Done, true)
    );
    device.respond(&WRITTEN).unwrap();
    assert_eq!(poll(&mut device, 0, &[]), Wait(NEVER));
}

#[test]
fn silence_ends_an_unusual_request_and_a_malformed_one_is_refused() {
    for (request, refusal) in [("01 03 0000 007E", "01 83 03"), ("01 01 FFFF 0002", "01 81 02")] {
        let mut device = device::<Rtu>();
        assert_eq!(poll(&mut device, 7, &rtu(request)), Send(rtu(refusal)));
    }
    for (request, refusal) in [("01 03 0000", "01 83 03"), ("01 10 FFFF 0002 02 0000", "01 90 03")]
    {
        let mut device = device::<Rtu>();
        assert_eq!(poll(&mut device, 7, &rtu(request)), Wait(100_007));
        assert_eq!(poll(&mut device, 100_007, &[]), Send(rtu(refusal)));
    }
    let mut device = device::<Rtu>();
    poll(&mut device, 0, &rtu("01 41 05"));
    assert_eq!(poll(&mut device, 100_000, &[]), Done);
    assert_eq!(device.request(), Ok(Request::Other { function: Function(65), data: &[5] }));
}

#[test]
fn a_slow_request_survives_silence_and_a_retry_is_not_read_as_a_reply() {
    let mut device = device::<Rtu>();
    assert_eq!(poll(&mut device, 0, &write()[..4]), Wait(100_000));
    assert_eq!(poll(&mut device, 100_000, &[]), Wait(NEVER));
    assert_eq!(poll(&mut device, 9_000_000, &write()[4..]), Done);
    for _ in 0..2 {
        assert_eq!(poll(&mut device, 9_000_000, &rtu("01 03 1000 0008")), Done);
    }
}

#[test]
fn with_a_clock_it_answers_after_t3_5_and_drops_a_request_with_a_gap() {
    let mut config = Config::default();
    config.timing = Timing::at_baud(9600);
    let mut device = Device::<Rtu>::new(Unit(1), config).unwrap();
    assert_eq!(poll(&mut device, 10_000, &write()), Done);
    device.respond(&WRITTEN).unwrap();
    assert_eq!(poll(&mut device, 14_010, &[]), Wait(14_011));
    assert_eq!(poll(&mut device, 14_010, &[0]), Wait(18_021));
    assert_eq!(poll(&mut device, 18_021, &[]), Send(write()));

    poll(&mut device, 50_000, &write()[..7]);
    assert_eq!(poll(&mut device.clone(), 50_000 + 1719 + 1146, &write()[7..]), Done);
    assert!(matches!(poll(&mut device, 50_000 + 1720 + 1146, &write()[7..]), Wait(_)));
}

#[test]
fn its_own_echo_is_no_request_and_a_lost_echo_is_not_awaited_for_ever() {
    let mut config = Config::default();
    config.echo = true;
    let mut device = Device::<Rtu>::new(Unit(1), config).unwrap();
    poll(&mut device, 0, &write());
    device.respond(&WRITTEN).unwrap();
    assert_eq!(poll(&mut device, 0, &[]), Send(write()));
    assert_eq!(poll(&mut device.clone(), 1_000_000, &write()), Done);
    assert_eq!(poll(&mut device, 999_999, &write()), Wait(NEVER));
    assert_eq!(poll(&mut device, 999_999, &write()), Done);
}

#[test]
fn tcp_answers_pipelined_requests_in_turn_for_units_0_and_255_too() {
    assert!(Device::<Tcp>::new(Unit(0), Config::default()).is_ok());
    let frames = ["0007 0000 0006 00 06 0001 0003", "0008 0000 0006 FF 06 0001 0003"].map(hex);
    let others = hex(
        "0009 0000 0006 02 06 0001 0003  000A 0000 0003 01 86 01  000B 0000 0006 01 10 0001 0001  000C 0000 0002 00 07",
    );
    let (mut device, stream) = (device::<Tcp>(), [frames.concat(), others].concat());
    let input = &mut &stream[..];
    for frame in frames {
        assert_eq!((poll_on(&mut device, 0, input), device.is_broadcast()), (Done, false));
        device.respond(&WRITTEN).unwrap();
        assert_eq!(poll_on(&mut device, 0, input), Send(frame));
    }
    assert_eq!(poll_on(&mut device, 0, input), Send(hex("000B 0000 0003 01 90 03")));
    assert_eq!(poll_on(&mut device, 0, input), Done);
}

#[test]
fn an_ascii_frame_may_stall_for_the_timeout() {
    let (mut device, frame) = (device::<Ascii>(), b":010600010003F5\r\n");
    poll(&mut device, 0, &frame[..5]);
    assert_eq!(poll(&mut device.clone(), 1_000_001, &frame[5..]), Wait(NEVER));
    assert_eq!(poll(&mut device, 1_000_000, &frame[5..]), Done);
    device.respond(&WRITTEN).unwrap();
    assert_eq!(poll(&mut device, 1_000_000, &[]), Send(frame.into()));
}
