//! A unit's network from a log of its measurements.

use crate::experiment::Experiment;
use crate::training::fit_and_test;
use crate::{About, Job, Recipe, Refusal, Surrogate};
use iesim_engine::Random;
use iesim_neural::{extremes, train::Episode};
use iesim_plant_models::Quantity::{Outlet, Room, Soc};

const EPISODE_STEPS: usize = 32;
/// With fewer steps for each weight, a fit follows the noise.
const STEPS_PER_WEIGHT: usize = 3;
/// A command must move over this share of its range, and an output by this much, per unit or in kelvin.
const LEAST_COMMAND_SPAN: f64 = 0.1;
const LEAST_OUTPUT_SPAN: [f64; 2] = [0.02, 0.2];
/// By this share of the log's step, a row's time may be off.
const JITTER: f64 = 0.1;

/// A row holds the inputs during the step that ends at its time, and the outputs at that time.
pub struct Log {
    /// Rising [s].
    pub times: Vec<f64>,
    /// One for each input of the job, then for each output: its name, and its values per unit, NaN if missing.
    pub columns: Vec<(String, Vec<f64>)>,
}

impl Log {
    /// Rows in a step of the network.
    fn rows_per_step(&self, step: f64) -> Result<usize, Refusal> {
        let mut gaps: Vec<f64> = self.times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_by(f64::total_cmp);
        let usual = gaps.get(gaps.len() / 2).copied().unwrap_or(step);
        let rows = (step / usual).round();
        if rows < 1.0 || (step / usual / rows - 1.0).abs() > JITTER / 10.0 {
            let cause = format!("its rows are {usual} s apart, which does not divide the step of {step} s");
            return Err((cause, "log at the controller's period or a whole fraction of it".into()));
        }
        Ok(rows as usize)
    }

    /// Stretches of consecutive steps. A step has its inputs' means, and ends on a multiple of its length if a
    /// row does, as a controller's steps do.
    fn stretches(&self, job: &Job) -> Result<Vec<Vec<Vec<f64>>>, Refusal> {
        let (step, rows) = (job.purpose.step, self.rows_per_step(job.purpose.step)?);
        let is_near = |time: f64, wanted: f64| (time - wanted).abs() <= JITTER * step / rows as f64;
        let is_on_clock = |time: f64| is_near(time, (time / step).round() * step);
        let has_clock = self.times.iter().any(|&time| is_on_clock(time));
        let (mut stretches, mut end) = (vec![Vec::new()], rows);
        while end < self.times.len() {
            let value =
                |(index, (_, column)): (usize, &(String, Vec<f64>))| match job.purpose.inputs.get(index) {
                    Some(Soc) => column[end - rows],
                    Some(_) => column[end + 1 - rows..=end].iter().sum::<f64>() / rows as f64,
                    None => column[end],
                };
            let values: Vec<f64> = self.columns.iter().enumerate().map(value).collect();
            let is_whole = is_near(self.times[end] - step, self.times[end - rows])
                && !values.iter().any(|value| value.is_nan());
            if is_whole && (is_on_clock(self.times[end]) || !has_clock) {
                stretches.last_mut().into_iter().for_each(|stretch| stretch.push(values.clone()));
                end += rows;
            } else {
                stretches.push(Vec::new());
                end += 1;
            }
        }
        Ok(stretches)
    }
}

/// A log that has passed the checks for one network.
pub struct Lesson {
    pub job: Job,
    episodes: Vec<Episode>,
    ranges: Vec<[f64; 2]>,
}

impl Lesson {
    pub fn new(job: Job, log: &Log) -> Result<Lesson, Refusal> {
        let (inputs, history) = (job.purpose.inputs.len(), job.recipe.delays.history());
        let stretches = log.stretches(&job)?;
        let pieces = stretches.iter().flat_map(|stretch| stretch.chunks(history + EPISODE_STEPS));
        let pieces: Vec<&[Vec<f64>]> = pieces.filter(|piece| piece.len() > history + 1).collect();
        let steps: usize = pieces.iter().map(|piece| piece.len()).sum();
        let needed = (STEPS_PER_WEIGHT * job.weights()).max(10 * (history + EPISODE_STEPS));
        if steps < needed {
            let (step, weights) = (job.purpose.step, job.weights());
            return Err((
                format!(
                    "it is too short: {steps} whole steps of {step} s, where {weights} weights need {needed}"
                ),
                "log for longer, or choose smaller `hidden` layers under `training.units`".into(),
            ));
        }

        let span_of = |column: usize| extremes(pieces.iter().copied().flatten().map(|step| step[column]));
        let mut ranges: Vec<[f64; 2]> = (0..log.columns.len()).map(span_of).collect();
        let quantities = job.purpose.inputs.iter().chain(&job.purpose.outputs);
        for (column, ((name, _), &quantity)) in log.columns.iter().zip(quantities).enumerate() {
            let [low, high] = Experiment::new(&job).range(quantity);
            let least = match column {
                _ if column < job.spec.commands.len() => LEAST_COMMAND_SPAN * (high - low),
                _ if column < inputs => 0.0,
                _ => LEAST_OUTPUT_SPAN[usize::from(matches!(quantity, Outlet | Room))],
            };
            if ranges[column][1] - ranges[column][0] < least {
                let cure = "log while the unit moves over its range, and check the column's unit of measure";
                return Err((format!("it is too flat: `{name}` hardly moves"), cure.into()));
            }
        }
        ranges.truncate(inputs);
        let episode = |piece: &[Vec<f64>]| Episode {
            inputs: piece.iter().flat_map(|step| &step[..inputs]).copied().collect(),
            outputs: piece.iter().flat_map(|step| &step[inputs..]).copied().collect(),
        };
        Ok(Lesson { episodes: pieces.into_iter().map(episode).collect(), ranges, job })
    }

    /// The last tenth of the log is kept for the test.
    pub fn learn(self, progress: &(dyn Fn(u64) + Sync)) -> Surrogate {
        let Lesson { job, episodes, ranges } = self;
        let (recipe, purpose) = (Recipe { noise: 0.0, ..job.recipe.clone() }, job.purpose.clone());
        let shape = (purpose.inputs.len(), purpose.outputs.len());
        let random = Random::new(recipe.seed as u64, "log");
        let report = || progress(job.iteration_effort());
        let (narx, mut nrmse) = fit_and_test(&recipe, purpose.scale, shape, episodes, &random, &report);
        // A test stretch in which an output rests has no range to divide by.
        if !nrmse.iter().all(|error| error.is_finite()) {
            nrmse.clear();
        }
        Surrogate { about: About { purpose, ranges, nrmse }, narx }
    }
}
