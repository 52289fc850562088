//! The fixed layouts of poll data.

use codec_core::{Direction, writer::Writer};

use super::{
    Limits, Settings,
    alta::Override,
    common::{Class, ExceptionStatus},
};
use crate::{
    Error, ErrorKind, Path,
    cip::{Context, DataType, Number, Quantity, sealed::Wire},
    error::{Parsed, whole},
};

/// One value of an [`Assembly`]: a field of [`Io`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Member {
    /// [`Io::exceptions`]
    Exceptions,
    /// [`Io::sensor`]
    Sensor,
    /// [`Io::setpoint`]
    Setpoint,
    /// [`Io::valve_override`]
    Override,
    /// [`Io::valve`]
    Valve,
}

/// The values of one poll command or response. Those that its assembly lacks are `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Io {
    /// Which kinds of alarm and warning are active.
    pub exceptions: Option<ExceptionStatus>,
    /// The flow or the pressure.
    pub sensor: Option<Quantity>,
    /// The flow that is wanted.
    pub setpoint: Option<Quantity>,
    /// Whether the valve follows the setpoint.
    pub valve_override: Option<Override>,
    /// The valve drive.
    pub valve: Option<Quantity>,
}

impl Io {
    /// A poll command with only a setpoint.
    #[inline]
    pub fn from_setpoint(setpoint: Quantity) -> Self {
        Self { setpoint: Some(setpoint), ..Self::default() }
    }
}

/// A layout of poll data.
///
/// It fixes whether its values are INT or REAL; their units are the device's [`Settings`]. Nothing
/// in the data names it, and two have the same length: read or set the poll connection's paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Assembly {
    instance: u16,
    from: Direction,
    data_type: DataType,
    members: &'static [Member],
}

impl Assembly {
    /// The longest data of any assembly.
    pub const MAX_LEN: usize = 14;

    pub(super) const fn new(
        instance: u16,
        from: Direction,
        data_type: DataType,
        members: &'static [Member],
    ) -> Self {
        Self { instance, from, data_type, members }
    }

    /// Its instance of the assembly object.
    pub const fn instance(&self) -> u16 {
        self.instance
    }

    /// The attribute that holds its data, for explicit requests.
    pub const fn path(&self) -> Path {
        Path::attribute(Class::ASSEMBLY.0, self.instance, 3)
    }

    /// Who sends it.
    pub const fn direction(&self) -> Direction {
        self.from
    }

    /// The type of its analog values.
    pub const fn data_type(&self) -> DataType {
        self.data_type
    }

    /// Its values, in order.
    pub const fn members(&self) -> &'static [Member] {
        self.members
    }

    /// The length of its data. Above 8, it travels in I/O fragments.
    #[inline]
    pub fn size(&self) -> usize {
        let size = |member: &Member| match (member, self.data_type) {
            (Member::Exceptions | Member::Override, _) => 1,
            (_, DataType::Int) => 2,
            (_, DataType::Real) => 4,
        };
        self.members.iter().map(size).fold(0, usize::wrapping_add)
    }

    /// Decodes whole poll data, which is reported as it came, even beyond its limits.
    #[inline]
    pub fn decode(&self, data: &[u8], settings: &Settings) -> Result<Io, Error> {
        whole(data, self.parse(data, settings))
    }

    /// Writes the values that it carries, and returns the length.
    ///
    /// # Errors
    /// One is missing, or not of this type and the device's unit; or a command fails
    /// [`Assembly::check`].
    #[inline(always)]
    pub fn encode(&self, io: &Io, settings: &Settings, buffer: &mut [u8]) -> Result<usize, Error> {
        let mut writer = Writer::new(buffer);
        for (index, member) in self.members.iter().enumerate() {
            let to = &mut writer;
            let mut analog = |value: Option<Quantity>, context: Context| {
                value.map(|value| context.with_data_type(self.data_type).write(value, true, to))
            };
            let written = match member {
                Member::Sensor => analog(io.sensor, settings.sensor),
                Member::Setpoint => analog(io.setpoint, settings.setpoint),
                Member::Valve => analog(io.valve, settings.valve),
                Member::Exceptions => io.exceptions.map(|flags| flags.write(to)),
                Member::Override => io.valve_override.map(|code| code.write(to)),
            };
            written.ok_or(Error::new(ErrorKind::Member).with_found(index))??;
        }
        self.check(io, settings)?;
        writer.finish()
    }

    /// Checks that a command's setpoint is 0 to 100 % of full scale, and that its override exists.
    /// A response has no limits.
    #[inline(always)]
    pub fn check(&self, io: &Io, settings: &Settings) -> Result<(), Error> {
        if !self.is_output() {
            return Ok(());
        }
        if let Some(code) = io.valve_override {
            Override::LIMITS.check(Number::Int(code.0.into()), None)?;
        }
        let Some(setpoint) = io.setpoint else { return Ok(()) };
        let full_scale = settings.setpoint.full_scale().map(|whole| whole.number);
        Limits::SPAN.check(setpoint.number, full_scale)
    }

    pub(super) const fn is_output(&self) -> bool {
        matches!(self.from, Direction::Host)
    }

    #[inline]
    fn parse<'a>(&self, mut input: &'a [u8], settings: &Settings) -> Parsed<'a, Io> {
        fn store<'a, T>(slot: &mut Option<T>, parsed: Parsed<'a, T>) -> Parsed<'a, ()> {
            parsed.map(|(rest, value)| (rest, *slot = Some(value)))
        }
        let mut io = Io::default();
        for member in self.members {
            let analog =
                |context: Context| context.with_data_type(self.data_type).parse(input, true);
            (input, ()) = match member {
                Member::Exceptions => store(&mut io.exceptions, Wire::parse(input)),
                Member::Sensor => store(&mut io.sensor, analog(settings.sensor)),
                Member::Setpoint => store(&mut io.setpoint, analog(settings.setpoint)),
                Member::Override => store(&mut io.valve_override, Wire::parse(input)),
                Member::Valve => store(&mut io.valve, analog(settings.valve)),
            }?;
        }
        Ok((input, io))
    }
}
