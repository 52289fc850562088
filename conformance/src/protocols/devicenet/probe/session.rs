//! The probe's place on the bus: a master with one slave.

use codec_devicenet::{
    CanFrame, Config, Duration, ErrorKind, Host, Identity, Mac, Request, Response,
    frame::{Frame, Id, Payload},
    message::Status,
    profile::{Item, Typed},
};

use crate::{
    link::{Link, RunError, Slcan},
    probe::{Checked, Miss, Probe},
};

/// No vendor has the number 0, so no device can be taken for the probe.
pub const IDENTITY: Identity = Identity { vendor: 0, serial: u32::from_le_bytes(*b"gasw") };
/// How long a frame that must go unanswered is given, beyond the latency.
const SILENCE: Duration = Duration::from_millis(200);

pub struct Session {
    pub master: Mac,
    pub slave: Mac,
    adapter: Slcan,
    host: Host,
    timeout: Duration,
}

impl Session {
    pub fn open(probe: &mut Probe<'_>, bitrate: u32) -> anyhow::Result<Self> {
        let options = probe.options;
        let (master, slave) = (Mac::new(options.master)?, Mac::new(options.address)?);
        anyhow::ensure!(master != slave, "the probe needs a MAC ID of its own: give --master");
        let mut config = Config::new(master, IDENTITY);
        config.ack_wait = config.ack_wait + options.latency;
        config.response_timeout = config.response_timeout + options.latency;
        let adapter = Slcan::open(probe, bitrate)?;
        let (host, timeout) = (Host::new(config), config.response_timeout);
        Ok(Self { master, slave, adapter, host, timeout })
    }

    pub fn close(self, probe: &mut Probe<'_>) {
        // Every case has its verdict, and a link that has failed is in the report already.
        _ = self.adapter.close(probe);
    }

    pub fn has_heard_a_node(&self) -> bool {
        self.adapter.has_heard_a_node()
    }

    pub fn ask(
        &mut self,
        probe: &mut Probe<'_>,
        request: &Request<impl AsRef<[u8]>>,
    ) -> Checked<Response<'_>> {
        self.host.start(self.slave, request)?;
        self.adapter.run(&mut self.host, probe).map_err(|error| match error {
            RunError::Exchange(error) if error.kind() == ErrorKind::DuplicateMac => {
                Miss::Stop(format!("another node has the MAC ID {}: give --master", self.master))
            }
            other => other.into(),
        })?;
        Ok(self.host.reply()?)
    }

    /// The data of the response, which must be a success.
    pub fn tell(
        &mut self,
        probe: &mut Probe<'_>,
        request: &Request<impl AsRef<[u8]>>,
    ) -> Checked<&[u8]> {
        match self.ask(probe, request)? {
            Response::Success { data, .. } => Ok(data),
            Response::Error { general, .. } => Err(Miss::differs("response", "success", general)),
        }
    }

    pub fn read<'a, T: Typed<'a>, A>(
        &'a mut self,
        probe: &mut Probe<'_>,
        item: Item<T, A>,
    ) -> Checked<T> {
        Ok(item.decode(self.tell(probe, &Request::read(item))?)?)
    }

    pub fn expect_refusal(
        &mut self,
        probe: &mut Probe<'_>,
        request: &Request<impl AsRef<[u8]>>,
        expected: Status,
    ) -> Checked {
        match self.ask(probe, request)? {
            Response::Error { general, .. } if general == expected => Ok(()),
            Response::Error { general, .. } => Err(Miss::differs("response", expected, general)),
            Response::Success { .. } => Err(Miss::differs("response", expected, "success")),
        }
    }

    /// Sends what a `Host` would not, and gives the first frame that comes back on `answer`.
    pub fn provoke(
        &mut self,
        probe: &mut Probe<'_>,
        frame: Frame<'_>,
        answer: Id,
    ) -> Checked<CanFrame> {
        self.listen_after(probe, frame, answer, self.timeout)?.ok_or(Miss::Silent)
    }

    pub fn expect_silence(
        &mut self,
        probe: &mut Probe<'_>,
        frame: Frame<'_>,
        answer: Id,
    ) -> Checked {
        match self.listen_after(probe, frame, answer, SILENCE)? {
            Some(frame) => Err(Miss::differs("response", "none", frame)),
            None => Ok(()),
        }
    }

    fn listen_after(
        &mut self,
        probe: &mut Probe<'_>,
        frame: Frame<'_>,
        answer: Id,
        time: Duration,
    ) -> Checked<Option<CanFrame>> {
        self.adapter.receive(probe, probe.now())?;
        self.adapter.send(probe, frame.to_can()?)?;
        let deadline = probe.now() + time + probe.options.latency;
        let answers = |frame: &CanFrame| {
            let is_notice = |frame: Frame<'_>| matches!(frame.payload, Payload::Notice(..));
            frame.id() == answer && !frame.decode().is_ok_and(is_notice)
        };
        while probe.now() < deadline {
            if let Some(frame) = self.adapter.receive(probe, deadline)?.into_iter().find(answers) {
                return Ok(Some(frame));
            }
        }
        Ok(None)
    }
}
