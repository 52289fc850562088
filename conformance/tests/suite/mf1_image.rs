//! One process image means the same on every interface of the MF1.

use std::collections::BTreeMap;

use codec_core::{Direction, Error, Kind};
use codec_mf1::{Command, Control, Fixed, Reading, Status, ethercat, profibus, profinet};
use codec_mks_ascii::{
    setup::{
        self,
        object::{Key, full_send, small_recv},
    },
    telegram::{
        self,
        frame::ErrorSign,
        message::{Answer, Number},
    },
};
use codec_modbus::mf1::{COMMAND, FULL_READING, Server};
use gaswire_conformance::{
    properties::{check, traffic},
    record::Datum,
};
use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

type Meaning = BTreeMap<String, String>;

fn encoded<K: Kind>(encode: impl FnOnce(&mut [u8]) -> Result<usize, Error<K>>) -> Vec<u8> {
    let mut buffer = [0; 256];
    let len = encode(&mut buffer).unwrap();
    buffer[..len].to_vec()
}

/// The values that `decode` finds in what the host sends and then the device, with numbers by value.
fn meaning(protocol: &str, host: &[u8], device: &[u8]) -> Meaning {
    let sent = [(Direction::Host, host), (Direction::Device, device)].into_iter();
    let sent =
        sent.filter(|it| !it.1.is_empty()).map(|(from, bytes)| traffic(Some(from), None, bytes));
    let records = check(protocol, &["mf1".into()], &[], &sent.collect::<Vec<_>>(), usize::MAX);
    let shown =
        |datum: Datum| datum.as_f64().map_or_else(|| datum.to_string(), |it| it.to_string());
    records
        .into_iter()
        .flat_map(|it| it.values)
        .map(|it| (it.name.into(), shown(it.value)))
        .collect()
}

fn modbus(request: codec_modbus::Request<'_>, reading: &Reading) -> Meaning {
    let mut server = Server::default();
    let reply = server.serve(&request, &mut Command::default(), reading);
    let framed =
        |pdu: Vec<u8>| [vec![0, 1, 0, 0, 0, u8::try_from(pdu.len() + 1).unwrap(), 1], pdu].concat();
    let (request, reply) =
        (encoded(|buffer| request.encode(buffer)), encoded(|buffer| reply.encode(buffer)));
    meaning("modbus-tcp", &framed(request), &framed(reply))
}

/// Numbers of up to six digits, which is what a telegram holds beside a point.
fn short_number() -> impl Strategy<Value = Fixed> {
    (-99_999..=999_999, 0..4_u32).prop_map(|(digits, zeros)| Fixed(digits * 10_i32.pow(zeros)))
}

fn readings(number: impl Strategy<Value = Fixed>) -> impl Strategy<Value = Reading> {
    (0..0x4000_u16, prop::array::uniform4(number)).prop_map(|(status, numbers)| {
        let [flow, temperature, valve_drive, totalizer] = numbers;
        Reading {
            status: Status(status),
            flow,
            temperature,
            valve_drive,
            totalizer: Some(totalizer),
        }
    })
}

fn on_profibus(payload: profibus::Payload) -> Meaning {
    let bytes = encoded(|buffer| payload.encode(buffer));
    match payload.structure().direction() {
        Direction::Host => meaning("mf1-profibus", &bytes, &[]),
        Direction::Device => meaning("mf1-profibus", &[], &bytes),
    }
}

