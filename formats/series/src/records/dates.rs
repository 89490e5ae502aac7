//! From dates as they were written to days.

use super::{Dates, Help, Record};
use crate::Column;
use crate::times::order::{self, ORDERS, Verdict};
use crate::times::{Civil, Day, Order};
use iesim_config::Fault;
use iesim_config::yaml::values::name_of;
use iesim_engine::Time;

/// So many changes of year between one month and the next make a typical year.
const LEAST_SPLICES: usize = 2;

/// Gives each row its midnight. With the name of the order of day and month, if that had to be decided.
/// `table_days` are those of all the table's series, which may settle an order that these rows leave open.
pub fn settle(
    rows: &mut [Record],
    runs: &[(usize, Day)],
    table_days: &[Day],
    heading: &str,
    is_typical: bool,
    column: &Column,
    doubts: &mut Vec<(String, Help)>,
) -> Result<(Dates, Option<&'static str>), Fault> {
    if runs.is_empty() {
        return Ok((Dates::None, None));
    }
    let days: Vec<Day> = runs.iter().map(|&(_, day)| day).collect();
    let line_of = |run: usize| rows[runs[run].0].line;
    let decide_by =
        |dates: &[Day]| order::decide(dates, order::in_heading(heading), rows.len() > 2 * days.len());
    let decide = || match decide_by(&days) {
        Verdict::Ambiguous | Verdict::DayFirstByCustom
            if let Verdict::Certain(order) = decide_by(table_days) =>
        {
            Verdict::Certain(order)
        }
        verdict => verdict,
    };
    let order = match column.reading.order.map_or_else(decide, Verdict::Certain) {
        Verdict::Certain(order) => order,
        Verdict::DayFirstByCustom => {
            let help = Help::Set("dates", "`day_first` or `month_first`");
            doubts.push(("has dates that could have the day or the month first; for their points, the day is taken to be first".into(), help));
            Order::DayFirst
        }
        Verdict::Ambiguous => {
            let cause = "the dates are ambiguous: all could have the day or the month first";
            let help = column.set_to("dates", "`day_first` or `month_first`");
            return Err(column.fault_at(line_of(0), cause, help));
        }
        Verdict::Impossible(run) => {
            let cause = "this date does not exist if day and month are in the order of the dates before it";
            return Err(column.fault_at(line_of(run), cause, "write all dates in one order"));
        }
    };
    let read = |(run, day): (usize, &Day)| {
        day.read_as(order).ok_or_else(|| {
            let cause = format!("this date does not exist as `{}`", name_of(order, &ORDERS));
            column.fault_at(line_of(run), cause, column.remove("dates"))
        })
    };
    let mut dates = days.iter().enumerate().map(read).collect::<Result<Vec<Civil>, Fault>>()?;
    let end_of = |run: usize| runs.get(run + 1).map_or(rows.len(), |&(start, _)| start);
    let spans: Vec<_> = (0..runs.len()).map(|run| runs[run].0..end_of(run)).collect();

    let is_splice = |pair: &&[Civil]| {
        pair[0].year != pair[1].year
            && pair[0].is_beside(pair[1])
            && pair[0].month.abs_diff(pair[1].month) == 1
    };
    let is_typical =
        is_typical || dates[0].year.is_none() || dates.windows(2).filter(is_splice).count() >= LEAST_SPLICES;
    if is_typical {
        // A lone 29 February 00:00 is the end of the 28th.
        let is_leap_day = |run: usize| {
            (dates[run].month, dates[run].day) == (2, 29)
                && (spans[run].len() > 1 || rows.len() == runs.len())
        };
        let year = typical_year((0..runs.len()).any(is_leap_day));
        dates.iter_mut().for_each(|date| date.year = Some(year));
    }
    for (date, span) in dates.into_iter().zip(spans) {
        let midnight = midnight_of(date);
        rows[span].iter_mut().for_each(|row| row.midnight = midnight);
    }
    let was_open = days.iter().any(|day| matches!(day, Day::Open { .. }));
    Ok((if is_typical { Dates::Typical } else { Dates::Real }, was_open.then(|| name_of(order, &ORDERS))))
}

pub fn typical_year(has_leap_day: bool) -> i16 {
    if has_leap_day { 2020 } else { 2021 }
}

/// A day past the month's end is the first of the next.
pub fn midnight_of(date: Civil) -> Time {
    let first = jiff::civil::date(date.year.unwrap_or(1970), date.month, 1);
    Time::from_seconds(first.duration_since(jiff::civil::date(1970, 1, 1)).as_secs())
        + Time::DAY * (i64::from(date.day) - 1)
}
