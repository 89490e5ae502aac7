//! Finds out how late the meters and the commands are, which no controller is told.
//!
//! The meters show each command as it was applied, so the round trip is the age of the issued commands that they match.
//! The weather and the demand are known at once, so the meters' share of it is the age of the net load that they show.

use crate::corridor::offered_in;
use iesim_plant_models::Quantity::{Curtailment, Power};
use iesim_plant_models::{Disturbances, Plant, Values};
use serde::{Deserialize, Serialize};

/// The longest round trip that is looked for, in samples.
const LONGEST: usize = 12;
/// The share of a misfit that is still counted a sample later. The commands match exactly, so a few tell the round trip.
const COMMAND_MEMORY: f64 = 0.95;
/// The same for the net load, whose meters may be noisy.
const LOAD_MEMORY: f64 = 0.9999;
/// A wrong data sheet makes the two net loads differ. Each sample has this share in the mean of that difference.
const OFFSET_SHARE: f64 = 0.05;
/// A delay is believed only if it leaves less than this share of the commands' misfit.
const CONVINCING: f64 = 0.5;

/// The commands are blamed only if that lowers the net load's misfit by so many variances of its noise.
const EVIDENT: f64 = 16.0;

/// In samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Delays {
    pub meters: usize,
    pub commands: usize,
}

/// What is known when a sample has ended.
pub(super) struct Observation<'o> {
    /// By unit, the commands that were issued at its start.
    pub issued: &'o [Values],
    pub held: &'o Disturbances,
    /// The input alone, where `held` has it net of the FMUs' meters [kW].
    pub demand: f64,
    /// What the meters show of the units, and of the export less the FMUs' power [kW].
    pub readings: &'o [Values],
    pub grid: f64,
}

/// What is known of a sample without any meter.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Sample {
    /// By unit, what the controllers issued at its start.
    pub commands: Vec<Values>,
    pub disturbances: Disturbances,
    /// The demand less what PV and wind give by their data sheets [kW].
    net_load: f64,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct DelayFinder {
    /// The last that has ended comes first.
    pub samples: Vec<Sample>,
    /// For each age, the fading sum of the squared differences from the meters [kW²].
    command_misfits: [f64; LONGEST + 1],
    load_misfits: [f64; LONGEST + 1],
    /// The samples in those of the net load, which fade alike.
    counted: f64,
    /// For each age, by how much the meters' net load has lately been the higher [kW].
    load_offsets: [f64; LONGEST + 1],
    pub delays: Delays,
}

impl DelayFinder {
    pub fn update(
        &mut self,
        plant: &Plant,
        &Observation { issued, held, demand, readings, grid }: &Observation,
    ) {
        let (mut net_load, mut shown_load) = (demand, plant.export(readings, 0.0) - grid);
        for (member, reading) in
            plant.members().iter().zip(readings).filter(|(member, _)| member.follows_weather())
        {
            net_load -=
                offered_in(member, held, reading) * (1.0 - reading[Curtailment]) * member.ratings.power;
            shown_load -= reading[Power] * member.ratings.power;
        }
        if self.samples.is_empty() {
            let sample = Sample { commands: readings.to_vec(), disturbances: held.clone(), net_load };
            self.samples = vec![sample; LONGEST + 1];
            self.load_offsets.fill(shown_load - net_load);
            return;
        }
        self.samples.rotate_right(1);
        let last = &mut self.samples[0];
        last.commands.copy_from_slice(issued);
        last.disturbances.clone_from(held);
        last.net_load = net_load;

        for (age, sample) in self.samples.iter().enumerate() {
            let load_misfit = shown_load - sample.net_load - self.load_offsets[age];
            self.load_offsets[age] += OFFSET_SHARE * load_misfit;
            self.load_misfits[age] = LOAD_MEMORY * self.load_misfits[age] + load_misfit * load_misfit;
            self.command_misfits[age] = COMMAND_MEMORY * self.command_misfits[age]
                + command_misfit(plant, &sample.commands, readings);
        }
        self.counted = LOAD_MEMORY * self.counted + 1.0;
        self.delays = self.best_delays();
    }

    fn best_delays(&self) -> Delays {
        let round_trip = least(self.command_misfits.iter().enumerate());
        if self.command_misfits[round_trip] >= CONVINCING * self.command_misfits[0] {
            return Delays::default();
        }
        // Where the net load tells nothing, the meters get the blame. Nothing is then extrapolated.
        let best = least(self.load_misfits[..=round_trip].iter().enumerate().rev());
        let variance = self.load_misfits[best] / self.counted;
        let is_evident = self.load_misfits[round_trip] - self.load_misfits[best] > EVIDENT * variance;
        let meters = if is_evident { best } else { round_trip };
        Delays { meters, commands: round_trip - meters }
    }
}

/// The first age with the least misfit.
fn least<'m>(misfits: impl Iterator<Item = (usize, &'m f64)>) -> usize {
    misfits.min_by(|one, other| one.1.total_cmp(other.1)).map_or(0, |(age, _)| age)
}

/// Of the quick units, whose commands change at every sample [kW²].
fn command_misfit(plant: &Plant, issued: &[Values], readings: &[Values]) -> f64 {
    let mut misfit = 0.0;
    for unit in plant.units_that(|member| member.is_quick && !member.commands.is_empty()) {
        let member = &plant.members()[unit];
        let main = member.commands[0].quantity;
        misfit += ((issued[unit][main] - readings[unit][main]) * member.ratings.power).powi(2);
    }
    misfit
}

#[cfg(test)]
mod tests {
    use super::*;
    use iesim_engine::Random;
    use iesim_plant_models::Unit;
    use iesim_plant_models::signals::DEMAND;

    /// The commands and the demand wander at random, and the grid's meter has as much noise as the demand moves in a sample.
    fn found(delays: Delays, seed: u64) -> Delays {
        let plant = Plant::new(vec![("battery".to_owned(), Unit::of_type("battery").unwrap())]).unwrap();
        let main = plant.members()[0].commands[0].quantity;
        let (mut random, mut finder) = (Random::new(seed, "test"), DelayFinder::default());
        let (mut issued, mut demands) = (vec![Values::default()], vec![50.0]);
        for now in 1..400_usize {
            issued.push(Values::default());
            issued[now][main] = issued[now - 1][main] + 0.02 * random.normal();
            demands.push(demands[now - 1] + random.normal());
            let reading = issued[now.saturating_sub(delays.meters + delays.commands)];
            let grid = random.normal() - demands[now.saturating_sub(delays.meters)];
            let held = plant.disturbances_of(&[(DEMAND, demands[now])]);
            let (issued, demand) = (&issued[now..=now], demands[now]);
            finder.update(&plant, &Observation { issued, held: &held, demand, readings: &[reading], grid });
        }
        finder.delays
    }

    #[test]
    fn every_split_of_every_round_trip_is_found() {
        for meters in 0..=LONGEST {
            for commands in 0..=LONGEST - meters {
                let delays = Delays { meters, commands };
                assert_eq!(found(delays, (20 * meters + commands) as u64), delays);
            }
        }
    }
}
