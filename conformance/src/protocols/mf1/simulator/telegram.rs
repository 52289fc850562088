//! An MF1 with the RS-485 or USB process interface.

use codec_core::Instant;
use codec_mf1::Fixed;
use codec_mks_ascii::telegram::{
    Address, Device, Reply, Request,
    frame::ErrorSign,
    message::{Answer, Causes, CommunicationStatus, Number},
};

use super::Mf1;
use crate::{
    link::Serial,
    simulate::{
        Log, Responder,
        models::{Body, Build, Model},
    },
};

/// The greatest setpoint, as a fraction of full scale. The manual gives none.
const MOST_SETPOINT: f64 = 1.2;

pub static MODEL: Model = Model {
    device: "mf1",
    address: 1,
    serial: Serial::new(115_200),
    spoil_checksum: None,
    quirks: &[],
    modelled: &["setpoint", "valve", "gas-table", "autozero"],
    #[cfg(all(test, feature = "cli"))]
    writable: || ["setpoint", "valve", "gas-table", "autozero", "wink"].map(String::from).into(),
    build: Build::Serial(|setup| {
        let (device, mut mf1) = (Device::new(Address::new(setup.address)?), Mf1::new(&setup)?);
        mf1.has_failsafe = true;
        Ok(Box::new(Telegrams { device, mf1, log: setup.log }))
    }),
    #[cfg(feature = "cli")]
    probe: crate::protocols::mf1::probe::telegram::PLAN,
};

struct Telegrams {
    device: Device,
    mf1: Mf1,
    log: Log,
}

impl Responder for Telegrams {
    type Device = Device;

    fn device(&mut self) -> &mut Device {
        &mut self.device
    }

    fn body(&mut self) -> &mut dyn Body {
        &mut self.mf1
    }

    fn listen_afresh(&mut self) {
        self.device = Device::new(self.device.address());
    }

    fn respond(&mut self, now: Instant) {
        self.mf1.advance(now);
        self.mf1.arm_failsafe();
        let answer =
            self.device.request().map_err(Causes::from).and_then(|request| self.obey(request));
        let answer = answer.or_else(|causes| {
            self.mf1.has_refused = true;
            self.device.refusal(causes)
        });
        let error = match self.communication() {
            CommunicationStatus::NONE => ErrorSign::None,
            _ => ErrorSign::Communication,
        };
        let valve = self.mf1.command().control.valve();
        let responded =
            answer.and_then(|answer| self.device.respond(&Reply { error, valve, answer }));
        responded.expect("the answer is that of the request in hand");
    }
}

impl Telegrams {
    fn communication(&self) -> CommunicationStatus {
        let flag = |is_set, flag| if is_set { flag } else { CommunicationStatus::NONE };
        flag(self.mf1.has_refused, CommunicationStatus::ERROR_TELEGRAM)
            | flag(self.mf1.has_timed_out, CommunicationStatus::TIMEOUT)
    }

    fn obey(&mut self, request: Request) -> Result<Answer, Causes> {
        let (mut command, reading) = (self.mf1.command(), self.mf1.reading());
        let name = match request {
            Request::GetTemperature => {
                return Ok(Answer::Temperature(Number::nearest(reading.temperature)));
            }
            Request::GetValveDrive => {
                return Ok(Answer::ValveDrive(Number::nearest(reading.valve_drive)));
            }
            Request::GetSetpoint => return Ok(Answer::Setpoint(Number::nearest(command.setpoint))),
            Request::GetGasTable => return Ok(Answer::GasTable(command.control.gas_table())),
            Request::GetDeviceStatus => return Ok(Answer::DeviceStatus(reading.status)),
            Request::GetErrorStatus => return Ok(Answer::ErrorStatus(reading.status)),
            Request::GetCommunicationStatus => {
                return Ok(Answer::CommunicationStatus(self.communication()));
            }
            Request::TakeCommunicationStatus => {
                let status = self.communication();
                (self.mf1.has_refused, self.mf1.has_timed_out) = (false, false);
                // This is also how a host leaves without causing a timeout.
                self.mf1.failsafe = Instant::NEVER;
                return Ok(Answer::CommunicationStatus(status));
            }
            Request::SetSetpoint(setpoint) => {
                let setpoint = Some(setpoint.get().to_f64());
                let allowed = setpoint
                    .filter(|sccm| (0.0..=MOST_SETPOINT * self.mf1.full_scale()).contains(sccm));
                let steps = allowed.and_then(|sccm| Fixed::from_f64(sccm).ok());
                command.setpoint = steps.ok_or(Causes::SENT_OUT_OF_RANGE)?;
                "setpoint"
            }
            Request::SetValve(valve) => {
                command.control = command.control.with_valve(valve);
                "valve"
            }
            Request::SetGasTable(table) => {
                command.control = command.control.with_gas_table(table);
                "gas-table"
            }
            Request::Autozero => {
                self.mf1.autozero();
                "autozero"
            }
            Request::Wink => "wink",
            Request::GetFlow => return Ok(Answer::Flow(Number::nearest(reading.flow))),
            _ => return Err(Causes::UNKNOWN_COMMAND),
        };
        self.log.wrote(name);
        self.mf1.apply(command).map_err(|_| Causes::SENT_OUT_OF_RANGE)?;
        Ok(Answer::Flow(Number::nearest(reading.flow)))
    }
}
