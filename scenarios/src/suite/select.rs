//! Makes the sweep of the cases, days and schemes that the command line chooses from a suite.

use super::days::{Days, check_seed};
use super::keys::SUITE;
use super::overlaps::is_within;
use super::read::{Group, Placed, Suite, check_unreserved, values_of};
use super::schemes::{NamedScheme, OWN_SCHEMES, built_in_name, own_schemes};
use super::{Benchmark, CASE, DAY, SCHEME, unchosen};
use crate::Recipe;
use crate::keys::{OWN_SCHEME, ROOT};
use crate::sweep::{Axis, Bundle, MOST_RUNS, Sweep, absolute, changes_of_arguments};
use iesim_config::names::{quote, suggest};
use iesim_config::yaml::{Entry, Node, Place};
use iesim_config::{Change, Fault, Faults, Report};
use std::path::Path;

const USUAL_SCHEMES: [&str; 4] = ["P1", "P2", "P3", "P4"];
const ONLY_CASE: &str = "clean";

/// What is absent or empty is as the suite says.
#[derive(Default)]
pub struct Selection<'s> {
    /// A file or a built-in suite. By default `standard`.
    pub suite: Option<&'s str>,
    pub schemes: &'s [String],
    pub cases: &'s [String],
    pub days: Option<usize>,
    pub seed: Option<u64>,
    /// `--set key.path=VALUE` arguments, which win over all that the suite says.
    pub sets: &'s [String],
}

/// The sweep and its warnings.
pub fn select(selection: &Selection) -> Result<(Sweep, Vec<Fault>), Faults> {
    let mut report = Report::default();
    let sweep =
        Suite::read(selection.suite, &mut report).and_then(|suite| sweep(&suite, selection, &mut report));
    report.finish(sweep)
}

fn sweep(suite: &Suite, selection: &Selection, report: &mut Report) -> Option<Sweep> {
    let arguments = changes_of_arguments(selection.sets, report);
    for Change { key, place, .. } in &arguments {
        report.note(check_unreserved(key, place));
    }
    let seed = selection.seed.or(suite.seed).unwrap_or_else(|| SUITE.seed.default_value());
    let seed = report.note(check_seed(seed, "--seed"));
    let all_days = suite.days.as_ref().map_or(&Days::USUAL, |days| &days.value);
    let days =
        report.note(selection.days.map_or(Ok(all_days.clone()), |count| all_days.first(count, "--days")));
    let cases = chosen_cases(suite, selection.cases, report);
    let listed = listed_schemes(suite, selection.schemes, report);

    let Placed { value: (scenario, folder), place } = suite.scenario.as_ref()?;
    let has_built_in_scenario = place.origin.is_built_in();
    let mut base = Recipe {
        is_of_sweep: true,
        scenario: scenario.clone(),
        place: place.to_string(),
        folder: (!has_built_in_scenario).then(|| folder.clone()),
        changes: [values_of(&suite.set), suite.definitions.clone()].concat(),
        date: None,
    };
    NamedScheme::define_all(&listed, &mut base, report);
    let set = base.changes.clone();
    base.changes.extend(arguments.iter().cloned());
    let schemes = chosen_schemes(listed, selection.schemes.is_empty(), &own_schemes(&base), report);

    let (day_bundles, day_seeds) = days?.bundles(seed?).into_iter().unzip();
    let grid = vec![
        Axis::of_bundles(CASE, case_bundles(&cases)),
        Axis::of_bundles(DAY, day_bundles),
        Axis::of_bundles(SCHEME, schemes.iter().map(|scheme| scheme.bundle(suite, &arguments)).collect()),
    ];
    let runs: usize = grid.iter().map(Axis::count).product();
    if runs > MOST_RUNS {
        let cause = format!("this benchmark has {runs} runs, and the limit is {MOST_RUNS}");
        report.error("", cause, "choose fewer days, cases or schemes");
    }
    let built_in = suite.editions.iter().rfind(|edition| edition.place.origin.is_built_in());
    let mut departures = built_in.map_or(Vec::new(), |_| departures_in_files(suite, &cases, &schemes));
    departures
        .extend(arguments.iter().filter(|change| alters_runs(change)).map(|change| change.place.clone()));
    let benchmark = Benchmark {
        suite: suite.editions.last()?.value.clone(),
        built_in: built_in.map(|edition| edition.value.clone()),
        departures,
        seed: seed?,
        day_seeds,
        own_schemes: Vec::new(),
        has_built_in_scenario,
    };
    let sweep = Sweep {
        scenario: scenario.clone(),
        scenario_place: place.to_string(),
        folder: folder.clone(),
        set,
        sample: None,
        grid,
        keeps_signals: suite.keeps_signals.unwrap_or_else(|| SUITE.keep.default_value()),
        slurm: suite.slurm.clone(),
        benchmark: Some(benchmark),
    };
    unchosen::check(suite, &sweep, &arguments, report);
    Some(sweep)
}

