use codec_modbus::{Answer, ErrorKind::*, ExceptionCode, Reply};

use crate::{
    message::each_example,
    support::{hex, parts},
};

#[test]
fn the_reply_of_each_function_answers_its_request() {
    each_example(|_, asked, reply, given| {
        let answer = Answer::new(asked, given).unwrap();
        assert_eq!(answer.decode(), Ok(reply));
        assert_eq!(answer.accepted().is_ok(), given[0] < 0x80);
        assert_eq!(answer.registers().is_ok(), matches!(given[0], 3 | 4 | 23));
        assert_eq!(answer.bits().is_ok(), matches!(given[0], 1 | 2));
    });
    for (request, reply) in
        [("08 000B 0000", "08 000B 0121"), ("41 01", "41 02 03"), ("2B 0D 01", "2B 0D 02")]
    {
        assert!(Answer::new(&hex(request), &hex(reply)).is_ok(), "{reply}");
    }
}

#[test]
fn a_reply_that_disagrees_says_where_and_how() {
    const FILES: &str = "14 0E 06 0004 0001 0001 06 0003 0009 0002";
    for (request, reply, kind, offset, expected, found) in [
        ("03 0000 0001", "", TooShort, 0, 1, 0),
        ("03 0000 0001", "04 02 0001", WrongFunction, 0, 3, 4),
        ("03 0000 0001", "84 02", WrongFunction, 0, 3, 4),
        ("03 0000 0001", "83 02 00", TooLong, 2, 2, 3),
        ("03 0000 0002", "03 02 0001", ReplyLength, 1, 4, 2),
        ("03 0000 0002", "03 04 0001", TooShort, 4, 6, 4),
        ("04 0000 0001", "04 02 0001 00", TooLong, 4, 4, 5),
        ("01 0000 0009", "01 01 FF", ReplyLength, 1, 2, 1),
        ("02 0000 0008", "02 02 FF00", ReplyLength, 1, 1, 2),
        ("17 0000 0002 0000 0001 02 0000", "17 02 0001", ReplyLength, 1, 4, 2),
        (FILES, "14 04 03 06 0001", ReplyLength, 1, 10, 4),
        (FILES, "14 0A 05 06 0001 0002 03 06 0003", ReplyLength, 2, 3, 5),
        (FILES, "14 0A 03 06 0001 03 06 0002 0003", ReplyLength, 6, 5, 3),
        ("05 0001 FF00", "05 0001 0000", ReplyEcho, 3, 0xFF, 0),
        ("06 0001 0003", "06 0001 0004", ReplyEcho, 4, 3, 4),
        ("06 0001 0003", "06 0001 00", TooShort, 4, 5, 4),
        ("0F 0001 0002 01 03", "0F 0002 0002", ReplyEcho, 2, 1, 2),
        ("10 0001 0001 02 0000", "10 0001 0002", ReplyEcho, 4, 1, 2),
        ("15 09 06 0001 0000 0001 0005", "15 09 06 0001 0000 0001 0006", ReplyEcho, 10, 5, 6),
        ("16 0001 0002 0003", "16 0001 0002 0004", ReplyEcho, 6, 3, 4),
        ("08 0000 0001", "08 0000 0002", ReplyEcho, 4, 1, 2),
        ("08 000B 0000", "08 000C 0000", ReplyEcho, 2, 11, 12),
        ("08 000B 0000", "08 00", TooShort, 2, 3, 2),
        ("2B 0E 01 00", "2B 0E 02 01 00 00 00", ReplyEcho, 2, 1, 2),
    ] {
        let error = Answer::new(&hex(request), &hex(reply)).unwrap_err();
        assert_eq!(parts(error), (kind, Some(offset), Some(expected), Some(found)), "{reply}");
    }
}

#[test]
fn padding_is_not_returned_as_bits() {
    let three = (&[true, false, true]).into();
    let answer = Answer::new(&[1, 0, 0, 0, 3], &[1, 1, 0xFD]).unwrap();
    assert_eq!((answer.bits(), answer.decode()), (Ok(three), Ok(Reply::ReadCoils(three))));
    let answer = Answer::new(&[2, 0, 0, 0, 3], &[2, 1, 0xFD]).unwrap();
    assert_eq!(answer.decode(), Ok(Reply::ReadDiscreteInputs(three)));
}

#[test]
fn an_exception_is_a_reply_until_a_value_is_wanted() {
    let answer = Answer::new(&[3, 0, 0, 0, 1], &[0x83, 7]).unwrap();
    assert_eq!(answer.exception(), Some(ExceptionCode::NEGATIVE_ACKNOWLEDGE));
    for error in [answer.accepted().err(), answer.registers().err(), answer.bits().err()] {
        assert_eq!(error.map(parts), Some((Refused, None, None, Some(7))));
    }
}
