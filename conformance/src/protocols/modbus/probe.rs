//! The probe of an MF1 on Modbus. Every case that provokes an error is built from a read.

use anyhow::{Result, ensure};
use codec_core::Duration;
use codec_mf1::{Fixed, Switches};
use codec_modbus::{
    Answer, Ascii, Config, ExceptionCode, Host, Request, Rtu, Tcp, Unit,
    exchange::{Timing, Transport},
    frame::Tolerances,
    mf1::{COMMAND, CONTROL, READING, SETPOINT, STATUS},
};

use super::Wire;
use crate::{
    link::{self, Link},
    probe::{Checked, Miss, Plan, Probe},
    record::hex_text,
};

const SOURCE: &str = "Digital Mass Flow Controller Type MF1, Instruction Manual";
pub const RTU: Plan = Plan { source: SOURCE, run: |probe| run::<Rtu>(probe, Wire::Rtu) };
pub const ASCII: Plan = Plan { source: SOURCE, run: |probe| run::<Ascii>(probe, Wire::Ascii) };
pub const TCP: Plan = Plan { source: SOURCE, run: |probe| run::<Tcp>(probe, Wire::Tcp) };

/// The manual gives no reply time.
const PATIENCE: Duration = Duration::from_millis(500);
const READ_STATUS: &[u8] = &[4, 0, 0, 0, 1];
const WINK_COIL: u16 = 6;

struct Client<T: Transport> {
    host: Host<T>,
    unit: Unit,
}

impl<T: Transport> Client<T> {
    fn ask(&mut self, probe: &mut Probe<'_>, request: Request<'_>) -> Checked<Answer<'_>> {
        self.host.start(self.unit, &request)?;
        link::run(&mut self.host, probe)?;
        Ok(self.host.reply()?)
    }

    fn expect_refusal(
        &mut self,
        probe: &mut Probe<'_>,
        request: Request<'_>,
        code: ExceptionCode,
    ) -> Checked {
        let found = self.ask(probe, request)?.exception();
        let spelt = found.map_or("none".into(), |found| found.to_string());
        Miss::unless(found == Some(code), "exception", code, spelt)
    }
}

fn run<T: Transport>(probe: &mut Probe<'_>, wire: Wire) -> Result<()> {
    let unit = Unit(probe.options.address);
    ensure!(wire == Wire::Tcp || unit != Unit::BROADCAST, "no device answers at address 0");
    let mut config = Config::default();
    config.timeout = PATIENCE + probe.options.latency;
    config.echo = probe.options.echo;
    config.timing = Timing::buffered(probe.options.serial.baud);
    config.tolerances = Tolerances::LOWER_CASE;
    let client = &mut Client { host: Host::<T>::new(config), unit };

    let greet =
        |probe: &mut Probe<'_>| Ok(client.ask(probe, Request::read(STATUS))?.value(STATUS)?);
    if probe.contact("Input Registers", greet).is_some() {
        read_the_map(probe, client);
        provoke_errors(probe, client, wire)?;
        probe.writing("wink", "Coils", |probe| wink(probe, client));
    }
    Ok(())
}

fn read_the_map<T: Transport>(probe: &mut Probe<'_>, client: &mut Client<T>) {
    let reading = probe.case("input-registers", "Input Registers", |probe| {
        Ok(client.ask(probe, Request::read(READING))?.value(READING)?)
    });
    if let Some(reading) = reading {
        probe.case("status", "Input Registers", |_| {
            Miss::unless_equal("unused bits", 0, reading.status.unknown().0)
        });
        // With the words the wrong way round, neither would stay in range.
        for (name, value, most) in
            [("temperature", reading.temperature, 120), ("valve-drive", reading.valve_drive, 100)]
        {
            probe.case(name, "Standard Output 1179 Object", |_| {
                let in_range = (Fixed(0)..=Fixed(most * 10_000)).contains(&value);
                Miss::unless(in_range, name, format!("0 to {most}"), value)
            });
        }
    }
    let command = probe.case("holding-registers", "Holding Registers", |probe| {
        let command = client.ask(probe, Request::read(COMMAND))?.value(COMMAND)?;
        let undefined =
            |_| Miss::differs("control", "a defined word", format!("{:#06X}", command.control.0));
        command.control.check().map(|()| command).map_err(undefined)
    });
    if let Some(command) = command {
        probe.case("partial-read", "Holding Registers", |probe| {
            let setpoint = client.ask(probe, Request::read(SETPOINT))?.value(SETPOINT)?;
            Miss::unless_equal("setpoint", command.setpoint, setpoint)
        });
        probe.case("coils", "Coils", |probe| {
            let coils =
                client.ask(probe, Request::ReadCoils { address: 0, quantity: 16 })?.bits()?;
            let word = coils.iter().rev().fold(0, |word, bit| word << 1 | u16::from(bit));
            Miss::unless_equal("control word as coils", command.control.0, word)
        });
    }
    probe.case("discrete-inputs", "Discrete Inputs", |probe| {
        let request = Request::ReadDiscreteInputs { address: 0, quantity: 16 };
        let unused: Vec<_> = client.ask(probe, request)?.bits()?.iter().skip(14).collect();
        Miss::unless_equal("unused inputs", vec![false; 2], unused)
    });
}

