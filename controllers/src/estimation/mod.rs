//! From meters that are noisy, late or lost to what an MPC starts from.
//!
//! ```text
//! meters --> Estimator --estimate--> slow and fast controller
//! ```
//!
//! On the plant's equations this is an extended Kalman filter. On networks it is the same filter without the states
//! that no meter shows. Each unit has its own covariance, so that the cost grows in proportion to the plant.

mod delay;
mod grid;
mod kalman;
mod predictor;
mod quarter_hour;
#[cfg(test)]
mod tests;
mod tracker;
mod trend;
mod unit;

pub(crate) use grid::Unmetered;
pub(crate) use predictor::Prediction;
pub(crate) use quarter_hour::QuarterHour;

use crate::sensors::Sensors;
use crate::{Belief, RobustSettings};
use iesim_engine::{Context, Module, ModuleError, Output, Ports, Saved, Time, parameters};
use iesim_plant_models::signals::{PastDisturbances, PresentDisturbances};
use iesim_plant_models::{Plant, Values};
use iesim_surrogates::Models;
use predictor::Predictor;
use serde::{Deserialize, Serialize};
use tracker::Tracker;

parameters! {
    /// How far a Kalman filter trusts its model. It is told the noise of its meters.
    pub struct EstimatorSettings {
        /// The share of each predicted change that may be wrong.
        model_error: f64 = 0.02, 0.0 => 10.0;
        /// How far the error of a power or a water temperature wanders in a minute, as a share of its span.
        drift: f64 = 3e-4, 1e-6 => 1.0;
        /// How far the error in the rate of a room or a store wanders in a minute, as a share of its rate at full load.
        level_drift: f64 = 3e-3, 1e-6 => 1.0;
    }
}

/// What a controller on the plant's equations starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum States {
    Estimated,
    /// The truth, past all meters.
    Exact,
}

/// The signal under which an MPC asks for its [`Estimate`].
pub const ESTIMATE: &str = "estimate";

#[derive(Default, Serialize, Deserialize)]
pub struct Estimate {
    /// The readings of each unit, with the estimates of its outputs.
    pub units: Vec<Values>,
    /// The same, as networks are to remember it.
    pub remembered: Vec<Values>,
    /// How far each output lies above the model's, and how far each level gains on the model's in a second.
    pub errors: Vec<Values>,
    /// The step of the model that those errors belong to, if it is a network.
    pub network_step: Option<Time>,
    /// What the grid's meter shows beyond the other meters [kW].
    pub unmetered: f64,
    /// Under `robust`. The units are then as they will be when the next command takes effect.
    pub prediction: Option<Prediction>,
}

impl Estimate {
    /// Sets in `expected` the outputs and levels that the model would have given for the last `step`.
    pub(crate) fn without_errors(&self, plant: &Plant, step: Time, expected: &mut [Values]) {
        for (unit, member) in plant.members().iter().enumerate() {
            let (estimates, errors) = (&self.units[unit], &self.errors[unit]);
            for &output in &member.outputs {
                expected[unit][output] = estimates[output] - errors[output];
            }
            for level in tracker::levels(member) {
                expected[unit][level] = estimates[level] - errors[level] * step.seconds();
            }
        }
    }
}

/// What an estimator is made from.
pub struct Estimating<'a> {
    pub belief: Belief<'a>,
    pub settings: &'a EstimatorSettings,
    pub period: Time,
    /// Without them, it runs on the plant's equations.
    pub networks: Option<Models>,
    /// The signals that connections add noise to, with its deviation.
    pub link_noise: Vec<(String, f64)>,
    pub robust: Option<&'a RobustSettings>,
    /// The signals of the FMUs' power, which the demand is net of.
    pub fmu_powers: Vec<String>,
    /// Local time when the run starts.
    pub time_of_day: Time,
    /// The names of its signals: the [`Estimate`], and the plant's states.
    pub estimate: String,
    pub states: String,
}

pub struct Estimator<'a> {
    plant: &'a Plant,
    period: Time,
    tracker: Tracker<'a>,
    predictor: Option<Predictor<'a>>,
    unmetered: Unmetered,
    sensors: Sensors,
    past: PastDisturbances<'a>,
    present: PresentDisturbances<'a>,
    estimate: Output<Estimate>,
    states: Output<Vec<f64>>,
}

impl<'a> Estimator<'a> {
    pub fn new(work: Estimating<'a>, ports: &mut Ports) -> Self {
        let Estimating { belief, settings, period, .. } = work;
        let noise = belief.deviations(&work.link_noise);
        Estimator {
            plant: belief.plant,
            period,
            predictor: work.robust.map(|robust| Predictor::connect(&work, robust, ports)),
            tracker: Tracker::new(belief.plant, settings, period, work.networks, noise),
            unmetered: Unmetered::default(),
            sensors: Sensors::connect(belief, ports),
            past: PastDisturbances::connect(belief.plant, ports),
            present: PresentDisturbances::connect(belief.plant, ports),
            estimate: ports.output(&work.estimate),
            states: ports.output(&work.states),
        }
    }
}

impl Module for Estimator<'_> {
    fn fire(&mut self, context: &mut Context) -> Result<(), ModuleError> {
        let now = context.now();
        self.sensors.measure(context);
        let held = if now == Time::ZERO { self.present.read(context) } else { self.past.read(context) };
        let held = match &mut self.predictor {
            Some(predictor) => predictor.observe(context, &self.sensors, held),
            None => held,
        };
        // The signals' memory is used again.
        let mut estimate = std::mem::take(context.overwrite(self.estimate));
        let mut states = std::mem::take(context.overwrite(self.states));
        estimate.units.clone_from(&self.sensors.values);
        self.plant.expose(held, &mut estimate.units);
        // A run that starts between two samples has a short first one.
        if now < self.period {
            self.tracker.start(&estimate.units, &self.sensors.on)?;
        } else {
            self.tracker.follow(&mut estimate.units, &self.sensors.on)?;
            self.unmetered.update(self.plant, &self.sensors, &estimate.units, held, self.period);
        }
        estimate.unmetered = self.unmetered.0;
        match &mut self.predictor {
            Some(predictor) => {
                predictor.predict(
                    context,
                    self.present.read(context),
                    &mut self.tracker,
                    &mut estimate,
                    &mut states,
                );
            }
            None => states.clone_from(&self.tracker.memory.state),
        }
        estimate.remembered.clone_from(&self.tracker.remembered);
        estimate.errors.clear();
        estimate.errors.extend(self.tracker.errors());
        estimate.network_step = self.tracker.is_on_networks().then_some(self.period);
        *context.overwrite(self.estimate) = estimate;
        *context.overwrite(self.states) = states;
        Ok(())
    }

    fn save(&self) -> Result<Saved, ModuleError> {
        let of_predictor = self.predictor.as_ref().map(|predictor| &predictor.memory);
        Saved::of(&(&self.tracker.memory, self.unmetered, of_predictor))
    }

    fn restore(&mut self, saved: Saved) -> Result<(), ModuleError> {
        let of_predictor: Option<predictor::Memory>;
        (self.tracker.memory, self.unmetered, of_predictor) = saved.read()?;
        if let Some((predictor, memory)) = self.predictor.as_mut().zip(of_predictor) {
            predictor.memory = memory;
        }
        Ok(())
    }
}
