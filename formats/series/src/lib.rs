//! Data files, read in layers: text, a table, records as they were written, a timeline, and at last a track.
//!
//! A new layout needs only to yield `Records`; zones, gaps, repetition and coverage are then the same for all.
//!
//! Internal to iesim: this API may change in any release.

mod align;
mod archive;
pub mod calendar;
mod column;
mod conversion;
mod coverage;
mod currency;
mod data;
mod files;
mod foreign;
mod grid;
mod headings;
mod history;
mod inspect;
mod log;
mod numbers;
mod records;
mod resample;
mod rows;
mod samples;
mod source;
mod summary;
mod table;
mod times;
pub mod track;
mod units;
mod weather;
mod weekdays;
mod workbook;

pub use column::{Column, Reading, by_column};
pub use conversion::Scaling;
pub use data::Data;
pub use files::DataFiles;
pub use grid::{Grid, Record};
pub use history::Regular;
pub use inspect::{Hints, history, inspect};
pub use log::read_log;
pub use numbers::{MARKS, Mark};
pub use summary::Summary;
pub use times::Order;
pub use times::order::ORDERS;
pub use units::{Measure, Unit};
pub use weather::Location;
pub use weekdays::{FIRST_WEEKDAYS, FirstWeekday, weekday};

use crate::calendar::{Stamp, Start, Zone};
use crate::track::Interpolation;
use iesim_engine::Time;

/// What a row's time says about its value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stamps {
    Beginning,
    Ending,
    Instant,
}

pub const STAMPS: [(&str, Stamps); 3] =
    [("beginning", Stamps::Beginning), ("ending", Stamps::Ending), ("instant", Stamps::Instant)];

/// How a file's rows relate to the run's times. Reading fills in the defaults that it used.
#[derive(Clone, Debug, Default)]
pub struct Alignment {
    pub timezone: Option<Zone>,
    pub stamps: Option<Stamps>,
    pub from: Option<Stamp>,
    pub repeat: bool,
    /// Whether the values are a meter's readings. `None` refuses those that look so.
    pub cumulative: Option<bool>,
    /// The value of all gaps, in the file's unit.
    pub fill: Option<f64>,
    pub first_weekday: Option<FirstWeekday>,
}

/// How far a series is read.
#[derive(Clone, Copy, Debug)]
pub struct Need {
    pub until: Time,
    /// The scheduler's horizon, if that is what reaches to `until` [h].
    pub look_ahead: Option<usize>,
}

/// What a run asks of a file.
#[derive(Clone, Copy)]
pub struct Request {
    pub start: Start,
    /// `None` if the values are never used, or the run's span is not known.
    pub need: Option<Need>,
    pub interpolation: Interpolation,
    /// The run's times at which the first and the last hour begin that a forecaster may learn of.
    pub hours: Option<[Time; 2]>,
}
