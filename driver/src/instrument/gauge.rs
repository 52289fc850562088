//! The MKS 900-series gauges.

use core::time::Duration;

use super::{Alarms, AsyncPressureGauge, Identity, Quantity, if_there, instrument, wait};
use crate::{
    Error, Line, Repeat, Share, Text, Unit,
    gauge::{Request, Value},
    link::Link,
    protocol::MksGauge,
};

const UNITS: [(&str, Unit); 4] = [
    ("TORR", Unit::TORR),
    ("MBAR", Unit::MILLIBAR),
    ("PASCAL", Unit::PASCAL),
    ("MICRON", Unit::MILLITORR),
];
/// The answers to `T` that are faults. `O` says that all is well, and `G` that a cold cathode is on.
const FAULTS: [(&str, &str); 4] = [
    ("M", "Pirani fault"),
    ("Z", "piezo fault"),
    ("C", "cold cathode fault"),
    ("R", "pressure dose exceeded"),
];

/// One reading of an MKS gauge or gauge controller, such as a 925, 937B or 974B, as a
/// [`PressureGauge`](crate::PressureGauge). Its alarms are those of a transducer's `T`.
#[derive(Debug)]
pub struct Gauge<S> {
    line: S,
    address: u8,
    reading: u8,
}

instrument!(Gauge, line);

#[cfg(feature = "serial")]
impl Gauge<Line<MksGauge, crate::link::Port>> {
    /// Opens a serial port at 9600 baud for one gauge. From the factory its address is 253.
    pub fn open(path: &str, address: u8, reading: u8) -> Result<Self, Error> {
        Ok(Self::new(Line::open(MksGauge, path)?, address, reading))
    }
}

impl<L: Link, S: Share<Target = Line<MksGauge, L>>> Gauge<S> {
    /// The gauge at `address` on a line, which may be [shared](Share).
    ///
    /// `reading` is the digit of `PR1` to `PR9`. Which sensor that is depends on the model: on most
    /// with two sensors, `PR1` is the Pirani alone and `PR4` the two combined.
    pub fn new(line: S, address: u8, reading: u8) -> Self {
        Self { line, address, reading }
    }
}

async fn text(
    line: &mut Line<MksGauge, impl Link>,
    address: u8,
    function: &str,
) -> Result<Text, Error> {
    let reply = line.call_async(address, &Request::read(function)?, Repeat::Harmless).await?;
    Ok(Text::new(reply.text()?))
}

impl<L: Link, S: Share<Target = Line<MksGauge, L>>> AsyncPressureGauge for Gauge<S> {
    async fn identity_async(&mut self) -> Result<Identity, Error> {
        let mut line = self.line.acquire().await?;
        let model = if_there(text(&mut line, self.address, "MD").await)?;
        let serial_number = if_there(text(&mut line, self.address, "SN").await)?;
        Ok(Identity { family: "MKS gauge", model, serial_number })
    }

    async fn pressure_async(&mut self) -> Result<Quantity, Error> {
        const READINGS: [&str; 9] = ["PR1", "PR2", "PR3", "PR4", "PR5", "PR6", "PR7", "PR8", "PR9"];
        let function = READINGS.get(usize::from(self.reading).wrapping_sub(1));
        let function = *function.ok_or(Error::Usage("a gauge's readings are numbered 1 to 9"))?;
        let mut line = self.line.acquire().await?;
        let name = text(&mut line, self.address, "U").await?;
        let unit = UNITS.iter().find(|(known, _)| name.eq_ignore_ascii_case(known));
        let (_, unit) = *unit.ok_or(Error::Instrument("the gauge is set to an unknown unit"))?;
        match line.read_async(self.address, function).await? {
            Value::Number(pressure) => Ok(Quantity::new(pressure.to_f64(), unit)),
            Value::Text(status) => Err(Error::NoReading(Text::new(status))),
        }
    }

    async fn alarms_async(&mut self) -> Result<Alarms, Error> {
        let status = text(&mut *self.line.acquire().await?, self.address, "T").await?;
        let fault =
            FAULTS.iter().position(|(letter, _)| *letter == &*status).unwrap_or(FAULTS.len());
        let flags = u32::from(!matches!(&*status, "O" | "G")) << fault;
        Ok(Alarms::default().with(flags, |mask| Some(FAULTS.get(mask.ilog2() as usize)?.1)))
    }

    async fn wait_async(&mut self, duration: Duration) -> Result<(), Error> {
        wait(&mut self.line, duration).await
    }
}
