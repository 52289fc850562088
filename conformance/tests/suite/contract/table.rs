//! Every protocol, and where it must differ from the contract.

use codec_core::Duration;
use codec_modbus::{Ascii, Rtu, Tcp};

use super::{
    Row,
    Rule::{self, *},
    bytes::{self, GSeries, Gauge, Modbus, Protocol, Setup, Telegram, UnitInstruments},
    devicenet,
};

const NUMBERED: &str = "a reply carries its request's transaction number";
const BARE_ACK: &str = "any byte could be an ACK, so the host never searches for one";

pub static ROWS: &[Row] = &[
    row::<Modbus<Rtu>>("modbus-rtu", 1000, |reply| reply[3] ^= 1, &[]),
    row::<Modbus<Ascii>>("modbus-ascii", 1000, |reply| reply[4] ^= 8, &[]),
    row::<Modbus<Tcp>>(
        "modbus-tcp",
        1000,
        |reply| reply[3] = 1,
        &[(Settles, NUMBERED), (Fences, NUMBERED)],
    ),
    row::<GSeries>("mks-g", 500, |reply| reply[9] ^= 1, &[]),
    // The next three have no checksum, so only damage that breaks the grammar can be seen.
    row::<Gauge>("mks-gauge", 500, |reply| reply[5] = b'x', &[]),
    row::<Telegram>("mf1-ascii", 500, |reply| reply[2] = b'x', &[]),
    row::<Setup>(
        "mf1-setup",
        2000,
        |reply| reply[0] = 1,
        &[(PassesOverNoise, "a line has no start mark")],
    ),
    row::<UnitInstruments>(
        "uii485",
        // The request, six characters, the time for the answer and twice the latency: 165.63 ms.
        165,
        |reply| reply[8] ^= 1,
        &[
            (PassesOverEcho, BARE_ACK),
            (PassesOverNoise, BARE_ACK),
            (PassesOverDamage, BARE_ACK),
            (TakesPipelinedRequests, "section 8 has a request count only if a gap follows it"),
        ],
    ),
    Row {
        name: "devicenet",
        timeout: Duration::from_secs(2),
        host: devicenet::host,
        device: devicenet::device,
        damage: |reply| reply[1] = b'x',
        differs: &[
            (SeesDamage, "the CAN controller drops a damaged frame"),
            (RefusesIdlePoll, "an idle master still has to defend its MAC ID"),
            (Settles, "after one failure, the XID tells the next request's response from the last"),
            (Fences, "likewise; and the `Device` answers a fence by itself, unseen by this test"),
        ],
    },
];

const fn row<P: Protocol>(
    name: &'static str,
    timeout_in_ms: u32,
    damage: fn(&mut Vec<u8>),
    differs: &'static [(Rule, &'static str)],
) -> Row {
    let timeout = Duration::from_millis(timeout_in_ms);
    Row { name, timeout, host: bytes::host::<P>, device: bytes::device::<P>, damage, differs }
}
