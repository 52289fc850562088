//! What lines mean, by the object dictionary.

use codec_core::{Decimal, writer::Writer};
use codec_mf1::object::{Function, Key, Level, Object, Parameter, Typed, Value};

use super::{
    Error, ErrorKind,
    error::objection,
    frame::{self, Statement},
};

/// What a host asks of an instance of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Request<'a> {
    /// Only to refer to it from here on.
    Select(&'static Object),
    /// A parameter's value.
    Read(&'static Parameter),
    /// To set a parameter.
    Write(&'static Parameter, Value<'a>),
    /// To run a function.
    Run(&'static Parameter),
}

impl<'a> Request<'a> {
    /// Asks for a parameter.
    pub fn read<T: Typed + ?Sized>(key: Key<T>) -> Self {
        Self::Read(key.parameter())
    }

    /// Sets a parameter. Refuses one that is read-only, and a value that it does not take.
    pub fn write<T: Typed + ?Sized>(key: Key<T>, value: T::Native<'a>) -> Result<Self, Error> {
        let request = Self::Write(key.parameter(), T::to_value(value));
        request.check(1).map(|()| request)
    }

    /// Runs a function.
    pub fn run(key: Key<Function>) -> Self {
        Self::Run(key.parameter())
    }

    /// The parameter or function that it names.
    pub const fn parameter(&self) -> Option<&'static Parameter> {
        match *self {
            Self::Select(_) => None,
            Self::Read(parameter) | Self::Write(parameter, _) | Self::Run(parameter) => {
                Some(parameter)
            }
        }
    }

    /// The object that it is for.
    pub const fn object(&self) -> &'static Object {
        match *self {
            Self::Select(object) => object,
            Self::Read(parameter) | Self::Write(parameter, _) | Self::Run(parameter) => {
                parameter.object()
            }
        }
    }

    /// Refuses what the dictionary does not allow for `instance`. It knows nothing of passwords.
    pub fn check(&self, instance: u16) -> Result<(), Error> {
        let level = self.parameter().map(Parameter::level);
        let least = u16::from(level == Some(Level::Instance));
        let most = self.object().instances().into();
        if !(least..=most).contains(&instance) {
            let limit = if instance < least { least } else { most };
            return Err(Error::new(ErrorKind::InstanceRange)
                .with_expected(limit)
                .with_found(instance));
        }
        match *self {
            Self::Read(parameter) if !parameter.is_readable() => Err(ErrorKind::WriteOnly.into()),
            Self::Write(parameter, _) if !parameter.is_writable() => {
                Err(ErrorKind::ReadOnly.into())
            }
            Self::Write(parameter, value) => parameter.check(value).map_err(objection),
            Self::Run(_) if level != Some(Level::Function) => {
                Err(ErrorKind::UnknownFunction.into())
            }
            _ => Ok(()),
        }
    }

    /// Checks the request, writes it as one line, and returns its length.
    ///
    /// The line selects the object itself, except for a function: select before that.
    pub fn encode(&self, instance: u16, buffer: &mut [u8]) -> Result<usize, Error> {
        self.check(instance)?;
        let mut digits = [0; 64];
        let value = match *self {
            Self::Write(_, Value::Number(number)) => spell(number, &mut digits)?,
            // A line without a value would read, not write.
            Self::Write(_, Value::Text([])) => return Err(ErrorKind::MissingValue.into()),
            Self::Write(_, Value::Text(text)) => text,
            _ => &[],
        };
        let parameter = self.parameter().map_or("", Parameter::name).as_bytes();
        let object = self.object().name().as_bytes();
        let statement = match self {
            Self::Run(_) => Statement::Run(parameter),
            _ => Statement::Select { object, instance, parameter, value },
        };
        frame::Request { statement, comment: None }.encode(buffer)
    }
}

fn spell(number: Decimal, digits: &mut [u8]) -> Result<&[u8], Error> {
    let mut writer = Writer::new(digits);
    number.write(&mut writer);
    let len = writer.position();
    digits.get(..len).ok_or(ErrorKind::TooLong.into())
}

