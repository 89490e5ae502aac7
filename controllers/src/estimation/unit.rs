//! One unit's Kalman filter, with a disturbance state for each of its meters.
//!
//! ```text
//! x⁺ = f(x, u) + Δt d    for a level: a charge or a room, whose disturbance is an error in its rate
//! y  = h(x) + d          for any other reading, whose disturbance is an offset
//! d⁺ = d
//! ```
//!
//! With these, a model that is wrong leaves no lasting error (Pannocchia and Rawlings, 2003).

use super::EstimatorSettings;
use super::kalman::{Kalman, exponentiate};
use iesim_plant_models::Quantity::{Outlet, Room, Soc, Walls, Warm};
use iesim_plant_models::{Linearised, Member, NOMINAL_SPREAD, Quantity, State, Values};
use serde::{Deserialize, Serialize};

/// An exact meter counts as having this deviation, which keeps the gains defined.
const LEAST_NOISE: f64 = 1e-7;
/// Before the first reading, a disturbance is known within this share of its span.
const FIRST_DOUBT: f64 = 0.01;
/// A room's usual rate: what its rated load does without any cooling [K/s].
const ROOM_RATE: f64 = 1e-3;
/// The share of each innovation in their running mean.
const RECENT: f64 = 0.2;
/// That mean has a deviation of a third while the filter is right. Beyond this, something has changed.
const SURPRISE: f64 = 1.25;
/// After a surprise, a level's rate may be wrong by the surprise over this time [s].
const SURPRISE_TIME: f64 = 300.0;

#[derive(Clone, Serialize, Deserialize)]
struct Channel {
    quantity: Quantity,
    /// The meter's deviation.
    noise: f64,
    /// For a level, its place among the filter's states.
    level: Option<usize>,
    /// The usual size of what its disturbance adds to.
    span: f64,
    disturbance: f64,
    /// The running mean of its innovations, each over its deviation.
    recent: f64,
}

/// The filter's states are the model's, followed by the disturbances.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct UnitFilter {
    /// The span of each of the model's states; zero for a level.
    spans: Vec<f64>,
    channels: Vec<Channel>,
    kalman: Kalman,
}

/// What the model says of the sample that has just ended.
pub(super) struct Prediction<'p> {
    pub seconds: f64,
    /// The model's states before the sample, and its outputs then.
    pub state_before: &'p [f64],
    pub before: &'p Values,
    pub outputs: &'p Values,
    /// Of the equations. A network's only states are the levels, which stay where they are put.
    pub linearised: Option<&'p Linearised>,
}

/// Working memory.
#[derive(Default)]
pub(super) struct Scratch {
    transition: Vec<f64>,
    dynamics: Vec<f64>,
    series: Vec<f64>,
    slopes: Vec<f64>,
}

impl UnitFilter {
    /// `states` are those that the model has of `member`, and `noise` has the deviation of each of its meters.
    pub fn new(member: &Member, states: &[State], noise: &Values) -> UnitFilter {
        let mut quantities = member.outputs.clone();
        quantities.extend(
            states.iter().filter_map(|state| state.level()).filter(|level| !member.outputs.contains(level)),
        );
        let channel = |quantity: Quantity| {
            let level = states.iter().position(|state| state.level() == Some(quantity));
            let size = if matches!(quantity, Outlet | Warm) { 2.0 * NOMINAL_SPREAD } else { 1.0 };
            let span = match (quantity, level) {
                (Room | Walls, _) => ROOM_RATE,
                (_, Some(_)) => size / member.ratings.autonomy,
                (_, None) => size,
            };
            let noise = noise[quantity].max(LEAST_NOISE);
            Channel { quantity, noise, level, span, disturbance: 0.0, recent: 0.0 }
        };
        let channels: Vec<Channel> = quantities.into_iter().map(channel).collect();
        let mut kalman = Kalman::new(states.len() + channels.len());
        for (index, channel) in (states.len()..).zip(&channels) {
            kalman.add_noise(index, FIRST_DOUBT * channel.span);
            if let Some(level) = channel.level {
                kalman.add_noise(level, channel.noise);
            }
        }
        let span = |state: &State| if let State::Settling(span) = *state { span } else { 0.0 };
        UnitFilter { spans: states.iter().map(span).collect(), channels, kalman }
    }

