//! A link with a stand-in for an instrument behind it. It logs each request in a few characters.

use std::{
    cell::{RefCell, RefMut},
    collections::HashMap,
    pin::pin,
    rc::Rc,
    task::{Context, Waker},
};

use gaswire_driver::{
    Blocking, Error, Instant,
    link::Link,
    modbus::{self, Exchange, Reply, Request, Step, exchange::Transport},
};

/// Gives a request's entry in the log, and its reply.
type Device = dyn FnMut(&[u8]) -> (String, Vec<u8>);

/// What happens to a reply.
#[derive(Clone)]
pub enum Twist {
    Lost,
    /// By so many milliseconds.
    Late(u64),
    Replaced(Vec<u8>),
}

pub struct State {
    /// In microseconds.
    now: u64,
    pub baud: Option<u32>,
    pub echoes: bool,
    /// After so many more bytes, writing pends for ever.
    pub room: usize,
    pub is_broken: bool,
    device: Box<Device>,
    twists: Vec<(String, Twist)>,
    log: Vec<String>,
    written: Vec<u8>,
    arriving: Vec<(u64, Vec<u8>)>,
    reads: usize,
}

#[derive(Clone)]
pub struct Fake(Rc<RefCell<State>>);

impl Fake {
    pub fn new(device: impl FnMut(&[u8]) -> (String, Vec<u8>) + 'static) -> Self {
        Self(Rc::new(RefCell::new(State {
            now: 0,
            baud: None,
            echoes: false,
            room: usize::MAX,
            is_broken: false,
            device: Box::new(device),
            twists: Vec::new(),
            log: Vec::new(),
            written: Vec::new(),
            arriving: Vec::new(),
            reads: 0,
        })))
    }

    pub fn state(&self) -> RefMut<'_, State> {
        self.0.borrow_mut()
    }

    pub fn millis(&self) -> u64 {
        self.state().now / 1000
    }

    /// The requests since the last call.
    pub fn log(&self) -> String {
        std::mem::take(&mut self.state().log).join(", ")
    }

    /// Does this to the next reply to the request with this entry.
    pub fn twist(&self, entry: &str, twist: Twist) {
        self.state().twists.push((entry.into(), twist));
    }

    pub fn arrives(&self, after_millis: u64, bytes: &[u8]) {
        let mut state = self.state();
        let due = state.now + after_millis * 1000;
        let place = state.arriving.partition_point(|(earlier, _)| *earlier <= due);
        state.arriving.insert(place, (due, bytes.into()));
    }
}

impl Link for Fake {
    fn now(&self) -> Instant {
        Instant::from_micros(self.state().now)
    }

    async fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> Result<usize, Error> {
        let state = &mut *self.state();
        state.reads += 1;
        assert!(state.reads < 200_000, "the driver hangs");
        let deadline = deadline.as_micros().max(state.now);
        match state.arriving.first_mut() {
            _ if state.is_broken => Err(Error::Link("broken")),
            Some((due, bytes)) if *due <= deadline => {
                let len = bytes.len().min(buffer.len());
                buffer[..len].copy_from_slice(bytes.drain(..len).as_slice());
                state.now = state.now.max(*due);
                state.arriving.retain(|(_, bytes)| !bytes.is_empty());
                Ok(len)
            }
            _ => {
                state.now = deadline;
                Ok(0)
            }
        }
    }

    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Error> {
        let len = bytes.len().min(self.state().room).min(3);
        if len == 0 {
            std::future::pending::<()>().await;
        }
        self.state().room -= len;
        self.state().written.extend(&bytes[..len]);
        assert!(self.state().written.len() < 1000, "the driver hangs");
        Ok(len)
    }

    async fn flush(&mut self) -> Result<(), Error> {
        let request = std::mem::take(&mut self.state().written);
        if self.state().echoes {
            self.arrives(0, &request[..1]);
            request.get(1..).filter(|rest| !rest.is_empty()).inspect(|rest| self.arrives(0, rest));
        }
        let (entry, reply) = (self.state().device)(&request);
        let place = self.state().twists.iter().position(|(twisted, _)| *twisted == entry);
        match place.map(|place| self.state().twists.remove(place).1) {
            Some(Twist::Replaced(other)) => self.arrives(1, &other),
            Some(Twist::Lost) => {}
            _ if reply.is_empty() => {}
            Some(Twist::Late(millis)) => self.arrives(millis, &reply),
            None => self.arrives(1, &reply),
        }
        self.state().log.extend(Some(entry).filter(|entry| !entry.is_empty()));
        Ok(())
    }

    fn baud(&self) -> Option<u32> {
        self.state().baud
    }
}

impl Blocking for Fake {}

impl std::fmt::Debug for Fake {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Fake")
    }
}

/// Runs a future until it pends, and drops it there.
pub fn abandon(future: impl Future) {
    assert!(pin!(future).poll(&mut Context::from_waker(Waker::noop())).is_pending());
}

pub fn g_series_reply(body: &str) -> Vec<u8> {
    let text = format!("@@@000{body};");
    format!("{text}{:02X}", text.bytes().fold(0, u8::wrapping_add)).into()
}

