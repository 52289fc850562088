//! Fences, retries, timeouts and echo on a line.

use std::time::Duration;

use gaswire_driver::{
    Error, Failure, Fence, Line, Repeat, Server,
    g_series::{self, commands::*},
    gauge::{self, Value},
    modbus::{self, Rtu, Tcp, message::Diagnostic, mf1},
    protocol::*,
    setup::object::{identity, meter},
    telegram,
    uii485::{Percent, attributes, message::Calibrations},
};

use crate::fake::{self, Fake, Twist, abandon, g_series_reply};

/// A line whose first fence is behind it.
fn g_series(settings: &str) -> (Fake, Line<MksG, Fake>) {
    let fake = fake::g_series(settings);
    let mut line = Line::new(MksG, fake.clone()).with_timeout(Duration::from_millis(100));
    line.read(1, FLOW).unwrap();
    assert_eq!(fake.log(), "MF?, F?");
    (fake, line)
}

fn flow(line: &mut Line<MksG, Fake>, address: u8) -> String {
    line.read(address, FLOW).map_or_else(|error| error.to_string(), |flow| flow.to_string())
}

#[test]
fn what_an_earlier_program_was_owed_is_not_taken() {
    let fake = fake::g_series("");
    fake.twist("MF?", Twist::Late(50));
    fake.arrives(20, &g_series_reply("ACK99"));
    assert_eq!(flow(&mut Line::new(MksG, fake), 1), "12.5");
}

#[test]
fn a_read_is_tried_three_times_with_a_fence_between() {
    let (fake, mut line) = g_series("");
    (0..5).for_each(|_| fake.twist("F?", Twist::Lost));
    assert_eq!(line.read(1, FLOW).unwrap_err().failure(), Some(Failure::Timeout));
    assert_eq!(fake.log(), "F?, MF?, F?, DT?, F?");
    assert_eq!(flow(&mut line, 1), "12.5");

    let mut line = line.with_retries(0).with_config(|config| config.fence = Fence::Off);
    fake.log();
    fake.twist("F?", Twist::Lost);
    assert!(line.read(1, FLOW).is_err());
    assert_eq!(fake.log(), "F?");
}

/// How often the request with this entry leaves, if its first reply is lost.
fn times_sent<T>(fake: &Fake, entry: &str, call: impl FnOnce() -> Result<T, Error>) -> usize {
    fake.twist(entry, Twist::Lost);
    let is_done = call().is_ok();
    let times = fake.log().split(", ").filter(|sent| *sent == entry).count();
    assert_eq!(is_done, times == 2, "{entry}");
    times
}

#[test]
fn only_a_harmless_write_is_repeated() {
    let (fake, mut line) = g_series("FT=1 CA=1 AZ=");
    assert_eq!(times_sent(&fake, "S!5", || line.write(1, SETPOINT, 5.into())), 2);
    assert_eq!(times_sent(&fake, "FT!0", || line.write(1, TOTALIZER, 0.into())), 1);
    assert_eq!(
        times_sent(&fake, "CA!009", || line.write(1, ADDRESS, g_series::Address::new(9)?)),
        1
    );
    let zero = g_series::Request::trigger(AUTO_ZERO);
    assert_eq!(times_sent(&fake, "AZ!", || line.send(1, &zero, Repeat::Never)), 1);
    assert_eq!(times_sent(&fake, "AZ!", || line.call(1, &zero, Repeat::Harmless).map(drop)), 2);

    let fake = fake::dcmfc(&[([0x69, 1, 0xA4], &[]), ([0x68, 1, 0xBA], &[])]);
    let mut line = Line::new(Uii485, fake.clone());
    assert_eq!(
        times_sent(&fake, "69/A4=0040", || line.write(33, attributes::SETPOINT, Percent::ZERO)),
        2
    );
    assert_eq!(
        times_sent(&fake, "68/BA=01", || line.write(
            33,
            attributes::CALIBRATE,
            Calibrations::SENSOR_ZERO
        )),
        1
    );

    let fake = fake::modbus::<Rtu>([0; 8]);
    let mut line = Line::new(ModbusRtu, fake.clone());
    let zeroing = mf1::Control(4);
    assert_eq!(
        times_sent(&fake, "1000000001020001", || line.write(1, mf1::CONTROL, mf1::Control(1))),
        2
    );
    assert_eq!(times_sent(&fake, "1000000001020004", || line.write(1, mf1::CONTROL, zeroing)), 1);
    assert_eq!(times_sent(&fake, "0600070009", || line.write_register(1, 7, 9)), 1);

    let fake = fake::gauge("UT=");
    let mut line = Line::new(MksGauge, fake.clone());
    assert_eq!(times_sent(&fake, "UT!A", || line.write(1, "UT", Value::Text("A"))), 1);
}

