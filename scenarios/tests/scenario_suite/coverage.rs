use crate::support::*;
use iesim_engine::Time;

const SERIES: &str = "{file: prices.csv, column: x}";

fn with_hours(count: i64) -> Folder {
    Folder::new().with("prices.csv", ramp("2021-07-15", hours(1), count))
}

/// Two days of hours, with other cells at some of them.
fn with_cells(at: std::ops::Range<i64>, cell: &str) -> Folder {
    let text = at.fold(ramp("2021-07-15", hours(1), 48), |text, hour| {
        text.replace(&format!(",{hour}\n"), &format!(",{cell}\n"))
    });
    Folder::new().with("prices.csv", text)
}

#[test]
fn coverage_demands_exactly_what_is_read() {
    for (scheme, start, duration, horizon, needed) in [
        ("open_loop", "00:00", "24h", 24, 24),
        ("open_loop", "00:30", "1h", 24, 2),
        ("P1", "00:00", "24h", 24, 24),
        ("P1", "00:00", "86405s", 24, 48),
        ("P1", "06:30", "1h", 24, 30),
        ("P1", "06:30", "1050min", 24, 30),
        ("P1", "06:30", "18h", 24, 48),
        ("P1", "00:00", "48h", 36, 60),
    ] {
        let sets = [
            format!("control={{scheme: {scheme}, scheduler: {{horizon: {horizon}}}}}"),
            format!("start=2021-07-15T{start}:00-05:00"),
            format!("duration={duration}"),
        ];
        let sets = sets.each_ref().map(String::as_str);
        with_hours(needed).price(SERIES, &sets).unwrap();
        assert!(with_hours(needed - 1).price(SERIES, &sets).is_err(), "{sets:?}");
    }
}

#[test]
fn short_file_is_refused_with_its_dates() {
    assert_refused(
        with_hours(30).price(SERIES, &["control.scheme=P1", "duration=25h"]),
        &[
            "prices.csv ends at 2021-07-16 06:00",
            "but the run and its 24 h look-ahead need data to 2021-07-17 00:00",
            "help: shorten `duration`, or set `repeat: true` on inputs.price",
        ],
    );
    assert_refused(
        with_hours(30).price(SERIES, &["start=2021-07-14T23:00:00-05:00"]),
        &["starts at 2021-07-14 23:00", "`from`"],
    );
}

#[test]
fn look_ahead_falls_on_the_forecast_where_there_is_one() {
    let sets = ["control.scheme=P1", "duration=2h"];
    with_hours(2).price("{file: prices.csv, column: x, forecast: 3}", &sets).unwrap();
    assert_refused(
        with_hours(2).price(&format!("{{value: 3, forecast: {SERIES}}}"), &sets),
        &["on inputs.price.forecast"],
    );
}

#[test]
fn linear_series_holds_over_its_outer_half_intervals() {
    let price = with_hours(3)
        .price(SERIES, &["duration=3h", "inputs.price.interpolate=linear"])
        .unwrap()
        .inputs
        .price;
    assert_eq!([10, 60, 120, 170].map(|minute| around(&price, minutes(minute))), [0.0, 0.5, 1.5, 2.0]);
}

#[test]
fn repeat_wraps_around_and_from_shifts() {
    let sets =
        ["inputs.price.repeat=true", "inputs.price.from=2021-07-15T02:00", "start=2030-01-01T00:00:00Z"];
    assert_eq!(
        hourly(&with_hours(4).price(SERIES, &sets).unwrap().inputs.price, 7),
        [2.0, 3.0, 0.0, 1.0, 2.0, 3.0, 0.0]
    );
    assert_warned(&with_hours(5).price(SERIES, &sets).unwrap(), &["another time of day"]);
}

#[test]
fn missing_value_code_is_a_gap_that_is_filled_with_a_warning() {
    for cell in ["9999", "-9900", "", "NaN", "-"] {
        let held = with_cells(5..7, cell).price(SERIES, &[]).unwrap();
        assert_eq!(hourly(&held.inputs.price, 8)[4..], [4.0, 4.0, 4.0, 7.0]);
        assert_warned(&held, &["from 2021-07-15 05:00 to 2021-07-15 07:00"]);
        let ramped = with_cells(5..7, cell).price(SERIES, &["inputs.price.interpolate=linear"]).unwrap();
        assert_near(hourly(&ramped.inputs.price, 8)[5], 5.0, 1e-12);
    }
}

#[test]
fn load_that_passes_through_9999_is_no_gap() {
    let folder = Folder::new().with("prices.csv", "time,x\n2021-07-15 00:00,10400\n2021-07-15 01:00,9999\n");
    assert_eq!(hourly(&folder.price(SERIES, &["duration=2h"]).unwrap().inputs.price, 2), [10400.0, 9999.0]);
}

#[test]
fn long_gap_is_refused_only_if_the_run_meets_it() {
    let folder = with_cells(24..30, "9999");
    assert_refused(
        folder.price(SERIES, &["duration=86405s"]),
        &["from 2021-07-16 00:00 to 2021-07-16 06:00"],
    );
    let before = folder.price(SERIES, &["inputs.price.interpolate=linear"]).unwrap();
    assert_eq!(
        (before.inputs.price.actual(hours(24) - Time::SECOND, hours(24)), before.warnings),
        (23.0, vec![])
    );
}

#[test]
fn part_of_a_day_in_clock_times_does_not_repeat_early() {
    let folder = Folder::new().with("prices.csv", "time,x\n00:00,1\n01:00,2\n");
    folder.price(SERIES, &["duration=2h"]).unwrap();
    assert_refused(folder.price(SERIES, &["duration=3h"]), &["from 02:00 to 00:00"]);
}
