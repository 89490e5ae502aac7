//! Puts rows in order, and settles what to do with times that come more than once.

use super::{Dates, Record};
use crate::calendar::civil;
use iesim_engine::Time;
use jiff::civil::Weekday;

/// Marks a row that is to go. No row is at line 0.
const DROPPED: u32 = 0;

/// Pairs are given by their lines.
#[derive(Default)]
pub struct Repeats {
    /// The first row that was dropped, as it adds nothing to another, after that other; and how many were.
    pub dropped: Option<([u32; 2], usize)>,
    /// The first two rows with one time and two values, where no clock change explains them.
    pub conflict: Option<[u32; 2]>,
}

/// Rows may be newest first, or in no order, and downloads that overlap have some twice.
pub fn put_in_order(rows: &mut Vec<Record>, dates: Dates) -> Repeats {
    let (has_offsets, mut repeats) = (rows[0].offset.is_some(), Repeats::default());
    if dates != Dates::Typical {
        let count =
            |order| rows.windows(2).filter(|pair| pair[1].local().cmp(&pair[0].local()) == order).count();
        if count(std::cmp::Ordering::Less) > count(std::cmp::Ordering::Greater) {
            rows.reverse();
        }
        rows.sort_by_key(|row| if has_offsets { row.instant_as_stated() } else { row.midnight });
    }
    let belong_together = |a: &Record, b: &Record| match has_offsets {
        true => a.instant_as_stated() == b.instant_as_stated(),
        false => a.midnight == b.midnight,
    };
    let mut the_day_before = None;
    for group in rows.chunk_by_mut(belong_together) {
        let doubled = repeats.drop_copies(group);
        let first = doubled.first().map(|pair| pair.map(|row| row.line));
        if has_offsets || !is_within_an_hour(&doubled) || the_day_before.is_some() {
            repeats.conflict = repeats.conflict.or(first.and(the_day_before)).or(first);
        }
        the_day_before = first;
    }
    rows.retain(|row| row.line != DROPPED);
    // Without dates, a fall is likely the next day.
    if dates == Dates::Real && !has_offsets {
        end_days_at_24(rows);
        for day in rows.chunk_by_mut(belong_together) {
            sort_by_clock(day);
        }
    }
    repeats
}

impl Repeats {
    /// Of the rows of one day, or of one instant. Returns the pairs with one time that are left.
    fn drop_copies(&mut self, group: &mut [Record]) -> Vec<[Record; 2]> {
        let clock = |row: &Record| if row.offset.is_some() { Time::ZERO } else { row.clock };
        if group.is_sorted_by(|a, b| clock(a) < clock(b)) {
            return Vec::new();
        }
        let pairs = |group: &[Record], order: &[usize]| -> Vec<[Record; 2]> {
            let pairs = order.windows(2).map(|pair| [group[pair[0]], group[pair[1]]]);
            pairs.filter(|[a, b]| clock(a) == clock(b)).collect()
        };
        let mut order: Vec<usize> = (0..group.len()).collect();
        order.sort_by_key(|&index| clock(&group[index]));
        let doubled = pairs(group, &order);
        // The two passes of the hour that the clocks repeat may well have equal values.
        if is_within_an_hour(&doubled) && doubled.iter().all(|[row, _]| may_clocks_go_back(row)) {
            return doubled;
        }
        let is_same_time = |&a: &usize, &b: &usize| clock(&group[a]) == clock(&group[b]);
        let times: Vec<&[usize]> = order.chunk_by(is_same_time).filter(|same| same.len() > 1).collect();
        for same in times {
            let kept = same.iter().copied().find(|&index| !group[index].value.is_nan()).unwrap_or(same[0]);
            // A second value is that of the repeated hour, or else a conflict, which no third one changes.
            let mut second = None;
            for &index in same.iter().filter(|&&index| index != kept) {
                let value = group[index].value;
                if value.is_nan() || value == group[kept].value || Some(value) == second {
                    self.dropped.get_or_insert(([group[kept].line, group[index].line], 0)).1 += 1;
                    group[index].line = DROPPED;
                } else {
                    second = second.or(Some(value));
                }
            }
        }
        order.retain(|&index| group[index].line != DROPPED);
        pairs(group, &order)
    }
}

/// And no time comes three times.
fn is_within_an_hour(doubled: &[[Record; 2]]) -> bool {
    doubled.is_sorted_by(|a, b| a[0].clock < b[0].clock)
        && doubled.iter().all(|[row, _]| row.clock - doubled[0][0].clock < Time::HOUR)
}

/// Nearly everywhere they do so early on a Sunday, in the autumn of either hemisphere.
fn may_clocks_go_back(row: &Record) -> bool {
    let day = civil(row.midnight);
    row.offset.is_none()
        && day.weekday() == Weekday::Sunday
        && matches!(day.month(), 3 | 4 | 9 | 10 | 11)
        && (Time::HOUR..=Time::HOUR * 4).contains(&row.clock)
}

/// Some files write the end of each day as 00:00 of that same day, in its last row. It takes a whole day to show.
fn end_days_at_24(rows: &mut [Record]) {
    let closes_a_day = |place: usize| {
        let (row, before) = (rows[place], rows[place.saturating_sub(1)]);
        before.midnight == row.midnight
            && before.line < row.line
            && (Time::HOUR * 23..Time::DAY).contains(&before.clock)
            && rows.get(place + 1).is_none_or(|next| next.midnight != row.midnight)
    };
    let is_whole = |day: &[Record]| day[0].clock <= Time::HOUR && day[day.len() - 1].clock == Time::ZERO;
    if rows.chunk_by(|a, b| a.midnight == b.midnight).any(is_whole)
        && (0..rows.len()).filter(|&place| rows[place].clock == Time::ZERO).all(closes_a_day)
    {
        rows.iter_mut().filter(|row| row.clock == Time::ZERO).for_each(|row| row.clock = Time::DAY);
    }
}

fn sort_by_clock(day: &mut [Record]) {
    if day.is_sorted_by_key(|row| row.clock) {
        return;
    }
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