#[test]
fn a_request_that_had_no_effect_is_repeated_whatever_it_is() {
    let (fake, mut line) = g_series("FT=1");
    fake.twist("2:MF?", Twist::Lost);
    fake.twist("2:FT!0", Twist::Replaced(g_series_reply("NAK01")));
    line.write(2, TOTALIZER, 0.into()).unwrap();
    assert_eq!(fake.log(), "2:MF?, 2:MF?, 2:FT!0, 2:DT?, 2:FT!0");
    assert_eq!(line.write(2, USER_TAG, "A").unwrap_err().failure(), Some(Failure::Refused));
    assert_eq!(fake.log(), "2:UT!A");

    let fake = fake::mf1_telegrams();
    let mut line = Line::new(Mf1Ascii, fake.clone());
    fake.twist("D", Twist::Lost);
    fake.twist("A", Twist::Replaced(b"@-CEA000010\r".into()));
    line.send(1, &telegram::Request::Autozero, Repeat::Never).unwrap();
    fake.twist("W", Twist::Replaced(b"@-CEW100000\r".into()));
    line.send(1, &telegram::Request::Wink, Repeat::Harmless).unwrap_err();
    assert_eq!(fake.log(), "D, D, A, M, A, W");

    let fake = fake::modbus::<Rtu>([0; 8]);
    fake.twist("0300000001", Twist::Lost);
    Line::new(ModbusRtu, fake).write_register(1, 0, 0).unwrap();
    let fake = fake::dcmfc(&[([0x68, 1, 0xBA], &[])]);
    fake.twist("03/01?", Twist::Lost);
    Line::new(Uii485, fake).write(33, attributes::CALIBRATE, Calibrations::NONE).unwrap();
}

#[test]
fn an_error_does_not_deny_that_an_earlier_attempt_was_sent() {
    let (fake, mut line) = g_series("");
    ["S!5", "MF?", "MF?"].iter().for_each(|entry| fake.twist(entry, Twist::Lost));
    let error = line.write(1, SETPOINT, 5.into()).unwrap_err().to_string();
    assert_eq!(error, "no reply came in time (check its power, wiring, address and speed)");
    assert!(flow(&mut line, 3).contains("not sent"));
}

#[test]
fn one_controller_s_late_reply_is_not_taken_for_another_s() {
    for lateness in (150..700).step_by(7) {
        let (fake, line) = g_series("");
        let mut line = line.with_retries(0);
        fake.twist("F?", Twist::Late(lateness));
        assert!(line.read(1, FLOW).is_err());
        for _ in 0..3 {
            fake.twist("2:F?", Twist::Late(60));
            let found = flow(&mut line, 2);
            assert!(found == "75" || found.starts_with("two replies"), "{found} at {lateness}");
        }
    }
}

#[test]
fn two_replies_in_one_read_are_noticed() {
    let (fake, line) = g_series("");
    let mut line = line.with_retries(0);
    fake.twist("F?", Twist::Lost);
    line.read(1, FLOW).unwrap_err();
    fake.twist("2:F?", Twist::Replaced(["ACK12.5", "ACK75"].map(g_series_reply).concat()));
    assert!(matches!(line.read(2, FLOW), Err(Error::TwoReplies)));
}

#[test]
fn calls_to_the_others_are_slow_only_while_a_reply_may_come() {
    let (fake, line) = g_series("");
    let mut line = line.with_retries(0);
    let millis_for = |line: &mut Line<MksG, Fake>, address| {
        let started = fake.millis();
        line.read(address, FLOW).unwrap();
        fake.millis() - started
    };
    for is_heard_again in [true, false] {
        fake.twist("F?", Twist::Lost);
        line.read(1, FLOW).unwrap_err();
        millis_for(&mut line, 2);
        fake.arrives(50, &[0x00, 0xFF]);
        assert_eq!(millis_for(&mut line, 2), 101);
        match is_heard_again {
            true => assert_eq!(millis_for(&mut line, 1), 2),
            false => line.wait(Duration::from_secs(2)).unwrap(),
        }
        assert_eq!(millis_for(&mut line, 2), 1);
    }
}

#[test]
fn the_true_reply_behind_one_that_does_not_fit_is_not_taken_for_the_next() {
    let (fake, mut line) = g_series("");
    fake.twist("F?", Twist::Replaced(g_series_reply("ACKNORMAL")));
    fake.arrives(30, &g_series_reply("ACK99"));
    fake.twist("F?", Twist::Late(60));
    assert_eq!(flow(&mut line, 1), "12.5");
}

