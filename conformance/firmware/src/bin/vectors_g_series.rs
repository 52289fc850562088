#![no_std]
#![no_main]

use codec_mks_ascii::g_series::frame::{Deframer, Frame, Framing, Status, Tolerances};
use gaswire_firmware::{
    board, entry, report_panics,
    vectors::{MKS_G, Text, check_all},
};

report_panics!();

#[entry]
fn main() -> ! {
    let allowed = Tolerances::LOST_START | Tolerances::NAK_SUM_PLUS_NINE;
    check_all("mks-g", MKS_G, |check| {
        check.deframe(Deframer::new(Framing::new(allowed)), |check, (frame, _)| {
            let check = check.frame();
            match frame {
                Frame::Request(request) => check
                    .key("address", request.address)
                    .key("function", Text(request.function))
                    .key("data", Text(request.data)),
                Frame::Reply(reply) => match reply.status {
                    Status::Ack(data) => check.key("status", "ACK").key("data", Text(data)),
                    Status::Nak(code) => check.key("status", "NAK").key("code", code.0),
                },
            };
            check.encoded(|buffer| frame.encode(buffer));
        });
    });
    board::exit(true)
}
