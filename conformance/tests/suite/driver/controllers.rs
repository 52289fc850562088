//! Every flow controller through the one interface.

use std::{cell::RefCell, rc::Rc};

use gaswire_conformance::sim::{Change, Fault};
use gaswire_driver::{
    Alta, AsyncFlowController, Blocking, Dcmfc, Error, FlowController, GSeries, Line, Mf1Ascii,
    Mf1Modbus, Unit, modbus::mf1::FACTORY_ORDER, protocol,
};

use super::rig::*;

/// Makes a driver for what is on the rig, told whether the adapter echoes.
type Connect<C> = fn(&Rig, bool) -> C;

trait Controller: AsyncFlowController + Blocking {}

impl<C: AsyncFlowController + Blocking> Controller for C {}

macro_rules! controllers {
    ($($name:ident: $model:expr, $connect:expr;)*) => {$(
        mod $name {
            use super::*;

            controllers!(@tests $model, $connect,
                is_exact_on_a_clean_line,
                refuses_a_bad_setpoint_unsent,
                starts_no_flow_by_connecting,
                gives_no_wrong_value_under_any_fault,
                survives_a_dropped_future_or_failed_link_at_every_await
            );
        }
    )*};
    (@tests $model:expr, $connect:expr, $($test:ident),*) => {$(
        #[test]
        fn $test() {
            super::$test($model, $connect);
        }
    )*};
}

fn line<P: protocol::Protocol>(protocol: P, rig: &Rig, echo: bool) -> Line<P, Rig> {
    Line::new(protocol, rig.clone()).with_echo(echo)
}

fn mf1<P: protocol::Modbus>(line: Line<P, Rig>) -> Mf1Modbus<Line<P, Rig>> {
    Mf1Modbus::new(line, ADDRESS, FULL_SCALE, FACTORY_ORDER)
}

controllers! {
    g_series: ("mks-g", None), |rig, echo| GSeries::new(line(protocol::MksG, rig, echo), ADDRESS);
    dcmfc: ("uii485", None), |rig, echo| Dcmfc::new(line(protocol::Uii485, rig, echo), ADDRESS);
    mf1_ascii: ("mf1-ascii", None),
        |rig, echo| Mf1Ascii::new(line(protocol::Mf1Ascii, rig, echo), ADDRESS, FULL_SCALE);
    mf1_rtu: ("modbus-rtu", Some("mf1")), |rig, echo| mf1(line(protocol::ModbusRtu, rig, echo));
    mf1_modbus_ascii: ("modbus-ascii", Some("mf1")), |rig, echo| mf1(line(protocol::ModbusAscii, rig, echo));
    mf1_tcp: ("modbus-tcp", Some("mf1")), |rig, echo| mf1(line(protocol::ModbusTcp, rig, echo));
    alta: ("devicenet", Some("alta")), |rig, _| Alta::new(rig.bus(), ADDRESS);
}

fn is_exact_on_a_clean_line<C: Controller>(model: Model, connect: Connect<C>) {
    let rig = Rig::new(model);
    let mfc: &mut dyn FlowController = &mut connect(&rig, false);
    let identity = mfc.identity().unwrap();
    assert_eq!(identity.serial_number.is_none(), identity.family == "MKS MF1");
    assert_eq!(mfc.full_scale().unwrap(), FULL_SCALE);
    for percent in [37.25, 100.0, 0.0, 5.5] {
        mfc.set_flow(percent).unwrap();
        mfc.wait(SETTLE).unwrap();
        assert_near(mfc.setpoint().unwrap(), percent);
        assert_near(mfc.flow().unwrap(), percent);
    }
    mfc.close_valve().unwrap();
    mfc.wait(SETTLE).unwrap();
    assert_eq!((mfc.flow().unwrap(), mfc.setpoint().unwrap()), (0.0, 0.0));
    assert_eq!(mfc.alarms().unwrap().to_string(), "none");

    mfc.set_flow_in(0.15, Unit::SLM).unwrap();
    mfc.wait(SETTLE * 30).unwrap();
    assert_near(mfc.flow().unwrap(), 75.0);
    assert_near(mfc.flow_in(Unit::SCCM).unwrap(), 150.0);
}

