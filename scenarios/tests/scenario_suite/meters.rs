//! Meters that misbehave, and tables whose rows must not be merged.

use crate::support::*;
use iesim_config::Faults;
use iesim_scenarios::Scenario;

/// One row for each hour of the run's day, from midnight. The run lasts to the last of them.
fn read(header: &str, rows: &[impl ToString], options: &str) -> Result<Scenario, Faults> {
    let row =
        |(hour, cells): (usize, &_)| format!("2021-07-15 {hour:02}:00,{}\n", ToString::to_string(cells));
    let text = format!("time,{header}\n{}", rows.iter().enumerate().map(row).collect::<String>());
    Folder::new().with("data", text).demand(options, &[&format!("duration={}h", rows.len() - 1)])
}

#[test]
fn what_a_meter_does_is_allowed_for_and_told() {
    for (readings, energies, words) in [
        ([9990, 9994, 9998, 3, 7], [4.0, 4.0, 5.0, 4.0], "rolls over"),
        ([500, 504, 508, 3, 7], [4.0, 4.0, 3.0, 4.0], "starts again"),
        ([5000, 5004, 0, 5010, 5014], [4.0, 3.0, 3.0, 4.0], "passed over"),
        ([5000, 5004, 5003, 5010, 5014], [4.0, 3.0, 3.0, 4.0], "passed over"),
    ] {
        let scenario = read("x (kWh)", &readings, "column: x, cumulative: true").unwrap();
        assert_eq!(hourly(&scenario.inputs.demand, 4), energies, "{readings:?}");
        assert_warned(&scenario, &[words]);
    }
}

#[test]
fn another_meter_leaves_a_gap() {
    for readings in [[9000, 9004, 3000, 3002, 3004], [9000, 9004, 700_000, 700_002, 700_004]] {
        let scenario = read("x (kWh)", &readings, "column: x, cumulative: true").unwrap();
        assert_eq!(hourly(&scenario.inputs.demand, 4), [4.0, 4.0, 2.0, 2.0]);
        assert!(scenario.warnings[0].cause.contains("replaced"), "{:?}", scenario.warnings);
    }
}

#[test]
fn readings_are_never_taken_as_power_unasked() {
    let today: Vec<i32> = (0..24).map(|hour| (hour - 6).clamp(0, 12) * 3).collect();
    let with_reset: Vec<i32> = (0..24).map(|hour| (700 + 5 * hour) % 760).collect();
    for readings in [&today, &with_reset] {
        for (header, options) in [("x", "column: x"), ("x", "column: x, scale: 2"), ("x (Wh)", "column: x")] {
            assert_refused(read(header, readings, options), &["like a meter's readings", "set `cumulative`"]);
        }
        assert_warned(&read("x (kW)", readings, "column: x").unwrap(), &["like a meter's readings"]);
        assert_eq!(read("x", readings, "column: x, cumulative: false").unwrap().warnings, []);
    }
    let pairs: Vec<String> =
        (0..24).map(|hour| format!("{},{}", 900 + 3 * hour, 100 + 2 * hour + hour % 2 * 2)).collect();
    assert_refused(read("a,b", &pairs, "column: a, minus: b"), &["like a meter's readings"]);
    assert_refused(read("x", &[5, 9, 4, 8, 3, 7], "column: x, cumulative: true"), &["holds no readings"]);
    assert_refused(read("x (kW)", &today, "column: x, cumulative: true"), &["no meter counts up"]);
}

#[test]
fn series_of_one_table_are_not_merged() {
    let read = |rows: [&str; 2], options: &str| {
        let both = |hour| rows.map(|row| format!("2021-07-15 0{hour}:00,{row}\n")).concat();
        let text = format!("time,Register,x,Unit\n{}", (0..3).map(both).collect::<String>());
        Folder::new().with("data", text).demand(&format!("column: x, {options}"), &["duration=2h"])
    };
    for rows in [["In,1,kWh", "Out,,kWh"], ["In,1,kWh", "Out,1,kWh"]] {
        assert_refused(read(rows, ""), &["is repeated", "`In`, `Out`"]);
    }
    assert_refused(read(["In,1,kWh", "Gas,1,m3"], ""), &["this row is in `m3`", "`kWh`"]);
    assert_refused(read(["In,1,kWh", "Gas,1,m3"], "where: {Register: [In, Gas]}"), &["units differ"]);
    assert_refused(read(["In,1,kWh", "Out,1,kWh"], "where: {Register: [In, In]}"), &["twice"]);
    assert_warned(
        &read(["In,1,kWh", "Gas,50,m3"], "where: {Register: Gas}").unwrap(),
        &["no known unit", "`m3`"],
    );
}

#[test]
fn a_sum_with_a_part_missing_is_a_gap() {
    let scenario = read("a,b", &["10,20", "40,", "20,20", "10,10"], "column: [a, b]").unwrap();
    assert_eq!(hourly(&scenario.inputs.demand, 3), [30.0, 30.0, 40.0]);
    assert_warned(&scenario, &["from 2021-07-15 01:00 to 2021-07-15 02:00"]);
}

