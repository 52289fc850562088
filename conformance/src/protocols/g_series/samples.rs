//! Requests and replies of every command, for `gaswire fuzz`.

use codec_mks_ascii::g_series::{
    Address, NakCode,
    frame::{Action, Checksum, Frame, Reply, Request, Status},
    message::{Access, Entry, Function, StatusFlags, Value},
};

use crate::{dissect::encoded, sample::*};

pub const PLAN: Plan = Plan { samples: |_| samples(), refusal, spelling_keys: &["starts"] };

/// What the two dialects agree on.
pub fn refusal(flaw: &Flaw<'_>) -> Option<Depth> {
    let is_settled = match flaw.code {
        "checksum" | "address" | "cut-off" | "noise" => true,
        // Hex in lower case changes no value.
        "checksum-digit" => !matches!(flaw.culprit, Some(b'a'..=b'f')),
        "data" => flaw.is_control_character(),
        // A reply with an address is the other dialect, and reads as a faulty request.
        "address-range" | "function" | "action" => flaw.is_from_host(),
        "status" | "nak-code" => !flaw.is_from_host(),
        _ => false,
    };
    is_settled.then_some(Depth::Frame)
}

/// A request's function, action and data, and the data of its reply.
type Exchange = (String, Action, String, String);

fn samples() -> Samples {
    // Half go to the commands that every driver has, and to the one text that a host may choose.
    let common = [Function::FLOW, Function::SETPOINT, Function::USER_TAG];
    let common = common.into_iter().filter_map(Entry::by_function).map(exchanges);
    let known = one_of([one_of(common), one_of(Entry::all().iter().map(exchanges))]);
    let any_data = || printable(0..=96, "@;");
    let letters = text(('B'..='Z').filter(|&letter| letter != 'N'), 1..=3);
    let unknown = (letters, select(&[Action::Query, Action::Set][..]), any_data(), any_data());
    let exchanges = (chance(0.1), known, unknown)
        .prop_map(|(is_odd, known, unknown)| (if is_odd { unknown } else { known }, is_odd));
    let nak = (chance(0.15), one_of([int(10..=17), int(0..=99)]));
    let starts = (chance(0.1), int(1..=4_u8));
    (chance(0.5), exchanges, int(1..=255), chance(0.2), nak, starts)
        .prop_map(|(is_reply, (exchange, is_odd), address, is_unchecked, nak, starts)| {
            let (function, action, data, answer): Exchange = exchange;
            let checksum = if is_unchecked { Checksum::Unchecked } else { Checksum::Valid };
            let bytes = |frame: Frame<'_>| {
                encoded(Frame::MAX_LEN, |buffer| frame.encode(buffer)).unwrap_or_default()
            };
            let address = Address::new(address).unwrap_or(Address::ANY);
            let (function, data) = (function.as_bytes(), data.as_bytes());
            let mut request =
                bytes(Frame::Request(Request { address, function, action, data, checksum }));
            if let (true, count) = starts {
                request.splice(..request.len().min(3), vec![b'@'; count.into()]);
            }
            let request = Sample { has_values: !is_odd, ..Sample::request(request) };
            let reply = |status| bytes(Frame::Reply(Reply { status, checksum }));
            match (is_reply && address != Address::BROADCAST, nak) {
                (false, _) => request.optional_if(is_odd),
                (true, (true, code)) => (request.answered(reply(Status::Nak(NakCode(code)))))
                    .optional_if(NakCode(code).name().is_none()),
                (true, _) => {
                    request.answered(reply(Status::Ack(answer.as_bytes()))).optional_if(is_odd)
                }
            }
        })
        .boxed()
}

fn exchanges(entry: &'static Entry) -> BoxedStrategy<Exchange> {
    let key = if entry.function() == Function::GAS_TABLE { 0..=31 } else { 1..=999 };
    let build = move |(sets, value, key): (bool, String, String)| {
        let (action, data, answer) = match entry.access() {
            Access::ReadWrite if sets => (Action::Set, value, String::new()),
            Access::Trigger => (Action::Set, String::new(), String::new()),
            Access::Search => (Action::Query, key, value),
            _ => (Action::Query, String::new(), value),
        };
        (entry.function().to_string(), action, data, answer)
    };
    (chance(0.5), values(entry), decimal(key, 0)).prop_map(build).boxed()
}

/// The catalogue shows a command's type by what it can read.
fn values(entry: &'static Entry) -> BoxedStrategy<String> {
    let whole = |limit: codec_core::Decimal| limit.to_scaled(0);
    let limits = |least, most| {
        entry.min().and_then(whole).unwrap_or(least)..=entry.max().and_then(whole).unwrap_or(most)
    };
    match entry.value(b"O") {
        _ if !entry.words().is_empty() => select(entry.words()).prop_map(String::from).boxed(),
        Ok(Value::Text(_)) => printable(1..=30, "@;"),
        Ok(Value::Status(_)) => {
            let letters = Vec::from_iter(StatusFlags::KNOWN.iter().map(|row| row.1));
            let faults = Vec::from_iter(letters.into_iter().filter(|&letters| letters != "O"));
            let spell = |set: Vec<&str>| if set.is_empty() { "O".into() } else { set.join(",") };
            proptest::sample::subsequence(faults, 0..=8).prop_map(spell).boxed()
        }
        _ if entry.access() == Access::Search => {
            let symbols = select(&["N2", "Ar", "SF6", "C4F8"][..]);
            (symbols, int(1..=999), decimal(1..=500_000, 1), select(&["SCCM", "SLM"][..]))
                .prop_map(|(gas, code, scale, unit)| format!("{gas},{code},{scale},{unit}"))
                .boxed()
        }
        _ if entry.value(b"1.5").is_ok() => decimal(limits(-999_999, 9_999_999), 3),
        _ => decimal(limits(0, 65535), 0),
    }
}