/// MKS devices at the addresses 1 and 2, which hold `NAME=VALUE` settings. Entries are `F?` and, for
/// another address than 1, `2:F?`.
fn mks(settings: &str, frame: fn(&str, &str) -> Vec<u8>) -> Fake {
    let pairs = settings.split(' ').filter_map(|pair| pair.split_once('='));
    let mut values: HashMap<_, _> =
        pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
    Fake::new(move |request| {
        let text = std::str::from_utf8(request).unwrap().rsplit('@').next().unwrap();
        let (address, command) = text[..text.len() - 3].split_at(3);
        let prefix = if address == "001" {
            String::new()
        } else {
            format!("{}:", address.trim_start_matches('0'))
        };
        let (name, data) = command.split_once(['?', '!']).unwrap();
        let body = match values.get(&format!("{prefix}{name}")).or(values.get(name)) {
            None => "NAK17".into(),
            Some(value) if command.contains('?') => format!("ACK{value}"),
            Some(_) => {
                values.insert(format!("{prefix}{name}"), data.into());
                "ACK".into()
            }
        };
        let reply = if matches!(address, "001" | "002") { frame(address, &body) } else { vec![] };
        (prefix + command, reply)
    })
}

pub fn g_series(settings: &str) -> Fake {
    let usual =
        "MF=MKS DT=MFC CM=DIGITAL VO=NORMAL FM=FOLLOW SS=1 S=-20 F=12.5 2:F=75 U=SLM FS=2.5";
    mks(&format!("{usual} {settings}"), |_, body| g_series_reply(body))
}

pub fn gauge(settings: &str) -> Fake {
    mks(&format!("U=TORR AD=001 {settings}"), |address, body| {
        format!("@{address}{body};FF").replace("NAK17", "NAK160").into()
    })
}

/// A DCMFC that holds these attributes. Entries are `69/A4?` and `69/A4=0080`.
pub fn dcmfc(attributes: &[([u8; 3], &[u8])]) -> Fake {
    let fences = [([3, 1, 1], &[0x21][..]), ([0x6A, 1, 0xA9], &[0, 0x40])];
    let mut values: HashMap<_, _> =
        fences.iter().chain(attributes).map(|(path, data)| (*path, data.to_vec())).collect();
    Fake::new(move |request| {
        let [_, 2, service, _, class, instance, id, ref data @ .., 0, _] = *request else {
            return Default::default();
        };
        let is_read = service == 0x80;
        let entry = format!("{class:02X}/{id:02X}{}{}", if is_read { '?' } else { '=' }, hex(data));
        let Some(value) = values.get_mut(&[class, instance, id]) else {
            return (entry, vec![6, 0x16]);
        };
        if !is_read {
            *value = data.into();
            return (entry, vec![6, 6]);
        }
        let count = u8::try_from(value.len() + 3).unwrap();
        let packet = [&[2, 0x80, count, class, instance, id], &value[..], &[0]].concat();
        (
            entry,
            [&[6, 0], &packet[..], &[packet.iter().copied().fold(0, u8::wrapping_add)]].concat(),
        )
    })
}

/// An MF1 with its valve closed, and a flow of 12.5. Entries are the telegrams without the address.
pub fn mf1_telegrams() -> Fake {
    let (mut valve, mut setpoint) = ('C', "0.00000".to_owned());
    Fake::new(move |request| {
        let command = std::str::from_utf8(&request[3..request.len() - 1]).unwrap();
        match command.split_at(1) {
            ("S", value) => setpoint = value.into(),
            ("N" | "C", _) => valve = command.chars().next().unwrap(),
            _ => {}
        }
        let answer = match command {
            "s" => format!("s{setpoint}"),
            "D" => "D0100100".into(),
            "M" => "M0100000".into(),
            "g" | "T" => format!("{command}0000000"),
            _ => "F12.5000".into(),
        };
        (command.into(), format!("@-{valve}{answer}\r").into())
    })
}

/// Unit 1, whose holding and input registers are the same eight. Entries are the PDUs in hex.
pub fn modbus<T: Transport>(mut registers: [u16; 8]) -> Fake {
    let mut device = modbus::Device::<T>::new(modbus::Unit(1), Default::default()).unwrap();
    Fake::new(move |mut input| {
        if device.poll(Instant::ZERO, &mut input) != Ok(Step::Done) {
            return ("unheard".into(), vec![]);
        }
        let (request, mut pdu) = (device.request().unwrap(), [0; 256]);
        let len = request.encode(&mut pdu).unwrap();
        if let Request::WriteRegisters { address, registers: values } = request {
            values
                .iter()
                .zip(&mut registers[address.into()..])
                .for_each(|(value, place)| *place = value);
        }
        let words =
            |address: u16, quantity: u16| (&registers[address.into()..][..quantity.into()]).into();
        let bits = |quantity: u16| (&[true, false, true][..quantity.into()]).into();
        let reply = match request {
            Request::ReadCoils { quantity, .. } => Reply::ReadCoils(bits(quantity)),
            Request::ReadDiscreteInputs { quantity, .. } => {
                Reply::ReadDiscreteInputs(bits(quantity))
            }
            Request::ReadHoldingRegisters { address, quantity } => {
                Reply::ReadHoldingRegisters(words(address, quantity))
            }
            Request::ReadInputRegisters { address, quantity } => {
                Reply::ReadInputRegisters(words(address, quantity))
            }
            _ => Reply::decode(&pdu[..5]).unwrap(),
        };
        _ = device.respond(&reply);
        let reply = match device.poll(Instant::ZERO, &mut input) {
            Ok(Step::Send(reply)) => reply.into(),
            _ => vec![],
        };
        (hex(&pdu[..len]), reply)
    })
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().concat()
}
