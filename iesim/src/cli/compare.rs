//! `iesim compare`

use super::comparison_json::comparison_json;
use super::comparison_tables::tables;
use super::markup::Markup;
use super::outputs::{Reserved, create_folder, create_out_folder, refuse_to_overwrite};
use super::progress::RunMonitor;
use super::report::write_report;
use super::run::warn_of_trouble;
use super::{Answer, Source, cores, tell};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use iesim_config::{Change, Fault, Report};
use iesim_engine::Time;
use iesim_experiments::batch::{Outcome, Variant, must_take_turns, run_all};
use iesim_experiments::comparison::{Comparison, Entry, Figures, distinct};
use iesim_experiments::days;
use iesim_experiments::study::{LATEX, MARKDOWN, REPORT, SUMMARY, Study, run_name};
use iesim_experiments::sweep::Folder;
use iesim_experiments::{Error, Experiment};
use iesim_files::write_whole;
use iesim_scenarios::suite::{NamedScheme, SCHEME as SCHEME_KEY};
use iesim_scenarios::{Date, Recipe};
use iesim_series::DataFiles;
use serde_json::json;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

const ON_GRID: [&str; 4] = ["P1", "P2", "P3", "P4"];
const AT_ANY_STEP: [&str; 2] = ["rolling", "reactive"];
const ON_ISLAND: [&str; 6] = ["all-on", "droop", "look-ahead", "exact", "issa", "pi-cnn"];

#[derive(clap::Args)]
pub(super) struct Compare {
    #[command(flatten)]
    source: Source,
    /// The schemes, separated by commas; FILE.py:CLASS is your own controller [default: P1 to P4, on a tariff or at long steps rolling and reactive, or on an island the main dispatch methods; and the scenario's own]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    schemes: Vec<String>,
    /// Run each scheme on N seeds: the scenario's and those that follow
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=1000))]
    seeds: u64,
    /// Run on these dates, each at the time of day of `start`, and pair the schemes over them
    #[arg(long, value_name = "DATE,DATE,...", value_delimiter = ',')]
    days: Vec<String>,
    /// Runs at a time [default: one on each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// How to print the table
    #[arg(long, default_value = "text", value_parser = markup())]
    table: Markup,
    /// The folder for the runs, the report and the tables; created if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace an earlier comparison in the folder
    #[arg(long)]
    force: bool,
}

/// The arguments, once they are understood.
struct Request {
    scenario: Recipe,
    schemes: Vec<NamedScheme>,
    /// A single `None` stands for the scenario's own `start`.
    dates: Vec<Option<Date>>,
}

impl Compare {
    pub fn execute(mut self) -> Result<Answer, Error> {
        if self.schemes.is_empty() {
            self.schemes = self.usual_schemes();
        }
        let (clock, study) = (Instant::now(), Study(&self.out));
        let mut variants = self.variants(&study)?;
        let _reserved = self.make_room(&study, &variants)?;
        distinct(variants.iter().flat_map(|variant| variant.experiment.warnings())).iter().for_each(tell);
        if must_take_turns(&variants) && variants.len() > 1 {
            tell("note: IPOPT solves one problem at a time, so the runs take turns");
        }
        let jobs = self.jobs.map_or_else(cores, NonZeroUsize::get);
        let outcomes = run_all(&mut variants, jobs, &RunMonitor::new(None))?;
        let mut errors = tell_trouble(&variants, &outcomes);

        let comparison = Comparison(variants.iter().zip(&outcomes).map(entry).collect());
        let tables = tables(&comparison);
        study.write_summary(&comparison)?;
        write_whole(&self.out.join(MARKDOWN), Markup::Markdown.tables(&tables))?;
        write_whole(&self.out.join(LATEX), Markup::Latex.tables(&tables))?;
        let mut written = self.out.display().to_string();
        if outcomes.iter().any(Result::is_ok) {
            let report = self.out.join(REPORT);
            // The figures are still worth printing if there can be no report.
            match write_report(std::slice::from_ref(&self.out), &report, true) {
                Ok(_) => written += &format!("; its report is {}", report.display()),
                Err(error) => {
                    tell(&error);
                    errors.extend(error.faults.0);
                }
            }
        }

        let seconds = clock.elapsed().as_secs_f64();
        let mut json = comparison_json(&comparison, &outcomes);
        json["seconds"] = json!(seconds);
        json["errors"] = json!(errors);
        let mut text = self.table.tables(&tables);
        if self.table == Markup::Text {
            text += &format!("\nDone in {seconds:.1} s. Wrote {written}\n");
        }
        Ok(Answer { text, json })
    }

