//! Whether the day or the month comes first, decided from all the dates of a file.

use super::day::{Civil, Day, Order};

pub const ORDERS: [(&str, Order); 3] =
    [("day_first", Order::DayFirst), ("month_first", Order::MonthFirst), ("year_first", Order::YearFirst)];

pub enum Verdict {
    Certain(Order),
    /// Nothing but the custom of writing points after the day speaks for it.
    DayFirstByCustom,
    Ambiguous,
    /// No order fits all; the likeliest first fails at this date.
    Impossible(usize),
}

/// `MM/DD/YYYY`, `TT.MM.JJJJ` or `jj/mm/aaaa` in a heading.
pub fn in_heading(heading: &str) -> Option<Order> {
    let lower = heading.to_lowercase();
    let patterns = lower.split(|c: char| !c.is_alphabetic() && !"-/.".contains(c));
    patterns.map(|pattern| pattern.split(['-', '/', '.']).collect::<Vec<_>>()).find_map(|parts| {
        match parts[..] {
            ["dd" | "d" | "tt" | "jj" | "gg", "mm" | "m", ..] => Some(Order::DayFirst),
            ["mm" | "m", "dd" | "d", ..] => Some(Order::MonthFirst),
            ["yy", "mm" | "m", ..] => Some(Order::YearFirst),
            _ => None,
        }
    })
}

/// `days` has one entry for each change of date. With several rows a day, the order is the one in which most days follow
/// each other; with one, that would turn the firsts of twelve months into twelve days.
pub fn decide(days: &[Day], stated: Option<Order>, has_several_rows_a_day: bool) -> Verdict {
    let fitting = |order: Order| days.iter().take_while(|day| day.read_as(order).is_some()).count();
    let mut possible: Vec<Order> =
        ORDERS.iter().map(|&(_, order)| order).filter(|&order| fitting(order) == days.len()).collect();
    if let Some(order) = stated.filter(|order| possible.contains(order)) {
        return Verdict::Certain(order);
    }
    let neighbours = |order: Order| {
        let are_neighbours = |pair: &&[Day]| {
            pair[0].read_as(order).zip(pair[1].read_as(order)).is_some_and(|(a, b)| a.is_beside(b))
        };
        days.windows(2).filter(are_neighbours).count()
    };
    let Some(most) = possible.iter().map(|&order| neighbours(order)).max() else {
        return Verdict::Impossible(ORDERS.iter().map(|&(_, order)| fitting(order)).max().unwrap_or(0));
    };
    if has_several_rows_a_day || days.len() > 12 {
        possible.retain(|&order| neighbours(order) == most);
    }
    let has_mark =
        |wanted: char| days.iter().all(|day| matches!(day, Day::Open { mark, .. } if *mark == wanted));
    // Hardly anyone begins with a year of two digits, except before a dash.
    if possible.len() > 1 && !has_mark('-') {
        possible.retain(|&order| order != Order::YearFirst);
    }
    let agrees = |order: &Order| days.iter().all(|day| day.read_as(*order) == day.read_as(possible[0]));
    match possible.iter().all(agrees) {
        true => Verdict::Certain(possible[0]),
        false if has_mark('.') => Verdict::DayFirstByCustom,
        false => Verdict::Ambiguous,
    }
}

impl Civil {
    /// Whatever the years, which a typical year mixes.
    pub fn is_beside(self, other: Civil) -> bool {
        let follows = |first: Civil, second: Civil| {
            let is_months_end = (first.month, first.day) == (2, 28)
                || Civil::new(None, first.month.into(), i64::from(first.day) + 1).is_none();
            (second.month, second.day) == (first.month, first.day + 1)
                || (is_months_end && (second.month, second.day) == (first.month % 12 + 1, 1))
        };
        follows(self, other) || follows(other, self)
    }
}
