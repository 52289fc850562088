//! How characters travel on a serial line.

use core::fmt;

/// The settings of a serial port. It is shown as `9600 8N1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Serial {
    /// Bits a second.
    pub baud: u32,
    /// 7 or 8.
    pub data_bits: u8,
    /// The parity bit.
    pub parity: Parity,
    /// 1 or 2.
    pub stop_bits: u8,
}

/// Whether a character has a parity bit, and which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parity {
    /// It has none.
    None,
    /// It makes the number of ones even.
    Even,
    /// It makes the number of ones odd.
    Odd,
}

impl Serial {
    /// Eight data bits, no parity and one stop bit.
    pub const fn new(baud: u32) -> Self {
        Self { baud, data_bits: 8, parity: Parity::None, stop_bits: 1 }
    }

    /// The same at another speed.
    #[must_use]
    pub const fn with_baud(self, baud: u32) -> Self {
        Self { baud, ..self }
    }

    /// The same with 7 or 8 data bits.
    #[must_use]
    pub const fn with_data_bits(self, data_bits: u8) -> Self {
        Self { data_bits, ..self }
    }

    /// The same with this parity.
    #[must_use]
    pub const fn with_parity(self, parity: Parity) -> Self {
        Self { parity, ..self }
    }

    /// The same with 1 or 2 stop bits.
    #[must_use]
    pub const fn with_stop_bits(self, stop_bits: u8) -> Self {
        Self { stop_bits, ..self }
    }
}

impl fmt::Display for Serial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parity = match self.parity {
            Parity::None => 'N',
            Parity::Even => 'E',
            Parity::Odd => 'O',
        };
        write!(f, "{} {}{parity}{}", self.baud, self.data_bits, self.stop_bits)
    }
}

#[cfg(feature = "serial")]
impl Serial {
    /// Has `open` open the port at `path` with these settings.
    #[doc(hidden)]
    pub fn open<T>(
        self,
        path: &str,
        open: impl FnOnce(serialport::SerialPortBuilder) -> serialport::Result<T>,
    ) -> Result<T, crate::Error> {
        use serialport::{DataBits, StopBits};

        let (Ok(data_bits), Ok(stop_bits), 1..) =
            (DataBits::try_from(self.data_bits), StopBits::try_from(self.stop_bits), self.baud)
        else {
            return Err(crate::Error::Usage(
                "a port has a speed, 7 or 8 data bits and 1 or 2 stop bits",
            ));
        };
        let parity = match self.parity {
            Parity::None => serialport::Parity::None,
            Parity::Even => serialport::Parity::Even,
            Parity::Odd => serialport::Parity::Odd,
        };
        let mut port =
            serialport::new(path, self.baud).stop_bits(stop_bits).timeout(super::PATIENCE);
        // A pseudo-terminal has 8 bits and no parity, and some kernels refuse to pretend.
        if !std::fs::canonicalize(path).is_ok_and(|path| path.starts_with("/dev/pts")) {
            port = port.data_bits(data_bits).parity(parity);
        }
        let what = || std::format!("cannot open {path} at {self}");
        open(port).map_err(|cause| super::port::explained(&what(), cause.into()))
    }
}
