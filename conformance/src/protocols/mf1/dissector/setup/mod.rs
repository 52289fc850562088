//! Follows the selected object, and holds each line against the dictionary.

mod details;
mod keys;
mod secrets;

use codec_mf1::{
    Decimal, Direction,
    object::{Level, Lock, Object, Parameter, Value},
};
use codec_mks_ascii::setup::{
    Error, ErrorKind, Request,
    frame::{self, Frame, Framing, Reply, Statement},
    message::Session,
};
use heck::ToKebabCase;

use crate::{
    dissect::Meaning,
    protocols::mf1::dictionary::{danger_of_reading, nearest, range, type_of},
    record::{Datum, Kind, Record},
};

#[derive(Default)]
pub struct Terminal {
    session: Session,
    asked: Option<Asked>,
    /// A request has been seen, so no title can follow.
    started: bool,
    /// The last request, or a line since, may hold a password, and so may what answers or continues it.
    hiding: bool,
}

/// The request whose reply is due.
struct Asked {
    /// `None` where the manual does not say what the reply holds.
    parameter: Option<&'static Parameter>,
    written_text: Option<Vec<u8>>,
}

impl Meaning for Terminal {
    type Framing = Framing;

    fn steer(&self, framing: &mut Framing, from: Option<Direction>) {
        framing.set_sender(from);
    }

    fn describe(&mut self, frame: Frame<'_>, record: &mut Record) {
        let is_marked = record.from.is_some();
        if !is_marked && matches!(frame, Frame::Reply(Reply::Value(_))) && self.passes_over(record)
        {
            return;
        }
        // Within the limit as it came, it may be beyond it with a space after each word.
        if let Err(error) = frame.encode(&mut [0; Frame::MAX_LEN]) {
            record.reject(error);
            return self.interrupt(record);
        }
        (record.from, record.frame) = (Some(frame.direction()), keys::of(&frame, record.data()));
        match frame {
            Frame::Request(request) => self.request(&request, record),
            Frame::Reply(reply) => self.reply(reply, is_marked, record),
        }
    }

    fn interrupt(&mut self, record: &mut Record) {
        if record.from != Some(Direction::Device) && self.passes_over(record) {
            return;
        }
        self.hide_if_in_doubt(record);
        if record.kind == Kind::Skipped {
            record.harmless = record.data().trim_ascii().is_empty();
            return;
        }
        self.asked = None;
        if record.from != Some(Direction::Device) {
            self.session.pass_over(record.data());
        }
        if let (true, Some(fault)) = (record.secret, &mut record.error) {
            fault.message.truncate(fault.message.find(':').unwrap_or(fault.message.len()));
        }
    }
}

impl Terminal {
    /// Skips a comment or a title, and says whether it was one.
    fn passes_over(&mut self, record: &mut Record) -> bool {
        let line = record.data().trim_ascii();
        let code = record.error.as_ref().map(|fault| &*fault.code);
        let is_whole = record.kind == Kind::Frame || matches!(code, Some("start" | "trailing"));
        let what = match line {
            [b'#', _, ..] if record.kind == Kind::Skipped => "comment",
            [b';', ..] | [b'/', b'/', ..] if is_whole => "comment",
            _ if is_whole && !self.started && is_title(line) => "title",
            _ => return false,
        };
        record.secret =
            self.hiding || secrets::is_vault(self.session.object()) || secrets::are_mentioned(line);
        (record.kind, record.error, record.harmless) = (Kind::Skipped, None, true);
        record.note(what);
        true
    }

    fn hide_if_in_doubt(&mut self, record: &mut Record) {
        self.hiding |=
            secrets::is_vault(self.session.object()) || secrets::are_mentioned(record.data());
        record.secret = self.hiding;
    }

    fn request(&mut self, line: &frame::Request<'_>, record: &mut Record) {
        let followed = self.session.follow(&line.statement);
        self.started = true;
        self.asked = Some(Asked { parameter: None, written_text: None });
        let request = match followed {
            Ok(request) => request,
            Err(error) => {
                // Where the object is not known, it may be the one that was meant to be `Password`.
                self.hiding = error.kind() == ErrorKind::NoObject
                    && (self.hiding || record.frame.get("value").is_some());
                record.summary = "unknown name".into();
                self.hide_if_in_doubt(record);
                return record.warn(self.unknown_name(&line.statement, error, record.secret));
            }
        };
        let in_vault = secrets::is_vault(self.session.object());
        self.hiding = request.parameter().is_some_and(Parameter::is_secret)
            || line.comment.is_some_and(|comment| in_vault || secrets::are_mentioned(comment));
        let fault = request.check(self.session.instance()).err();
        // What follows a name by mistake may be the password that was meant for another.
        self.hiding |= in_vault && record.frame.get("value").is_some();
        record.secret = self.hiding;

        let place = format!("{} {}", request.object().name(), self.session.instance());
        record.summary = match request {
            Request::Read(parameter) => {
                self.asked = Some(Asked { parameter: Some(parameter), written_text: None });
                record.notes.extend(danger_of_reading(parameter).map(Into::into));
                format!("get {place} {}", parameter.name())
            }
            Request::Write(parameter, value) => {
                let written_text =
                    if let Value::Text(text) = value { Some(text.to_vec()) } else { None };
                self.asked = Some(Asked { parameter: Some(parameter), written_text });
                show(parameter, value, record);
                format!("set {place}{}", lock(parameter))
            }
            Request::Run(function) => format!("run {place} {}{}", function.name(), lock(function)),
            _ => format!("select {place}"),
        }
        .into();
        if let Some(error) = fault {
            record.warn(objection(&request, error, record.secret));
        }
    }

