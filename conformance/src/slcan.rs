//! SLCAN, the text protocol of USB-CAN adapters: `t42C5010E010101` and a carriage return.

use anyhow::{Context, Result, bail, ensure};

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

/// The digit after `S` that sets an adapter to one of DeviceNet's bit rates.
pub(crate) fn bitrate_digit(bitrate: u32) -> Result<u8> {
    Ok(match bitrate {
        125_000 => b'4',
        250_000 => b'5',
        500_000 => b'6',
        _ => bail!("DeviceNet has 125000, 250000 and 500000 bit/s, not {bitrate}"),
    })
}

/// What a line says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Line {
    /// A classic CAN frame.
    Frame {
        /// With SocketCAN's flags.
        can_id: u32,
        data: Vec<u8>,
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
    pub fn parse(line: &[u8]) -> Result<Self> {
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
            _ => bail!("it is no SLCAN frame or command"),
        })
    }
}

fn frame(flags: u32, text: &[u8]) -> Result<Line> {
    let (digits, largest) = if flags & EXTENDED == 0 { (3, 0x7FF) } else { (8, ERROR - 1) };
    let (id, rest) = text.split_at_checked(digits).context("the identifier is cut short")?;
    let id = number(id).filter(|&id| id <= largest).context("it has no CAN identifier")?;
    let [len @ b'0'..=b'8', rest @ ..] = rest else { bail!("the length must be 0 to 8") };
    let len = if flags & REMOTE == 0 { usize::from(len - b'0') } else { 0 };
    ensure!(
        rest.len() == 2 * len || rest.len() == 2 * len + 4,
        "the length is {len}, but {} digits follow",
        rest.len()
    );
    let (data, stamp) = rest.split_at(2 * len);
    let millis = number(stamp).and_then(|millis| u16::try_from(millis).ok());
    ensure!(stamp.is_empty() || millis.is_some(), "the timestamp is not hex");
    let data = hex::decode(data).ok().context("the data is not hex")?;
    Ok(Line::Frame { can_id: id | flags, data, millis })
}

fn number(digits: &[u8]) -> Option<u32> {
    let mut values = digits.iter().map(|&digit| char::from(digit).to_digit(16));
    let first = values.next()??;
    values.try_fold(first, |number, digit| Some(number << 4 | digit?))
}

/// The line, with its end, that carries a frame. `can_id` has SocketCAN's flags.
pub fn encode(can_id: u32, data: &[u8]) -> Result<Vec<u8>> {
    let (id, is_remote) = (can_id & !(EXTENDED | REMOTE), can_id & REMOTE != 0);
    let (letters, digits, largest) =
        if can_id & EXTENDED == 0 { (['t', 'r'], 3, 0x7FF) } else { (['T', 'R'], 8, ERROR - 1) };
    ensure!(id <= largest, "SLCAN cannot carry the identifier {can_id:X}");
    ensure!(data.len() <= if is_remote { 0 } else { 8 }, "the frame has too much data");
    let (letter, len) = (letters[usize::from(is_remote)], data.len());
    Ok(format!("{letter}{id:0digits$X}{len}{}\r", hex::encode_upper(data)).into_bytes())
}

/// Cuts what a port delivers, in any pieces, into lines.
#[derive(Debug, Default)]
pub struct Reader {
    held: Vec<u8>,
}

impl Reader {
    /// Longer than any line, so that one which was cut to this is still refused.
    const LONGEST: usize = 160;

    /// Takes one byte, and gives the line that it ends.
    pub fn push(&mut self, byte: u8) -> Option<Result<Line>> {
        match byte {
            END => return Some(Line::parse(&std::mem::take(&mut self.held))),
            REFUSED if self.held.is_empty() => return Some(Ok(Line::Refused)),
            b'\n' if self.held.is_empty() => {}
            _ if self.held.len() < Self::LONGEST => self.held.push(byte),
            _ => self.held.fill(b'?'),
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn classic(can_id: u32, data: &[u8], millis: Option<u16>) -> Line {
        Line::Frame { can_id, data: data.to_vec(), millis }
    }

    #[test]
    fn frames_read_and_write() {
        for (text, can_id, data) in [
            ("t42C2010E\r", 0x42C, &[1, 0x0E][..]),
            ("t42D0\r", 0x42D, &[]),
            ("T1234ABCD1FF\r", EXTENDED | 0x1234_ABCD, &[0xFF]),
            ("r0050\r", REMOTE | 5, &[]),
            ("R000000050\r", EXTENDED | REMOTE | 5, &[]),
        ] {
            assert_eq!(Line::parse(text.as_bytes()).unwrap(), classic(can_id, data, None));
            assert_eq!(encode(can_id, data).unwrap(), text.as_bytes());
        }
        assert_eq!(Line::parse(b"t42c180ea5f").unwrap(), classic(0x42C, &[0x80], Some(59999)));
    }

    #[test]
    fn what_does_not_fit_is_refused() {
        for text in ["t42", "t8000", "t42C9", "t42C201", "t42C1010", "t42C1GG", "t+2C0", "Open"] {
            assert!(Line::parse(text.as_bytes()).is_err(), "{text}");
        }
        for (can_id, len) in [(0x800, 0), (ERROR | 4, 8), (5, 9), (REMOTE | 5, 1)] {
            assert!(encode(can_id, &vec![0; len]).is_err(), "{can_id:X}");
        }
    }

    #[test]
    fn a_reader_finds_every_line() {
        let input = [b"S4\r\n\x07z\rt42D0", &[b' '; 500][..], b"\rt42D0\r"].concat();
        let mut reader = Reader::default();
        let lines: Vec<_> = input.iter().filter_map(|&b| reader.push(b)).map(Result::ok).collect();
        let (rate, poll) = (Line::Control(b'S'), classic(0x42D, &[], None));
        assert_eq!(lines, [Some(rate), Some(Line::Refused), Some(Line::Done), None, Some(poll)]);
    }
}