/// None if the suite has none.
fn chosen_cases<'s>(suite: &'s Suite, names: &[String], report: &mut Report) -> Vec<&'s Group> {
    let mut known: Vec<&str> = suite.cases.iter().map(|case| case.name.as_str()).collect();
    known.extend(known.is_empty().then_some(ONLY_CASE));
    let names: Vec<&str> = names.iter().map(|name| name.trim()).collect();
    for (index, name) in names.iter().enumerate() {
        if !known.contains(name) {
            let suite = suite.editions.last().map_or("", |edition| &edition.value.name);
            report.error(
                "--cases",
                format!("the suite {suite} has no case {}", quote(name)),
                suggest(name, &known),
            );
        } else if names[..index].contains(name) {
            report.error("--cases", format!("{} is named twice", quote(name)), "name each case once");
        }
    }
    let chosen = if names.is_empty() { known } else { names };
    chosen.iter().filter_map(|name| suite.cases.iter().find(|case| case.name == *name)).collect()
}

fn case_bundles(cases: &[&Group]) -> Vec<Bundle> {
    let bundle = |label: &str, changes| Bundle { label: label.into(), changes, date: None };
    match cases {
        [] => vec![bundle(ONLY_CASE, Vec::new())],
        _ => cases.iter().map(|case| bundle(&case.name, values_of(&case.changes))).collect(),
    }
}

fn listed_schemes(suite: &Suite, names: &[String], report: &mut Report) -> Vec<NamedScheme> {
    let Some(here) = report.note(absolute(Path::new("."))) else { return Vec::new() };
    let parse = |name: &str| report.note(NamedScheme::parse(name, "--schemes", &here));
    match (names, &suite.default_schemes) {
        ([], Some(listed)) => listed.clone(),
        ([], None) => USUAL_SCHEMES.into_iter().filter_map(parse).collect(),
        _ => names.iter().map(String::as_str).filter_map(parse).collect(),
    }
}

struct Chosen {
    scheme: NamedScheme,
    /// The built-in scheme that it is, or is built on.
    base: Option<&'static str>,
}

/// `own` are the user's schemes. With `adds_own`, they all take part.
fn chosen_schemes(
    mut listed: Vec<NamedScheme>,
    adds_own: bool,
    own: &[Entry],
    report: &mut Report,
) -> Vec<Chosen> {
    for Entry { key, place, .. } in own.iter().filter(|_| adds_own) {
        if !listed.iter().any(|scheme| scheme.is_named(key)) {
            listed.push(NamedScheme::by_name(key, place));
        }
    }
    let mut chosen: Vec<Chosen> = Vec::new();
    for mut scheme in listed {
        if chosen.iter().any(|earlier| earlier.scheme.is_named(&scheme.name)) {
            let help = "name each scheme once; NAME=FILE.py:CLASS gives a class another name";
            report.error(&scheme.place, format!("{} is named twice", quote(&scheme.name)), help);
        }
        let base = match own.iter().find(|entry| scheme.is_named(&entry.key)) {
            Some(entry) => {
                scheme.name.clone_from(&entry.key);
                let base = entry.node.get(OWN_SCHEME.base.name()).and_then(Node::scalar);
                base.or(OWN_SCHEME.base.about.default).and_then(built_in_name)
            }
            None => built_in_name(&scheme.name).inspect(|&name| scheme.name = name.into()),
        };
        chosen.push(Chosen { scheme, base });
    }
    chosen
}

impl Chosen {
    /// The settings of its base, and then its own.
    fn bundle(&self, suite: &Suite, arguments: &[Change]) -> Bundle {
        let mut changes = Vec::new();
        let own = Some(self.scheme.name.as_str()).filter(|&name| Some(name) != self.base);
        for name in self.base.into_iter().chain(own) {
            changes.extend(values_of(settings(suite, name)));
        }
        changes.extend(arguments.iter().cloned());
        changes.push(self.scheme.choice());
        Bundle { label: self.scheme.name.clone(), changes, date: None }
    }
}

fn settings<'s>(suite: &'s Suite, scheme: &str) -> &'s [Placed<Change>] {
    suite.settings.iter().find(|group| group.name == scheme).map_or(&[], |group| &group.changes)
}

/// A scheme that joins, or a smaller result file, leaves the figures of all others as they are.
fn alters_runs(change: &Change) -> bool {
    !is_within(&change.key, OWN_SCHEMES) && !is_within(&change.key, ROOT.logging.name())
}

/// What the user's files say about these runs, beyond the built-in suite that they extend.
fn departures_in_files(suite: &Suite, cases: &[&Group], schemes: &[Chosen]) -> Vec<String> {
    let mut departures = Vec::new();
    let mut note = |what: &str, place: &Place| {
        let departure = format!("{what} ({}:{})", place.origin.name, place.line);
        if !place.origin.is_built_in() && !departures.contains(&departure) {
            departures.push(departure);
        }
    };
    if let Some(scenario) = &suite.scenario {
        note(SUITE.scenario.name(), &scenario.place);
    }
    if let Some(Placed { value: Days::Dated(_), place }) = &suite.days {
        note(SUITE.days.name(), place);
    }
    let mut changes: Vec<&Placed<Change>> = suite.set.iter().collect();
    for case in cases {
        note(&format!("the case {}", case.name), &case.place);
        changes.extend(case.changes.iter().filter(|_| case.place.origin.is_built_in()));
    }
    changes.extend(schemes.iter().filter_map(|scheme| scheme.base).flat_map(|base| settings(suite, base)));
    for change in changes.into_iter().filter(|change| alters_runs(&change.value)) {
        note(&change.value.key, &change.place);
    }
    departures
}
