//! Published files, which are not ours to distribute: they lie in `../shared/data` beside the repository.

use crate::support::*;
use iesim_engine::Time;
use iesim_scenarios::{Scenario, Series};
use std::path::Path;

const YEAR: [&str; 2] = ["start=2021-01-01T00:00:00-05:00", "duration=365d"];
const TORONTO: &str = "weather/CAN_ON_Toronto.716240_CWEC.epw";

fn read(file: &str, options: &str, sets: &[&str]) -> Option<Scenario> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    if !data.is_dir() {
        assert!(std::env::var_os("CI").is_none(), "{} is absent", data.display());
        eprintln!("skipped: {} is absent", data.display());
        return None;
    }
    let series = format!("{{file: '{}', {options}}}", data.join(file).display());
    Some(Folder::new().price(&series, sets).unwrap_or_else(|faults| panic!("{faults}")))
}

fn year_of(file: &str, options: &str, offset: &str) -> Option<Vec<f64>> {
    let scenario = read(file, options, &[&YEAR[0].replace("-05:00", offset), YEAR[1]])?;
    assert_eq!(scenario.warnings, []);
    Some(hourly(&scenario.inputs.price, 8760))
}

#[track_caller]
fn assert_statistics(values: &[f64], mean: f64, tolerance: f64, range: [f64; 2]) {
    assert_near(values.iter().sum::<f64>() / values.len() as f64, mean, tolerance);
    assert_eq!(
        [values.iter().copied().fold(f64::MAX, f64::min), values.iter().copied().fold(f64::MIN, f64::max)],
        range
    );
}

#[test]
fn weather_files_give_their_check_values() {
    for (file, zone, offset, mean, range, irradiation) in [
        (TORONTO, "", "-05:00", 7.431, [-19.4, 32.5], 1317.7),
        ("weather/mannheim.epw", "", "+01:00", 12.379, [-8.7, 38.6], 1182.9),
        ("weather/tmy_45.000_8.000_2005_2023.epw", "timezone: UTC", "Z", 13.564, [-2.34, 34.33], 1435.9),
    ] {
        let column = |name: &str| year_of(file, &format!("column: {name}, {zone}"), offset);
        let (Some(air), Some(sun)) = (column("air_temperature"), column("ghi")) else { return };
        assert_statistics(&air, mean, 5e-4, range);
        assert_near(sun.iter().sum::<f64>() / 1000.0, irradiation, 0.05);
    }
    let Some(wind) = year_of(TORONTO, "column: wind_speed", "-05:00") else { return };
    assert_near(wind.iter().sum::<f64>() / 8760.0, 4.244, 5e-4);
}

#[test]
fn toronto_sunshine_is_centred_on_solar_noon() {
    let Some(sun) = year_of(TORONTO, "column: ghi, interpolate: linear", "Z") else { return };
    let noon_in_utc = 12.0 + 79.63 / 15.0;
    let after_noon = |hour: usize| (hour as f64 + 0.5 - noon_in_utc + 12.0).rem_euclid(24.0) - 12.0;
    let moment: f64 = sun.iter().enumerate().map(|(hour, value)| value * after_noon(hour)).sum();
    assert_near(moment / sun.iter().sum::<f64>(), 0.0, 0.15);
}

#[test]
fn pvgis_file_warns_of_its_zone() {
    let Some(scenario) = read("weather/tmy_45.000_8.000_2005_2023.epw", "column: ghi", &[]) else { return };
    assert_warned(&scenario, &["PVGIS", "`timezone`"]);
}

#[test]
fn ontario_price_gives_its_check_values() {
    let Some(price) =
        year_of("prices/CA-ON_electricity_prices_2021.csv", "column: Price (CAD/MWh)", "-05:00")
    else {
        return;
    };
    assert_statistics(&price, 26.7476, 5e-5, [-3.94, 1660.8]);
    assert_eq!((price[0], price.iter().filter(|&&price| price < 0.0).count()), (31.74, 47));
}

#[test]
fn ontario_demand_gives_its_check_values_from_hour_1() {
    let Some(demand) = year_of("load/PUB_Demand_2021.csv", "column: Ontario Demand", "-05:00") else {
        return;
    };
    assert_statistics(&demand, 15_279.02, 5e-3, [10_426.0, 22_986.0]);
    assert_eq!((demand[0], demand[8759], demand.iter().sum::<f64>()), (14_112.0, 14_070.0, 133_844_210.0));
}

#[test]
fn regd_gives_its_check_values_on_any_day() {
    let Some(scenario) = read("regulation/pjm_regd_2020-07-22.csv", "column: regd", &["duration=2d"]) else {
        return;
    };
    let sample = |series: &Series, index: i64| {
        series.actual(Time::SECOND * (2 * index), Time::SECOND * (2 * index + 2))
    };
    let signal: Vec<f64> = (43_200..86_400).map(|index| sample(&scenario.inputs.price, index)).collect();
    assert_statistics(&signal, -0.015481, 5e-7, [-1.0, 1.0]);
    assert_near(signal.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum(), 665.671, 5e-4);
    assert_eq!((signal[0], signal.iter().filter(|value| value.abs() == 1.0).count()), (-0.969367, 5250));
}
