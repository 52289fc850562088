use codec_core::{Outcome, grammar::*};
use nom::{Parser, combinator::verify};

use crate::{Error, ErrorKind};

type Fields<'a> = ((), u16, u16, u32, u8, &'a [u8], &'a [u8]);

const INPUT: &[u8] = b"@\x01\x02\x01\x02\x01\x02\x03\x047abc;";

fn fields(input: &[u8]) -> Parsed<'_, Fields<'_>, ErrorKind> {
    let digit = byte_as(ErrorKind::Range, |byte| byte.checked_sub(b'0'));
    (
        literal(b'@', ErrorKind::Start),
        be_u16,
        le_u16,
        le_u32,
        digit,
        take_while(|byte| byte != b';'),
        take(1),
    )
        .parse(input)
}

#[test]
fn leaves_read_their_fields_or_need_more() {
    let expected = ((), 0x0102, 0x0201, 0x0403_0201, 7, &b"abc"[..], &b";"[..]);
    assert_eq!(outcome(INPUT, fields(INPUT)), Outcome::Complete(expected, 14));
    assert_eq!(outcome(INPUT, fields(INPUT)).map(|fields| fields.4).complete(), Some(7));
    for len in 0..INPUT.len() {
        assert_eq!(outcome(&INPUT[..len], fields(&INPUT[..len])), Outcome::NeedMore);
    }
}

#[test]
fn a_failure_names_its_byte() {
    let start = Error::new(ErrorKind::Start).at(0);
    assert_eq!(
        outcome(b"#", fields(b"#")),
        Outcome::Invalid(start.with_expected(b'@').with_found(b'#'))
    );
    let input = b"@12345678/";
    assert_eq!(
        outcome(input, fields(input)),
        Outcome::Invalid(Error::new(ErrorKind::Range).at(9).with_found(b'/'))
    );
    let stock = verify(byte, |&byte| byte == 0).parse(b"#");
    assert_eq!(outcome(b"#", stock), Outcome::Invalid(start.with_found(b'#')));
}

#[test]
fn a_payload_must_be_used_exactly() {
    let word = |input| whole(input, be_u16(input), ErrorKind::Short, ErrorKind::Long);
    assert_eq!(word(&[1, 2]), Ok(0x0102));
    assert_eq!(word(&[1]), Err(Error::new(ErrorKind::Short).at(1).with_found(1)));
    assert_eq!(
        word(&[1, 2, 3]),
        Err(Error::new(ErrorKind::Long).at(2).with_expected(2).with_found(3))
    );
}
