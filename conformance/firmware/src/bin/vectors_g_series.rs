#![no_std]
#![no_main]

use codec_mks_ascii::{
    g_series::{
        Decimal, Reply, Request,
        commands::{GAS_SEARCH, SETPOINT, STATUS},
        frame::{Deframer, Frame, Framing, Status, Tolerances},
        message::{Function, StatusFlags},
    },
    gauge,
};
use gaswire_firmware::{
    board, entry, opaque, report_panics,
    vectors::{MKS_G, MKS_GAUGE, Text, check_all},
};

report_panics!();

#[entry]
fn main() -> ! {
    let allowed = Tolerances::LOST_START | Tolerances::NAK_SUM_PLUS_NINE;
    check_all("mks-g", MKS_G, |check| {
        check.deframe(Deframer::new(Framing::new(allowed)), |check, (frame, _)| {
            let check = check.frame();
            match frame {
                Frame::Request(request) => check
                    .key("address", request.address)
                    .key("function", Text(request.function))
                    .key("data", Text(request.data)),
                Frame::Reply(reply) => match reply.status {
                    Status::Ack(data) => check.key("status", "ACK").key("data", Text(data)),
                    Status::Nak(code) => check.key("status", "NAK").key("code", code.0),
                },
            };
            check.encoded(|buffer| frame.encode(buffer));
        });
    });
    gauge_vectors();
    typed_examples();
    board::exit(true)
}

fn gauge_vectors() {
    use gauge::frame::{Deframer, Frame, Framing, Status, Tolerances};
    check_all("mks-gauge", MKS_GAUGE, |check| {
        check.deframe(Deframer::new(Framing::new(Tolerances::LOST_START)), |check, (frame, _)| {
            let check = check.frame();
            match frame {
                Frame::Request(request) => check
                    .key("address", request.address)
                    .key("function", Text(request.function))
                    .key("data", Text(request.data)),
                Frame::Reply(reply) => match reply.status {
                    Status::Ack(data) => check.key("status", "ACK").key("data", Text(data)),
                    Status::Nak(code) => check.key("status", "NAK").key("code", code.unwrap_or(0)),
                }
                .key("address", reply.address),
            };
            check.encoded(|buffer| frame.encode(buffer));
        });
    });
}

fn typed_examples() {
    let setpoint = |units| Request::write(SETPOINT, Decimal::new(opaque(units), 3));
    assert_eq!(setpoint(-20_000).unwrap().data(), b"-20.000");
    assert!(setpoint(-20_001).is_err());
    let reply = Reply::from_text(Function::GAS_SEARCH, opaque(b"N2,13,500.0,SCCM")).unwrap();
    let gas = reply.value(GAS_SEARCH).unwrap();
    assert_eq!((gas.symbol, gas.code, gas.full_scale.to_scaled(0)), ("N2", 13, Some(500)));
    let reply = Reply::from_text(Function::STATUS, opaque(b"H,P")).unwrap();
    assert_eq!(reply.value(STATUS), Ok(StatusFlags::HIGH | StatusFlags::PURGE));
    assert_eq!(gauge::Value::parse(opaque("1.23E-3")), gauge::Value::Number(Decimal::new(123, 5)));
}