fn refuses_a_bad_setpoint_unsent<C: Controller>(model: Model, connect: Connect<C>) {
    let rig = Rig::new(model);
    let mut mfc = connect(&rig, false);
    for percent in [f64::NAN, f64::INFINITY, -0.001, 100.001] {
        let error = mfc.set_flow(percent).unwrap_err();
        assert_eq!(error.to_string(), format!("a setpoint is 0 to 100 %, not {percent} %"));
    }
    assert!(mfc.set_flow_in(f64::NAN, Unit::SCCM).is_err());
    assert_eq!(rig.written.get(), 0);
    assert!(matches!(mfc.set_flow_in(201.0, Unit::SCCM), Err(Error::Setpoint(_))));
}

fn starts_no_flow_by_connecting<C: Controller>(model: Model, connect: Connect<C>) {
    let rig = Rig::new(model);
    for _ in 0..2 {
        let mut mfc = connect(&rig, false);
        mfc.identity().and(mfc.full_scale()).and(mfc.setpoint()).and(mfc.alarms()).unwrap();
        mfc.wait(SETTLE).unwrap();
        assert_eq!(mfc.flow().unwrap(), 0.0);

        mfc.set_flow(80.0).and(mfc.wait(SETTLE)).unwrap();
        assert_near(mfc.flow().unwrap(), 80.0);
        mfc.close_valve().and(mfc.wait(SETTLE)).unwrap();
    }

    let mut mfc = connect(&rig, false);
    mfc.set_flow(80.0).unwrap();
    rig.change(Change::PowerCycle);
    for _ in 0..2 {
        mfc.wait(SETTLE * 6).unwrap();
        assert_eq!((mfc.flow().unwrap(), rig.gas_flow()), (0.0, 0.0));
    }
    mfc.set_flow(30.0).and(mfc.wait(SETTLE)).unwrap();
    assert_near(rig.gas_flow(), 30.0);
}

/// The setpoints that may be in force. A write that failed may have been carried out, in part.
struct Possible(Vec<f64>);

impl Possible {
    fn note(&mut self, percent: f64, is_done: bool) {
        if is_done {
            self.0.clear();
        } else {
            self.0.push(0.0);
        }
        self.0.push(percent);
    }

    #[track_caller]
    fn allow(&self, found: f64, case: impl std::fmt::Debug) {
        let is_possible = self.0.iter().any(|percent| (found - percent).abs() < 0.02);
        assert!(is_possible, "{found} is none of {:?}, in {case:?}", self.0);
    }
}

fn gives_no_wrong_value_under_any_fault<C: Controller>(model: Model, connect: Connect<C>) {
    const ROUNDS: u32 = 12;
    let alone =
        FAULTS.into_iter().flat_map(|fault| [0.1, 0.4, 1.0].map(|odds| vec![(fault, odds)]));
    let together = FAULTS.into_iter().filter(|&it| it != Fault::Checksum).map(|it| (it, 0.05));
    for (faults, seed) in alone.chain([together.collect()]).zip(0..) {
        for pends in [false, true] {
            let Some(rig) = Rig::faulty(model, &faults, seed) else { continue };
            rig.pends.set(pends);
            let mut mfc = connect(&rig, faults == [(Fault::Echo, 1.0)]);
            let (mut possible, mut right, case) = (Possible(vec![0.0]), 0, (&faults, pends));
            for round in 0..ROUNDS {
                let percent = 10.25 + f64::from(round) * 7.0;
                let set = either!(rig, mfc as FlowController, set_flow / set_flow_async(percent));
                possible.note(percent, set.is_ok());
                either!(rig, mfc as FlowController, wait / wait_async(SETTLE)).unwrap();
                if let Ok(found) =
                    either!(rig, mfc as FlowController, full_scale / full_scale_async())
                {
                    assert_eq!(found, FULL_SCALE, "in {case:?}");
                }
                if let Ok(found) = either!(rig, mfc as FlowController, flow / flow_async()) {
                    possible.allow(found, case);
                    possible.allow(rig.gas_flow(), case);
                    right += u32::from(set.is_ok());
                }
            }
            let least = match faults[..] {
                [(Fault::Noise | Fault::Split, _)] | [(Fault::Echo, 1.0)] => ROUNDS,
                [(_, 0.1)] | [_, _, ..] => ROUNDS / 6,
                _ => 0,
            };
            assert!(right >= least, "only {right} rounds succeeded in {case:?}");
        }
    }
}

