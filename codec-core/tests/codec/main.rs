//! The crate's tests, in one binary so that they link once.

mod decimal;
mod deframer;
mod error;
mod gas;
mod grammar;
mod number_text;
mod tables;
mod time;
mod turn;

use proptest::test_runner::{Config, RngSeed};

codec_core::error_kinds! {
    wire {
        Start = "start", Character, "no start";
        Sum = "sum", Hex, "wrong sum";
        Short = "short", Number, "too short", CutOff;
        Long = "long", Limit, "too long";
    }
    usage {
        Range = "range", Number, "out of range";
    }
}

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(485), failure_persistence: None, ..Config::default() }
}
