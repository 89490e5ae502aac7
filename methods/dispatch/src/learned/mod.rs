//! Models that learn a dispatch from the exact one (Ge and Khazaei), and whose answers are projected before use.

mod file;
mod loss;
mod networks;
mod samples;
mod scores;
mod svr;

pub use scores::{Scores, UnitScores};

use crate::repair::Repair;
use crate::{Case, Checked, Failure, Sharing};
use iesim_engine::Random;
use iesim_neural::stack::{Pass, Schedule, Stack};
use loss::Imitation;
use samples::{Samples, Scaling, features, recall};
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The periods after this share are never trained on.
pub const MOST_TRAINING: f64 = 0.8;
pub const EPOCHS: usize = 150;
const LEAST_SAMPLES: usize = 16;
/// The periods that the TCN sees.
const HISTORY: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Learner {
    PiCnn,
    Cnn,
    Dnn,
    Tcn,
    Svr,
}

#[derive(Clone)]
pub struct Model {
    pub learner: Learner,
    /// The names of the columns.
    pub units: Vec<String>,
    scalings: [Scaling; 2],
    /// `None` for the SVR, whose weights are its support vectors.
    network: Option<Stack>,
    weights: Vec<f64>,
}

/// A model's way through a case. Each period follows on its own projected answer, never on the exact dispatch.
pub struct Rollout {
    pub dispatch: Checked,
    /// The answers before projection.
    pub raw: Vec<f64>,
    /// For each period, by how much they lay outside the limits and ramps.
    oversteps: Vec<f64>,
}

/// The first period on which models are scored.
pub fn first_unseen(case: &Case) -> usize {
    (MOST_TRAINING * case.periods() as f64) as usize
}

pub fn check_suits(case: &Case) -> Result<(), Failure> {
    match case.storage.is_some() || case.sharing == Sharing::Droop {
        true => Err(Failure::Unsuited("it is for cases with `sharing: free` and no storage".into())),
        false => case.check_capacity(),
    }
}

/// How many of the first periods make up `share`.
pub fn training_periods(case: &Case, share: f64) -> Result<usize, Failure> {
    let count = (share.min(MOST_TRAINING) * case.periods() as f64) as usize;
    let few = || Failure::Unsuited(format!("it needs {LEAST_SAMPLES} periods to train on, and has {count}"));
    (count >= LEAST_SAMPLES).then_some(count).ok_or_else(few)
}

impl Learner {
    fn network(self, units: usize) -> Option<Stack> {
        let features = 1 + 2 * units;
        match self {
            Learner::PiCnn | Learner::Cnn => Some(networks::cnn(features, units)),
            Learner::Dnn => Some(networks::dnn(features, units)),
            Learner::Tcn => Some(networks::tcn(features, HISTORY, units)),
            Learner::Svr => None,
        }
    }

    /// On the first `share` of the periods. With one seed, both CNNs start from the same weights.
    pub fn train(
        self,
        case: &Case,
        exact: &Checked,
        share: f64,
        epochs: usize,
        seed: u64,
        interrupt: &AtomicBool,
    ) -> Result<Model, Failure> {
        check_suits(case)?;
        let samples = Samples::new(case, &exact.power()[..training_periods(case, share)? * case.width()]);
        let mut random = Random::new(seed, "training");
        let network = self.network(case.width());
        let weights = match &network {
            Some(network) => {
                let task = Imitation {
                    samples: &samples,
                    physics: (self == Learner::PiCnn).then_some(case),
                    interrupt,
                };
                Some(network.train(&task, &Schedule { epochs, batch: 32, rate: 3e-3 }, &mut random))
            }
            None => svr::fit(&samples, epochs, &mut random, interrupt),
        };
        let weights = weights.filter(|_| !interrupt.load(Relaxed)).ok_or_else(Failure::interrupted)?;
        let units = case.names().into_iter().map(String::from).collect();
        Ok(Model { learner: self, units, scalings: samples.scalings, network, weights })
    }
}

impl Model {
    /// Adds a period to those `seen`, and answers it in `row`.
    fn predict(
        &self,
        load: f64,
        windows: &[[f64; 2]],
        seen: &mut Vec<f64>,
        pass: &mut Pass,
        row: &mut [f64],
    ) {
        let (earlier, length) = (seen.len(), 1 + 2 * row.len());
        seen.extend(self.scalings[0].shrink(features(load, windows)));
        match &self.network {
            Some(network) => {
                let mut inputs = vec![0.0; network.inputs()];
                recall(seen, length, earlier / length, &mut inputs);
                row.copy_from_slice(&network.forward(&self.weights, &inputs, pass)[..row.len()]);
            }
            None => svr::predict(&self.weights, &seen[earlier..], row),
        }
        row.iter_mut()
            .enumerate()
            .for_each(|(column, value)| *value = self.scalings[1].restore(column, *value));
    }

    /// For a case of one period with the model's units, as near to balance as they allow. `seen` carries the past.
    pub fn answer(&self, case: &Case, seen: &mut Vec<f64>) -> Vec<f64> {
        let (mut repair, mut row) = (Repair::new(case), vec![0.0; case.width()]);
        seen.drain(..seen.len().saturating_sub(HISTORY * (1 + 2 * row.len())));
        repair.enter(0, None);
        self.predict(case.load[0], &repair.windows, seen, &mut Pass::default(), &mut row);
        repair.project(&mut row);
        row
    }

    pub fn dispatch(&self, case: &Case) -> Result<Rollout, Failure> {
        check_suits(case)?;
        if self.units != case.names() {
            let (own, others) = (self.units.join(", "), case.names().join(", "));
            return Err(Failure::Unsuited(format!(
                "its weights are for the units {own}, but the case has {others}"
            )));
        }
        let (width, mut repair, mut before) = (case.width(), Repair::new(case), None::<&[f64]>);
        let mut pass = Pass::default();
        let mut power = vec![0.0; case.periods() * width];
        let mut inputs = vec![];
        let mut raw = vec![];
        let mut oversteps = vec![];
        for (period, row) in power.chunks_mut(width).enumerate() {
            repair.enter(period, before);
            self.predict(case.load[period], &repair.windows, &mut inputs, &mut pass, row);
            raw.extend_from_slice(row);
            let beyond = |(own, [low, high]): (&f64, &[f64; 2])| (low - own).max(own - high).max(0.0);
            oversteps.push(row.iter().zip(&repair.windows).map(beyond).sum());
            repair.project(row);
            before = Some(row);
        }
        Ok(Rollout { dispatch: case.check(power)?, raw, oversteps })
    }
}