#[test]
fn a_broadcast_is_sent_and_never_called() {
    let (fake, mut line) = g_series("");
    line.write(255, SETPOINT, 5.into()).unwrap();
    let request = g_series::Request::write(SETPOINT, 6.into()).unwrap();
    assert!(matches!(line.call(255, &request, Repeat::Never), Err(Error::Usage(_))));
    assert_eq!(fake.log(), "255:S!5");
    Line::new(MksGauge, fake::gauge("")).write(255, "U", Value::Text("MBAR")).unwrap();

    let mut line = Line::new(ModbusRtu, fake::modbus::<Rtu>([0; 8]));
    line.write_registers(0, 1, &[7]).unwrap();
    assert_eq!(line.read_holding_registers(1, 1, 1).unwrap().get(0), Some(7));
    let silence = modbus::Request::Diagnostics {
        sub_function: Diagnostic::FORCE_LISTEN_ONLY,
        data: (&[0]).into(),
    };
    line.send(1, &silence, Repeat::Never).unwrap();
    let on_tcp = Line::new(ModbusTcp, Fake::new(|_| Default::default())).write_register(0, 0, 0);
    assert_eq!(on_tcp.unwrap_err().failure(), Some(Failure::Timeout));
}

#[test]
fn plain_modbus_has_a_call_for_each_table() {
    let fake = fake::modbus::<Tcp>([0, 1, 0x8002, 3, 4, 5, 6, 7]);
    let mut line = Line::new(ModbusTcp, fake.clone());
    assert!(line.read_coils(1, 5, 3).unwrap().iter().eq([true, false, true]));
    assert!(line.read_discrete_inputs(1, 6, 2).unwrap().iter().eq([true, false]));
    assert!(line.read_holding_registers(1, 2, 2).unwrap().iter().eq([0x8002, 3]));
    assert!(line.read_input_registers(1, 7, 1).unwrap().iter().eq([7]));
    assert_eq!(fake.log(), "0100050003, 0200060002, 0300020002, 0400070001");
    line.write_coil(1, 2, true).and(line.write_register(1, 3, 4)).unwrap();
    line.write_coils(1, 4, &[false, true]).and(line.write_registers(1, 5, &[6, 7])).unwrap();
    assert_eq!(fake.log(), "050002FF00, 0600030004, 0F000400020102, 10000500020400060007");
}

#[test]
fn an_echo_is_never_taken_for_the_reply_to_a_single_write() {
    let fake = fake::modbus::<Rtu>([0; 8]);
    fake.state().echoes = true;
    let mut line = Line::new(ModbusRtu, fake.clone());
    for _ in 0..2 {
        assert!(matches!(line.write_register(1, 0, 1), Err(Error::Echo)));
    }
    line.with_echo(true).write_register(1, 0, 1).unwrap();

    let mut line = Line::new(ModbusRtu, fake::modbus::<Rtu>([0; 8]));
    (0..3).try_for_each(|_| line.write_register(1, 0, 1)).unwrap();
}

#[test]
fn an_echo_that_spoils_a_call_is_named() {
    let fake = fake::dcmfc(&[]);
    fake.state().echoes = true;
    let mut line = Line::new(Uii485, fake);
    assert!(matches!(line.read(33, attributes::FILTERED_FLOW), Err(Error::Echo)));
    assert_eq!(line.with_echo(true).read(33, attributes::FILTERED_FLOW).unwrap(), Percent::ZERO);

    let (fake, mut line) = g_series("");
    fake.state().echoes = true;
    assert_eq!(line.read(3, FLOW).unwrap_err().failure(), Some(Failure::Timeout));
}

#[test]
fn half_a_request_is_finished_only_where_it_would_run_into_the_next() {
    let fake = fake::modbus::<Tcp>([0; 8]);
    let mut line = Line::new(ModbusTcp, fake.clone());
    for (room, sent, least_millis) in [(0, "", 0), (13, "1000020001020009, ", 1000)] {
        fake.state().room = room;
        abandon(line.write_registers_async(1, 2, &[9]));
        fake.state().room = usize::MAX;
        line.read_holding_registers(1, 0, 1).unwrap();
        assert_eq!(
            (fake.log(), fake.millis() / 10 * 10),
            (format!("{sent}0300000001"), least_millis)
        );
    }

    let (fake, mut line) = g_series("");
    fake.state().room = 9;
    abandon(line.write_async(1, SETPOINT, 55.into()));
    fake.state().room = usize::MAX;
    assert_eq!(line.read(1, SETPOINT).unwrap(), (-20).into());
    assert_eq!(fake.log(), "MF?, S?");
}

