//! Requests and replies of every function, for `gaswire fuzz`.

use codec_modbus::Unit;

use super::Wire;
use crate::sample::*;

pub const RTU: Plan = Plan { samples: |_| samples(Wire::Rtu), refusal, spelling_keys: &[] };
pub const ASCII: Plan = Plan { samples: |_| samples(Wire::Ascii), ..RTU };
pub const TCP: Plan = Plan { samples: |_| samples(Wire::Tcp), ..RTU };

/// The PDUs of a request and its reply, and whether the specification lets them be refused.
type Exchange = (Vec<u8>, Vec<u8>, bool);

fn refusal(flaw: &Flaw<'_>) -> Option<Depth> {
    match flaw.code {
        // Many readers of hex pass over blanks, which changes no value.
        "hex-digit" | "line-end" if matches!(flaw.culprit, Some(b' ' | b'\t'..=b'\r')) => None,
        "checksum" | "hex-digit" | "line-end" | "protocol-id" | "cut-off" | "noise" => {
            Some(Depth::Frame)
        }
        _ => Some(Depth::Message),
    }
}

fn samples(wire: Wire) -> Samples {
    // Most traffic is registers, which the first three functions move, so they get a larger share.
    let common = one_of(data_access().into_iter().take(3));
    let exchanges = one_of([common, one_of(data_access()), one_of(others())]);
    let exchanges = (exchanges, chance(0.1), select(&[1, 2, 3, 4, 5, 6, 8, 10, 11][..]), word())
        .prop_map(|(exchange, is_refused, known, any)| match is_refused {
            false => exchange,
            true if any % 4 > 0 => refused(exchange, known, false),
            true => refused(exchange, any.to_be_bytes()[0], true),
        });
    let checksum = (chance(0.3), one_of([select(&[0, 0xFFFF][..]).boxed(), word()]));
    // Unit 0 is the broadcast, so a finding shrinks towards unit 1.
    let units = int(1..=256_u16).prop_map(|unit| unit.to_le_bytes()[0]);
    let malformation = (chance(0.15), damage());
    let parts = (chance(0.5), exchanges, units, word(), checksum, malformation);
    let build = move |(is_reply, exchange, unit, transaction, checksum, malformation): (
        bool,
        Exchange,
        u8,
        u16,
        (bool, u16),
        (bool, Damage),
    )| {
        let (request, reply, is_optional) = exchange;
        let frame = |pdu: &[u8]| wire.frame(transaction, Unit(unit), pdu).unwrap_or_default();
        let mut pdu = if is_reply { reply } else { request.clone() };
        let ends_in_any_word = matches!((is_reply, pdu[0]), (false, 6 | 16) | (true, 3 | 4));
        if let (Wire::Rtu, true, (true, crc)) = (wire, ends_in_any_word, checksum) {
            pdu.truncate(pdu.len() - 2);
            pdu.extend(word_that_gives(crc, &frame(&pdu)));
        }
        // Only its request says how many bits of a reply's last byte count.
        let is_padded = is_reply && matches!(pdu[0], 1 | 2) && request[4] % 8 > 0;
        let (is_malformed, damage) = malformation;
        if is_malformed {
            damage.apply(&mut pdu);
        }
        let sample = match is_reply {
            true => Sample::request(frame(&request)).answered(frame(&pdu)),
            false => Sample::request(frame(&pdu)),
        };
        let sample = sample.optional_if(is_optional || wire != Wire::Tcp && unit > 247);
        let standing = if is_malformed { Standing::Damaged } else { sample.standing };
        let depth = if is_malformed || is_padded { Depth::Message } else { Depth::Frame };
        Sample { standing, depth, ..sample }
    };
    parts.prop_map(build).boxed()
}

fn refused((request, _, is_optional): Exchange, code: u8, is_unknown: bool) -> Exchange {
    let reply = vec![request[0] | 0x80, code];
    (request, reply, is_optional || is_unknown)
}

/// Functions 1 to 6, 15, 16, 22 and 23.
fn data_access() -> [BoxedStrategy<Exchange>; 8] {
    let write = |function, (address, (quantity, data)): (u16, Items)| {
        let reply = span(function, address, quantity);
        ([reply.clone(), counted(&data)].concat(), reply, false)
    };
    let read = |(function, address, (quantity, data)): (u8, u16, Items)| {
        (span(function, address, quantity), [vec![function], counted(&data)].concat(), false)
    };
    let read_and_write = move |(at, items, written): (u16, Items, (u16, Items))| {
        let (request, reply, _) = read((23, at, items));
        ([&request, &write(23, written).0[1..]].concat(), reply, false)
    };
    [
        (int(3..=4), word(), registers(125)).prop_map(read).boxed(),
        [word(), word()].prop_map(|words| echoed(pdu(6, &words))).boxed(),
        (word(), registers(123)).prop_map(move |written| write(16, written)).boxed(),
        (int(1..=2), word(), bits(250)).prop_map(read).boxed(),
        (word(), select(&[0, 0xFF00][..])).prop_map(|(at, on)| echoed(pdu(5, &[at, on]))).boxed(),
        (word(), bits(246)).prop_map(move |written| write(15, written)).boxed(),
        [word(), word(), word()].prop_map(|words| echoed(pdu(22, &words))).boxed(),
        (word(), registers(125), (word(), registers(121))).prop_map(read_and_write).boxed(),
    ]
}

