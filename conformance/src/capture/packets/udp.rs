//! Finds a protocol's traffic in UDP datagrams.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    net::SocketAddr,
};

use codec_core::Direction;

use super::tcp::{is_usual, service_of};
use crate::{
    capture::{Channel, Event, Events, follow::MOST_CHANNELS, trial},
    dissect::Chunk,
    protocols::Protocol,
};

/// The servers that have been seen to speak the protocol on a port of their own.
#[derive(Default)]
pub struct Servers(Vec<SocketAddr>);

impl Servers {
    /// False if the datagram carries another protocol.
    pub fn datagram(
        &mut self,
        protocol: &Protocol,
        [source, destination]: [SocketAddr; 2],
        chunk: Chunk<'_>,
        events: Events<'_>,
    ) -> bool {
        let from = match (is_usual(source.port()), is_usual(destination.port())) {
            (false, true) => Some(Direction::Host),
            (true, false) => Some(Direction::Device),
            _ => None,
        };
        let is_from_host = from
            .map_or((source.port(), source) > (destination.port(), destination), |from| {
                from == Direction::Host
            });
        let (client, server) =
            if is_from_host { (source, destination) } else { (destination, source) };
        let service = service_of(protocol);
        if !is_usual(server.port()) && !self.0.contains(&server) {
            let is_carried = match service {
                Some(service) => (service.frame_len)(chunk.data) == Some(chunk.data.len()),
                None => trial::fits(protocol, chunk.data),
            };
            if !is_carried {
                return false;
            }
            self.0.insert(0, server);
            self.0.truncate(MOST_CHANNELS);
        }
        let mut hasher = DefaultHasher::new();
        client.hash(&mut hasher);
        let channel = Channel { name: &server.to_string(), connection: hasher.finish() };
        events(Event::Data(channel, Chunk { from, ..chunk }));
        // Datagrams get lost unseen, so no frame is joined from two.
        events(Event::Boundary(channel));
        true
    }
}
