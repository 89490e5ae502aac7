use iesim_config::Faults;
use iesim_engine::Time;
use iesim_scenarios::{Scenario, Series, load};
use jiff::SignedDuration;
use jiff::civil::DateTime;
use std::path::PathBuf;
use tempfile::TempDir;

/// A plant that needs no input, and no scheduler.
pub const BARE: &str = "plant: {battery: {type: battery, rated_power: 5000}}\ncontrol: {scheme: open_loop}\n";

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Folder {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn load(&self, yaml: impl AsRef<[u8]>, sets: &[&str]) -> Result<Scenario, Faults> {
        std::fs::write(self.path("scenario.yaml"), yaml).unwrap();
        load_with(self.path("scenario.yaml").to_str().unwrap(), sets)
    }

    /// The bare plant with this price.
    pub fn price(&self, series: &str, sets: &[&str]) -> Result<Scenario, Faults> {
        self.load(format!("{BARE}inputs:\n  price: {series}\n"), sets)
    }

    /// The bare plant with the file `data` for its demand, each value held.
    pub fn demand(&self, options: &str, sets: &[&str]) -> Result<Scenario, Faults> {
        self.load(format!("{BARE}inputs:\n  demand: {{file: data, interpolate: hold, {options}}}\n"), sets)
    }
}

pub fn load_with(source: &str, sets: &[&str]) -> Result<Scenario, Faults> {
    load(source, &sets.iter().map(|set| set.to_string()).collect::<Vec<_>>())
}

pub fn minutes(count: i64) -> Time {
    Time::MINUTE * count
}

pub fn hours(count: i64) -> Time {
    Time::HOUR * count
}

/// The means of the run's first hours.
pub fn hourly(series: &Series, count: i64) -> Vec<f64> {
    (0..count).map(|hour| series.actual(hours(hour), hours(hour + 1))).collect()
}

/// The mean over the two seconds around `time`.
pub fn around(series: &Series, time: Time) -> f64 {
    series.actual(time - Time::SECOND, time + Time::SECOND)
}

/// Rows from `first` on whose value is their own number.
pub fn ramp(first: &str, step: Time, count: i64) -> String {
    let first: DateTime = first.parse().unwrap();
    let row = |index: i64| {
        let time = first + SignedDuration::from_nanos((step * index).nanos());
        format!("{} {},{index}\n", time.date(), time.time())
    };
    "time,x\n".to_string() + &(0..count).map(row).collect::<String>()
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}

/// There is exactly one fault, and it says all of `parts`.
#[track_caller]
pub fn assert_refused(outcome: Result<Scenario, Faults>, parts: &[&str]) {
    let Err(faults) = outcome else { panic!("it was accepted, instead of: {parts:?}") };
    assert!(
        faults.0.len() == 1 && parts.iter().all(|part| faults.to_string().contains(part)),
        "{parts:?} in\n{faults}"
    );
}

#[track_caller]
pub fn assert_warned(scenario: &Scenario, parts: &[&str]) {
    let [warning] = &scenario.warnings[..] else { panic!("not one warning: {:?}", scenario.warnings) };
    let warning = warning.to_string();
    assert!(
        warning.starts_with("warning: ") && parts.iter().all(|part| warning.contains(part)),
        "{parts:?} in\n{warning}"
    );
}
