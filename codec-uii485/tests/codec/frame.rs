use codec_core::Direction;
use codec_uii485::{
    Address, Error, ErrorKind, Outcome,
    frame::{Control, Frame, Packet, Path, Service},
};
use proptest::{collection::vec, prelude::*, sample::select};

use crate::{FLOW_REPLY, READ_FLOW, bytes, error, packet, seeded};

#[test]
fn the_manuals_example_has_its_fields() {
    let input = bytes("FF 02 81 05 69 01 A4 B8 BE 00 0C 06");
    let (address, path) = (Address::BROADCAST, Path::new(0x69, 1, 0xA4));
    let packet = Packet { address, service: Service::Write, path, data: &[0xB8, 0xBE] };
    assert_eq!(Frame::decode(&input), Outcome::Complete(Frame::Packet(packet), 11));
    assert_eq!(packet.direction(), Direction::Host);
    assert_eq!(Packet { address: Address::HOST, ..packet }.direction(), Direction::Device);
}

#[test]
fn control_bytes_are_frames() {
    for (byte, control) in [(0x05, Control::Enq), (0x06, Control::Ack), (0x16, Control::Nak)] {
        assert_eq!(Frame::decode(&[byte, 0x21]), Outcome::Complete(Frame::Control(control), 1));
        let mut buffer = [0];
        assert_eq!((Frame::Control(control).encode(&mut buffer), buffer), (Ok(1), [byte]));
    }
}

#[test]
fn reserved_addresses_are_refused() {
    let valid: Vec<_> = (0..=255).filter(|&byte| Address::new(byte).is_ok()).collect();
    assert_eq!(valid, [vec![0], (32..=239).collect(), vec![255]].concat());
}

#[test]
fn each_fault_names_its_byte() {
    let found = |kind, found: u8| Error::new(kind).with_found(found);
    for (at, byte, fault) in [
        (0, 0x15, found(ErrorKind::Address, 0x15)),
        (1, 0x03, error(ErrorKind::Stx, 2, 3)),
        (2, 0x7F, found(ErrorKind::Service, 0x7F)),
        (2, 0x83, found(ErrorKind::Service, 0x83)),
        (3, 0x02, found(ErrorKind::Count, 2)),
        (7, 0x01, error(ErrorKind::Pad, 0, 1)),
        (8, 0xC8, error(ErrorKind::Checksum, 0xA7, 0xC8)),
    ] {
        let mut input = bytes(READ_FLOW);
        input[at] = byte;
        assert_eq!(Frame::decode(&input), Outcome::Invalid(fault.at(at)));
    }
}

#[test]
fn the_longest_packet_has_252_bytes_of_data() {
    let input = bytes(FLOW_REPLY);
    let reply = Packet::decode(&input).complete().unwrap();
    let mut buffer = [0; 300];
    assert_eq!(Packet { data: &[6; 252], ..reply }.encode(&mut buffer), Ok(261));
    let too_long = Packet { data: &[6; 253], ..reply }.encode(&mut buffer);
    assert_eq!(too_long, Err(error(ErrorKind::TooLong, 252, 253)));
    assert_eq!((Packet::MAX_DATA, Frame::MAX_LEN), (252, 261));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_packet_comes_back_whole_or_not_at_all(
        address in select(&[0, 0x20, 0x80, 0xEF, 0xFF][..]),
        service in 0x80..=0x82_u8,
        body in vec(any::<u8>(), 3..=255),
    ) {
        let input = packet(address, service, &body);
        let frame = Frame::decode(&input).complete().unwrap();
        let mut buffer = vec![0xA5; input.len()];
        for len in 0..input.len() {
            prop_assert_eq!(Frame::decode(&input[..len]), Outcome::NeedMore);
        }
        let short = frame.encode(&mut buffer[1..]).unwrap_err();
        prop_assert_eq!((short.kind(), short.expected()), (ErrorKind::BufferTooSmall, input.len().try_into().ok()));
        prop_assert_eq!(frame.encode(&mut buffer), Ok(input.len()));
        prop_assert_eq!(buffer, input);
    }

    /// The address is outside the checksum, and a smaller count fits if the data mimics a trailer.
    #[test]
    fn only_the_address_and_the_count_can_hide_a_flipped_bit(body in vec(any::<u8>(), 3..=33)) {
        let good = packet(0x21, 0x81, &body);
        for bit in 8..good.len() * 8 {
            let mut input = good.clone();
            input[bit / 8] ^= 1 << (bit % 8);
            if let Outcome::Complete(_, len) = Frame::decode(&input) {
                prop_assert!(bit / 8 == 3 && input[..len] == packet(0x21, 0x81, &body[..len - 6]));
            }
        }
    }
}
