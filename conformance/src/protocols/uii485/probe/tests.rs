use codec_core::Direction::{self, Device, Host};

use crate::protocols::testing::{Probed, Rig};

fn probed(allow_writes: bool, tamper: impl FnMut(Direction, Vec<u8>) -> Vec<u8>) -> Probed {
    Rig::new("uii485").writing(allow_writes).probe_with(tamper)
}

/// What the probe sent, other than control bytes and packets with no data and no write service.
fn writes(allow_writes: bool) -> Vec<Vec<u8>> {
    let Probed { report, mut sent, .. } = Rig::new("uii485").writing(allow_writes).probe();
    assert!(report.passed() && sent.len() > 200, "{report}");
    sent.retain(|bytes| match bytes[..] {
        [] | [0x05 | 0x06] => false,
        [_, _, service, _, _, _, _, _, _] => service == 0x81,
        _ => true,
    });
    sent
}

/// Replaces the data of every reply for `path`.
fn replying(path: [u8; 3], data: &[u8]) -> impl FnMut(Direction, Vec<u8>) -> Vec<u8> {
    move |from, bytes| {
        if from == Host || bytes.get(4..7) != Some(&path) {
            return bytes;
        }
        let count = u8::try_from(3 + data.len()).unwrap();
        summed([&bytes[..3], &[count], &path, data, &[0, 0]].concat())
    }
}

fn summed(mut packet: Vec<u8>) -> Vec<u8> {
    packet.pop();
    packet.push(packet[1..].iter().fold(0, |sum, &byte| byte.wrapping_add(sum)));
    packet
}

#[test]
fn without_leave_nothing_is_written() {
    assert_eq!(writes(false), Vec::<Vec<u8>>::new());
}

#[test]
fn with_leave_only_the_pet_name_is_written_and_put_back() {
    let bodies: Vec<_> =
        writes(true).iter().map(|bytes| bytes[4..bytes.len() - 2].to_vec()).collect();
    assert_eq!(bodies, [&b"\x64\x01\xA6gaswire"[..], b"\x64\x01\xA6"]);
}

#[test]
fn a_wrong_value_fails_its_own_case() {
    for (path, data, case) in [
        ([0x69, 1, 3], &[3][..], "read/control-mode"),
        ([0x69, 1, 0xA5], &[0, 0x40, 0], "read/current-setpoint"),
        ([0x64, 1, 7], b"A\0", "read/serial-number"),
        ([0xA0, 100, 1], b"nine long", "read/csr-identifier"),
        ([0x64, 1, 5], b"new", "firmware-version"),
    ] {
        assert_eq!(probed(false, replying(path, data)).failed(), [case]);
    }
}

#[test]
fn old_firmware_is_held_to_its_own_format() {
    let failed = ["read/recovery-timeout-3-15"];
    assert_eq!(probed(false, replying([0x64, 1, 5], b"3.15")).failed(), failed);
}

#[test]
fn a_device_that_skips_a_check_fails_its_case() {
    let lenient = |repair: fn(Vec<u8>) -> Vec<u8>| {
        probed(false, |from, it| if from == Host && it.len() == 9 { repair(it) } else { it })
    };
    assert_eq!(lenient(summed).failed(), ["ignores/checksum"]);
    let any_address = lenient(|bytes| [&[0x3F], &bytes[1..]].concat());
    assert_eq!(any_address.failed(), ["ignores/other-address"]);
}

#[test]
fn an_ascii_nak_fails_the_cases_that_are_refused() {
    let probed = probed(false, |_, bytes| if bytes == [0x16] { vec![0x15] } else { bytes });
    assert_eq!(probed.failed(), ["unknown/class", "unknown/instance", "unknown/attribute"]);
}

#[test]
fn a_name_that_is_not_stored_fails_and_is_still_put_back() {
    let probed = probed(true, replying([0x64, 1, 0xA6], b"old"));
    assert_eq!(probed.failed(), ["write/pet-name"]);
    let mut sent = probed.traffic.iter().filter(|record| record.from != Some(Device));
    let last_write = sent.rfind(|record| record.data().get(2) == Some(&0x81)).unwrap();
    assert_eq!(&last_write.data()[4..10], b"\x64\x01\xA6old");
}
