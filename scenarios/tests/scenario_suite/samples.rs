//! Small files of invented numbers, in `tests/samples`, each with one quirk of what meters and markets publish.

use crate::support::*;
use iesim_config::Faults;
use iesim_scenarios::Scenario;
use iesim_series::{Hints, Summary, history, inspect};
use std::io::Write;
use std::path::{Path, PathBuf};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)
}

fn holding(name: &str) -> Folder {
    Folder::new().with("data", std::fs::read(path(name)).unwrap())
}

/// From `name=value` pairs, with `;` between them.
fn hints(flags: &str) -> Hints {
    let mut hints = Hints::default();
    for (name, value) in flags.split(';').filter_map(|flag| flag.split_once('=')) {
        match name {
            "column" => hints.column = Some(value.into()),
            "timezone" => hints.timezone = Some(value.into()),
            "step" => hints.step = Some(value.into()),
            "fill" => hints.fill = Some(value.into()),
            "where" => hints.filter.push(value.into()),
            other => panic!("no flag {other}"),
        }
    }
    hints
}

fn shown(name: &str, flags: &str) -> Result<Summary, Faults> {
    inspect(&path(name), &hints(flags)).map(|(summary, _)| summary)
}

fn run(name: &str, options: &str, duration: i64) -> Result<Scenario, Faults> {
    holding(name).demand(options, &["start=2024-07-15T00:00+02:00", &format!("duration={duration}h")])
}

#[test]
fn demand_has_its_energy() {
    for (name, options, duration, energy) in [
        ("unit_column.csv", "column: USAGE", 6, 144.0),
        ("meter_readings_no_unit.csv", "column: kWh.last, cumulative: true", 24, 240.0),
        ("meter_readings.csv", "column: Import kWh, cumulative: true", 6, 60.0),
        ("step_change_kwh.csv", "column: Energy", 12, 480.0),
        ("step_change_kw.csv", "column: Load", 12, 320.0),
        ("night_blank.csv", "column: pv, unit: W, scale: -1, fill: 0", 24, -42.0),
    ] {
        let scenario = run(name, options, duration).unwrap_or_else(|faults| panic!("{name}: {faults}"));
        assert_near(hourly(&scenario.inputs.demand, duration).iter().sum(), energy, 1e-9);
        assert_eq!(scenario.warnings, [], "{name}");
    }
    assert_refused(run("meter_readings_no_unit.csv", "column: kWh.last", 24), &["set `cumulative`"]);
    assert_refused(run("meter_readings.csv", "column: Import kWh", 6), &["set `cumulative`"]);
    assert_refused(run("night_blank.csv", "column: pv", 24), &["set `fill`"]);
}

#[test]
fn each_is_read_alone_for_a_forecaster_and_in_a_run() {
    const DAY: &str = "2024-07-15T00:00Z";
    let registers = "where=Register=Offtake Night;where=Register=Offtake Day";
    for (name, flags, options, start, samples, mean) in [
        ("step_change_kw.csv", "", "column: Load", DAY, 48, 26.6667),
        ("day_rows_24.csv", "", "column: value", DAY, 72, 41.95),
        ("serials_1904.xlsx", "", "column: Load", "2021-07-15T00:00Z", 72, 21.75),
        (
            "autumn_pairs.csv",
            "timezone=Europe/Brussels",
            "column: Load, timezone: Europe/Brussels",
            "2023-10-29T00:00+02:00",
            24,
            6.0125,
        ),
        (
            "autumn_from_to.csv",
            "timezone=America/Chicago",
            "column: USAGE_KWH, timezone: America/Chicago",
            "2022-11-06T00:00-05:00",
            20,
            0.195,
        ),
        (
            "two_registers.csv",
            registers,
            "column: Volume, where: {Register: [Offtake Night, Offtake Day]}",
            DAY,
            24,
            6.0125,
        ),
        ("day_rows_96.csv", "", "column: value", DAY, 192, 0.209635),
        ("hours_across.txt", "column=Precio zona A", "column: Precio zona A", DAY, 24, 43.4417),
        ("two_clocks.csv", "", "column: electricity", DAY, 24, 43.4417),
        ("yyyymmdd_hh.txt", "column=T", "column: T", DAY, 48, 168.667),
        ("bare_8760.txt", "", "column: 1", DAY, 8760, 4.5),
        ("seconds.csv", "", "column: price", DAY, 48, 0.042481),
        ("table.mos", "", "column: 2", DAY, 24, -12_500.0),
        ("no_header.csv", "", "column: 3", DAY, 48, 42.48125),
        ("month_hour.csv", "column=Load", "column: Load", "2024-08-01T00:00Z", 49, 6.00816),
        ("on_change.csv", "column=state;step=1min", "column: state, step: 1min", DAY, 60, 661.406),
        ("jitter.csv", "", "column: load_kw", DAY, 24, 43.4417),
        ("overlap.csv", "", "column: load_kw", DAY, 36, 41.9278),
        ("night_blank.csv", "fill=0", "column: pv, fill: 0", DAY, 48, 1750.0),
        ("same_name.csv", "column=4", "column: 4", DAY, 16, 1.0),
        ("strict_times.xlsx", "", "column: Load", "2021-07-15T00:00Z", 72, 21.75),
        ("line_break_heading.xlsx", "column=Load", "column: Load", "2021-07-15T00:00Z", 72, 21.75),
        ("one_table.zip", "", "column: 2", DAY, 24, 43.4417),
    ] {
        let (alone, for_forecaster, _) =
            history(&path(name), &hints(flags)).unwrap_or_else(|faults| panic!("{name}: {faults}"));
        let sets = [&format!("start={start}"), "duration=1h"];
        let scenario =
            holding(name).demand(options, &sets).unwrap_or_else(|faults| panic!("{name}: {faults}"));
        for summary in [&alone, &scenario.data_summaries[0].1] {
            assert_eq!((summary.samples, summary.missing), (samples, 0), "{name}");
            assert_near(summary.mean / mean, 1.0, 1e-5);
        }
        assert_near(for_forecaster.values.iter().sum::<f64>() / samples as f64 / mean, 1.0, 1e-5);
    }
}

