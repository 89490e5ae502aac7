//! Tables whose headings are the dates or times, which are unfolded into a row for each value.

use super::Table;
use super::across::{Across, Columns};
use super::head::Head;
use crate::Column;
use crate::numbers::{is_missing, is_number};
use crate::times::{Dash, Moment};
use iesim_config::Fault;

const LEAST_TIMES: usize = 3;

/// Each row is a series with its name, or else a time of day.
pub fn find<'a>(heads: &[Head<'a>], column: &Column) -> Result<Option<Table<'a>>, Fault> {
    let has_day = |cell: &str| Moment::parse(cell, Dash::Offset).is_some_and(|moment| moment.day.is_some());
    for head in heads {
        for header in head.headers() {
            let (row, below) = (&head.rows[header], &head.rows[header + 1]);
            let Some(first) = row.cells().position(has_day) else { continue };
            let times = first..first + row.cells().skip(first).take_while(|cell| has_day(cell)).count();
            let values = || times.clone().map(|index| below.cell(index)).filter(|cell| !is_missing(cell));
            if times.len() < LEAST_TIMES || values().next().is_none() || !values().all(is_number) {
                continue;
            }
            let table = head.without_times(header, header + 1);
            let Some(mut across) = Across::new(&table, Columns::Times(times)) else { continue };
            let is_one_series =
                across.labels_of(below).any(|cell| Moment::parse(cell, Dash::Interval).is_some());
            let rows = &head.rows[header + 1..];
            let Some(name) = across.choose_rows(rows, is_one_series, column)? else { continue };
            let Some(mut table) = across.unfolded(table, rows, "time", name) else { continue };
            if let Ok(times) = table.recognise_times(Some(table.wanted), column) {
                table.times = times;
                return Ok(Some(table));
            }
        }
    }
    Ok(None)
}
