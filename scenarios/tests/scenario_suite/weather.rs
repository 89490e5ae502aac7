use crate::support::*;
use iesim_config::Faults;
use iesim_scenarios::Scenario;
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
        .price(&format!("{{file: site.dat, scale: 1, {options}}}"), &[&format!("start={start}")])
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
    assert_refused(with("column: ghi, timezone: America/Chicago"), &["-05:00 all year"]);
    assert_eq!(with("column: ghi, timezone: America/Toronto").unwrap().warnings, []);
    assert_refused(with("column: ghi, stamps: beginning"), &["hour 1 covers"]);
    assert_warned(&with("column: ghi, timezone: -04:00").unwrap(), &["overrides"]);
}

/// One July day at 75° W in each format. The sun follows a parabola about solar noon, 17:00 UTC.
#[test]
fn every_format_has_the_sun_peak_at_solar_noon() {
    let at = |utc: f64| (900.0 - 25.0 * (utc - 17.0).powi(2)).max(0.0);
    let before =
        |utc: f64| (0..60).map(|minute| at(utc - (f64::from(minute) + 0.5) / 60.0)).sum::<f64>() / 60.0;
    let rows = |row: &dyn Fn(f64) -> String| (0..24).map(|hour| row(hour.into()) + "\n").collect::<String>();
    let epw = |comment: &str, sun: &dyn Fn(f64) -> f64| {
        let header = format!("LOCATION,,,,,,45,-75,-5,0\nCOMMENTS 2,{comment}\nDATA PERIODS,1,1\n");
        header + &rows(&|hour| format!("1999,7,15,{},0,?,20,0,0,0,0,0,0,{}", hour + 1.0, sun(hour + 1.0)))
    };
    let nsrdb = |zone: f64| {
        let header = format!(
            "Source,Location ID,Time Zone,Local Time Zone\nNSRDB,1,{zone},-5\nYear,Month,Day,Hour,Minute,DHI,GHI\n"
        );
        header + &rows(&|hour| format!("2021,7,15,{hour},30,0,{}", at(hour + 0.5 - zone)))
    };
    let pvgis = "Irradiance Time Offset (h):-0.75";
    for text in [
        epw("", &|end| before(end + 5.0)),
        epw(pvgis, &|end| at(end - 0.75)),
        epw(pvgis, &|end| at(end + 5.0 - 0.75)),
        "1,\"A, B\",NY,-5.0,45,-75,0\nDate (MM/DD/YYYY),Time (HH:MM),ETRN (W/m^2),GHI (W/m^2)\n".to_owned()
            + &rows(&|hour| format!("07/15/1988,{}:00,0,{}", hour + 1.0, before(hour + 6.0))),
        nsrdb(-5.0),
        nsrdb(0.0),
        "Latitude (decimal degrees): 45\nIrradiance Time Offset (h): 0.25\nmonth,year\n7,2011\ntime(UTC),G(h)\n".to_owned()
            + &rows(&|hour| format!("20110715:{hour:02}00,{}", at(hour + 0.25))),
        "Latitude (decimal degrees):\t45\ntime,G(h)\n".to_owned() + &rows(&|hour| format!("20210715:{hour:02}10,{}", at(hour + 1.0 / 6.0))),
    ] {
        let yaml = format!("{BARE}start: 2021-07-15T10:00Z\nduration: 14h\ninputs: {{irradiance: {{file: site, column: ghi}}}}");
        let scenario = Folder::new().with("site", &text).load(yaml, &[]).unwrap_or_else(|faults| panic!("{text}{faults}"));
        let sun = |minute: i64| scenario.inputs.irradiance.actual(minutes(minute), minutes(minute + 1));
        let moment: f64 = (0..840).map(|minute| sun(minute) * (minute as f64 + 0.5 - 420.0)).sum();
        let late = moment / (0..840).map(sun).sum::<f64>();
        assert!(late.abs() < 2.0, "{late} minutes late:\n{text}");
    }
}

#[test]
fn tmy3_is_known_with_a_comment_after_its_station() {
    let text = "1,\"A, B\",NY,-5.0,45,-75,0,cut to one day, 2 rows\nDate (MM/DD/YYYY),Time (HH:MM),ETRN (W/m^2),GHI (W/m^2)\n\
        07/15/1988,01:00,0,7\n07/15/1988,02:00,0,8\n";
    let sets = ["start=2021-07-15T05:00Z", "duration=2h"];
    let scenario = Folder::new().with("site", text).price("{file: site, column: ghi, scale: 1}", &sets);
    assert_eq!(hourly(&scenario.unwrap().inputs.price, 2), [7.0, 8.0]);
}

#[test]
fn pvgis_series_has_ghi_only_on_a_level_plane() {
    let read = |slope: &str, column: &str| {
        let text = format!(
            "Latitude (decimal degrees):\t45\nSlope: {slope} deg. \nAzimuth: 0 deg. \ntime,G(i),H_sun,T2m\n\
            20210715:0010,7,0,20\n20210715:0110,8,0,20\n\nG(i): Global irradiance on the inclined plane (W/m2)\n"
        );
        let series = format!("{{file: site, column: {column}, scale: 1}}");
        Folder::new().with("site", text).price(&series, &["start=2021-07-15T00:00Z", "duration=2h"])
    };
    for (slope, column) in [("0", "ghi"), ("35", "G(i)")] {
        assert_eq!(hourly(&read(slope, column).unwrap().inputs.price, 2), [7.0, 8.0]);
    }
    assert_refused(read("35", "ghi"), &["`G(i)`", "tilted plane"]);
}
