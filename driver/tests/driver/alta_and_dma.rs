//! What the ALTA and the DMA send for a call of the interface, and make of the responses.

use std::time::Duration;

use gaswire_driver::{Alta, Bus, Dma, Error, FlowController, PressureGauge, Quantity, Unit};

use crate::fake_node::{FakeNode, NODE, device};

/// Idle, with the model `M`, the serial number `7`, and a valid reading of 6144 out of 24576 counts.
const NODES: &str = "1/1/1=2400 30/1/6=014D 30/1/9=0137 30/1/B=02
    31/1/3=C3 31/1/4=0110 31/1/5=01 31/1/6=0018 31/1/A=0060";
/// Gas table 2 is in use, with 200 sccm as 20000 counts. The polls have the assemblies 7 and 2.
const ALTA: &str = "1/1/2=1A00 1/1/3=0400 31/1/23=0200 34/2/6=000048430014 34/2/7=0000803F
    66/2/65=204E 33/1/3=C3 33/1/4=0110 33/1/6=8813 32/1/5=00 32/1/15=00
    5/2/10=200424073003 5/2/E=200424023003";
const DMA: &str = "1/1/2=1C00 1/1/3=0300";

fn alta(attributes: &str) -> (FakeNode, Alta<Bus<FakeNode>>) {
    let node = FakeNode::new(&[NODES, ALTA, attributes].join(" "));
    (node.clone(), Alta::new(node.bus(), NODE))
}

fn dma(attributes: &str) -> (FakeNode, Dma<Bus<FakeNode>>) {
    let node = FakeNode::new(&[NODES, DMA, attributes].join(" "));
    (node.clone(), Dma::new(node.bus(), NODE))
}

fn shown(outcome: Result<impl ToString, Error>) -> String {
    outcome.map_or_else(|error| error.to_string(), |value| value.to_string())
}

#[test]
fn reading_an_alta_changes_nothing() {
    let (node, mut mfc) = alta("30/1/D=02090001020102 30/1/E=02180001060103");
    assert_eq!(shown(mfc.identity()), "MKS ALTA M, serial number 7");
    assert_eq!(shown(mfc.full_scale()), "200 sccm");
    assert_eq!((mfc.flow().unwrap(), mfc.setpoint().unwrap()), (25.0, 25.0));
    let alarms =
        "internal-diagnostic, eeprom, ram, flow-low, flow-high, speedup-invalid, bridge-controller";
    assert_eq!(shown(mfc.alarms()), alarms);
    assert_eq!(node.log(), "allocate 1");
}

#[test]
fn the_full_scale_is_read_where_it_is_sure() {
    const SCALED: &str = "34/2/7=00000040";
    let full_scale = |attributes| shown(alta(attributes).1.full_scale());
    assert_eq!(full_scale("31/1/3=CA 31/1/4=0014 31/1/A=00002040"), "2.5 sccm");
    assert_eq!(full_scale("31/1/3=CA"), "200 sccm");
    assert_eq!(full_scale("31/1/4=0014"), "200 sccm");
    assert!(full_scale(SCALED).contains("must be given"));
    assert!(full_scale("34/2/6=000048430710").contains("must be given"));
    assert_eq!(
        shown(alta(SCALED).1.with_full_scale(Quantity::new(4.0, Unit::SLM)).full_scale()),
        "4 slm"
    );
}

#[test]
fn a_reading_that_cannot_be_believed_is_an_error() {
    for attributes in [
        "31/1/5=00",
        "31/1/A=0000",
        "31/1/4=0014 31/1/6=FF7F",
        "31/1/4=0014 31/1/6=0080",
        "31/1/4=0014 31/1/A=FF7F",
        "31/1/3=CA 31/1/6=0000C07F 31/1/A=0000803F",
        "1/1/3=0500",
    ] {
        assert!(alta(attributes).1.flow().is_err(), "{attributes}");
    }
    assert_eq!(alta("31/1/6=FF7F 31/1/A=FF7F").1.flow().unwrap(), 100.0);
}

