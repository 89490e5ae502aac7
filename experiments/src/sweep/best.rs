//! Which of a sweep's points has the lowest objective, in the mean over its days and seeds.

use super::effects::{Effects, POOLED};
use super::{Outcomes, Plan};
use crate::comparison::{Extras, Figures};
use crate::statistics::Estimate;
use iesim_report::{Section, Table, rounded};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// The first ranks the points. The others are shown beside it, if the runs have them.
const SHOWN: [&str; 4] = ["E_o", "total_cost", "bill", "cost_capital"];
const MOST_ROWS: usize = 10;

/// One setting of all keys but the pooled ones.
struct Candidate {
    labels: Vec<String>,
    /// Of the [`SHOWN`] figures.
    means: [f64; SHOWN.len()],
    /// The objective on each day or seed.
    samples: Vec<f64>,
}

pub struct BestPoints {
    keys: Vec<String>,
    /// The best is first. There are at least two.
    candidates: Vec<Candidate>,
    /// Those that are left out, because a mean over other days cannot be compared.
    incomplete: usize,
    pooled: Vec<String>,
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

impl BestPoints {
    /// `None` where there is nothing to choose between.
    pub fn of(plan: &Plan, outcomes: &Outcomes) -> Option<BestPoints> {
        let (sweep, effects) = (&plan.sweep, Effects::new(plan, outcomes, 1));
        if sweep.benchmark.is_some() || outcomes.currencies.len() > 1 || sweep.keys().contains(&"duration") {
            return None;
        }
        let pooled: Vec<usize> =
            (0..sweep.grid.len()).filter(|&axis| POOLED.contains(&sweep.grid[axis].key.as_str())).collect();
        let mut settings: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (row, (run, _)) in plan.rows().into_iter().enumerate() {
            let offsets = pooled.iter().map(|&axis| sweep.level(run.point, axis) * sweep.stride(axis + 1));
            settings.entry(run.point - offsets.sum::<usize>()).or_default().push(row);
        }

        let most_rows = settings.values().map(Vec::len).max()?;
        let places = SHOWN.map(|name| Figures::names(Extras::ALL).position(|own| own == name));
        let is_chosen = |key: &&str| !POOLED.contains(key);
        let candidate = |(&point, rows): (&usize, &Vec<usize>)| {
            let figures: Vec<&[f64]> = rows.iter().map(|&row| effects.figures[row]).collect::<Option<_>>()?;
            let mut samples: BTreeMap<u32, Vec<f64>> = BTreeMap::new();
            for (&row, figures) in rows.iter().zip(&figures) {
                let sample = effects.sampling(&[]).map_or(0, |factor| factor.levels[row]);
                samples.entry(sample).or_default().push(figures[places[0]?]);
            }
            let labels = sweep.keys().into_iter().zip(sweep.labels(point)).filter(|(key, _)| is_chosen(key));
            (rows.len() == most_rows).then(|| Candidate {
                labels: labels.map(|(_, label)| label).collect(),
                means: places
                    .map(|place| place.map_or(f64::NAN, |at| mean(figures.iter().map(|run| run[at])))),
                samples: samples.into_values().map(|values| mean(values.into_iter())).collect(),
            })
        };
        let mut candidates: Vec<Candidate> = settings.iter().filter_map(candidate).collect();
        candidates.sort_by(|one, other| one.means[0].total_cmp(&other.means[0]));
        (candidates.len() > 1).then(|| BestPoints {
            keys: sweep.keys().into_iter().filter(is_chosen).map(str::to_owned).collect(),
            incomplete: settings.len() - candidates.len(),
            candidates,
            pooled: pooled.iter().map(|&axis| sweep.grid[axis].key.clone()).collect(),
        })
    }

    /// The names of the figures that all candidates have, with their places in [`SHOWN`].
    fn figures(&self) -> impl Iterator<Item = (usize, &'static str)> {
        let is_known = |place: usize| self.candidates.iter().all(|own| own.means[place].is_finite());
        SHOWN.into_iter().enumerate().filter(move |&(place, _)| is_known(place))
    }

    pub fn sentence(&self) -> String {
        let best = &self.candidates[0];
        let setting: Vec<String> =
            self.keys.iter().zip(&best.labels).map(|(key, label)| format!("{key}={label}")).collect();
        let figures: Vec<String> =
            self.figures().map(|(place, name)| format!("{name} {}", rounded(best.means[place], 6))).collect();
        let mut text = format!("The best point is {}, with {}", setting.join(", "), figures.join(", "));
        if !self.pooled.is_empty() {
            text += &format!(" in the mean over {}", self.pooled.join(" and "));
        }
        if self.incomplete > 0 {
            text += &format!("; points that lack a run ({}) are left out", self.incomplete);
        }
        text + "."
    }

    pub fn json(&self) -> Value {
        let best = &self.candidates[0];
        let point: BTreeMap<_, _> = self.keys.iter().zip(&best.labels).collect();
        let means: BTreeMap<_, _> = self.figures().map(|(place, name)| (name, best.means[place])).collect();
        json!({ "point": point, "means": means })
    }

    pub(super) fn section(&self) -> Section {
        let row = |candidate: &Candidate| {
            let pairs = candidate.samples.iter().zip(&self.candidates[0].samples);
            let behind = Estimate::of(&pairs.map(|(own, best)| own - best).collect::<Vec<_>>());
            let mut row = candidate.labels.clone();
            row.extend(self.figures().map(|(place, _)| rounded(candidate.means[place], 6)));
            row.extend(behind.map(|Estimate { mean, half_width }| match half_width {
                Some(width) if width > 0.0 => format!("{} ± {}", rounded(mean, 4), rounded(width, 3)),
                _ => rounded(mean, 4),
            }));
            row
        };
        let names = self.figures().map(|(_, name)| name).chain(["E_o above the best"]);
        let header: Vec<&str> = self.keys.iter().map(String::as_str).chain(names).collect();
        let about = format!(
            "{} The points are ranked by E_o. An interval is the 95 % one of the paired differences.",
            self.sentence()
        );
        let table = Table::new("", &header, self.candidates.iter().take(MOST_ROWS).map(row));
        Section { tables: vec![table], ..Section::new("Best point", about) }
    }
}
