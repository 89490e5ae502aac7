//! A year of load that is laid over another year.

use crate::support::*;
use iesim_config::Faults;
use iesim_scenarios::Scenario;
use jiff::civil::{Date, Weekday, date};

/// An office uses 100 kW on working days, half that on Saturdays, and a fifth on Sundays.
fn level(day: Date) -> f64 {
    match day.weekday() {
        Weekday::Saturday => 50.0,
        Weekday::Sunday => 20.0,
        _ => 100.0,
    }
}

fn days(first: Date) -> impl Iterator<Item = Date> {
    first.series(jiff::Span::new().days(1))
}

/// A year from `first`. A thousandth of each value is the day of the year.
fn office(first: Date, format: &str) -> Folder {
    let row = |day: Date, hour: i32| {
        format!("{} {hour}:00,{}\n", day.strftime(format), level(day) + f64::from(day.day_of_year()) / 1e3)
    };
    let rows: String =
        days(first).take(365).flat_map(|day| [0, 6, 12, 18].map(|hour| row(day, hour))).collect();
    Folder::new().with("data", format!("time,x (kW)\n{rows}"))
}

fn run(folder: &Folder, options: &str, start: Date, count: usize) -> Result<Scenario, Faults> {
    folder.demand(
        &format!("column: x, {options}"),
        &[&format!("start={start}T00:00-05:00"), &format!("duration={count}d")],
    )
}

#[test]
fn a_typical_year_follows_the_runs_weekdays() {
    for (first, weekday) in [(date(2017, 1, 1), "sunday"), (date(2017, 8, 1), "tuesday")] {
        let (folder, start) = (office(first, "%m/%d"), date(2023, 12, 20));
        let scenario = run(&folder, &format!("first_weekday: {weekday}"), start, 400).unwrap();
        assert_eq!(scenario.warnings, []);
        for (number, day) in (0..400).zip(days(start)) {
            let value = scenario.inputs.demand.actual(hours(24 * number), hours(24 * number + 24));
            let distance = ((value.fract() * 1e3).round() as i16 - day.day_of_year()).rem_euclid(365);
            assert!(value.trunc() == level(day) && distance.min(365 - distance) <= 7, "{day}: {value}");
        }
    }
}

#[test]
fn other_weekdays_are_not_taken_silently() {
    // 15 July is a Saturday in the file, and a Monday in the run.
    let (typical, monday) = (office(date(2017, 1, 1), "%m/%d"), date(2024, 7, 15));
    assert_warned(
        &run(&typical, "", monday, 1).unwrap(),
        &["Monday 2024-07-15", "`first_weekday`", "`sunday`"],
    );
    for (options, start) in
        [("first_weekday: ignore", monday), ("", date(2024, 7, 18)), ("", date(2023, 7, 15))]
    {
        assert_eq!(run(&typical, options, start, 1).unwrap().warnings, [], "{start}");
    }
    let dated = office(date(2017, 1, 1), "%F");
    assert_warned(&run(&dated, "from: 2017-07-15", monday, 1).unwrap(), &["Monday 2024-07-15", "`from`"]);
    assert_eq!(run(&dated, "from: 2017-07-17", monday, 14).unwrap().warnings, []);
    assert_refused(run(&dated, "from: 2017-07-17, first_weekday: sunday", monday, 1), &["no typical year"]);
}
