//! The ALTA's start-up, settings and watchdog.

use gaswire_driver::{
    Alta, Bus, Dma, FlowController, PressureGauge, Unit,
    can::Slcan,
    devicenet::{
        cip::DataType,
        profile::{
            alta::{self, Override, SafeState},
            common::{self, DeviceState},
        },
    },
};

use super::rig::*;

fn flowing() -> (Rig, Alta<Bus<Slcan<Rig>>>) {
    let rig = Rig::new(("devicenet", Some("alta")));
    let mut mfc = Alta::new(rig.bus(), ADDRESS);
    mfc.set_flow(40.0).and(mfc.wait(SETTLE)).unwrap();
    (rig, mfc)
}

fn stays_shut_until_a_flow_is_set(mut mfc: Alta<Bus<Slcan<Rig>>>) {
    for _ in 0..2 {
        mfc.wait(SETTLE).unwrap();
        assert_eq!(mfc.flow().unwrap(), 0.0);
    }
    mfc.set_flow(25.0).and(mfc.wait(SETTLE)).unwrap();
    assert_near(mfc.flow().unwrap(), 25.0);
}

#[test]
fn a_flow_ends_when_the_program_sleeps() {
    let (rig, mfc) = flowing();
    rig.sleep(11);
    stays_shut_until_a_flow_is_set(mfc);
}

#[test]
fn a_flow_ends_with_a_power_cycle() {
    let (_, mut mfc) = flowing();
    mfc.bus().write(ADDRESS, common::RESET, 0).unwrap();
    stays_shut_until_a_flow_is_set(mfc);
}

#[test]
fn a_flow_ends_when_the_bus_is_closed() {
    let rig = Rig::new(("devicenet", Some("alta")));
    let mut bus = rig.bus();
    Alta::new(&mut bus, ADDRESS).set_flow(40.0).unwrap();
    bus.close().unwrap();
    stays_shut_until_a_flow_is_set(Alta::new(rig.bus(), ADDRESS));
}

#[test]
fn a_flow_outlasts_calls_to_a_node_that_is_not_there() {
    let (_, mut mfc) = flowing();
    for _ in 0..5 {
        assert!(mfc.bus().read(9, common::VENDOR).is_err());
    }
    assert_near(mfc.flow().unwrap(), 40.0);
}

#[test]
fn types_and_units_are_read_and_left_alone() {
    let (_, mut mfc) = flowing();
    assert!(mfc.bus().write(ADDRESS, alta::SETPOINT_UNIT, Unit::SLM).is_err());
    let bus = mfc.bus();
    bus.release(ADDRESS).unwrap();
    bus.write(ADDRESS, alta::FLOW_TYPE, DataType::Real).unwrap();
    bus.write(ADDRESS, alta::FLOW_UNIT, Unit::SCCM).unwrap();
    bus.write(ADDRESS, alta::SETPOINT_UNIT, Unit::SCCM).unwrap();
    mfc.set_flow(37.5).and(mfc.wait(SETTLE)).unwrap();
    assert_near(mfc.flow_in(Unit::SCCM).unwrap(), 75.0);

    mfc.bus().release(ADDRESS).unwrap();
    mfc.bus().write(ADDRESS, alta::SETPOINT_UNIT, Unit::SLM).unwrap();
    assert!(mfc.set_flow(37.5).unwrap_err().to_string().contains("too coarse"));
}

#[test]
fn a_valve_whose_safe_state_is_open_is_held_closed() {
    let (rig, mut mfc) = flowing();
    mfc.bus().write(ADDRESS, alta::SAFE_STATE, SafeState::OPEN).unwrap();
    rig.sleep(15);
    assert!(mfc.flow().unwrap_err().to_string().contains("no reading"));
    assert_eq!(mfc.alarms().unwrap().to_string(), "none");
    mfc.close_valve().and(mfc.wait(SETTLE * 10)).unwrap();
    assert_eq!(mfc.flow().unwrap(), 0.0);
}

#[test]
fn an_open_override_is_ended_before_the_start() {
    let (_, mut mfc) = flowing();
    mfc.bus().release(ADDRESS).and(mfc.wait(SETTLE)).unwrap();
    mfc.bus().write(ADDRESS, alta::OVERRIDE, Override::OPEN).unwrap();
    mfc.set_flow(10.0).and(mfc.wait(SETTLE / 10)).unwrap();
    assert!(mfc.flow().unwrap() <= 10.0);
}

#[test]
fn an_alta_is_not_started_by_mistake_or_after_an_abort() {
    let rig = Rig::new(("devicenet", Some("alta")));
    let mut bus = rig.bus();
    let error = Dma::new(&mut bus, ADDRESS).pressure().unwrap_err();
    assert_eq!(error.to_string(), "the node is not an MKS DMA Baratron");
    assert_eq!(bus.read(ADDRESS, common::DEVICE_STATE).unwrap(), DeviceState::IDLE);
    bus.write(ADDRESS, alta::ABORT, ()).unwrap();
    let mut mfc = Alta::new(bus, ADDRESS);
    assert!(mfc.set_flow(10.0).unwrap_err().to_string().contains("aborted"));
    mfc.close_valve().unwrap();
}

#[test]
fn two_altas_stay_alive_while_only_a_gauge_is_read() {
    let rig = Rig::new(("devicenet", Some("alta")));
    rig.add(Some("alta"), 6);
    rig.add(Some("dma"), 7);
    let bus = std::cell::RefCell::new(rig.bus());
    let (mut first, mut second, mut gauge) =
        (Alta::new(&bus, ADDRESS), Alta::new(&bus, 6), Dma::new(&bus, 7));
    first.set_flow(20.0).and(second.set_flow(70.0)).unwrap();
    for _ in 0..10 {
        rig.sleep(3);
        assert_near(gauge.pressure_in(Unit::PERCENT).unwrap(), 50.0);
    }
    assert_near(first.flow().unwrap(), 20.0);
    assert_near(second.flow().unwrap(), 70.0);
}