fn provoke_errors<T: Transport>(
    probe: &mut Probe<'_>,
    client: &mut Client<T>,
    wire: Wire,
) -> Result<()> {
    const ERRORS: &str = "Error Codes";
    // The manual names no functions, so a device may have this one.
    probe.assumed("unknown-function", ERRORS, |probe| {
        let request = Request::ReadFifoQueue { address: 0x7000 };
        client.expect_refusal(probe, request, ExceptionCode::ILLEGAL_FUNCTION)
    });
    probe.case("unknown-address", ERRORS, |probe| {
        let request = Request::ReadInputRegisters { address: 0x7000, quantity: 1 };
        client.expect_refusal(probe, request, ExceptionCode::ILLEGAL_DATA_ADDRESS)
    });
    let frame = |unit, pdu: &[u8]| wire.frame(0xFFFF, unit, pdu);
    let (too_many, refusal) =
        (frame(client.unit, &[4, 0, 0, 0, 126])?, frame(client.unit, &[0x84, 3])?);
    probe.case("too-many-registers", ERRORS, |probe| {
        // The host keeps t3.5 before its own requests, but this one goes round it.
        let clear = probe.now() + Timing::buffered(probe.options.serial.baud).spacing;
        while wire == Wire::Rtu && probe.now() < clear {
            probe.read(clear)?;
        }
        let heard = probe.listen_after(&too_many, PATIENCE)?;
        let is_refusal = |bytes: &[u8]| {
            bytes == refusal || wire == Wire::Ascii && bytes.eq_ignore_ascii_case(&refusal)
        };
        if heard.is_empty() {
            return Err(Miss::Silent);
        }
        let is_refused = heard.windows(refusal.len()).any(is_refusal);
        Miss::unless(is_refused, "reply", hex_text::format(&refusal), hex_text::format(&heard))
    });
    if wire == Wire::Tcp {
        return Ok(());
    }
    // The checksum of a read of two registers, on a read of one.
    let (mut damaged, other) =
        (frame(client.unit, READ_STATUS)?, frame(client.unit, &[4, 0, 0, 0, 2])?);
    let checksum = damaged.len() - if wire == Wire::Rtu { 2 } else { 4 };
    damaged[checksum..].copy_from_slice(&other[checksum..]);
    let stranger = Unit(if client.unit.0 == 239 { 238 } else { 239 });
    for (name, clause, bytes) in [
        ("bad-checksum", ERRORS, damaged),
        ("other-address", "Address", frame(stranger, READ_STATUS)?),
        ("broadcast", "Address", frame(Unit::BROADCAST, READ_STATUS)?),
    ] {
        probe.case(name, clause, |probe| probe.expect_silence(&bytes, PATIENCE));
    }
    probe.case("answers-after-errors", ERRORS, |probe| {
        Ok(client.ask(probe, Request::read(STATUS))?.accepted()?)
    });
    Ok(())
}

/// Flips the coil that blinks an LED, which must change that bit of the control word and no other.
fn wink<T: Transport>(probe: &mut Probe<'_>, client: &mut Client<T>) -> Checked {
    let before = client.ask(probe, Request::read(CONTROL))?.value(CONTROL)?;
    let was_on = before.switches().contains(Switches::WINK);
    let mut set = |probe: &mut Probe<'_>, value| {
        client.ask(probe, Request::WriteCoil { address: WINK_COIL, value })?.accepted()?;
        Ok::<_, Miss>(client.ask(probe, Request::read(CONTROL))?.value(CONTROL)?.0)
    };
    let (flipped, restored) = (set(probe, !was_on), set(probe, was_on));
    Miss::unless_equal("control word", before.0 ^ Switches::WINK.0, flipped?)?;
    Miss::unless_equal("control word once put back", before.0, restored?)
}

#[cfg(test)]
mod tests {
    use codec_core::Direction;

    use super::Wire;
    use crate::{link::Link, protocols::testing::Rig, simulate::Settings};

