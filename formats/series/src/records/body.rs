//! Reads the rows below a table's header.

use super::long::{Filter, Sources, labelled_table, long_table, stacked_table};
use super::repeats::put_in_order;
use super::row_units::RowUnits;
use super::shape::Shape;
use super::{Dates, Edge, Help, Origin, Record, Records, dates, elapsed, months, numbered};
use crate::Column;
use crate::calendar::Zone;
use crate::headings::{Sense, has};
use crate::numbers::{Numbers, begins_with_digit, is_number};
use crate::rows::Row;
use crate::table::{Remark, Table};
use crate::times::zones::{self, Stated};
use crate::times::{Count, Day, KNOWN_TIMES, Moment};
use crate::units::Unit;
use crate::weather::Published;
use crate::workbook::{UNCALCULATED, uncalculated};
use iesim_config::Fault;
use iesim_config::names::quote;
use iesim_engine::Time;

#[derive(Default)]
struct Body {
    rows: Vec<Record>,
    /// Each change of date, with the row at which it comes.
    days: Vec<(usize, Day)>,
    /// Likewise, but with the rows that the filter leaves out.
    table_days: Vec<Day>,
    has_intervals: bool,
    /// From a column of units; one that is not known comes as its text.
    unit: Option<Result<Unit, String>>,
    mixed: Option<(String, String)>,
    doubts: Vec<(String, Help)>,
}

pub fn read(table: &Table, column: &Column) -> Result<Records, Fault> {
    let Body { mut rows, days, table_days, has_intervals, unit: unit_of_rows, mixed, mut doubts } =
        read_rows(table, column)?;
    let name = table.header.cell(table.wanted);
    check_length(&rows, column)?;
    if rows.iter().all(|row| row.value.is_nan()) {
        let cause = format!("has no values in its column {}", quote(name));
        return Err(column.fault(cause, "choose another column"));
    }
    let time_columns: Vec<String> =
        table.times.indices().into_iter().map(|index| table.heading(index).into()).collect();
    let (heading, published) = (time_columns.join(" "), Published::recognise(table));
    let is_typical = published.as_ref().is_some_and(|published| published.is_typical);
    let (mut dates, order) =
        dates::settle(&mut rows, &days, &table_days, &heading, is_typical, column, &mut doubts)?;
    if table.times.lacks_days() {
        months::count_days(&mut rows, column, &mut doubts)?;
    }
    if let Some(count) = table.times.count() {
        dates = elapsed::settle(&mut rows, count, &heading, column, &mut doubts)?;
    }
    let step = match table.times.numbering() {
        Some(numbering) => numbered::settle(&mut rows, numbering, &mut dates, column, &mut doubts)?,
        None => None,
    };
    if table.times.count() == Some(Count::Elapsed) {
        settle_events(table, &mut rows, column, &mut doubts)?;
    }
    settle_repeats(table, &mut rows, dates, column, &mut doubts)?;
    let zone = zone(table, &heading, &mut rows);
    let edge = match [Sense::Beginning, Sense::End].map(|sense| has(&heading, sense)) {
        _ if has_intervals || table.times.has_ends => Edge::Both,
        [false, true] => Edge::End,
        [true, false] => Edge::Beginning,
        _ => Edge::Unstated,
    };
    let format = match &published {
        Some(published) => published.format.name.into(),
        None => table.format(),
    };
    let columns = table.names(published.as_ref());
    let unit = published.as_ref().and_then(|published| published.unit(name));
    let (unit, remark) = match (unit.or_else(|| table.unit(table.wanted)), unit_of_rows) {
        (Some(unit), _) | (_, Some(Ok(unit))) => (Some(unit), None),
        (_, Some(Err(text))) => (None, Some(Remark { text, is_about_the_column: true })),
        _ => (table.unit_in_titles(), table.remark()),
    };
    let origin =
        Origin { format, column: name.into(), columns, unit, remark, mixed, time_columns, order, doubts };
    let weather = published.map(|published| published.weather(name, origin.unit.as_ref()));
    Ok(Records { rows, dates, step, is_numbered: step.is_some(), edge, zone, weather, origin })
}

fn read_rows(table: &Table, column: &Column) -> Result<Body, Fault> {
    let mut body = Body { doubts: table.doubts.clone(), ..Body::default() };
    let (mut units, mut sources) = (RowUnits::new(table), Sources::new(table));
    let mut numbers = Numbers::new(column, table.separator, table.mark_elsewhere());
    let (mut shape, mut filter, times) = (Shape::new(table), Filter::new(table, column)?, &table.times);
    let not_a_time = |row: &Row| {
        column.fault_at(row.line, format!("{} is not a time", quote(&times.cells(row))), KNOWN_TIMES)
    };
    let (mut footer, mut above) = (None, None::<Moment>);
    for row in table.body() {
        let Some(moment) = times.read(&row, above) else {
            if times.cells(&row).contains(UNCALCULATED) && times.count().is_none() {
                return Err(uncalculated(row.line, column));
            }
            // Notes and totals may follow the data, but what begins like a time and has a value is a damaged row.
            if begins_with_digit(&times.cells(&row)) && is_number(row.cell(table.wanted)) {
                return Err(not_a_time(&row));
            }
            if row.cells().eq(table.header.cells()) {
                footer = None;
            } else if !row.cell(0).starts_with('#') {
                footer.get_or_insert(row);
            }
            continue;
        };
        if let Some(footer) = footer {
            return Err(not_a_time(&footer));
        }
        let form = |moment: Moment| (moment.day.map(Day::has_year), moment.offset.is_some());
        if above.replace(moment).is_some_and(|above| form(above) != form(moment)) {
            let cause = format!("{} is not written like the times before it", quote(&times.cells(&row)));
            let help = "give every time a year, a date and an offset, or none of them";
            return Err(column.fault_at(row.line, cause, help));
        }
        shape.check(&row, column)?;
        if moment.day != body.table_days.last().copied() {
            body.table_days.extend(moment.day);
        }
        if !filter.passes(&row) {
            continue;
        }
        units.note(&row, body.rows.len(), column)?;
        sources.note(&row);
        numbers.push(row.cell(table.wanted), row.line)?;
        body.add(moment, row.line);
    }
    filter.check(body.rows.len(), column)?;
    let mut values = numbers.finish()?;
    body.mixed = sources.mixed;
    body.unit = units.finish(&mut values);
    body.rows.iter_mut().zip(values).for_each(|(row, value)| row.value = value);
    body.doubts.extend(shape.doubt());
    if let Some(fault) = stacked_table(table, &body.rows, &body.days, column) {
        return Err(fault);
    }
    Ok(body)
}

