//! `iesim series`

use super::{Answer, tell};
use iesim_experiments::Error;
use iesim_series::{Hints, Summary};
use serde_json::json;
use std::path::PathBuf;

const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const PLOT_LINES: usize = 4;
const MOST_COLUMNS_SHOWN: usize = 24;

#[derive(Clone, clap::Args)]
pub(super) struct DataFile {
    /// A table as text or as a workbook, or a weather file. It may be packed with gzip or ZIP
    pub file: PathBuf,
    /// Its name or number; by default the first column of numbers. Repeat it to add columns
    #[arg(long, value_name = "NAME")]
    column: Vec<String>,
    /// A column to subtract. May be repeated
    #[arg(long, value_name = "NAME")]
    minus: Vec<String>,
    /// For times without an offset: America/Toronto, UTC, -05:00
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    timezone: Option<String>,
    /// What a row's time is to its interval
    #[arg(long, value_name = "beginning|ending|instant")]
    stamps: Option<String>,
    /// The order within dates
    #[arg(long, value_name = "day_first|month_first|year_first")]
    dates: Option<String>,
    /// The decimal mark
    #[arg(long, value_name = "point|comma")]
    decimal: Option<String>,
    /// The unit of the values: MW, kWh, degF, ct/kWh
    #[arg(long)]
    unit: Option<String>,
    /// The workbook's sheet
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// A column that holds the times. May be repeated
    #[arg(long, value_name = "NAME")]
    time_column: Vec<String>,
    /// Read only the rows with this value in this column. May be repeated; several values of one column are added
    #[arg(long = "where", value_name = "COLUMN=VALUE")]
    filter: Vec<String>,
    /// Subtract the rows with this value in this column. May be repeated
    #[arg(long = "minus-where", value_name = "COLUMN=VALUE")]
    minus_filter: Vec<String>,
    /// The values are a meter's readings, of which the differences count
    #[arg(long, value_name = "true|false", num_args = 0..=1, default_missing_value = "true", hide_possible_values = true)]
    cumulative: Option<bool>,
    /// The step to put the rows on, or that of a file without times: 15min, 1h
    #[arg(long, value_name = "TIME")]
    step: Option<String>,
    /// The value of all gaps, in the file's unit
    #[arg(long, value_name = "NUMBER", allow_hyphen_values = true)]
    fill: Option<String>,
    /// The file within a ZIP archive
    #[arg(long, value_name = "NAME")]
    member: Option<String>,
}

impl DataFile {
    pub fn hints(&self) -> Hints {
        let flags = self.clone();
        let mut columns = flags.column.into_iter();
        Hints {
            column: columns.next(),
            plus: columns.collect(),
            minus: flags.minus,
            timezone: flags.timezone,
            stamps: flags.stamps,
            dates: flags.dates,
            decimal: flags.decimal,
            unit: flags.unit,
            sheet: flags.sheet,
            time_columns: flags.time_column,
            filter: flags.filter,
            minus_filter: flags.minus_filter,
            cumulative: flags.cumulative,
            step: flags.step,
            fill: flags.fill,
            member: flags.member,
        }
    }
}

pub(super) fn execute(data: &DataFile) -> Result<Answer, Error> {
    let (summary, warnings) = iesim_series::inspect(&data.file, &data.hints())?;
    warnings.iter().for_each(tell);
    let mut columns = quoted(summary.columns.iter().take(MOST_COLUMNS_SHOWN));
    if summary.columns.len() > MOST_COLUMNS_SHOWN {
        columns += &format!(" and {} more, which --json lists", summary.columns.len() - MOST_COLUMNS_SHOWN);
    }
    let text = format!("{}: {}\n", summary.file, summary.details.format)
        + &line("Columns", &columns)
        + &describe(&summary)
        + &plots(&summary);
    let mut json = json!(summary);
    json["warnings"] = json!(warnings);
    Ok(Answer { text, json })
}

