//! Getting back in step: what each protocol sends as a fence, and which replies it then trusts.

use codec_core::{Duration, Failure, Fence, Kind};
use codec_mks_ascii::{
    g_series::{self, commands, frame::Checksum},
    gauge,
    setup::{self, object::meter},
    telegram,
};

use crate::{g_series::address, mf1::assert_polls};

const MKS: &str = "@@@000ACKMKS;FF";
const MFM: &str = "@@@000ACKMFM;FF";

fn g_host(fence: Fence) -> g_series::Host {
    let mut config = g_series::Config::default();
    (config.fence, config.settle, config.checksum) = (fence, Duration::ZERO, Checksum::Unchecked);
    g_series::Host::new(config)
}

fn ask_flow(host: &mut g_series::Host, to: u8) -> &mut g_series::Host {
    host.start(address(to), &g_series::Request::read(commands::FLOW)).unwrap();
    host
}

fn flow(host: &g_series::Host) -> String {
    host.reply().unwrap().value(commands::FLOW).unwrap().to_string()
}

/// A host whose read of the flow at this address has timed out at 500 ms.
fn owed_by(to: u8) -> g_series::Host {
    let (mut host, sent) = (g_host(Fence::AfterFailure), format!("send @@@{to:03}F?;FF"));
    assert_polls(ask_flow(&mut host, to), &[(0, "", &sent), (500, "", "timeout")]);
    host
}

#[test]
fn a_request_waits_for_its_fence_and_passes_over_second_answers_to_it() {
    let mut host = owed_by(1);
    let script =
        [(500, "", "send @@@001MF?;FF"), (600, "@@@000NAK01;FF", "wait 1000"), (1000, "", "fence")];
    assert_polls(ask_flow(&mut host, 1), &script);
    let script = [
        (1000, "", "send @@@001MF?;FF"),
        (1001, "@@@000ACK11;FF", "wait 1500"),
        (1002, MKS, "wait 1002"),
        (1002, "", "send @@@001F?;FF"),
        (1003, MKS, "wait 1502"),
        (1004, "@@@000ACK22;FF", "done"),
    ];
    assert_polls(ask_flow(&mut host, 1), &script);
    assert_eq!(flow(&host), "22");
    assert_polls(ask_flow(&mut host, 1), &[(1004, "", "send @@@001F?;FF")]);
    assert_eq!(g_series::ErrorKind::Fence.failure(), Failure::Timeout);
}

#[test]
fn a_refusal_after_a_fence_leaves_the_reply_owed() {
    let mut host = owed_by(1);
    let script = [
        (500, "", "send @@@001MF?;FF"),
        (501, MKS, "wait 501"),
        (501, "", "send @@@001F?;FF"),
        (502, "@@@000NAK01;FF", "done"),
    ];
    assert_polls(ask_flow(&mut host, 1), &script);
    let script = [
        (502, "", "send @@@001DT?;FF"),
        (503, &format!("{MKS}@@@000ACK11;FF"), "wait 1002"),
        (504, MFM, "wait 504"),
    ];
    assert_polls(ask_flow(&mut host, 1), &script);
}

#[test]
fn a_user_tag_that_reads_like_a_fences_answer_is_got_at_the_next_try() {
    let (mut host, read) = (g_host(Fence::Always), g_series::Request::read(commands::USER_TAG));
    host.start(address(1), &read).unwrap();
    let script = [
        (0, "", "send @@@001MF?;FF"),
        (1, MKS, "wait 1"),
        (1, "", "send @@@001UT?;FF"),
        (2, MKS, "wait 501"),
        (501, "", "timeout"),
    ];
    assert_polls(&mut host, &script);
    for _ in 0..2 {
        host.start(address(1), &read).unwrap();
        assert_polls(&mut host, &[(501, "", "send @@@001DT?;FF"), (501, MFM, "wait 501")]);
        assert_polls(&mut host, &[(501, "", "send @@@001UT?;FF"), (501, MKS, "done")]);
    }
    assert_eq!(host.reply().unwrap().value(commands::USER_TAG), Ok("MKS"));
}

