//! The habits of utilities' portals, markets and simulators, with made-up numbers.

use crate::support::*;
use iesim_config::Faults;
use iesim_scenarios::Scenario;

/// For a run of three hours, with a plant of the size of these loads.
fn read(text: &str, options: &str, start: &str) -> Result<Scenario, Faults> {
    let sets = [&format!("start={start}"), "duration=3h", "plant.battery.rated_power=10"];
    Folder::new().with("data", text).demand(options, &sets)
}

#[test]
fn times_are_found_however_they_are_dressed() {
    let day: String = (1..=23).map(|hour| format!("2021-07-15,{hour:02}:00,9\n")).collect();
    let closed_at_0 =
        format!("date,time,x\n{day}2021-07-15,00:00,3\n2021-07-16,01:00,1\n2021-07-16,02:00,4\n");
    for (text, options, start) in [
        (
            "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,x\n2021-07-15T02:00Z,2021-07-15T03:00Z,4\n\
             2021-07-15T00:00Z,2021-07-15T01:00Z,3\n2021-07-15T01:00Z,2021-07-15T02:00Z,1\n",
            "",
            "2021-07-15T00:00Z",
        ),
        (
            "Fra;Til;x;Registreringstidspunkt\n15.07.2021 02:00;15.07.2021 03:00;4;16.07.2021 05:12\n\
             15.07.2021 01:00;15.07.2021 02:00;1;16.07.2021 05:11\n15.07.2021 00:00;15.07.2021 01:00;3;16.07.2021 05:10\n",
            "",
            "2021-07-15T00:00Z",
        ),
        (
            "De;À;Registre;x\n00:00;01:00;a;3\n00:00;01:00;b;0\n01:00;02:00;a;1\n01:00;02:00;b;0\n\
             02:00;03:00;a;4\n02:00;03:00;b;0\n",
            "where: {Registre: a}",
            "2021-07-15T00:00Z",
        ),
        (
            "time;x\n=\"15.07.2021 00:00\";3\n=\"15.07.2021 01:00\";1\n=\"15.07.2021 02:00\";4\n",
            "",
            "2021-07-15T00:00Z",
        ),
        (
            "Date,Hour Ending,x\n2021-11-07,01,9\n2021-11-07,02,3\n2021-11-07,02X,1\n2021-11-07,03,4\n",
            "timezone: America/New_York",
            "2021-11-07T01:00-04:00",
        ),
        (&closed_at_0, "", "2021-07-15T23:00Z"),
        // Only the other register's date tells the day from the month.
        (
            "time,Register,x\n31-03-2021 23:00,Night,9\n01-04-2021 07:00,Day,3\n01-04-2021 08:00,Day,1\n\
             01-04-2021 09:00,Day,4\n",
            "where: {Register: Day}",
            "2021-04-01T07:00Z",
        ),
    ] {
        let scenario = read(text, &format!("column: x, {options}"), start).expect(text);
        assert_eq!(hourly(&scenario.inputs.demand, 3), [3.0, 1.0, 4.0], "{text}");
        assert_eq!(scenario.warnings, [], "{text}");
    }
}

#[test]
fn zeros_in_the_skipped_hour_are_left_out() {
    let read = |skipped: i32| {
        let rows = (0..).zip([3, 1, skipped, 4]).map(|(hour, x)| format!("2021-03-14 0{hour}:00,{x}\n"));
        let text = format!("time,x\n{}", rows.collect::<String>());
        read(&text, "column: x, timezone: America/Chicago", "2021-03-14T00:00-06:00")
    };
    let scenario = read(0).unwrap();
    assert_eq!(hourly(&scenario.inputs.demand, 3), [3.0, 1.0, 4.0]);
    assert_warned(&scenario, &["zeros at 2021-03-14 02:00", "standard time"]);
    assert_refused(read(2), &["skip 2021-03-14 02:00"]);
}

