//! Training data: one unit alone under pseudo-random signals.

use crate::excitation::{Excitation, OFF_CHANCE};
use crate::{Job, Scale, Surrogate};
use iesim_engine::Random;
use iesim_neural::train::Episode;
use iesim_plant_models::Quantity::{self, *};
use iesim_plant_models::{IntegrationError, Rig, Role};
use rayon::prelude::*;

/// A battery's episode is this short, so that it can start near to full or empty and stay clear of them [s].
const BATTERY_EPISODE: f64 = 1500.0;

pub(crate) struct Experiment<'j> {
    job: &'j Job,
    /// Steps in an episode.
    pub length: usize,
    longest_hold: usize,
}

impl<'j> Experiment<'j> {
    pub fn new(job: &'j Job) -> Self {
        let steps_in = |seconds: f64| (seconds / job.purpose.step) as usize;
        let (length, longest_hold) = match (job.purpose.scale, job.unit.role()) {
            (Scale::Long, Role::Building) => (7, 3),
            (Scale::Long, _) => (10, 0),
            // The room moves so slowly that only a long episode lifts it out of the noise.
            (_, Role::Building) => (steps_in(5400.0).clamp(16, 400), steps_in(3600.0).clamp(4, 200)),
            (_, Role::Battery) => (steps_in(BATTERY_EPISODE).clamp(3, 64), 6),
            (_, Role::Chiller) => (64, steps_in(500.0).clamp(12, 100)),
            _ => (64, steps_in(200.0).clamp(6, 100)),
        };
        let length = length.max(2 * job.recipe.delays.history() + 1);
        Experiment { job, length, longest_hold: (longest_hold as f64 * job.recipe.hold) as usize }
    }

    /// At least ten, each from a random stream of its own.
    pub fn episodes(&self, count: usize, random: &Random) -> Result<Vec<Episode>, IntegrationError> {
        (0..count.max(10)).into_par_iter().map(|index| self.episode(&mut random.at(index as u64))).collect()
    }

    /// What an input is varied over, and so where the network can be trusted.
    pub fn range(&self, input: Quantity) -> [f64; 2] {
        let command = self.job.unit.commands().into_iter().find(|command| command.quantity == input);
        command.map(|command| command.range).unwrap_or(match input {
            AirTemperature => [-25.0, 45.0],
            Irradiance => [0.0, 1200.0],
            Inlet => [3.0, 26.0],
            Soc => [0.0, 1.0],
            _ => [0.0, 1.45],
        })
    }

    /// Free of noise.
    fn episode(&self, random: &mut Random) -> Result<Episode, IntegrationError> {
        let Job { purpose, unit, .. } = self.job;
        let is_hourly = purpose.scale == Scale::Long;
        let (mut rig, lead_in) = match unit.role() {
            Role::Building => {
                (Rig::at_level(unit, random.uniform(10.0, 32.0)), if is_hourly { 0 } else { 4 })
            }
            _ if is_hourly => (Rig::new(unit), 0),
            Role::Battery => {
                let margin = (0.005 + purpose.step * self.length as f64 / 14_000.0).min(0.45);
                (Rig::at_level(unit, random.uniform(margin, 1.0 - margin)), 0)
            }
            _ => (Rig::new(unit), self.longest_hold),
        };
        // Water acts most steeply at low flow.
        let crowding = |input| if input == Flow && unit.role() != Role::Pump { 1.5 } else { 1.0 };
        let levels = self.job.recipe.levels;
        let excite = |&input: &Quantity| {
            Excitation::new(self.range(input), levels, crowding(input), self.longest_hold, random)
        };
        let mut signals: Vec<Excitation> = purpose.inputs.iter().map(excite).collect();
        let (commands, mut switch) = (unit.commands().len(), Excitation::switch(self.longest_hold, random));
        let mut episode = Episode::default();
        for step in 0..lead_in + self.length {
            let off = switch.next(random) < OFF_CHANCE;
            if is_hourly && unit.role() != Role::Building {
                rig = Rig::new(unit);
            }
            for (index, (&input, signal)) in purpose.inputs.iter().zip(&mut signals).enumerate() {
                // The scheduler has a binary for being off, so its networks need not learn that.
                let stops = input == Irradiance || (index < commands && unit.is_switched() && !is_hourly);
                let value = signal.next(random);
                if input != Soc {
                    rig.values[input] = if off && stops { 0.0 } else { value };
                }
            }
            let held = rig.values;
            match (is_hourly, unit.role()) {
                (true, Role::Building) => rig.advance_cooled(purpose.step, held[Cooling])?,
                (true, _) => rig.settle()?,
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
