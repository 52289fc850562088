use crate::{Error, ErrorKind};

codec_core::code_set! {
    /// Codes.
    pub struct Code(u8) {
        BUSY = 6, "busy";
    }
}

codec_core::flag_set! {
    /// Flags.
    pub struct Flags(u8) {
        HIGH = 1, "high";
        LOW = 4, "low";
    }
}

codec_core::checked_integer! {
    /// An address.
    pub struct Address(u8) in 1..=247, else ErrorKind::Range;
}

#[test]
fn an_unknown_code_passes_through() {
    assert_eq!(
        (Code::KNOWN, Code::BUSY.name(), Code(7).name()),
        (&[Code(6)][..], Some("busy"), None)
    );
    assert_eq!(format!("{}, {}", Code(6), Code(7)), "busy, code 7");
}

#[test]
fn flags_keep_the_bits_that_have_no_name() {
    let mut flags = Flags::NONE | Flags::LOW;
    flags |= Flags(0x80);
    assert_eq!((flags.names().collect::<Vec<_>>(), flags.unknown()), (vec!["low"], Flags(0x80)));
    assert!(!flags.contains(Flags::LOW | Flags::HIGH));
}

#[test]
fn a_checked_integer_refuses_what_is_out_of_range() {
    assert_eq!(
        Address::new(247).map(|address| format!("{address} {}", address.get())).unwrap(),
        "247 247"
    );
    assert_eq!(Address::new(248), Err(Error::new(ErrorKind::Range).with_found(248)));
}