#[test]
fn an_hourly_meter_among_quarters_keeps_its_energy() {
    let row = |quarter: usize| {
        let joules = if quarter.is_multiple_of(4) { (quarter * 900_000).to_string() } else { String::new() };
        format!(" 07/15  {:02}:{:02}:00,21.5,{joules}\n", quarter / 4, quarter % 4 * 15)
    };
    let text =
        format!("Date/Time,Air [C](TimeStep),x [J](Hourly)\n{}", (1..=96).map(row).collect::<String>());
    let scenario = read(&text, "column: x, cumulative: false", "2021-07-15T00:00Z").unwrap();
    for (found, kwh) in hourly(&scenario.inputs.demand, 3).into_iter().zip([1.0, 2.0, 3.0]) {
        assert_near(found, kwh, 1e-9);
    }
    assert_warned(&scenario, &["only every 1h", "`fill`"]);
    let filled = read(&text, "column: x, cumulative: false, fill: 0", "2021-07-15T00:00Z").unwrap();
    assert_near(filled.inputs.demand.actual(minutes(45), minutes(60)), 4.0, 1e-9);
}

#[test]
fn the_value_after_an_event_counts() {
    let read = |text: &str| read(text, "column: x", "2021-07-15T00:00Z");
    let scenario = read("time,x\n0,3\n3600,3\n3600,1\n7200,1\n7200,4\n10800,4\n").unwrap();
    assert_eq!(hourly(&scenario.inputs.demand, 3), [3.0, 1.0, 4.0]);
    assert_warned(&scenario, &["line 4", "the later counts"]);
    assert_refused(
        read("time,zone,x\n0,1,3\n0,2,5\n3600,1,1\n3600,2,6\n7200,1,4\n7200,2,7\n"),
        &["repeated"],
    );
}

#[test]
fn units_in_words_and_in_myriads_are_converted_or_doubted() {
    let read = |heading: &str| {
        let text = format!("time,x{heading}\n00:00,0.25\n00:30,?\n01:00,0.25\n01:30,0.25\n");
        Folder::new().with("data", text).demand("column: x", &["duration=1h"]).unwrap()
    };
    for (heading, power) in [("(万kW)", 2500.0), ("(千kWh)", 500.0), ("(Real energy in kilowatt-hours)", 0.5)]
    {
        assert_eq!(hourly(&read(heading).inputs.demand, 1), [power], "{heading}");
    }
    assert!(read("(therms)").warnings.iter().any(|warning| warning.cause.contains("no known unit")));
}

#[test]
fn ends_are_suspected_where_the_step_changes_too() {
    let times = (1..=24).map(|half| half * 30).chain((49..=96).map(|quarter| quarter * 15));
    let row = |minute: i32| {
        format!("2021-07-{} {:02}:{:02},5\n", 15 + minute / 1440, minute / 60 % 24, minute % 60)
    };
    let text = format!("time,x (kW)\n{}", times.map(row).collect::<String>());
    let warnings = read(&text, "column: x", "2021-07-15T01:00Z").unwrap().warnings;
    assert!(warnings.iter().any(|warning| warning.cause.contains("ends of intervals")), "{warnings:?}");
}

#[test]
fn registers_that_are_added_have_the_same_stamps() {
    // Only the register of the night has an hour 24.
    let row = |hour: i32| {
        format!(
            "2021-07-15 {hour:02}:00,{},{}\n",
            if (8..=22).contains(&hour) { "day" } else { "night" },
            hour % 5
        )
    };
    let text = format!("time,Register,x (kW)\n{}", (1..=24).map(row).collect::<String>());
    let both = "column: x, where: {Register: [day, night]}";
    assert_refused(read(&text, both, "2021-07-15T06:00Z"), &["begins or ends", "`stamps`"]);
    let scenario = read(&text, &format!("{both}, stamps: ending"), "2021-07-15T06:00Z").unwrap();
    assert_eq!(hourly(&scenario.inputs.demand, 3), [2.0, 3.0, 4.0]);
}

#[test]
fn daily_values_of_a_leap_year_keep_their_dates() {
    let values: String = (0..366).map(|day| format!("{}\n", 1 + day * 3 % 11)).collect();
    let counted: String = (0..366).map(|day| format!("{day},{}\n", 1 + day * 3 % 11)).collect();
    let alone = read(&values, "column: 1, step: 24h", "2020-12-31T00:00Z").unwrap();
    let with_days = read(&format!("Time (d),x\n{counted}"), "column: x", "2020-12-31T00:00Z").unwrap();
    for scenario in [&alone, &with_days] {
        assert_eq!(hourly(&scenario.inputs.demand, 1), [f64::from(1 + 365 * 3 % 11)]);
    }
    assert_warned(&with_days, &["leap year"]);
}
