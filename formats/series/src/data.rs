//! A series as it stands in its file: one column, or the sum and difference of several.

use super::records::{Purpose, Records, Timeline};
use super::resample::MOST_VALUES;
use super::track::Track;
use super::{
    Alignment, Column, Location, Request, Scaling, Stamps, Summary, align, coverage, history, source,
    weekdays,
};
use crate::calendar::Zone;
use iesim_config::names::quote;
use iesim_config::{Fault, Report};
use iesim_engine::Time;

pub struct Data {
    pub sha256: String,
    /// At least one, and the first is added.
    terms: Vec<Term>,
}

/// One column, in the rows with one value in each column of `where`.
struct Term {
    sign: f64,
    records: Records,
}

impl Data {
    pub(super) fn read(column: &Column) -> Result<Data, Fault> {
        let bytes = source::bytes(column)?;
        let sha256 = iesim_files::sha256(&bytes);
        let (signs, columns): (Vec<f64>, Vec<Column>) = column.terms()?.into_iter().unzip();
        let terms = signs.into_iter().zip(source::records(bytes, &columns)?);
        Ok(Data { sha256, terms: terms.map(|(sign, records)| Term { sign, records }).collect() })
    }

    /// Where it was measured, if it is of a weather file that says so.
    pub fn location(&self) -> Option<Location> {
        self.terms[0].records.weather.as_ref()?.location
    }

    /// Whether it is of a weather file that has a column with this common name.
    pub fn is_weather_with(&self, name: &str) -> bool {
        let records = &self.terms[0].records;
        records.weather.is_some() && records.origin.columns.iter().any(|column| column == name)
    }

    /// In the scenario's unit. The summary's scale and offset are those that brought it there. Last come
    /// the values of `request.hours`.
    pub fn track(
        &self,
        column: &Column,
        alignment: &mut Alignment,
        request: Request,
        scaling: &Scaling,
        report: &mut Report,
    ) -> Option<(Track, Summary, Vec<f64>)> {
        let purpose = Purpose {
            run_offset: Some(request.start.offset),
            likely_zone: None,
            interpolation: request.interpolation,
            measure: scaling.measure,
            unit: scaling.unit.as_ref(),
        };
        let timeline = self.timeline(column, alignment, purpose, report);
        let timeline = report.note(timeline)?;
        let conversion = scaling.settle(&self.terms[0].records.origin, &timeline, alignment, column, report);
        let summary = self.summary(column, &timeline, report.note(conversion)?);
        let doubt = weekdays::doubt(&timeline, column, alignment, request, scaling.measure);
        let doubt = doubt.or_else(|| align::doubt_zero(&timeline, column, alignment, request));
        doubt.into_iter().for_each(|doubt| report.add(doubt));
        let samples = report.note(align::to_run(timeline, column, alignment, request))?;
        request.need.is_none_or(|need| coverage::check(&samples, column, need, report)).then(|| {
            let mut track = samples.track();
            track.transform(summary.scale, summary.offset);
            let hours = request.hours.iter().flat_map(|&[first, last]| {
                (0..=(last - first) / Time::HOUR).map(move |hour| first + Time::HOUR * hour)
            });
            let hours =
                hours.map(|from| history::hour(&samples, from) * summary.scale + summary.offset).collect();
            (track, summary, hours)
        })
    }

    pub(super) fn summary(&self, column: &Column, timeline: &Timeline, conversion: [f64; 2]) -> Summary {
        let mut summary = Summary::new(column, &self.terms[0].records.origin, timeline, conversion);
        let mut named = vec![(1.0, summary.column.clone())];
        for Term { sign, records } in &self.terms {
            if !named.contains(&(*sign, records.origin.column.clone())) {
                summary.column +=
                    &format!(" {} {}", if *sign > 0.0 { '+' } else { '-' }, records.origin.column);
                named.push((*sign, records.origin.column.clone()));
            }
        }
        summary
    }

