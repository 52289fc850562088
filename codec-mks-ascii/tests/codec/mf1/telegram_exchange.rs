use codec_mks_ascii::telegram::{
    Address, Config, Device, ErrorKind, Fixed, GasTable, Host, Reply, Request, ValveOverride,
    commands::{FLOW, SETPOINT},
    frame::ErrorSign,
    message::{Answer, Causes, Number},
};
use proptest::{collection::vec, prelude::*};

use super::{assert_polls, poll, seeded};

fn address() -> Address {
    Address::new(1).unwrap()
}

/// A host whose `@01F` went out at 0 ms.
fn asking() -> Host {
    let mut host = Host::new(Config::default());
    host.start(address(), &Request::GetFlow).unwrap();
    assert_polls(&mut host, &[(0, "", "send @01F\r")]);
    host
}

fn reply(answer: Answer) -> Reply {
    Reply { error: ErrorSign::None, valve: Some(ValveOverride::Normal), answer }
}

#[test]
fn a_reply_is_found_behind_echo_noise_and_another_commands_reply() {
    let mut host = asking();
    assert_eq!(host.reply().unwrap_err().kind(), ErrorKind::NoReply);
    let script = [
        (1, "@01F\r\0@-NT26.5000\r@-NF1\r@-NF25.", "wait 500"),
        (500, "4900\r", "done"),
        (900, "@-NF99.0000\r", "done"),
    ];
    assert_polls(&mut host, &script);
    assert_eq!(host.reply().unwrap().value(FLOW).unwrap().to_string(), "25.4900");
    host.start(address(), &Request::Wink).unwrap();
    assert_polls(&mut host, &[(500, "", "send @01W\r")]);
}

#[test]
fn the_cause_of_a_failure_is_given_when_the_time_is_up() {
    for (heard, cause) in [
        ("", "timeout"),
        ("@01F\r", "timeout"),
        ("@-NF25.", "cut-off"),
        ("@-NF25.490\r", "data-length"),
        ("@-NF25.49x0\r", "number"),
        ("@-NT26.5000\r", "wrong-command"),
        ("@02F\r", "wrong-command"),
    ] {
        let mut host = asking();
        assert_polls(
            &mut host,
            &[(499, heard, "wait 500"), (500, "", cause), (501, "", "no-request")],
        );
        assert!(host.reply().is_err());
    }
}

#[test]
fn a_late_reply_is_not_taken_for_the_next() {
    let mut host = asking();
    assert_polls(&mut host, &[(500, "@-NT26.5000\r", "wrong-command")]);
    host.start(address(), &Request::GetFlow).unwrap();
    let script = [
        (1000, "@-NF11.0000\r@-NF22.", "wait 1050"),
        (1050, "", "send @01F\r"),
        (1051, "0000\r", "wait 1550"),
        (1550, "", "timeout"),
    ];
    assert_polls(&mut host, &script);

    // Nor is that of a request that was given up.
    let mut host = asking();
    host.start(address(), &Request::Wink).unwrap();
    assert_polls(
        &mut host,
        &[(1, "@-NF11.0000\r@-N", "wait 1000"), (1001, "", "send @01W\r"), (1501, "", "timeout")],
    );
}

#[test]
fn fixed_length_fills_with_zeros_and_a_bad_request_leaves_none_in_hand() {
    let mut config = Config::default();
    config.fixed_length = true;
    let mut host = Host::new(config);
    host.start(address(), &Request::GetFlow).unwrap();
    assert_polls(&mut host, &[(0, "", "send @01F0000000\r"), (1, "@-NF1.00000\r", "done")]);
    assert!(host.start(address(), &Request::SetGasTable(GasTable::DEFAULT)).is_err());
    assert!(host.reply().is_err());
    assert_polls(&mut host, &[(2, "", "no-request")]);
}

#[test]
fn a_device_answers_only_its_own_requests_and_only_rightly() {
    let mut device = Device::new(address());
    let flow = reply(Answer::Flow(Number::nearest(Fixed(0))));
    assert_polls(&mut device, &[(0, "@02F\r@02S1\r@-NF1.00000\r@01S2@", "wait")]);
    assert_eq!(device.address(), address());
    assert_eq!(device.request().unwrap_err().kind(), ErrorKind::NoRequest);
    assert_eq!(device.respond(&flow).unwrap_err().kind(), ErrorKind::NoRequest);

    assert_polls(&mut device, &[(0, "01T\r", "done")]);
    assert_eq!(device.request(), Ok(Request::GetTemperature));
    assert_eq!(device.respond(&flow).unwrap_err().kind(), ErrorKind::WrongCommand);
    assert_polls(&mut device, &[(0, "@01W\r", "done")]);
    device.respond(&flow).unwrap();
    assert!(device.respond(&flow).is_err());
    assert_polls(&mut device, &[(0, "", "send @-NF0.00000\r"), (0, "", "wait")]);

    for (request, refusal) in
        [("@01S25.5\r", "ES000010"), ("@01\r", "E?000010"), ("@01G\r", "EG000100")]
    {
        assert_polls(&mut device, &[(0, request, "done")]);
        assert_eq!(device.respond(&flow).unwrap_err().kind(), ErrorKind::WrongCommand);
        let causes = Causes::from(device.request().unwrap_err());
        device.respond(&reply(device.refusal(causes).unwrap())).unwrap();
        assert_polls(&mut device, &[(0, "", &format!("send @-N{refusal}\r"))]);
    }
}

proptest! {
    #![proptest_config(seeded())]

    /// The device gives each setpoint back as its flow, so a reply shows whose it is.
    #[test]
    fn over_a_line_that_drops_and_delays_no_request_gets_anothers_reply(
        faults in vec((0..4, 0..12_usize), 1..8),
    ) {
        let (mut host, mut device) = (Host::new(Config::default()), Device::new(address()));
        let (mut now, mut late) = (0, String::new());
        for (sccm, (fault, at)) in (1..).zip(faults) {
            host.start(address(), &Request::write(SETPOINT, sccm.into()).unwrap()).unwrap();
            let (first, rest) = late.split_at(at.min(late.len()));
            if !first.is_empty() {
                prop_assert!(poll(&mut host, now, first).starts_with("wait"));
                now += 50;
            }
            let mut request = poll(&mut host, now, "").strip_prefix("send ").unwrap().to_owned();
            if fault == 1 {
                request.remove(at);
            }
            let mut answer = String::new();
            if poll(&mut device, now, &request) == "done" {
                let said = match device.request() {
                    Ok(Request::SetSetpoint(setpoint)) => Answer::Flow(setpoint),
                    other => device.refusal(other.unwrap_err().into()).unwrap(),
                };
                device.respond(&reply(said)).unwrap();
                answer = poll(&mut device, now, "").split_off("send ".len());
            }
            if fault == 2 {
                answer.remove(at);
            }
            // A late reply has at least begun by the time of the next request.
            let heard = if first.is_empty() { String::new() } else { rest.to_owned() };
            late = if fault == 3 { std::mem::take(&mut answer) } else { String::new() };
            let done = poll(&mut host, now + 500, &(heard + &answer)) == "done";
            let flow = host.reply().and_then(|reply| reply.value(FLOW)).ok();
            prop_assert_eq!(flow, (fault == 0).then_some(sccm.into()), "done: {}", done);
            now += 1001;
        }
    }
}
