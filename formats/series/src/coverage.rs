//! Whether a file has all that a run will read.

use super::samples::{Calendar, Gap, Samples};
use super::{Column, Need};
use crate::track::Interpolation;
use iesim_config::names::quote;
use iesim_config::{Fault, Report};
use iesim_engine::Time;

const MOST_GAPS_SHOWN: usize = 3;

pub fn check(samples: &Samples, column: &Column, need: Need, report: &mut Report) -> bool {
    let errors = [check_span(samples, column, need), check_gaps(samples, column, need, report)];
    let is_covered = errors.iter().all(Option::is_none);
    for fault in errors.into_iter().chain([doubt_period(samples, column, need)]).flatten() {
        report.add(fault);
    }
    is_covered
}

fn check_span(samples: &Samples, column: &Column, need: Need) -> Option<Fault> {
    let (Calendar::Dated { repeat: false, .. } | Calendar::Elapsed { repeat: false }) = samples.calendar
    else {
        return None;
    };
    let (Samples { begin, origin, .. }, key) = (samples, &column.key);
    let (end, until) = (samples.end - samples.shortfall(), *origin + need.until);
    let show = |time: Time| samples.show(time);
    if origin < begin || *origin >= end {
        return Some(column.fault(
            format!("covers {} to {}, but the run starts at {}", show(*begin), show(end), show(*origin)),
            format!("change `start`, or set `from` on {key} to the time in the file that lines up with it"),
        ));
    }
    if until <= end {
        return None;
    }
    let who = match need.look_ahead {
        Some(hours) => format!("the run and its {hours} h look-ahead need"),
        None => "the run needs".into(),
    };
    let last = show(samples.end - samples.step);
    let cause =
        format!("ends at {} (its last value is from {last}), but {who} data to {}", show(end), show(until));
    Some(column.fault(cause, format!("shorten `duration`, or set `repeat: true` on {key}")))
}

/// Warns of the short gaps that the run meets, and returns the fault for the long ones.
fn check_gaps(samples: &Samples, column: &Column, need: Need, report: &mut Report) -> Option<Fault> {
    let (axis, mut read) = (samples.axis(), Vec::new());
    axis.unwrap(Time::ZERO, axis.first_round(need.until), |from, to, shift| {
        read.push((from + shift, to + shift))
    });
    let is_met = |&gap: &Gap| {
        // A ramp across a short gap reaches from the knot before it to the knot after.
        let is_ramped = samples.interpolation == Interpolation::Linear && samples.is_short(gap);
        let (from, to) = if is_ramped {
            (gap.from - samples.step + samples.knot_delay(), gap.to + samples.knot_delay())
        } else {
            (gap.from - samples.shortfall(), gap.to)
        };
        read.iter().any(|&(begin, end)| begin < to && from < end)
    };
    let (short, long): (Vec<Gap>, Vec<Gap>) =
        samples.gaps().into_iter().filter(is_met).partition(|&gap| samples.is_short(gap));
    let describe = |gaps: &[Gap]| {
        let span = |gap: &Gap| format!("from {} to {}", samples.show(gap.from), samples.show(gap.to));
        let mut spans: Vec<String> = gaps.iter().take(MOST_GAPS_SHOWN).map(span).collect();
        if gaps.len() > MOST_GAPS_SHOWN {
            spans.push(format!("and in {} more gaps", gaps.len() - MOST_GAPS_SHOWN));
        }
        format!("has no {} {}", quote(&column.name), spans.join(", "))
    };
    if !short.is_empty() {
        let filling = if samples.interpolation == Interpolation::Hold { "holding" } else { "interpolation" };
        let help = "rows there are absent, empty or hold a missing-value code such as 9999; fill them in if it matters";
        report.add(column.warning(format!("{}; filled by {filling}", describe(&short)), help));
    }
    let help = format!(
        "that is too long to bridge: {}, or `step` if each value holds until the next row; or else change `start` or `duration` so that the run and its look-ahead avoid it",
        column.set_to("fill", "the value that the gaps stand for"),
    );
    (!long.is_empty()).then(|| column.fault(describe(&long), help))
}

fn doubt_period(samples: &Samples, column: &Column, need: Need) -> Option<Fault> {
    let period = samples.axis().cycle?.period;
    let wraps = samples.origin < samples.begin || samples.origin + need.until > samples.end;
    (wraps && !period.is_multiple_of(Time::DAY) && !Time::DAY.is_multiple_of(period)).then(|| {
        let cause = format!("covers {period}, so each repeat falls at another time of day");
        column.warning(cause, "cut it to whole days")
    })
}
