//! Writes one series.

use super::Writer;
use super::scalars::{number, quoted};
use crate::schema::forecaster::ForecasterSpec;
use crate::schema::{INTERPOLATIONS, SeriesSpec, Source};
use iesim_config::yaml::values::name_of;
use iesim_forecasting::PRESETS;
use iesim_series::{Alignment, MARKS, ORDERS, Reading, STAMPS};

impl Writer<'_> {
    pub(super) fn series(&mut self, path: &[&str], spec: &SeriesSpec, comment: &str) {
        let scale = spec.scale.unwrap_or(1.0);
        let is_plain = (scale, spec.offset, spec.noise) == (1.0, 0.0, 0.0)
            && spec.forecast.is_none()
            && spec.forecaster.is_none();
        if let (Source::Value(value), true) = (&spec.source, is_plain) {
            return self.entry(path, &number(*value), comment);
        }
        self.open(path, comment);
        let mut entries = source_entries(&spec.source, path.len());
        entries.extend([
            ("scale", number(scale)),
            ("offset", number(spec.offset)),
            ("interpolate", name_of(spec.interpolation, &INTERPOLATIONS).into()),
            ("noise", number(spec.noise)),
        ]);
        for (key, value) in entries {
            self.entry(&[path, &[key]].concat(), &value, "");
        }
        if let Some(ForecasterSpec { settings, history }) = spec.forecaster {
            let (method, preset, seed) =
                (settings.method.name(), name_of(settings.preset, &PRESETS), settings.seed);
            let map = format!("{{method: {method}, history: {history}, preset: {preset}, seed: {seed}}}");
            self.entry(&[path, &["forecast"]].concat(), &map, "");
        }
        if let Some(forecast) = &spec.forecast {
            self.series(&[path, &["forecast"]].concat(), forecast, "What the scheduler is told.");
        }
    }
}

fn source_entries(source: &Source, depth: usize) -> Vec<(&'static str, String)> {
    let list = |key: &'static str, items: Vec<String>, per_line: usize| {
        let lines: Vec<String> = items.chunks(per_line).map(|line| line.join(", ")).collect();
        let margin = " ".repeat(2 * depth + key.len() + ": [".len());
        vec![(key, format!("[{}]", lines.join(&format!(",\n{margin}"))))]
    };
    match source {
        Source::Value(value) => vec![("value", number(*value))],
        Source::Hourly(values) => list("hourly", values.map(number).into(), 12),
        Source::Steps(steps) => list(
            "steps",
            steps.iter().map(|(time, value)| format!("[{time}, {}]", number(*value))).collect(),
            6,
        ),
        Source::File(column, Alignment { timezone, stamps, from, repeat }) => {
            let mut entries =
                vec![("file", quoted(&column.path.to_string_lossy())), ("column", quoted(&column.name))];
            entries.extend(reading_entries(&column.reading));
            entries.extend(timezone.as_ref().map(|zone| ("timezone", quoted(&zone.to_string()))));
            entries.extend(stamps.map(|stamps| ("stamps", name_of(stamps, &STAMPS).into())));
            entries.extend(from.map(|from| ("from", quoted(&from.to_string()))));
            entries.push(("repeat", repeat.to_string()));
            entries
        }
    }
}

fn reading_entries(
    Reading { sheet, time_columns, order, decimal, filter }: &Reading,
) -> Vec<(&'static str, String)> {
    let names: Vec<String> = time_columns.iter().map(|name| quoted(name)).collect();
    let tests: Vec<String> =
        filter.iter().map(|(name, value)| format!("{}: {}", quoted(name), quoted(value))).collect();
    let entries = [
        sheet.as_ref().map(|sheet| ("sheet", quoted(sheet))),
        (!names.is_empty()).then(|| ("time_column", format!("[{}]", names.join(", ")))),
        order.map(|order| ("dates", name_of(order, &ORDERS).into())),
        decimal.map(|mark| ("decimal", name_of(mark, &MARKS).into())),
        (!tests.is_empty()).then(|| ("where", format!("{{{}}}", tests.join(", ")))),
    ];
    entries.into_iter().flatten().collect()
}
