#![no_std]
#![no_main]

use codec_mks_ascii::setup::{
    Config, Decimal, ErrorKind, Exchange, Host, Instant, Request, Step,
    frame::{Deframer, Frame, Framing, Reply, Statement},
    object::meter,
};
use gaswire_firmware::{
    board, entry, report_panics,
    vectors::{Check, MF1_SETUP, Text, check_all},
};

report_panics!();

#[entry]
fn main() -> ! {
    check_all("mf1-setup", MF1_SETUP, |check| {
        let from = check.sender().filter(|_| !check.vector.id.ends_with("/unmarked"));
        check.deframe(Deframer::new(Framing::new(from)), line);
    });

    let mut host = Host::new(Config::default());
    host.start(1, &Request::write(meter::GCF, Decimal::new(139, 2)).unwrap()).unwrap();
    assert_eq!(
        host.poll(Instant::ZERO, &mut &[][..]),
        Ok(Step::Send(&b"$ Meter 1 GCF 1.39\r"[..]))
    );
    assert_eq!(host.poll(Instant::ZERO, &mut &b"1.390000\r"[..]), Ok(Step::Done));
    assert_eq!(host.reply().unwrap().value(meter::GCF), Ok(Decimal::new(139, 2)));
    assert_eq!(Request::write(meter::GCF, 11.into()).unwrap_err().kind(), ErrorKind::Range);
    board::exit(true)
}

fn line(check: &mut Check, frame: Frame<'_>) {
    let check = check.frame();
    match frame {
        Frame::Reply(Reply::Value(value)) => check.key("value", Text(value)),
        Frame::Reply(Reply::Error(code)) => check.key("code", Text(code)),
        Frame::Request(request) => match request.statement {
            Statement::Select { object, instance, parameter, value } => {
                check.key("command", '$').key("object", Text(object)).key("instance", instance);
                check.key("parameter", Text(parameter)).key("value", Text(value))
            }
            Statement::Set { parameter, value } => check
                .key("command", '!')
                .key("parameter", Text(parameter))
                .key("value", Text(value)),
            Statement::Query(name) => check.key("command", '?').key("parameter", Text(name)),
            Statement::Run(name) => check.key("command", '*').key("parameter", Text(name)),
        },
    }
    .encoded(|buffer| frame.encode(buffer));
}