    /// Corrects `state`, which is the model's prediction, and turns `readings` into estimates.
    pub fn filter(
        &mut self,
        settings: &EstimatorSettings,
        prediction: &Prediction,
        state: &mut [f64],
        readings: &mut Values,
        scratch: &mut Scratch,
    ) {
        if self.channels.is_empty() {
            return;
        }
        self.propagate(prediction, scratch);
        self.add_process_noise(settings, prediction, state);
        for index in 0..self.channels.len() {
            self.find_slopes(index, prediction, &mut scratch.slopes);
            let residual = readings[self.channels[index].quantity] - self.expected(index, prediction);
            self.watch_for_surprise(index, &scratch.slopes, residual);
            self.kalman.update(&scratch.slopes, residual, self.channels[index].noise);
        }
        for (value, correction) in state.iter_mut().zip(&self.kalman.correction) {
            *value += correction;
        }
        for index in 0..self.channels.len() {
            self.find_slopes(index, prediction, &mut scratch.slopes);
            let correction = -self.kalman.innovation(&scratch.slopes, 0.0);
            let mut estimate = self.expected(index, prediction) + correction;
            let channel = &mut self.channels[index];
            if channel.quantity == Soc {
                estimate = estimate.clamp(0.0, 1.0);
            }
            if let Some(level) = channel.level {
                state[level] = estimate;
            }
            readings[channel.quantity] = estimate;
            channel.disturbance += self.kalman.correction[state.len() + index];
        }
    }

    /// The offset of each output, and what each level gains in a second, beyond what the model says.
    pub fn errors(&self) -> Values {
        let mut errors = Values::default();
        for channel in &self.channels {
            errors[channel.quantity] = channel.disturbance;
        }
        errors
    }

    fn expected(&self, index: usize, prediction: &Prediction) -> f64 {
        let Channel { quantity, level, disturbance, .. } = self.channels[index];
        prediction.outputs[quantity] + disturbance * if level.is_some() { prediction.seconds } else { 1.0 }
    }

    fn propagate(&mut self, prediction: &Prediction, scratch: &mut Scratch) {
        let (states, size) = (self.spans.len(), self.spans.len() + self.channels.len());
        let Scratch { transition, dynamics, series, .. } = scratch;
        transition.clear();
        transition.extend((0..size * size).map(|index| f64::from(index % (size + 1) == 0)));
        if let Some(linearised) = prediction.linearised {
            dynamics.clear();
            dynamics.extend(linearised.jacobian.iter().map(|slope| slope * prediction.seconds));
            exponentiate(dynamics, series);
            for row in 0..states {
                transition[row * size..][..states].copy_from_slice(&dynamics[row * states..][..states]);
            }
        }
        for (column, channel) in (states..).zip(&self.channels) {
            if let Some(level) = channel.level {
                transition[level * size + column] = prediction.seconds;
            }
        }
        self.kalman.predict(transition);
    }

    /// A model is most in doubt where it says that something moves.
    fn add_process_noise(&mut self, settings: &EstimatorSettings, prediction: &Prediction, state: &[f64]) {
        let drift = settings.drift * (prediction.seconds / 60.0).sqrt();
        for (index, (now, before)) in state.iter().zip(prediction.state_before).enumerate() {
            self.kalman.add_noise(index, settings.model_error * (now - before));
            self.kalman.add_noise(index, drift * self.spans[index]);
        }
        for (index, channel) in (state.len()..).zip(&self.channels) {
            let Channel { quantity, level, span, .. } = *channel;
            if level.is_some() {
                self.kalman
                    .add_noise(index, settings.level_drift * (prediction.seconds / 60.0).sqrt() * span);
            } else {
                let change = prediction.outputs[quantity] - prediction.before[quantity];
                self.kalman.add_noise(index, settings.model_error * change);
                self.kalman.add_noise(index, drift * span);
            }
        }
    }

    fn find_slopes(&self, index: usize, prediction: &Prediction, slopes: &mut Vec<f64>) {
        let (states, channel) = (self.spans.len(), &self.channels[index]);
        slopes.clear();
        if let (Some(linearised), None) = (prediction.linearised, channel.level) {
            slopes.extend(linearised.slopes(channel.quantity));
        }
        slopes.resize(states + self.channels.len(), 0.0);
        slopes[channel.level.unwrap_or(states + index)] = 1.0;
    }

    /// Readings that keep lying on one side of their prediction show a change, which is then followed at once.
    fn watch_for_surprise(&mut self, index: usize, slopes: &[f64], residual: f64) {
        let (disturbance, channel) = (self.spans.len() + index, &mut self.channels[index]);
        let deviation = (self.kalman.variance(slopes) + channel.noise * channel.noise).sqrt();
        let innovation = self.kalman.innovation(slopes, residual);
        channel.recent += RECENT * (innovation / deviation - channel.recent);
        if channel.recent.abs() > SURPRISE {
            channel.recent = 0.0;
            self.kalman.add_noise(channel.level.unwrap_or(disturbance), innovation);
            if channel.level.is_some() {
                self.kalman.add_noise(disturbance, innovation / SURPRISE_TIME);
            }
        }
    }
}
