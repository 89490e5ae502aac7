//! The columns that hold a table's times, and the time of one row.

mod counts;
mod cursor;
mod day;
mod moment;
mod numeric;
pub mod order;
mod recognise;
pub mod zones;

pub use day::{Civil, Day, Order};
pub use moment::{Dash, Moment};
pub use numeric::whole_number;
pub use recognise::{Doubt, Specimen};

use super::numbers::{Mark, is_missing, is_number};
use super::rows::Row;
use super::workbook::EPOCH_FROM_1904;
use iesim_engine::Time;
use numeric::Numeric;

pub const KNOWN_TIMES: &str = "write times like `2021-07-15 13:00`, in the years 1950 to 2100, or name their columns \
    in `time_column`; docs/data.md lists the other forms";
/// Minutes in the longest day.
const LAST_PERIOD: i64 = 1500;

#[derive(Clone, Copy, PartialEq)]
enum Notation {
    Text(Dash),
    Number(Numeric),
    /// `13 - 14`.
    Hours,
    /// `1300`.
    CompactClock,
    ShareOfDay,
}

#[derive(Clone, Copy, PartialEq)]
struct Cell {
    index: usize,
    notation: Notation,
}

#[derive(Clone, Copy, PartialEq)]
enum Date {
    /// Perhaps with the clock time.
    Cell(Cell),
    Parts {
        year: Option<usize>,
        month: usize,
        day: usize,
    },
    DayOfYear {
        year: Option<usize>,
        day: usize,
    },
    /// The days are told by the hours starting again. Until then, each is the first of its month.
    Month {
        year: Option<usize>,
        month: usize,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Clock {
    Cell(Cell),
    Parts {
        hour: usize,
        minute: usize,
        second: Option<usize>,
    },
    /// The hour's number, and perhaps that of an interval within it.
    Hour {
        hour: usize,
        part: Option<usize>,
    },
    Period(usize),
    /// A count from zero, which comes as that many seconds.
    Elapsed(usize),
    /// The table has no times. The number of the line comes as that many seconds.
    Line,
}

/// What a row's clock counts, if it is a number and no clock time.
#[derive(Clone, Copy, PartialEq)]
pub enum Numbering {
    Hours,
    PartsOfHours,
    Periods,
}

/// What a table without dates counts instead.
#[derive(Clone, Copy, PartialEq)]
pub enum Count {
    Elapsed,
    Lines,
}

#[derive(Clone, PartialEq)]
pub struct TimeColumns {
    date: Option<Date>,
    clock: Option<Clock>,
    zone: Option<usize>,
    /// Further columns of times, in order, which were passed over.
    pub others: Vec<usize>,
    /// One of those holds the intervals' ends.
    pub has_ends: bool,
    /// The column with the clock times of those ends.
    end: Option<Cell>,
}

impl Cell {
    fn read(self, row: &Row) -> Option<Moment> {
        let cell = row.cell(self.index);
        let clock = |clock: Option<Time>| Some(Moment { clock: Some(clock?), ..Moment::default() });
        match self.notation {
            Notation::Text(dash) => Moment::parse(cell, dash),
            Notation::Number(numeric) => numeric.parse(cell),
            Notation::Hours => Moment::of_hours(cell),
            Notation::CompactClock => clock(whole_number(cell).and_then(|_| moment::compact_clock(cell))),
            Notation::ShareOfDay => clock(numeric::share_of_day(cell)),
        }
    }
}

impl Date {
    fn read(self, row: &Row) -> Option<Moment> {
        let number = |index: usize| whole_number(row.cell(index));
        let year_in = |year: Option<usize>| {
            year.map_or(Some(None), |year| number(year).map(|year| Some(day::in_full(year))))
        };
        let month_in =
            |month: usize| number(month).or_else(|| day::month_named(&row.cell(month).to_lowercase()));
        let day = match self {
            Date::Cell(cell) => return cell.read(row).filter(|moment| moment.day.is_some()),
            Date::Parts { year, month, day } => Day::known(year_in(year)?, month_in(month)?, number(day)?)?,
            Date::Month { year, month } => Day::known(year_in(year)?, month_in(month)?, 1)?,
            Date::DayOfYear { year, day } => {
                let year = year_in(year)?;
                let january = jiff::civil::Date::new(year.unwrap_or(2001).try_into().ok()?, 1, 1).ok()?;
                let date = january.with().day_of_year(number(day)?.try_into().ok()?).build().ok()?;
                Day::known(year, date.month().into(), date.day().into())?
            }
        };
        Some(Moment { day: Some(day), ..Moment::default() })
    }

    fn indices(self) -> Vec<usize> {
        match self {
            Date::Cell(cell) => vec![cell.index],
            Date::Parts { year, month, day } => year.into_iter().chain([month, day]).collect(),
            Date::DayOfYear { year, day: part } | Date::Month { year, month: part } => {
                year.into_iter().chain([part]).collect()
            }
        }
    }
}

impl Clock {
    /// A number n comes as n hours, and a part p of an hour as p seconds more.
    fn read(self, row: &Row) -> Option<Moment> {
        let number = |index: usize, most: i64| whole_number(row.cell(index)).filter(|&number| number <= most);
        let seconds =
            |index: Option<usize>| Some(Time::SECOND * index.map_or(Some(0), |index| number(index, 60))?);
        let clock = match self {
            Clock::Cell(cell) => return cell.read(row).filter(|moment| moment.day.is_none()),
            Clock::Parts { hour, minute, second } => {
                moment::at(number(hour, 24)?, number(minute, 59)?, seconds(second)?)?
            }
            Clock::Hour { hour, part } => {
                // `02X` is the second pass of the hour that the clocks repeat.
                let hour =
                    whole_number(row.cell(hour).trim_end_matches('X')).filter(|&hour| hour <= 366 * 24)?;
                Time::HOUR * hour + seconds(part)?
            }
            Clock::Period(period) => Time::HOUR * number(period, LAST_PERIOD)?,
            Clock::Elapsed(index) => Time::nearest(
                Mark::Point.read(row.cell(index)).or_else(|| Mark::Comma.read(row.cell(index)))?,
            )?,
            Clock::Line => {
                let is_values = row.cells().all(|cell| is_missing(cell) || is_number(cell));
                is_values.then(|| Time::SECOND * row.line.into())?
            }
        };
        Some(Moment { clock: Some(clock), ..Moment::default() })
    }

    fn indices(self) -> Vec<usize> {
        match self {
            Clock::Cell(Cell { index, .. }) | Clock::Period(index) | Clock::Elapsed(index) => vec![index],
            Clock::Line => Vec::new(),
            Clock::Parts { hour, minute, second } => [hour, minute].into_iter().chain(second).collect(),
            Clock::Hour { hour, part } => [hour].into_iter().chain(part).collect(),
        }
    }
}

impl TimeColumns {
    pub const NONE: TimeColumns = TimeColumns {
        date: None,
        clock: Some(Clock::Line),
        zone: None,
        others: Vec::new(),
        has_ends: false,
        end: None,
    };

    /// These dates, with the numbers of periods in this column.
    pub fn with_periods(self, index: usize) -> TimeColumns {
        TimeColumns { clock: Some(Clock::Period(index)), has_ends: false, end: None, ..self }
    }

    pub fn count_serials_from_1904(&mut self) {
        if let Some(Date::Cell(Cell { notation: Notation::Number(Numeric::Serial(epoch)), .. })) =
            &mut self.date
        {
            *epoch = EPOCH_FROM_1904;
        }
    }

    /// Whether the rows have dates and no clock times.
    pub fn is_daily(&self, rows: &[Row]) -> bool {
        let mut moments = rows.iter().filter_map(|row| self.read(row, None));
        self.clock.is_none() && moments.all(|moment| moment.clock.unwrap_or_default() == Time::ZERO)
    }

    pub fn lacks_days(&self) -> bool {
        matches!(self.date, Some(Date::Month { .. }))
    }

    pub fn count(&self) -> Option<Count> {
        match self.clock? {
            Clock::Elapsed(_) => Some(Count::Elapsed),
            Clock::Line => Some(Count::Lines),
            _ => None,
        }
    }

    /// A date that stands only in a day's first row holds for the rows below: `above` is the row before.
    pub fn read(&self, row: &Row, above: Option<Moment>) -> Option<Moment> {
        let mut moment = self.read_local(row, above)?;
        moment.until = moment.until.or_else(|| self.end?.read(row)?.clock);
        let Some(zone) = self.zone else { return Some(moment) };
        Some(Moment { offset: Some(moment.offset.or_else(|| zones::offset_in(row.cell(zone)))?), ..moment })
    }

    fn read_local(&self, row: &Row, above: Option<Moment>) -> Option<Moment> {
        let (date, clock) = match (self.date, self.clock) {
            (Some(date), Some(clock)) => (date, clock.read(row)?),
            (date, clock) => return date.map_or_else(|| clock?.read(row), |date| date.read(row)),
        };
        let day = match date.read(row) {
            Some(date) => date.day.filter(|_| date.clock.unwrap_or_default() == Time::ZERO),
            None if date.indices().iter().all(|&index| row.cell(index).is_empty()) => above?.day,
            None => None,
        };
        Some(Moment { day: Some(day?), ..clock })
    }

    pub fn numbering(&self) -> Option<Numbering> {
        match self.clock? {
            Clock::Hour { part: None, .. } => Some(Numbering::Hours),
            Clock::Hour { .. } => Some(Numbering::PartsOfHours),
            Clock::Period(_) => Some(Numbering::Periods),
            _ => None,
        }
    }

    pub fn indices(&self) -> Vec<usize> {
        self.date.map(Date::indices).into_iter().chain(self.clock.map(Clock::indices)).flatten().collect()
    }

    pub fn cells(&self, row: &Row) -> String {
        if self.count() == Some(Count::Lines) {
            return row.text();
        }
        self.indices().iter().map(|&index| row.cell(index)).collect::<Vec<_>>().join(" ")
    }
}