    #[test]
    fn only_the_wink_coil_is_ever_written_and_it_is_put_back() {
        for protocol in ["modbus-rtu", "modbus-ascii", "modbus-tcp"] {
            for allow_writes in [false, true] {
                let pdu = |frame: &Vec<u8>| match protocol {
                    "modbus-rtu" => frame[1..frame.len() - 2].to_vec(),
                    "modbus-ascii" => hex::decode(&frame[3..frame.len() - 4]).unwrap(),
                    _ => frame[7..].to_vec(),
                };
                let sent = Rig::new(protocol).writing(allow_writes).probe().sent;
                let mut pdus: Vec<_> = sent.iter().map(pdu).collect();
                assert!(pdus.len() > 8);
                pdus.retain(|pdu| !matches!(pdu[0], 1..=4 | 24));
                let wink = [[5, 0, 6, 0xFF, 0], [5, 0, 6, 0, 0]];
                assert_eq!(pdus, wink[..if allow_writes { 2 } else { 0 }], "{protocol}");
            }
        }
    }

    #[test]
    fn the_simulator_keeps_t3_5_before_its_reply() {
        for (baud, spacing) in [(None, 4011), (Some(1200), 32_084)] {
            let mut simulator =
                Rig::with("modbus-rtu", &Settings { baud, ..Settings::default() }).simulator;
            simulator.write(&[1, 4, 0, 0, 0, 1, 0x31, 0xCA]).unwrap();
            let reply = simulator.read(codec_core::Instant::from_millis(1000)).unwrap();
            assert_eq!((reply.len(), simulator.now().as_micros()), (7, spacing));
        }
    }

    #[test]
    fn the_probe_keeps_t3_5_before_each_request() {
        let time_at = |baud| {
            let mut rig = Rig::new("modbus-rtu");
            rig.options.serial.baud = baud;
            rig.probe();
            rig.simulator.now().as_micros()
        };
        // At least eight requests follow a reply at once, and t3.5 is 4011 µs at 9600 baud and 1750 above.
        assert!(time_at(9600) - time_at(115_200) >= 8 * (4011 - 1750));
    }

    /// The cases that fail when `change` has its way with the unit and PDU of each RTU frame.
    fn failures(sender: Direction, change: impl Fn(&mut Vec<u8>)) -> Vec<String> {
        let probed = Rig::new("modbus-rtu").writing(true).probe_with(|from, bytes| {
            let mut body = bytes[..bytes.len() - 2].to_vec();
            change(&mut body);
            if from != sender || body == bytes[..bytes.len() - 2] {
                return bytes;
            }
            Wire::Rtu.frame(0, codec_modbus::Unit(body[0]), &body[1..]).unwrap()
        });
        probed.failed().into_iter().map(String::from).collect()
    }

    #[test]
    fn a_wrong_device_fails_the_right_case() {
        let replace = |old: &'static [u8], new: &'static [u8]| {
            move |body: &mut Vec<u8>| {
                if body.starts_with(old) {
                    body[..new.len()].copy_from_slice(new);
                }
            }
        };
        let (host, device) = (Direction::Host, Direction::Device);
        assert_eq!(failures(device, replace(&[1, 0x84, 2], &[1, 0x84, 4])), ["unknown-address"]);
        assert_eq!(failures(device, replace(&[1, 0x84, 3], &[1, 0x84, 2])), ["too-many-registers"]);
        assert_eq!(failures(device, replace(&[1, 4, 14], &[1, 4, 14, 0x80])), ["status"]);
        assert_eq!(failures(device, replace(&[1, 1, 2], &[1, 1, 2, 0x3C, 1])), ["coils"]);
        assert_eq!(failures(device, replace(&[1, 3, 4], &[1, 3, 4, 1])), ["partial-read"]);
        assert_eq!(
            failures(device, replace(&[1, 3, 6], &[1, 3, 6, 0x3C, 3])),
            ["holding-registers"]
        );
        assert_eq!(failures(device, replace(&[1, 3, 2], &[1, 3, 2, 0x3C, 1])), ["wink"]);
        assert_eq!(failures(host, replace(&[239], &[1])), ["other-address"]);
        assert_eq!(failures(host, replace(&[0], &[1])), ["broadcast"]);
        let high_word_first = |body: &mut Vec<u8>| {
            if body.starts_with(&[1, 4, 14]) {
                body[9..13].rotate_left(2);
            }
        };
        assert_eq!(failures(device, high_word_first), ["temperature"]);
    }

    #[test]
    fn a_device_that_ignores_the_checksum_fails_that_case() {
        let probed = Rig::new("modbus-rtu").probe_with(|_, bytes| {
            Wire::Rtu.frame(0, codec_modbus::Unit(bytes[0]), &bytes[1..bytes.len() - 2]).unwrap()
        });
        assert_eq!(probed.failed(), ["bad-checksum"]);
    }
}
