//! Training data: one unit alone under ten-level pseudo-random signals (Section 3.3.2 of Wu et al.).

use crate::{Job, Scale};
use iesim_engine::Random;
use iesim_neural::train::Episode;
use iesim_plant_models::Quantity::{self, *};
use iesim_plant_models::{IntegrationError, Rig, Role};

const LEVELS: usize = 10;
/// How often a switched unit is off, and the sun down.
const OFF_CHANCE: f64 = 0.1;
/// A battery's episode is no longer than this, so that it runs neither full nor empty [s].
const BATTERY_EPISODE: f64 = 1500.0;

/// Holds one of ten levels for a random time. The levels move from episode to episode, so that no part of the
/// range goes unseen.
struct Excitation {
    levels: [f64; LEVELS],
    value: f64,
    remaining: usize,
}

impl Excitation {
    fn new([low, high]: [f64; 2], crowding: f64, random: &mut Random) -> Excitation {
        // Reaching a little past the ends puts some levels exactly on them, where controllers often sit.
        let level = |index: usize| {
            let share = (index as f64 + random.uniform(0.0, 1.0)) / LEVELS as f64 * 1.08 - 0.04;
            low + (high - low) * share.clamp(0.0, 1.0).powf(crowding)
        };
        Excitation { levels: std::array::from_fn(level), value: 0.0, remaining: 0 }
    }

    fn next(&mut self, longest_hold: usize, random: &mut Random) -> f64 {
        if self.remaining == 0 {
            self.value = self.levels[random.below(LEVELS)];
            self.remaining = 1 + (random.uniform(0.0, 1.0).powi(2) * longest_hold as f64) as usize;
        }
        self.remaining -= 1;
        self.value
    }
}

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
            (Scale::Long, _) => (LEVELS, 0),
            // The room moves so slowly that only a long episode lifts it out of the noise.
            (_, Role::Building) => (steps_in(5400.0).clamp(16, 400), steps_in(3600.0).clamp(4, 200)),
            (_, Role::Battery) => (steps_in(BATTERY_EPISODE).clamp(3, 64), 6),
            (_, Role::Chiller) => (64, steps_in(500.0).clamp(12, 100)),
            _ => (64, steps_in(200.0).clamp(6, 100)),
        };
        Experiment { job, length, longest_hold }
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
    pub fn episode(&self, random: &mut Random) -> Result<Episode, IntegrationError> {
        let Job { purpose, unit, .. } = self.job;
        let is_hourly = purpose.scale == Scale::Long;
        let (mut rig, lead_in) = match unit.role() {
            Role::Building => {
                (Rig::at_level(unit, random.uniform(10.0, 32.0)), if is_hourly { 0 } else { 4 })
            }
            _ if is_hourly => (Rig::new(unit), 0),
            Role::Battery => {
                let margin = 0.005 + (purpose.step * self.length as f64).min(BATTERY_EPISODE) / 14_000.0;
                (Rig::at_level(unit, random.uniform(margin, 1.0 - margin)), 0)
            }
            _ => (Rig::new(unit), self.longest_hold),
        };
        // Water acts most steeply at low flow.
        let crowding = |input| if input == Flow && unit.role() != Role::Pump { 1.5 } else { 1.0 };
        let excite = |&input: &Quantity| Excitation::new(self.range(input), crowding(input), random);
        let mut signals: Vec<Excitation> = purpose.inputs.iter().map(excite).collect();
        let (commands, mut switch) = (unit.commands().len(), Excitation::new([0.0, 1.0], 1.0, random));
        let mut episode = Episode::default();
        for step in 0..lead_in + self.length {
            let off = switch.next(self.longest_hold, random) < OFF_CHANCE;
            if is_hourly && unit.role() != Role::Building {
                rig = Rig::new(unit);
            }
            for (index, (&input, signal)) in purpose.inputs.iter().zip(&mut signals).enumerate() {
                // The scheduler has a binary for being off, so its networks need not learn that.
                let stops = input == Irradiance || (index < commands && unit.is_switched() && !is_hourly);
                let value = signal.next(self.longest_hold, random);
                if input != Soc {
                    rig.values[input] = if off && stops { 0.0 } else { value };
                }
            }
            let held = rig.values;
            match (is_hourly, unit.role()) {
                (true, Role::Building) => rig.advance_cooled(purpose.step, held[Cooling])?,
                (true, _) => rig.advance(Rig::SETTLING)?,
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
