//! The gas tables.

use codec_core::gas::{Correction, Gas, Properties, Structure, mixture_factor};

fn correction(name: &str) -> &'static Correction {
    Correction::all().iter().find(|row| row.name() == name).unwrap()
}

/// The elements of a formula with their counts.
fn atoms(symbol: &str) -> Vec<(&str, u32)> {
    let starts: Vec<_> = symbol.match_indices(char::is_uppercase).map(|(at, _)| at).collect();
    let ends = starts.iter().skip(1).copied().chain([symbol.len()]);
    let split = |(&start, end)| {
        let part: &str = &symbol[start..end];
        let element = part.trim_end_matches(|c: char| c.is_ascii_digit());
        (element, part[element.len()..].parse().unwrap_or(1))
    };
    starts.iter().zip(ends).map(split).collect()
}

fn molar_mass(symbol: &str) -> f64 {
    const MASSES: &str = "Air 28.96 Al 26.98 Ar 39.95 As 74.92 B 10.81 Br 79.90 C 12.01 Cl 35.45 \
        D 2.014 F 19.00 Ga 69.72 Ge 72.63 H 1.008 He 4.003 I 126.9 In 114.8 Kr 83.80 Mo 95.95 N 14.01 \
        Ne 20.18 Ni 58.69 O 16.00 P 30.97 Rn 222 S 32.06 Sb 121.8 Se 78.97 Si 28.09 Sn 118.7 T 3.016 \
        Ti 47.87 U 238.0 W 183.8 Xe 131.3 Zn 65.38";
    let mass = |element| {
        let mass = MASSES.split(' ').skip_while(|&word| word != element).nth(1);
        mass.unwrap_or_else(|| panic!("{element} in {symbol}")).parse::<f64>().unwrap()
    };
    atoms(symbol).into_iter().map(|(element, count)| mass(element) * f64::from(count)).sum()
}

#[test]
fn the_codes_are_1_to_186_less_three() {
    let codes: Vec<_> = Gas::all().iter().map(Gas::code).collect();
    assert_eq!(codes, (1..=186).filter(|code| ![90, 92, 169].contains(code)).collect::<Vec<_>>());
}

#[test]
fn every_symbol_is_a_formula_that_fits_its_name() {
    for gas in Gas::all() {
        assert!(gas.name().is_ascii() && molar_mass(gas.symbol()) > 2.0, "{gas:?}");
        assert_eq!(Gas::by_name(&gas.name().to_uppercase()), Some(gas));
        for (element, stem) in [("Cl", "chlor"), ("F", "fluor"), ("Br", "brom"), ("Si", "sil")] {
            let has = atoms(gas.symbol()).iter().any(|atom| atom.0 == element);
            let trivial_name = ["Halothane", "Phosgene"].contains(&gas.name());
            assert!(has == gas.name().to_lowercase().contains(stem) || trivial_name, "{gas:?}");
        }
    }
}

#[test]
fn gases_are_found_by_code_and_by_symbol() {
    let silane = Gas::by_code(39).unwrap();
    assert_eq!((silane.code(), silane.symbol(), silane.name()), (39, "SiH4", "Silane"));
    assert_eq!((Gas::by_code(0), Gas::by_code(90), Gas::by_name("Silan")), (None, None, None));
    assert_eq!(Gas::by_symbol("C4H8").map(Gas::code).collect::<Vec<_>>(), [98, 104, 106, 107]);
    assert_eq!(Gas::by_symbol("AR").count(), 0);
}

#[test]
fn each_manual_keeps_its_own_factor() {
    let factors = |code| {
        let row = Gas::by_code(code).unwrap().correction().unwrap();
        assert_eq!(row.gas().map(Gas::code), Some(code));
        (row.alta_factor().to_string(), row.mf1_factor().map(|factor| factor.to_string()))
    };
    assert_eq!(factors(129), ("0.164".into(), Some("0.17".into())));
    assert_eq!(factors(121), ("0.25".into(), Some("0.25".into())));
    assert_eq!(factors(1), ("1.45".into(), None));
    assert_eq!(Gas::by_code(3).unwrap().correction(), None);
    assert_eq!((correction("Pentane").gas(), correction("Pentane").symbol()), (None, "C5H12"));
}

#[test]
fn densities_and_factors_agree_with_physics() {
    let mut outliers = Vec::new();
    for row in Correction::all() {
        let ideal = molar_mass(row.symbol()) / 22.414;
        assert!((row.density().to_f64() / ideal - 1.0).abs() < 0.01, "{row:?}");
        let computed = mixture_factor([(1.0, row.properties())]).unwrap();
        if (computed / row.alta_factor().to_f64() - 1.0).abs() > 0.04 {
            outliers.push(row.symbol());
        }
    }
    assert_eq!(outliers, ["Kr", "Xe", "CO2", "C2N2", "CCl4"]);
}

#[test]
fn a_mixture_is_not_the_mean_of_its_factors() {
    let [argon, nitrogen] = ["Argon", "Nitrogen"].map(|name| correction(name).properties());
    // 0.3106 (0.75 × 1.03 + 0.25) / (0.75 × 1.782 × 0.1244 + 0.25 × 1.25 × 0.2485)
    let factor = mixture_factor([(150.0, argon), (50.0, nitrogen), (0.0, argon)]).unwrap();
    assert!((factor - 1.302_035).abs() < 1e-5, "{factor}");
}

#[test]
fn an_impossible_mixture_has_no_factor() {
    let gas = Properties { structure: Structure::Diatomic, density: 1.0, specific_heat: 0.3106 };
    assert_eq!(mixture_factor([(1.0, gas)]), Some(1.0));
    assert_eq!((mixture_factor([]), mixture_factor([(0.0, gas)])), (None, None));
    for bad in [-0.5, f64::NAN, f64::INFINITY] {
        assert_eq!(mixture_factor([(1.0, gas), (bad, gas)]), None);
    }
    for bad in [0.0, -0.1, f64::NAN, f64::INFINITY] {
        for part in [Properties { density: bad, ..gas }, Properties { specific_heat: bad, ..gas }] {
            assert_eq!(mixture_factor([(1.0, gas), (1.0, part)]), None);
        }
    }
}
