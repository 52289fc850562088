use std::collections::VecDeque;

use codec_core::{
    AUTO_SETTLE, Duration, Fence,
    turn::{Shape, Standing, settle},
};
use proptest::prelude::*;

#[test]
fn settle_follows_the_timeout_until_it_is_set() {
    let timeout = Duration::from_millis(2000);
    assert_eq!(settle(AUTO_SETTLE, timeout), Duration::from_micros(2_000_001));
    for set in [0, 50, 500, 5000].map(Duration::from_millis) {
        assert_eq!(settle(set, timeout), set);
    }
}

#[test]
fn a_fence_resembles_neither_the_last_reply_nor_the_owed_one_nor_the_next() {
    let [last, owed, next] = [0, 1, 2].map(Shape::of_fence);
    let mut standing = Standing::IN_STEP;
    standing.take_reply(last);
    assert_eq!(standing.send(Fence::AfterFailure, 4, owed), None);
    assert!(standing.owes(owed) && !standing.owes(next));
    assert_eq!(standing.send(Fence::AfterFailure, 4, next), Some(3));
    assert!(standing.owes(Shape::of_fence(3)));
    assert!(standing.is_fencing() && !standing.take_fence_reply(owed));
    assert_eq!(standing.last_fence(), None);
    assert!(standing.take_fence_reply(Shape::of_fence(3)));
    assert_eq!(standing.last_fence(), Some(Shape::of_fence(3)));
    assert!(!standing.owes(Shape::OTHER));
    assert_eq!(standing.send(Fence::AfterFailure, 4, next), None);
}

#[test]
fn no_fence_is_sent_when_they_are_off() {
    let mut standing = Standing::IN_STEP;
    assert_eq!([(); 3].map(|()| standing.send(Fence::Off, 4, Shape::OTHER)), [None; 3]);
}

/// A line that keeps the order of replies, and a host that tells them apart only by shape.
struct Line {
    policy: Fence,
    fences: usize,
    standing: Standing,
    /// Each reply with the number of the request that it answers, or `None` for a fence.
    on_the_way: VecDeque<(Shape, Option<usize>)>,
}

impl Line {
    /// Sends once. The device answers `copies` times, and at most `arriving` replies come in time.
    fn turn(&mut self, id: usize, shape: Shape, copies: usize, arriving: usize) -> Option<usize> {
        let fence = self.standing.send(self.policy, self.fences, shape);
        let reply = fence.map_or((shape, Some(id)), |index| (Shape::of_fence(index), None));
        self.on_the_way.extend(std::iter::repeat_n(reply, copies));
        for _ in 0..arriving {
            let (heard, answers) = self.on_the_way.pop_front()?;
            if fence.is_none() && heard == shape {
                self.standing.take_reply(heard);
                if self.policy == Fence::AfterFailure {
                    // The contract's limit: a second copy must come before the next request leaves.
                    self.on_the_way.retain(|&reply| reply != (heard, answers));
                }
                return Some(answers.expect("a fence's reply was taken for a request's"));
            }
            if self.standing.take_fence_reply(heard) {
                break;
            }
        }
        None
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, ..crate::seeded() })]

    #[test]
    fn no_reply_is_taken_for_another_and_readings_resume(
        always: bool,
        fences in 2..=4usize,
        turns in prop::collection::vec((0..5usize, 0..3usize, 0..3usize), 0..60),
        last_shape in 0..5usize,
    ) {
        let policy = if always { Fence::Always } else { Fence::AfterFailure };
        let shape = |index| if index < fences { Shape::of_fence(index) } else { Shape::OTHER };
        let mut line =
            Line { policy, fences, standing: Standing::IN_STEP, on_the_way: VecDeque::new() };
        for (id, &(index, copies, arriving)) in turns.iter().enumerate() {
            prop_assert_eq!(line.turn(id, shape(index), copies, arriving).unwrap_or(id), id);
        }
        let resumed = (0..3).find_map(|_| line.turn(99, shape(last_shape), 1, usize::MAX));
        prop_assert_eq!(resumed, Some(99));
    }
}

#[test]
fn when_in_doubt_only_the_first_request_is_fenced() {
    let mut standing = Standing::IN_STEP;
    assert_eq!(standing.send(Fence::WhenInDoubt, 2, Shape::OTHER), Some(0));
    assert!(standing.take_fence_reply(Shape::of_fence(0)));
    for _ in 0..3 {
        assert_eq!(standing.send(Fence::WhenInDoubt, 2, Shape::OTHER), None);
        standing.take_reply(Shape::OTHER);
    }
}
