//! The object dictionary as people read it.

use codec_mf1::{
    Care, Decimal,
    object::{Parameter, Type},
};

/// The manual's name for a type.
pub fn type_name(data_type: Type) -> String {
    match data_type {
        Type::Bits(count) => format!("uint:{count}"),
        Type::Text(size) => format!("char[{size}]"),
        Type::U8 => "uint8".into(),
        Type::U16 => "uint16".into(),
        Type::U32 => "uint32".into(),
        Type::I32 => "long".into(),
        Type::Fixed => "long, in steps of 0.0001".into(),
        Type::Float => "float".into(),
        Type::IpAddress => "IP address".into(),
        Type::Function => "function".into(),
        other => format!("{other:?}"),
    }
}

pub fn type_of(parameter: &Parameter) -> String {
    match parameter.places() {
        0 => type_name(parameter.data_type()),
        places => format!("long, in steps of {}", Decimal::new(1, places)),
    }
}

pub fn range(parameter: &Parameter) -> String {
    let short = |number: Decimal| match number.scale() {
        ..-9 => format!("{:.0e}", number.to_f64()),
        _ => number.to_string(),
    };
    let range =
        parameter.range().map(|(least, most)| format!("{} to {}", short(least), short(most)));
    range.unwrap_or_default()
}

/// What a read may set off besides.
pub fn danger_of_reading(parameter: &Parameter) -> Option<String> {
    let effect = match parameter.care_to_read()? {
        Care::Reset => "resets the total".into(),
        other => other.to_string(),
    };
    Some(format!("reading {} may run the function of that name, which {effect}", parameter.name()))
}

/// The one of `names` that `word` most likely is a slip for.
pub fn nearest<'a>(word: &[u8], names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_NAME: usize = 40;
    let word = String::from_utf8_lossy(word.get(..LONGEST_NAME).unwrap_or(word)).to_lowercase();
    let distances =
        names.into_iter().map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), name));
    let near = distances.filter(|&(distance, name)| distance <= (name.len() / 3).min(2));
    near.min_by_key(|&(distance, _)| distance).map(|(_, name)| name)
}
