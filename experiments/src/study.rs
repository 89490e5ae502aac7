//! The folder of a comparison or a sweep.

use crate::Error;
use crate::comparison::{Comparison, Entry, Figures};
use iesim_files::{WriteError, original_text, spreadsheet_text, stream_whole};
use iesim_results::Reader;
use iesim_scenarios::suite::DAY;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf, is_separator};

pub const REPORT: &str = "report.html";
pub const MARKDOWN: &str = "table.md";
pub const LATEX: &str = "table.tex";
pub const SUMMARY: &str = "summary.csv";
const RUNS: &str = "runs";
/// The first columns of a comparison's summary. Every summary has the first two.
pub const KEYS: [&str; 4] = ["run", "status", "control.scheme", "seed"];

pub struct Study<'p>(pub &'p Path);

/// A row of the summary.
pub struct Listed {
    pub run: String,
    pub is_ok: bool,
    /// This, the day and the seed are absent unless the study varies them.
    pub scheme: Option<String>,
    pub day: Option<String>,
    pub seed: Option<u64>,
}

pub fn run_name(scheme: &str, day: Option<&str>, seed: u64) -> String {
    let day = day.map_or(String::new(), |day| format!("-{day}"));
    format!("{}{day}-seed{seed}", scheme.replace(is_separator, "_"))
}

impl Study<'_> {
    pub fn runs(&self) -> PathBuf {
        self.0.join(RUNS)
    }

    pub fn result(&self, run: &str) -> PathBuf {
        self.runs().join(format!("{run}.h5"))
    }

    /// `None` unless the folder has a summary of ours.
    pub fn listed(&self) -> Result<Option<Vec<Listed>>, Error> {
        let path = self.0.join(SUMMARY);
        let Ok(mut table) = csv::Reader::from_path(&path) else { return Ok(None) };
        let names = table.headers().cloned().unwrap_or_default();
        if !names.iter().take(2).eq(KEYS.into_iter().take(2)) {
            return Ok(None);
        }
        let [_, _, scheme, seed] = KEYS.map(|key| names.iter().position(|name| name == key));
        let day = names.iter().position(|name| name == DAY);
        let help = "restore this file, or delete it and name the runs' files";
        let damaged = |cause: String| Error::bad_path(&path, cause, help);
        let listed = table.records().map(|row| {
            let row = row.map_err(|cause| damaged(cause.to_string()))?;
            match (&row[0], &row[1]) {
                (run, status @ ("ok" | "failed")) if !run.contains(is_separator) => Ok(Listed {
                    run: original_text(run),
                    is_ok: status == "ok",
                    scheme: scheme.map(|column| original_text(&row[column])),
                    day: day.map(|column| row[column].to_owned()),
                    seed: seed.and_then(|column| row[column].parse().ok()),
                }),
                (run, status) => Err(damaged(format!("{run:?} with the status {status:?} is not a run"))),
            }
        });
        listed.collect::<Result<_, _>>().map(Some)
    }

    /// What writing these `runs` would replace, and what would be left over from earlier ones. Any other file
    /// is the user's.
    pub fn earlier_files(&self, runs: &[&str]) -> Vec<PathBuf> {
        let listed = self.listed().ok().flatten().unwrap_or_default();
        let is_ours = |path: &PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let Some((run, rest)) = name.rsplit_once(".h5") else { return false };
            let run = run.strip_suffix(".incomplete").unwrap_or(run);
            let is_named = runs.contains(&run) || listed.iter().any(|listed| listed.run == run);
            // An interrupted comparison leaves runs that no summary lists.
            let names_itself = |Reader { overview, .. }| {
                let days = [None, overview.start.split('T').next()];
                days.into_iter().any(|day| run_name(&overview.scheme, day, overview.seed) == run)
            };
            match rest {
                "" => is_named || Reader::open(path).is_ok_and(names_itself),
                _ => is_named && rest.ends_with(".unfinished"),
            }
        };
        let results = files_in(&self.runs()).unwrap_or_default().into_iter().filter(is_ours);
        let beside = [REPORT, MARKDOWN, LATEX, SUMMARY].map(|name| self.0.join(name));
        results.chain(beside.into_iter().filter(|path| path.symlink_metadata().is_ok())).collect()
    }

    pub fn write_table(
        &self,
        name: &str,
        header: &[&str],
        mut rows: impl Iterator<Item = Vec<String>>,
    ) -> Result<(), WriteError> {
        stream_whole(&self.0.join(name), |file| {
            let mut table = csv::Writer::from_writer(file);
            let written = table.write_record(header.iter().map(|name| spreadsheet_text(name)));
            written.and_then(|()| rows.try_for_each(|row| table.write_record(row))).map_err(|error| {
                match error.into_kind() {
                    csv::ErrorKind::Io(error) => error,
                    other => std::io::Error::other(format!("{other:?}")),
                }
            })?;
            table.flush()
        })
    }

    pub fn write_summary(&self, comparison: &Comparison) -> Result<(), Error> {
        let row = |entry: &Entry| {
            let values = Figures::names(comparison.extras()).map(|name| entry.value(name));
            let mut keys = vec![entry.scheme.clone(), entry.seed.to_string()];
            keys.extend(entry.day.clone());
            summary_row(&entry.run, entry.figures.is_some(), &keys, values)
        };
        let day = (!comparison.days().is_empty()).then_some(DAY);
        let header: Vec<&str> =
            KEYS.into_iter().chain(day).chain(Figures::names(comparison.extras())).collect();
        Ok(self.write_table(SUMMARY, &header, comparison.0.iter().map(row))?)
    }
}

/// `keys` are the run's values of the varied keys. Each figure has the fewest digits that give its bits back.
pub fn summary_row(
    run: &str,
    is_ok: bool,
    keys: &[String],
    figures: impl Iterator<Item = Option<f64>>,
) -> Vec<String> {
    let text =
        |text: &str| if text.parse::<f64>().is_ok() { text.to_owned() } else { spreadsheet_text(text) };
    let names = [run, if is_ok { "ok" } else { "failed" }].into_iter().chain(keys.iter().map(String::as_str));
    names
        .map(text)
        .chain(figures.map(|figure| figure.map_or(String::new(), |value| format!("{value:?}"))))
        .collect()
}

/// Sorted by name. A folder that does not exist has none.
pub fn files_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries?,
    };
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| !path.is_dir());
    paths.sort();
    Ok(paths)
}