#[test]
fn an_alta_has_its_setpoint_and_override_before_it_is_started() {
    const START: &str = "allocate 2, rate 2500, 33/6=A00F, 32/5=00, poll A00F, 30 service 6";
    let (node, mut mfc) = alta("32/1/5=02");
    mfc.set_flow(20.0).unwrap();
    assert_eq!(node.log(), format!("allocate 1, release 2, {START}"));
    mfc.set_flow(50.0).and(mfc.wait(Duration::from_secs(20))).unwrap();
    assert_eq!((&*node.log(), node.state().polls), ("poll 1027", 202));

    let upsets: [&dyn Fn(); 2] = [&|| node.sleep(11), &|| node.state().device = device()];
    for upset in upsets {
        upset();
        node.set("30/1/B=02");
        mfc.flow().and(mfc.wait(Duration::from_secs(1))).unwrap();
        assert_eq!(node.log(), "allocate 1");
        mfc.set_flow(20.0).unwrap();
        assert_eq!(node.log(), format!("release 2, {START}"));
    }

    node.set("32/1/5=01");
    mfc.set_flow(50.0).unwrap();
    assert_eq!(node.log(), "rate 2500, 33/6=1027, 32/5=00, poll 1027");
}

#[test]
fn a_start_whose_response_is_lost_has_still_happened() {
    let (node, mut mfc) = alta("");
    node.state().loses = Some(6);
    mfc.set_flow(20.0).unwrap();
    assert_eq!(node.log().matches("service 6").count(), 2);
}

#[test]
fn a_setpoint_goes_in_the_type_unit_and_assembly_that_are_set() {
    let (node, mut mfc) = alta("33/1/3=CA 33/1/4=0114 5/2/10=200424143003");
    node.state().obeys_polls = false;
    node.state().device.set_io_sizes(5, 3).unwrap();
    mfc.set_flow(50.0).unwrap();
    assert!(node.log().contains("33/6=CDCCCC3D, 32/5=00, poll 00CDCCCC3D"));
    assert!(matches!(mfc.set_flow(49.0), Err(Error::ReadBack)));

    let (node, mut mfc) = alta("33/1/4=0114");
    assert!(shown(mfc.set_flow(1.0).map(|()| "")).contains("too coarse"));
    assert_eq!(node.log(), "allocate 1");
    alta("33/1/4=0014").1.set_flow(37.2).unwrap();
}

#[test]
fn an_alta_that_is_not_ready_is_left_alone() {
    for (attributes, cause) in
        [("30/1/B=05", "aborted"), ("30/1/B=06", "has failed"), ("1/1/1=2500", "not an MKS ALTA")]
    {
        let (node, mut mfc) = alta(attributes);
        assert!(mfc.set_flow(1.0).unwrap_err().to_string().contains(cause));
        assert_eq!(node.log(), "allocate 1");
    }
}

#[test]
fn closing_ends_the_polls_unless_the_valve_would_then_open() {
    let (node, mut mfc) = alta("");
    mfc.set_flow(20.0).unwrap();
    node.log();
    mfc.close_valve().and(mfc.wait(Duration::from_secs(1))).unwrap();
    assert_eq!(node.log(), "32/5=01, 33/6=0000");

    node.set("32/1/15=01");
    mfc.close_valve().unwrap();
    assert_eq!(node.log(), "32/5=01, rate 2500, 33/6=0000, 32/5=01, poll 0000");

    let (node, mut mfc) = alta("30/1/B=05");
    mfc.close_valve().unwrap();
    assert_eq!(node.log(), "allocate 1");
    assert!(alta("30/1/B=05 32/1/15=02").1.close_valve().is_err());
}

#[test]
fn a_dma_is_started_once_and_read_as_it_is_set() {
    let (node, mut gauge) = dma("30/1/D=0209000201000101 30/1/E=021800030201000140");
    assert_eq!([(); 2].map(|()| shown(gauge.pressure())), ["25 %", "25 %"]);
    assert_eq!(node.log(), "allocate 1, 30 service 6");
    assert_eq!(shown(gauge.identity()), "MKS DMA Baratron M, serial number 7");
    let alarms = "internal-diagnostic, eeprom, ram, diaphragm-failure, adc-high-rail, overrange, not-at-temperature, below-zero";
    assert_eq!(shown(gauge.alarms()), alarms);
    gauge.wait(Duration::from_secs(9)).unwrap();
    assert_eq!(node.state().now.as_micros(), 11_000_000);

    let mut gauge = gauge.with_full_scale(Quantity::new(10.0, Unit::TORR));
    assert_eq!(shown(gauge.pressure()), "2.5 Torr");
    node.set("31/1/3=CA 31/1/4=0813 31/1/6=0000C0BF");
    assert_eq!(shown(gauge.pressure()), "-1.5 mbar");
    node.set("30/1/B=05");
    assert_eq!(shown(gauge.pressure()), "the device has no reading: abort");
}

#[test]
fn an_alta_is_never_started_as_a_dma() {
    let (node, mut gauge) = dma(ALTA);
    assert!(gauge.pressure().is_err() && gauge.identity().is_err() && gauge.alarms().is_err());
    assert_eq!(node.log(), "allocate 1");
}
