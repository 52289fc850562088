//! SLCAN, the text protocol of USB-CAN adapters: `t42C5010E010101` and a carriage return.
//!
//! The conformance suite reads captures and plays an adapter with it. It is not public API.

use core::{fmt, ops::Deref};

/// SocketCAN's flag for a 29-bit identifier.
pub const EXTENDED: u32 = 1 << 31;
/// SocketCAN's flag for a remote frame.
pub const REMOTE: u32 = 1 << 30;
/// SocketCAN's flag for an error frame.
pub const ERROR: u32 = 1 << 29;

/// Ends every line. Alone, it is the adapter's "done".
pub const END: u8 = b'\r';
/// The adapter's whole answer to a line that it refuses.
pub const REFUSED: u8 = 0x07;

/// Why a line cannot be read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Plain(&'static str),
    Length { len: usize, digits: usize },
    Identifier(u32),
    Bitrate(u32),
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain(cause) => f.write_str(cause),
            Self::Length { len, digits } => {
                write!(f, "the length is {len}, but {digits} digits follow")
            }
            Self::Identifier(can_id) => write!(f, "SLCAN cannot carry the identifier {can_id:X}"),
            Self::Bitrate(bitrate) => {
                write!(f, "DeviceNet has 125000, 250000 and 500000 bit/s, not {bitrate}")
            }
        }
    }
}

impl core::error::Error for Flaw {}

/// Up to `N` bytes. More are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bytes<const N: usize> {
    len: usize,
    room: [u8; N],
}

impl<const N: usize> Bytes<N> {
    fn push(&mut self, byte: u8) {
        if let Some(place) = self.room.get_mut(self.len) {
            (*place, self.len) = (byte, self.len + 1);
        }
    }

    fn push_hex(&mut self, number: u32, digits: usize) {
        for place in (0..digits).rev() {
            self.push(b"0123456789ABCDEF"[(number >> (4 * place) & 0xF) as usize]);
        }
    }
}

impl<const N: usize> Default for Bytes<N> {
    fn default() -> Self {
        Self { len: 0, room: [0; N] }
    }
}

impl<const N: usize> Deref for Bytes<N> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.room.get(..self.len).unwrap_or_default()
    }
}

/// The digit after `S` that sets an adapter to one of DeviceNet's bit rates.
pub fn bitrate_digit(bitrate: u32) -> Result<u8, Flaw> {
    match bitrate {
        125_000 => Ok(b'4'),
        250_000 => Ok(b'5'),
        500_000 => Ok(b'6'),
        _ => Err(Flaw::Bitrate(bitrate)),
    }
}

/// What a line says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    /// A classic CAN frame.
    Frame {
        /// With SocketCAN's flags.
        can_id: u32,
        data: Bytes<8>,
        /// The adapter's clock, if it stamps frames. It starts again every minute.
        millis: Option<u16>,
    },
    /// A CAN FD frame, which no DeviceNet node sends.
    FlexibleData,
    /// A command to the adapter, or its answer, by its letter: `O` open, `C` close, `S` bit rate...
    Control(u8),
    /// An empty line, `z` or `Z`: the adapter has done as it was told.
    Done,
    /// The adapter has refused a line.
    Refused,
}

impl Line {
    /// Reads one line, with or without its end.
    pub fn parse(line: &[u8]) -> Result<Self, Flaw> {
        let all_hex = |digits: &[u8]| digits.iter().all(u8::is_ascii_hexdigit);
        Ok(match line.trim_ascii() {
            [] | [b'z' | b'Z'] => Self::Done,
            [REFUSED] => Self::Refused,
            [b't', rest @ ..] => frame(0, rest)?,
            [b'T', rest @ ..] => frame(EXTENDED, rest)?,
            [b'r', rest @ ..] => frame(REMOTE, rest)?,
            [b'R', rest @ ..] => frame(EXTENDED | REMOTE, rest)?,
            [b'd' | b'D' | b'b' | b'B', rest @ ..] if rest.len() >= 4 && all_hex(rest) => {
                Self::FlexibleData
            }
            [letter @ (b'O' | b'C' | b'L' | b'F' | b'V' | b'v' | b'N' | b'P' | b'A')]
            | [letter @ (b'S' | b'Y' | b'Z' | b'X' | b'U' | b'Q' | b'W' | b'M'), b'0'..=b'9']
            | [letter @ b'N', _, _, _, _] => Self::Control(*letter),
            [letter, digits @ ..]
                if all_hex(digits)
                    && matches!(
                        (letter, digits.len()),
                        (b'F', 2) | (b's' | b'V' | b'v', 4) | (b's', 6) | (b'M' | b'm', 8)
                    ) =>
            {
                Self::Control(*letter)
            }
            _ => return Err(Flaw::Plain("it is no SLCAN frame or command")),
        })
    }
}