impl Body {
    fn add(&mut self, moment: Moment, line: u32) {
        if let Some(day) = moment.day.filter(|&day| self.days.last().is_none_or(|&(_, last)| last != day)) {
            self.days.push((self.rows.len(), day));
        }
        self.has_intervals |= moment.until.is_some();
        let clock = moment.clock.unwrap_or_default();
        let offset = moment.offset.map(|offset| (offset / Time::MINUTE) as i16);
        let seconds = moment.until.map_or(0, |until| seconds_until(clock, until));
        self.rows.push(Record { line, offset, seconds, midnight: Time::ZERO, clock, value: f64::NAN });
    }
}

/// The length of an interval [s]. One that is written to end at 00:14 or 00:14:59 ends at 00:15.
fn seconds_until(clock: Time, until: Time) -> u32 {
    let stated = ((until - clock) % Time::DAY).seconds().ceil() as u32;
    let whole =
        [(1, 60), (60, 300)].into_iter().find(|(short, round)| (stated + short).is_multiple_of(*round));
    stated + whole.map_or(0, |(short, _)| short)
}

/// A simulator writes the time of an event twice, with the values before and after it. In a table of several
/// series all times come again, and so does the first.
fn settle_events(
    table: &Table,
    rows: &mut Vec<Record>,
    column: &Column,
    doubts: &mut Vec<(String, Help)>,
) -> Result<(), Fault> {
    let is_same_time = |a: &Record, b: &Record| a.local() == b.local();
    let Some(jump) = rows
        .windows(2)
        .find(|pair| is_same_time(&pair[0], &pair[1]) && (pair[0].value - pair[1].value).abs() > 0.0)
    else {
        return Ok(());
    };
    let after: Vec<Record> = rows.chunk_by(is_same_time).map(|same| same[same.len() - 1]).collect();
    if is_same_time(&rows[0], &rows[1]) && 3 * after.len() < 2 * rows.len() {
        return Ok(());
    }
    labelled_table(table, [jump[0].line, jump[1].line], column).map_or(Ok(()), Err)?;
    let cause = format!(
        "has two values for one time, first at line {}, as at a simulator's events; the later counts",
        jump[1].line
    );
    doubts.push((cause, Help::Text("a series with `interpolate: hold` keeps such jumps sharp")));
    *rows = after;
    Ok(())
}

/// Drops the rows that come twice, and refuses a table that holds several series.
fn settle_repeats(
    table: &Table,
    rows: &mut Vec<Record>,
    dates: Dates,
    column: &Column,
    doubts: &mut Vec<(String, Help)>,
) -> Result<(), Fault> {
    let repeats = put_in_order(rows, dates);
    if let Some(lines) = repeats.conflict {
        return Err(long_table(table, lines, column));
    }
    if let Some((lines, count)) = repeats.dropped {
        labelled_table(table, lines, column).map_or(Ok(()), Err)?;
        let cause = format!(
            "has rows that repeat others, {count} in all from line {} on; each time counts once",
            lines[1]
        );
        doubts.push((cause, Help::Text("remove them from the file")));
    }
    check_length(rows, column)
}

fn check_length(rows: &[Record], column: &Column) -> Result<(), Fault> {
    match rows.len() {
        0 | 1 => Err(column
            .fault("has one row only, so its step is not known", "add rows, or give the series as a number")),
        _ => Ok(()),
    }
}

/// Where the rows have both UTC and local time, `timezone` must not shift the UTC that was taken.
fn zone(table: &Table, heading: &str, rows: &mut [Record]) -> Option<Stated> {
    let stated = zones::in_heading(heading);
    if let Some(Stated::Zone(Zone::Fixed(offset))) = stated
        && table.times.others.iter().any(|&other| !matches!(zones::in_heading(table.heading(other)), Some(Stated::Zone(Zone::Fixed(same))) if same == offset))
        && table.times.indices().len() == 1
    {
        rows.iter_mut().for_each(|row| row.offset = row.offset.or(Some((offset / Time::MINUTE) as i16)));
    }
    stated.or_else(|| table.titles.iter().find_map(|title| zones::in_title(&title.text())))
}
