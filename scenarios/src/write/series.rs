//! Writes one series, with what reading its file has settled.

use super::{Entry, Writer};
use crate::keys::{FILE, FORECAST_ERROR, FORECASTER, GENERATOR, OPTION, SOURCE, WEEK};
use crate::schema::forecaster::ForecasterSpec;
use crate::schema::{ForecastSpec, SeriesSpec, Source};
use crate::series::ForecastError;
use iesim_config::yaml::scalars::{map, number, quoted};
use iesim_series::{Alignment, Column, Reading};

impl<'a> Writer<'a> {
    pub(super) fn series_at(&self, path: &[&str]) -> Option<&'a SeriesSpec> {
        let key = path.join(".");
        self.described.series.iter().find(|spec| spec.key == key)
    }

    pub(super) fn series_if_given(&mut self, path: &[&str], comment: &str) {
        if let Some(spec) = self.series_at(path) {
            self.series(path, spec, comment);
        }
    }

    pub(super) fn series(&mut self, path: &[&str], spec: &SeriesSpec, comment: &str) {
        let scale = spec.scale.unwrap_or(1.0);
        let has_forecast = !matches!(spec.forecast, ForecastSpec::Itself);
        let is_plain = (scale, spec.offset, spec.noise) == (1.0, 0.0, 0.0) && !has_forecast;
        if let (Source::Value(value), true) = (&spec.source, is_plain) {
            return self.entry(path, &number(*value), comment);
        }
        self.open(path, comment);
        self.entries(path, source_entries(&spec.source, path.len()));
        self.entries(path, spec.unit.iter().map(|unit| (FILE.unit.name(), quoted(&unit.name))));
        let is_generated = matches!(spec.source, Source::Generated(_));
        let options = [
            Some(OPTION.scale.entry(&scale)),
            Some(OPTION.offset.entry(&spec.offset)),
            (!is_generated).then(|| OPTION.interpolate.entry(&spec.interpolation)),
            Some(OPTION.noise.entry(&spec.noise)),
        ];
        self.entries(path, options.into_iter().flatten());
        let path = [path, &[OPTION.forecast.name()]].concat();
        match &spec.forecast {
            ForecastSpec::Itself => {}
            ForecastSpec::Other(other) => self.series(&path, other, "What the scheduler is told."),
            ForecastSpec::Error(ForecastError { error, bias }) => {
                self.entry(
                    &path,
                    &map([FORECAST_ERROR.error.entry(error), FORECAST_ERROR.bias.entry(bias)]),
                    "",
                );
            }
            ForecastSpec::Forecaster(ForecasterSpec { settings, history }) => {
                let entries = [
                    FORECASTER.method.entry(&settings.method),
                    FORECASTER.history.entry(history),
                    FORECASTER.preset.entry(&settings.preset),
                    FORECASTER.seed.entry(&settings.seed),
                ];
                self.entry(&path, &map(entries), "");
            }
        }
    }
}

fn source_entries(source: &Source, depth: usize) -> Vec<Entry> {
    let list = |key: &'static str, items: Vec<String>, per_line: usize| {
        let lines: Vec<String> = items.chunks(per_line).map(|line| line.join(", ")).collect();
        let margin = " ".repeat(2 * depth + key.len() + ": [".len());
        vec![(key, format!("[{}]", lines.join(&format!(",\n{margin}"))))]
    };
    match source {
        Source::Value(value) => vec![(SOURCE.value.name(), number(*value))],
        Source::Hourly(usual, weekend, zone) => {
            let hours = |key, values: &Vec<f64>| list(key, values.iter().copied().map(number).collect(), 12);
            let weekend = weekend.iter().flat_map(|values| hours(WEEK.weekend.name(), values));
            hours(SOURCE.hourly.name(), usual)
                .into_iter()
                .chain(weekend)
                .chain(zone.iter().map(|zone| FILE.timezone.entry(zone)))
                .collect()
        }
        Source::Steps(steps) => {
            let steps = steps.iter().map(|(time, value)| format!("[{time}, {}]", number(*value)));
            list(SOURCE.steps.name(), steps.collect(), 6)
        }
        Source::File(column, alignment) => file_entries(column, alignment),
        Source::Generated(quantity) => vec![SOURCE.generate.entry(quantity), GENERATOR.version.entry(&1)],
    }
}

fn file_entries(column: &Column, alignment: &Alignment) -> Vec<Entry> {
    let Alignment { timezone, stamps, from, repeat, cumulative, fill, first_weekday } = alignment;
    let Reading { sheet, time_columns, order, decimal, filter, member, step, plus, minus, minus_filter } =
        &column.reading;
    let entries = [
        Some(SOURCE.file.entry(&column.path)),
        Some(FILE.column.entry(&[&column.name].into_iter().chain(plus).cloned().collect())),
        (!minus.is_empty()).then(|| FILE.minus.entry(minus)),
        member.as_ref().map(|member| FILE.member.entry(member)),
        sheet.as_ref().map(|sheet| FILE.sheet.entry(sheet)),
        (!time_columns.is_empty()).then(|| FILE.time_column.entry(time_columns)),
        order.map(|order| FILE.dates.entry(&order)),
        decimal.map(|mark| FILE.decimal.entry(&mark)),
        (!filter.is_empty()).then(|| FILE.r#where.entry(filter)),
        (!minus_filter.is_empty()).then(|| FILE.minus_where.entry(minus_filter)),
        cumulative.map(|cumulative| FILE.cumulative.entry(&cumulative)),
        step.map(|step| FILE.step.entry(&step)),
        fill.map(|fill| FILE.fill.entry(&fill)),
        first_weekday.map(|weekday| FILE.first_weekday.entry(&weekday)),
        timezone.as_ref().map(|zone| FILE.timezone.entry(zone)),
        stamps.map(|stamps| FILE.stamps.entry(&stamps)),
        from.map(|from| FILE.from.entry(&from)),
        Some(FILE.repeat.entry(repeat)),
    ];
    entries.into_iter().flatten().collect()
}
