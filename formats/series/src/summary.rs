//! What was understood of a file, for the user to check.

use super::records::{Origin, Timeline};
use super::samples::{Calendar, Gap, Samples};
use super::{Column, STAMPS};
use crate::calendar::{Zone, civil};
use iesim_config::yaml::values::name_of;
use iesim_engine::Time;
use serde::Serialize;

const PROFILE_POINTS: i64 = 72;
const MOST_GAPS: usize = 3;

/// Of the whole file, and in its own unit.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    pub file: String,
    pub column: String,
    pub columns: Vec<String>,
    pub unit: Option<String>,
    /// These two bring a value to the scenario's unit.
    pub scale: f64,
    pub offset: f64,
    /// `None` if neither the file nor the user says.
    pub timezone: Option<String>,
    pub stamps: &'static str,
    pub samples: usize,
    pub missing: i64,
    /// [s]
    pub step: f64,
    pub start: String,
    pub end: String,
    pub mean: f64,
    pub min: f64,
    pub max: f64,
    #[serde(skip)]
    pub details: Details,
}

/// For people only.
#[derive(Clone, Debug)]
pub struct Details {
    pub format: String,
    pub time_columns: Vec<String>,
    pub order: Option<&'static str>,
    pub span: String,
    pub zone: String,
    pub step: Time,
    pub scenario_unit: Option<&'static str>,
    /// What was done to the rows.
    pub notes: Vec<String>,
    /// `scale` alone would not give these values again.
    pub depends_on_unit: bool,
    pub gap_count: usize,
    pub first_gaps: Vec<String>,
    /// Means over equal parts of the span, and over each hour of the file's clock. NaN where there is no value.
    pub over_span: Vec<f64>,
    pub over_day: Vec<f64>,
}

impl Summary {
    pub(super) fn new(
        column: &Column,
        origin: &Origin,
        timeline: &Timeline,
        [scale, offset]: [f64; 2],
    ) -> Summary {
        let (samples, unit) = (&timeline.samples, timeline.unit.as_ref());
        let values = || samples.values.iter().map(|&(_, value)| value);
        let (rows, count) = ((samples.end - samples.begin) / samples.step, samples.values.len());
        let gaps = samples.gaps_within();
        let local = |time: Time| samples.local(time);
        let points = rows.clamp(1, PROFILE_POINTS);
        let show_gap = |gap: &Gap| format!("{} to {}", show(samples, gap.from), show(samples, gap.to));
        let details = Details {
            format: origin.format.clone(),
            time_columns: origin.time_columns.clone(),
            order: origin.order,
            span: span(samples),
            zone: zone(timeline, column),
            step: samples.step,
            scenario_unit: unit.map(|unit| unit.measure.unit()),
            notes: timeline.notes.clone(),
            depends_on_unit: timeline.depends_on_unit,
            gap_count: gaps.len(),
            first_gaps: gaps.iter().take(MOST_GAPS).map(show_gap).collect(),
            over_span: means(samples, points, |time| {
                (i128::from((time - samples.begin) / samples.step) * i128::from(points) / i128::from(rows))
                    as i64
            }),
            over_day: if samples.step <= Time::HOUR {
                means(samples, 24, |time| local(time) % Time::DAY / Time::HOUR)
            } else {
                Vec::new()
            },
        };
        let is_known = !timeline.is_zone_assumed || !column.key.is_empty();
        let [start, end] = [samples.begin, samples.end].map(|time| match samples.calendar {
            Calendar::Daily if time == Time::DAY => "24:00:00".into(),
            Calendar::Daily => civil(time).time().to_string(),
            Calendar::Elapsed { .. } => time.to_string(),
            _ if !is_known => civil(local(time)).to_string(),
            Calendar::Typical => format!("{}{}", civil(time), timeline.zone),
            Calendar::Dated { .. } => format!("{}{}", civil(local(time)), Zone::Fixed(local(time) - time)),
        });
        Summary {
            file: column.file.clone(),
            column: origin.column.clone(),
            columns: origin.columns.clone(),
            unit: unit.map(|unit| unit.name.clone()),
            scale,
            offset,
            timezone: is_known.then(|| timeline.zone.to_string()),
            stamps: name_of(timeline.stamps, &STAMPS),
            samples: count,
            missing: rows - count as i64,
            step: samples.step.seconds(),
            start,
            end,
            mean: values().sum::<f64>() / count as f64,
            min: values().fold(f64::NAN, f64::min),
            max: values().fold(f64::NAN, f64::max),
            details,
        }
    }
}

/// A typical year's number means nothing.
fn show(samples: &Samples, time: Time) -> String {
    let skipped = if matches!(samples.calendar, Calendar::Typical) { "2021-".len() } else { 0 };
    samples.show(time)[skipped..].into()
}

fn span(samples: &Samples) -> String {
    let end = match samples.calendar {
        Calendar::Daily | Calendar::Typical if samples.end.is_multiple_of(Time::DAY) => {
            show(samples, samples.end - Time::DAY).replace("00:00", "24:00")
        }
        _ => show(samples, samples.end),
    };
    let span = format!("{} to {end}", show(samples, samples.begin));
    match samples.calendar {
        Calendar::Dated { .. } => span,
        Calendar::Elapsed { .. } => format!("{span}, counted from a run's start"),
        Calendar::Daily => format!("{span}, one day that repeats"),
        Calendar::Typical => format!("{span}, a typical year: matched by month, day and time"),
    }
}

fn zone(timeline: &Timeline, column: &Column) -> String {
    match &timeline.zone {
        _ if matches!(timeline.samples.calendar, Calendar::Elapsed { .. }) => String::new(),
        zone if !timeline.is_zone_assumed && timeline.has_several_offsets => {
            format!("each row states its offset; shown in {zone}")
        }
        zone if !timeline.is_zone_assumed => zone.to_string(),
        zone if !column.key.is_empty() => format!("not stated; taken as {zone}, the offset of `start`"),
        zone @ Zone::Named(_) => {
            format!("not stated; the clocks change as in {zone}, so a scenario needs `timezone`")
        }
        Zone::Fixed(_) => "not stated; a scenario takes the offset of its `start`, or `timezone`".into(),
    }
}

fn means(samples: &Samples, count: i64, part_of: impl Fn(Time) -> i64) -> Vec<f64> {
    let mut parts = vec![(0.0, 0.0); count as usize];
    for &(time, value) in &samples.values {
        let (sum, count) = &mut parts[part_of(time) as usize];
        (*sum, *count) = (*sum + value, *count + 1.0);
    }
    parts.into_iter().map(|(sum, count)| sum / count).collect()
}