fn survives_a_dropped_future_or_failed_link_at_every_await<C: Controller>(
    model: Model,
    connect: Connect<C>,
) {
    for (is_write, is_dropped) in [(false, false), (false, true), (true, false), (true, true)] {
        for point in 0.. {
            let rig = Rig::new(model);
            let mut mfc = connect(&rig, false);
            mfc.set_flow(20.0).and(mfc.wait(SETTLE)).unwrap();

            rig.pends.set(true);
            rig.fails_after.set((!is_dropped).then_some(point));
            let polls = if is_dropped { point + 1 } else { usize::MAX };
            let outcome = match is_write {
                true => poll_times(polls, mfc.set_flow_async(60.0)),
                false => poll_times(polls, mfc.flow_async()).map(|flow| flow.map(drop)),
            };
            rig.pends.set(false);
            if matches!(outcome, Some(Ok(()))) {
                assert!(point > 2);
                break;
            }

            let case = (is_write, is_dropped, point);
            assert_eq!(mfc.full_scale().unwrap(), FULL_SCALE, "in {case:?}");
            Possible(vec![20.0, if is_write { 60.0 } else { 20.0 }])
                .allow(mfc.setpoint().unwrap(), case);
            mfc.set_flow(45.0).and(mfc.wait(SETTLE)).unwrap();
            Possible(vec![45.0]).allow(mfc.flow().unwrap(), case);
        }
    }
}

#[test]
fn a_g_series_valve_never_opens_on_an_old_setpoint() {
    use gaswire_driver::g_series::{
        commands::{FREEZE_MODE, SETPOINT, SOFTSTART, VALVE_OVERRIDE},
        message::{FreezeMode, ValveOverride},
    };

    let mut mfc = GSeries::new(line(protocol::MksG, &Rig::new(("mks-g", None)), false), ADDRESS);
    let line = mfc.line();
    line.write(ADDRESS, VALVE_OVERRIDE, ValveOverride::FlowOff).unwrap();
    line.write(ADDRESS, SETPOINT, 90.into()).and(line.wait(SETTLE)).unwrap();
    line.write(ADDRESS, SOFTSTART, 100).unwrap();
    line.write(ADDRESS, FREEZE_MODE, FreezeMode::Freeze).unwrap();
    mfc.set_flow(10.0).unwrap();
    for _ in 0..50 {
        mfc.wait(SETTLE / 20).unwrap();
        assert!(mfc.flow().unwrap() <= 10.0);
    }
    assert_near(mfc.flow().unwrap(), 10.0);
}

#[test]
fn controllers_on_one_bad_line_never_get_each_other_s_values() {
    fn check<P: protocol::Protocol>(
        model: Model,
        protocol: P,
        make: fn(Shared<P>, u8) -> Box<dyn FlowController>,
    ) {
        for seed in 0..20 {
            // Where replies name no sender, nothing can tell a late one from one that is lost in its
            // place. The driver's own tests have one instrument late while the other answers.
            let late = if model.0 == "modbus-rtu" { 0.1 } else { 0.0 };
            let faults = [(Fault::Late, late), (Fault::Silence, 0.1), (Fault::Split, 0.2)];
            let rig = Rig::faulty(model, &faults, seed).unwrap();
            rig.add(model.1, ADDRESS + 1);
            let line = Rc::new(RefCell::new(line(protocol, &rig, false)));
            let mut pair = [(ADDRESS, 20.0), (ADDRESS + 1, 70.0)]
                .map(|(at, percent)| (make(line.clone(), at), percent));
            for (mfc, percent) in &mut pair {
                assert!((0..10).any(|_| mfc.set_flow(*percent).and(mfc.wait(SETTLE)).is_ok()));
            }
            let mut right = 0;
            for turn in 0..60 {
                let (mfc, percent) = &mut pair[turn % 2];
                if let Ok(found) = mfc.flow() {
                    Possible(vec![*percent]).allow(found, (model, seed, turn));
                    right += 1;
                }
            }
            assert!(right > 20, "{right} readings on {model:?} with the seed {seed}");
        }
    }
    type Shared<P> = Rc<RefCell<Line<P, Rig>>>;
    check(("mks-g", None), protocol::MksG, |line, at| Box::new(GSeries::new(line, at)));
    check(("uii485", None), protocol::Uii485, |line, at| Box::new(Dcmfc::new(line, at)));
    check(("mf1-ascii", None), protocol::Mf1Ascii, |line, at| {
        Box::new(Mf1Ascii::new(line, at, FULL_SCALE))
    });
    check(("modbus-rtu", Some("mf1")), protocol::ModbusRtu, |line, at| {
        Box::new(Mf1Modbus::new(line, at, FULL_SCALE, FACTORY_ORDER))
    });
}
