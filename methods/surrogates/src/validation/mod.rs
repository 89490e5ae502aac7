//! Free runs of the controllers' models against the true plant, on signals that no training has seen.

mod black_box;
mod drive;
mod hourly;
mod plant;
mod units;

use crate::accuracy::Trace;
use crate::{Models, Scale};
use iesim_engine::{Random, Time};
use iesim_plant_models::{IntegrationError, Plant, Quantity, Ratings, Values};
use rayon::prelude::*;

/// What is validated, and on what.
pub struct Trial<'t> {
    pub plant: &'t Plant,
    /// The plant as the controllers are told it is, which `models` are of.
    pub believed: &'t Plant,
    pub models: Models,
    pub scale: Scale,
    pub step: Time,
    pub seed: u64,
}

/// The export [kW], and the temperatures of all rooms [°C].
#[derive(Clone, Default)]
pub struct Assembled {
    pub power: Trace,
    pub temperature: Trace,
}

pub struct Findings {
    /// Steps of each free run.
    pub horizon: usize,
    /// Each unit alone: `unit.signal`, its unit of measure, and its trace.
    pub units: Vec<(String, &'static str, Trace)>,
    /// On the hourly scale, against the streamlined plant.
    pub plant: Assembled,
    /// On the hourly scale, against the plant itself.
    pub full_plant: Option<Assembled>,
    /// Of all units' networks.
    pub weights: usize,
    /// With its weights.
    pub black_box: Option<(Assembled, usize)>,
}

impl Trial<'_> {
    fn horizon(&self) -> usize {
        if self.scale == Scale::Long { 24 } else { 60 }
    }

    fn random(&self, purpose: &str) -> Random {
        Random::new(self.seed, &format!("validation.{}.{purpose}", self.scale.name()))
    }

    /// Calls `progress` after each.
    pub fn run_all(
        trials: &[Trial],
        with_black_box: bool,
        progress: &(dyn Fn() + Sync),
    ) -> Result<Vec<Findings>, IntegrationError> {
        let run = |trial: &Trial| trial.run(with_black_box).inspect(|_| progress());
        trials.par_iter().with_max_len(1).map(run).collect()
    }

    fn run(&self, with_black_box: bool) -> Result<Findings, IntegrationError> {
        let weights = self.models.iter().flatten().map(|model| model.narx.mlp.weights()).sum();
        let (runs, is_hourly) = (self.runs()?, self.scale == Scale::Long);
        let predicted = if is_hourly { self.hourly_networks(&runs)? } else { self.hybrid(&runs) };
        let streamlined = is_hourly.then(|| self.streamlined(&runs)).transpose()?;
        let reference = streamlined.as_ref().unwrap_or(&runs);
        Ok(Findings {
            horizon: self.horizon(),
            units: self.units()?,
            plant: self.compare(reference, &predicted),
            full_plant: is_hourly.then(|| self.compare(&runs, &predicted)),
            weights,
            black_box: with_black_box.then(|| self.black_box(reference, weights)).transpose()?,
        })
    }

    /// The export and each room.
    fn outputs(plant: &Plant, frame: &[Values]) -> Vec<f64> {
        let rooms = plant.units_that(|member| member.zone.is_some()).map(|unit| frame[unit][Quantity::Room]);
        [plant.export(frame, 0.0)].into_iter().chain(rooms).collect()
    }

    /// `predicted` holds [`Trial::outputs`] for each step of each run's horizon.
    fn compare(&self, runs: &[plant::Run], predicted: &[Vec<f64>]) -> Assembled {
        let frames = runs.iter().flat_map(|run| &run[run.len() - self.horizon()..]);
        let actual: Vec<Vec<f64>> = frames.map(|frame| Trial::outputs(self.plant, frame)).collect();
        let mut assembled = Assembled::default();
        for output in 0..actual[0].len() {
            let trace = if output == 0 { &mut assembled.power } else { &mut assembled.temperature };
            for (actual, predicted) in actual.iter().zip(predicted) {
                trace.push(actual[output], predicted[output]);
            }
        }
        assembled
    }

    /// The factor from per unit of the true ratings to per unit of the believed ones.
    fn to_believed(&self, unit: usize, quantity: Quantity) -> f64 {
        let scale = |plant: &Plant| plant.members()[unit].ratings.scale(quantity);
        Some(scale(self.plant) / scale(self.believed)).filter(|ratio| ratio.is_finite()).unwrap_or(1.0)
    }

    /// A frame as the controllers' sensors would give it.
    fn as_believed(&self, frame: &[Values]) -> Vec<Values> {
        let mut believed = frame.to_vec();
        for (unit, values) in believed.iter_mut().enumerate() {
            for quantity in Ratings::scaled() {
                values[quantity] *= self.to_believed(unit, quantity);
            }
        }
        believed
    }
}
