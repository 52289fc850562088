//! pcap and pcapng files.

mod link;
mod tcp;
mod udp;

use anyhow::{Result, bail, ensure};
use link::{Links, Packet};
use pcap_parser::{Block, Linktype, PcapError, nom};

use super::{Event, Events, skipped, source::Source};
use crate::{protocols::Protocol, record::Kind};

const PCAPNG: &[u8] = b"\x0A\x0D\x0D\x0A";
pub const MAGICS: [&[u8]; 6] = [
    PCAPNG,
    b"\xD4\xC3\xB2\xA1",
    b"\xA1\xB2\xC3\xD4",
    b"\x4D\x3C\xB2\xA1",
    b"\xA1\xB2\x3C\x4D",
    b"\x34\xCD\xB2\xA1",
];

pub const USB_ADVICE: &str = "this is a USB capture, and each adapter wraps the bytes in its own way; \
    log them with a port monitor, or decode the output of `tshark -r FILE -T fields -e usb.capdata`";

const LARGEST_BLOCK: usize = 4 << 20;
const MOST_INTERFACES: usize = 4096;

type Parsed<'a, T> = nom::IResult<&'a [u8], T, PcapError<&'a [u8]>>;

pub fn read(source: &mut Source<'_>, protocol: &Protocol, events: Events<'_>) -> Result<()> {
    let mut links = Links::new(protocol, events);
    let result = if source.held().starts_with(PCAPNG) {
        read_pcapng(source, &mut links)
    } else {
        read_pcap(source, &mut links)
    };
    let count = links.finish();
    if result.is_ok() && !source.held().is_empty() {
        let mut tail =
            skipped(&[], None, None, format!("the file is cut short after packet {count}"));
        tail.kind = Kind::Incomplete;
        events(Event::Skipped(tail));
    }
    result.map_err(|error| error.context(format!("after packet {count}")))
}

/// Runs `step`, which takes one block from the front, until the input ends.
fn blocks(
    source: &mut Source<'_>,
    mut step: impl for<'a> FnMut(&'a [u8]) -> Parsed<'a, ()>,
) -> Result<()> {
    loop {
        let held = source.held();
        match step(held) {
            Ok((rest, ())) => source.consume(held.len() - rest.len()),
            Err(nom::Err::Incomplete(needed)) => {
                let missing = if let nom::Needed::Size(size) = needed { size.get() } else { 1 };
                ensure!(
                    held.len().saturating_add(missing) <= LARGEST_BLOCK,
                    "the file is damaged, or a packet is larger than the limit of {} MiB",
                    LARGEST_BLOCK >> 20
                );
                if !source.more()? {
                    return Ok(());
                }
            }
            Err(_) => bail!("the file is damaged"),
        }
    }
}

fn read_pcap(source: &mut Source<'_>, links: &mut Links<'_, '_>) -> Result<()> {
    const HEADER_LEN: usize = 24;
    source.fill(HEADER_LEN)?;
    let Ok((_, header)) = pcap_parser::parse_pcap_header(source.held()) else {
        bail!("the file's header is cut short")
    };
    source.consume(HEADER_LEN);
    let is_big_endian = header.is_bigendian();
    let parse = match (header.is_modified_format(), is_big_endian) {
        (true, _) => pcap_parser::parse_pcap_frame_modified,
        (false, true) => pcap_parser::parse_pcap_frame_be,
        (false, false) => pcap_parser::parse_pcap_frame,
    };
    let per_second = if header.is_nanosecond_precision() { 1e9 } else { 1e6 };
    // The upper half says how long a frame's checksum is.
    let link = Linktype(header.network.0 & 0xFFFF);
    blocks(source, |input| {
        let (rest, block) = parse(input)?;
        let time = (f64::from(block.ts_sec) * per_second + f64::from(block.ts_usec)) / per_second;
        let (time, data) = (Some(time), block.data);
        links.packet(&Packet { link, interface: "", is_big_endian, time, data });
        Ok((rest, ()))
    })
}

struct Interface {
    link: Linktype,
    name: String,
    per_second: f64,
    offset: f64,
}

fn read_pcapng(source: &mut Source<'_>, links: &mut Links<'_, '_>) -> Result<()> {
    let (mut is_big_endian, mut interfaces) = (false, Vec::<Interface>::new());
    blocks(source, |input| {
        let damaged = || nom::Err::Failure(PcapError::HeaderNotRecognized);
        if input.len() < 12 {
            return Err(nom::Err::Incomplete(nom::Needed::Unknown));
        }
        let parse =
            if is_big_endian { pcap_parser::parse_block_be } else { pcap_parser::parse_block_le };
        let (rest, block) = parse(input)?;
        let (index, ticks, data, len) = match &block {
            Block::EnhancedPacket(packet) => {
                let ticks = u64::from(packet.ts_high) << 32 | u64::from(packet.ts_low);
                (packet.if_id, Some(ticks), packet.data, packet.caplen)
            }
            Block::SimplePacket(packet) => (0, None, packet.data, packet.origlen),
            Block::SectionHeader(section) => {
                is_big_endian = section.big_endian();
                interfaces.clear();
                return Ok((rest, ()));
            }
            Block::InterfaceDescription(_) if interfaces.len() == MOST_INTERFACES => {
                return Err(damaged());
            }
            Block::InterfaceDescription(interface) => {
                let given = interface.if_name().and_then(Result::ok).filter(|name| name.len() < 64);
                let given = given.map(|name| name.trim_end_matches('\0'));
                let given = given.filter(|name| interfaces.iter().all(|known| known.name != *name));
                let name =
                    given.map_or_else(|| format!("interface {}", interfaces.len()), From::from);
                let per_second = match interface.if_tsresol {
                    power @ ..0x80 => 10_f64.powi(power.into()),
                    power => 2_f64.powi((power & 0x7F).into()),
                };
                let offset = interface.ts_offset() as f64;
                interfaces.push(Interface { link: interface.linktype, name, per_second, offset });
                return Ok((rest, ()));
            }
            _ => return Ok((rest, ())),
        };
        let Interface { link, name, per_second, offset } =
            interfaces.get(index as usize).ok_or_else(damaged)?;
        let time = ticks.map(|ticks| ticks as f64 / per_second + offset);
        let data = data.get(..len as usize).unwrap_or(data);
        links.packet(&Packet { link: *link, interface: name, is_big_endian, time, data });
        Ok((rest, ()))
    })
}
