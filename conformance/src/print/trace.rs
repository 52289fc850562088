//! The course of one value in bounded memory, with its peaks and its gaps.

/// Several times the width of a picture, so that merging does not show.
const MOST_SPANS: usize = 4096;
/// A pause is a gap if it is so many times as long as most of those around it.
const GAP: f64 = 3.0;
const NEIGHBOURS: usize = 6;

pub type Point = (f64, f64);

#[derive(Default)]
pub struct Trace {
    spans: Vec<Span>,
    /// Points that are closer in time than this share a span.
    width: f64,
    len: u64,
    is_cut: bool,
}

/// Points that follow each other, of which only those that a picture shows are kept.
#[derive(Clone, Copy)]
struct Span {
    first: Point,
    low: Point,
    high: Point,
    last: Point,
    /// The longest pause between its points.
    pause: f64,
    is_after_cut: bool,
}

impl Trace {
    pub fn push(&mut self, x: f64, y: f64) {
        let (point, is_after_cut) = ((x, y), std::mem::take(&mut self.is_cut));
        self.len += 1;
        self.append(Span {
            first: point,
            low: point,
            high: point,
            last: point,
            pause: 0.0,
            is_after_cut,
        });
        while self.spans.len() > MOST_SPANS {
            let times = self.spans.iter().map(|span| span.first.0);
            let (start, end) = times.fold((x, x), |(start, end), it| (start.min(it), end.max(it)));
            self.width = (self.width * 2.0).max((end - start) / MOST_SPANS as f64).max(1e-9);
            std::mem::take(&mut self.spans).into_iter().for_each(|span| self.append(span));
        }
    }

    /// The next point is not to be joined to the last.
    pub fn cut(&mut self) {
        self.is_cut = true;
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn is_flat(&self) -> bool {
        self.points().all(|point| point.1 == self.spans[0].first.1)
    }

    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.spans.iter().flat_map(Span::points)
    }

    /// The stretches between the gaps. None is empty.
    pub fn runs(&self) -> Vec<Vec<Point>> {
        let pauses: Vec<_> = self.spans.windows(2).map(|it| it[1].first.0 - it[0].last.0).collect();
        let is_gap = |at: usize| {
            let around = at.saturating_sub(NEIGHBOURS)..pauses.len().min(at + 1 + NEIGHBOURS);
            let others = around.filter(|&other| other != at);
            let mut usual: Vec<_> = others.map(|it| pauses[it].max(self.spans[it].pause)).collect();
            usual.sort_by(f64::total_cmp);
            let usual = usual.get(usual.len() * 2 / 3).filter(|&&usual| usual > 0.0);
            pauses[at] < 0.0 || usual.is_some_and(|usual| pauses[at] > usual * GAP)
        };
        let mut runs: Vec<Vec<Point>> = Vec::new();
        for (at, span) in self.spans.iter().enumerate() {
            match runs.last_mut() {
                Some(run) if !span.is_after_cut && !is_gap(at - 1) => run.extend(span.points()),
                _ => runs.push(span.points().collect()),
            }
        }
        runs
    }

    /// As a value that holds until the next one, and the last until `end`.
    pub fn steps(&self, end: f64) -> Vec<Point> {
        let mut steps: Vec<Point> = Vec::new();
        for point in self.points() {
            steps.extend(steps.last().map(|last| (point.0, last.1)));
            steps.push(point);
        }
        steps.extend(steps.last().map(|last| (end, last.1)));
        steps.dedup();
        steps
    }

    fn append(&mut self, next: Span) {
        match self.spans.last_mut() {
            Some(span) if (next.last.0 - span.first.0).abs() < self.width => {
                span.pause = span.pause.max(next.pause).max(next.first.0 - span.last.0);
                span.low = if next.low.1 < span.low.1 { next.low } else { span.low };
                span.high = if next.high.1 > span.high.1 { next.high } else { span.high };
                span.last = next.last;
            }
            _ => self.spans.push(next),
        }
    }
}

impl Span {
    fn points(&self) -> impl Iterator<Item = Point> + use<> {
        let mut points = vec![self.first, self.low, self.high, self.last];
        points[1..3].sort_by(|one, other| one.0.total_cmp(&other.0));
        points.dedup();
        points.into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trace(times: impl IntoIterator<Item = u32>, value: impl Fn(u32) -> f64) -> Trace {
        let mut trace = Trace::default();
        times.into_iter().for_each(|time| trace.push(time.into(), value(time)));
        trace
    }

    fn ends(trace: &Trace) -> Vec<(f64, f64)> {
        trace.runs().iter().map(|run| (run[0].0, run[run.len() - 1].0)).collect()
    }

    #[test]
    fn a_long_course_keeps_its_peaks_and_its_gap_in_bounded_memory() {
        let value = |time| match time {
            123_457 => 99.0,
            400_001 => -7.0,
            _ => 50.0,
        };
        let trace = trace((0..200_000).chain(210_000..500_000), value);
        assert!(trace.spans.len() <= MOST_SPANS);
        let peaks: Vec<_> = trace.points().filter(|point| point.1 != 50.0).collect();
        assert_eq!(peaks, [(123_457.0, 99.0), (400_001.0, -7.0)]);
        assert_eq!(ends(&trace), [(0.0, 199_999.0), (210_000.0, 499_999.0)]);
    }

    #[test]
    fn one_failed_reading_is_a_gap_and_a_slower_pace_is_none() {
        let mut trace = trace((0..20).chain((20..400).step_by(10)), f64::from);
        trace.cut();
        trace.push(400.0, 0.0);
        assert_eq!(ends(&trace), [(0.0, 390.0), (400.0, 400.0)]);
    }

    #[test]
    fn a_clock_that_stands_or_goes_back_does_not_fill_the_memory() {
        for period in [1, 2, 1000] {
            let trace = trace((0..20_000).map(|count| count % period), f64::from);
            assert!(trace.spans.len() <= MOST_SPANS);
        }
    }

    #[test]
    fn a_written_value_holds_until_the_next() {
        let steps = trace([1, 4], f64::from).steps(9.0);
        assert_eq!(steps, [(1.0, 1.0), (4.0, 1.0), (4.0, 4.0), (9.0, 4.0)]);
    }
}
