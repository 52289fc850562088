//! Follows one explicit connection: joins fragments, and pairs responses with requests.

use codec_core::Direction;
use codec_devicenet::{
    Choice, Error, ErrorKind, Request, Response,
    exchange::Progress,
    frame::{AckStatus, Explicit, Fragment, Header, Notice, Part, Position},
    message::{Allocation, BodyFormat, Service},
};

use super::{DROPPED, Fragments, abandon, describe, node::Node, report};
use crate::record::Record;

/// The most unanswered requests that are kept. Several masters may be trying to allocate.
const MOST_ASKED: usize = 4;

/// What is known of a node, whichever connection it was learnt on.
pub struct Server {
    pub node: Node,
    pub allocated: Choice,
}

pub struct Connection {
    format: Format,
    /// Requests, then responses.
    fragments: [Fragments; 2],
    asked: Vec<Asked>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Known(BodyFormat),
    /// The capture began later. 8/8 is assumed, as both manuals do.
    Unseen,
    /// Likewise, but a request has shown that it is not 8/8.
    Wider,
}

/// A request that waits for its response.
struct Asked {
    header: Header,
    /// `None` if its path could not be read.
    request: Option<Request<Vec<u8>>>,
    /// Its client has sent another since, with the other XID. One more, and it is given up.
    overtaken: bool,
    /// The service of a different request that had no response, whose place it took.
    displaced: Option<Service>,
}

impl Connection {
    pub fn new(format: Option<BodyFormat>) -> Self {
        let format = format.map_or(Format::Unseen, Format::Known);
        Self { format, fragments: [None, None], asked: Vec::new() }
    }

    /// Something was lost, so nothing that follows is joined or paired with what went before.
    pub fn forget(&mut self) {
        self.fragments = [None, None];
        self.asked.clear();
    }

    /// The header names the client, whichever way the frame goes.
    pub fn follow(
        &mut self,
        server: &mut Server,
        from: Direction,
        explicit @ Explicit { header, part }: Explicit<'_>,
        record: &mut Record,
    ) -> Result<(), Error> {
        explicit.tolerances().names().for_each(|name| record.tolerate(name));
        match part {
            Part::Ack(count, status) => {
                describe::ack(count, status, record);
                if status != AckStatus::SUCCESS {
                    self.fragments[1 - side(from)] = None;
                }
                Ok(())
            }
            Part::Whole(body) if self.is_notice(from, header, body, record) => Ok(()),
            Part::Whole(body) => {
                abandon(&mut self.fragments[side(from)], record);
                self.body(server, from, header, body, record).map_err(|error| error.within(1))
            }
            Part::Fragment(fragment) => self.join(server, from, header, &fragment, record),
        }
        .inspect_err(|_| self.forget())
    }

    /// A request to a group-2-only slave's unconnected port. The answer comes on this connection.
    pub fn unconnected(
        &mut self,
        server: &mut Server,
        Explicit { header, part }: Explicit<'_>,
        record: &mut Record,
    ) -> Result<(), Error> {
        let Part::Whole(body) = part else { return Ok(()) };
        let request = Request::decode(body, BodyFormat::CLASS_8_INSTANCE_8)
            .map_err(|error| error.within(1))
            .inspect_err(|_| self.forget())?;
        self.ask(header, Some(&request));
        show_request(server, &request, BodyFormat::CLASS_8_INSTANCE_8, record);
        if !request.is_allocation() {
            record.warn("the unconnected port takes only Allocate and Release");
        }
        Ok(())
    }

    /// Describes a heartbeat or shutdown whose header names the master, unless it can be a response.
    fn is_notice(&self, from: Direction, header: Header, body: &[u8], record: &mut Record) -> bool {
        let (Direction::Device, [code, ..], Ok(notice)) = (from, body, Notice::decode(body)) else {
            return false;
        };
        let is_awaited = self.asked.iter().any(|asked| asked.awaits(header, Service(code & 0x7F)));
        if !is_awaited {
            describe::raw_body(body, record);
            describe::notice(notice, record);
        }
        !is_awaited
    }

    fn join(
        &mut self,
        server: &mut Server,
        from: Direction,
        header: Header,
        fragment: &Fragment<'_>,
        record: &mut Record,
    ) -> Result<(), Error> {
        let mut held = self.fragments[side(from)].take().unwrap_or_default();
        let was_partial = held.is_partial();
        let progress = held.explicit(header, fragment);
        let is_repeat = progress == Ok(Progress::Repeat);
        if was_partial && fragment.position == Position::First && !is_repeat {
            record.warn(DROPPED);
        }
        let is_complete = report(fragment, progress, record);
        if let Some(body) = held.message().filter(|_| is_complete) {
            // A place in the joined body is no place in this frame.
            self.body(server, from, header, body, record).map_err(unplaced)?;
        } else {
            // A new request has begun, or a response was lost: what was asked stays unanswered.
            if from == Direction::Host && !is_repeat || progress.is_err() {
                // A stray piece of a request is none of a get, so it leaves an open get alone.
                let is_stray = from == Direction::Host
                    && progress.is_err_and(|error| error.kind() == ErrorKind::NoFirst);
                self.asked.retain(|asked| {
                    asked.header != header
                        || is_stray && asked.awaits(header, Service::GET_ATTRIBUTE_SINGLE)
                });
            }
            record.summary = ["part of a request", "part of a response"][side(from)].into();
        }
        self.fragments[side(from)] = Some(held);
        Ok(())
    }

