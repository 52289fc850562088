use codec_mf1::{Decimal, ErrorKind, Fixed, object::*};

use crate::fault;

fn number(text: &str) -> Decimal {
    Decimal::parse_scientific(text.as_bytes()).unwrap()
}

#[test]
fn objects_and_parameters_are_numbered_without_gaps() {
    assert!(Object::all().map(Object::id).eq(20..=45));
    assert_eq!(Object::all().flat_map(Object::parameters).count(), 468);
    for object in Object::all() {
        assert_eq!(Object::find(object.name().as_bytes()), Some(object));
        for (level, first) in [(Level::Class, 0), (Level::Instance, 0), (Level::Function, 100)] {
            let rows = object.parameters().filter(|parameter| parameter.level() == level);
            assert!(
                rows.zip(first..)
                    .all(|(row, number)| row.number() == number && row.object() == object)
            );
        }
    }
}

/// The manual gives each object's length apart from its rows. How bits are packed varies.
#[test]
fn the_sizes_of_an_objects_parameters_add_up_to_its_length() {
    let mut checked = 0;
    for object in Object::all() {
        let rows = object.parameters().filter(|parameter| parameter.level() == Level::Instance);
        let sizes = rows.map(|parameter| match parameter.data_type() {
            Type::Bits(_) => None,
            Type::U8 => Some(1),
            Type::U16 => Some(2),
            Type::Text(size) => Some(i32::from(size)),
            _ => Some(4),
        });
        if let Some(sum) = sizes.sum::<Option<i32>>() {
            let length = object.find_all(b"Length").next().unwrap();
            assert_eq!(length.default(), Some(Value::Number(sum.into())), "{}", object.name());
            checked += 1;
        }
    }
    assert_eq!(checked, 18);
}

#[test]
fn every_default_and_limit_is_a_value_of_its_parameter() {
    for parameter in Object::all().flat_map(Object::parameters) {
        let has_number = !matches!(parameter.data_type(), Type::Text(_) | Type::Function);
        assert_eq!(parameter.range().is_some(), has_number, "{parameter:?}");
        assert!(parameter.default().is_some() || !has_number, "{parameter:?}");
        let limits = parameter.range().into_iter().flat_map(<[_; 2]>::from).map(Value::Number);
        for value in limits.chain(parameter.default()) {
            assert_eq!(parameter.check(value), Ok(()), "{parameter:?}");
        }
    }
}

#[test]
fn a_row_says_what_the_manual_says() {
    let row = |it: &Parameter| {
        (it.name(), it.dpv1(), it.is_readable(), it.is_writable(), it.lock(), it.is_stored())
    };
    assert_eq!(
        row(meter::FLOW_UNIT.parameter()),
        ("FlowUnit", (27, 2), true, true, Some(Lock::Device), true)
    );
    assert_eq!(row(meter::LENGTH.parameter()), ("Length", (155, 2), true, false, None, false));
    assert_eq!(
        row(valve::DO_SET_DEFAULT.parameter()),
        ("SetDefault", (30, 100), false, true, Some(Lock::Factory), false)
    );
    assert_eq!(cal_table::FLOW_VALUE20.parameter().dpv1(), (32, 52));
    assert_eq!((cal_table::OBJECT.instances(), alias_params::OBJECT.instances()), (16, 254));
    assert_eq!(meter::GCF.parameter().range(), Some((number("0.01"), number("10"))));
    assert_eq!(hardware::M.parameter().default(), Some(Value::Number(number("0.0000000715"))));
    assert_eq!(alias_params::OBJ_NAME.parameter().default(), Some(Value::Text(b"AliasParams")));
    assert_eq!(alias_objects::OBJ_NAME.parameter().default(), Some(Value::Text(b"AliasObject")));
    assert_eq!(
        (small_setup::ZERO_GAIN.parameter().unit(), meter::GCF.parameter().unit()),
        (Some("%"), None)
    );
    assert_eq!(com_ifc::PARITY.parameter().choices(), ["none", "even", "odd"]);
    let secrets = Object::all().flat_map(Object::parameters).filter(|it| it.is_secret());
    assert!(secrets.map(Parameter::name).eq([
        "SetPasswordDevice",
        "UnlockDevice",
        "UnlockFactory",
        "SmtpPswd"
    ]));
    assert_eq!(password::UNLOCK_DEVICE.parameter().default(), None);
    assert_eq!(format!("{:?}", meter::GCF), "Meter.GCF");
}

