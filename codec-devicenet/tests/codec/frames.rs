use codec_devicenet::{
    CanFrame, Direction, ErrorKind, Mac,
    frame::{
        AckStatus, Count, DeviceState, DuplicateMac, Explicit, Faults, Fragment, Frame, Header, Id,
        Notice, Offline, Part, Payload, Position, Role, Tolerances, Ucmm,
    },
    message::BodyFormat,
};
use proptest::{collection::vec, prelude::*, sample::select};

use crate::support::{IDENTITY, bytes, can, details, kind, mac, seeded};

fn header(number: u8) -> Header {
    Header { xid: false, mac: mac(number) }
}

fn explicit(part: Part<'_>) -> Payload<'_> {
    Payload::Explicit(Explicit { header: header(1), part })
}

fn fragment(position: Position, count: u8, data: &[u8]) -> Payload<'_> {
    explicit(Part::Fragment(Fragment { position, count: Count::new(count).unwrap(), data }))
}

fn encode(id: u16, payload: Payload<'_>) -> Result<CanFrame, codec_devicenet::Error> {
    Frame { id: Id::new(id).unwrap(), payload }.to_can()
}

fn examples() -> Vec<(&'static str, Payload<'static>)> {
    let (identity, format) = (IDENTITY, BodyFormat::CLASS_16_INSTANCE_16);
    let (state, faults) = (DeviceState::OPERATIONAL, Faults::USER);
    let heartbeat = Notice::Heartbeat { instance: 0x201, state, faults, consistency: 0x1234 };
    let shutdown = Notice::Shutdown { class: 0x31, instance: 2, code: 0x201 };
    let opened = Ucmm::Opened { format, destination_id: 0xF, source_id: 3, instance: 0x10B };
    let check = |response, port| Payload::DuplicateMac(DuplicateMac { response, port, identity });
    let with_xid =
        Explicit { header: Header { xid: true, mac: mac(63) }, part: Part::Whole(&[0x7F]) };
    let offline = Payload::Offline;
    vec![
        ("42C 01 0E 01 01 01", explicit(Part::Whole(&[0x0E, 1, 1, 1]))),
        ("42C 7F 7F", Payload::Explicit(with_xid)),
        ("42B 01 80", explicit(Part::Whole(&[0x80]))),
        ("42B 01 CE", explicit(Part::Whole(&[0xCE]))),
        ("40B 01 8E", explicit(Part::Whole(&[0x8E]))),
        ("42E 01 4C 03 01 01", explicit(Part::Whole(&[0x4C, 3, 1, 1]))),
        ("745 01 94 02 FF", explicit(Part::Whole(&[0x94, 2, 0xFF]))),
        ("42C 81 00 10 33 01 06 00 00", fragment(Position::First, 0, &[0x10, 0x33, 1, 6, 0, 0])),
        ("42C 81 40 01", fragment(Position::Middle, 0, &[1])),
        ("42C 81 7F 01", fragment(Position::Middle, 0x3F, &[1])),
        ("42B 81 80", fragment(Position::Last, 0, &[])),
        ("42B 81 BF 02", fragment(Position::Last, 0x3F, &[2])),
        ("42B 81 C0 00", explicit(Part::Ack(Count::FIRST, AckStatus::SUCCESS))),
        ("42C 81 FF 01", explicit(Part::Ack(Count::ONLY, AckStatus::TOO_MUCH_DATA))),
        ("42D", Payload::Data(&[])),
        ("3C5 80 FF 3F", Payload::Data(&[0x80, 0xFF, 0x3F])),
        ("42F 00 24 00 0D 0C 0B 0A", check(false, 0)),
        ("42F FF 24 00 0D 0C 0B 0A", check(true, 127)),
        ("42B 05 CD 01 02 03 02 34 12", Payload::Notice(header(5), heartbeat)),
        ("745 01 CE 31 00 02 00 01 02", Payload::Notice(header(1), shutdown)),
        (
            "781 05 4B 02 3F",
            Payload::Ucmm(header(5), Ucmm::Open { format, group_select: 3, source_id: 0xF }),
        ),
        ("745 01 CB 02 F3 0B 01", Payload::Ucmm(header(1), opened)),
        ("781 05 4C 0B 01", Payload::Ucmm(header(5), Ucmm::Close { instance: 0x10B })),
        ("745 01 CC", Payload::Ucmm(header(1), Ucmm::Closed)),
        ("7EF 3E 4B 24 00 0D 0C 0B 0A", offline(Offline::Own { client: mac(62), identity })),
        ("7EE 3E CB 24 00 0D 0C 0B 0A", offline(Offline::Owned { client: mac(62), identity })),
        ("7ED 3F 4B 06", offline(Offline::Who { selector: 0x3F, offset: 6 })),
        ("7EC 01 24 00 0D 0C 0B 0A", offline(Offline::Found { port: 1, identity })),
        ("7ED 45 4C", offline(Offline::Identify { selector: 0x45, identity: None })),
        (
            "7ED 3F 4C 24 00 0D 0C 0B 0A",
            offline(Offline::Identify { selector: 0x3F, identity: Some(identity) }),
        ),
        ("7EC 45 CC", offline(Offline::Identified { selector: 0x45 })),
        ("7ED 09 4D 24 00 0D 0C 0B 0A", offline(Offline::ChangeMac { mac: mac(9), identity })),
        ("7ED 09 50", Payload::Data(&[9, 0x50])),
    ]
}

