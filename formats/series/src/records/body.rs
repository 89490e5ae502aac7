//! Reads the rows below a table's header.

use super::long::{Filter, long_table, stacked_table};
use super::shape::Shape;
use super::{Dates, Edge, Help, Origin, Record, Records, dates, numbered};
use crate::Column;
use crate::calendar::Zone;
use crate::headings::{Sense, has};
use crate::numbers::{Numbers, begins_with_digit, is_number};
use crate::rows::Row;
use crate::table::Table;
use crate::times::zones::{self, Stated};
use crate::times::{Day, KNOWN_TIMES, Moment};
use crate::weather::Published;
use iesim_config::Fault;
use iesim_config::names::quote;
use iesim_engine::Time;

struct Body {
    rows: Vec<Record>,
    /// Each change of date, with the row at which it comes.
    days: Vec<(usize, Day)>,
    has_intervals: bool,
    doubts: Vec<(String, Help)>,
}

pub fn read(table: &Table, column: &Column) -> Result<Records, Fault> {
    let Body { mut rows, days, has_intervals, mut doubts } = read_rows(table, column)?;
    let name = table.header.cell(table.wanted);
    if rows.len() < 2 {
        let help = "add rows, or give the series as a number";
        return Err(column.fault("has one row only, so its step is not known", help));
    }
    if rows.iter().all(|row| row.value.is_nan()) {
        let cause = format!("has no values in its column {}", quote(name));
        return Err(column.fault(cause, "choose another column"));
    }
    let time_columns: Vec<String> =
        table.times.indices().into_iter().map(|index| table.heading(index)).collect();
    let (heading, published) = (time_columns.join(" "), Published::recognise(table));
    let is_typical = published.as_ref().is_some_and(|published| published.is_typical);
    let (mut dates, order) = dates::settle(&mut rows, &days, &heading, is_typical, column, &mut doubts)?;
    let step = match table.times.numbering() {
        Some(numbering) => Some(numbered::settle(&mut rows, numbering, &mut dates, column)?),
        None => None,
    };
    if dates != Dates::Typical {
        put_in_order(&mut rows, dates);
    }
    let zone = zone(table, &heading, &mut rows);
    let edge = match [Sense::Beginning, Sense::End].map(|sense| has(&heading, sense)) {
        _ if has_intervals || table.times.has_ends => Edge::Both,
        [false, true] => Edge::End,
        [true, false] => Edge::Beginning,
        _ => Edge::Unstated,
    };
    let format = match &published {
        Some(published) => published.format.name.into(),
        None => format!("table separated by {}", table.separator.name()),
    };
    let columns = table.names(published.as_ref());
    let unit = published.as_ref().and_then(|published| published.unit(name));
    let unit = unit.or_else(|| table.unit(table.wanted));
    let origin = Origin { format, column: name.into(), columns, unit, time_columns, order, doubts };
    let weather = published.map(|published| published.weather(name, origin.unit.as_ref()));
    Ok(Records { rows, dates, step, is_numbered: step.is_some(), edge, zone, weather, origin })
}

fn read_rows(table: &Table, column: &Column) -> Result<Body, Fault> {
    let mut body = Body { rows: Vec::new(), days: Vec::new(), has_intervals: false, doubts: Vec::new() };
    let mut numbers = Numbers::new(column, table.separator, table.mark_elsewhere());
    let (mut shape, mut filter, times) = (Shape::new(table), Filter::new(table, column)?, &table.times);
    let not_a_time = |row: &Row| {
        column.fault_at(row.line, format!("{} is not a time", quote(&times.cells(row))), KNOWN_TIMES)
    };
    let (mut footer, mut above, mut before) = (None, None::<Moment>, None::<(Moment, Row)>);
    let mut repeats = 0;
    for row in table.body() {
        let Some(moment) = times.read(&row, above) else {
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
        if !filter.passes(&row) {
            continue;
        }
        if let Some((_, earlier)) = before.as_ref().filter(|(earlier, _)| *earlier == moment) {
            // Clocks that go back repeat an hour; a long table repeats all the time.
            repeats += 1;
            if repeats > 2 && repeats * 4 > body.rows.len() {
                return Err(long_table(table, earlier, &row, column));
            }
        }
        numbers.push(row.cell(table.wanted), row.line)?;
        body.add(moment, row.line);
        before = Some((moment, row));
    }
    filter.check(body.rows.len(), column)?;
    body.rows.iter_mut().zip(numbers.finish()?).for_each(|(row, value)| row.value = value);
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
        self.rows.push(Record { line, offset, midnight: Time::ZERO, clock, value: f64::NAN });
    }
}

/// Rows may be newest first, or in no order.
fn put_in_order(rows: &mut [Record], dates: Dates) {
    let falls = rows.windows(2).filter(|pair| pair[1].local() < pair[0].local()).count();
    if 2 * falls >= rows.len() {
        rows.reverse();
    }
    if rows[0].offset.is_some() {
        return rows.sort_by_key(|row| row.local() - row.offset().unwrap_or_default());
    }
    // Without dates, a fall is likely the next day.
    if dates == Dates::None {
        return;
    }
    rows.sort_by_key(|row| row.midnight);
    let days = rows.chunk_by_mut(|a, b| a.midnight == b.midnight);
    for day in days.filter(|day| !day.is_sorted_by_key(|row| row.clock)) {
        // Where the clocks go back, and where a day ends at 00:00, the order is all there is to tell the time by.
        let (last, before) = (day[day.len() - 1], &day[..day.len() - 1]);
        let ends_at_0 = last.clock == Time::ZERO
            && before.is_sorted_by_key(|row| row.clock)
            && before[before.len() - 1].line + 1 == last.line;
        let mut sorted = day.to_vec();
        sorted.sort_by_key(|row| row.clock);
        let doubled = sorted.windows(2).filter(|pair| pair[0].clock == pair[1].clock).count();
        if doubled <= 1 && !ends_at_0 && sorted[sorted.len() - 1].clock <= Time::DAY {
            day.copy_from_slice(&sorted);
        }
    }
}

/// Where the rows have both UTC and local time, `timezone` must not shift the UTC that was taken.
fn zone(table: &Table, heading: &str, rows: &mut [Record]) -> Option<Stated> {
    let stated = zones::in_heading(heading);
    if let Some(Stated::Zone(Zone::Fixed(offset))) = stated
        && table.times.others.iter().any(|&other| !matches!(zones::in_heading(&table.heading(other)), Some(Stated::Zone(Zone::Fixed(same))) if same == offset))
        && table.times.indices().len() == 1
    {
        rows.iter_mut().for_each(|row| row.offset = row.offset.or(Some((offset / Time::MINUTE) as i16)));
    }
    stated.or_else(|| table.titles.iter().find_map(|title| zones::in_title(&title.text())))
}
