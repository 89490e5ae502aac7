//! Published files, which are not ours to distribute: they lie in `../shared/data` beside the repository.

use crate::support::*;
use iesim_engine::Time;
use iesim_scenarios::{Scenario, Series};
use iesim_series::{Hints, inspect};
use std::path::{Path, PathBuf};

const YEAR: [&str; 2] = ["start=2021-01-01T00:00:00-05:00", "duration=365d"];
const FINLAND: &str = "prices/entsoe_FI_day_ahead_2021.csv";
const GERMANY: &str = "prices/Gro_handelspreise_202401010000_202501010000_Stunde.csv";
const TORONTO: &str = "weather/CAN_ON_Toronto.716240_CWEC.epw";

fn path(file: &str) -> Option<PathBuf> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    if !data.is_dir() {
        assert!(std::env::var_os("CI").is_none(), "{} is absent", data.display());
        eprintln!("skipped: {} is absent", data.display());
        return None;
    }
    Some(data.join(file))
}

/// The values as the file has them, whatever they measure.
fn read(file: &str, options: &str, sets: &[&str]) -> Option<Scenario> {
    let series = format!("{{file: '{}', scale: 1, {options}}}", path(file)?.display());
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
        ("weather/tmy_45.000_8.000_2005_2023.csv", "", "Z", 13.564, [-2.34, 34.33], 1435.9),
        ("weather/723170TYA.CSV", "", "-05:00", 14.422, [-16.7, 35.6], 1566.2),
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
fn sunshine_is_centred_on_solar_noon() {
    for (file, longitude, from) in [
        (TORONTO, -79.63, ""),
        ("weather/723170TYA.CSV", -79.95, ""),
        ("weather/tmy_45.000_8.000_2005_2023.epw", 8.0, ""),
        ("weather/test_read_psm3.csv", -108.54, "from: 2017-01-01T00:00Z, repeat: true"),
    ] {
        let Some(sun) = year_of(file, &format!("column: ghi, interpolate: linear, {from}"), "Z") else {
            return;
        };
        let after_noon = |hour: usize| (hour as f64 + 0.5 + longitude / 15.0_f64).rem_euclid(24.0) - 12.0;
        let moment: f64 = sun.iter().enumerate().map(|(hour, value)| value * after_noon(hour)).sum();
        assert_near(moment / sun.iter().sum::<f64>(), 0.0, 0.15);
    }
}

#[test]
fn pvgis_pair_is_one_series() {
    for options in
        ["ghi", "ghi, interpolate: linear", "air_temperature", "air_temperature, interpolate: linear"]
    {
        let read = |kind| {
            year_of(
                &format!("weather/tmy_45.000_8.000_2005_2023.{kind}"),
                &format!("column: {options}"),
                "+01:00",
            )
        };
        assert!(read("epw") == read("csv"), "{options}");
    }
}

#[test]
fn tables_give_their_check_values_from_a_column_alone() {
    const OFFICE: &str = "load/RefBldgMediumOfficeNew2004_v1.3_7.1_4A_USA_MD_BALTIMORE.csv";
    for (file, column, samples, step, [mean, min, max]) in [
        ("weather/test_read_psm3.csv", "air_temperature", 17_520, 1800.0, [8.076, -27.7, 35.0]),
        ("weather/midc_20181014.txt", "Global PSP", 1440, 60.0, [125.188, -9.22753, 885.436]),
        (FINLAND, "Day-ahead Price", 8760, 3600.0, [72.3419, -1.41, 1000.07]),
        (GERMANY, "Deutschland/Luxemburg", 8784, 3600.0, [78.512, -135.45, 936.28]),
        (OFFICE, "Electricity:Facility", 8760, 3600.0, [85.94, 18.771, 312.931]),
        ("load/rts-gmlc/REAL_TIME_pv_101_PV_1_jan_jul.csv", "10_PV", 17_856, 300.0, [6.8028, 0.0, 24.3]),
    ] {
        let Some(path) = path(file) else { return };
        let (found, _) = inspect(&path, &Hints { column: Some(column.into()), ..Hints::default() }).unwrap();
        assert_eq!((found.samples, found.step), (samples, step), "{file}");
        [(found.mean, mean), (found.min, min), (found.max, max)]
            .iter()
            .for_each(|&(found, stated)| assert_near(found, stated, 5e-4));
    }
    let summary = |file: &str, column: Option<&str>| {
        Some(
            inspect(&path(file)?, &Hints { column: column.map(String::from), ..Hints::default() }).unwrap().0,
        )
    };
    assert_eq!(summary(GERMANY, Some("Slowenien")).unwrap().max, 1022.27);
    assert_near(summary("weather/test_read_psm3.csv", Some("ghi")).unwrap().mean * 8.76, 1748.9, 0.05);
    for (file, total) in
        [("regional_load_jan_jul", 4572.171), ("wind_jan_jul", 967.003), ("pv_jan01", 307.331)]
    {
        let file = format!("load/rts-gmlc/REAL_TIME_{file}.csv");
        let means = summary(&file, None)
            .unwrap()
            .columns
            .into_iter()
            .map(|column| summary(&file, Some(&column)).unwrap().mean);
        assert_near(means.sum(), total, 5e-4);
    }
}

/// Row for row, the prices are those of the year's hours.
#[test]
fn days_of_23_and_25_hours_lose_and_gain_nothing() {
    for (file, options, year, separator, cell) in [
        (FINLAND, "column: Day-ahead Price", 2021, ',', 1),
        (GERMANY, "column: Deutschland/Luxemburg, timezone: Europe/Berlin", 2024, ';', 2),
    ] {
        let Some(path) = path(file) else { return };
        let price =
            |line: &str| line.split(separator).nth(cell)?.trim_matches('"').replace(',', ".").parse().ok();
        let rows: Vec<f64> = std::fs::read_to_string(path).unwrap().lines().filter_map(price).collect();
        let sets = [format!("start={year}-01-01T00:00+01:00"), format!("duration={}h", rows.len())];
        let scenario = read(file, options, &sets.each_ref().map(String::as_str)).unwrap();
        assert!(
            rows.len() >= 8760
                && hourly(&scenario.inputs.price, rows.len() as i64) == rows
                && scenario.warnings.is_empty(),
            "{file}"
        );
    }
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
