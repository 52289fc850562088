//! Gas correction factors: a thermal sensor's reading for nitrogen, times the factor, is the flow.

use super::{Gas, factors::CORRECTIONS};
use crate::Decimal;

/// Nitrogen's density times its specific heat.
const NITROGEN: f64 = 0.3106;

/// The digits of a printed number, and how many of them stand after the point.
pub(super) type Printed = (u16, i8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Substance {
    Coded(u16),
    /// A symbol and a name.
    Uncoded(&'static str, &'static str),
}

/// How many atoms a molecule has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Structure {
    /// One.
    Monatomic,
    /// Two. Air counts as such.
    Diatomic,
    /// Three.
    Triatomic,
    /// More.
    Polyatomic,
}

impl Structure {
    fn factor(self) -> f64 {
        match self {
            Self::Monatomic => 1.030,
            Self::Diatomic => 1.000,
            Self::Triatomic => 0.941,
            Self::Polyatomic => 0.880,
        }
    }
}

/// What [`mixture_factor`] needs to know of a gas.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Properties {
    /// How many atoms a molecule has.
    pub structure: Structure,
    /// In g/l at 0 °C and 1013.25 mbar.
    pub density: f64,
    /// In cal/(g·°C).
    pub specific_heat: f64,
}

/// What the ALTA and MF1 manuals print for one gas. A factor is good to about 5 %.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Correction {
    pub(super) substance: Substance,
    pub(super) structure: Structure,
    pub(super) specific_heat: Printed,
    pub(super) density: Printed,
    pub(super) alta: Printed,
    pub(super) mf1: Option<Printed>,
}

impl Correction {
    /// Every gas that has a factor: by code, and then the three that have none.
    pub fn all() -> &'static [Self] {
        &CORRECTIONS
    }

    /// The gas, if the manuals give it a code.
    pub fn gas(&self) -> Option<&'static Gas> {
        match self.substance {
            Substance::Coded(code) => Gas::by_code(code),
            Substance::Uncoded(..) => None,
        }
    }

    /// The gas's formula.
    pub fn symbol(&self) -> &'static str {
        match self.substance {
            Substance::Coded(_) => self.gas().map_or("", Gas::symbol),
            Substance::Uncoded(symbol, _) => symbol,
        }
    }

    /// The gas's name.
    pub fn name(&self) -> &'static str {
        match self.substance {
            Substance::Coded(_) => self.gas().map_or("", Gas::name),
            Substance::Uncoded(_, name) => name,
        }
    }

    /// The factor in the ALTA manual.
    pub fn alta_factor(&self) -> Decimal {
        exact(self.alta)
    }

    /// The factor in the MF1 manual, which for helium, hydrogen and nitrogen dioxide says to ask MKS.
    pub fn mf1_factor(&self) -> Option<Decimal> {
        self.mf1.map(exact)
    }

    /// In g/l at 0 °C and 1013.25 mbar.
    pub fn density(&self) -> Decimal {
        exact(self.density)
    }

    /// In cal/(g·°C).
    pub fn specific_heat(&self) -> Decimal {
        exact(self.specific_heat)
    }

    /// The gas as a part of a mixture.
    pub fn properties(&self) -> Properties {
        Properties {
            structure: self.structure,
            density: self.density().to_f64(),
            specific_heat: self.specific_heat().to_f64(),
        }
    }
}

fn exact((digits, places): Printed) -> Decimal {
    Decimal::new(digits.into(), places)
}

/// The correction factor of a mixture at 0 °C, by chapter 6 of the MF1 manual. One part gives that
/// of a pure gas.
///
/// Each part is a flow, all in the same unit, and the gas that flows. `None` if nothing flows, a flow
/// is negative, a property is not above zero, or a number is not finite.
pub fn mixture_factor(parts: impl IntoIterator<Item = (f64, Properties)>) -> Option<f64> {
    // The manual divides each flow by the total, which cancels.
    let (mut structure, mut heat) = (0.0, 0.0);
    for (flow, gas) in parts {
        if flow < 0.0 || gas.density <= 0.0 || gas.specific_heat <= 0.0 {
            return None;
        }
        structure += flow * gas.structure.factor();
        heat += flow * gas.density * gas.specific_heat;
    }
    Some(NITROGEN * structure / heat).filter(|factor| factor.is_normal())
}
