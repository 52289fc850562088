#![no_std]
#![no_main]

use codec_devicenet::{
    CanFrame, Choice, Config, Connection, Duration, Exchange, Host, Identity, Instant, Mac,
    Request, Response,
    exchange::{Device, DeviceConfig, Poller, Reassembler},
    frame::{Explicit, Fragment, Frame, Id, Notice, Part, Tolerances, Ucmm},
    message::{Allocation, BodyFormat},
};
use gaswire_firmware::{board, entry, forbid_panics, keep, opaque, opaque_buffer, opaque_bytes};

forbid_panics!();

fn frames(mac: Mac) -> Option<()> {
    keep(Frame::decode(opaque(0), opaque_bytes()));
    let (frame, _) =
        opaque(Frame::decode_with(opaque(0), opaque_bytes(), opaque(Tolerances::NONE))).ok()?;
    keep((frame.encode(opaque_buffer()), frame.to_can()));
    keep((frame.id.role().direction(), frame.id.mac(), Id::from_parts(opaque(0), opaque(0), mac)));
    keep(opaque(CanFrame::new(opaque(0), opaque_bytes())).ok()?.decode());
    keep(Notice::decode(opaque_bytes()));
    keep(opaque(Ucmm::Closed).connection(&opaque(Ucmm::Closed), mac, opaque(mac)));
    Part::split(opaque_bytes()).for_each(keep);
    Fragment::split(opaque_bytes()).for_each(keep);

    let explicit = opaque(Explicit::decode(opaque_bytes())).ok()?;
    let fragment = opaque(Fragment::decode(opaque_bytes())).ok()?;
    keep((explicit.encode(opaque_buffer()), fragment.encode(opaque_buffer())));
    let joiner = &mut Reassembler::<20>::new();
    keep(opaque(&mut *joiner).explicit(explicit.header, &fragment));
    keep(opaque(&mut *joiner).io(&fragment));
    keep(opaque(joiner).message());
    Some(())
}

fn exchanges(mac: Mac) -> Option<()> {
    let request = opaque(Request::decode(opaque_bytes(), opaque(BodyFormat(0)))).ok()?;
    let response = opaque(Response::decode(opaque_bytes())).ok()?;
    keep(request.encode(opaque(BodyFormat(0)), opaque_buffer()));
    keep((Allocation::from_request(&request), response.encode(opaque_buffer())));

    let config = opaque(Config::new(mac, Identity { vendor: 0, serial: 0 }));
    let host = &mut Host::new(config);
    keep(opaque(&mut *host).start(opaque(mac), &request));
    keep(opaque(&mut *host).start_poll(opaque(mac), opaque_bytes(), opaque(0)));
    keep(opaque(&mut *host).poll(opaque(Instant::ZERO), &mut opaque(&[][..])));
    keep((opaque(&*host).reply(), opaque(&*host).poll_reply()));

    let pollers = &mut [opaque(Poller::new(mac, opaque(0), Duration::ZERO)).ok()?];
    keep(opaque(&mut *host).poll_with(
        opaque(Instant::ZERO),
        &mut opaque(&[][..]),
        opaque(pollers),
    ));
    let [poller] = pollers;
    keep(opaque(&mut *poller).start(opaque_bytes()));
    keep(opaque(poller).take_reply());

    let device = &mut Device::new(opaque(DeviceConfig::new(config)));
    keep(opaque(&mut *device).poll(opaque(Instant::ZERO), &mut opaque(&[][..])));
    keep(opaque(&mut *device).respond(&response));
    keep(opaque(&mut *device).respond_poll(opaque_bytes()));
    keep(opaque(&mut *device).set_io_sizes(opaque(0), opaque(0)));
    opaque(&mut *device).release(opaque(Choice::NONE));
    let device = opaque(&*device);
    keep((device.request(), device.master(), device.state(opaque(Connection::POLL))));
    Some(())
}

#[entry]
fn main() -> ! {
    keep(Mac::new(opaque(0)).map(|mac| (frames(mac), exchanges(mac))));
    board::exit(true)
}
