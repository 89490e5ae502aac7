//! Tables that lack a header, times, or both.

use super::head::{Head, has_time, is_all_numbers};
use super::{MOST_TITLE_ROWS, Table};
use crate::Column;
use crate::headings::{Sense, has, is_just};
use crate::numbers::{Mark, is_missing, is_number};
use crate::rows::{Row, Separator};
use crate::times::{Civil, TimeColumns, whole_number};
use crate::units::Unit;
use iesim_config::Fault;
use iesim_config::names::quote;

/// So many values after a date may be the hours of its day.
const HOURS_OF_A_SHORT_DAY: usize = 23;
/// The rows that must be numbers alone, for a table to have no times.
const ROWS_OF_NUMBERS: usize = 30;

/// With its first column of values wanted.
pub fn find<'a>(heads: &[Head<'a>], column: &Column) -> Result<Option<Table<'a>>, Fault> {
    // Commas may be decimal marks, so the other marks come first.
    let mut heads: Vec<&Head> = heads.iter().collect();
    heads[..4].rotate_left(1);
    if let Some(table) = heads.iter().find_map(|head| without_header(head, column)) {
        if table.times.is_daily(&table.specimen) && table.value_columns().len() >= HOURS_OF_A_SHORT_DAY {
            let help =
                "if each row is a day, add a header such as `date,1,2,...,24`; if not, name the columns";
            return Err(column.fault("has a date and many values in each row, but no header", help));
        }
        return Ok(Some(table));
    }
    if !column.reading.time_columns.is_empty() {
        return Ok(None);
    }
    let has_commas = |table: &Table| table.first_cells(0).any(|cell| cell.contains(','));
    let is_meant = |table: &Table| !(has_commas(table) && column.reading.decimal == Some(Mark::Point));
    match heads.iter().filter_map(|head| without_times(head)).find(is_meant) {
        Some(table) if table.above == 0 && table.header.width() == 1 && column.reading.decimal.is_none() => {
            if let Some(cell) = table.first_cells(0).find(|cell| cell.contains(',')) {
                let cause = format!("has no header, so {} may be one number or two", quote(cell));
                return Err(column.fault(cause, column.set_to("decimal", "`comma` or `point`")));
            }
            Ok(Some(table))
        }
        table => Ok(table),
    }
}

/// The table that begins at `body`, headed by the numbers of its columns.
fn numbered<'a>(head: &Head<'a>, body: usize) -> Table<'a> {
    let specimen = head.specimen(body);
    let width = specimen.iter().take(ROWS_OF_NUMBERS).map(Row::width).max().unwrap_or(0);
    let headings: Vec<String> = (1..=width).map(|number| number.to_string()).collect();
    let header = Row::new(specimen[0].line, headings.iter().map(String::as_str));
    Table {
        text: head.text,
        separator: head.separator,
        titles: head.rows[..body].to_vec(),
        header,
        subheadings: Vec::new(),
        headings,
        above: body,
        across: None,
        specimen: specimen.to_vec(),
        times: TimeColumns::NONE,
        wanted: 0,
        doubts: Vec::new(),
    }
}

fn without_header<'a>(head: &Head<'a>, column: &Column) -> Option<Table<'a>> {
    let is_data = |row: &Row| row.length() > 1 && (has_time(row) || (is_all_numbers(row) && row.width() > 1));
    let has_value =
        |row: &Row| (0..row.length()).any(|index| is_number(row.cell(index)) || is_missing(row.cell(index)));
    let are_data = |pair: &[Row]| {
        pair.iter().all(is_data) && pair[0].length() == pair[1].length() && pair.iter().all(has_value)
    };
    let body = head.rows.windows(2).take(MOST_TITLE_ROWS).position(are_data)?;
    // A Modelica table begins with `#1`, and its first column is seconds (see `CombiTimeTable`).
    let is_modelica = head.rows[0].text() == "#1";
    // A row as wide as the data is its header, and was not understood.
    let is_header = |row: &Row| row.width() >= head.rows[body].width() && !row.cell(0).starts_with('#');
    let is_spaced = matches!(head.separator, Separator::Spaces(_));
    if !is_modelica && head.rows[..body].iter().rev().take(if is_spaced { 1 } else { 4 }).any(is_header) {
        return None;
    }
    let mut table = numbered(head, body);
    if is_modelica {
        table.headings[0] = "time (s)".into();
    } else {
        name_times(&mut table);
    }
    table.times = table.recognise_times(None, column).ok()?;
    table.wanted = table.first_column_of_values()?;
    Some(table)
}

/// Gives the headings by which times in plain numbers are known: year, month and day, or a count from zero.
fn name_times(table: &mut Table) {
    let numbers = |index: usize| table.specimen.iter().map(move |row| whole_number(row.cell(index)));
    let begins_date = |index: usize| {
        let dates = numbers(index).zip(numbers(index + 1)).zip(numbers(index + 2));
        let mut dates = dates.map(|((year, month), day)| Civil::new(Some(year?), month?, day?));
        dates.by_ref().take(2).all(|date| date.is_some())
    };
    let names: &[&str] = if begins_date(0) {
        let hours: Vec<_> = numbers(3).take(3).collect();
        let has_minutes = hours.windows(2).any(|pair| pair[0] == pair[1])
            && numbers(4).take(3).all(|minute| minute.is_some_and(|minute| minute < 60));
        if has_minutes { &["year", "month", "day", "hour", "minute"] } else { &["year", "month", "day"] }
    } else {
        let counts: Vec<f64> = table.first_cells(0).map_while(|cell| Mark::Point.read(cell)).collect();
        let is_even = |pair: &[f64]| pair[1] > pair[0] && (pair[1] - pair[0] - counts[1]).abs() < 1e-6;
        let counts_from_zero = counts.len() > 3 && counts[0] == 0.0 && counts.windows(2).all(is_even);
        if counts_from_zero { &["time"] } else { &[] }
    };
    for (heading, name) in table.headings.iter_mut().zip(names) {
        *heading = (*name).into();
    }
}

/// Numbers alone, perhaps under a header that names no time.
fn without_times<'a>(head: &Head<'a>) -> Option<Table<'a>> {
    let is_values = |row: &Row| is_all_numbers(row) && row.cells().any(is_number);
    let body = head.rows.iter().take(MOST_TITLE_ROWS).position(is_values)?;
    let first = &head.rows[body..head.rows.len().min(body + ROWS_OF_NUMBERS)];
    let is_alike = |row: &Row| is_all_numbers(row) && row.length() == first[0].length();
    if first.len() < 2 || !first.iter().all(is_alike) {
        return None;
    }
    let is_header = |&index: &usize| head.rows[index].length() == first[0].length();
    let header = body.checked_sub(1).filter(is_header).map(|last| {
        let is_units = head.rows[last].cells().any(|cell| Unit::parse(cell).is_some());
        last.checked_sub(1).filter(|above| is_units && is_header(above)).unwrap_or(last)
    });
    let mut table = match header {
        Some(header) => head.without_times(header, body),
        None => numbered(head, body),
    };
    // `T` is as likely a temperature.
    let names_time = |heading: &String| {
        let parts = [Sense::Year, Sense::Month, Sense::DayOfYear, Sense::Hour, Sense::Period];
        (has(heading, Sense::Time) && heading.len() > 1) || parts.iter().any(|&part| is_just(heading, part))
    };
    table.wanted = *table.value_columns().first()?;
    (!table.headings.iter().any(names_time)).then_some(table)
}
