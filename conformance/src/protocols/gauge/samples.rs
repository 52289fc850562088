//! Requests and replies, for `gaswire fuzz`.

use crate::{protocols::g_series, sample::*};

pub const PLAN: Plan = Plan {
    samples: |_| samples(),
    // No limit is known for a function's name, an address or the digits of a NAK.
    refusal: |flaw| match flaw.code {
        "function" | "address-range" | "nak-code" => None,
        _ => g_series::samples::refusal(flaw),
    },
    spelling_keys: &["starts"],
};

fn samples() -> Samples {
    let pressures =
        (decimal(-9..=9, 3), int(-12..=5_i8)).prop_map(|(it, power)| format!("{it}E{power:+}"));
    let words = select(&["OFF", "WAIT", "LO<E-11", "PROT_OFF", "NO_GAUGE", "ATM"][..]);
    let readings =
        one_of([pressures.boxed(), decimal(-999..=9999, 2), words.prop_map(String::from).boxed()]);
    // Each is a request's text, its reply's, and whether `values` are settled.
    let exchanges = one_of([
        (int(1..=5), readings)
            .prop_map(|(n, it)| (format!("PR{n}?"), format!("ACK{it}"), true))
            .boxed(),
        printable(1..=30, "@;")
            .prop_map(|tag| (format!("UT!{tag}"), format!("ACK{tag}"), false))
            .boxed(),
        (text(('B'..='Z').filter(|&letter| letter != 'N'), 1..=3), int(100..=999))
            .prop_map(|(function, code)| (format!("{function}?"), format!("NAK{code}"), false))
            .boxed(),
        printable(0..=96, "@;")
            .prop_map(|text| ("MD?".into(), format!("ACK{text}"), false))
            .boxed(),
    ]);
    (chance(0.6), int(1..=254_u8), exchanges)
        .prop_map(|(is_reply, address, (asked, answer, has_values))| {
            let request = Sample::request(format!("@{address:03}{asked};FF"));
            let reply = format!("@{:03}{answer};FF", address.min(253));
            let is_long = answer.len() > "ACK".len() + 30;
            let sample =
                if is_reply { request.answered(reply).optional_if(is_long) } else { request };
            Sample { has_values, ..sample }
        })
        .boxed()
}