    fn unknown_name(&self, statement: &Statement<'_>, error: Error, is_secret: bool) -> String {
        let (word, names, missing): (_, Vec<_>, _) = match (*statement, self.session.object()) {
            (Statement::Select { object, .. }, None) => {
                (object, Object::all().map(Object::name).collect(), "there is no object".into())
            }
            (_, None) => return error.to_string(),
            (Statement::Run(name), Some(object)) => {
                let functions = object.parameters().filter(|it| it.level() == Level::Function);
                (
                    name,
                    functions.map(Parameter::name).collect(),
                    format!("{} has no function", object.name()),
                )
            }
            (
                Statement::Select { parameter, .. }
                | Statement::Set { parameter, .. }
                | Statement::Query(parameter),
                Some(object),
            ) => {
                let names = object.parameters().map(Parameter::name).collect();
                (parameter, names, format!("{} has no parameter", object.name()))
            }
        };
        match (nearest(word, names), word.escape_ascii()) {
            (Some(name), word) => format!("{missing} \"{word}\": is {name} meant?"),
            // The word may be the password itself.
            (None, _) if is_secret => format!("{missing} of this name"),
            (None, word) => format!("{missing} \"{word}\""),
        }
    }

    fn reply(&mut self, reply: Reply<'_>, is_marked: bool, record: &mut Record) {
        let asked = self.asked.take();
        let parameter = asked.as_ref().and_then(|asked| asked.parameter);
        record.secret = self.hiding;
        // In a file, a line that has lost its mark or its name reads like a reply.
        let doubt = "this is no request, and does not read like the device's reply";
        let (Reply::Value(text) | Reply::Error(text)) = reply;
        match (reply, parameter.map(|parameter| (parameter, parameter.parse(text)))) {
            (Reply::Error(_), _) => {
                record.summary = "refused".into();
                record.value("code", Datum::latin1(text), "");
                if !is_marked && !text.iter().all(u8::is_ascii_digit) {
                    self.hide_if_in_doubt(record);
                    record.warn(doubt);
                }
            }
            (_, Some((parameter, Ok(value))))
                if is_marked
                    || asked.and_then(|it| it.written_text).is_none_or(|it| it == text) =>
            {
                show(parameter, value, record);
            }
            (_, asked) => {
                self.hide_if_in_doubt(record);
                record.summary = "reply".into();
                record.value("value", Datum::latin1(text), "");
                match asked {
                    _ if !is_marked && Decimal::parse_scientific(text).is_none() => {
                        record.warn(doubt)
                    }
                    Some((it, _)) => record.warn(format!("{} is a {}", it.name(), type_of(it))),
                    None => record.note("no request for a known parameter comes before it"),
                }
            }
        }
    }
}

/// Anything but a value, a request, or a request that has lost its mark.
fn is_title(line: &[u8]) -> bool {
    let is_name = |word: &[u8]| {
        Object::find(word).is_some() || Object::all().any(|it| it.find_all(word).next().is_some())
    };
    let words: Vec<_> = line.split(u8::is_ascii_whitespace).filter(|it| !it.is_empty()).collect();
    let sets = words.windows(2).any(|pair| Decimal::parse(pair[1]).is_some() && is_name(pair[0]));
    let is_request = matches!(line, [b'$' | b'!' | b'?' | b'*', ..]) && !line.starts_with(b"**");
    !sets && !is_request && Decimal::parse_scientific(line).is_none()
}

fn lock(parameter: &Parameter) -> &'static str {
    match parameter.lock() {
        Some(Lock::Device) => ", if unlocked",
        Some(Lock::Factory) => ", if factory-unlocked",
        None => "",
    }
}

fn show(parameter: &Parameter, value: Value<'_>, record: &mut Record) {
    let name = parameter.name().to_kebab_case();
    let number = match value {
        Value::Number(number) => number,
        Value::Text(text) => return record.value(name, Datum::latin1(text), ""),
        _ => return,
    };
    let (whole, unit) = (number.to_scaled(0), parameter.unit().unwrap_or_default());
    match (parameter.places(), whole) {
        (0, _) => record.value(name, number, unit),
        (places, Some(steps)) => record.value(name, Decimal::new(steps, places), unit),
        (_, None) => record.value(name, number, ""),
    }
    if let Some(bits @ 1..) = whole.and_then(|bits| u8::try_from(bits).ok()) {
        details::show(parameter, bits, record);
    }
    if let Some(&choice) =
        whole.and_then(|code| parameter.choices().get(usize::try_from(code).ok()?))
    {
        record.value("meaning", choice, "");
    }
}

/// Why the device would refuse the request.
pub fn objection(request: &Request<'_>, error: Error, is_secret: bool) -> String {
    let bare = Error::new(error.kind());
    let Some(parameter) = request.parameter().filter(|_| error.kind() != ErrorKind::InstanceRange)
    else {
        return error.to_string();
    };
    let (name, data_type) = (parameter.name(), type_of(parameter));
    match error.kind() {
        ErrorKind::Range => {
            format!("{name}: {bare}: it is a {data_type}, from {}", range(parameter))
        }
        ErrorKind::Type => format!("{name}: {bare}: it is a {data_type}"),
        _ => format!("{name}: {}", if is_secret { bare } else { error }),
    }
}
