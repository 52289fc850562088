//! Each kind of call, made with `gaswire-driver`. A shim for one instrument needs one of these.

use anyhow::Result;
use gaswire_driver::{
    Blocking, FlowController, Line, PressureGauge, Unit,
    link::Link,
    modbus::mf1::Fixed,
    protocol::{Mf1Setup, Modbus},
    setup::object::{small_recv::FLOW_SETPOINT, small_send::THERMAL_MASS_FLOW_RATE},
};

/// Makes the call that these words name, and gives its values. `None` means `unsupported`.
pub type Calls<'a> = Box<dyn FnMut(&[&str]) -> Result<Option<Vec<f64>>> + 'a>;

pub fn answer(calls: &mut Calls<'_>, line: &str) -> String {
    match calls(&Vec::from_iter(line.split_whitespace())) {
        Ok(Some(values)) => {
            values.iter().fold("ok".into(), |line, value| format!("{line} {value}"))
        }
        Ok(None) => "unsupported".into(),
        Err(error) => format!("error {error}"),
    }
}

pub fn controller<'a>(mut mfc: impl FlowController + 'a) -> Calls<'a> {
    Box::new(move |words| {
        Ok(Some(match words {
            ["get", "flow"] => vec![mfc.flow()?],
            ["get", "setpoint"] => vec![mfc.setpoint()?],
            ["set", "setpoint", percent] => mfc.set_flow(percent.parse()?).map(|()| vec![])?,
            _ => return Ok(None),
        }))
    })
}

pub fn gauge<'a>(mut gauge: impl PressureGauge + 'a) -> Calls<'a> {
    Box::new(move |words| match words {
        ["get", "pressure"] => Ok(Some(vec![gauge.pressure_in(Unit::TORR)?])),
        _ => Ok(None),
    })
}

/// The full scale is 100 sccm, so sccm and percent are the same number.
pub fn setup<'a>(mut line: Line<Mf1Setup, impl Link + Blocking + 'a>) -> Calls<'a> {
    Box::new(move |words| {
        Ok(Some(match words {
            ["get", "flow"] => vec![line.read(1, THERMAL_MASS_FLOW_RATE)?.to_f64()],
            ["get", "setpoint"] => vec![line.read(1, FLOW_SETPOINT)?.to_f64()],
            ["set", "setpoint", sccm] => {
                line.write(1, FLOW_SETPOINT, Fixed::from_f64(sccm.parse()?)?).map(|()| vec![])?
            }
            _ => return Ok(None),
        }))
    })
}

pub fn tables<'a>(mut line: Line<impl Modbus, impl Link + Blocking + 'a>, unit: u8) -> Calls<'a> {
    Box::new(move |words| {
        let [verb, table, at, numbers @ ..] = words else { return Ok(None) };
        let numbers: Vec<u16> = numbers.iter().map(|it| it.parse()).collect::<Result<_, _>>()?;
        let (at, bits) = (at.parse()?, Vec::from_iter(numbers.iter().map(|&it| it == 1)));
        let done = |()| vec![];
        Ok(Some(match (*verb, *table, &numbers[..]) {
            ("read", "holding", &[n]) => all(line.read_holding_registers(unit, at, n)?.iter()),
            ("read", "input", &[n]) => all(line.read_input_registers(unit, at, n)?.iter()),
            ("read", "coils", &[n]) => all(line.read_coils(unit, at, n)?.iter()),
            ("read", "discrete", &[n]) => all(line.read_discrete_inputs(unit, at, n)?.iter()),
            ("write", "holding", &[value]) => line.write_register(unit, at, value).map(done)?,
            ("write", "holding", values) => line.write_registers(unit, at, values).map(done)?,
            ("write", "coils", &[value]) => line.write_coil(unit, at, value == 1).map(done)?,
            ("write", "coils", _) => line.write_coils(unit, at, &bits).map(done)?,
            _ => return Ok(None),
        }))
    })
}

fn all(items: impl Iterator<Item: Into<f64>>) -> Vec<f64> {
    items.map(Into::into).collect()
}
