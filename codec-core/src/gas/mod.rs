//! The SEMI E52 gas codes, and the factors that relate a gas's flow to nitrogen's.
//!
//! Neither table is linked into a program that does not use it.
//!
//! ```
//! use codec_core::gas::{Gas, mixture_factor};
//!
//! let argon = Gas::by_code(4).unwrap();
//! assert_eq!((argon.symbol(), argon.name()), ("Ar", "Argon"));
//!
//! let properties = |code| Gas::by_code(code).unwrap().correction().unwrap().properties();
//! let factor = mixture_factor([(150.0, properties(4)), (50.0, properties(13))]).unwrap();
//! assert_eq!(format!("{factor:.3}"), "1.302");
//! ```

mod codes;
mod correction;
mod factors;

pub use correction::{Correction, Properties, Structure, mixture_factor};

/// A gas that has a SEMI E52 code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Gas {
    code: u16,
    symbol: &'static str,
    name: &'static str,
}

impl Gas {
    /// Every gas, in the order of the codes.
    pub fn all() -> &'static [Self] {
        &codes::GASES
    }

    /// The gas with this code.
    pub fn by_code(code: u16) -> Option<&'static Self> {
        Self::all().iter().find(|gas| gas.code == code)
    }

    /// The gases with this symbol, in which case matters. Isomers share one: `C4H8` gives four.
    pub fn by_symbol(symbol: &str) -> impl Iterator<Item = &'static Self> {
        Self::all().iter().filter(move |gas| gas.symbol == symbol)
    }

    /// The gas with this name, in any case.
    pub fn by_name(name: &str) -> Option<&'static Self> {
        Self::all().iter().find(|gas| gas.name.eq_ignore_ascii_case(name))
    }

    /// The number that SEMI has given it.
    pub const fn code(&self) -> u16 {
        self.code
    }

    /// Its formula as a G-Series device spells it, such as `SiH2Cl2`.
    pub const fn symbol(&self) -> &'static str {
        self.symbol
    }

    /// Its name, such as `Dichlorosilane`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// Its correction factors, if the manuals give any.
    pub fn correction(&self) -> Option<&'static Correction> {
        let substance = correction::Substance::Coded(self.code);
        Correction::all().iter().find(|row| row.substance == substance)
    }
}
