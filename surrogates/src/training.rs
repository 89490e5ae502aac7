//! From a unit to its network: data, noise, the fit and its test.

use crate::experiment::Experiment;
use crate::library::{About, Surrogate};
use crate::{Job, Scale};
use iesim_engine::Random;
use iesim_neural::train::{Design, Episode, fit};
use iesim_neural::{Activation, Delays, Narx};
use iesim_plant_models::{IntegrationError, Role};
use rayon::prelude::*;

/// Not the scenario's seed: runs that differ in their disturbances should share their models.
const SEED: u64 = 1;
/// Deviation of the noise on the outputs, over their range.
const NOISE: f64 = 0.02;

struct Recipe {
    hidden: &'static [usize],
    delays: Delays,
    samples: usize,
    iterations: usize,
    starts: usize,
}

/// Sizes and delays are those of Table 5 of Wu et al., but for the building in real time: its two outputs are
/// its whole state, so one past sample tells all and a small network suffices.
fn recipe(job: &Job) -> Recipe {
    let (hidden, outputs, inputs): (&[usize], _, _) = match (job.purpose.scale, job.unit.type_name()) {
        (Scale::Long, "pv" | "battery" | "microturbine_absorption") => (&[4], 0, 1),
        (Scale::Long, "fuel_cell") => (&[3], 0, 1),
        (Scale::Long, "building") => (&[6], 1, 1),
        (Scale::Long, _) => (&[5], 0, 1),
        (_, "pv") => (&[15, 8], 0, 1),
        (_, "pump") => (&[12, 8], 0, 1),
        (_, "building") => (&[16, 8], 1, 1),
        (Scale::Slow, "fuel_cell") => (&[18, 10], 1, 2),
        (Scale::Slow, "battery") => (&[16, 8], 1, 1),
        (Scale::Slow, "electric_chiller") => (&[20, 10], 1, 2),
        (Scale::Slow, _) => (&[28, 14], 3, 3),
        (Scale::Fast, "fuel_cell") => (&[23, 12], 3, 2),
        (Scale::Fast, "battery") => (&[20, 10], 1, 1),
        (Scale::Fast, "electric_chiller") => (&[25, 12], 3, 3),
        (Scale::Fast, _) => (&[32, 18], 3, 3),
    };
    let (samples, iterations, starts) = match (job.purpose.scale, job.unit.role()) {
        (Scale::Long, Role::Building) => (100_000, 40, 3),
        (Scale::Long, _) => (30_000, 60, 12),
        (_, Role::Chiller | Role::Building) => (400_000, 140, 1),
        _ => (300_000, 60, 1),
    };
    Recipe { hidden, delays: Delays { inputs, outputs }, samples, iterations, starts }
}

/// What one iteration costs, roughly.
fn iteration_effort(job: &Job) -> u64 {
    let Recipe { hidden, delays, samples, .. } = recipe(job);
    let inputs = job.purpose.inputs.len() * delays.inputs + job.purpose.outputs.len() * delays.outputs;
    let weights = hidden[0] * (inputs + hidden.get(1).unwrap_or(&1));
    ((100 + weights) * job.purpose.outputs.len() * samples / 1000) as u64
}

/// The total of what [`train`] reports as progress.
pub fn training_effort(jobs: &[Job]) -> u64 {
    let effort = |job| iteration_effort(job) * (recipe(job).iterations * recipe(job).starts) as u64;
    jobs.iter().map(effort).sum()
}

/// Trains on all cores, one network to a core, so the weights do not depend on how many there are.
pub fn train(jobs: &[Job], progress: &(dyn Fn(u64) + Sync)) -> Result<Vec<Surrogate>, IntegrationError> {
    let mut queue: Vec<(usize, &Job)> = jobs.iter().enumerate().collect();
    queue.sort_by_key(|(_, job)| std::cmp::Reverse(training_effort(std::slice::from_ref(job))));
    let trained = queue.into_iter().par_bridge().map(|(index, job)| (index, train_one(job, progress)));
    let mut trained: Vec<_> = trained.collect();
    trained.sort_by_key(|(index, _)| *index);
    trained.into_iter().map(|(_, surrogate)| surrogate).collect()
}

