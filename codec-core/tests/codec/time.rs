use codec_core::{Duration, Instant};

#[test]
fn time_adds_up() {
    let later = Instant::from_millis(2) + Duration::from_millis(3).times(2);
    assert_eq!(
        (later.as_micros(), later.since(Instant::from_micros(500)).as_micros()),
        (8000, 7500)
    );
    assert_eq!(
        std::time::Duration::from(Duration::from_micros(7)),
        std::time::Duration::from_micros(7)
    );
}

#[test]
fn time_stops_at_its_ends() {
    assert_eq!(Instant::NEVER + Duration::MAX, Instant::NEVER);
    assert_eq!(Instant::NEVER.since(Instant::ZERO), Duration::MAX.times(2));
    assert_eq!(Instant::ZERO.since(Instant::NEVER), Duration::ZERO);
}

#[test]
fn spans_convert_and_add_up_to_the_longest() {
    use core::time::Duration as Std;
    assert_eq!(Duration::from_secs(2) + Duration::from_millis(5), Duration::from_micros(2_005_000));
    assert_eq!(Duration::from(Std::from_nanos(1001)), Duration::from_micros(2));
    assert_eq!(Duration::from(Std::from_secs(7200)), Duration::MAX);
    assert_eq!(Duration::MAX + Duration::from_secs(u32::MAX), Duration::MAX);
}
