//! Training data: one unit alone under pseudo-random signals.

use crate::excitation::{Excitation, OFF_CHANCE};
use crate::{Job, Scale, Surrogate};
use iesim_engine::Random;
use iesim_neural::train::Episode;
use iesim_plant_models::Quantity::{self, *};
use iesim_plant_models::{IntegrationError, Learning, Rig, Water};
use rayon::prelude::*;

/// A store's episode is this short, so that it can start near to full or empty and stay clear of them [s].
const STORE_EPISODE: f64 = 1500.0;
/// What a room is cooled with in its hourly training, per unit.
const COOLING_RANGE: [f64; 2] = [0.0, 1.45];

pub(crate) struct Experiment<'j> {
    job: &'j Job,
    /// Steps in an episode.
    pub length: usize,
    longest_hold: usize,
}

impl<'j> Experiment<'j> {
    pub fn new(job: &'j Job) -> Self {
        let steps_in = |seconds: f64| (seconds / job.purpose.step) as usize;
        let Learning { hold_time, least_hold, .. } = job.spec.learning.unwrap_or_default();
        let (length, longest_hold) = match (job.purpose.scale, job.spec.level()) {
            (Scale::Long, Some(Room)) => (7, 3),
            (Scale::Long, _) => (10, 0),
            // The room moves so slowly that only a long episode lifts it out of the noise.
            (_, Some(Room)) => (steps_in(5400.0).clamp(16, 400), steps_in(3600.0).clamp(4, 200)),
            (_, Some(_)) => (steps_in(STORE_EPISODE).clamp(3, 64), least_hold),
            (_, None) => (64, steps_in(hold_time).clamp(least_hold, 100)),
        };
        let length = length.max(2 * job.recipe.delays.history() + 1);
        Experiment { job, length, longest_hold: (longest_hold as f64 * job.recipe.hold) as usize }
    }

    /// At least ten, each from a random stream of its own.
    pub fn episodes(&self, count: usize, random: &Random) -> Result<Vec<Episode>, IntegrationError> {
        let episodes =
            (0..count.max(10)).into_par_iter().map(|index| self.episode(&mut random.at(index as u64)));
        // Collected first, so that the error does not depend on which thread met one first.
        let episodes: Result<_, IntegrationError> = episodes.collect::<Vec<_>>().into_iter().collect();
        episodes.map_err(|error| error.of_unit(&self.job.unit_name))
    }

    /// What an input is varied over, and so where the network can be trusted.
    pub fn range(&self, input: Quantity) -> [f64; 2] {
        let spec = &self.job.spec;
        let command = spec.commands.iter().find(|own| own.quantity == input).map(|own| own.range);
        let condition = spec.conditions.iter().find(|own| own.quantity == input).map(|own| own.range);
        command.or(condition).unwrap_or(COOLING_RANGE)
    }

    /// The unit at an episode's start, and the steps that it runs before it is recorded.
    fn start(&self, random: &mut Random) -> Result<(Rig<'j>, usize), IntegrationError> {
        let Job { purpose, unit, spec, .. } = self.job;
        let (mut rig, is_hourly) = (Rig::new(unit, spec), purpose.scale == Scale::Long);
        Ok(match spec.level() {
            Some(Room) => (rig.at_level(random.uniform(10.0, 32.0)), if is_hourly { 0 } else { 4 }),
            _ if is_hourly => (rig, 0),
            Some(_) => {
                let margin = (0.005 + purpose.step * self.length as f64 / 14_000.0).min(0.45);
                (rig.at_level(random.uniform(margin, 1.0 - margin)), 0)
            }
            None => {
                // A user's unit may be so slow that no episode takes it far from where it starts.
                let hold_time = spec.learning.unwrap_or_default().hold_time;
                if spec.is_users && hold_time > purpose.step * (self.longest_hold + 1) as f64 {
                    let is_off = spec.is_switched() && random.uniform(0.0, 1.0) < OFF_CHANCE;
                    for &input in &purpose.inputs {
                        let [low, high] = self.range(input);
                        rig.values[input] =
                            if is_off && self.stops(input) { 0.0 } else { random.uniform(low, high) };
                    }
                    rig.advance(hold_time)?;
                }
                (rig, self.longest_hold)
            }
        })
    }

    /// Whether an input is at zero now and then. The scheduler has a binary for being off, so its networks need not
    /// learn that.
    fn stops(&self, input: Quantity) -> bool {
        let Job { purpose, spec, .. } = self.job;
        let is_switched =
            spec.is_switched() && spec.commands.iter().any(|own| own.quantity == input && own.stops);
        input == Irradiance || (is_switched && purpose.scale != Scale::Long)
    }

    /// Free of noise.
    fn episode(&self, random: &mut Random) -> Result<Episode, IntegrationError> {
        let Job { purpose, unit, spec, .. } = self.job;
        let (is_hourly, is_room) = (purpose.scale == Scale::Long, spec.zone.is_some());
        let (mut rig, lead_in) = self.start(random)?;
        // Water acts most steeply at low flow.
        let crowding = |input| if input == Flow && !spec.is_on_water_as(Water::Pumps) { 1.5 } else { 1.0 };
        let levels = self.job.recipe.levels;
        let excite = |&input: &Quantity| {
            Excitation::new(self.range(input), levels, crowding(input), self.longest_hold, random)
        };
        let mut signals: Vec<Excitation> = purpose.inputs.iter().map(excite).collect();
        let mut switch = Excitation::switch(self.longest_hold, random);
        let mut episode = Episode::default();
        for step in 0..lead_in + self.length {
            let off = switch.next(random) < OFF_CHANCE;
            if is_hourly && !is_room {
                rig = Rig::new(unit, spec);
            }
            for (&input, signal) in purpose.inputs.iter().zip(&mut signals) {
                let value = signal.next(random);
                if input != Soc {
                    rig.values[input] = if off && self.stops(input) { 0.0 } else { value };
                }
            }
            let held = rig.values;
            match (is_hourly, is_room) {
                (true, true) => rig.advance_cooled(purpose.step, held[Cooling])?,
                (true, false) => rig.settle()?,
                (false, _) => rig.advance(purpose.step)?,
            }
            if step >= lead_in {
                episode.inputs.extend(purpose.inputs.iter().map(|&input| held[input]));
                episode.outputs.extend(purpose.outputs.iter().map(|&output| rig.values[output]));
            }
        }
        Ok(episode)
    }
}

/// About `count` rows for training elsewhere: what `model` reads, and then what it should give.
pub fn samples(
    job: &Job,
    model: &Surrogate,
    count: usize,
    seed: u64,
) -> Result<Vec<Vec<f64>>, IntegrationError> {
    let (narx, mut experiment) = (&model.narx, Experiment::new(job));
    let (history, outputs) = (narx.delays.history(), narx.increments.len());
    experiment.length = experiment.length.max(2 * history + 1);
    let random = Random::new(seed, &format!("samples.{}", job.purpose.physics_name()));
    let mut rows = Vec::new();
    for episode in experiment.episodes(count.div_ceil(experiment.length - history), &random)? {
        for step in history..experiment.length {
            let mut row = Vec::new();
            narx.gather(&episode.inputs, &episode.outputs, step, &mut row);
            for (at, &is_change) in (step * outputs..).zip(&narx.increments) {
                row.push(episode.outputs[at] - if is_change { episode.outputs[at - outputs] } else { 0.0 });
            }
            rows.push(row);
        }
    }
    Ok(rows)
}
