//! The simulated MF1 on Modbus, through the codec's own host.

use codec_core::Duration;
use codec_modbus::{
    Answer, Ascii, Config, ExceptionCode, Host, Request, Rtu, Tcp, Unit,
    exchange::Transport,
    mf1::{CONTROL, Control, FLOW, Fixed, READING, SETPOINT, Status, TOTALIZER, ValveOverride},
};
use gaswire_conformance::{
    link::{self, Link},
    sim::{Fault, Settings, Simulator},
};

const SETTLE: Duration = Duration::from_millis(1500);

struct Bench<T: Transport> {
    host: Host<T>,
    simulator: Simulator,
}

impl<T: Transport> Bench<T> {
    fn new(protocol: &str, faults: &[(Fault, f64)]) -> Self {
        let mut settings = Settings::default();
        settings.faults = faults.to_vec();
        let simulator = Simulator::new(protocol, &settings).unwrap();
        Self { host: Host::new(Config::default()), simulator }
    }

    fn try_ask(&mut self, unit: Unit, request: Request<'_>) -> Option<Answer<'_>> {
        self.host.start(unit, &request).unwrap();
        link::run(&mut self.host, &mut self.simulator).ok()?;
        self.host.reply().ok()
    }

    fn ask(&mut self, request: Request<'_>) -> Answer<'_> {
        self.try_ask(Unit(1), request).unwrap()
    }

    fn flow_follows_the_setpoint_once_the_valve_is_released(mut self) {
        self.ask(Request::write(SETPOINT, Fixed(505_000)).unwrap()).accepted().unwrap();
        self.simulator.wait(SETTLE);
        let closed = self.ask(Request::read(READING)).value(READING).unwrap();
        assert_eq!((closed.status, closed.flow), (Status::VALVE_CLOSED, Fixed(0)));

        self.ask(Request::WriteCoil { address: 0, value: false }).accepted().unwrap();
        self.simulator.wait(SETTLE);
        assert_eq!(self.ask(Request::read(FLOW)).value(FLOW), Ok(Fixed(505_000)));
    }
}

#[test]
fn flow_follows_the_setpoint_in_every_framing() {
    Bench::<Rtu>::new("modbus-rtu", &[]).flow_follows_the_setpoint_once_the_valve_is_released();
    Bench::<Ascii>::new("modbus-ascii", &[]).flow_follows_the_setpoint_once_the_valve_is_released();
    Bench::<Tcp>::new("modbus-tcp", &[]).flow_follows_the_setpoint_once_the_valve_is_released();
}

#[test]
fn each_mistake_gets_its_exception_and_changes_nothing() {
    let mut bench = Bench::<Rtu>::new("modbus-rtu", &[]);
    for (request, code) in [
        (Request::ReportServerId, ExceptionCode::ILLEGAL_FUNCTION),
        (Request::read(TOTALIZER), ExceptionCode::ILLEGAL_DATA_ADDRESS),
        (
            Request::WriteRegisters { address: 0, registers: (&[0; 4]).into() },
            ExceptionCode::ILLEGAL_DATA_ADDRESS,
        ),
        (Request::WriteRegister { address: 0, value: 3 }, ExceptionCode::ILLEGAL_DATA_VALUE),
    ] {
        assert_eq!(bench.ask(request).exception(), Some(code), "{request:?}");
    }
    assert_eq!(bench.ask(Request::read(CONTROL)).value(CONTROL), Ok(Control(0x3C01)));
}

#[test]
fn it_obeys_a_broadcast_and_ignores_another_unit() {
    let mut bench = Bench::<Rtu>::new("modbus-rtu", &[]);
    let valve = |valve| Request::write(CONTROL, Control::new(valve)).unwrap();
    assert_eq!(bench.try_ask(Unit::BROADCAST, valve(ValveOverride::Normal)), None);
    assert_eq!(bench.try_ask(Unit(2), valve(ValveOverride::Purge)), None);
    assert_eq!(bench.ask(Request::read(CONTROL)).value(CONTROL), Ok(Control(0x3C00)));
}

#[test]
fn the_request_after_garbage_or_half_a_frame_is_answered() {
    fn survives<T: Transport>(protocol: &str, junk: &[u8]) {
        let mut bench = Bench::<T>::new(protocol, &[]);
        bench.simulator.write(junk).unwrap();
        assert_eq!(bench.ask(Request::read(FLOW)).value(FLOW), Ok(Fixed(0)), "{junk:02X?}");
    }
    let garbage: Vec<u8> = (0..=u8::MAX).cycle().step_by(37).take(700).collect();
    for junk in [&garbage[..], &[1, 0x10, 0, 0, 0, 0x40, 0x80, 1], &[1, 3, 0]] {
        survives::<Rtu>("modbus-rtu", junk);
    }
    survives::<Ascii>("modbus-ascii", &garbage);
    survives::<Ascii>("modbus-ascii", b":0104");
    survives::<Tcp>("modbus-tcp", &garbage);
}

#[test]
fn a_bad_line_costs_replies_but_never_gives_a_wrong_one() {
    fn endure<T: Transport>(protocol: &str) {
        let faults = [Fault::Noise, Fault::Split, Fault::Checksum, Fault::Silence];
        let mut bench = Bench::<T>::new(protocol, &faults.map(|fault| (fault, 0.2)));
        let words = (0..100)
            .filter_map(|_| bench.try_ask(Unit(1), Request::read(CONTROL))?.value(CONTROL).ok());
        let words: Vec<_> = words.collect();
        assert!((40..90).contains(&words.len()), "{protocol}: {} replies", words.len());
        assert!(words.iter().all(|&word| word == Control(0x3C01)));
    }
    endure::<Rtu>("modbus-rtu");
    endure::<Ascii>("modbus-ascii");
}

#[test]
fn only_ascii_has_the_failsafe_timeout() {
    use gaswire_conformance::{link::Link, sim};
    // Coil 0 is cleared, which lets the valve open.
    let ascii = &b":010500000000FA\r\n"[..];
    let rtu = &[1, 5, 0, 0, 0, 0, 0xCD, 0xCA][..];
    for (protocol, request, flow) in [("modbus-ascii", ascii, 0.0), ("modbus-rtu", rtu, 50.0)] {
        let mut mf1 = sim::Simulator::new(protocol, &sim::Settings::default()).unwrap();
        mf1.setup(1, b"$ ComIfc 1 FailsaveTimeout 3000\r$ Controller 1 SetpointF 50\r").unwrap();
        mf1.write(request).unwrap();
        for expected in [50.0, flow] {
            mf1.wait(codec_core::Duration::from_millis(2500));
            assert_eq!(mf1.gas_flow(1), Some(expected), "{protocol}");
        }
    }
}
