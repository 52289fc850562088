use codec_devicenet::{
    Choice, Connection, Error, ErrorKind, Path, Request, Response,
    message::{Allocation, BodyFormat, Service, Status},
};
use proptest::{collection::vec, prelude::*};

use crate::support::{bytes, details, kind, mac, seeded};

fn encode(request: Request<impl AsRef<[u8]>>, format: u8) -> Result<Vec<u8>, Error> {
    let mut buffer = [0xA5; 32];
    request.encode(BodyFormat(format), &mut buffer).map(|len| buffer[..len].to_vec())
}

#[test]
fn a_request_has_its_bytes_in_every_format() {
    let reset = Request { service: Service::RESET, path: Path::object(1, 2), data: &[7][..] };
    for (format, request, body) in [
        (0, Request::get(0xFF, 0xFE, 6).borrowed(), "0E FF FE 06"),
        (1, Request::get(0x31, 0x102, 6).borrowed(), "0E 31 02 01 06"),
        (2, Request::get(0x331, 0x102, 6).borrowed(), "0E 31 03 02 01 06"),
        (3, Request::get(0x331, 2, 6).borrowed(), "0E 31 03 02 06"),
        (4, Request::set(0x31, 2, 6, [9]).borrowed(), "10 03 20 31 24 02 30 06 09"),
        (0, reset, "05 01 02 07"),
        (4, reset, "05 02 20 01 24 02 07"),
        (
            0,
            Request::allocate(Choice::EXPLICIT | Choice::POLL, mac(1)).borrowed(),
            "4B 03 01 03 01",
        ),
        (0, Request::release(Choice::POLL).borrowed(), "4C 03 01 02"),
        (0, Request::expected_packet_rate(Connection::POLL, 1000).borrowed(), "10 05 02 09 E8 03"),
    ] {
        let body = bytes(body);
        assert_eq!(encode(request, format).unwrap(), body);
        assert_eq!(Request::decode(&body, BodyFormat(format)), Ok(request));
        for len in 0..body.len() - request.data.len() {
            assert_eq!(
                kind(Request::decode(&body[..len], BodyFormat(format))),
                ErrorKind::TooShort
            );
        }
        let short = &mut [0; 16][..body.len() - 1];
        assert_eq!(kind(request.encode(BodyFormat(format), short)), ErrorKind::BufferTooSmall);
    }
}

#[test]
fn an_address_that_does_not_fit_is_refused() {
    for (format, class, instance) in
        [(0, 256, 1), (0, 1, 256), (1, 256, 1), (3, 1, 256), (4, 256, 1), (4, 1, 256)]
    {
        let refusal = details(encode(Request::get(class, instance, 1), format));
        assert_eq!(refusal, (ErrorKind::Address, None, Some(255), Some(256)));
    }
}

#[test]
fn a_request_that_would_be_misread_is_refused() {
    let request = |service, path| encode(Request { service: Service(service), path, data: [] }, 0);
    assert_eq!(kind(request(0x80, Path::object(1, 1))), ErrorKind::Service);
    assert_eq!(kind(request(0x0E, Path::object(1, 1))), ErrorKind::Attribute);
    assert_eq!(kind(request(0x05, Path::attribute(1, 1, 1))), ErrorKind::Attribute);
    assert_eq!(
        details(encode(Request::get(1, 1, 1), 5)),
        (ErrorKind::BodyFormat, None, None, Some(5))
    );
    for (format, body, expected) in [
        (0, "8E 01 01 01", ErrorKind::ResponseBit),
        (5, "0E 01 01 01", ErrorKind::BodyFormat),
        (4, "0E 02 20 01 24 01", ErrorKind::BodyFormat),
        (4, "05 03 20 01 24 01 30 01", ErrorKind::BodyFormat),
    ] {
        assert_eq!(kind(Request::decode(&bytes(body), BodyFormat(format))), expected, "{body}");
    }
}

#[test]
fn a_response_has_its_bytes() {
    let success = |service, data| Response::Success { service: Service(service), data };
    for (response, body) in [
        (success(0x0E, &[0x24, 0]), "8E 24 00"),
        (success(0x7F, &[]), "FF"),
        (success(0, &[]), "80"),
        (Response::error(Status::SERVICE_NOT_SUPPORTED), "94 08 FF"),
        (Response::Error { general: Status(0xD0), additional: 1 }, "94 D0 01"),
    ] {
        let (body, mut buffer) = (bytes(body), [0xA5; 4]);
        assert_eq!(response.encode(&mut buffer).map(|len| &buffer[..len]), Ok(&body[..]));
        assert_eq!(Response::decode(&body), Ok(response));
    }
    for service in [0x14, 0x80] {
        assert_eq!(kind(success(service, &[]).encode(&mut [0; 4])), ErrorKind::Service);
    }
    assert_eq!(kind(Response::decode(&[0x7F])), ErrorKind::ResponseBit);
    assert_eq!(kind(Response::decode(&[0x94, 8])), ErrorKind::TooShort);
    assert_eq!(kind(Response::decode(&[0x94, 8, 0xFF, 0])), ErrorKind::TooLong);
}

#[test]
fn a_refusal_is_an_error_only_for_whoever_wants_the_data() {
    let success = Response::Success { service: Service::START, data: &[1] };
    let refusal = Response::error(Status::OBJECT_STATE_CONFLICT);
    assert_eq!(success.accepted(), Ok(&[1][..]));
    assert_eq!(details(refusal.accepted()), (ErrorKind::Refused, None, None, Some(0x0C)));
    assert!(success.answers(Service::START) && refusal.answers(Service::STOP));
    assert!(!success.answers(Service::STOP));
}

#[test]
fn allocate_and_release_are_those_of_the_devicenet_object() {
    let read = |body| {
        let body = bytes(body);
        let request = Request::decode(&body, BodyFormat::CLASS_8_INSTANCE_8).unwrap();
        (request.is_allocation(), Allocation::from_request(&request).map_err(|error| error.kind()))
    };
    assert_eq!(
        read("4B 03 01 02 3F"),
        (true, Ok(Some(Allocation::Allocate(Choice::POLL, mac(63)))))
    );
    assert_eq!(read("4C 03 01 01"), (true, Ok(Some(Allocation::Release(Choice::EXPLICIT)))));
    assert_eq!(read("4B 03 01 02 40"), (true, Err(ErrorKind::Mac)));
    assert_eq!(read("4B 03 01 02"), (true, Err(ErrorKind::TooShort)));
    assert_eq!(read("4C 03 01 02 01"), (true, Err(ErrorKind::TooLong)));
    assert_eq!(read("4B 30 01"), (false, Ok(None)));
    assert_eq!(read("05 03 01"), (false, Ok(None)));
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_body_that_decodes_encodes_to_itself(body in vec(any::<u8>(), 0..12), format in 0..6_u8) {
        if let Ok(request) = Request::decode(&body, BodyFormat(format)) {
            prop_assert_eq!(&encode(request, format).unwrap(), &body);
        }
        if let Ok(response) = Response::decode(&body) {
            let mut buffer = [0xA5; 12];
            prop_assert_eq!(response.encode(&mut buffer).map(|len| &buffer[..len]), Ok(&body[..]));
        }
    }
}
