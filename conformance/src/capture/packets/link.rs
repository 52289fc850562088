//! Finds a protocol's traffic in the packets of each link type.

use std::net::{IpAddr, SocketAddr};

use etherparse::{EtherType, LaxNetSlice, LaxSlicedPacket, TransportSlice};
use pcap_parser::Linktype;

use super::{
    USB_ADVICE,
    tcp::{self, Connections, Segment},
    udp::Servers,
};
use crate::{
    capture::{Channel, Event, Events, can::flexible_note, skipped},
    dissect::{Chunk, Medium},
    protocols::Protocol,
    slcan::{ERROR, EXTENDED, REMOTE},
};

const SOCKETCAN: Linktype = Linktype(227);
/// The link types that are free for private use, here for what a serial line carried.
const USER: std::ops::RangeInclusive<i32> = 147..=162;
/// USB as FreeBSD, Linux, USBPcap, macOS and sniffers in hardware record it.
const USB: [i32; 9] = [186, 189, 220, 249, 266, 288, 293, 294, 295];
/// Linux's protocol numbers for CAN, CAN FD and CAN XL.
const CAN: u16 = 0x0C;
const CAN_XL: u16 = 0x0E;

pub struct Packet<'a> {
    pub link: Linktype,
    pub interface: &'a str,
    pub is_big_endian: bool,
    pub time: Option<f64>,
    pub data: &'a [u8],
}

pub struct Links<'p, 's> {
    protocol: &'p Protocol,
    events: Events<'s>,
    connections: Connections,
    servers: Servers,
    count: u64,
    /// How many packets were of other protocols, and the link type of the last.
    foreign: (u64, Linktype),
}

impl<'p, 's> Links<'p, 's> {
    pub fn new(protocol: &'p Protocol, events: Events<'s>) -> Self {
        let connections = Connections::new(tcp::service_of(protocol));
        Self {
            protocol,
            events,
            connections,
            servers: Servers::default(),
            count: 0,
            foreign: (0, Linktype::NULL),
        }
    }

    pub fn packet(&mut self, packet: &Packet<'_>) {
        self.count += 1;
        if self.follow(packet).is_none() {
            self.foreign = (self.foreign.0 + 1, packet.link);
        }
    }

    /// Reports what is still held, and returns how many packets there were.
    pub fn finish(mut self) -> u64 {
        self.connections.finish(self.events);
        if USB.contains(&self.foreign.1.0) {
            (self.events)(Event::Remark(USB_ADVICE.into()));
        } else if let (foreign @ 1.., Linktype(link)) = self.foreign {
            let (count, name) = (self.count, self.protocol.name);
            (self.events)(Event::Remark(format!(
                "{foreign} of {count} packets (link type {link}) do not carry {name} and were passed over"
            )));
        }
        self.count
    }

    fn follow(&mut self, packet: &Packet<'_>) -> Option<()> {
        let (data, is_can) = (packet.data, self.protocol.medium == Medium::Can);
        let cooked = |kind_at: usize, len: usize| {
            Some((u16::from_be_bytes(*data.get(kind_at..)?.first_chunk()?), data.get(len..)?))
        };
        let (kind, payload) = match packet.link {
            SOCKETCAN => return is_can.then(|| self.can(packet, data, true)),
            Linktype::LINUX_SLL => cooked(14, 16)?,
            Linktype::LINUX_SLL2 => cooked(0, 20)?,
            _ if is_can => return None,
            Linktype(link) if USER.contains(&link) => {
                let channel = Channel { name: packet.interface, connection: 0 };
                let chunk = Chunk { data, time: packet.time, ..Chunk::default() };
                (self.events)(Event::Data(channel, chunk));
                return Some(());
            }
            Linktype::ETHERNET => cooked(12, 14)?,
            Linktype::NULL | Linktype::LOOP => {
                return self.ip(packet, LaxSlicedPacket::from_ip(data.get(4..)?).ok()?);
            }
            Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 | Linktype(12 | 14) => {
                return self.ip(packet, LaxSlicedPacket::from_ip(data).ok()?);
            }
            _ => return None,
        };
        if !(CAN..=CAN_XL).contains(&kind) {
            return self.ip(packet, LaxSlicedPacket::from_ether_type(EtherType(kind), payload));
        }
        // The second kind of header has the interface's number.
        let number = data[4..].first_chunk().filter(|_| packet.link == Linktype::LINUX_SLL2);
        let name = number.map(|number| format!("interface {}", u32::from_be_bytes(*number)));
        let packet = Packet { interface: name.as_deref().unwrap_or(packet.interface), ..*packet };
        is_can.then(|| self.can(&packet, payload, packet.is_big_endian))
    }

