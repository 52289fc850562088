//! Measures closures. Short timings are noisy, so callgrind's instruction counts stand beside them.

use std::{env, fs, hint::black_box, process::Command, time::Instant};

use codec_core::{Deframer, Framing};

const BATCHES: usize = 31;
const BATCH_NANOSECONDS: f64 = 2e6;
const UNDER_CALLGRIND: &str = "GASWIRE_BENCH_COUNT";

/// What gaswire's cost is held against.
#[derive(Clone, Copy)]
pub enum Target {
    /// It is only measured.
    None,
    /// This many times as fast as the fastest of the others.
    Faster(f64),
    /// At most this many times the cost of the other.
    Within(f64),
}

pub struct Work {
    name: &'static str,
    target: Target,
    /// How many runs callgrind averages over.
    counted_runs: u32,
    /// gaswire is the first.
    contenders: Vec<Contender>,
}

struct Contender {
    name: &'static str,
    /// Does the work so many times, and gives its last result.
    repeat: Box<dyn FnMut(u32) -> u64>,
}

impl Contender {
    fn new(name: &'static str, mut work: impl FnMut() -> u64 + 'static) -> Self {
        Self { name, repeat: Box::new(move |runs| (0..runs).fold(0, |_, _| black_box(work()))) }
    }

    /// The best batch, in nanoseconds a run.
    fn time(&mut self) -> f64 {
        let mut batch = |runs: u32| {
            let start = Instant::now();
            (self.repeat)(runs);
            start.elapsed().as_secs_f64() * 1e9 / f64::from(runs)
        };
        let mut runs = 1;
        while runs < 1 << 24 && batch(runs).min(batch(runs)) * f64::from(runs) < BATCH_NANOSECONDS {
            runs *= 2;
        }
        (0..BATCHES).map(|_| batch(runs)).fold(f64::INFINITY, f64::min)
    }
}

impl Work {
    /// Adds a peer or baseline. It must give the same result, which shows that it does the same work.
    pub fn against(
        &mut self,
        name: &'static str,
        mut work: impl FnMut() -> u64 + 'static,
    ) -> &mut Self {
        assert_eq!(work(), (self.contenders[0].repeat)(1), "{name} disagrees on {}", self.name);
        self.contenders.push(Contender::new(name, work));
        self
    }
}

#[derive(Default)]
pub struct Bench(Vec<Work>);

impl Bench {
    /// `work` passes its input through `black_box`, and returns a digest of all that it produced.
    pub fn work(
        &mut self,
        name: &'static str,
        target: Target,
        work: impl FnMut() -> u64 + 'static,
    ) -> &mut Work {
        self.0.push(Work {
            name,
            target,
            counted_runs: 1000,
            contenders: vec![Contender::new("gaswire", work)],
        });
        self.0.last_mut().unwrap()
    }

    /// Deframes 100 kB of `input` against 10 kB of it, in pieces of 64 bytes.
    pub fn linear<F: Framing + 'static, const N: usize>(
        &mut self,
        name: &'static str,
        new: fn() -> Deframer<F, N>,
        input: fn(usize) -> Vec<u8>,
    ) {
        let deframe = |len| {
            let stream = input(len);
            move || {
                let (mut deframer, mut reported) = (new(), 0);
                for mut piece in black_box(&stream).chunks(64) {
                    while let Some(event) = deframer.next(&mut piece) {
                        reported += black_box(event).bytes().len() as u64;
                    }
                }
                reported
            }
        };
        self.tenfold(name, deframe);
    }

    /// Holds the work on an input of size 100,000 against that on one of size 10,000.
    pub fn tenfold<W: FnMut() -> u64 + 'static>(
        &mut self,
        name: &'static str,
        prepare: impl Fn(usize) -> W,
    ) {
        let work = self.work(name, Target::Within(11.0), prepare(100_000));
        work.counted_runs = 1;
        work.contenders.push(Contender::new("a tenth of the input", prepare(10_000)));
    }

    pub fn run(mut self) {
        let words: Vec<_> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
        self.0.retain(|work| words.is_empty() || words.iter().any(|word| work.name.contains(word)));
        if env::var_os(UNDER_CALLGRIND).is_some() {
            for work in &mut self.0 {
                work.contenders
                    .iter_mut()
                    .for_each(|contender| counted(contender, work.counted_runs));
            }
            return;
        }
        let mut counts = count_instructions().into_iter();
        println!("| Work | Instructions / ns | Against | Ratio | Target |\n|---|--:|---|--:|---|");
        for work in &mut self.0 {
            let cost = |contender: &mut Contender| {
                [counts.next().unwrap_or(f64::NAN) / f64::from(work.counted_runs), contender.time()]
            };
            let costs: Vec<_> = work.contenders.iter_mut().map(cost).collect();
            print_row(work, &costs);
        }
    }
}