fn train_one(job: &Job, progress: &(dyn Fn(u64) + Sync)) -> Result<Surrogate, IntegrationError> {
    let (Recipe { hidden, delays, samples, iterations, starts }, purpose) = (recipe(job), &job.purpose);
    let (experiment, mut random) = (Experiment::new(job), Random::new(SEED, &purpose.name()));
    let episodes = (0..samples / experiment.length).map(|_| experiment.episode(&mut random));
    let mut episodes = episodes.collect::<Result<Vec<Episode>, _>>()?;

    let outputs = purpose.outputs.len();
    let spreads: Vec<Spread> = (0..outputs).map(|output| Spread::of(&episodes, output, outputs)).collect();
    let test = episodes.split_off(episodes.len() * 9 / 10);
    for episode in &mut episodes {
        let noisy = episode.outputs[delays.history() * outputs..].iter_mut().zip(spreads.iter().cycle());
        noisy.for_each(|(value, spread)| *value += NOISE * spread.range * random.normal());
    }
    let (training, validation) = episodes.split_at(episodes.len() * 7 / 9);

    let creeps =
        |spread: &Spread| (delays.outputs > 0 && spread.step < 0.1 * spread.range).then_some(spread.step);
    let design = Design {
        inputs: purpose.inputs.len(),
        hidden: hidden.to_vec(),
        activation: if purpose.scale == Scale::Long { Activation::Relu } else { Activation::Sigmoid },
        delays,
        increments: spreads.iter().map(creeps).collect(),
        iterations,
        starts,
    };
    let narx = fit(&design, training, validation, &mut random, &|| progress(iteration_effort(job)));
    let ranges = purpose.inputs.iter().map(|&input| experiment.range(input)).collect();
    Ok(Surrogate { about: About { purpose: purpose.clone(), ranges, nrmse: nrmse(&narx, &test) }, narx })
}

/// How far an output ranges, and the root mean square of its steps.
struct Spread {
    range: f64,
    step: f64,
}

impl Spread {
    fn of(episodes: &[Episode], output: usize, outputs: usize) -> Spread {
        let (mut low, mut high, mut squares, mut count) = (f64::MAX, f64::MIN, 0.0, 0.0);
        for episode in episodes {
            let values = episode.outputs.iter().skip(output).step_by(outputs);
            for (before, &after) in values.clone().zip(values.skip(1)) {
                (low, high) = (low.min(after), high.max(after));
                (squares, count) = (squares + (after - before).powi(2), count + 1.0);
            }
        }
        Spread { range: high - low, step: (squares / count).sqrt() }
    }
}

/// Eq. 40 for each output, of free runs over whole episodes.
fn nrmse(narx: &Narx, episodes: &[Episode]) -> Vec<f64> {
    let outputs = narx.mlp.outputs();
    let (mut squares, mut count) = (vec![0.0; outputs], 0.0);
    for episode in episodes {
        let mut predicted = episode.outputs.clone();
        narx.simulate(&episode.inputs, &mut predicted);
        for (at, (predicted, actual)) in predicted.iter().zip(&episode.outputs).enumerate() {
            squares[at % outputs] += (predicted - actual).powi(2);
        }
        count += (predicted.len() / outputs - narx.delays.history()) as f64;
    }
    (0..outputs)
        .map(|output| (squares[output] / count).sqrt() / Spread::of(episodes, output, outputs).range)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Library;
    use iesim_engine::Time;
    use iesim_plant_models::{Plant, Unit};

    /// Fails when a unit's equations change and its shipped weights are not made again.
    #[test]
    fn shipped_networks_predict_fresh_episodes_of_todays_units() {
        let units = Unit::TYPES.iter().map(|&name| (name.to_owned(), Unit::of_type(name).unwrap()));
        let scales =
            [(Scale::Long, Time::HOUR), (Scale::Slow, Time::MINUTE), (Scale::Fast, Time::from_seconds(5))];
        let library = Library::shipped();
        for job in Job::all(&Plant::new(units.collect()).unwrap(), &scales) {
            let (experiment, mut random) = (Experiment::new(&job), Random::new(2, "fresh"));
            let episodes: Vec<Episode> = (0..100).map(|_| experiment.episode(&mut random).unwrap()).collect();
            let surrogate = library.find(&job.purpose).unwrap();
            for (fresh, stated) in nrmse(&surrogate.narx, &episodes).iter().zip(&surrogate.about.nrmse) {
                assert!(*fresh < 0.015 && *fresh < 2.0 * stated, "{}: {fresh}, {stated}", job.purpose.name());
            }
        }
    }
}
