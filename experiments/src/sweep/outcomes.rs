//! All of a sweep's records together, and the tables and the report that are made from them.

use super::folder::{DETAILS, failure};
use super::{Folder, Plan, Run, Standing, page};
use crate::Error;
use crate::benchmark::Ranking;
use crate::comparison::Extras;
use crate::comparison::{Figures, SOLVE_SECONDS};
use crate::study::{KEYS, REPORT, SUMMARY, summary_row};
use iesim_config::Fault;
use iesim_files::{spreadsheet_text, write_whole};
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt;

const BUILD: &str = "build";
const UNFINISHED: &str =
    "it has not finished\n  help: the sweep's command, given again, does what is missing";
/// Of the failed runs, and of those with warnings, so many are kept with their text.
const MOST_NAMED: usize = 200;

#[derive(Default)]
pub struct Outcomes {
    /// For each run of the plan, in the order of [`Figures::names`]; none unless it finished, and NaN where it has no such figure.
    pub(crate) figures: Vec<Option<Box<[f64]>>>,
    pub(crate) currencies: Vec<String>,
    /// Those that any run has.
    extras: Extras,
    pub builds: Builds,
    /// The finished runs of result format 1, whose metrics are sums over the steps' ends.
    sampled: usize,
    pub failed: Remarks,
    pub warned: Remarks,
}

#[derive(Default)]
pub struct Remarks {
    pub count: usize,
    pub first: Vec<(Run, String)>,
}

impl Remarks {
    fn add(&mut self, run: Run, text: &str) {
        self.count += 1;
        self.first.extend((self.count <= MOST_NAMED).then(|| (run, text.to_owned())));
    }
}

/// The number of finished runs that each build has made.
#[derive(Default, Serialize)]
pub struct Builds(BTreeMap<String, usize>);

impl Builds {
    pub fn add(&mut self, build: &str) {
        *self.0.entry(build.to_owned()).or_default() += 1;
    }

    pub fn names(&self) -> String {
        self.0.keys().map(String::as_str).collect::<Vec<_>>().join(" ")
    }

    pub fn are_several(&self) -> bool {
        self.0.len() > 1
    }

    /// Unless `own` has made them all.
    pub fn warning(&self, own: &str) -> Option<Fault> {
        let cause =
            format!("not all runs are by this build, {own}, and numbers may differ between builds: {self}");
        let help = "details.csv names each run's build; add --force to do the others' runs again";
        self.0.keys().any(|build| build != own).then(|| Fault::warning("", cause, help))
    }
}

impl fmt::Display for Builds {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let counts: Vec<String> =
            self.0.iter().map(|(build, runs)| format!("{runs} by iesim {build}")).collect();
        formatter.write_str(&counts.join(", "))
    }
}

impl Outcomes {
    pub fn read(folder: &Folder, plan: &Plan) -> Outcomes {
        let mut outcomes = Outcomes::default();
        plan.runs.iter().for_each(|&run| drop(outcomes.add(run, folder.standing(plan, run.name))));
        outcomes
    }

    /// Says so if the runs' metrics are of two kinds.
    pub fn mixed_formats(&self) -> Option<Fault> {
        let (sampled, finished) = (self.sampled, self.figures.iter().flatten().count());
        let cause = format!(
            "{sampled} of {finished} runs have format 1, whose metrics are sums over the steps' ends, and the others have \
             integrals, so their E_p, E_e and E_o cannot be compared"
        );
        let help = "the older runs have no E_p_sampled in summary.csv; add --force to do them again";
        (0 < sampled && sampled < finished).then(|| Fault::warning("", cause, help))
    }

    /// Returns the run's row of details.
    fn add(&mut self, run: Run, standing: Standing) -> Vec<String> {
        let name = run.name.to_string();
        let Standing::Ok(finished) = standing else {
            let cause = if let Standing::Failed(cause) = &standing { cause } else { UNFINISHED };
            self.failed.add(run, cause);
            self.figures.push(None);
            let cause = spreadsheet_text(&cause.lines().map(str::trim).collect::<Vec<_>>().join("; "));
            return vec![name, String::new(), String::new(), String::new(), cause, String::new()];
        };
        let figure = |name| finished.figures.get(name).copied().unwrap_or(f64::NAN);
        self.figures.push(Some(Figures::names(Extras::ALL).map(figure).collect()));
        self.extras = finished.figures.keys().fold(self.extras, |extras, name| extras.with(name));
        self.sampled += usize::from(!finished.figures.contains_key("E_p_sampled"));
        let warnings = finished.warnings.join("; ");
        if !warnings.is_empty() {
            self.warned.add(run, &warnings);
        }
        let [seconds, solving] =
            [finished.seconds, figure(SOLVE_SECONDS)].map(|seconds| format!("{seconds:.6}"));
        if !self.currencies.contains(&finished.currency) {
            self.currencies.push(finished.currency);
        }
        self.builds.add(&finished.build);
        let build = spreadsheet_text(&finished.build);
        vec![name, seconds, solving, spreadsheet_text(&warnings), String::new(), build]
    }
}

/// Writes the tables and the report. The summary holds no wall-clock time, so it repeats byte for byte.
pub fn gather(folder: &Folder, plan: &Plan) -> Result<Outcomes, Error> {
    folder.refresh();
    folder.tidy(plan);
    let (study, mut outcomes) = (folder.study(), Outcomes::default());
    let details = plan.runs.iter().map(|&run| outcomes.add(run, folder.standing(plan, run.name)));
    study
        .write_table(DETAILS, &["run", "seconds", SOLVE_SECONDS, "warnings", "cause", BUILD], details)
        .map_err(failure)?;
    write_whole(&folder.path().join(REPORT), page(plan, &outcomes)).map_err(failure)?;
    if let Some(ranking) = Ranking::of(plan, &outcomes) {
        ranking.write(&study).map_err(failure)?;
    }

    let is_column = |name: &str| name != SOLVE_SECONDS && outcomes.extras.has(name);
    let repeatable = || Figures::names(Extras::ALL).enumerate().filter(|(_, name)| is_column(name));
    let mut header = [&KEYS[..2], &plan.sweep.keys()].concat();
    header.extend(repeatable().map(|(_, name)| -> &str { name }));
    let names_builds = outcomes.builds.are_several();
    header.extend(names_builds.then_some(BUILD));
    let row = |(run, index): (Run, usize)| {
        let figures = &outcomes.figures[index];
        let values = repeatable()
            .map(|(index, _)| figures.as_ref().map(|figures| figures[index]).filter(|value| !value.is_nan()));
        let mut row =
            summary_row(&run.name.to_string(), figures.is_some(), &plan.sweep.labels(run.point), values);
        if names_builds {
            row.push(match folder.standing(plan, run.name) {
                Standing::Ok(finished) => spreadsheet_text(&finished.build),
                _ => String::new(),
            });
        }
        row
    };
    study.write_table(SUMMARY, &header, plan.rows().into_iter().map(row)).map_err(failure)?;
    Ok(outcomes)
}
