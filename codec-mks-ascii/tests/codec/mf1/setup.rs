use codec_mks_ascii::setup::{
    Decimal,
    Direction::{Device, Host},
    ErrorKind, Outcome, Reply, Request,
    frame::{self, Deframer, Frame, Framing, Statement},
    message::Session,
    object::{Value, cal_table, identity, meter, small_recv},
};
use proptest::{collection::vec, prelude::*, sample::select};

use super::{assert_events, encoded, events, seeded};

fn line(statement: Statement<'_>) -> Frame<'_> {
    Frame::Request(frame::Request { statement, comment: None })
}

fn select_line<'a>(instance: u16, parameter: &'a str, value: &'a str) -> Frame<'a> {
    line(Statement::Select {
        object: b"Meter",
        instance,
        parameter: parameter.as_bytes(),
        value: value.as_bytes(),
    })
}

#[test]
fn lines_decode_encode_and_wait_for_their_end() {
    let commented =
        frame::Request { statement: Statement::Query(b"GCF"), comment: Some(b" a # b ") };
    for (text, from, frame) in [
        ("$ Meter 65535\r", Host, select_line(65535, "", "")),
        ("$ Meter 0 GCF\r", Host, select_line(0, "GCF", "")),
        ("$ Meter 12 Tag a \tü\r", Host, select_line(12, "Tag", "a \tü")),
        ("! GCF 1.39\r", Host, line(Statement::Set { parameter: b"GCF", value: b"1.39" })),
        ("? GCF # a # b \r", Host, Frame::Request(commented)),
        ("* Wink\r", Host, line(Statement::Run(b"Wink"))),
        ("a #1\r", Device, Frame::Reply(frame::Reply::Value(b"a #1"))),
        ("\r", Device, Frame::Reply(frame::Reply::Value(b""))),
        ("! -3\r", Device, Frame::Reply(frame::Reply::Error(b"-3"))),
    ] {
        for sender in [None, Some(from)] {
            assert_eq!(
                Frame::decode(format!("{text}\n").as_bytes(), sender),
                Outcome::Complete(frame, text.len())
            );
            assert!(
                (0..text.len())
                    .all(|len| Frame::decode(&text.as_bytes()[..len], sender) == Outcome::NeedMore)
            );
        }
        assert_eq!(
            (encoded(|buffer| frame.encode(buffer)).unwrap(), frame.direction()),
            (text.into(), from)
        );
    }
    assert_eq!(
        Frame::decode(b" \t$Meter\t01  GCF  2 \n", None).complete(),
        Some(select_line(1, "GCF", "2"))
    );
    let told = |text: &'static str| Frame::decode(text.as_bytes(), Some(Device)).complete();
    assert_eq!(told("$5\r"), Some(Frame::Reply(frame::Reply::Value(b"$5"))));
    assert_eq!(told("! Bad name\r"), Some(Frame::Reply(frame::Reply::Error(b"Bad name"))));
}

#[test]
fn a_bad_line_names_the_byte_at_fault() {
    let longest = format!("! A {}\r", "x".repeat(507));
    assert!(Frame::decode(longest.as_bytes(), None).complete().is_some());
    for (text, from, kind, offset) in [
        (" GCF 1\r", Some(Host), ErrorKind::Start, 1),
        ("? # GCF\r", None, ErrorKind::Name, 2),
        ("$ Meter\r", None, ErrorKind::Instance, 7),
        ("$ Meter 1x\r", None, ErrorKind::Instance, 8),
        ("$ Meter 65536\r", None, ErrorKind::Instance, 8),
        ("! GCF\r", None, ErrorKind::MissingValue, 5),
        ("!\r", None, ErrorKind::MissingValue, 1),
        ("* Wink 1\r", None, ErrorKind::Trailing, 7),
        ("1.\x7F\r", None, ErrorKind::Character, 2),
        (&format!(" {longest}"), None, ErrorKind::TooLong, 511),
    ] {
        let Outcome::Invalid(error) = Frame::decode(text.as_bytes(), from) else {
            panic!("{text}")
        };
        assert_eq!((error.kind(), error.offset()), (kind, Some(offset)), "{text}");
    }
}

#[test]
fn what_would_read_back_otherwise_is_not_sent() {
    let long = "x".repeat(502);
    assert_eq!(
        encoded(|buffer| select_line(1, &long[1..], "").encode(buffer)).unwrap().len(),
        Frame::MAX_LEN
    );
    let broken =
        frame::Request { statement: Statement::Run(b"Wink"), comment: Some(b"\r* SetDefault") };
    for (frame, kind) in [
        (select_line(1, &long, ""), ErrorKind::TooLong),
        (select_line(1, "", "1"), ErrorKind::Name),
        (select_line(1, "G CF", ""), ErrorKind::Name),
        (select_line(1, "Tag", "a#b"), ErrorKind::Character),
        (select_line(1, "Tag", "a\nb"), ErrorKind::Character),
        (select_line(1, "Tag", " a"), ErrorKind::Character),
        (select_line(1, "Tag", "a\t"), ErrorKind::Character),
        (line(Statement::Set { parameter: b"Tag", value: b"" }), ErrorKind::MissingValue),
        (Frame::Request(broken), ErrorKind::Character),
        (Frame::Reply(frame::Reply::Value(b"!1")), ErrorKind::Character),
        (Frame::Reply(frame::Reply::Error(b"")), ErrorKind::MissingValue),
    ] {
        assert_eq!(encoded(|buffer| frame.encode(buffer)), Err(kind), "{frame:?}");
    }
}

#[test]
fn the_deframer_skips_filling_and_the_rest_of_a_long_line() {
    let long = "x".repeat(Frame::MAX_LEN);
    let stream = [
        ("skip", " # note\r\n \r"),
        ("frame", "? GCF\r"),
        ("skip", "\n"),
        ("instance", "$ Meter\n"),
        ("too-long", &long),
        ("skip", "* SetDefault\r"),
        ("frame", "1.39\n"),
        ("tail", "! GCF 1"),
    ];
    assert_events(&Deframer::default(), &stream);
    let mut framing = Framing::new(Some(Host));
    framing.set_sender(Some(Device));
    let stream = [("frame", "\r"), ("skip", "\n"), ("frame", "#1\r"), ("frame", "2\n")];
    assert_events(&Deframer::new(framing), &stream);
}

fn follow(session: &mut Session, text: &'static str) -> Result<Request<'static>, ErrorKind> {
    let Some(Frame::Request(line)) = Frame::decode(text.as_bytes(), Some(Host)).complete() else {
        panic!("{text}")
    };
    let request = session.follow(&line.statement).map_err(|error| error.kind())?;
    request.check(session.instance()).map(|()| request).map_err(|error| error.kind())
}

#[test]
fn a_session_holds_each_line_against_the_selected_object() {
    let mut session = Session::default();
    for (text, expected) in [
        ("? GCF\r", Err(ErrorKind::NoObject)),
        ("$ Meter 0\r", Ok(Request::Select(meter::OBJECT))),
        ("? Length\r", Ok(Request::read(meter::LENGTH))),
        ("? GCF\r", Err(ErrorKind::InstanceRange)),
        ("$ Meter 2\r", Err(ErrorKind::InstanceRange)),
        ("$ Meter 1 GCF\r", Ok(Request::read(meter::GCF))),
        ("! GCF 2\r", Ok(Request::Write(meter::GCF.parameter(), Value::Number(2.into())))),
        ("! GCF 11\r", Err(ErrorKind::Range)),
        ("! GCF two\r", Err(ErrorKind::Type)),
        ("! FullScale 2\r", Err(ErrorKind::ReadOnly)),
        ("? Gcf\r", Err(ErrorKind::UnknownParameter)),
        ("* GCF\r", Err(ErrorKind::UnknownFunction)),
        ("? Wink\r", Ok(Request::run(meter::DO_WINK))),
        ("! Wink 1\r", Ok(Request::run(meter::DO_WINK))),
        ("? ResetTotalizer\r", Ok(Request::read(meter::RESET_TOTALIZER))),
        ("* ResetTotalizer\r", Ok(Request::run(meter::DO_RESET_TOTALIZER))),
        ("$ SmallRecv 1 Autozero\r", Ok(Request::run(small_recv::DO_AUTOZERO))),
        ("! Autozero 1\r", Ok(Request::write(small_recv::AUTOZERO, 1).unwrap())),
        ("? WinkStatus\r", Err(ErrorKind::WriteOnly)),
        ("$ CalTable 16 GasName 123456789\r", Err(ErrorKind::TextTooLong)),
        ("! GasName ü\r", Err(ErrorKind::Character)),
        ("$ Metre 1\r", Err(ErrorKind::UnknownObject)),
        ("? GasName\r", Err(ErrorKind::NoObject)),
    ] {
        assert_eq!(follow(&mut session, text), expected, "{text}");
    }
    follow(&mut session, "$ CalTable 16\r").unwrap();
    session.pass_over(b" ! GasName\r");
    assert_eq!((session.object(), session.instance()), (Some(cal_table::OBJECT), 16));
    session.pass_over(b"$ Meter\r");
    assert_eq!(session.object(), None);
}

#[test]
fn a_request_is_one_checked_line() {
    let text = |request: Request<'_>, instance| encoded(|buffer| request.encode(instance, buffer));
    let tiny = Request::write(cal_table::SENSOR_OFFSET, Decimal::new(-25, 7)).unwrap();
    assert_eq!(text(tiny, 16).unwrap(), "$ CalTable 16 SensorOffset -0.0000025\r");
    assert_eq!(
        text(Request::write(identity::USER_TAG, b"a b").unwrap(), 1).unwrap(),
        "$ Identity 1 UserTag a b\r"
    );
    assert_eq!(text(Request::read(meter::GCF), 1).unwrap(), "$ Meter 1 GCF\r");
    assert_eq!(text(Request::Select(meter::OBJECT), 1).unwrap(), "$ Meter 1\r");
    assert_eq!(text(Request::run(meter::DO_WINK), 1).unwrap(), "* Wink\r");
    assert_eq!(text(Request::Run(meter::GCF.parameter()), 1), Err(ErrorKind::UnknownFunction));
    assert_eq!(
        text(Request::write(identity::USER_TAG, b"").unwrap(), 1),
        Err(ErrorKind::MissingValue)
    );
    let endless = Request::write(cal_table::SENSOR_OFFSET, Decimal::new(1, 100)).unwrap();
    assert_eq!(text(endless, 1), Err(ErrorKind::TooLong));

    let limits = |error: codec_mks_ascii::setup::Error| (error.expected(), error.found());
    assert_eq!(tiny.check(17).map_err(limits), Err((Some(16), Some(17))));
    assert_eq!(tiny.check(0).map_err(limits), Err((Some(1), Some(0))));
    assert_eq!(Request::write(meter::EN_GCF, 2).map_err(limits), Err((Some(1), Some(2))));
}

#[test]
fn a_value_comes_only_from_its_own_reply() {
    let said = |frame| Reply { parameter: meter::EN_GCF.parameter(), frame };
    let value =
        |text| said(frame::Reply::Value(text)).value(meter::EN_GCF).map_err(|error| error.kind());
    assert_eq!(
        [value(b"1"), value(b"256"), value(b"on")],
        [Ok(1), Err(ErrorKind::Type), Err(ErrorKind::Type)]
    );
    let other = said(frame::Reply::Value(b"1")).value(meter::AUTO_ZERO);
    assert_eq!(other.unwrap_err().kind(), ErrorKind::WrongParameter);
    for (code, found) in [(&b"12"[..], Some(12)), (b"Bad", None)] {
        let error = said(frame::Reply::Error(code)).accepted().unwrap_err();
        assert_eq!((error.kind(), error.found()), (ErrorKind::Refused, found));
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_line_that_decodes_is_written_so_that_it_says_the_same(
        mut text in vec(select(&b"$$!?*#  \tAb11"[..]), 0..14),
        from in select(&[None, Some(Host), Some(Device)][..]),
    ) {
        text.push(b'\r');
        if let Some(frame) = Frame::decode(&text, from).complete() {
            let written = encoded(|buffer| frame.encode(buffer)).unwrap();
            prop_assert_eq!(Frame::decode(written.as_bytes(), from).complete(), Some(frame));
        }
    }

    #[test]
    fn a_line_is_found_after_any_noise_in_any_chunking(noise in vec(any::<u8>(), 0..700), piece in 1..600_usize) {
        let input = [&noise[..], b"\n? GCF\r"].concat();
        let found = events(Deframer::default(), &input, piece);
        prop_assert_eq!(&found, &events(Deframer::default(), &input, usize::MAX));
        prop_assert_eq!(found.last().unwrap(), &("frame", "? GCF\r".into()));
    }
}
