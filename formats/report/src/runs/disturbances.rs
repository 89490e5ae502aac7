//! Which runs met the same disturbances, and warnings where they did not.

use super::lines::is_input;
use super::{Run, Warning, some_of};
use iesim_results::{ReadError, Reader};
use std::hash::{DefaultHasher, Hasher};

/// Of each input, with its name: a hash of its first rows, for each length that a run has up to this one's.
pub(super) struct Fingerprint(Vec<(String, Vec<u64>)>);

impl Fingerprint {
    /// `lengths` rise.
    pub fn of(result: &Reader, lengths: &[usize]) -> Result<Fingerprint, ReadError> {
        let mut inputs = Vec::new();
        for (group, name) in result.signals()? {
            if !is_input(&group, &name, &result.unit(&format!("signals/{group}/{name}"))?) {
                continue;
            }
            let (mut hasher, mut hashes, mut first) = (DefaultHasher::new(), Vec::new(), 0);
            for &length in lengths.iter().filter(|&&length| length <= result.overview.rows) {
                let values = result.rows(&format!("signals/{group}/{name}"), first..length)?;
                // Adding zero makes -0 and 0 alike.
                values.iter().for_each(|value| hasher.write_u64((value + 0.0).to_bits()));
                hashes.push(hasher.finish());
                first = length;
            }
            inputs.push((if group == "inputs" { name } else { format!("{group}.{name}") }, hashes));
        }
        Ok(Fingerprint(inputs))
    }

    /// The inputs that differ in the rows that both runs have.
    fn differences<'f>(&'f self, other: &'f Fingerprint) -> impl Iterator<Item = &'f str> {
        let differs = |(name, own): &&(String, Vec<u64>)| {
            let theirs = other.0.iter().find(|(known, _)| known == name);
            theirs.is_some_and(|(_, theirs)| own.iter().zip(theirs).any(|(own, theirs)| own != theirs))
        };
        self.0.iter().filter(differs).map(|(name, _)| name.as_str())
    }
}

fn are_alike(a: &Run, b: &Run) -> bool {
    a.overview.step == b.overview.step && a.fingerprint.differences(&b.fingerprint).next().is_none()
}

/// The runs' indices, in sets with the same seed and disturbances.
pub(super) fn sets(runs: &[Run]) -> Vec<Vec<usize>> {
    let mut sets: Vec<Vec<usize>> = Vec::new();
    for (index, run) in runs.iter().enumerate() {
        let suits = |&member: &usize| {
            runs[member].overview.seed == run.overview.seed && are_alike(&runs[member], run)
        };
        match sets.iter_mut().find(|set| set.iter().all(suits)) {
            Some(set) => set.push(index),
            None => sets.push(vec![index]),
        }
    }
    sets
}

/// With `seeds_are_samples`, runs on different seeds or days are meant to meet different disturbances.
pub(super) fn warnings(runs: &[Run], seeds_are_samples: bool) -> Vec<Warning> {
    let length = |run: &Run| format!("{} s", (run.overview.duration() * 1e6).round() / 1e6);
    let step = |run: &Run| format!("{} s", run.overview.step);
    let currency = |run: &Run| run.overview.currency.clone();
    let of_lengths = "metrics are sums over a run; compare runs of one `duration`";
    let of_steps = "each step samples the disturbances anew; compare runs of one `step` and `logging.period`";
    let warm_up = |run: &Run| format!("{} s", run.overview.warm_up);
    let format = |run: &Run| match run.overview.is_sampled() {
        true => "format 1, whose metrics are sums over the steps' ends".to_owned(),
        false => "format 2, whose metrics are integrals".to_owned(),
    };
    let of_formats =
        "run the older scenarios again, since the controllers also start and estimate differently now";
    let mut warnings = Vec::new();
    warnings.extend(unlike(runs, "formats", format, of_formats));
    warnings.extend(unlike(
        runs,
        "warm-ups",
        warm_up,
        "metrics leave out the `warm_up`; compare runs with the same",
    ));
    warnings.extend(unlike(runs, "lengths", length, of_lengths));
    warnings.extend(unlike(runs, "steps", step, of_steps));
    warnings.extend(unlike(runs, "currencies", currency, "compare profits only within one currency"));
    let is_compared = |a: &Run, b: &Run| {
        a.overview.step == b.overview.step
            && (!seeds_are_samples
                || (a.overview.seed, &a.overview.start) == (b.overview.seed, &b.overview.start))
    };
    let mut pairs = runs.iter().enumerate().flat_map(|(index, b)| runs[..index].iter().map(move |a| (a, b)));
    if let Some((a, b)) = pairs.find(|(a, b)| is_compared(a, b) && !are_alike(a, b)) {
        let inputs = some_of(a.fingerprint.differences(&b.fingerprint));
        warnings.push(Warning {
            cause: format!("the runs' disturbances differ: {} and {} differ in {inputs}", a.name, b.name),
            help: "their metrics do not rank the schemes; `iesim compare` gives each the same disturbances",
        });
    }
    warnings
}

fn unlike(runs: &[Run], what: &str, value: impl Fn(&Run) -> String, help: &'static str) -> Option<Warning> {
    let first = runs.first()?;
    let other = runs.iter().find(|run| value(run) != value(first))?;
    let [first, other] = [first, other].map(|run| format!("{} has {}", run.name, value(run)));
    Some(Warning { cause: format!("the runs' {what} differ: {first}, but {other}"), help })
}
