//! Time and instructions for every codec, beside its peers or a baseline, as a Markdown table.
//!
//! `cargo bench -p gaswire-benches [--profile lto] [-- WORD]` measures the work whose name has WORD.

mod devicenet;
mod g_series;
mod harness;
mod mf1;
mod modbus;
mod uii485;

fn main() {
    let mut bench = harness::Bench::default();
    devicenet::add(&mut bench);
    g_series::add(&mut bench);
    mf1::add(&mut bench);
    modbus::add(&mut bench);
    uii485::add(&mut bench);
    bench.run();
}
