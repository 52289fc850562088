use codec_core::Direction;
use codec_mks_ascii::gauge::{
    Address, Config, Decimal, Device, Error, ErrorKind, Host, Outcome, Reply, Request, Value,
    frame::{self, Action, Deframer, Frame, Framing, Status, Tolerances},
    message,
};
use proptest::{collection::vec, prelude::*, sample::select};

use crate::g_series::{address, events, kind, seeded, step};

fn encoded(frame: Frame<'_>) -> Result<String, Error> {
    let mut buffer = [0xA5; Frame::MAX_LEN];
    let len = frame.encode(&mut buffer)?;
    Ok(String::from_utf8(buffer[..len].to_vec()).unwrap())
}

fn request<'a>(function: &'a str, action: Action, data: &'a str) -> Frame<'a> {
    let (function, data) = (function.as_bytes(), data.as_bytes());
    Frame::Request(frame::Request { address: address(253), function, action, data })
}

fn reply(status: Status<'_>) -> Frame<'_> {
    Frame::Reply(frame::Reply { address: address(253), status })
}

fn tolerant(input: &[u8], piece: usize) -> Vec<String> {
    events(Deframer::new(Framing::new(Tolerances::LOST_START)), input, piece)
}

#[test]
fn frames_have_one_start_and_no_checksum() {
    for (frame, text, from) in [
        (request("PR4", Action::Query, ""), "@253PR4?;FF", Direction::Host),
        (request("sp1", Action::Set, "1E-3"), "@253sp1!1E-3;FF", Direction::Host),
        (reply(Status::Ack(b"LO<E-11")), "@253ACKLO<E-11;FF", Direction::Device),
        (reply(Status::Nak(None)), "@253NAK;FF", Direction::Device),
    ] {
        assert_eq!((encoded(frame).unwrap().as_str(), frame.direction()), (text, from));
        assert_eq!(Frame::decode(text.as_bytes()), Outcome::Complete(frame, text.len()));
    }
    for code in 0..1000 {
        let text =
            format!("@253NAK{code:0width$};FF", width = if matches!(code, 8 | 9) { 1 } else { 3 });
        assert_eq!(encoded(reply(Status::Nak(Some(code)))).unwrap(), text);
        assert_eq!(Frame::decode(text.as_bytes()).complete(), Some(reply(Status::Nak(Some(code)))));
    }
    let longest = encoded(request("ABCDEFG8", Action::Set, &"1".repeat(96))).unwrap();
    assert_eq!((longest.len(), Frame::MAX_LEN), (112, 112));
    let padded = format!("{}{longest}", "@".repeat(15));
    assert_eq!(tolerant(padded.as_bytes(), 1), [format!("frame:{padded}")]);
}

#[test]
fn what_cannot_be_sent_is_refused() {
    for function in ["", "4PR", "ABCDEFGHI", "ACK", "NAK1", "P R"] {
        assert_eq!(kind(encoded(request(function, Action::Query, ""))), ErrorKind::Function);
        assert_eq!(kind(Request::read(function)), ErrorKind::Function);
    }
    assert_eq!(kind(encoded(reply(Status::Nak(Some(1000))))), ErrorKind::NakCode);
    assert_eq!(kind(Request::write("UT", Value::Text("a;b"))), ErrorKind::Data);
    assert_eq!(kind(Reply::new(Value::Number(Decimal::new(11, -127)))), ErrorKind::Range);
}

#[test]
fn faults_are_named_and_a_lost_start_is_a_tolerance() {
    let expected = [
        "skipped:253PR1?;FF1",
        "frame:253ACK1;FF",
        "skipped:@",
        "frame:@253ACK1;FF",
        "frame:@@253PR1?;FF",
        "address-range:@000ACK1;FF",
        "nak-code:@253NAK16;FF",
        "checksum:@253ACK1;FE",
        "function:@253?;FF",
    ];
    let input: String = expected.iter().map(|event| event.split_once(':').unwrap().1).collect();
    assert_eq!(tolerant(input.as_bytes(), 1), expected);
    assert!(
        matches!(Frame::decode(b"253ACK1;FF"), Outcome::Invalid(e) if e.kind() == ErrorKind::Start)
    );
}

#[test]
fn numbers_keep_their_digits_and_words_are_no_numbers() {
    for (heard, plain, sent) in [
        ("736.0", "736.0", "7.360E+2"),
        ("1.23E-3", "0.00123", "1.23E-3"),
        ("-7.60E+2", "-760", "-7.60E+2"),
        ("1.10E-09", "0.00000000110", "1.10E-9"),
        ("0.00", "0.00", "0.00E+0"),
        ("5", "5", "5E+0"),
    ] {
        let reply = Reply::new(Value::parse(heard)).unwrap();
        assert_eq!((reply.text(), reply.number().unwrap().to_string().as_str()), (Ok(sent), plain));
    }
    for word in ["OFF", "WAIT", "LO<E-11", "PROT_OFF", "NO_GAUGE", "ATM", "", "1E", "1.0 2.0"] {
        let reply = Reply::new(Value::Text(word)).unwrap();
        assert_eq!((reply.value(), reply.accepted()), (Ok(Value::Text(word)), Ok(())));
        assert_eq!(kind(reply.number()), ErrorKind::NotANumber);
    }
    let refused = Error::new(ErrorKind::Refused);
    assert_eq!(Reply::refused(Some(160)).number(), Err(refused.with_found(160)));
    assert_eq!(Reply::refused(None).accepted(), Err(refused));
}

#[test]
fn a_host_takes_only_the_reply_of_the_gauge_that_it_asked() {
    let asking = |to: u8| {
        let mut config = Config::default();
        config.tolerances = Tolerances::LOST_START;
        let mut host = Host::new(config);
        host.start(address(to), &Request::read("PR4").unwrap()).unwrap();
        assert_eq!(step(&mut host, 0, ""), format!("send @{to:03}PR4?;FF"));
        host
    };
    for to in [253, 254] {
        let mut host = asking(to);
        assert_eq!(step(&mut host, 0, "\0\x01253ACK1.23E-3;FF"), "done");
        assert_eq!(host.reply().unwrap().number(), Ok(Decimal::new(123, 5)));
        let learnt = (host.replier(), host.tolerated(), host.skipped());
        assert_eq!(learnt, (Ok(address(253)), Tolerances::LOST_START, 2));
    }
    assert_eq!(step(&mut asking(1), 500, "@253ACK1;FF"), "WrongAddress");
    assert_eq!(step(&mut asking(1), 500, "@002PR4?;FF"), "UnexpectedEcho");
    assert_eq!(step(&mut asking(1), 500, ""), "Timeout");

    let mut host = Host::new(Config::default());
    let query = Request::read("PR4").unwrap();
    assert_eq!(kind(host.start(Address::BROADCAST, &query)), ErrorKind::Broadcast);
    host.start(Address::BROADCAST, &Request::write("U", Value::Text("TORR")).unwrap()).unwrap();
    assert_eq!([0, 0].map(|at| step(&mut host, at, "")), ["send @255U!TORR;FF", "done"]);
}

#[test]
fn a_gauge_answers_from_its_own_address() {
    let mut device = Device::new(address(1));
    device.set_address(address(253));
    assert_eq!(step(&mut device, 0, "@001PR1?;FF@253ACK1;FF@253ACK1;FE@254sp1!5E-2;FF"), "done");
    let request = device.request().unwrap();
    assert_eq!(
        (request.function(), request.action(), request.data()),
        ("sp1", Action::Set, &b"5E-2"[..])
    );
    assert_eq!(request.value(), Value::Number(Decimal::new(5, 2)));
    device.respond(&Reply::refused(Some(160))).unwrap();
    assert_eq!(step(&mut device, 0, ""), "send @253NAK160;FF");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_frame_round_trips_and_is_found_after_noise(
        noise in vec(prop_oneof![any::<u8>(), select(&b"@;253ACKF?"[..])], 0..160),
        text in "@1[0-9]{2}([O-Zo-z][A-Z0-9]{0,7}[?!]|ACK)[ -:<-?A-~]{0,12};FF",
        piece in 1..20_usize,
    ) {
        assert_eq!(encoded(Frame::decode(text.as_bytes()).complete().unwrap()).unwrap(), text);
        for len in 0..text.len() {
            assert_eq!(Frame::decode(&text.as_bytes()[..len]), Outcome::NeedMore);
        }
        let input = [&noise, &b"\0"[..], text.as_bytes()].concat();
        let found = tolerant(&input, input.len());
        assert_eq!(found.last().unwrap(), &format!("frame:{text}"));
        assert_eq!(tolerant(&input, piece), found);
    }
}

#[test]
fn a_refusal_names_its_cause() {
    let cause = |code| Reply::refused(Some(code)).accepted().unwrap_err().to_string();
    assert!(cause(8).ends_with(": the pressure is too high to zero (8)"), "{}", cause(8));
    assert!(cause(180).ends_with(": the settings are locked (180)"));
    let shared = |code: &message::NakCode| {
        u8::try_from(code.0).is_ok_and(|it| codec_mks_ascii::g_series::NakCode(it).name().is_some())
    };
    assert!(!message::NakCode::KNOWN.iter().any(shared));
}

#[test]
fn the_catalogue_finds_each_row_and_gives_each_mistake_its_nak() {
    use message::{Entry, NakCode};
    for entry in Entry::all() {
        assert_eq!(Entry::by_name(entry.name()).unwrap().function(), entry.function());
        let by_function = Entry::by_function(&entry.function().to_lowercase());
        assert_eq!(by_function.unwrap().name(), entry.name());
    }
    for (function, data, code) in [
        ("SP1", "5.00E+1", None),
        ("SP1", "fifty", Some(169)),
        ("SP1", "", Some(169)),
        ("U", "mbar", None),
        ("EN1", "of", Some(169)),
        ("AD", "001", None),
        ("AD", "253", None),
        ("AD", "254", Some(172)),
        ("AD", "0", Some(172)),
        ("AD", "1.0", Some(169)),
        ("VAC", "", None),
        ("ZER", "", None),
        ("ZER", "1", Some(169)),
        ("FV", "", Some(175)),
    ] {
        let request = Request::write(function, Value::Text(data)).unwrap();
        let fault = Entry::by_function(function).unwrap().check(&request).err();
        assert_eq!(fault.map(|error| NakCode::from(error).0), code, "{function}!{data}");
    }
}
