#![no_std]
#![no_main]

use codec_modbus::{
    Answer, Ascii, Bits, ByteOrder, Config, Device, Direction, ExceptionCode, Host, Registers,
    Reply, Request, Rtu, Tcp, Unit,
    exchange::{Timing, Transport},
    frame::{Tolerances, ascii, rtu, sender, tcp},
    mf1::{self, Command, Excerpt, Reading, Server},
};
use gaswire_firmware::{
    board, entry, exercise_deframer, exercise_exchange, forbid_panics, keep, opaque, opaque_buffer,
    opaque_bytes,
};

forbid_panics!();

fn frames(pdu: impl codec_modbus::frame::Pdu + Copy) {
    let unit = opaque(Unit(1));
    keep(rtu::Frame { unit, pdu }.encode(opaque_buffer()));
    keep(ascii::Frame { unit, pdu }.encode(opaque_buffer()));
    keep(tcp::Frame { transaction: opaque(0), unit, pdu }.encode(opaque_buffer()));
}

fn exchanges<T: Transport>(request: &Request<'_>, reply: &Reply<'_>) {
    let (unit, config) = opaque((Unit(1), Config::default()));
    let mut host = Host::<T>::new(config);
    keep(opaque(&mut host).start(unit, request));
    exercise_exchange(&mut host);
    keep(opaque(&host).reply());
    if let Ok(device) = Device::<T>::new(unit, config) {
        let mut device = device.with_functions(opaque(Server::FUNCTIONS));
        exercise_exchange(&mut device);
        keep(opaque(&device).request());
        keep(opaque(&mut device).respond(reply));
        keep(opaque(&mut device).refuse(opaque(ExceptionCode(0))));
    }
}

#[entry]
fn main() -> ! {
    keep(rtu::Frame::decode(opaque_bytes(), opaque(Direction::Host)));
    keep(ascii::Frame::decode_with(opaque_bytes(), opaque(Tolerances::NONE)));
    keep((tcp::Frame::decode(opaque_bytes()), sender(opaque_bytes())));
    exercise_deframer(rtu::Deframer::default());
    exercise_deframer(ascii::Deframer::default());
    exercise_deframer(tcp::Deframer::default());

    keep((Request::decode(opaque_bytes()), Reply::decode(opaque_bytes())));
    let (request, reply) = opaque((Request::GetEventLog, Reply::ReadExceptionStatus(0)));
    keep((request.encode(opaque_buffer()), reply.encode(opaque_buffer())));
    frames(opaque_bytes());
    frames(request);
    frames(reply);
    let order = opaque(ByteOrder::Abcd);
    keep(opaque(Registers::from(&[0])).get_u32(opaque(0), order));
    keep(opaque(Bits::packed(opaque_bytes(), opaque(0))).map(|bits| bits.get(opaque(0))));
    if let Ok(answer) = opaque(Answer::new(opaque_bytes(), opaque_bytes())) {
        keep((
            answer.decode(),
            answer.value(opaque(mf1::READING)),
            answer.value(opaque(mf1::COMMAND)),
        ));
    }

    keep((Timing::at_baud(opaque(0)), Timing::buffered(opaque(0))));
    exchanges::<Rtu>(&request, &reply);
    exchanges::<Ascii>(&request, &reply);
    exchanges::<Tcp>(&request, &reply);

    let (mut command, reading) = opaque((Command::default(), Reading::default()));
    keep(Request::write(opaque(mf1::COMMAND), command));
    keep(opaque(Server::default()).serve(&request, &mut command, &reading));
    for excerpt in
        opaque([Excerpt::written(&request, order), Excerpt::read(&request, &reply, order)])
    {
        excerpt.iter().flat_map(Excerpt::parts).for_each(keep);
        excerpt.iter().flat_map(Excerpt::cut).for_each(keep);
    }
    board::exit(true)
}
