use codec_modbus::{
    Direction::{Device, Host},
    ErrorKind::*,
    Outcome, Request, Unit,
    frame::rtu::Frame,
};

use crate::{
    message::each_example,
    support::{Parts, flipped, hex, padded, parts, rtu, sealed},
};

fn fault<T: std::fmt::Debug>(outcome: Outcome<T, codec_modbus::ErrorKind>) -> Parts {
    let Outcome::Invalid(error) = outcome else { panic!("{outcome:?}") };
    parts(error)
}

#[test]
fn the_crc_is_that_of_the_specification() {
    let mut buffer = [0xA5; 4];
    let frame = Frame { unit: Unit(2), pdu: Request::ReadExceptionStatus };
    assert_eq!((frame.encode(&mut buffer), buffer), (Ok(4), [2, 7, 0x41, 0x12]));
    assert_eq!(
        parts(frame.encode(&mut buffer[1..]).unwrap_err()),
        (BufferTooSmall, None, Some(4), Some(3))
    );
    assert_eq!(
        fault(Frame::decode(&[2, 7, 0x41, 0x13], Host)),
        (Checksum, Some(2), Some(0x4112), Some(0x4113))
    );
    assert_eq!(Unit(2).to_string(), "2");
}

#[test]
fn every_length_has_the_right_crc() {
    let bytes: Vec<u8> = (0..=u8::MAX).map(|byte| byte.wrapping_mul(167) ^ 0x41).collect();
    let mut buffer = [0; Frame::MAX_LEN];
    for len in 1..=253 {
        let written = Frame { unit: Unit(0x41), pdu: &bytes[1..=len] }.encode(&mut buffer).unwrap();
        assert_eq!(buffer[..written], sealed(bytes[..=len].to_vec()));
    }
    let mut refusal = |pdu| Frame { unit: Unit(1), pdu }.encode(&mut buffer).unwrap_err().kind();
    assert_eq!(
        (refusal(&bytes[..0]), refusal(&bytes[..254]), Frame::MAX_LEN),
        (TooShort, TooLong, 256)
    );
}

#[test]
fn a_frame_is_cut_by_its_length_and_no_flipped_bit_passes() {
    each_example(|_, asked, _, given| {
        for (pdu, from) in [(asked, Host), (given, Device)] {
            let bytes = sealed([&[9], pdu].concat());
            let followed = [&bytes[..], &[0, 0]].concat();
            let frame = Frame { unit: Unit(9), pdu };
            assert_eq!(Frame::decode(&followed, from), Outcome::Complete(frame, bytes.len()));
            for len in 0..bytes.len() {
                assert_eq!(
                    Frame::decode(&bytes[..len], from),
                    Outcome::NeedMore,
                    "{pdu:02X?} {len}"
                );
            }
            for bit in 0..bytes.len() * 8 {
                assert_eq!(Frame::decode(&flipped(&bytes, bit), from).complete(), None);
            }
        }
    });
}

#[test]
fn a_frame_without_a_length_is_all_of_the_input() {
    for body in
        [hex("01 41"), hex("01 2B 0D 05"), hex("01 08 0000 0102 0304"), padded("01 41", 1, 252)]
    {
        let bytes = sealed(body.clone());
        for from in [Host, Device] {
            let frame = Frame { unit: Unit(1), pdu: &body[1..] };
            assert_eq!(Frame::decode(&bytes, from), Outcome::Complete(frame, bytes.len()));
            assert_eq!(Frame::decode(&bytes[..bytes.len() - 1], from), Outcome::NeedMore);
        }
    }
    assert_eq!(Frame::decode(&rtu("01"), Host), Outcome::NeedMore);
    assert_eq!(fault(Frame::decode(&padded("01 41", 1, 254), Host)).0, TooLong);
    assert_eq!(fault(Frame::decode(&sealed(padded("01 41", 1, 253)), Host)).0, TooLong);
    assert_eq!(fault(Frame::decode(&hex("01 08 000B 0000 1234"), Host)).0, Checksum);
}

#[test]
fn a_byte_count_beyond_the_longest_frame_is_refused_at_once() {
    assert!(Frame::decode(&sealed(padded("01 11 FB", 1, 251)), Device).complete().is_some());
    assert_eq!(Frame::decode(&[1, 0x11, 0xFB], Device), Outcome::NeedMore);
    assert_eq!(
        fault(Frame::decode(&[1, 0x11, 0xFC], Device)),
        (TooLong, Some(0), Some(253), Some(254))
    );
}
