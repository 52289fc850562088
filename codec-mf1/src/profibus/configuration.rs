//! The bytes by which a master chooses the cyclic data.

/// A module of the GSD file. Its bytes are the data of the DP services Chk_Cfg and Get_Cfg.
///
/// Each byte stands for a piece of the cyclic data: `91` is the status word, `D5` six words of
/// readings or `D7` eight, `A1` the control word, and `E1` the two words of the setpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Configuration {
    /// `SMALL_MFC`: the device sends the small receive data.
    Small,
    /// `FULL_MFC`: it sends the totalizer too.
    Full,
}

impl Configuration {
    /// Both.
    pub const ALL: [Self; 2] = [Self::Small, Self::Full];

    /// The module that all of `input` is, if the MF1 has it.
    pub fn decode(input: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|module| module.bytes() == input)
    }

    /// Its bytes.
    pub const fn bytes(self) -> [u8; 4] {
        match self {
            Self::Small => [0x91, 0xD5, 0xA1, 0xE1],
            Self::Full => [0x91, 0xD7, 0xA1, 0xE1],
        }
    }

    /// `small` or `full`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Small => "small",
            Self::Full => "full",
        }
    }

    /// What the device then sends in each cycle.
    pub const fn receive_data(self) -> super::Structure {
        match self {
            Self::Small => super::Structure::SmallReceive,
            Self::Full => super::Structure::FullReceive,
        }
    }
}
