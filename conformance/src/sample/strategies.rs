//! Numbers, lists and texts that cover their whole range, favour its edges, and shrink in few steps.

use std::{fmt::Debug, ops::RangeInclusive};

use arbitrary::{Arbitrary, Unstructured};
use codec_core::Decimal;
use proptest::{
    bool::weighted,
    num::i64::BinarySearch,
    prelude::{BoxedStrategy, Strategy, any},
    strategy::{NewTree, Union, ValueTree},
    test_runner::TestRunner,
};

/// How far a number of `range` is from `simplest`. It shrinks towards no distance.
#[derive(Debug)]
struct Distance {
    range: RangeInclusive<i64>,
    simplest: i64,
}

impl Strategy for Distance {
    type Tree = BinarySearch;
    type Value = i64;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let mut random = fastrand::Rng::with_seed(any::<u64>().new_tree(runner)?.current());
        let (least, most) = (*self.range.start(), *self.range.end());
        let bits = least.unsigned_abs().max(most.unsigned_abs()).max(1).ilog2();
        let sign = if least < 0 && random.bool() { -1 } else { 1 };
        let number = match random.u8(..16) {
            0 | 1 => least + random.i64(0..=2) / 2,
            2 | 3 => most - random.i64(0..=2) / 2,
            // Where a byte or a word overflows, or turns negative.
            4 | 5 => sign * (1 << (8 * random.u32(1..=bits / 8 + 1) - random.u32(0..=1))),
            6 => sign * (1 << (8 * random.u32(1..=bits / 8 + 1) - random.u32(0..=1))) - 1,
            // Where text gains a digit.
            7 => sign * (10_i64.pow(random.u32(0..=bits / 3)) - random.i64(0..=1)),
            8..=10 => {
                let magnitude = 2 << random.u32(0..=bits);
                sign * random.i64(0..magnitude)
            }
            _ => random.i64(least..=most),
        };
        let number = if self.range.contains(&number) { number } else { random.i64(least..=most) };
        Ok(BinarySearch::new(number - self.simplest))
    }
}

/// Tries `simplest` before it bisects, since each step may cost an adapter's life.
fn towards(simplest: i64, range: RangeInclusive<i64>) -> impl Strategy<Value = i64> {
    (weighted(1.0), Distance { range, simplest })
        .prop_map(move |(matters, distance)| if matters { simplest + distance } else { simplest })
}

pub fn int<T>(range: RangeInclusive<T>) -> BoxedStrategy<T>
where
    T: Copy + Debug + Into<i64> + TryFrom<i64> + 'static,
{
    let (start, least, most) = (*range.start(), (*range.start()).into(), (*range.end()).into());
    let numbers = towards(0.clamp(least, most), least..=most);
    numbers.prop_map(move |number| number.try_into().unwrap_or(start)).boxed()
}

/// Some lists repeat their first item throughout.
pub fn list<T: Clone + Debug + 'static>(
    item: BoxedStrategy<T>,
    lens: RangeInclusive<u16>,
) -> BoxedStrategy<Vec<T>> {
    let shortest = i64::from(*lens.start());
    let of_len = move |len: u16| {
        let kept = towards(shortest, len.into()..=len.into());
        (kept, weighted(0.9), vec![item.clone(); len.into()])
    };
    let cut = |(kept, is_varied, items): (i64, bool, Vec<T>)| {
        let places = 0..usize::try_from(kept).unwrap_or_default();
        places.map(|place| items[if is_varied { place } else { 0 }].clone()).collect()
    };
    int(lens).prop_ind_flat_map(of_len).prop_map(cut).boxed()
}

pub fn bytes(lens: RangeInclusive<u16>) -> BoxedStrategy<Vec<u8>> {
    list(int(0..=u8::MAX), lens)
}

/// It shrinks towards the alphabet's first character.
pub fn text(
    alphabet: impl IntoIterator<Item = char>,
    lens: RangeInclusive<u16>,
) -> BoxedStrategy<String> {
    let characters = proptest::sample::select(Vec::from_iter(alphabet)).boxed();
    list(characters, lens).prop_map(String::from_iter).boxed()
}

/// ASCII text that has none of the characters of `without`.
pub fn printable(lens: RangeInclusive<u16>, without: &str) -> BoxedStrategy<String> {
    text(('A'..='~').chain(' '..'A').filter(|&character| !without.contains(character)), lens)
}

/// A number in `range` as text, with up to `most_places` after its point.
pub fn decimal(range: RangeInclusive<i64>, most_places: u8) -> BoxedStrategy<String> {
    one_of((0..=most_places).map(|places| {
        let scale = 10_i64.pow(places.into());
        let spell = move |steps| Decimal::new(steps, places.try_into().unwrap_or(0)).to_string();
        int(range.start() * scale..=range.end() * scale).prop_map(spell).boxed()
    }))
}

/// Each is as likely as the others. It shrinks towards the first.
pub fn one_of<T: Debug + 'static>(
    strategies: impl IntoIterator<Item = BoxedStrategy<T>>,
) -> BoxedStrategy<T> {
    Union::new(strategies).boxed()
}

/// A codec's own type, by its `Arbitrary`.
pub fn arbitrary<T: for<'a> Arbitrary<'a> + Debug + 'static>() -> BoxedStrategy<T> {
    let build = |tape: Vec<u8>| Unstructured::new(&tape).arbitrary().ok();
    bytes(16..=16).prop_filter_map("the type has no such value", build).boxed()
}
