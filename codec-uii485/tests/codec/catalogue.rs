use std::collections::HashSet;

use codec_uii485::{
    Error, ErrorKind,
    frame::Path,
    message::{
        Access, Calibrations, Class, Entry, Exceptions, Firmware,
        Value::{self, Integer, Number, Real},
    },
};

use crate::{bytes, kind};

/// The manual's tables: a class, then `name [instances/]id access format` for each of its attributes.
const MANUAL: &str = "\
01: Vendor 01 I UInt16, ProductType 02 I UInt16, ProductCode 03 I UInt16, Revision 04 I UInt16, ProductName 07 I Text25
03: MacID 01 W UInt8
64: DeviceType 01 I Text10, StandardRevLevel 02 I Text9, DeviceManufacturerIdentifier 03 R Text30, \
    ManufacturerModelNumber 04 I Text15, FirmwareRevisionLevel 05 R Text5, HardwareRevisionLevel 06 I Text5, \
    SerialNumber 07 I Text15, DeviceConfiguration 08 I Text30, FirmwareID A0 R Text15, SampleRate A2 R Real32, \
    Plus15 A4 M UFract16, Minus15 A5 M UFract16, PetName A6 W Text30
A0: ecVariableSet 0/01 I UInt16, CustomerNumber 121/01 I Text12, SalesOrderNumber 122/01 I Text12, \
    CsrIdentifier 97-100/01 I Text8, SealMaterial 123/01 I Text12, SeatMaterial 124/01 I Text12, \
    SurfaceFinish 9/01 I Real32, ElectronicsType 58/01 I Text4, Jet 59/01 I Text4, Inlet 125/01 I Text12, \
    Exhaust 126/01 I Text12, Attitude 60/01 I Text4, ScreenMesh 25/01 I UReal32
A1: CumulativeTime 01 R UInt32, TimerName 02 R Text30
65: Exceptions A0 W UInt32, AlarmMask A1 W UInt32, WarningMask A2 W UInt32
66: CurrentCalibration 0/65 W UInt16, nProcessGasses 0/A0 R UInt8, GasIdentifier 01 C Text15, \
    FullScaleRange 02 C UInt16, FlowUnits 03 C Text8, ReferenceTemperature 04 C Int16, ReferencePressure 05 C Int16, \
    UserCalSpanMult 06 W UFixed2.14, UserCalZeroOffset 07 W Int16, SurrogateGasID 08 R Text15, \
    DateCalibrated 09 R Text8, TimeCalibrated 0A R Text6, DateCalibrationDue 0B R Text8, CalibratedBy 0C R Text15, \
    CalibratedAt 0D R Text15, SurrogateGasInstance 16 C UInt8, ConversionFactorN2 17 C UReal32, \
    ConversionFactor 18 C UReal32
A3: nSurrogateGasses 0/A0 C UInt8, sgGasIdentifier 01 C Text15, sgLinearizationRange 02 C UReal32, \
    sgReferenceTemperature 04 C Int16, sgReferencePressure 05 C Int16, sgDateCalibrated 09 C Text8, \
    sgTimeCalibrated 0A C Text6, sgDateCalibrationDue 0B C Text8, sgCalibratedBy 0C C Text15, \
    sgCalibratedAt 0D C Text15, sgStandardID 1F C Text15, sgInletPressure 20 C Real32, sgOutletPressure 21 C Real32
68: AutoZeroEnable A5 W UInt8, AutoZeroDelay A6 W UInt8, AutoZeroRate A7 W UReal32, RequestedZeroRate A8 W UReal32, \
    SensorCurrentZero A9 R UFract32, SensorReferenceZero AA W UFract16, AutoZeroWarning AB W UFract16, \
    AutoZeroLimit AC W UFract16, NormalizedFlow B9 M UFract16, Calibrate BA W UInt8, AutoCalibrate BB W UInt8, \
    RecoveryTimeout C0 W UInt16, RecoveryTimeout C0 W UInt8, OverFlowTimeout C2 W UInt16
