//! A CAN link with a stand-in for a node at MAC ID 5 behind it.

use std::{
    cell::{RefCell, RefMut},
    collections::{HashMap, VecDeque},
    rc::Rc,
};

use gaswire_driver::{
    Blocking, Bus, Error, Instant,
    can::{CanFrame, CanLink},
    devicenet::{
        Config, Device, DeviceConfig, Duration, Exchange, Identity, Mac, Path, Response, Step,
        exchange::Incoming,
        message::{Service, Status},
    },
};

use crate::fake::hex;

pub const NODE: u8 = 5;
pub const STATE: (u16, u16, u8) = (0x30, 1, 11);
const SETPOINT: (u16, u16, u8) = (0x33, 1, 6);

pub struct State {
    pub now: Instant,
    pub device: Device,
    pub attributes: HashMap<(u16, u16, u8), Vec<u8>>,
    /// Whether a poll sets the setpoint.
    pub obeys_polls: bool,
    /// So many of the next responses are lost.
    pub losses: usize,
    /// The next request for this service has its response lost.
    pub loses: Option<u8>,
    /// Whether reading pends for ever when nothing is there.
    pub pends: bool,
    pub polls: usize,
    pub is_closed: bool,
    /// All but reads and repeated polls.
    log: Vec<String>,
    last_poll: Option<Vec<u8>>,
    arrived: VecDeque<CanFrame>,
    calls: usize,
}

#[derive(Clone)]
pub struct FakeNode(Rc<RefCell<State>>);

pub fn device() -> Device {
    let mut config = Config::new(Mac::new(NODE).unwrap(), Identity { vendor: 36, serial: 1 });
    config.claim_wait = Duration::ZERO;
    let mut device = Device::new(DeviceConfig::new(config));
    device.set_io_sizes(2, 3).unwrap();
    device
}

impl FakeNode {
    /// Attributes are words such as `31/1/6=0030`, all in hex.
    pub fn new(attributes: &str) -> Self {
        let node = Self(Rc::new(RefCell::new(State {
            now: Instant::ZERO,
            device: device(),
            attributes: HashMap::new(),
            obeys_polls: true,
            losses: 0,
            loses: None,
            pends: false,
            polls: 0,
            is_closed: false,
            log: Vec::new(),
            last_poll: None,
            arrived: VecDeque::new(),
            calls: 0,
        })));
        node.set(attributes);
        node
    }

    pub fn set(&self, attributes: &str) {
        let byte = |digits: &str| u8::from_str_radix(digits, 16).unwrap();
        for (path, data) in attributes.split_whitespace().filter_map(|word| word.split_once('=')) {
            let path: Vec<_> = path.split('/').map(byte).collect();
            let data = (0..data.len()).step_by(2).map(|at| byte(&data[at..at + 2])).collect();
            self.state().attributes.insert((path[0].into(), path[1].into(), path[2]), data);
        }
    }

    pub fn state(&self) -> RefMut<'_, State> {
        self.0.borrow_mut()
    }

    pub fn bus(&self) -> Bus<Self> {
        Bus::new(self.clone(), 1).unwrap()
    }

    pub fn log(&self) -> String {
        self.state().last_poll = None;
        std::mem::take(&mut self.state().log).join(", ")
    }

    pub fn sleep(&self, seconds: u32) {
        let state = &mut *self.state();
        state.now = state.now + Duration::from_millis(seconds * 1000);
    }
}

impl State {
    fn run(&mut self, mut input: &[CanFrame]) {
        loop {
            match self.device.poll(self.now, &mut input).unwrap() {
                Step::Send(_) if self.losses > 0 => self.losses -= 1,
                Step::Send(frame) => self.arrived.push_back(frame),
                Step::Done => self.answer(),
                Step::Wait(_) => return,
            }
        }
    }

    fn answer(&mut self) {
        match self.device.request() {
            Some(Incoming::Explicit(request)) => {
                let Path { class, instance, attribute } = request.path;
                let (service, key) = (request.service, (class, instance, attribute.unwrap_or(0)));
                let data = match (service, self.attributes.get(&key)) {
                    (Service::GET_ATTRIBUTE_SINGLE, value) => {
                        value.cloned().ok_or(Status::ATTRIBUTE_NOT_SUPPORTED)
                    }
                    (Service::SET_ATTRIBUTE_SINGLE, _) => {
                        self.log.push(format!("{class:X}/{:X}={}", key.2, hex(request.data)));
                        self.attributes.insert(key, request.data.into());
                        Ok(vec![])
                    }
                    _ => {
                        self.log.push(format!("{class:X} service {:X}", service.0));
                        let was_executing = self.attributes.insert(STATE, vec![4]) == Some(vec![4]);
                        if was_executing { Err(Status::ALREADY_IN_STATE) } else { Ok(vec![]) }
                    }
                };
                self.losses += usize::from(self.loses.take_if(|lost| *lost == service.0).is_some());
                let response = match &data {
                    Ok(data) => Response::Success { service, data },
                    Err(status) => Response::error(*status),
                };
                self.device.respond(&response).unwrap();
            }
            Some(Incoming::Poll(data)) => {
                self.polls += 1;
                if self.last_poll.replace(data.into()).as_deref() != Some(data) {
                    self.log.push(format!("poll {}", hex(data)));
                }
                if self.obeys_polls {
                    self.attributes.insert(SETPOINT, data.into());
                }
                self.device.respond_poll(&[0x80, 1, 2]).unwrap();
            }
            _ => _ = self.attributes.insert(STATE, vec![2]),
        }
    }
}

impl CanLink for FakeNode {
    fn now(&self) -> Instant {
        self.state().now
    }

    async fn receive(&mut self, deadline: Instant) -> Result<Option<CanFrame>, Error> {
        if self.state().pends && self.state().arrived.is_empty() {
            std::future::pending::<()>().await;
        }
        let state = &mut *self.state();
        state.calls += 1;
        assert!(state.calls < 200_000, "the driver hangs");
        if state.arrived.is_empty() {
            state.now = state.now.max(deadline);
        }
        Ok(state.arrived.pop_front())
    }

    async fn send(&mut self, frame: CanFrame) -> Result<(), Error> {
        let state = &mut *self.state();
        match (frame.id().get(), frame.data()) {
            (0x42E, [_, 0x4B, 3, 1, choice @ 1..=3, _]) => {
                state.log.push(format!("allocate {choice}"))
            }
            (0x42E, [_, 0x4C, 3, 1, choice]) => state.log.push(format!("release {choice}")),
            (0x42C, [_, 0x10, 5, 2, 9, low, high]) => {
                state.log.push(format!("rate {}", u16::from_le_bytes([*low, *high])))
            }
            _ => {}
        }
        state.run(&[]);
        state.run(&[frame]);
        Ok(())
    }

    async fn close(&mut self) -> Result<(), Error> {
        self.state().is_closed = true;
        Ok(())
    }
}

impl Blocking for FakeNode {}
