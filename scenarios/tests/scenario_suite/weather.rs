use crate::support::*;
use iesim_scenarios::{Faults, Scenario};
use jiff::civil::date;

/// Irradiance is the hour's number, and the temperature is month + day / 100 + hour / 10,000.
pub fn epw(year: i16, per_hour: i8) -> String {
    let mut text = format!(
        "LOCATION,Here,,,,0,45,-75,-5.0,100\nDESIGN CONDITIONS,0\nTYPICAL/EXTREME PERIODS,0\nGROUND TEMPERATURES,0\n\
        HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0\nCOMMENTS 1,\"a, b\"\nCOMMENTS 2,\nDATA PERIODS,1,{per_hour},Data,Sunday,1/1,12/31\n"
    );
    for day in date(year, 1, 1).series(jiff::Span::new().days(1)).take_while(|day| day.year() == year) {
        let (month, day, source_year) = (day.month(), day.day(), 1990 - 2 * i16::from(day.month()));
        for (hour, part) in (1..=24).flat_map(|hour| (1..=per_hour).map(move |part| (hour, part))) {
            let minute = 60 / per_hour * part;
            text += &format!(
                "{source_year},{month},{day},{hour},{minute},?,{month}.{day:02}{hour:02},0,0,0,0,0,0,{hour},0,0,0,0,0,0,0,{minute}\n"
            );
        }
    }
    text
}

fn read(text: &str, options: &str, start: &str) -> Result<Scenario, Faults> {
    Folder::new()
        .with("site.dat", text)
        .price(&format!("{{file: site.dat, {options}}}"), &[&format!("start={start}")])
}

fn first_hours(text: &str, options: &str, start: &str) -> Vec<f64> {
    hourly(&read(text, options, start).unwrap().inputs.price, 2)
}

#[test]
fn hour_1_covers_the_first_hour_in_the_files_own_zone() {
    let text = epw(2021, 1);
    assert_eq!(first_hours(&text, "column: ghi", "2021-07-15T00:00:00-05:00"), [1.0, 2.0]);
    assert_eq!(first_hours(&text, "column: ghi", "2021-07-15T00:00:00-04:00"), [24.0, 1.0]);
    assert_eq!(
        first_hours(&text, "column: air_temperature, from: 2021-03-02T05:00", "2021-07-15T00:00:00Z"),
        [3.0206, 3.0207]
    );
}

#[test]
fn radiation_is_centred_in_its_hour_and_temperature_is_at_its_end() {
    let at = |options: &str, minute: i64| {
        let scenario =
            read(&epw(2021, 1), &format!("{options}, interpolate: linear"), "2021-07-15T00:00:00-05:00");
        around(&scenario.unwrap().inputs.price, minutes(minute))
    };
    assert_near(at("column: ghi", 9 * 60 + 30), 10.0, 1e-9);
    assert_near(at("column: air_temperature", 10 * 60), 7.1510, 1e-9);
    assert_near(at("column: air_temperature, stamps: ending", 9 * 60 + 30), 7.1510, 1e-9);
}

#[test]
fn february_29_repeats_the_28th_unless_the_file_has_it() {
    let last_hour = |year, start| first_hours(&epw(year, 1), "column: air_temperature", start);
    assert_eq!(last_hour(2021, "2024-02-29T23:00:00-05:00"), [2.2824, 3.0101]);
    assert_eq!(last_hour(2020, "2024-02-29T23:00:00-05:00"), [2.2924, 3.0101]);
    assert_eq!(last_hour(2020, "2023-02-28T23:00:00-05:00"), [2.2824, 3.0101]);
}

#[test]
fn typical_year_wraps_over_new_year() {
    assert_eq!(
        first_hours(&epw(2021, 1), "column: air_temperature", "2030-12-31T23:00:00-05:00"),
        [12.3124, 1.0101]
    );
}

#[test]
fn sub_hourly_rows_end_at_their_minute() {
    let wind = read(&epw(2021, 4), "column: wind_speed", "2021-07-15T00:00:00-05:00").unwrap().inputs.price;
    assert_eq!([5, 20, 50, 65].map(|minute| around(&wind, minutes(minute))), [15.0, 30.0, 60.0, 15.0]);
}

#[test]
fn missing_codes_are_gaps() {
    let start = "2021-07-15T00:00:00-05:00";
    let one = read(&epw(2021, 1).replace(",7.1502,", ",99.9,"), "column: air_temperature", start).unwrap();
    assert_eq!(hourly(&one.inputs.price, 2), [7.1501, 7.1501]);
    assert_warned(&one, &["from 2021-07-15 01:00 to 2021-07-15 02:00"]);
    let many = (2..9).fold(epw(2021, 1), |text, hour| text.replace(&format!(",7.150{hour},"), ",99.9,"));
    assert_refused(read(&many, "column: air_temperature", start), &["to 2021-07-15 08:00", "too long"]);
}

#[test]
fn part_of_a_year_serves_its_own_days_only() {
    let text: String = epw(2021, 1).lines().take(8 + 24).map(|line| format!("{line}\n")).collect();
    let options = "column: air_temperature, interpolate: linear";
    assert_eq!(first_hours(&text, options, "2022-01-01T00:00:00-05:00")[0], 1.0101);
    assert_refused(read(&text, options, "2022-01-01T01:00:00-05:00"), &["from 2022-01-02 00:00"]);
    assert_refused(read(&text, options, "2022-06-01T00:00:00-05:00"), &["has no `air_temperature`"]);
}

#[test]
fn options_that_contradict_the_format_do_not_pass_silently() {
    let with = |options: &str| read(&epw(2021, 1), options, "2021-07-15T00:00:00-05:00");
    assert_refused(with("column: air_temp"), &["did you mean `air_temperature`?"]);
    assert_refused(with("column: ghi, timezone: America/Toronto"), &["-05:00 all year"]);
    assert_refused(with("column: ghi, stamps: beginning"), &["hour 1 covers"]);
    assert_warned(&with("column: ghi, timezone: -04:00").unwrap(), &["overrides"]);
}
