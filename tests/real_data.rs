//! Toronto's typical weather, Ontario's prices and demand of 2021, and a day of PJM's RegD signal.

use crate::support::{Run, beside_repository, run_yaml};

fn day(date: &str) -> Option<Run> {
    let data = beside_repository("data")?.display().to_string();
    let run = run_yaml(&format!(
        "extends: reference
start: {date}T00:00:00-05:00
inputs:
  air_temperature: {{file: '{data}/weather/CAN_ON_Toronto.716240_CWEC.epw', column: air_temperature}}
  irradiance: {{file: '{data}/weather/CAN_ON_Toronto.716240_CWEC.epw', column: ghi, noise: 0.08}}
  demand: {{file: '{data}/load/PUB_Demand_2021.csv', column: Ontario Demand, scale: 0.004}}
  cooling_load: {{steps: [[0s, 45], [8h, 85], [19h, 55]], noise: 0.08}}
  price: {{file: '{data}/prices/CA-ON_electricity_prices_2021.csv', column: Price (CAD/MWh)}}
regulation: {{signal: {{file: '{data}/regulation/pjm_regd_2020-07-22.csv', column: regd}}}}"
    ));
    run.assert_well_controlled(1.0);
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
