use crate::support::*;
use iesim_config::Faults;
use iesim_engine::Time;
use iesim_scenarios::Scenario;

/// A run of three hours from 2021-07-15 00:00 at -05:00, unless `sets` say otherwise.
fn read(text: &str, options: &str, sets: &[&str]) -> Result<Scenario, Faults> {
    let series = format!("{{file: data.txt, column: x, {options}}}");
    Folder::new().with("data.txt", text).price(&series, &[&["duration=3h"], sets].concat())
}

fn table(times: &[&str]) -> String {
    "time,x\n".to_string()
        + &times.iter().zip(1..).map(|(time, value)| format!("{time},{value}\n")).collect::<String>()
}

#[test]
fn every_layout_gives_the_same_hours() {
    for (text, options) in [
        (table(&["2021-07-15 00:00:00", "2021-07-15 01:00:00", "2021-07-15 02:00:00"]), ""),
        (table(&["2021-07-15T05:00Z", "2021-07-15T06:00:00.000Z", "2021-07-15T09:00:00+02:00"]), ""),
        (table(&["2021/7/15 1:00", "2021/7/15 2:00", "2021/7/15 3:00"]), "stamps: ending"),
        (table(&["2021-07-15 01:00", "2021-07-15 02:00", "2021-07-15 03:00"]), "timezone: America/Toronto"),
        (table(&["2021-07-15 10:30", "2021-07-15 11:30", "2021-07-15 12:30"]), "timezone: +05:30"),
        (table(&["2019-01-02 00:00", "2019-01-02 01:00", "2019-01-02 02:00"]), "from: 2019-01-02"),
        (table(&["00:00", "01:00", "02:00"]), ""),
        (table(&["05:00", "06:00", "07:00"]), "timezone: UTC"),
        (table(&["14:00", "15:00", "16:00"]), "from: 14:00"),
        ("\\\\Report,,\n\\\\Made 2022-01-31 07:30,,\nDay,HE,x\n2021-07-14,24,9\n2021-07-15,1,1\n2021-07-15,2,2\n2021-07-15,3,3".into(), ""),
        ("time,x\n,CAD/MWh\n00:00,1\n01:00,2\n02:00,3".into(), ""),
        ("Series,x,of\ntime,y,x\n00:00,9,1\n01:00,9,2\n02:00,9,3".into(), ""),
        ("Hour,Date,x\n0,2021-07-15,1\n1,2021-07-15,2\n2,2021-07-15,3\n\nTotal,,6\n".into(), ""),
        ("date;time; X \r\n2021-07-15;02:00;3,0\r\n2021-07-15;01:00;2,0\r\n2021-07-15;00:00;1,0\r\n".into(), ""),
    ] {
        let scenario = read(&text, options, &[]).unwrap_or_else(|faults| panic!("{text}\n{faults}"));
        assert_eq!((hourly(&scenario.inputs.price, 3), scenario.warnings), (vec![1.0, 2.0, 3.0], vec![]), "{text}");
    }
}

#[test]
fn what_is_not_understood_is_refused() {
    for (text, words) in [
        (table(&["noon", "teatime"]), "data.txt:2: inputs.price: no time is understood"),
        (table(&["2021-07-15 13:00 AM", "2021-07-15 14:00 AM"]), "no time is understood"),
        (
            table(&["2021-07-15 00:00", "2021-07-15 25:00"]),
            "data.txt:3: inputs.price: `2021-07-15 25:00` is not a time",
        ),
        (table(&["2021-07-15 00:00", "oops", "2021-07-15 02:00"]), "`oops` is not a time"),
        (table(&["2021-07-15 00:00Z", "2021-07-15 01:00"]), "not written like"),
        (table(&["2021-07-15 00:00", "2021-07-15 00:00"]), "repeated"),
        (table(&["00:00", "01:00", "02:00", "03:20"]), "the file's step is 1h"),
        (table(&["00:00"]), "one row"),
        ("date,time,x\n14/14/2018,00:00,1\n14/14/2018,01:00,1".into(), "date in"),
        ("a,b,x\n00:00,07:00,1\n01:00,08:00,1".into(), "more than one column holds times"),
        ("Date,Hour,x\n2021-07-15,1,1\n2021-07-15,2,1\n2021-07-15,3,1".into(), "set `stamps`"),
        (
            "Date,Hour,x\n2021-07-15,,1\n2021-07-15,2,1".into(),
            "data.txt:2: inputs.price: `2021-07-15 ` is not a time",
        ),
        ("Times in UTC\ntime,x\n00:00,1\n01:00,1".into(), "set `timezone`"),
        ("time,x,x\n00:00,1,2\n01:00,1,2".into(), "more than one column is named"),
        (
            "time,x\r\n\r\n00:00,1\r\n\r\n01:00,1,5".into(),
            "data.txt:5: inputs.price: this row has more cells",
        ),
        ("time x y\n00:00 1 2\n01:00 2".into(), "fewer cells"),
        ("time,x\n00:00,1\n01:00,inf".into(), "`inf` is not a number"),
        ("time;x\n00:00;16.057\n01:00;998".into(), "decimals or thousands"),
        ("time,x\n00:00,\"16,057\"\n01:00,998".into(), "decimals or thousands"),
        ("time,Price (CAD/MWh)\n00:00,1\n01:00,2".into(), "choose from `Price (CAD/MWh)`"),
        ("PK\u{3}\u{4}\0\0".into(), "damaged workbook"),
        ("\u{1}\0\0\0\0".into(), "not a text file"),
        ("Date,Period,x\n2021-07-15,1,1\n2021-07-15,2,1".into(), "no whole day"),
        ("time,x,flag\n00:00,1,ok\n01:00,1,5,ok".into(), "more cells"),
        ("time;x\n00:00;1.5\n01:00;1,5".into(), "different decimal marks"),
        (String::new(), "is empty"),
        ("2021-07-15 00:00,1\n2021-07-15 01:00,2".into(), "choose from `2`"),
        ("time,x,y\n00:00,1,\"a\n01:00,2,b\n02:00,3,c".into(), "close the quote"),
        ("time,local,x\n00:00,01:00,1\n01:00,02:00,1".into(), "more than one column holds times"),
        (
            table(&["2021-07-15 22:00", "2021-07-15 23:00", "2021-07-15 00:00", "2021-07-16 01:00"]),
            "out of order",
        ),
    ] {
        assert_refused(read(&text, "", &[]), &[words]);
    }
}

