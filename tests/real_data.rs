//! Toronto's typical weather, Ontario's prices and demand of 2021, and a day of PJM's RegD signal.

use crate::pins::{assert_pinned, figures};
use crate::support::{Desk, Run, beside_repository, number, run_yaml};
use serde_json::Value;

fn scenario(date: &str) -> Option<String> {
    Some(crate::toronto::scenario(&beside_repository("data")?, date))
}

fn day(date: &str) -> Option<Run> {
    let run = run_yaml(&scenario(date)?);
    run.assert_well_controlled(1.0);
    assert_pinned(&format!("toronto-{date}"), &figures("P1", &run.summary));
    Some(run)
}

fn highest(run: &Run, signal: &str) -> f64 {
    run.signal(signal).into_iter().fold(f64::MIN, f64::max)
}

#[test]
fn hottest_day_is_tracked_and_comfortable() {
    let Some(run) = day("2021-08-03") else { return };
    assert!(highest(&run, "inputs.air_temperature") > 32.0 && run.metric("E_t") < 67.3, "{}", run.summary);
}

#[test]
fn cool_day_is_tracked_and_nothing_freezes() {
    let Some(run) = day("2021-10-04") else { return };
    assert!(highest(&run, "inputs.air_temperature") < 13.0);
    assert!(run.signal("building.supply_temperature").iter().all(|&water| water > 2.99));
}

#[test]
fn price_spike_is_met_with_export() {
    let Some(run) = day("2021-03-28") else { return };
    let spike = run.signal("inputs.price").iter().position(|&price| price == 1660.8).unwrap();
    assert!(run.signal("grid.baseline")[spike] > 50.0);
}

#[test]
fn negative_prices_are_met_without_export() {
    let Some(run) = day("2021-05-02") else { return };
    let hours = run.signal("inputs.price").into_iter().zip(run.signal("grid.baseline"));
    let baselines: Vec<f64> = hours.filter(|(price, _)| *price < 0.0).map(|(_, baseline)| baseline).collect();
    assert!(baselines.len() > 3 * 720 && baselines.iter().all(|&baseline| baseline < 1.0));
}

fn week(date: &str, schemes: [&str; 2]) {
    let (Some(week), desk) = (scenario(date), Desk::new()) else { return };
    desk.write("week.yaml", &week);
    for scheme in schemes {
        let summary = desk.json(&format!("run week.yaml --set duration=7d --set control.scheme={scheme}"));
        let solves = summary["solves"].as_object().unwrap();
        let seldom_fails = |solves: &Value| number(&solves["failed"]) <= 1e-3 * number(&solves["count"]);
        assert!(
            solves.values().all(seldom_fails) && solves["scheduler"]["count"] == 7,
            "{scheme}: {summary}"
        );
        assert!(crate::support::sampled_error(&summary) < 1.0, "{scheme}: {summary}");
    }
}

#[test]
#[ignore = "long; `make test-long` runs it"]
fn week_of_january_runs_under_p1_and_p3() {
    week("2021-01-11", ["P1", "P3"]);
}

#[test]
#[ignore = "long; `make test-long` runs it"]
fn week_of_july_runs_under_p2_and_p4() {
    week("2021-07-12", ["P2", "P4"]);
}

#[test]
fn every_file_drives_a_run() {
    let (Some(data), desk) = (beside_repository("data"), Desk::new()) else { return };
    for (input, file, options, start) in [
        ("irradiance", "weather/mannheim.epw", "ghi", "2021-07-15"),
        ("irradiance", "weather/tmy_45.000_8.000_2005_2023.csv", "ghi", "2024-02-29"),
        ("air_temperature", "weather/tmy_45.000_8.000_2005_2023.epw", "air_temperature", "2021-07-15"),
        ("irradiance", "weather/723170TYA.CSV", "ghi", "2021-07-15"),
        ("irradiance", "weather/test_read_psm3.csv", "ghi", "2017-07-15"),
        ("irradiance", "weather/midc_20181014.txt", "Global PSP", "2018-10-14"),
        ("price", "prices/entsoe_FI_day_ahead_2021.csv", "Day-ahead Price", "2021-03-28"),
        (
            "price",
            "prices/Gro_handelspreise_202401010000_202501010000_Stunde.csv",
            "Belgien, timezone: Europe/Berlin",
            "2024-10-27",
        ),
        (
            "demand",
            "load/RefBldgMediumOfficeNew2004_v1.3_7.1_4A_USA_MD_BALTIMORE.csv",
            "'Electricity:Facility'",
            "2021-07-15",
        ),
        ("demand", "load/rts-gmlc/REAL_TIME_regional_load_jan_jul.csv", "1", "2024-07-15"),
        ("demand", "load/rts-gmlc/REAL_TIME_wind_jan_jul.csv", "309_WIND_1", "2024-01-01"),
        ("demand", "load/rts-gmlc/REAL_TIME_pv_101_PV_1_jan_jul.csv", "10_PV", "2020-07-15"),
        ("demand", "load/rts-gmlc/REAL_TIME_pv_jan01.csv", "101_PV_1", "2020-01-01"),
    ] {
        let series = format!("{{file: '{}', column: {options}}}", data.join(file).display());
        desk.write(
            "day.yaml",
            &format!(
                "extends: nominal\nstart: {start}T09:00-07:00\nduration: 3h\ninputs: {{{input}: {series}}}"
            ),
        );
        desk.json("run day.yaml --out run.h5 --force");
        let spread = desk.execute(&format!("print(np.ptp(h5py.File('run.h5')['signals/inputs/{input}']))"));
        assert!(spread.trim().parse::<f64>().unwrap() > 0.0, "{file}");
    }
}
