//! Every pressure gauge through the one interface.

use gaswire_conformance::sim::{Change, Fault};
use gaswire_driver::{
    AsyncPressureGauge, Blocking, Dma, Error, Gauge, Line, PressureGauge, Quantity, Unit,
    devicenet::{cip::DataType, profile::dma},
    protocol::MksGauge,
};

use super::rig::*;

const GAUGE: Model = ("mks-gauge", None);
const DMA: Model = ("devicenet", Some("dma"));
const RANGE: Quantity = Quantity::new(FULL_SCALE.value, Unit::TORR);

fn gives_no_wrong_value<G: AsyncPressureGauge + Blocking>(
    model: Model,
    serial_number: &str,
    connect: fn(&Rig) -> G,
) {
    for (fault, seed) in FAULTS.into_iter().zip(0..) {
        for (odds, pends) in [0.1, 0.4, 1.0].into_iter().flat_map(|it| [(it, false), (it, true)]) {
            let Some(rig) = Rig::faulty(model, &[(fault, odds)], seed) else { continue };
            rig.pends.set(pends);
            let (mut gauge, mut right) = (connect(&rig), 0);
            for round in 0..10 {
                let torr = f64::from(20 + round * 15);
                rig.change(Change::Pressure(torr));
                if let Ok(identity) =
                    either!(rig, gauge as PressureGauge, identity / identity_async())
                {
                    assert_eq!(identity.serial_number.as_deref(), Some(serial_number));
                }
                if let Ok(found) = either!(
                    rig,
                    gauge as PressureGauge,
                    pressure_in / pressure_in_async(Unit::TORR)
                ) {
                    assert_near(found, torr);
                    right += 1;
                }
            }
            let is_harsh = matches!(fault, Fault::Late | Fault::Silence) && odds > 0.1;
            assert!(right >= 5 || is_harsh, "{right} readings under {fault:?} at {odds}");
        }
    }
}

#[test]
fn a_gauge_gives_no_wrong_value_under_any_fault() {
    gives_no_wrong_value(GAUGE, "0123456789", |rig| {
        Gauge::new(Line::new(MksGauge, rig.clone()), ADDRESS, 4)
    });
}

#[test]
fn a_dma_gives_no_wrong_value_under_any_fault() {
    gives_no_wrong_value(DMA, "1000001", |rig| Dma::new(rig.bus(), ADDRESS).with_full_scale(RANGE));
}

#[test]
fn a_dma_is_read_in_the_type_and_unit_that_it_is_set_to() {
    let mut gauge = Dma::new(Rig::new(DMA).bus(), ADDRESS);
    assert_near(gauge.pressure_in(Unit::PERCENT).unwrap(), 50.0);
    assert!(matches!(gauge.pressure_in(Unit::TORR), Err(Error::Unit(..))));
    assert!(gauge.alarms().unwrap().is_empty());

    let bus = gauge.bus();
    bus.write(ADDRESS, dma::RESET_SUPERVISOR, 0).unwrap();
    bus.write(ADDRESS, dma::PRESSURE_TYPE, DataType::Real).unwrap();
    bus.write(ADDRESS, dma::PRESSURE_UNIT, Unit::MILLIBAR).unwrap();
    assert_eq!(format!("{:.1}", gauge.pressure().unwrap()), "133.3 mbar");

    gauge.bus().write(ADDRESS, dma::ABORT, ()).unwrap();
    assert_eq!(gauge.pressure().unwrap_err().to_string(), "the device has no reading: abort");
}

#[test]
fn a_dropped_reading_leaves_no_trace() {
    fn check<G: AsyncPressureGauge + Blocking>(model: Model, name: &str, connect: fn(&Rig) -> G) {
        for polls in 1.. {
            let rig = Rig::new(model);
            let mut gauge = connect(&rig);
            rig.pends.set(true);
            if poll_times(polls, gauge.pressure_async()).is_some() {
                break;
            }
            assert_eq!(gauge.identity().unwrap().model.as_deref(), Some(name));
            assert_near(gauge.pressure_in(Unit::TORR).unwrap(), 100.0);
        }
    }
    check(GAUGE, "974B", |rig| Gauge::new(Line::new(MksGauge, rig.clone()), ADDRESS, 1));
    check(DMA, "DMA", |rig| Dma::new(rig.bus(), ADDRESS).with_full_scale(RANGE));
}