#[test]
fn every_payload_has_its_bytes() {
    for (text, payload) in examples() {
        let frame = Frame { id: can(text).id(), payload };
        assert_eq!(can(text).decode(), Ok(frame), "{text}");
        assert_eq!(frame.to_can().unwrap().to_string(), text);
    }
}

#[test]
fn an_encoder_leaves_the_rest_of_the_buffer_and_names_the_room_it_needs() {
    for (text, payload) in examples() {
        let (wire, mut buffer) = (can(text), [0xA5; 10]);
        let (frame, len) = (Frame { id: wire.id(), payload }, wire.data().len());
        assert_eq!(frame.encode(&mut buffer), Ok(len));
        assert_eq!(buffer[..], [wire.data(), &[0xA5; 10][len..]].concat());
        for short in 0..len {
            let error = frame.encode(&mut buffer[..short]).unwrap_err();
            assert_eq!(
                (error.kind(), error.expected()),
                (ErrorKind::BufferTooSmall, len.try_into().ok())
            );
        }
    }
}

#[test]
fn no_truncation_reads_as_the_same_frame() {
    for (text, payload) in examples() {
        let wire = can(text);
        for len in 0..wire.data().len() {
            match Frame::decode(wire.id().get(), &wire.data()[..len]) {
                Ok(frame) => assert_ne!(frame.payload, payload),
                Err(error) => assert_eq!(error.kind(), ErrorKind::TooShort, "{text} cut to {len}"),
            }
        }
    }
}

