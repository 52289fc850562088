//! Changes to the bytes of a frame.

use proptest::prelude::{BoxedStrategy, Just, Strategy, any};

use super::{bytes, int, list, one_of, select, text};

/// One fault, as a line or a careless sender makes it.
#[derive(Clone, Debug)]
pub struct Damage {
    /// The distance from one end, so that headers and checksums are hit most.
    place: u8,
    is_from_end: bool,
    change: Change,
}

#[derive(Clone, Debug)]
enum Change {
    Flip(u8),
    Add(i8),
    Replace(Vec<u8>),
    Insert(Vec<u8>),
    Swap,
    Remove,
    Cut,
}

pub fn damage() -> BoxedStrategy<Damage> {
    let pairs = [[0; 2], [0xFF; 2], *b"00", *b"FF"].map(Vec::from).to_vec();
    let digits = text(('0'..='9').chain('A'..='F'), 1..=2).prop_map(String::into_bytes);
    let changes = one_of([
        int(0..=7).prop_map(Change::Flip).boxed(),
        select(&[1, -1][..]).prop_map(Change::Add).boxed(),
        bytes(1..=1).prop_map(Change::Replace).boxed(),
        select(pairs).prop_map(Change::Replace).boxed(),
        digits.prop_map(Change::Replace).boxed(),
        bytes(1..=2).prop_map(Change::Insert).boxed(),
        select(vec![Change::Swap, Change::Remove]).boxed(),
        Just(Change::Cut).boxed(),
        (bytes(1..=4), int(1..=300_u16))
            .prop_map(|(run, times)| Change::Insert(run.repeat(times.into())))
            .boxed(),
    ]);
    let places = one_of([int(0..=3), int(0..=u8::MAX)]);
    (places, any::<bool>(), changes)
        .prop_map(|(place, is_from_end, change)| Damage { place, is_from_end, change })
        .boxed()
}

impl Damage {
    pub fn apply(&self, bytes: &mut Vec<u8>) {
        let places = bytes.len() + usize::from(matches!(self.change, Change::Insert(_)));
        let Some(distance) = usize::from(self.place).checked_rem(places) else { return };
        let at = if self.is_from_end { places - 1 - distance } else { distance };
        match &self.change {
            Change::Flip(bit) => bytes[at] ^= 1 << bit,
            Change::Add(step) => bytes[at] = bytes[at].wrapping_add_signed(*step),
            Change::Replace(new) => overwrite(&mut bytes[at..], new),
            Change::Insert(new) => drop(bytes.splice(at..at, new.iter().copied())),
            Change::Swap => bytes.swap(at, at.saturating_sub(1)),
            Change::Remove => _ = bytes.remove(at),
            Change::Cut => bytes.truncate(at),
        }
    }
}

/// Puts new numbers into binary data, whose length stays. With a number of `is_big_endian` order at
/// every offset in turn, each field meets its edges without its place being known.
pub fn overwritten(is_big_endian: bool) -> BoxedStrategy<Numbers> {
    let in_order = move |mut number: Vec<u8>| {
        if is_big_endian {
            number.reverse();
        }
        number
    };
    let numbers = one_of([
        bytes(1..=1),
        int(0..=u16::MAX).prop_map(|number| number.to_le_bytes().into()).boxed(),
        int(i32::MIN..=i32::MAX).prop_map(|number| number.to_le_bytes().into()).boxed(),
    ]);
    list((any::<u8>(), numbers.prop_map(in_order)).boxed(), 1..=3).prop_map(Numbers).boxed()
}

/// Numbers as they are on the wire, each with its place.
#[derive(Clone, Debug)]
pub struct Numbers(Vec<(u8, Vec<u8>)>);

impl Numbers {
    pub fn apply(&self, data: &mut [u8]) {
        for (place, number) in &self.0 {
            let places = data.len().saturating_sub(number.len()) + 1;
            overwrite(&mut data[usize::from(*place) % places..], number);
        }
    }
}

fn overwrite(old: &mut [u8], new: &[u8]) {
    old.iter_mut().zip(new).for_each(|(old, new)| *old = *new);
}
