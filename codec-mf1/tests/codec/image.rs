use codec_mf1::{
    Command, Control, Decimal, Direction, ErrorKind, Fixed, GasTable, Part, Reading, Report,
    Status, Switches, ValveOverride,
};

use crate::fault;

#[test]
fn a_decimal_becomes_steps_exactly_or_not_at_all() {
    let steps = |text: &str| {
        Fixed::try_from(Decimal::parse(text.as_bytes()).unwrap()).map_err(|e| e.kind())
    };
    assert_eq!(steps("25.5"), Ok(Fixed(255_000)));
    assert_eq!(steps("-0.000100"), Ok(Fixed(-1)));
    assert_eq!(steps("214748.3647"), Ok(Fixed(i32::MAX)));
    assert_eq!(steps("-214748.3648"), Ok(Fixed(i32::MIN)));
    assert_eq!(steps("214748.3648"), Err(ErrorKind::Range));
    assert_eq!(steps("-214748.3649"), Err(ErrorKind::Range));
    assert_eq!(steps("0.00015"), Err(ErrorKind::Inexact));
    assert_eq!(Fixed(-125).to_string(), "-0.0125");
}

#[test]
fn a_float_goes_to_the_nearest_step() {
    assert_eq!(Fixed::from_f64(0.123_46), Ok(Fixed(1235)));
    assert_eq!(Fixed(255_000).to_f64(), 25.5);
    for value in [f64::NAN, f64::INFINITY, 214_749.0] {
        assert_eq!(fault(Fixed::from_f64(value)).0, ErrorKind::Range);
    }
}

#[test]
fn each_field_of_the_control_word_has_its_bits() {
    assert_eq!(Control::default(), Control(0x3C01));
    let word = Control::new(ValveOverride::Purge).with_report(Report::Table);
    let word = word.with_gas_table(GasTable::new(5).unwrap()).with_switches(Switches::WINK);
    assert_eq!(word, Control(0x145A));
    assert_eq!((word.valve(), word.report()), (Some(ValveOverride::Purge), Some(Report::Table)));
    assert_eq!((word.gas_table().get(), word.switches()), (5, Switches::WINK));

    let ones = Control(0xFFFF);
    assert_eq!(ones.with_valve(ValveOverride::Normal), Control(0xFFFC));
    assert_eq!(ones.with_report(Report::Nothing), Control(0xFFC7));
    assert_eq!(ones.with_gas_table(GasTable::new(0).unwrap()), Control(0xC3FF));
    assert_eq!(ones.with_switches(Switches::NONE), Control(0xBC3B));
    assert_eq!(Control(0).with_switches(Switches(0xFFFF)), Control(0x43C4));
    assert_eq!((ones.valve(), ones.report(), ones.gas_table()), (None, None, GasTable::DEFAULT));
    assert!(GasTable::new(16).is_err());
}

#[test]
fn undefined_codes_of_the_control_word_are_refused() {
    assert_eq!(Control(0xFFDE).check(), Ok(()));
    assert_eq!(fault(Control(0x03).check()), (ErrorKind::Range, None, Some(2), Some(3)));
    assert_eq!(fault(Control(0x20).check()), (ErrorKind::Range, None, Some(3), Some(4)));
}

#[test]
fn codes_and_parts_have_their_names() {
    assert_eq!(ValveOverride::ALL.map(ValveOverride::name), ["normal", "close", "purge"]);
    assert_eq!(Report::ALL.map(Report::name), ["nothing", "small", "full", "table"]);
    let (flow, temperature, valve_drive) = (Fixed(1), Fixed(2), Fixed(3));
    let reading = Reading {
        status: Status::PURGE,
        flow,
        temperature,
        valve_drive,
        totalizer: Some(Fixed(4)),
    };
    let parts: Vec<_> = Command::default().parts().chain(reading.parts()).collect();
    assert_eq!(
        parts[3..],
        [
            Part::Flow(flow),
            Part::Temperature(temperature),
            Part::ValveDrive(valve_drive),
            Part::Totalizer(Fixed(4))
        ]
    );
    let names: Vec<_> = parts.iter().map(|part| part.name()).collect();
    assert_eq!(names.join(" "), "control setpoint status flow temperature valve-drive totalizer");
    assert_eq!(parts.iter().position(|part| part.direction() == Direction::Device), Some(2));
    assert_eq!(Reading::default().parts().count(), 4);
}