#[test]
fn times_and_units_are_those_meant() {
    for (name, start, unit) in [
        ("serials_1904.xlsx", "2021-07-15T00:00:00", Some("kW")),
        ("line_break_heading.xlsx", "2021-07-15T00:00:00", Some("MW")),
        ("hours_across.txt", "2024-07-15T00:00:00", Some("EUR/MWh")),
        ("two_clocks.csv", "2024-07-15T00:00:00+00:00", Some("kW")),
        ("day_rows_96.csv", "2024-07-14T00:00:00", None),
    ] {
        let summary = shown(name, "").unwrap();
        assert_eq!((summary.start.as_str(), summary.unit.as_deref()), (start, unit), "{name}");
    }
    let sets = ["start=2024-07-15T00:00+09:00"];
    let yen = holding("yen.csv").price("{file: data, column: 価格}", &sets).unwrap();
    assert_warned(&yen, &["in JPY", "market.currency is CAD"]);
}

#[test]
fn the_first_message_names_the_option_or_the_cause() {
    for (name, flags, words) in [
        ("two_registers.csv", "", "`--where 'Register=Offtake Night'`"),
        ("two_registers.csv", "", "`Offtake Day`"),
        ("on_change.csv", "", "set `--step`"),
        ("same_name.csv", "column=Usage", "set `--column` to the number of one: `2`, `4`"),
        ("formulas.xlsx", "column=Total", "formula that was never calculated"),
        ("tmy2.tm2", "", "TMY2"),
        ("surfrad.dat", "", "SURFRAD"),
        ("green_button.xml", "", "Green Button XML"),
        ("nem12.csv", "", "NEM12"),
        ("blocks.csv", "", "a second table"),
        ("uc_case.json", "", "JSON"),
    ] {
        let message = shown(name, flags).map(|summary| summary.mean).unwrap_err().to_string();
        assert!(message.contains(words), "{name}: {message}");
    }
    assert_eq!(shown("formulas.xlsx", "column=A").unwrap().mean, 30.0);
    for (name, column, day) in
        [("autumn_pairs.csv", "Load", "2023-10-29"), ("autumn_from_to.csv", "USAGE_KWH", "2022-11-06")]
    {
        let sets = [&format!("start={day}T00:00Z"), "duration=1h"];
        assert_refused(holding(name).demand(&format!("column: {column}"), &sets), &["set `timezone`"]);
    }
    let parquet = Folder::new().with("data", b"PAR1\0\0PAR1");
    assert_refused(parquet.demand("column: x", &[]), &["Parquet", "read_parquet"]);
    assert_warned(&run("day_rows_24.csv", "column: 7", 24).unwrap(), &["a day in each row", "`value`"]);
}

#[test]
fn an_archive_of_several_files_asks_which() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, value) in [("july/a.csv", 1), ("july/b.csv", 2), ("__MACOSX/._a.csv", 3)] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        write!(archive, "time,x\n00:00,{value}\n12:00,{value}\n").unwrap();
    }
    let folder = Folder::new().with("data", archive.finish().unwrap().into_inner());
    assert_refused(folder.demand("column: x", &[]), &["set `member`", "one of `july/a.csv`, `july/b.csv`"]);
    assert_eq!(hourly(&folder.demand("column: x, member: b.csv", &[]).unwrap().inputs.demand, 1), [2.0]);
}