    /// A SocketCAN frame: identifier, length, flags, two spare bytes, data.
    fn can(&mut self, packet: &Packet<'_>, frame: &[u8], is_big_endian: bool) {
        const FD_LEN: usize = 72;
        const FD_FLAG: u8 = 0x04;
        const XL_FLAG: u8 = 0x80;
        let (channel, time) = (Channel { name: packet.interface, connection: 0 }, packet.time);
        if let [a, b, c, d, len, flags, _, _, ref data @ ..] = *frame {
            if frame.len() == FD_LEN || flags & FD_FLAG != 0 && flags < 8 || len & XL_FLAG != 0 {
                return (self.events)(Event::Skipped(skipped(
                    &[],
                    time,
                    None,
                    flexible_note(self.protocol),
                )));
            }
            let id =
                if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes }([a, b, c, d]);
            let is_possible = len <= 8 && (id & (EXTENDED | ERROR) != 0 || id & !REMOTE < 0x800);
            let data = data.get(..if id & REMOTE == 0 { len.into() } else { 0 });
            if let Some(data) = data.filter(|_| is_possible) {
                let chunk = Chunk { data, can_id: Some(id), time, ..Chunk::default() };
                return (self.events)(Event::Data(channel, chunk));
            }
        }
        let note = format!("packet {} is no whole CAN frame", self.count);
        (self.events)(Event::Gap(Some(channel)));
        (self.events)(Event::Skipped(skipped(&[], time, None, note)));
    }

    fn ip(&mut self, packet: &Packet<'_>, sliced: LaxSlicedPacket<'_>) -> Option<()> {
        let (source, destination): (IpAddr, IpAddr) = match sliced.net? {
            LaxNetSlice::Ipv4(ip) => {
                (ip.header().source_addr().into(), ip.header().destination_addr().into())
            }
            LaxNetSlice::Ipv6(ip) => {
                (ip.header().source_addr().into(), ip.header().destination_addr().into())
            }
            _ => return None,
        };
        let tcp = match sliced.transport? {
            TransportSlice::Tcp(tcp) => tcp,
            TransportSlice::Udp(udp) if self.protocol.medium.is_stream() => {
                let ends = [(source, udp.source_port()), (destination, udp.destination_port())];
                let chunk = Chunk { data: udp.payload(), time: packet.time, ..Chunk::default() };
                let ends = ends.map(SocketAddr::from);
                return self
                    .servers
                    .datagram(self.protocol, ends, chunk, self.events)
                    .then_some(());
            }
            _ => return None,
        };
        let segment = Segment {
            source: SocketAddr::new(source, tcp.source_port()),
            destination: SocketAddr::new(destination, tcp.destination_port()),
            sequence: tcp.sequence_number(),
            acknowledged: tcp.ack().then(|| tcp.acknowledgment_number()),
            is_opening: tcp.syn(),
            is_closing: tcp.fin() || tcp.rst(),
            time: packet.time,
            data: if tcp.rst() { &[] } else { tcp.payload() },
        };
        let is_stream = self.protocol.medium.is_stream();
        (is_stream && self.connections.segment(&segment, self.events)).then_some(())
    }
}