    fn body(
        &mut self,
        server: &mut Server,
        from: Direction,
        header: Header,
        body: &[u8],
        record: &mut Record,
    ) -> Result<(), Error> {
        match from {
            Direction::Host => self.request(server, header, body, record)?,
            Direction::Device => self.response(server, header, &Response::decode(body)?, record),
        }
        Ok(())
    }

    fn request(
        &mut self,
        server: &mut Server,
        header: Header,
        body: &[u8],
        record: &mut Record,
    ) -> Result<(), Error> {
        let format = match self.format {
            Format::Known(format) => format,
            Format::Unseen | Format::Wider => BodyFormat::CLASS_8_INSTANCE_8,
        };
        let request = match Request::decode(body, format) {
            Err(error) if error.kind() == ErrorKind::BodyFormat => None,
            other => Some(other?),
        };
        // A Get has no data, so its length says whether the format is the shortest.
        let get = request.filter(|request| request.service == Service::GET_ATTRIBUTE_SINGLE);
        if let (Some(get), Format::Unseen | Format::Wider) = (get, self.format) {
            self.format = if get.data.is_empty() { Format::Known(format) } else { Format::Wider };
        }
        let request = request.filter(|_| self.format != Format::Wider);
        self.ask(header, request.as_ref());
        match (request, self.format) {
            (Some(request), _) => show_request(server, &request, format, record),
            (None, _) => describe::raw_request(body, record),
        }
        match (request, self.format) {
            (Some(_), Format::Unseen) => record.note("body format not seen: 8/8 is assumed"),
            (Some(_), _) => {}
            (None, Format::Wider) => record.note("body format not seen, and not 8/8: shown raw"),
            (None, _) => record.note(format!("not readable in body format {format}: shown raw")),
        }
        Ok(())
    }

    fn ask(&mut self, header: Header, request: Option<&Request<&[u8]>>) {
        let request = request.map(|&Request { service, path, data }| Request {
            service,
            path,
            data: data.to_vec(),
        });
        let displaced = self.asked.iter().find(|old| old.header == header).and_then(|old| {
            let other = old.request.as_ref().filter(|_| old.request != request);
            other.map(|other| other.service).or(old.displaced)
        });
        self.asked.retain_mut(|old| {
            old.header.mac != header.mac
                || old.header != header && !std::mem::replace(&mut old.overtaken, true)
        });
        if self.asked.len() == MOST_ASKED {
            self.asked.remove(0);
        }
        self.asked.push(Asked { header, request, overtaken: false, displaced });
    }

    fn response(
        &mut self,
        server: &mut Server,
        header: Header,
        response: &Response<'_>,
        record: &mut Record,
    ) {
        let asked = self.asked.iter().position(|asked| asked.header == header);
        let asked = asked.map(|index| self.asked.remove(index));
        let request =
            asked.as_ref().and_then(|asked| asked.request.as_ref()).map(Request::borrowed);
        let paired = request.filter(|request| response.answers(request.service));
        describe::response_keys(response, paired.map(|request| request.path), record);
        let Some(request) = paired else {
            describe::raw_response(response, record);
            return match (&asked, request) {
                (None, _) => record.note("its request was not seen"),
                (_, None) => record.note("its request could not be read"),
                _ => record.warn("the open request is for another service"),
            };
        };
        let displaced = asked.as_ref().and_then(|asked| asked.displaced);
        let is_sure = displaced.is_none_or(|service| !response.answers(service));
        if request.is_allocation() {
            self.allocation(server, &request, response, record);
        } else {
            server.node.response(&request, response, is_sure, record);
            describe::refusal(response, record);
        }
        if !is_sure {
            record.note("an earlier request had no response; this is taken for the later one's");
        }
    }

    fn allocation(
        &mut self,
        server: &mut Server,
        request: &Request<&[u8]>,
        response: &Response<'_>,
        record: &mut Record,
    ) {
        describe::allocation_response(request.service, response, record);
        let (Ok(Some(allocation)), Ok(data)) =
            (Allocation::from_request(request), response.accepted())
        else {
            return;
        };
        let (Allocation::Allocate(choice, _) | Allocation::Release(choice)) = allocation;
        server.allocated = match allocation {
            // With a new explicit connection, what a watchdog deleted unseen is gone too.
            Allocation::Allocate(..) if choice.contains(Choice::EXPLICIT) => choice,
            Allocation::Allocate(..) => server.allocated | choice,
            Allocation::Release(_) => server.allocated.without(choice),
        };
        if let (Allocation::Allocate(..), [format, ..]) = (allocation, data) {
            self.format = Format::Known(BodyFormat::from_byte(*format));
        }
        if choice.contains(Choice::POLL) {
            server.node.reconnected();
        }
    }
}

impl Asked {
    fn awaits(&self, header: Header, service: Service) -> bool {
        self.header == header && self.request.as_ref().is_some_and(|own| own.service == service)
    }
}

fn show_request(
    server: &mut Server,
    request: &Request<&[u8]>,
    format: BodyFormat,
    record: &mut Record,
) {
    describe::request_keys(request, format, record);
    if request.is_allocation() {
        describe::allocation(request, record);
    } else {
        server.node.request(request, record);
    }
}

fn side(from: Direction) -> usize {
    usize::from(from == Direction::Device)
}

fn unplaced(error: Error) -> Error {
    let bare = Error::new(error.kind());
    let bare = error.expected().map_or(bare, |expected| bare.with_expected(expected));
    error.found().map_or(bare, |found| bare.with_found(found))
}
