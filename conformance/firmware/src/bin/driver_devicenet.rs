//! Claims an address, allocates an ALTA, sets its setpoint and reads its flow. The name of the
//! manufacturer comes back in fragments.

#![no_std]
#![no_main]

use codec_devicenet::{
    CanFrame, Choice, Config, Error, Exchange, Host, Identity, Instant, Mac, Request, Step,
    cip::{Number, Quantity, Unit},
    profile::{Item, ReadWrite, alta, common},
};
use gaswire_firmware::{board, driver_state, entry, forbid_panics, opaque};

forbid_panics!();
driver_state!(Host);

const SETPOINT: Item<Quantity, ReadWrite> = alta::SETPOINT.with(&alta::FACTORY);
const FLOW: Item<Quantity> = alta::FLOW.with(&alta::FACTORY);

#[inline(never)]
fn ask(host: &mut Host, slave: Mac, request: Request<&[u8]>) -> Result<(), Error> {
    host.start(slave, &request)?;
    let (mut buffer, mut unread, mut deadline) = ([0; 8], None, Instant::ZERO);
    loop {
        if unread.is_none() {
            let frame = board::receive_can(deadline, &mut buffer);
            unread = frame.and_then(|(id, data)| CanFrame::new(id, data).ok());
        }
        let mut input = unread.as_slice();
        let step = host.poll(board::now(), &mut input);
        (unread, deadline) = (input.first().copied(), Instant::ZERO);
        match step? {
            Step::Send(frame) => board::send_can(frame.id().get(), frame.data()),
            Step::Wait(until) => deadline = until,
            Step::Done => return host.reply()?.accepted().map(drop),
        }
    }
}

fn drive(counts: i32) -> Result<bool, Error> {
    let (master, slave) = (Mac::new(1)?, Mac::new(5)?);
    let mut config = Config::new(master, Identity { vendor: 0, serial: 1 });
    (config.ack_wait, config.response_timeout) = (board::LATENCY, board::LATENCY);
    let host = &mut Host::new(config);

    ask(host, slave, Request::allocate(Choice::EXPLICIT, master).borrowed())?;
    ask(host, slave, Request::read(common::MANUFACTURER).borrowed())?;
    let is_mks =
        matches!(host.reply()?.value(common::MANUFACTURER)?.0, [b'M', b'K', b'S', _, _, _, ..]);
    ask(host, slave, Request::call(alta::START).borrowed())?;
    let setpoint = Quantity::int(counts, Unit::COUNTS);
    ask(host, slave, Request::write(SETPOINT, setpoint)?.borrowed())?;
    board::let_flow_settle();
    ask(host, slave, Request::read(FLOW).borrowed())?;
    let flow = host.reply()?.value(FLOW)?;
    Ok(is_mks && matches!(flow.number, Number::Int(flow) if flow == counts))
}

#[entry]
fn main() -> ! {
    board::start();
    board::exit_with_stack(matches!(drive(opaque(0x3000)), Ok(true)))
}