#[test]
fn names_are_exact() {
    assert_eq!(Object::find(b"ControllerT"), Some(controller_table::OBJECT));
    assert!(
        [&b"meter"[..], b"Mete", b"ControllerTa", b""]
            .iter()
            .all(|name| Object::find(name).is_none())
    );
    let both = [meter::RESET_TOTALIZER.parameter(), meter::DO_RESET_TOTALIZER.parameter()];
    assert!(meter::OBJECT.find_all(b"ResetTotalizer").eq(both));
}

#[test]
fn text_is_read_as_the_parameters_type_and_held_to_its_range() {
    let judge = |parameter: &Parameter, text: &str| {
        parameter
            .parse(text.as_bytes())
            .and_then(|value| parameter.check(value))
            .err()
            .map(|error| error.kind())
    };
    for (parameter, text, kind) in [
        (meter::GCF.parameter(), "1e-2", None),
        (meter::GCF.parameter(), "0.0099", Some(ErrorKind::Range)),
        (meter::GCF.parameter(), "10.0001", Some(ErrorKind::Range)),
        (meter::GCF.parameter(), "nan", Some(ErrorKind::Type)),
        (meter::EN_GCF.parameter(), "1.", Some(ErrorKind::Type)),
        (meter::EN_GCF.parameter(), "1e0", Some(ErrorKind::Type)),
        (meter::DO_WINK.parameter(), "1", Some(ErrorKind::Type)),
        (accel_setup::START_ADD_GAIN.parameter(), "0", None),
        (accel_setup::START_ADD_GAIN.parameter(), "0.5", Some(ErrorKind::Range)),
        (gas_conv::ID.parameter(), "12345678", None),
        (gas_conv::ID.parameter(), "123456789", Some(ErrorKind::TooLong)),
        (gas_conv::ID.parameter(), "Kü", Some(ErrorKind::Character)),
        (net_ifc::GATEWAY.parameter(), "192.0.2.255", None),
        (net_ifc::GATEWAY.parameter(), "192.0.2.256", Some(ErrorKind::Type)),
        (net_ifc::GATEWAY.parameter(), "4294967296", Some(ErrorKind::Range)),
    ] {
        assert_eq!(judge(parameter, text), kind, "{} {text}", parameter.name());
    }
    let bits = com_ifc::DATA_BITS.parameter();
    assert_eq!(
        fault(bits.check(Value::Number(6.into()))),
        (ErrorKind::Range, None, Some(7), Some(6))
    );
    for (parameter, value) in [
        (bits, Value::Number(number("7.0"))),
        (bits, Value::Text(b"192.0.2.1")),
        (gas_conv::ID.parameter(), Value::Number(1.into())),
        (net_ifc::GATEWAY.parameter(), Value::Text(b"router")),
    ] {
        assert_eq!(fault(parameter.check(value)).0, ErrorKind::Type);
    }
}

#[test]
fn typed_values_convert_both_ways() {
    let value = Value::Number(300.into());
    assert_eq!(
        (u8::from_value(value), u16::from_value(value), u16::to_value(300)),
        (None, Some(300), value)
    );
    assert_eq!((Fixed::from_value(value), Fixed::to_value(Fixed(300))), (Some(Fixed(300)), value));
    assert_eq!((Decimal::from_value(value), <[u8]>::from_value(value)), (Some(300.into()), None));
    let text = <[u8]>::to_value(b"N2");
    assert_eq!((<[u8]>::from_value(text), i32::from_value(text)), (Some(&b"N2"[..]), None));
}
