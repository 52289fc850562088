//! The attributes that a DCMFC stores, and what they hold when it is new.

use std::collections::HashMap;

use anyhow::{Result, anyhow};
use codec_uii485::{
    Address, Reply,
    frame::Path,
    message::{
        Attribute, Entry, Format, Type,
        Value::{self, Number, Text},
    },
};

/// The manual's typical values, and where it has none, ours. The rest start as zero or empty.
const FACTORY: &[(&str, Value<'_>)] = &[
    ("product-code", Number(203.0)),
    ("product-name", Text("UII DCMFC 203")),
    ("device-type", Text("MFC")),
    ("manufacturer", Text("Unit Instruments Inc.")),
    ("model", Text("gaswire sim")),
    ("firmware-revision", Text("3.21")),
    ("hardware-revision", Text("G")),
    ("serial-number", Text("SIM00001")),
    ("firmware-id", Text("MFC203")),
    ("sample-rate", Number(100.0)),
    ("plus-15", Number(15.0)),
    ("minus-15", Number(-15.0)),
    ("electronics-type", Text("203G")),
    ("timer-name", Text("Power On Time")),
    ("current-calibration", Number(1.0)),
    ("gas-identifier", Text("N2")),
    ("flow-units", Text("sccm")),
    ("reference-pressure", Number(101_325.0)),
    ("user-cal-span-mult", Number(1.0)),
    ("surrogate-gas-instance", Number(1.0)),
    ("conversion-factor-n2", Number(1.0)),
    ("conversion-factor", Number(1.0)),
    ("surrogate-gases", Number(9.0)),
    ("sg-gas-identifier", Text("N2")),
    ("sg-reference-pressure", Number(101_325.0)),
    ("sg-date-calibrated", Text("06051998")),
    ("sg-time-calibrated", Text("120000")),
    ("sg-date-calibration-due", Text("06051999")),
    ("auto-zero-delay", Number(90.0)),
    ("auto-zero-rate", Number(0.000_122)),
    ("requested-zero-rate", Number(0.001_95)),
    ("sensor-reference-zero", Number(super::zero::NO_FLOW)),
    ("sensor-current-zero", Number(super::zero::NO_FLOW)),
    ("auto-zero-warning", Number(0.005)),
    ("auto-zero-limit", Number(0.025)),
    ("auto-calibrate", Number(1.0)),
    ("recovery-timeout", Number(2000.0)),
    ("over-flow-timeout", Number(750.0)),
    ("control-mode", Number(2.0)),
    ("default-control-mode", Number(2.0)),
    ("freeze-follow", Number(1.0)),
    ("calibrated-setpoint", Number(0.0)),
    ("setpoint", Number(0.0)),
    ("current-setpoint", Number(0.0)),
    ("valve-type", Number(1.0)),
    ("auto-shut-off-threshold", Number(1.5)),
    ("soft-start-rate", Number(0.5)),
    ("filter-gain", Number(0.2)),
];

pub struct Memory(HashMap<Path, Vec<u8>>);

impl Memory {
    /// With one calibration, for `full_scale` sccm of nitrogen.
    pub fn new(address: Address, full_scale: f64) -> Result<Self> {
        let mut memory = Self(HashMap::new());
        for entry in Entry::all() {
            let is_text = matches!(entry.format(), Format::Text(_));
            let blank = vec![0; if is_text { 0 } else { entry.format().size() }];
            for instance in entry.instances() {
                memory.0.entry(Path { instance, ..entry.path() }).or_insert_with(|| blank.clone());
            }
        }
        let (range, units) =
            if full_scale > 6553.5 { (full_scale / 1000.0, "slm") } else { (full_scale, "sccm") };
        let given = [
            ("mac-id", Number(address.get().into())),
            ("full-scale-range", Number(range)),
            ("flow-units", Text(units)),
            ("sg-linearization-range", Number(full_scale)),
        ];
        for &(name, value) in FACTORY.iter().chain(&given) {
            let entry = Entry::by_name(name).expect("the names above are the catalogue's");
            let data = encode(entry, value).filter(|data| entry.check(data).is_ok());
            let data = data.ok_or_else(|| {
                anyhow!("a DCMFC's full scale is up to 65535 steps of 0.1 sccm or of 0.1 slm")
            })?;
            // Spare calibrations are ready for use, but have no gas yet.
            let count = if name.ends_with("gas-identifier") { 1 } else { usize::MAX };
            for instance in entry.instances().take(count) {
                memory.store(Path { instance, ..entry.path() }, &data);
            }
        }
        let timer_name = Entry::by_name("timer-name").expect("it is the catalogue's").path();
        memory.store(Path { instance: 2, ..timer_name }, b"Controlled Flow Time");
        Ok(memory)
    }

    pub fn data(&self, path: Path) -> &[u8] {
        self.0.get(&path).map_or(&[], Vec::as_slice)
    }

    pub fn store(&mut self, path: Path, data: &[u8]) {
        self.0.insert(path, data.to_vec());
    }

    pub fn get<T: Type, A>(&self, attribute: Attribute<T, A>) -> T::Value<'_> {
        let path = attribute.path();
        Reply::raw(path, self.data(path)).value(attribute).expect("only checked data is stored")
    }

    pub fn set<T: Type, A>(&mut self, attribute: Attribute<T, A>, value: T::Value<'_>) {
        let path = attribute.path();
        let reply = Reply::of(attribute, value).expect("the simulator's own values can be sent");
        self.store(path, reply.data().unwrap_or_default());
    }
}

fn encode(entry: &Entry, value: Value<'_>) -> Option<Vec<u8>> {
    let mut data = vec![0; entry.format().size()];
    let len = entry.encode(value, &mut data).ok()?;
    data.truncate(len);
    Some(data)
}