#[test]
fn a_broken_frame_names_the_byte_at_fault() {
    use ErrorKind::{FirstCount, FragmentType, Identifier, ResponseBit, TooLong, TooShort};
    for (id, data, expected) in [
        (0x7F0, "", (Identifier, None, None, Some(0x7F0))),
        (0x3C5, "00 01 02 03 04 05 06 07 08", (TooLong, Some(8), Some(8), Some(9))),
        (0x42C, "01", (TooShort, Some(1), None, Some(1))),
        (0x42C, "01 80", (ResponseBit, Some(1), None, Some(0x80))),
        (0x42B, "01 7F", (ResponseBit, Some(1), None, Some(0x7F))),
        (0x42E, "01 CB 00", (ResponseBit, Some(1), None, Some(0xCB))),
        (0x745, "01 4C 00 00", (ResponseBit, Some(1), None, Some(0x4C))),
        (0x42C, "81 01 00", (FirstCount, Some(1), Some(0), Some(1))),
        (0x42C, "81 3F 0E", (FirstCount, Some(1), Some(0), Some(0x3F))),
        (0x42B, "81 C0 00 00", (TooLong, Some(3), Some(3), Some(4))),
        (0x42E, "81 00 4B", (FragmentType, Some(0), None, None)),
        (0x745, "01 CC 00", (TooLong, Some(2), Some(1), Some(2))),
        (0x42B, "05 CD 01", (TooShort, Some(3), None, Some(2))),
        (0x42F, "00 24 00 0D 0C 0B 0A 00", (TooLong, Some(7), Some(7), Some(8))),
        (0x7ED, "3F", (TooShort, Some(1), None, Some(1))),
    ] {
        assert_eq!(details(Frame::decode(id, &bytes(data))), expected, "{id:X} {data}");
    }
    assert_eq!(kind(Notice::decode(&bytes("CC 01 00 03 00 00 00"))), ErrorKind::Service);
    assert_eq!(kind(Explicit::decode(&[1; 9])), TooLong);
    assert_eq!(kind(Fragment::decode(&[0; 9])), TooLong);
    assert_eq!(details(Fragment::decode(&[0xC0, 0])), (FragmentType, Some(0), None, Some(0xC0)));
}

#[test]
fn a_single_fragment_needs_its_tolerance_and_reports_it() {
    let used = |data| {
        Frame::decode_with(0x42C, &bytes(data), Tolerances::SINGLE_FRAGMENT).map(|read| read.1)
    };
    assert_eq!(used("81 3F 0E 01 01 01"), Ok(Tolerances::SINGLE_FRAGMENT));
    assert_eq!(used("81 00 0E 01 01 01"), Ok(Tolerances::NONE));
    assert_eq!(used("81 BF 0E"), Ok(Tolerances::NONE));
    assert_eq!(kind(used("81 3E 0E")), ErrorKind::FirstCount);
    let poll = Frame::decode_with(0x42D, &[0x3F], Tolerances::SINGLE_FRAGMENT).unwrap();
    assert_eq!(poll.1, Tolerances::NONE);
}

#[test]
fn what_would_be_misread_is_not_sent() {
    let open = |format, group_select, source_id| {
        Payload::Ucmm(header(5), Ucmm::Open { format: BodyFormat(format), group_select, source_id })
    };
    let check = DuplicateMac { response: false, port: 128, identity: IDENTITY };
    let own = Offline::Own { client: mac(1), identity: IDENTITY };
    let found = Offline::Found { port: 0, identity: IDENTITY };
    for (id, payload, expected) in [
        (0x42D, Payload::Data(&[0; 9]), ErrorKind::TooLong),
        (0x42C, explicit(Part::Whole(&[0; 8])), ErrorKind::TooLong),
        (0x42C, explicit(Part::Whole(&[])), ErrorKind::TooShort),
        (0x42C, explicit(Part::Whole(&[0x8E])), ErrorKind::ResponseBit),
        (0x42C, fragment(Position::First, 1, &[0]), ErrorKind::FirstCount),
        (0x42C, fragment(Position::First, 0x3E, &[0]), ErrorKind::FirstCount),
        (0x42D, explicit(Part::Whole(&[0x0E])), ErrorKind::Role),
        (0x42C, Payload::Data(&[1, 0x0E]), ErrorKind::Role),
        (0x7C0, Payload::Offline(own), ErrorKind::Role),
        (0x7EE, Payload::Offline(found), ErrorKind::Role),
        (0x42F, Payload::DuplicateMac(check), ErrorKind::Field),
        (0x781, open(16, 0, 0), ErrorKind::Field),
        (0x781, open(0, 16, 0), ErrorKind::Field),
        (0x781, open(0, 0, 16), ErrorKind::Field),
    ] {
        assert_eq!(kind(encode(id, payload)), expected, "{payload:?}");
    }
}