69: ControlMode 03 W UInt8, DefaultControlMode 04 W UInt8, FreezeFollow 05 W UInt8, CalibratedSetpoint A3 M UFract16, \
    NewSetpoint A4 W UFract16, CurrentSetpoint A5 R UFract16, TurnOnDelay A6 W UInt16
6A: ValveOverride 01 W UInt8, ValveType A0 I UInt8, OverrideMode A1 W UInt8, AutoShutOffThreshold A2 W UFract16, \
    SoftStartRate A4 W UFract16, FilteredSetpoint A6 M UFract16, LssEnable A7 W UInt8, mfcFilterGain A8 W UFract16, \
    mfcOut A9 R UFract16, ValveVoltage B6 M UFract16";

fn entry(name: &str) -> &'static Entry {
    Entry::by_name(name).unwrap()
}

fn encode(name: &str, value: Value<'_>) -> Result<Vec<u8>, Error> {
    let mut buffer = [0xA5; 4];
    entry(name).encode(value, &mut buffer).map(|len| buffer[..len].to_vec())
}

#[test]
fn the_catalogue_is_the_manuals() {
    let row = |entry: &Entry| {
        let instances = match (entry.path().class, entry.instances().into_inner()) {
            (0x66, (1, 37)) | (0xA3, (1, 9)) | (0xA1, (1, 2)) => String::new(),
            (0x01 | 0x03 | 0x64 | 0x65 | 0x68..=0x6A, (1, 1)) => String::new(),
            (_, (first, last)) if first == last => format!("{first}/"),
            (_, (first, last)) => format!("{first}-{last}/"),
        };
        let (name, id, access) =
            (entry.manual_name(), entry.path().attribute, format!("{:?}", entry.access()));
        format!("{name} {instances}{id:02X} {} {}", &access[..1], entry.format())
    };
    assert_eq!(Class::KNOWN.len(), 11);
    for (class, expected) in Class::KNOWN.iter().zip(MANUAL.lines()) {
        let rows: Vec<_> =
            Entry::all().iter().filter(|entry| entry.path().class == class.0).map(row).collect();
        assert_eq!(format!("{:02X}: {}", class.0, rows.join(", ")), expected);
    }
    let names: HashSet<_> = Entry::all().iter().map(Entry::name).collect();
    assert_eq!((names.len(), Entry::all().len()), (99, 99));
}

#[test]
fn a_row_is_found_by_either_name_or_by_its_path() {
    let flow = entry("normalizedflow");
    assert_eq!((flow.name(), flow.unit(), flow.access()), ("flow", "%FS", Access::Monitor));
    assert!(Entry::by_name("flo").is_none());
    let names = |instance| Entry::at(Path::new(0xA0, instance, 1)).map(Entry::name);
    assert_eq!(
        [96, 97, 100, 101].map(names),
        [None, Some("csr-identifier"), Some("csr-identifier"), None]
    );
    let timeout = |data| Entry::for_data(Path::new(0x68, 1, 0xC0), data).unwrap().name();
    assert_eq!(
        [&[][..], &[20], &[0xD0, 7]].map(timeout),
        ["recovery-timeout", "recovery-timeout-3-15", "recovery-timeout"]
    );
    assert_eq!(
        (entry("control-mode").choices(), flow.choices()),
        (&[(1, "digital"), (2, "analog")][..], &[][..])
    );
    assert!(entry("process-gases").is_assumed() && !flow.is_assumed());
}