    /// A faulty scenario is refused when these are loaded.
    fn usual_schemes(&self) -> Vec<String> {
        let Source { scenario, changes } = &self.source;
        let under = |scheme: &str| {
            iesim_scenarios::load(scenario, &[changes, &[format!("{SCHEME_KEY}={scheme}")][..]].concat()).ok()
        };
        let is_island = iesim_scenarios::is_island(scenario, changes);
        let usual = if is_island { &ON_ISLAND[..] } else { &ON_GRID };
        let (ours, loaded) = match under(usual[0]) {
            Some(loaded) if loaded.market.is_tariff() => ([usual, &AT_ANY_STEP].concat(), Some(loaded)),
            // A step of minutes is too long for the MPCs.
            None if !is_island => match under(AT_ANY_STEP[0]).filter(|loaded| loaded.step >= Time::MINUTE) {
                Some(loaded) => (AT_ANY_STEP.to_vec(), Some(loaded)),
                None => (usual.to_vec(), None),
            },
            loaded => (usual.to_vec(), loaded),
        };
        let own = loaded.map(|scenario| scenario.control.own_schemes).unwrap_or_default();
        let is_free = |name: &&&str| !own.iter().any(|own| own.eq_ignore_ascii_case(name));
        ours.iter().filter(is_free).map(|&name| name.into()).chain(own.clone()).collect()
    }

    /// Every scheme on the first day and seed, then on the next seed, and so on for each day.
    fn variants(&self, study: &Study) -> Result<Vec<Variant>, Error> {
        let Request { scenario, schemes, dates } = self.request()?;
        let files = DataFiles::default();
        let load = |date: &Option<Date>, seed: Option<u64>| {
            let variant = |scheme: &NamedScheme| {
                let mut recipe = scenario.clone();
                recipe.date.clone_from(date);
                recipe.changes.push(scheme.choice());
                recipe.changes.extend(seed.map(|seed| Change::new("seed", seed, "--seeds", Path::new(""))));
                let experiment = Experiment::of(recipe.load(&files)?)?;
                let day = date.as_ref().map(Date::to_string);
                let name = run_name(&experiment.label(), day.as_deref(), experiment.scenario.seed);
                Ok(Variant { out: Some(study.result(&name)), name, day, experiment })
            };
            Error::gather(schemes.iter().map(variant))
        };
        let on_first_seed = Error::gather(dates.iter().map(|date| load(date, None)))?;
        Compare::check_labels(&schemes, &on_first_seed[0])?;
        let scenarios: Vec<_> = on_first_seed.iter().map(|day| &day[0].experiment.scenario).collect();
        days::warnings(&scenarios).iter().for_each(tell);
        let first = scenarios[0].seed;
        let Some(last) = first.checked_add(self.seeds - 1) else {
            let cause = format!("there are not so many seeds from {first} on");
            return Err(Error::bad_input("--seeds", cause, "lower the scenario's `seed`"));
        };
        let mut variants = Vec::new();
        for (date, loaded) in dates.iter().zip(on_first_seed) {
            variants.extend(loaded);
            for seed in (first..=last).skip(1) {
                variants.extend(load(date, Some(seed))?);
            }
        }
        Ok(variants)
    }

    fn request(&self) -> Result<Request, Error> {
        let mut report = Report::default();
        let parse = |text: &String| report.note(NamedScheme::parse(text, "--schemes", Path::new(".")));
        let schemes: Vec<NamedScheme> = self.schemes.iter().filter_map(parse).collect();
        let mut scenario = Recipe::new(&self.source.scenario, Vec::new());
        NamedScheme::define_all(&schemes, &mut scenario, &mut report);
        scenario
            .changes
            .extend(self.source.changes.iter().filter_map(|set| report.note(Change::of_argument(set))));
        for change in scenario.changes.iter().filter(|change| change.key == SCHEME_KEY) {
            report.error(
                &change.place,
                "a comparison sets the scheme itself",
                "list the schemes after --schemes",
            );
        }
        let dates = Date::read_all(self.days.iter().map(|day| (day.as_str(), "--days".into())), &mut report);
        let (dates, _) = report.finish(dates)?;
        let dates = if dates.is_empty() { vec![None] } else { dates.into_iter().map(Some).collect() };
        Ok(Request { scenario, schemes, dates })
    }