#[test]
fn equal_values_in_the_autumn_hour_are_no_copies() {
    let text = "time,x\n2021-11-07 00:00,1\n2021-11-07 01:00,0\n2021-11-07 01:00,0\n2021-11-07 02:00,5\n";
    let read = |options| {
        Folder::new().with("data", text).demand(options, &["start=2021-11-07T00:00-04:00", "duration=4h"])
    };
    assert_refused(read("column: x"), &["`timezone`"]);
    assert_eq!(
        hourly(&read("column: x, timezone: America/Toronto").unwrap().inputs.demand, 4),
        [1.0, 0.0, 0.0, 5.0]
    );
}

#[test]
fn sensors_with_times_of_their_own_are_not_merged() {
    let rows = [
        ("a", 50, "00:00:00"),
        ("a", 70, "00:31:07"),
        ("a", 0, "01:00:00"),
        ("b", 9, "00:12:44"),
        ("b", 8, "00:50:01"),
    ];
    let rows: String = rows.map(|(name, value, time)| format!("{name},{value},2021-07-15 {time}\n")).concat();
    let folder = Folder::new().with("data", format!("entity_id,x,last_changed\n{rows}"));
    let read = |options: &str| folder.demand(&format!("column: x, step: 1min, {options}"), &["duration=1h"]);
    assert_refused(read(""), &["more than one `entity_id`", "`where"]);
    let mean = hourly(&read("where: {entity_id: a}").unwrap().inputs.demand, 1)[0];
    assert_near(mean, (50.0 * 1867.0 + 70.0 * 1733.0) / 3600.0, 1e-9);
}

#[test]
fn months_are_not_taken_for_days() {
    let rows: String = (1..=12).map(|month| format!("2021-{month:02}-01,{}\n", 3100 + month % 2)).collect();
    let folder = Folder::new().with("data", format!("date,x (kWh)\n{rows}"));
    assert_refused(folder.demand("column: x", &[]), &["set `step`"]);
    assert_near(
        hourly(&folder.demand("column: x, step: 1d", &[]).unwrap().inputs.demand, 1)[0],
        3101.0 / 744.0,
        1e-9,
    );
}

#[test]
fn a_net_meter_runs_backwards() {
    let energies: Vec<f64> = (0..23).map(|hour| if (9..16).contains(&hour) { -3.0 } else { 2.0 }).collect();
    let readings: Vec<f64> = (0..24).map(|hour| 8000.0 + energies[..hour].iter().sum::<f64>()).collect();
    assert_refused(read("x (kWh)", &readings, "column: x"), &["set `cumulative`"]);
    let scenario = read("x (kWh)", &readings, "column: x, cumulative: true").unwrap();
    assert_eq!(hourly(&scenario.inputs.demand, 23), energies);
    assert_warned(&scenario, &["taken as export"]);
}

#[test]
fn a_unit_in_a_column_is_that_of_the_values_before_it() {
    let rows = ["5,MWh,60,Zone (W)", "3,MWh,70,Zone (W)"];
    let read = |name: &str| read("a,Unit,b,Area", &rows, &format!("column: {name}")).unwrap();
    assert_eq!(["a", "b"].map(|name| hourly(&read(name).inputs.demand, 1)[0]), [5000.0, 60.0]);
    assert_warned(&read("b"), &["no known unit", "`MWh` may give one"]);
}

#[test]
fn a_price_is_not_shared_out_over_shorter_steps() {
    let text = "from,to,price_mwh\n00:00,01:00,80\n01:00,01:15,60\n01:15,01:30,60\n";
    let scenario =
        Folder::new().with("data", text).price("{file: data, column: price_mwh}", &["duration=1h"]);
    assert_eq!(hourly(&scenario.unwrap().inputs.price, 1), [80.0]);
}

/// The energies of the hours between these readings, and the causes of the warnings.
fn growth(readings: &[f64]) -> (Vec<f64>, String) {
    let scenario = read("x (kWh)", readings, "column: x, cumulative: true").unwrap();
    let causes = scenario.warnings.iter().map(|warning| warning.cause.as_str()).collect();
    (hourly(&scenario.inputs.demand, readings.len() as i64 - 1), causes)
}

/// Far from zero.
fn readings_of(energies: &[f64]) -> Vec<f64> {
    (0..=energies.len()).map(|hour| 5000.0 + energies[..hour].iter().sum::<f64>()).collect()
}

#[test]
fn a_jump_is_never_energy_unremarked() {
    let steady = [4.0; 8];
    let mut readings = readings_of(&steady);
    readings[3] += 900.0;
    let (energies, causes) = growth(&readings);
    assert!(energies == steady && causes.contains("too high"), "{energies:?} {causes}");
    let lasting = [4.0, 4.0, 900.0, 4.0, 4.0];
    let (energies, causes) = growth(&readings_of(&lasting));
    assert!(energies == lasting && causes.contains("far faster"), "{energies:?} {causes}");
}