#[test]
fn a_silent_device_holds_up_no_other_and_is_remembered() {
    let mut host = owed_by(1);
    let script = [(500, "", "send @@@002F?;FF"), (501, "@@@000ACK22;FF", "done")];
    assert_polls(ask_flow(&mut host, 2), &script);
    host.start(address(255), &g_series::Request::write(commands::SETPOINT, 0.into()).unwrap())
        .unwrap();
    assert_polls(&mut host, &[(501, "", "send @@@255S!0;FF"), (501, "", "done")]);
    assert_polls(ask_flow(&mut host, 1), &[(501, "", "send @@@001MF?;FF")]);
}

#[test]
fn address_254_owes_what_the_devices_own_address_owes() {
    for (first, second) in [(1, 254), (254, 1)] {
        let fence = format!("send @@@{second:03}MF?;FF");
        assert_polls(ask_flow(&mut owed_by(first), second), &[(500, "", &fence)]);
    }
}

#[test]
fn a_gauge_is_fenced_by_its_unit_and_its_address() {
    let mut config = gauge::Config::default();
    (config.fence, config.settle) = (Fence::Always, Duration::ZERO);
    let (mut host, read) = (gauge::Host::new(config), gauge::Request::read("PR1").unwrap());
    for (unit, own) in [("TORR", "003"), ("mBAR", "3"), ("Pascal", "003"), ("MICRON", "03")] {
        host = gauge::Host::new(config);
        host.start(address(3), &read).unwrap();
        let script = [
            (0, "", "send @003U?;FF"),
            (1, "@004ACKTORR;FF@003ACK1E-3;FF@003NAK160;FF", "wait 500"),
            (2, &format!("@003ACK{unit};FF"), "wait 2"),
            (2, "", "send @003PR1?;FF"),
            (502, "", "timeout"),
        ];
        assert_polls(&mut host, &script);
        host.start(address(3), &read).unwrap();
        let script = [
            (502, "", "send @003AD?;FF"),
            (503, "@003ACK;FF@003ACK103;FF@003ACKTORR;FF", "wait 1002"),
            (504, &format!("@003ACK{own};FF"), "wait 504"),
            (504, "", "send @003PR1?;FF"),
            (505, "@003ACK2E-3;FF", "done"),
        ];
        assert_polls(&mut host, &script);
    }
    assert_eq!(host.reply().unwrap().text(), Ok("2E-3"));
}

#[test]
fn a_telegram_fence_is_known_by_its_letter_even_when_refused() {
    let mut config = telegram::Config::default();
    (config.fence, config.fixed_length) = (Fence::Always, true);
    let mut host = telegram::Host::new(config);
    host.start(telegram::Address::new(1).unwrap(), &telegram::Request::GetDeviceStatus).unwrap();
    let script = [
        (0, "", "send @01M0000000\r"),
        (1, "@-ND1111111\r@UNEM000010\r", "wait 500"),
        (2, "@UNEM100000\r", "wait 2"),
        (2, "", "send @01D0000000\r"),
        (3, "@-NM0000000\r", "wait 502"),
        (4, "@-ND0000000\r", "done"),
    ];
    assert_polls(&mut host, &script);
}

#[test]
fn no_fence_comes_between_selecting_an_object_and_running_its_function() {
    let mut config = setup::Config::default();
    config.fence = Fence::Always;
    let mut host = setup::Host::new(config);
    host.start(1, &setup::Request::run(meter::DO_SET_DEFAULT)).unwrap();
    let script = [
        (0, "", "send $ Identity 1 ObjName\r"),
        (1, "27\r! 2\r", "wait 2000"),
        (2, "Identity\r\n", "wait 2"),
        (2, "", "send $ Meter 1 ObjId\r"),
        (3, "Identity\r27\r", "wait 3"),
        (3, "", "send * SetDefault\r"),
        (4, "\r", "done"),
    ];
    assert_polls(&mut host, &script);
}