fn others() -> [BoxedStrategy<Exchange>; 11] {
    let asked = |function, data: &[u8]| (vec![function], [&[function], data].concat(), false);
    let status = || select(&[0, 0xFFFF][..]);
    let log = move |(status, events, messages, log): (u16, u16, u16, Vec<u8>)| {
        asked(12, &counted(&[&pdu(12, &[status, events, messages])[1..], &log].concat()))
    };
    let queue = |(address, queue): (u16, Vec<u16>)| {
        let head = [2 * count(&queue) + 2, count(&queue)];
        (pdu(24, &[address]), pdu(24, &[&head[..], &queue].concat()), false)
    };
    let unknown = |(function, data): (u8, Vec<u8>)| [vec![function], data].concat();
    let optional = |pdu: Vec<u8>| (pdu.clone(), pdu, true);
    [
        bytes(1..=1).prop_map(move |status| asked(7, &status)).boxed(),
        word().prop_map(|data| echoed(pdu(8, &[0, data]))).boxed(),
        (status(), word()).prop_map(|(it, n)| (vec![11], pdu(11, &[it, n]), false)).boxed(),
        (status(), word(), word(), bytes(0..=64)).prop_map(log).boxed(),
        bytes(2..=251).prop_map(move |id| asked(17, &counted(&id))).boxed(),
        (word(), list(word(), 0..=31)).prop_map(queue).boxed(),
        file_groups(121, 35).prop_map(read_files).boxed(),
        file_groups(122, 27).prop_map(write_files).boxed(),
        identification(),
        // A stream does not show where these end, and few devices have them.
        list(word(), 2..=126).prop_map(move |words| optional(pdu(8, &words))).boxed(),
        (int(44..=127), bytes(0..=252)).prop_map(unknown).prop_map(optional).boxed(),
    ]
}

/// How many registers or bits, and their bytes.
type Items = (u16, Vec<u8>);
/// A file's number, a record's, and the registers from there on.
type Group = (u16, u16, Vec<u16>);

fn word() -> BoxedStrategy<u16> {
    int(0..=u16::MAX)
}

fn registers(most: u16) -> impl Strategy<Value = Items> {
    list(word(), 1..=most).prop_map(|words| (count(&words), pdu(0, &words).split_off(1)))
}

fn bits(most_bytes: u16) -> impl Strategy<Value = Items> {
    (bytes(1..=most_bytes), int(0..=7_u16)).prop_map(|(mut data, unused)| {
        data.iter_mut().rev().take(1).for_each(|last| *last &= 0xFF >> unused);
        (8 * count(&data) - unused, data)
    })
}

/// One long group or many short ones, as a PDU has room for.
fn file_groups(longest: u16, most: u16) -> BoxedStrategy<Vec<Group>> {
    let group = |lens| {
        let fit = |(file, record, words): Group| (file, record.min(10_000 - count(&words)), words);
        (int(1..=u16::MAX), int(0..=9999), list(word(), lens)).prop_map(fit).boxed()
    };
    one_of([list(group(1..=longest), 1..=1), list(group(1..=1), 1..=most)])
}

fn read_files(groups: Vec<Group>) -> Exchange {
    let asked = groups.iter().flat_map(|(file, at, words)| pdu(6, &[*file, *at, count(words)]));
    let given = groups.iter().flat_map(|(_, _, words)| counted(&pdu(6, words)));
    let whole = |groups: Vec<u8>| [vec![20], counted(&groups)].concat();
    (whole(asked.collect()), whole(given.collect()), false)
}

fn write_files(groups: Vec<Group>) -> Exchange {
    let group =
        |(file, at, words): Group| pdu(6, &[&[file, at, count(&words)][..], &words].concat());
    echoed([vec![21], counted(&Vec::from_iter(groups.into_iter().flat_map(group)))].concat())
}

/// One object of any length by itself, or the three basic ones.
fn identification() -> BoxedStrategy<Exchange> {
    let build = |(code, first, conformity, texts): (u8, u8, u8, Vec<String>)| {
        let mut reply = vec![43, 14, code, conformity, 0, 0, count(&texts).to_le_bytes()[0]];
        for (text, id) in texts.iter().zip(first..=u8::MAX) {
            reply.extend([vec![id], counted(text.as_bytes())].concat());
        }
        (vec![43, 14, code, first], reply, (7..0x80).contains(&first))
    };
    let levels = select(&[1, 2, 3, 0x81, 0x82, 0x83][..]);
    let basic = (int(1..=3), Just(0), levels, list(printable(1..=80, ""), 3..=3));
    let single = (Just(4), int(0..=u8::MAX), Just(0x83), list(printable(1..=244, ""), 1..=1));
    one_of([basic.prop_map(build).boxed(), single.prop_map(build).boxed()])
}

fn count<T>(items: &[T]) -> u16 {
    items.len().try_into().unwrap_or(u16::MAX)
}

fn counted(data: &[u8]) -> Vec<u8> {
    [&count(data).to_le_bytes()[..1], data].concat()
}

fn pdu(function: u8, words: &[u16]) -> Vec<u8> {
    [function].into_iter().chain(words.iter().flat_map(|word| word.to_be_bytes())).collect()
}

/// The address is lowered until the last item has one too.
fn span(function: u8, address: u16, quantity: u16) -> Vec<u8> {
    pdu(function, &[address.min(u16::MAX - (quantity - 1)), quantity])
}

fn echoed(pdu: Vec<u8>) -> Exchange {
    (pdu.clone(), pdu, false)
}

/// The two bytes to add to the PDU of the RTU `frame` so that its CRC becomes `crc`. Chance alone
/// would seldom give a CRC such as 0000. This runs the CRC's last 16 shifts backwards.
fn word_that_gives(crc: u16, frame: &[u8]) -> [u8; 2] {
    let unshift = |crc: u16, _| if crc < 0x8000 { crc << 1 } else { (crc ^ 0xA001) << 1 | 1 };
    let so_far = frame.last_chunk().map_or(0, |&crc| u16::from_le_bytes(crc));
    ((0..16).fold(crc, unshift) ^ so_far).to_le_bytes()
}