/// How many digits an identifier with these flags has, and the largest one.
fn identifiers(flags: u32) -> (usize, u32) {
    if flags & EXTENDED == 0 { (3, 0x7FF) } else { (8, ERROR - 1) }
}

fn frame(flags: u32, text: &[u8]) -> Result<Line, Flaw> {
    let (digits, largest) = identifiers(flags);
    let (id, rest) =
        text.split_at_checked(digits).ok_or(Flaw::Plain("the identifier is cut short"))?;
    let id =
        number(id).filter(|&id| id <= largest).ok_or(Flaw::Plain("it has no CAN identifier"))?;
    let [len @ b'0'..=b'8', rest @ ..] = rest else {
        return Err(Flaw::Plain("the length must be 0 to 8"));
    };
    let len = if flags & REMOTE == 0 { usize::from(len - b'0') } else { 0 };
    let Some((digits, stamp @ ([] | [_, _, _, _]))) = rest.split_at_checked(2 * len) else {
        return Err(Flaw::Length { len, digits: rest.len() });
    };
    let millis = number(stamp).and_then(|millis| u16::try_from(millis).ok());
    if !stamp.is_empty() && millis.is_none() {
        return Err(Flaw::Plain("the timestamp is not hex"));
    }
    let mut data = Bytes::default();
    for pair in digits.chunks(2) {
        data.push(number(pair).ok_or(Flaw::Plain("the data is not hex"))?.to_le_bytes()[0]);
    }
    Ok(Line::Frame { can_id: id + flags, data, millis })
}

fn number(digits: &[u8]) -> Option<u32> {
    let mut values = digits.iter().map(|&digit| char::from(digit).to_digit(16));
    let first = values.next()??;
    values.try_fold(first, |number, digit| Some(number * 16 + digit?))
}

/// The line, with its end, that carries a frame. `can_id` has SocketCAN's flags.
pub fn encode(can_id: u32, data: &[u8]) -> Result<Bytes<27>, Flaw> {
    let (id, is_remote) = (can_id & !(EXTENDED | REMOTE), can_id & REMOTE != 0);
    let (digits, largest) = identifiers(can_id);
    if id > largest {
        return Err(Flaw::Identifier(can_id));
    }
    let len = u32::try_from(data.len()).ok().filter(|&len| len <= if is_remote { 0 } else { 8 });
    let len = len.ok_or(Flaw::Plain("the frame has too much data"))?;
    let letter = if is_remote { b'r' } else { b't' };
    let mut line = Bytes::default();
    line.push(if can_id & EXTENDED == 0 { letter } else { letter.to_ascii_uppercase() });
    line.push_hex(id, digits);
    line.push_hex(len, 1);
    data.iter().for_each(|&byte| line.push_hex(byte.into(), 2));
    line.push(END);
    Ok(line)
}

/// Longer than any line, so that one which was cut to this is still refused.
const LONGEST: usize = 160;

/// Cuts what a port delivers, in any pieces, into lines.
#[derive(Debug, Default)]
pub struct Reader {
    held: Bytes<LONGEST>,
}

impl Reader {
    /// Takes one byte, and gives the line that it ends.
    pub fn push(&mut self, byte: u8) -> Option<Result<Line, Flaw>> {
        match byte {
            END => {
                let line = Line::parse(&self.held);
                self.clear();
                return Some(line);
            }
            REFUSED if self.held.is_empty() => return Some(Ok(Line::Refused)),
            b'\n' if self.held.is_empty() => {}
            _ if self.held.len() < LONGEST => self.held.push(byte),
            _ => self.held.room.fill(b'?'),
        }
        None
    }

    /// Forgets the part of a line that it holds.
    pub fn clear(&mut self) {
        self.held.len = 0;
    }
}