fn print_row(work: &Work, costs: &[[f64; 2]]) {
    let show = |[instructions, time]: [f64; 2]| format!("{instructions:.0} / {time:.1}");
    let others = work.contenders.iter().zip(costs).skip(1);
    let others: Vec<_> =
        others.map(|(other, &cost)| format!("{} {}", other.name, show(cost))).collect();
    let share = [0, 1].map(|unit| {
        costs[0][unit] / costs[1..].iter().map(|cost| cost[unit]).fold(f64::NAN, f64::min)
    });
    let (ratios, met, target) = match work.target {
        Target::None => {
            return println!("| {} | {} | {} | | |", work.name, show(costs[0]), others.join(", "));
        }
        Target::Faster(times) => (
            share.map(f64::recip),
            share.map(|share| share * times <= 1.0),
            format!("{times}× as fast"),
        ),
        Target::Within(times) => {
            (share, share.map(|share| share <= times), format!("within {times}×"))
        }
    };
    let verdict = match met {
        [true, true] => "met",
        [true, false] => "met in instructions",
        [false, true] => "met in time",
        [false, false] => "missed",
    };
    let [instructions, time] = ratios;
    println!(
        "| {} | {} | {} | {instructions:.2} / {time:.2} | {target}: {verdict} |",
        work.name,
        show(costs[0]),
        others.join(", ")
    );
}

/// Callgrind writes one file for each call of this.
#[inline(never)]
fn counted(contender: &mut Contender, runs: u32) {
    black_box((contender.repeat)(runs));
}

/// Runs this program again under callgrind. Without valgrind there are no counts.
fn count_instructions() -> Vec<f64> {
    let dir = format!("{}/callgrind-{}", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    fs::create_dir_all(&dir).unwrap();
    let function = concat!(module_path!(), "::counted");
    let run = Command::new("valgrind")
        .args(["--quiet", "--tool=callgrind"])
        .args([
            format!("--callgrind-out-file={dir}/out"),
            format!("--zero-before={function}"),
            format!("--dump-after={function}"),
        ])
        .arg(env::current_exe().unwrap())
        .args(env::args().skip(1))
        .env(UNDER_CALLGRIND, "1")
        .status();
    if !run.is_ok_and(|status| status.success()) {
        eprintln!("valgrind did not run, so there are no instruction counts");
    }
    let total =
        |dump: String| dump.lines().find_map(|line| line.strip_prefix("summary: ")?.parse().ok());
    let counts = (1..)
        .map_while(|call| total(fs::read_to_string(format!("{dir}/out.{call}")).ok()?))
        .collect();
    fs::remove_dir_all(dir).unwrap();
    counts
}

/// The same pseudo-random bytes every time.
pub fn noise(len: usize) -> Vec<u8> {
    let states = std::iter::successors(Some(1_u64), |state| {
        Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1))
    });
    states.take(len).map(|state| state.to_be_bytes()[0]).collect()
}
