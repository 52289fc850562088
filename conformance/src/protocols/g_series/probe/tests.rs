use codec_core::Instant;

use crate::{
    link::Link,
    protocols::testing::{Probed, Rig},
    simulate::Simulator,
};

/// Probes a controller whose tag is `mine`, on a line that `tamper` rewrites.
fn probed(allow_writes: bool, tamper: impl Fn(String) -> String) -> (Probed, Simulator) {
    let mut rig = Rig::new("mks-g").writing(allow_writes);
    rig.simulator.write(b"@255UT!mine;FF").unwrap();
    (rig.probe_text(tamper), rig.simulator)
}

fn tag(device: &mut Simulator) -> Vec<u8> {
    device.write(b"@254UT?;FF").unwrap();
    device.read(Instant::NEVER).unwrap()
}

fn reply(body: &str, offset: u8) -> String {
    let text = format!("@@@000{body};");
    format!("{text}{:02X}", text.bytes().fold(offset, u8::wrapping_add))
}

#[test]
fn without_permission_it_only_queries() {
    let sent = probed(false, |text| text).0.sent_texts();
    assert!(sent.len() > 40);
    for request in sent {
        let is_harmless = ["!", "AZ", "SR"].iter().all(|part| !request.contains(part));
        assert!(is_harmless, "{request}");
    }
}

#[test]
fn with_permission_it_writes_only_the_tag_and_puts_it_back() {
    let (probed, mut device) = probed(true, |text| text);
    let writes: Vec<_> =
        probed.sent_texts().into_iter().filter(|text| text.contains('!')).collect();
    assert_eq!(writes.len(), 4);
    assert!(writes.iter().all(|text| text.starts_with("@@@254UT!")), "{writes:?}");
    assert_eq!(tag(&mut device), b"@@@000ACKmine;FF");
}

#[test]
fn the_tag_is_put_back_when_its_case_fails() {
    let lose_tag = |text: String| if text.contains("ACKgaswire") { String::new() } else { text };
    let (probed, mut device) = probed(true, lose_tag);
    assert_eq!(probed.failed(), ["user-tag/write"]);
    assert_eq!(tag(&mut device), b"@@@000ACKmine;FF");
}

#[test]
fn a_wrong_device_fails_the_right_case() {
    let body = |from, to| (reply(from, 0), reply(to, 0));
    let text = |from: &str, to: &str| (from.to_owned(), to.to_owned());
    for ((from, to), failed) in [
        (body("ACK-20.000", "ACK-20.001"), &["read/setpoint"][..]),
        (body("ACK26.0", "ACKwarm"), &["read/temperature"]),
        (body("ACK101.1", "ACK101.3"), &["read/standard-pressure"]),
        (body("NAK13", "ACKN2"), &["read/gas"]),
        (body("NAK17", "NAK10"), &["unknown-command", "lower-case"]),
        (body("NAK01", "ACKMKS"), &["bad-checksum"]),
        (body("NAK11", "ACK"), &["user-tag/too-long"]),
        ((reply("NAK17", 0), reply("NAK17", 9)), &["nak-checksum"]),
        (text("@@@000", "@000"), &["reply-start"]),
        (("@@@000ACKMKS;FF".into(), reply("ACKMKS", 0)), &["unchecked"]),
        (text("@@@255", "@@@254"), &["silent-at-255"]),
        (text("@@@239", "@@@254"), &["silent-at-another-address"]),
    ] {
        assert_eq!(probed(true, |sent| sent.replace(&from, &to)).0.failed(), failed, "{to}");
    }
}

#[test]
fn a_meter_must_refuse_the_commands_of_a_controller() {
    let (probed, _) = probed(false, |text| text.replace(&reply("ACKMFC", 0), &reply("ACKMFM", 0)));
    assert_eq!(probed.failed().len(), 9);
    assert!(probed.failed().contains(&"read/valve-drive"));
}
