//! Data files, read in layers: text, a table, records as they were written, a timeline, and at last a track.
//!
//! A new layout needs only to yield [`Records`]; zones, gaps, repetition and coverage are then the same for all.
//!
//! Internal to iesim: this API may change in any release.

mod align;
pub mod calendar;
mod column;
mod conversion;
mod coverage;
mod files;
mod grid;
mod headings;
mod history;
mod inspect;
mod log;
mod numbers;
mod records;
mod rows;
mod samples;
mod source;
mod summary;
mod table;
mod times;
pub mod track;
mod units;
mod weather;
mod workbook;

pub use column::{Column, Reading};
pub use conversion::Scaling;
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

use crate::calendar::{Stamp, Start, Zone};
use crate::track::{Interpolation, Track};
use iesim_config::{Fault, Report};
use iesim_engine::Time;
use records::{Purpose, Records};

/// What a row's time says about its value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stamps {
    Beginning,
    Ending,
    Instant,
}

pub const STAMPS: [(&str, Stamps); 3] =
    [("beginning", Stamps::Beginning), ("ending", Stamps::Ending), ("instant", Stamps::Instant)];

/// How a file's times relate to the run's. Reading fills in the defaults that it used.
#[derive(Clone, Debug, Default)]
pub struct Alignment {
    pub timezone: Option<Zone>,
    pub stamps: Option<Stamps>,
    pub from: Option<Stamp>,
    pub repeat: bool,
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

/// A column as it stands in its file.
pub struct Data {
    pub sha256: String,
    records: Records,
}

impl Data {
    fn read(column: &Column) -> Result<Data, Fault> {
        let bytes = source::bytes(column)?;
        let sha256 = iesim_files::sha256(&bytes);
        Ok(Data { sha256, records: source::records(bytes, column)? })
    }

    /// In the scenario's unit. The summary's scale and offset are those that brought it there. Last come
    /// the values of `request.hours`.
    pub fn track(
        &self,
        column: &Column,
        alignment: &mut Alignment,
        request: Request,
        scaling: &Scaling,
        report: &mut Report,
    ) -> Option<(Track, Summary, Vec<f64>)> {
        let purpose = Purpose::Run(request.start.offset);
        let timeline = self.records.timeline(column, alignment, purpose, request.interpolation, report);
        let timeline = report.note(timeline)?;
        let conversion = scaling.settle(self.records.origin.unit.as_ref(), &timeline.samples, column, report);
        let summary =
            Summary::new(column, &self.records, &timeline, scaling.unit.as_ref(), report.note(conversion)?);
        let samples = report.note(align::to_run(timeline, column, alignment, request))?;
        request.need.is_none_or(|need| coverage::check(&samples, column, need, report)).then(|| {
            let mut track = samples.track();
            track.transform(summary.scale, summary.offset);
            let hours = request.hours.iter().flat_map(|&[first, last]| {
                (0..=(last - first) / Time::HOUR).map(move |hour| first + Time::HOUR * hour)
            });
            let hours =
                hours.map(|from| history::hour(&samples, from) * summary.scale + summary.offset).collect();
            (track, summary, hours)
        })
    }
}