fn quoted<'a>(names: impl Iterator<Item = &'a String>) -> String {
    names.map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

fn line(title: &str, text: &str) -> String {
    format!("  {title:<9}{text}\n")
}

/// Six digits at most.
fn short(value: f64) -> String {
    (format!("{value:.5e}").parse().unwrap_or(value) + 0.0).to_string()
}

pub(super) fn describe(summary: &Summary) -> String {
    let Summary { details, scale, offset, .. } = summary;
    let mut column = format!("`{}`, ", summary.column)
        + &summary.unit.as_ref().map_or("with no unit stated".into(), |unit| format!("in {unit}"));
    if (*scale, *offset) != (1.0, 0.0) {
        column += &format!("; a run takes value × {}", short(*scale));
        if *offset != 0.0 {
            column += &format!(" {} {}", if *offset < 0.0 { '−' } else { '+' }, short(offset.abs()));
        }
        column.extend(details.scenario_unit.map(|unit| format!(" ({unit})")));
    }
    let mut times = quoted(details.time_columns.iter());
    times.extend(details.order.map(|order| format!(", {}", order.replace('_', " "))));
    let stamps = match summary.stamps {
        "beginning" => "each time is the beginning of its interval",
        "ending" => "each time is the end of its interval",
        _ => "each value is that of an instant",
    };
    let mut gaps = "none".to_owned();
    if details.gap_count > 0 {
        gaps = format!("{} missing: {}", summary.missing, details.first_gaps.join(", "));
    }
    if details.gap_count > details.first_gaps.len() {
        gaps += &format!(" and {} more", details.gap_count - details.first_gaps.len());
    }
    if details.gap_count > 0 {
        gaps += "; `fill` would give them a value";
    }
    let [mean, min, max] = [summary.mean, summary.min, summary.max].map(short);
    let lines = [
        ("Column", column),
        ("Times", times),
        ("Span", details.span.clone()),
        ("Step", format!("{}; {stamps}", details.step)),
        ("Zone", details.zone.clone()),
        ("Taken", details.notes.join("; ")),
        ("Gaps", gaps),
        ("Values", format!("{}: mean {mean}, min {min}, max {max}", summary.samples)),
    ];
    lines.iter().filter(|(_, text)| !text.is_empty()).map(|(title, text)| line(title, text)).collect()
}

pub(super) fn plots(summary: &Summary) -> String {
    let mut text = format!("\n  Means over the span\n{}", plot(&summary.details.over_span));
    if !summary.details.over_day.is_empty() {
        let widened: Vec<f64> = summary.details.over_day.iter().flat_map(|&mean| [mean; 3]).collect();
        let hours: String = (0..=24).step_by(3).map(|hour| format!("{hour:<9}")).collect();
        text += &format!("  Means by the hour of the file's clock\n{}", plot(&widened));
        text += &format!("{:12}{}\n", "", hours.trim_end());
    }
    text
}

/// One bar for each value, and none for NaN.
fn plot(values: &[f64]) -> String {
    let [low, high] = [f64::min, f64::max].map(|extreme| values.iter().copied().fold(f64::NAN, extreme));
    let levels = (PLOT_LINES * BARS.len() - 1) as f64;
    let height = |value: f64| {
        if value.is_nan() { 0 } else { 1 + ((value - low) / (high - low) * levels).round() as usize }
    };
    let line = |row: usize| {
        let bar = |&value: &f64| {
            height(value)
                .checked_sub(row * BARS.len() + 1)
                .map_or(' ', |eighths| BARS[eighths.min(BARS.len() - 1)])
        };
        let label = [(PLOT_LINES - 1, high), (0, low)]
            .iter()
            .find(|(at, _)| *at == row)
            .map(|(_, value)| short(format!("{value:.2e}").parse().unwrap_or(*value)));
        format!("{:>10} │{}", label.unwrap_or_default(), values.iter().map(bar).collect::<String>())
            .trim_end()
            .to_owned()
            + "\n"
    };
    (0..PLOT_LINES).rev().map(line).collect()
}
