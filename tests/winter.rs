//! The built-in `winter` on Toronto's typical weather.

use crate::support::{Desk, beside_repository, number};
use serde_json::Value;

const SCHEMES: [&str; 5] = ["P1", "P2", "P3", "P4", "rules"];
const MONDAYS: [&str; 3] = ["2021-01-11", "2021-04-12", "2021-07-12"];

fn toronto(date: &str, days: u32) -> Option<Desk> {
    let weather = beside_repository("data/weather/CAN_ON_Toronto.716240_CWEC.epw")?.display().to_string();
    let desk = Desk::new();
    let scenario = format!(
        "extends: winter
start: {date}T00:00:00-05:00
duration: {days}d
inputs:
  air_temperature: {{file: '{weather}', column: air_temperature}}
  irradiance: {{file: '{weather}', column: ghi}}"
    );
    desk.write("toronto.yaml", &scenario);
    Some(desk)
}

fn assert_well_run(scheme: &str, days: u32, summary: &Value) {
    let metric = |name: &str| number(&summary["metrics"][name]);
    assert!(summary["solves"].as_object().unwrap().values().all(|solves| solves["failed"] == 0), "{summary}");
    assert!(metric("unserved_carriers") < 0.1 * f64::from(days), "{summary}");
    assert!(scheme != "P1" || metric("discomfort") < f64::from(days), "{summary}");
}

fn run_all(mondays: &[&str], days: u32) {
    for date in mondays {
        let Some(desk) = toronto(date, days) else { return };
        for scheme in SCHEMES {
            assert_well_run(
                scheme,
                days,
                &desk.json(&format!("run toronto.yaml --set control.scheme={scheme}")),
            );
        }
    }
}

#[test]
fn a_day_of_january_runs_under_every_scheme() {
    run_all(&MONDAYS[..1], 1);
}

#[test]
#[ignore = "takes minutes"]
fn a_week_of_each_season_runs_under_every_scheme() {
    run_all(&MONDAYS, 7);
}

#[test]
fn p1_lets_the_room_cool_by_night_and_heats_ahead_of_a_band_that_follows_the_weekday() {
    // A Sunday and a Monday.
    let Some(desk) = toronto("2021-01-10", 2) else { return };
    let run = desk.run("toronto.yaml");
    assert_well_run("P1", 2, &run.summary);
    let (room, least) = (run.signal("building.temperature"), run.signal("building.comfort_min"));
    let times = run.dataset("time");
    let row = |hours: f64| times.iter().position(|&time| time == hours * 3600.0).unwrap();
    assert_eq!(
        [8.0, 10.0, 18.0, 30.5, 32.0, 42.0].map(|hours| least[row(hours)]),
        [17.0, 20.0, 17.0, 17.0, 21.0, 21.0]
    );
    assert!(room[row(19.0)..row(30.0)].iter().any(|&room| room < 19.5), "it saves nothing by night");
    // The band rises at 07:00.
    assert!(room[row(31.0)] > 20.9, "{}", room[row(31.0)]);
}