#[test]
fn a_charger_that_is_mostly_idle_keeps_its_energy() {
    let energies: Vec<f64> =
        (0..20).map(|hour| if (9..13).contains(&hour) { 22.0 } else { 1.0 / 256.0 }).collect();
    let readings: Vec<f64> = readings_of(&energies).iter().map(|reading| reading - 4999.0).collect();
    assert_eq!(growth(&readings), (energies, String::new()));
}

#[test]
fn a_net_meter_may_be_below_zero_or_export_briefly() {
    let long: Vec<f64> = (0..23).map(|hour| if (9..16).contains(&hour) { -3.0 } else { 2.0 }).collect();
    let below_zero: Vec<f64> = readings_of(&long).iter().map(|reading| reading - 6000.0).collect();
    assert_eq!(growth(&below_zero).0, long);
    let brief: Vec<f64> = (0..23).map(|hour| if hour % 3 == 1 { -3.0 } else { 2.0 }).collect();
    assert_eq!(growth(&readings_of(&brief)).0, brief);
}

#[test]
fn a_register_of_16_bits_rolls_over() {
    assert_eq!(growth(&[65_526.0, 65_530.0, 65_534.0, 3.0, 7.0]).0, [4.0, 4.0, 5.0, 4.0]);
}

#[test]
fn hours_of_zeros_are_no_new_start() {
    let reading = |minute: i64| if (30..200).contains(&minute) { 0 } else { 900 + minute };
    let row = |minute: i64| format!("2021-07-15 {:02}:{:02},{}\n", minute / 60, minute % 60, reading(minute));
    let folder =
        Folder::new().with("data", format!("time,x (kWh)\n{}", (0..=240).map(row).collect::<String>()));
    let scenario = folder.demand("column: x, cumulative: true", &["duration=4h"]).unwrap();
    hourly(&scenario.inputs.demand, 4).into_iter().for_each(|energy| assert_near(energy, 60.0, 1e-9));
}

#[test]
fn a_rising_load_is_read_with_a_warning() {
    let curve: Vec<i32> = (0..24).map(|hour| 100 + hour * hour).collect();
    let line: Vec<i32> = (0..24).map(|hour| 100 + 5 * hour).collect();
    for (heading, values) in [("demand", &curve[..]), ("x", &line), ("x", &curve[..22])] {
        let scenario = read(heading, values, &format!("column: {heading}")).unwrap();
        assert_eq!(hourly(&scenario.inputs.demand, 3)[2], f64::from(values[2]));
        assert_warned(&scenario, &["like a meter's readings"]);
    }
    assert_refused(read("meter", &line, "column: meter"), &["set `cumulative`"]);
    assert_refused(read("cumulative load", &curve, "column: cumulative load"), &["set `cumulative`"]);
}

#[test]
fn a_steady_load_is_read_with_a_warning() {
    let energies: Vec<i32> = (0..24).map(|hour| 3000 + hour * 7 % 5).collect();
    let scenario = read("x (kWh)", &energies, "column: x").unwrap();
    assert_eq!(hourly(&scenario.inputs.demand, 3), [3000.0, 3002.0, 3004.0]);
    assert_warned(&scenario, &["like a meter's readings"]);
}

/// One row for each quarter of an hour from the quarter `first` of the day before the run.
fn quarters(header: &str, first: usize, values: impl Iterator<Item = f64>, options: &str) -> Scenario {
    let row = |(quarter, value): (usize, f64)| {
        format!("2021-07-{} {:02}:{:02},{value:.2}\n", 14 + quarter / 96, quarter % 96 / 4, quarter % 4 * 15)
    };
    let text = format!("time,{header}\n{}", (first..).zip(values).map(row).collect::<String>());
    Folder::new().with("data", text).demand(options, &["duration=12h"]).unwrap()
}

#[test]
fn readings_that_often_fall_are_not_taken_as_energy_in_silence() {
    let change = |quarter: usize| if (41..60).contains(&(quarter % 96)) { -0.9 } else { 0.3 };
    let net = (0..192).map(|quarter| 300.0 + (0..quarter).map(change).sum::<f64>());
    assert_warned(&quarters("Meter reading (kWh)", 0, net, "column: 2"), &["like a meter's readings"]);
    let restarting = (0..192).map(|quarter| f64::from(quarter % 6));
    assert_warned(&quarters("Counter (kWh)", 0, restarting, "column: 2"), &["like a meter's readings"]);
    let energies = (0..192).map(|quarter| f64::from(2 + quarter * 7 % 5));
    assert_eq!(quarters("Meter reading (kWh)", 0, energies, "column: 2").warnings, []);
}

#[test]
fn days_that_begin_a_step_after_midnight_are_queried_wherever_they_end() {
    let load = || (0..170).map(|quarter| f64::from(20 + quarter * 7 % 5));
    assert_warned(&quarters("x (kW)", 1, load(), "column: x"), &["ends of intervals"]);
    assert_eq!(quarters("x (kW)", 1, load(), "column: x, stamps: ending").warnings, []);
    assert_eq!(quarters("x (kW)", 2, load(), "column: x").warnings, []);
}