#[test]
fn identifiers_have_their_parts_and_roles() {
    let (host, device) = (Some(Direction::Host), Some(Direction::Device));
    for (id, group, message_id, owner, role, from) in [
        (0x000, 1, 0, Some(0), Role::Unassigned, None),
        (0x2FF, 1, 0xB, Some(63), Role::Unassigned, None),
        (0x305, 1, 0xC, Some(5), Role::MulticastPollResponse, device),
        (0x345, 1, 0xD, Some(5), Role::ChangeOfState, device),
        (0x385, 1, 0xE, Some(5), Role::StrobeResponse, device),
        (0x3FF, 1, 0xF, Some(63), Role::PollResponse, device),
        (0x400, 2, 0, Some(0), Role::Strobe, host),
        (0x429, 2, 1, Some(5), Role::MulticastPoll, host),
        (0x42A, 2, 2, Some(5), Role::ChangeOfStateAck, host),
        (0x42B, 2, 3, Some(5), Role::ExplicitResponse, device),
        (0x42C, 2, 4, Some(5), Role::ExplicitRequest, host),
        (0x42D, 2, 5, Some(5), Role::Poll, host),
        (0x42E, 2, 6, Some(5), Role::UnconnectedRequest, host),
        (0x5FF, 2, 7, Some(63), Role::DuplicateMac, None),
        (0x600, 3, 0, Some(0), Role::Unassigned, None),
        (0x745, 3, 5, Some(5), Role::UcmmResponse, device),
        (0x7BF, 3, 6, Some(63), Role::UcmmRequest, host),
        (0x7C0, 4, 0, None, Role::Unassigned, None),
        (0x7EC, 4, 0x2C, None, Role::FaultedResponse, device),
        (0x7ED, 4, 0x2D, None, Role::FaultedRequest, host),
        (0x7EE, 4, 0x2E, None, Role::OwnershipResponse, host),
        (0x7EF, 4, 0x2F, None, Role::OwnershipRequest, host),
    ] {
        let id = Id::new(id).unwrap();
        let parts = (id.group(), id.message_id(), id.mac().map(Mac::get), id.role());
        assert_eq!((parts, role.direction()), ((group, message_id, owner, role), from));
    }
    for id in (0..=0x7EF).map(|id| Id::new(id).unwrap()) {
        assert_eq!(Id::from_parts(id.group(), id.message_id(), id.mac().unwrap_or(mac(9))), Ok(id));
    }
    for (group, message_id) in [(0, 0), (5, 0), (1, 16), (2, 8), (3, 7), (4, 0x30)] {
        assert_eq!(kind(Id::from_parts(group, message_id, mac(0))), ErrorKind::Field);
    }
    assert_eq!(kind(Mac::new(64)), ErrorKind::Mac);
}

#[test]
fn an_opened_connection_has_the_identifiers_of_its_group() {
    let format = BodyFormat::CLASS_8_INSTANCE_8;
    let opened = Ucmm::Opened { format, destination_id: 2, source_id: 3, instance: 10 };
    let ids = |group_select, source_id| {
        let ids =
            Ucmm::Open { format, group_select, source_id }.connection(&opened, mac(1), mac(5));
        ids.map(|(requests, responses)| (requests.get(), responses.get()))
    };
    assert_eq!(ids(0, 4), Some((0x101, 0x0C5)));
    assert_eq!(ids(1, 4), Some((0x42A, 0x42B)));
    assert_eq!(ids(3, 4), Some((0x701, 0x6C5)));
    assert_eq!((ids(3, 7), ids(0xF, 0)), (None, None));
    assert_eq!(Ucmm::Closed.connection(&opened, mac(1), mac(5)), None);
}

#[test]
fn the_reserved_half_of_a_format_byte_is_ignored() {
    assert_eq!(can("781 05 4B F2 34").decode(), can("781 05 4B 02 34").decode());
}