#[test]
fn data_finer_than_the_step_is_averaged() {
    let price = read(&ramp("2021-07-15", Time::from_seconds(2), 5400), "", &[]).unwrap().inputs.price;
    let step = |index: i64| price.actual(Time::from_seconds(5 * index), Time::from_seconds(5 * index + 5));
    assert_near(step(0), (2.0 * 0.0 + 2.0 * 1.0 + 2.0) / 5.0, 1e-12);
    assert_near(step(1), (2.0 + 2.0 * 3.0 + 2.0 * 4.0) / 5.0, 1e-12);
}

#[test]
fn day_of_23_hours_has_no_gap() {
    let text = table(&["2021-03-14 00:00", "2021-03-14 01:00", "2021-03-14 03:00"]);
    let start = ["start=2021-03-14T00:00:00-05:00"];
    let scenario = read(&text, "timezone: America/Toronto", &start).unwrap();
    assert_eq!((hourly(&scenario.inputs.price, 3), scenario.warnings), (vec![1.0, 2.0, 3.0], vec![]));
    assert!(read(&text, "", &start).unwrap().warnings[0].cause.contains("as if its clocks went forward"));
    assert_refused(
        read(&ramp("2021-03-14", hours(1), 9), "timezone: America/Toronto", &start),
        &["skip 2021-03-14 02:00"],
    );
}

#[test]
fn doubled_hour_stays_two_hours() {
    let sets = ["start=2021-11-07T00:00:00-04:00", "duration=4h"];
    let stamped = table(&["2021-11-07 00:00", "2021-11-07 01:00", "2021-11-07 01:00", "2021-11-07 02:00"]);
    let numbered =
        table(&["2021-11-07,1", "2021-11-07,2", "2021-11-07,2", "2021-11-07,3"]).replace("time", "date,hour");
    for (text, stamps) in [(&stamped, "beginning"), (&numbered, "ending")] {
        let scenario = read(text, &format!("timezone: America/Toronto, stamps: {stamps}"), &sets).unwrap();
        assert_eq!(hourly(&scenario.inputs.price, 4), [1.0, 2.0, 3.0, 4.0]);
    }
    assert_refused(read(&stamped, "", &sets), &["data.txt:4", "`timezone`"]);
}

#[test]
fn clock_times_are_one_day_repeated() {
    let text = table(&["00:00", "06:00", "12:00", "18:00"]);
    let price = read(&text, "", &["start=2024-02-28T17:00:00+01:00", "duration=7d"]).unwrap().inputs.price;
    assert_eq!([0, 1, 7, 49].map(|hour| hourly(&price, 50)[hour]), [3.0, 4.0, 1.0, 4.0]);
    assert_refused(read(&text, "timezone: America/Toronto", &["duration=200d"]), &["change during the run"]);
}

#[test]
fn zone_in_a_heading_is_used_and_doubted_where_it_may_be_loose() {
    let read = |heading: &str, options: &str| {
        read(&ramp("2021-07-15", hours(1), 24).replace("time", heading), options, &[]).unwrap()
    };
    for (heading, first) in [
        ("time_utc", 5.0),
        ("Time (GMT+2)", 7.0),
        ("Time EPT", 1.0),
        ("Time [Asia/Tokyo]", 14.0),
        ("EDT", 1.0),
    ] {
        let scenario = read(heading, "");
        assert_eq!((hourly(&scenario.inputs.price, 1)[0], scenario.warnings), (first, vec![]), "{heading}");
    }
    assert_warned(&read("Time (EST)", ""), &["taken as -05:00", "America/New_York"]);
    assert_warned(&read("time_utc", "timezone: -05:00"), &["overrides"]);
}

#[test]
fn hours_of_a_year_are_a_typical_year() {
    let text: String = (1..=8760).map(|hour| format!("{hour},{hour}\n")).collect();
    let scenario =
        read(&format!("hour,x\n{text}"), "timezone: America/Toronto", &["start=2030-12-31T23:00-05:00"])
            .unwrap();
    assert_eq!(hourly(&scenario.inputs.price, 3), [8760.0, 1.0, 2.0]);
}

#[test]
fn times_that_look_like_ends_warn() {
    let scenario = read(&ramp("2021-07-14T01:00", hours(1), 48), "", &[]).unwrap();
    assert_warned(&scenario, &["ends of intervals"]);
}