/// Follows which object the lines of a host or a file refer to.
///
/// ```
/// use codec_mks_ascii::setup::{Direction, ErrorKind, frame::Frame, message::Session};
///
/// let mut session = Session::default();
/// let faults = ["$ Meter 1\n", "! GCF 1.39\n", "! GCF 13.9\n", "! GFC 1.39\n"].map(|line| {
///     let frame = Frame::decode(line.as_bytes(), Some(Direction::Host)).complete();
///     let Some(Frame::Request(line)) = frame else { panic!() };
///     let checked = session.follow(&line.statement).and_then(|it| it.check(session.instance()));
///     checked.err().map(|error| error.kind())
/// });
/// assert_eq!(faults, [None, None, Some(ErrorKind::Range), Some(ErrorKind::UnknownParameter)]);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Session {
    object: Option<&'static Object>,
    instance: u16,
}

impl Session {
    /// The object of the last `$` line, if it is known.
    pub const fn object(&self) -> Option<&'static Object> {
        self.object
    }

    /// The instance of the last `$` line.
    pub const fn instance(&self) -> u16 {
        self.instance
    }

    /// Takes note of a line that does not decode. If it may have been a `$`, the object is forgotten,
    /// so that later lines do not go to the wrong one.
    pub fn pass_over(&mut self, line: &[u8]) {
        if !matches!(line.trim_ascii_start(), [b'!' | b'?' | b'*', ..]) {
            *self = Self::default();
        }
    }

    pub(super) fn select(&mut self, object: &[u8], instance: u16) {
        *self = Self { object: Object::find(object), instance };
    }

    /// What the next line asks. Only an unknown name fails: [`Request::check`] judges the rest.
    pub fn follow<'a>(&mut self, statement: &Statement<'a>) -> Result<Request<'a>, Error> {
        let (name, value): (_, &[u8]) = match *statement {
            Statement::Select { object, instance, parameter, value } => {
                self.select(object, instance);
                let object = self.object.ok_or(ErrorKind::UnknownObject)?;
                if parameter.is_empty() {
                    return Ok(Request::Select(object));
                }
                (parameter, value)
            }
            Statement::Set { parameter, value } => (parameter, value),
            Statement::Query(name) | Statement::Run(name) => (name, &[]),
        };
        let object = self.object.ok_or(ErrorKind::NoObject)?;
        let named = |is_function: bool| {
            object.find_all(name).find(|it| (it.level() == Level::Function) == is_function)
        };
        // Reading or writing a function runs it, unless a parameter of its name takes that.
        match (statement, named(false), named(true), value) {
            (Statement::Run(_), _, None, _) => Err(ErrorKind::UnknownFunction.into()),
            (Statement::Run(_), _, Some(function), _) | (_, None, Some(function), _) => {
                Ok(Request::Run(function))
            }
            (_, None, None, _) => Err(ErrorKind::UnknownParameter.into()),
            (_, Some(parameter), Some(function), []) if !parameter.is_readable() => {
                Ok(Request::Run(function))
            }
            (_, Some(parameter), _, []) => Ok(Request::Read(parameter)),
            (_, Some(parameter), _, text) => {
                Ok(Request::Write(parameter, parameter.parse(text).unwrap_or(Value::Text(text))))
            }
        }
    }
}

/// A device's line, with the parameter that it is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Reply<'a> {
    /// What was read, written or run.
    pub parameter: &'static Parameter,
    /// What the device said.
    pub frame: frame::Reply<'a>,
}

impl<'a> Reply<'a> {
    /// Turns an error line into [`ErrorKind::Refused`], with a numeric code as what was found.
    pub fn accepted(&self) -> Result<(), Error> {
        self.text().map(drop)
    }

    /// The value, of whatever type the parameter has. Its range is the device's affair.
    pub fn untyped(&self) -> Result<Value<'a>, Error> {
        self.parameter.parse(self.text()?).map_err(objection)
    }

    /// The value of `key`. Fails on an error line, and on the reply for another parameter.
    pub fn value<T: Typed + ?Sized>(&self, key: Key<T>) -> Result<T::Native<'a>, Error> {
        self.accepted()?;
        if key.parameter() != self.parameter {
            return Err(ErrorKind::WrongParameter.into());
        }
        T::from_value(self.untyped()?).ok_or(ErrorKind::Type.into())
    }

    fn text(&self) -> Result<&'a [u8], Error> {
        match self.frame {
            frame::Reply::Value(text) => Ok(text),
            frame::Reply::Error(code) => {
                let error = Error::new(ErrorKind::Refused);
                let code = Decimal::parse(code).and_then(|code| code.to_scaled(0));
                Err(code.map_or(error, |code| error.with_found(code)))
            }
        }
    }
}