#[test]
fn a_failed_link_is_not_retried_and_has_no_class() {
    let (fake, mut line) = g_series("");
    fake.state().is_broken = true;
    assert_eq!(line.read(1, FLOW).unwrap_err().failure(), None);
    assert!(line.wait(Duration::ZERO).is_err());
    assert_eq!(line.into_link().log(), "");
}

/// How long the first attempt waits on a dead line, in milliseconds.
fn patience<P: Protocol>(protocol: P, baud: Option<u32>, request: P::Request<'_>) -> u64 {
    let fake = Fake::new(|_| Default::default());
    fake.state().baud = baud;
    let mut line = Line::new(protocol, fake).with_retries(0);
    line.send(33, &request, Repeat::Never).unwrap_err();
    line.link().millis()
}

#[test]
fn timeouts_allow_for_the_wire() {
    let flow = g_series::Request::read(FLOW);
    assert_eq!([None, Some(1100)].map(|baud| patience(MksG, baud, flow)), [573, 1140]);
    assert_eq!(patience(MksGauge, Some(1100), gauge::Request::read("PR1").unwrap()), 1140);
    assert_eq!(patience(Mf1Ascii, Some(1100), telegram::Request::GetFlow), 740);
    // Nine characters go out, the first ACK is due within five, and the adapter has 50 ms.
    let read = gaswire_driver::uii485::Request::read(attributes::FLOW);
    assert_eq!(patience(Uii485, Some(1000), read), 190);
    let read = modbus::Request::read(mf1::FLOW);
    assert_eq!(patience(ModbusTcp, Some(1100), read), 1000);
    assert!((3640..3700).contains(&patience(ModbusRtu, Some(1100), read)));
    assert!((6300..6400).contains(&patience(ModbusAscii, Some(1100), read)));
    let settings = [MksG::SERIAL, Mf1Ascii::SERIAL, ModbusRtu::SERIAL, ModbusAscii::SERIAL];
    assert_eq!(
        settings.map(|it| it.to_string()),
        ["9600 8N1", "115200 8N1", "9600 8E1", "9600 7E1"]
    );
}

#[test]
fn the_tolerances_of_real_lines_are_on() {
    let (fake, mut line) = g_series("");
    fake.twist("F?", Twist::Replaced(g_series_reply("ACK7")[2..].into()));
    fake.twist("F?", Twist::Replaced(b"@@@000NAK17;D6".into()));
    assert_eq!(flow(&mut line, 1), "7");
    assert_eq!(line.read(1, FLOW).unwrap_err().failure(), Some(Failure::Refused));

    let fake = fake::dcmfc(&[([0x68, 1, 0xB9], &[0, 0x40])]);
    fake.twist("68/B9?", Twist::Replaced(vec![0xFF, 0x16]));
    let refused = Line::new(Uii485, fake).read(33, attributes::FLOW);
    assert_eq!(refused.unwrap_err().failure(), Some(Failure::Refused));

    let fake = fake::modbus::<modbus::Ascii>([0; 8]);
    fake.twist("0400010001", Twist::Replaced(b":01040200ab4e\n".into()));
    assert_eq!(
        Line::new(ModbusAscii, fake).read_input_registers(1, 1, 1).unwrap().get(0),
        Some(0xAB)
    );
}

#[test]
fn the_setup_language_is_read_and_written() {
    let fake = Fake::new(|request| {
        let line = std::str::from_utf8(request).unwrap().trim();
        let reply =
            if line.ends_with("ObjName") { line.split(' ').nth(1).unwrap() } else { "1.39" };
        (line.into(), format!("{reply}\r").into())
    });
    let mut line = Line::new(Mf1Setup, fake.clone());
    fake.twist("$ Identity 1 ObjName", Twist::Lost);
    line.write(1, meter::GCF, "1.39".parse().unwrap()).unwrap();
    assert_eq!(line.read(1, identity::USER_TAG).unwrap(), b"1.39");
    assert_eq!(times_sent(&fake, "$ Meter 1 GCF 2", || line.write(1, meter::GCF, 2.into())), 1);
}

#[test]
fn a_server_answers_each_request_of_one_read_and_then_waits() {
    let fake = Fake::new(|reply| (String::from_utf8_lossy(reply).into(), vec![]));
    fake.arrives(5, b"@007A?;FF@008B?;FF@007C?;FF");
    let mut server = Server::new(gauge::Device::new(gauge::Address::new(7).unwrap()), fake.clone());
    while let Some(device) = server.receive(Duration::from_millis(20)).unwrap() {
        let request = device.request().unwrap();
        device.respond(&gauge::Reply::new(Value::Text(request.function())).unwrap()).unwrap();
    }
    assert_eq!((&*fake.log(), fake.millis()), ("@007ACKA;FF, @007ACKC;FF", 25));
}
