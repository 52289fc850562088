//! Finds where records differ from what a vector expects.

use serde::Serialize;

use super::{Expected, Layer};
use crate::{
    record::{Datum, Fields, Kind, Record, Value},
    report::Difference,
};

pub(crate) fn records(
    expected: &[Expected],
    found: &[Record],
    layers: &[Layer],
) -> Vec<Difference> {
    // How bad input is cut up and labelled is each implementation's own affair.
    let counts = |kind| kind == Kind::Frame || layers.contains(&Layer::Diagnostics);
    let wanted: Vec<_> = expected.iter().filter(|record| counts(record.kind)).collect();
    let got: Vec<_> = found.iter().filter(|record| counts(record.kind)).collect();
    if !wanted.iter().map(|record| record.kind).eq(got.iter().map(|record| record.kind)) {
        let expected =
            expected.iter().map(|e| outline(e.kind, &e.frame, e.error.as_ref().map(|f| &*f.code)));
        let found =
            found.iter().map(|r| outline(r.kind, &r.frame, r.error.as_ref().map(|f| &*f.message)));
        return vec![Difference::new("records", listed(expected), listed(found))];
    }
    let mut differences = Vec::new();
    for (index, (expected, found)) in wanted.iter().zip(got).enumerate() {
        let prefix =
            if wanted.len() > 1 { format!("record {} ", index + 1) } else { String::new() };
        let mut differ = |what: &str, expected: String, found: String| {
            differences.push(Difference::new(format!("{prefix}{what}"), expected, found));
        };
        record(expected, found, layers, &mut differ);
    }
    differences
}

fn record(
    expected: &Expected,
    found: &Record,
    layers: &[Layer],
    differ: &mut impl FnMut(&str, String, String),
) {
    if expected.from.is_some() && expected.from != found.from {
        differ("from", json(&expected.from), json(&found.from));
    }
    let no_message = Fields::default();
    let message = expected.message.as_ref().unwrap_or(&no_message);
    for (object, wanted, got) in
        [("frame", &expected.frame, &found.frame), ("message", message, &found.message)]
    {
        for (key, value) in wanted.iter().filter(|(key, value)| !has(got, key, value)) {
            differ(&format!("{object}.{key}"), json(value), json(&got.get(key)));
        }
    }
    if expected.message.as_ref().is_some_and(Fields::is_empty) && !found.message.is_empty() {
        differ("message", "nothing".into(), json(&found.message));
    }
    if let Some(values) = expected.values.as_ref().filter(|_| layers.contains(&Layer::Values)) {
        if !pairwise(values, &found.values, same_value) {
            differ("values", json(values), json(&found.values));
        }
    }
    if !layers.contains(&Layer::Diagnostics) {
        return;
    }
    if let Some(wanted) = &expected.error {
        let got = found.error.clone().unwrap_or_default();
        if wanted.code != got.code
            || wanted.offset.is_some() && wanted.offset != got.offset
            || !got.message.contains(&wanted.message)
        {
            differ("error", json(wanted), json(&got));
        }
    }
    if expected.tolerances != found.tolerances {
        differ("tolerances", json(&expected.tolerances), json(&found.tolerances));
    }
    for part in
        expected.notes.iter().filter(|part| !found.notes.iter().any(|note| note.contains(*part)))
    {
        differ("notes", format!("one with {part:?}"), json(&found.notes));
    }
}

fn has(fields: &Fields, key: &str, value: &Datum) -> bool {
    fields.get(key).is_some_and(|found| same(value, found))
}

fn same_value(expected: &Value, found: &Value) -> bool {
    expected.name == found.name
        && expected.unit == found.unit
        && same(&expected.value, &found.value)
}

fn same(expected: &Datum, found: &Datum) -> bool {
    match (expected, found) {
        (Datum::Integer(expected), Datum::Integer(found)) => expected == found,
        (Datum::List(expected), Datum::List(found)) => pairwise(expected, found, same),
        (Datum::Fields(expected), Datum::Fields(found)) => {
            expected.iter().all(|(key, value)| has(found, key, value))
        }
        // NaN and infinity are text in JSON.
        (Datum::Text(expected), Datum::Float(_) | Datum::Single(_)) => {
            found.as_f64().is_some_and(|number| !number.is_finite())
                && *expected == found.to_string()
        }
        _ => match (expected.as_f64(), found.as_f64()) {
            (Some(expected), Some(found)) => same_number(expected, found),
            _ => expected == found,
        },
    }
}

/// Equal to 11 digits, which tells any two 32-bit counts apart, or as the nearest 32-bit float.
fn same_number(expected: f64, found: f64) -> bool {
    #[expect(clippy::cast_possible_truncation, reason = "the rounding is the point")]
    let single = f64::from(expected as f32);
    (expected - found).abs() <= expected.abs() * 1e-11 || expected.fract() != 0.0 && single == found
}

fn pairwise<T>(expected: &[T], found: &[T], same: impl Fn(&T, &T) -> bool) -> bool {
    expected.len() == found.len() && expected.iter().zip(found).all(|(a, b)| same(a, b))
}

fn outline(kind: Kind, frame: &Fields, cause: Option<&str>) -> String {
    match cause {
        Some(cause) => format!("{} ({cause})", kind.name()),
        None if kind == Kind::Frame => format!("frame {}", json(frame)),
        None => kind.name().into(),
    }
}

fn listed(outlines: impl Iterator<Item = String>) -> String {
    outlines
        .reduce(|list, next| format!("{list}, then {next}"))
        .unwrap_or_else(|| "no record".into())
}

fn json(value: &impl Serialize) -> String {
    let text = serde_json::to_string(value).unwrap_or_default();
    if text == "null" { "nothing".into() } else { text }
}
