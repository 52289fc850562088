#![no_std]
#![no_main]

use codec_core::Decimal;
use codec_uii485::{
    Address, Error, ErrorKind, Percent, Reply, Request,
    attributes::*,
    frame::{Control, Deframer, Frame, Service},
    message::Exceptions,
};
use gaswire_firmware::{
    board, entry, opaque, report_panics,
    vectors::{Hex, UII485, check_all},
};

report_panics!();

fn typed_examples() -> Result<(), Error> {
    let mut buffer = [0; 11];
    let setpoint =
        |hundredths| Request::write(SETPOINT, Percent::from_hundredths(opaque(hundredths))?);
    setpoint(9900)?.packet(Address::BROADCAST).encode(&mut buffer)?;
    assert_eq!(buffer, [0xFF, 0x02, 0x81, 0x05, 0x69, 0x01, 0xA4, 0xB8, 0xBE, 0x00, 0x0C]);
    assert_eq!(setpoint(12_200), Err(ErrorKind::Purge.into()));

    let reply = |path, data: &'static [u8]| Reply::raw(path, opaque(data));
    assert_eq!(reply(FLOW.path(), &[0x00, 0x3F]).value(FLOW)?.hundredths(), -78);
    assert_eq!(reply(PRODUCT_NAME.path(), b"UII DCMFC 203").value(PRODUCT_NAME)?, "UII DCMFC 203");
    assert_eq!(reply(EXCEPTIONS.path(), &[0, 0, 1, 0]).value(EXCEPTIONS)?, Exceptions::INIT);
    let pressure = REFERENCE_PRESSURE.instance(1)?;
    assert_eq!(reply(pressure.path(), &[0xF5, 0x03]).value(pressure)?, Decimal::from(101_325));
    Ok(())
}

#[entry]
fn main() -> ! {
    check_all("uii485", UII485, |check| {
        check.deframe(Deframer::default(), |check, frame| {
            let check = check.frame();
            match frame {
                Frame::Control(Control::Ack) => check.key("control", "ACK"),
                Frame::Control(Control::Nak) => check.key("control", "NAK"),
                Frame::Control(Control::Enq) => check.key("control", "ENQ"),
                Frame::Packet(packet) => {
                    let service = match packet.service {
                        Service::Read => "read",
                        Service::Write => "write",
                        Service::Monitor => "monitor",
                    };
                    check.key("address", packet.address).key("service", service);
                    check.key("class", packet.path.class).key("instance", packet.path.instance);
                    check.key("attribute", packet.path.attribute).key("data", Hex(packet.data))
                }
            };
            check.encoded(|buffer| frame.encode(buffer));
        });
    });
    typed_examples().unwrap();
    board::exit(true)
}
