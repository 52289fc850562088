#![no_std]
#![no_main]

use codec_devicenet::{
    Error, Request, Response,
    cip::{CalendarDate, Context, DataType, Date, Quantity, Unit},
    message::{BodyFormat, Status},
    profile::{Io, Settings, alta, dma},
};
use gaswire_firmware::{board, entry, hprintln, opaque, report_panics};

report_panics!();

fn alta() -> Result<(), Error> {
    let settings = opaque(alta::FACTORY);
    let half = settings.setpoint.nearest(opaque(50.0), Unit::PERCENT)?;
    let request = Request::write(alta::SETPOINT.with(&settings), half)?;
    assert_eq!(request.borrowed(), Request::set(0x33, 1, 6, &[0x00, 0x30][..]));
    let mut command = [0; 2];
    alta::SETPOINT_INT.encode(&Io::from_setpoint(half), &settings, &mut command)?;
    assert_eq!(command, [0x00, 0x30]);

    let io = alta::STATUS_FLOW_INT.decode(opaque(&[0x80, 0x00, 0x18]), &settings)?;
    assert_eq!(io.sensor, Some(Quantity::int(6144, Unit::COUNTS)));
    let date = Response::decode(opaque(&[0x8E, 0xF3, 0x27]))?.value(alta::CALIBRATION_DATE)?;
    assert_eq!((date, date.into()), (Date(10227), CalendarDate { year: 2000, month: 1, day: 1 }));

    // As a slave: one count above full scale.
    let body = opaque(&[0x10, 0x33, 0x01, 0x06, 0x01, 0x60]);
    let request = Request::decode(body, BodyFormat::CLASS_8_INSTANCE_8)?;
    let refusal = alta::PROFILE.accept(&request, &settings).err();
    assert_eq!(refusal, Some(Status::INVALID_ATTRIBUTE_VALUE));
    Ok(())
}

fn dma() -> Result<(), Error> {
    let torr = Settings::new(Context::new(DataType::Real, Unit::TORR));
    let io = dma::STATUS_PRESSURE_REAL.decode(opaque(&[0x80, 0x00, 0x00, 0xF0, 0x40]), &torr)?;
    assert_eq!(io.sensor.and_then(|pressure| pressure.to(Unit::MILLITORR)), Some(7500.0));
    let warnings = dma::WARNINGS.decode(opaque(&[2, 0, 0, 3, 0, 1, 0, 1, 0]))?;
    assert_eq!(warnings.device, dma::GaugeWarnings::NOT_AT_TEMPERATURE);
    Ok(())
}

#[entry]
fn main() -> ! {
    assert_eq!((alta(), dma()), (Ok(()), Ok(())));
    hprintln!("devicenet: the typed examples of the ALTA and the DMA pass");
    board::exit(true)
}