#[test]
fn firmware_versions_differ_in_four_rows() {
    let versions = |entry: &Entry| {
        Firmware::KNOWN
            .iter()
            .filter(|&&firmware| entry.exists_in(firmware))
            .map(|firmware| firmware.0)
            .collect()
    };
    let rows = Entry::all().iter().map(|entry| (entry.name(), versions(entry)));
    let differing: Vec<(_, Vec<_>)> = rows.filter(|row: &(_, Vec<_>)| row.1.len() < 6).collect();
    let expected = [
        ("recovery-timeout", vec![317, 320, 321]),
        ("recovery-timeout-3-15", vec![315, 316]),
        ("over-flow-timeout", vec![317, 320, 321]),
        ("turn-on-delay", vec![317, 321]),
    ];
    assert_eq!(differing, expected);
}

#[test]
fn the_exceptions_have_the_manuals_bits() {
    let bits: Vec<_> = Exceptions::KNOWN.iter().map(|flag| flag.0.0.ilog2()).collect();
    assert_eq!(bits, [0, 1, 2, 3, 16, 17, 21, 22, 23, 24, 25, 26, 27]);
}

#[test]
fn values_are_in_their_units_both_ways() {
    for (name, data, value) in [
        ("flow", "00 3F", Number(-0.78125)),
        ("plus-15", "00 00", Number(-17.875)),
        ("plus-15", "00 80", Number(2.5)),
        ("reference-pressure", "F5 03", Number(101_325.0)),
        ("reference-temperature", "D3 00", Number(21.1)),
        ("user-cal-zero-offset", "FE FF", Number(-0.05)),
        ("user-cal-span-mult", "00 78", Number(1.875)),
        ("control-mode", "07", Integer(7)),
        ("exceptions", "00 00 01 00", Value::Exceptions(Exceptions::INIT)),
        ("calibrate", "01", Value::Calibrations(Calibrations::SENSOR_ZERO)),
    ] {
        assert_eq!(entry(name).decode(&bytes(data)), Ok(value));
        assert_eq!(encode(name, value), Ok(bytes(data)));
    }
    assert_eq!(encode("setpoint", Integer(99)), Ok(bytes("B8 BE")));
    assert_eq!(kind(encode("full-scale-range", Number(0.05))), ErrorKind::Inexact);
    assert_eq!(kind(encode("setpoint", Value::Text("5"))), ErrorKind::Type);
}

#[test]
fn ranges_hold_at_both_ends() {
    for (name, least, most) in [
        ("mac-id", Integer(0x20), Integer(0xEF)),
        ("calibrate", Integer(0), Integer(1)),
        ("over-flow-timeout", Integer(0), Integer(2554)),
        ("turn-on-delay", Integer(1), Integer(25_549)),
        ("user-cal-zero-offset", Number(-40.0), Number(40.0)),
        ("user-cal-span-mult", Number(14_746.0 / 16384.0), Number(3.0)),
        ("auto-zero-rate", Real(1e-5), Real(0.01)),
        ("requested-zero-rate", Real(1e-3), Real(0.1)),
        ("conversion-factor", Real(0.0), Real(f32::MAX)),
    ] {
        assert_eq!(entry(name).range(), Some((least, most)));
        for (limit, step) in [(least, -1), (most, 1)] {
            let mut data = encode(name, limit).unwrap();
            assert_eq!(entry(name).check(&data), Ok(()));
            let len = data.len();
            data.resize(4, 0);
            let beyond = u32::from_le_bytes(data.try_into().unwrap()).wrapping_add_signed(step);
            assert_eq!(
                kind(entry(name).check(&beyond.to_le_bytes()[..len])),
                ErrorKind::Range,
                "{name}"
            );
        }
    }
    assert_eq!((entry("vendor").range(), entry("jet").range()), (None, None));
    assert_eq!(entry("alarm-mask").check(&[0xFF; 4]), Ok(()));
    assert_eq!(kind(entry("jet").check(b"\0")), ErrorKind::Text);
    assert_eq!(kind(entry("revision").check(&[128, 0])), ErrorKind::Range);
    assert_eq!(kind(entry("sg-inlet-pressure").check(&[0xFF; 4])), ErrorKind::Range);
}