#[test]
fn can_frames_compare_by_identifier_and_data() {
    assert_ne!(can("42D 00"), can("42D"));
    assert_ne!(can("42D"), can("42C"));
    assert_eq!(format!("{:?}", can("005 0A")), "CanFrame(005 0A)");
    assert_eq!(details(CanFrame::new(0, &[0; 9])), (ErrorKind::TooLong, Some(8), Some(8), Some(9)));
    assert_eq!(kind(CanFrame::new(0x7F0, &[])), ErrorKind::Identifier);
}

#[test]
fn frames_are_equal_by_identifier_and_data() {
    assert_eq!(can("42D 00 30"), can("42D 00 30"));
    for other in ["42C 00 30", "42D 00 31", "42D 00 30 00"] {
        assert_ne!(can("42D 00 30"), can(other));
    }
}

#[test]
fn an_offline_message_encodes_only_on_its_own_identifier() {
    let (client, identity) = (mac(63), IDENTITY);
    let messages = [
        (0x7EF, Offline::Own { client, identity }),
        (0x7EE, Offline::Owned { client, identity }),
        (0x7ED, Offline::Who { selector: 0x3F, offset: 2 }),
        (0x7ED, Offline::Identify { selector: 0x3F, identity: Some(identity) }),
        (0x7ED, Offline::ChangeMac { mac: client, identity }),
        (0x7EC, Offline::Found { port: 0, identity }),
        (0x7EC, Offline::Identified { selector: 0x3F }),
    ];
    for (own, message) in messages {
        for id in [0x3C5, 0x42F, 0x7EC, 0x7ED, 0x7EE, 0x7EF] {
            let frame = Frame { id: Id::new(id).unwrap(), payload: Payload::Offline(message) };
            assert_eq!(frame.to_can().is_ok(), id == own, "{frame:?}");
        }
    }
}

#[cfg(feature = "embedded-can")]
#[test]
fn frames_of_embedded_can_convert_both_ways() {
    use embedded_can::{ExtendedId, Frame as _, Id};

    struct Hal(Id, Option<Vec<u8>>);

    impl embedded_can::Frame for Hal {
        fn new(id: impl Into<Id>, data: &[u8]) -> Option<Self> {
            Some(Self(id.into(), Some(data.to_vec())))
        }
        fn new_remote(id: impl Into<Id>, _: usize) -> Option<Self> {
            Some(Self(id.into(), None))
        }
        fn is_extended(&self) -> bool {
            matches!(self.0, Id::Extended(_))
        }
        fn is_remote_frame(&self) -> bool {
            self.1.is_none()
        }
        fn id(&self) -> Id {
            self.0
        }
        fn dlc(&self) -> usize {
            self.data().len()
        }
        fn data(&self) -> &[u8] {
            self.1.as_deref().unwrap_or_default()
        }
    }

    let poll: Hal = can("42D 00 30").to_embedded().unwrap();
    assert_eq!(CanFrame::from_embedded(&poll), Ok(can("42D 00 30")));
    for foreign in [Hal::new_remote(poll.0, 0), Hal::new(ExtendedId::new(0x42D).unwrap(), &[])] {
        assert_eq!(kind(CanFrame::from_embedded(&foreign.unwrap())), ErrorKind::Foreign);
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn whatever_decodes_comes_back_from_the_encoder(
        id in select(&[0x3C5_u16, 0x42B, 0x42C, 0x42E, 0x42F, 0x745, 0x781, 0x7EC, 0x7ED, 0x7EE, 0x7EF][..]),
        data in vec(prop_oneof![any::<u8>(), select(&[5_u8, 0x4B, 0x4C, 0x4D, 0xCB, 0xCC, 0xCD, 0xCE][..])], 0..10),
    ) {
        if let Ok(frame) = Frame::decode(id, &data) {
            let wire = frame.to_can().unwrap();
            prop_assert_eq!((wire.decode(), wire.data().len()), (Ok(frame), data.len()));
        }
    }
}