    /// Of all terms together, with the gaps filled or left out. Fills in the defaults of `alignment`.
    pub(super) fn timeline(
        &self,
        column: &Column,
        alignment: &mut Alignment,
        purpose: Purpose,
        report: &mut Report,
    ) -> Result<Timeline, Fault> {
        let (given, mut warnings, mut parts) = (alignment.clone(), Vec::new(), Vec::new());
        let mut filled = 0;
        // The register of the day never meets a clock change.
        let is_shown_sum = purpose.run_offset.is_none() && self.terms.len() > 1;
        let mut terms = self.terms.iter().filter(|_| is_shown_sum);
        let likely_zone = terms.find_map(|term| term.records.zone_of_changes(Stamps::Beginning));
        let purpose = Purpose { likely_zone: likely_zone.as_ref(), ..purpose };
        for Term { records, .. } in &self.terms {
            let (mut own, mut own_report) = (given.clone(), Report::default());
            let mut part = records.timeline(column, &mut own, purpose, &mut own_report)?;
            *alignment = Alignment { cumulative: alignment.cumulative.or(own.cumulative), ..own };
            // The terms share their rows, and so most of their warnings.
            for warning in own_report.finish(Some(())).map(|(_, warnings)| warnings).unwrap_or_default() {
                if !warnings.contains(&warning) {
                    report.add(warning.clone());
                    warnings.push(warning);
                }
            }
            if let Some(fill) = given.fill {
                for (_, value) in part.samples.values.iter_mut().filter(|(_, value)| value.is_nan()) {
                    (*value, filled) = (fill, filled + 1);
                }
            }
            parts.push(part);
        }
        let mut timeline =
            if parts.len() == 1 { parts.remove(0) } else { self.sum(parts, column, &given, report)? };
        timeline.samples.values.retain(|(_, value)| !value.is_nan());
        if let Some(fill) = given.fill {
            let samples = &mut timeline.samples;
            if (samples.end - samples.begin) / samples.step > MOST_VALUES {
                let cause = format!("would have more than {MOST_VALUES} values with its gaps filled");
                return Err(column.fault(cause, column.remove("fill")));
            }
            filled += samples.fill(fill);
            timeline.notes.push(format!("{filled} missing values are taken as {fill}"));
        }
        Ok(timeline)
    }

    /// Registers may take turns, as those of day and night do. So a term may lack a row, but a time that has fewer
    /// rows than most is a gap.
    fn sum(
        &self,
        mut parts: Vec<Timeline>,
        column: &Column,
        alignment: &Alignment,
        report: &mut Report,
    ) -> Result<Timeline, Fault> {
        let mut all = Vec::new();
        for (term, part) in self.terms.iter().zip(&parts) {
            let factor = term.sign * factor_to_first(part, &parts[0], &term.records.origin.column, column)?;
            all.extend(part.samples.values.iter().map(|&(time, value)| (time, factor * value)));
        }
        all.sort_by_key(|&(time, _)| time);
        let times = || all.chunk_by(|a, b| a.0 == b.0);
        let with = |count: usize| times().filter(|rows| rows.len() == count).count();
        let usual = (1..=parts.len()).max_by_key(|&count| with(count)).unwrap_or(1);
        let least = if alignment.fill.is_some() { 1 } else { usual };
        let total = |rows: &[(Time, f64)]| {
            (rows[0].0, if rows.len() < least { f64::NAN } else { rows.iter().map(|(_, value)| value).sum() })
        };
        let mut sum = parts.swap_remove(0);
        if let Some(rows) = times().find(|rows| rows.len() > usual && alignment.fill.is_none()) {
            let (count, time) = (rows.len(), sum.samples.show(rows[0].0));
            report.add(column.warning(
                format!("has {count} values to add at {time}, but mostly {usual}; those that are absent count as 0"),
                column.set_to("fill", "0 if that is right"),
            ));
        }
        sum.samples.values = times().map(total).collect();
        (sum.samples.begin, sum.samples.end) = (all[0].0, all[all.len() - 1].0 + sum.samples.step);
        sum.depends_on_unit = true;
        sum.notes.push(format!("{} series are added up, with their signs", self.terms.len()));
        Ok(sum)
    }
}

/// What brings a term to the first one's unit, if the two can be added at all.
fn factor_to_first(part: &Timeline, first: &Timeline, name: &str, column: &Column) -> Result<f64, Fault> {
    let refusal = |why: &str, help: String| {
        column.fault(format!("cannot add {} to the rest: {why}", quote(name)), help)
    };
    let step = first.samples.step;
    if matches!(part.zone, Zone::Named(_)) != matches!(first.zone, Zone::Named(_)) {
        return Err(refusal(
            "only some of the rows show a clock change",
            column.set_to("timezone", "the zone's name"),
        ));
    }
    if part.stamps != first.stamps {
        return Err(refusal(
            "only some of the rows show whether a time begins or ends its interval",
            column.set_to("stamps", "`beginning` or `ending`"),
        ));
    }
    if part.samples.step != step || !(part.samples.begin - first.samples.begin).is_multiple_of(step) {
        return Err(refusal("their steps differ", column.set_to("step", "one for all")));
    }
    let factor = match (&part.unit, &first.unit) {
        (None, None) => Some(1.0),
        (Some(own), Some(first)) => own.factor_to(first, step),
        _ => None,
    };
    factor
        .ok_or_else(|| refusal("their units differ", format!("{} if they have the same", column.set("unit"))))
}
