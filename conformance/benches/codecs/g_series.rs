use codec_mks_ascii::g_series::frame::Deframer;

use crate::harness::{Bench, noise};

pub fn add(bench: &mut Bench) {
    bench.linear("G-Series: deframe noise", Deframer::default, noise);
}