/// What the setup language makes of the reply `steps` to a read of `key`.
fn in_setup(key: Key<Fixed>, steps: Fixed) -> Option<String> {
    let request = encoded(|buffer| setup::Request::read(key).encode(1, buffer));
    meaning("mf1-setup", &request, format!("{}\r", steps.0).as_bytes()).into_values().next()
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1179), failure_persistence: None, cases: 64, ..Config::default() })]

    #[test]
    fn a_command_means_the_same_everywhere(word in 0..0x8000_u16, valve in 0..3_u16, setpoint: i32) {
        // Only PROFIBUS has reports.
        let command = Command { control: Control(word & !0x3B | valve), setpoint: Fixed(setpoint) };
        let expected = on_profibus(profibus::Payload::Command(command));
        prop_assert_eq!(&expected["setpoint"], &(f64::from(setpoint) / 1e4).to_string());

        let pdo = encoded(|buffer| ethercat::Payload::Rx(command.into()).encode(buffer));
        let modules = encoded(|buffer| profinet::Payload::Command(command).encode(buffer));
        let write = codec_modbus::Request::write(COMMAND, command).unwrap();
        prop_assert_eq!(&meaning("mf1-ethercat", &pdo, &[]), &expected);
        prop_assert_eq!(&meaning("mf1-profinet", &modules, &[]), &expected);
        prop_assert_eq!(&modbus(write, &Reading::default()), &expected);
        prop_assert_eq!(in_setup(small_recv::FLOW_SETPOINT, command.setpoint), expected.get("setpoint").cloned());
    }

    #[test]
    fn a_reading_means_the_same_everywhere(reading in readings(any::<i32>().prop_map(Fixed))) {
        let mut expected = on_profibus(profibus::Payload::Reading(reading));
        prop_assert_eq!(&expected["flow"], &(f64::from(reading.flow.0) / 1e4).to_string());

        let modules = encoded(|buffer| profinet::Payload::Reading(reading).encode(buffer));
        prop_assert_eq!(&meaning("mf1-profinet", &[], &modules), &expected);
        prop_assert_eq!(&modbus(codec_modbus::Request::read(FULL_READING), &reading), &expected);
        for (name, key, steps) in [
            ("flow", full_send::THERMAL_MASS_FLOW_RATE, reading.flow),
            ("temperature", full_send::INTERNAL_TEMPERATURE, reading.temperature),
            ("valve-drive", full_send::VALVE_DRIVE_LEVEL, reading.valve_drive),
        ] {
            prop_assert_eq!(in_setup(key, steps), expected.get(name).cloned());
        }
        // The setup language counts the total in tenths of the flow unit, not in standard litres.
        let total = reading.totalizer.unwrap();
        prop_assert_eq!(expected.remove("totalizer"), Some((f64::from(total.0) / 1e4).to_string()));
        prop_assert_eq!(in_setup(full_send::FLOW_TOTALIZED, total), Some((f64::from(total.0) / 10.0).to_string()));
        let pdo = encoded(|buffer| ethercat::Payload::Tx(reading.into()).encode(buffer));
        prop_assert_eq!(&meaning("mf1-ethercat", &[], &pdo), &expected);
    }

    #[test]
    fn telegrams_say_the_same_as_far_as_seven_characters_go(reading in readings(short_number()), valve in 0..3_u16) {
        let control = Control(valve);
        let mut expected = on_profibus(profibus::Payload::Reading(reading));
        expected.extend(on_profibus(profibus::Payload::Command(Command { control, setpoint: reading.flow })));

        let answers = [
            Answer::Flow(Number::nearest(reading.flow)),
            Answer::Setpoint(Number::nearest(reading.flow)),
            Answer::Temperature(Number::nearest(reading.temperature)),
            Answer::ValveDrive(Number::nearest(reading.valve_drive)),
            Answer::GasTable(control.gas_table()),
            Answer::DeviceStatus(reading.status),
            Answer::ErrorStatus(reading.status),
        ];
        let replies = answers.map(|answer| telegram::Reply { error: ErrorSign::None, valve: control.valve(), answer });
        let found = meaning("mf1-ascii", &[], &replies.map(|reply| encoded(|buffer| reply.frame().encode(buffer))).concat());
        for name in ["flow", "setpoint", "temperature", "valve-drive", "gas-table", "valve"] {
            prop_assert_eq!(&found[name], &expected[name], "{}", name);
        }
        let flags = |list: &str| {
            let mut names: Vec<_> = list.split(['[', ']', ',', ' ']).filter(|it| !it.is_empty()).map(String::from).collect();
            names.sort();
            names
        };
        prop_assert_eq!(flags(&format!("{}{}", found["device-status"], found["error-status"])), flags(&expected["status"]));
    }
}