    /// The scenario may choose a scheme's controllers itself, and so make two schemes one.
    fn check_labels(schemes: &[NamedScheme], variants: &[Variant]) -> Result<(), Error> {
        let labels: Vec<String> = variants.iter().map(|variant| variant.experiment.label()).collect();
        let renamed = |index: usize| !labels[index].eq_ignore_ascii_case(&schemes[index].name);
        let help = "leave the choice of controllers in `control` to the scheme";
        for (index, label) in labels.iter().enumerate() {
            let scheme = &schemes[index].name;
            match labels[..index].iter().position(|earlier| earlier == label) {
                Some(earlier) if renamed(earlier) || renamed(index) => {
                    let cause = format!(
                        "this scenario makes both `{}` and `{scheme}` run as `{label}`",
                        schemes[earlier].name
                    );
                    return Err(Error::bad_input("--schemes", cause, help));
                }
                Some(_) => {
                    let cause = format!("`{label}` is named twice");
                    return Err(Error::bad_input("--schemes", cause, "name each scheme once"));
                }
                None if renamed(index) => {
                    let cause = format!("this scenario makes `{scheme}` run as `{label}`");
                    tell(Fault::warning("--schemes", cause, help));
                }
                None => {}
            }
        }
        Ok(())
    }

    /// Removes an earlier comparison first, so that its files never mix with the new ones.
    fn make_room(&self, study: &Study, variants: &[Variant]) -> Result<Reserved, Error> {
        if Folder::holds_sweep(&self.out) {
            return Err(Error::bad_path(&self.out, "this folder holds a sweep", "choose another --out"));
        }
        create_out_folder(&self.out)?;
        // The report stands for the whole folder. Even with --force, two comparisons at once would mix their runs.
        let mut reserved = Reserved::default();
        reserved.claim(&self.out.join(REPORT), false)?;
        let earlier =
            study.earlier_files(&variants.iter().map(|variant| variant.name.as_str()).collect::<Vec<_>>());
        earlier.last().map_or(Ok(()), |path| refuse_to_overwrite(path, self.force))?;
        if let Some(folder) = earlier.iter().find(|path| path.is_dir()) {
            return Err(Error::bad_path(folder, "this is a folder", "move it, or choose another --out"));
        }
        create_folder(&study.runs())?;
        for path in &earlier {
            std::fs::remove_file(path).map_err(|cause| {
                Error::bad_path(path, format!("cannot remove this: {cause}"), "choose another --out")
            })?;
        }
        let results = variants.iter().map(|variant| study.result(&variant.name));
        for path in results.chain([REPORT, MARKDOWN, LATEX, SUMMARY].map(|name| self.out.join(name))) {
            // A folder in a result's place fails that run alone.
            if !path.is_dir() {
                reserved.never_replace(&path)?;
            }
        }
        Ok(reserved)
    }
}

fn markup() -> impl TypedValueParser<Value = Markup> {
    PossibleValuesParser::new(["text", "markdown", "latex"]).map(|name| match name.as_str() {
        "markdown" => Markup::Markdown,
        "latex" => Markup::Latex,
        _ => Markup::Text,
    })
}

fn entry((variant, outcome): (&Variant, &Outcome)) -> Entry {
    Entry {
        run: variant.name.clone(),
        scheme: variant.experiment.label(),
        seed: variant.experiment.scenario.seed,
        day: variant.day.clone(),
        figures: outcome.as_ref().ok().map(|run| Figures::new(&run.summary.metrics, &run.summary.solves)),
    }
}

/// Prints each run's warnings and errors under its name, and returns the errors.
fn tell_trouble(variants: &[Variant], outcomes: &[Outcome]) -> Vec<Fault> {
    let mut errors = Vec::new();
    for (Variant { name, .. }, outcome) in variants.iter().zip(outcomes) {
        match outcome {
            Ok(finished) => warn_of_trouble(name, &finished.summary),
            Err(error) => errors
                .extend(error.faults.0.iter().map(|fault| Fault { place: name.clone(), ..fault.clone() })),
        }
    }
    errors.iter().for_each(tell);
    errors
}
