use codec_mks_ascii::setup::{
    Config, Device, ErrorKind, Host, Request,
    frame::Reply,
    object::{gas_conv, meter, net_ifc},
};

use super::{assert_polls, poll};

fn asking(request: Request<'_>) -> Host {
    let mut host = Host::new(Config::default());
    host.start(1, &request).unwrap();
    host
}

#[test]
fn a_value_is_found_behind_an_echo_and_a_blank_line() {
    let mut host = asking(Request::read(meter::GCF));
    assert_polls(
        &mut host,
        &[(0, "", "send $ Meter 1 GCF\r"), (1, "$ Meter 1 GCF\r\n\r\n1.", "wait 2000")],
    );
    assert_eq!(host.reply().unwrap_err().kind(), ErrorKind::NoReply);
    assert_polls(&mut host, &[(2, "39\r", "done")]);
    assert_eq!(host.reply().unwrap().value(meter::GCF).unwrap().to_string(), "1.39");

    host.start(1, &Request::read(net_ifc::HOST_NAME)).unwrap();
    assert_polls(
        &mut host,
        &[(3, "\n", "wait 3"), (3, "", "send $ NetIfc 1 HostName\r"), (4, "\r", "done")],
    );
    assert_eq!(host.reply().unwrap().value(net_ifc::HOST_NAME), Ok(&b""[..]));
}

#[test]
fn the_end_of_a_late_reply_is_not_taken_for_a_value() {
    let mut host = asking(Request::read(meter::GCF));
    assert_polls(&mut host, &[(0, "", "send $ Meter 1 GCF\r"), (2000, "1.", "cut-off")]);
    host.start(1, &Request::read(meter::GCF)).unwrap();
    let script = [
        (3999, "", "wait 4000"),
        (4001, "", "send $ Meter 1 GCF\r"),
        (4002, "39\r", "wait 6001"),
        (4003, "2\r", "done"),
    ];
    assert_polls(&mut host, &script);
    assert_eq!(host.reply().unwrap().value(meter::GCF), Ok(2.into()));
}

#[test]
fn a_function_runs_only_once_its_object_has_answered() {
    let selecting = || {
        let mut host = asking(Request::run(meter::DO_SET_DEFAULT));
        assert_polls(&mut host, &[(0, "", "send $ Meter 1 ObjId\r")]);
        host
    };
    let mut host = selecting();
    assert_polls(
        &mut host,
        &[
            (1, "27\r", "wait 1"),
            (1, "", "send * SetDefault\r"),
            (2, "", "wait 2001"),
            (3, "\r", "done"),
        ],
    );
    assert_eq!(host.reply().unwrap().parameter, meter::DO_SET_DEFAULT.parameter());

    assert_polls(&mut selecting(), &[(1, "28\r", "wait 2000"), (2000, "", "wrong-parameter")]);
    let mut host = selecting();
    assert_polls(&mut host, &[(1, "! 2\r", "done"), (2, "", "done")]);
    assert_eq!(host.reply().unwrap().accepted().unwrap_err().kind(), ErrorKind::Refused);

    assert_polls(
        &mut asking(Request::Select(meter::OBJECT)),
        &[(0, "", "send $ Meter 1 ObjId\r"), (1, "27\r", "done")],
    );
    assert!(host.start(2, &Request::run(meter::DO_WINK)).is_err());
    assert_polls(&mut host, &[(3, "", "no-request")]);
}

#[test]
fn a_faulty_line_is_named_and_no_part_of_it_is_a_value() {
    let overlong = format!("{}2\r", "1".repeat(512));
    for (line, cause) in
        [("1\x002\r", "character"), (" ! \r", "missing-value"), (&overlong, "too-long")]
    {
        let script = [(0, "", "send $ Meter 1 GCF\r"), (1, line, "wait 2000"), (2000, "", cause)];
        assert_polls(&mut asking(Request::read(meter::GCF)), &script);
    }
}

#[test]
fn the_longest_request_fits() {
    assert!(
        Host::new(Config::default())
            .start(1, &Request::write(net_ifc::SMTP_SERVER, &[b'x'; 65]).unwrap())
            .is_ok()
    );
}

#[test]
fn host_and_device_agree() {
    let (mut host, mut device) = (Host::new(Config::default()), Device::default());
    let request = Request::write(gas_conv::ID, b"Ar").unwrap();
    host.start(7, &request).unwrap();
    let line = poll(&mut host, 0, "").split_off("send ".len());
    assert_eq!(poll(&mut device, 0, &line), "done");
    assert_eq!((device.request(), device.instance()), (Ok(request), 7));
    device.respond(&Reply::Value(b"Ar")).unwrap();
    assert_eq!(device.respond(&Reply::Value(b"Ar")).unwrap_err().kind(), ErrorKind::NoRequest);
    let line = poll(&mut device, 0, "").split_off("send ".len());
    assert_eq!(poll(&mut host, 1, &line), "done");
    assert_eq!(host.reply().unwrap().value(gas_conv::ID), Ok(&b"Ar"[..]));
}

#[test]
fn a_device_never_applies_a_line_to_the_wrong_object() {
    let mut device = Device::default();
    for (line, expected) in [
        ("$ Meter 1\r", Ok(Request::Select(meter::OBJECT))),
        ("# note\r? GCF\r", Ok(Request::read(meter::GCF))),
        ("! GCF 11\r", Err(ErrorKind::Range)),
        ("$ Meter 1 \0\r", Err(ErrorKind::Character)),
        ("? GCF\r", Err(ErrorKind::NoObject)),
        (" $ Meter 001\r", Ok(Request::Select(meter::OBJECT))),
        ("$ Controller\r", Err(ErrorKind::Instance)),
        ("* SetDefault\r", Err(ErrorKind::NoObject)),
    ] {
        assert_eq!(poll(&mut device, 0, line), "done");
        assert_eq!(device.request().map_err(|error| error.kind()), expected, "{line}");
    }
    assert_eq!(poll(&mut device, 0, "? GC"), "wait");
    assert_eq!(device.request().unwrap_err().kind(), ErrorKind::NoRequest);
}
