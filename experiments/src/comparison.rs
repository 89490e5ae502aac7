//! Schemes side by side: each one's means over the seeds, and the paired differences between any two.

use crate::statistics::Estimate;
use iesim_results::{Definition, Group, METRICS, Metric, SolveSummary};

pub const FAILED_SOLVES: &str = "failed_solves";
pub const SOLVE_SECONDS: &str = "solve_seconds";

/// What a finished run is judged by.
pub struct Figures(pub Vec<Metric>);

impl Figures {
    pub fn new(metrics: &[Metric], solves: &[SolveSummary]) -> Figures {
        let total = |name, unit: &str, of: fn(&SolveSummary) -> f64| Metric {
            name,
            value: solves.iter().map(of).fold(0.0, |sum, value| sum + value),
            unit: unit.to_owned(),
        };
        let totals = [
            total(FAILED_SOLVES, "", |solves| solves.failed as f64),
            total(SOLVE_SECONDS, "s", |solves| solves.seconds),
        ];
        Figures([metrics, &totals].concat())
    }

    /// The metrics that a result may lack come last, so that the other columns of a summary keep their places.
    pub fn names(extras: Extras) -> impl Iterator<Item = &'static str> {
        let own = METRICS.iter().filter(move |metric| extras.has(metric.name));
        let common = own.clone().filter(|metric| metric.is_in_every_result()).map(|metric| metric.name);
        let others = own.filter(|metric| !metric.is_in_every_result()).map(|metric| metric.name);
        common.chain([FAILED_SOLVES, SOLVE_SECONDS]).chain(others)
    }

    /// From values in the order of [`Figures::names`] with all extras, of which those that a run lacks are NaN.
    pub fn of_values(values: &[f64], currency: &str) -> Figures {
        let figure = |(name, &value): (&'static str, &f64)| match Definition::named(name) {
            Some(metric) => metric.with_value(value, currency),
            None => Metric { name, value, unit: if name == SOLVE_SECONDS { "s" } else { "" }.into() },
        };
        Figures(
            Figures::names(Extras::ALL)
                .zip(values)
                .filter(|(_, value)| !value.is_nan())
                .map(figure)
                .collect(),
        )
    }

    pub fn get(&self, name: &str) -> Option<&Metric> {
        self.0.iter().find(|figure| figure.name == name)
    }
}

/// Which of the groups of metrics that only some runs have, with a bit for each.
#[derive(Clone, Copy, Default)]
pub struct Extras(u8);

impl Extras {
    pub const ALL: Extras = Extras(u8::MAX);

    /// With those of this figure's kind.
    pub fn with(self, name: &str) -> Extras {
        Extras(self.0 | 1 << Group::of(name) as u8)
    }

    pub fn has(self, name: &str) -> bool {
        self.includes(Group::of(name))
    }

    pub fn includes(self, group: Group) -> bool {
        group == Group::All || self.0 & 1 << group as u8 != 0
    }

    /// The figures by which such runs are compared at a glance.
    pub fn headline(self) -> &'static [&'static str] {
        if self.includes(Group::Tariffs) {
            &["bill", "peak_import", "limit_excess", "E_t", "E_o"]
        } else if self.includes(Group::Islands) && !self.includes(Group::Outages) {
            &["fuel", "unserved_energy", "curtailed_energy", "starts", "frequency_deviation", "E_e"]
        } else {
            &["E_p", "E_t", "E_e", "E_o"]
        }
    }
}

pub struct Entry {
    pub run: String,
    pub scheme: String,
    pub seed: u64,
    /// A date or a number, where the days are chosen.
    pub day: Option<String>,
    /// Absent if the run failed.
    pub figures: Option<Figures>,
}

impl Entry {
    pub fn value(&self, name: &str) -> Option<f64> {
        Some(self.figures.as_ref()?.get(name)?.value)
    }
}

/// At most one entry for each scheme, day and seed.
pub struct Comparison(pub Vec<Entry>);

impl Comparison {
    pub fn schemes(&self) -> Vec<&str> {
        distinct(self.0.iter().map(|entry| entry.scheme.as_str()))
    }

    /// Those that any of its runs has.
    pub fn extras(&self) -> Extras {
        let figures = self.0.iter().flat_map(|entry| &entry.figures).flat_map(|figures| &figures.0);
        figures.fold(Extras::default(), |extras, figure| extras.with(figure.name))
    }

    pub fn seeds(&self) -> Vec<u64> {
        distinct(self.0.iter().map(|entry| entry.seed))
    }

    pub fn days(&self) -> Vec<&str> {
        distinct(self.0.iter().filter_map(|entry| entry.day.as_deref()))
    }

    /// Whether its samples are days. Otherwise they are seeds.
    pub fn is_over_days(&self) -> bool {
        self.days().len() > 1
    }

    /// A figure of the first run that has it.
    pub fn example(&self, figure: &str) -> Option<&Metric> {
        self.0.iter().find_map(|entry| entry.figures.as_ref()?.get(figure))
    }

    pub fn runs_of<'a>(&'a self, scheme: &'a str) -> impl Iterator<Item = &'a Entry> {
        self.0.iter().filter(move |entry| entry.scheme == scheme)
    }

    /// `None` if a run failed: a mean over other seeds than the other schemes' would mislead.
    pub fn mean(&self, scheme: &str, figure: &str) -> Option<f64> {
        let values: Vec<f64> =
            self.runs_of(scheme).map(|entry| entry.value(figure)).collect::<Option<_>>()?;
        Some(Estimate::of(&values)?.mean)
    }

    /// Each scheme with each one before it, where the samples are seeds.
    pub fn pairs(&self) -> Vec<Pair<'_>> {
        let (schemes, mut pairs) = (self.schemes(), Vec::new());
        for (index, &against) in schemes.iter().enumerate() {
            for &scheme in &schemes[index + 1..] {
                let finished = |scheme| self.runs_of(scheme).filter(|entry| entry.figures.is_some());
                let with_partner = |own: &'_ Entry| finished(against).find(|other| other.seed == own.seed);
                let runs = finished(scheme).filter_map(|own| Some((own, with_partner(own)?))).collect();
                pairs.push(Pair { scheme, against, runs });
            }
        }
        pairs
    }
}

pub struct Pair<'c> {
    pub scheme: &'c str,
    pub against: &'c str,
    /// On the seeds where both finished.
    pub runs: Vec<(&'c Entry, &'c Entry)>,
}

impl Pair<'_> {
    /// `scheme` less `against`.
    pub fn difference(&self, figure: &str) -> Option<Estimate> {
        Estimate::of_differences(
            self.runs.iter().filter_map(|(own, other)| own.value(figure).zip(other.value(figure))),
        )
    }
}

/// In the order of first appearance.
pub fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}
