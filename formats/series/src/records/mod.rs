//! A file's rows as times and values, still as they were written.

mod body;
mod dates;
mod elapsed;
mod instants;
mod long;
mod meter;
mod months;
mod numbered;
mod repeats;
mod row_units;
mod shape;
mod spacing;
mod stamps;
mod stepped;
mod suspicions;
mod timeline;
mod zone;

pub use body::read;
pub use dates::{midnight_of, typical_year};
pub use instants::commonest;
pub use numbered::periods_per_day;
pub use timeline::{Purpose, Timeline};

use super::table::Remark;
use super::times::zones::Stated;
use super::units::Unit;
use super::weather::Weather;
use iesim_engine::Time;

#[derive(Clone, Copy)]
pub struct Record {
    pub line: u32,
    /// From UTC, where the row states it [min].
    pub offset: Option<i16>,
    /// The length of its interval, where the row states it, or else 0.
    pub seconds: u32,
    pub midnight: Time,
    /// For a numbered row, that many steps.
    pub clock: Time,
    /// NaN where it is missing.
    pub value: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Dates {
    /// Clock times alone.
    None,
    Real,
    /// A typical year, which is given the number 2021, or 2020 if it has a 29 February.
    Typical,
    /// Times since zero, which are all in the rows' clocks.
    Elapsed,
}

/// What a table's headings and cells say about the interval that a time stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Edge {
    Unstated,
    Beginning,
    End,
    Both,
}

/// What a file is, as far as its reader could tell.
pub struct Origin {
    pub format: String,
    pub column: String,
    /// All that could be asked for.
    pub columns: Vec<String>,
    pub unit: Option<Unit>,
    /// What may give the unit, if there is none.
    pub remark: Option<Remark>,
    /// The heading of a column that names several sensors among the rows, and the first of those.
    pub mixed: Option<(String, String)>,
    pub time_columns: Vec<String>,
    /// The order of day and month, where the file left it open.
    pub order: Option<&'static str>,
    /// Each a predicate about the file, and its help.
    pub doubts: Vec<(String, Help)>,
}

/// Records are shared between series, whose keys differ.
#[derive(Clone)]
pub enum Help {
    Text(&'static str),
    /// An option to set, and what to.
    Set(&'static str, &'static str),
}

pub struct Records {
    /// At least two, oldest first unless the year is a typical one. All have an offset or none has.
    pub rows: Vec<Record>,
    pub dates: Dates,
    /// Where the format or a numbering fixes it.
    pub step: Option<Time>,
    pub is_numbered: bool,
    pub edge: Edge,
    pub zone: Option<Stated>,
    pub weather: Option<Weather>,
    pub origin: Origin,
}

impl Record {
    pub fn local(&self) -> Time {
        self.midnight + self.clock
    }

    /// Its local time, if it has no offset.
    pub fn instant_as_stated(&self) -> Time {
        self.local() - self.offset().unwrap_or_default()
    }

    pub fn offset(&self) -> Option<Time> {
        self.offset.map(|minutes| Time::MINUTE * minutes.into())
    }
}
