//! What each of our controllers can know of the plant: its meters, an estimate from them, or the truth.

use crate::{Control, Scenario};
use iesim_controllers::custom::Layer;
use iesim_controllers::kinds::{EMPC, Kind};
use iesim_controllers::{RobustSettings, States};
use iesim_plant_models::signals::GRID_POWER;

/// Whether a meter of the plant shows this signal, and not one of its surroundings or of the market.
pub fn is_of_plant(signal: &str) -> bool {
    signal == GRID_POWER || !(signal.starts_with("inputs.") || signal.starts_with("grid."))
}

impl Control {
    /// `control.robust`, if the scheme is that or is built on it.
    pub fn robust(&self) -> Option<&RobustSettings> {
        self.method.filter(|method| method.is_robust).map(|_| &self.settings.robust)
    }

    pub(crate) fn is_ideal(&self) -> bool {
        self.method.is_some_and(|method| method.foresight && method.realtime == EMPC)
    }
}

impl Scenario {
    /// Whether the controllers are told the plant's true parameters.
    pub fn has_exact_model(&self) -> bool {
        self.plant.members().iter().zip(self.believed.members()).all(|(real, told)| real.unit == told.unit)
    }

    /// Whether no reading is noisy, late or lost.
    fn has_perfect_meters(&self) -> bool {
        let mut towards_controllers = self.connections.iter().filter(|link| link.receivers.is_some());
        self.sensor_noise.is_none()
            && self.failures.measurements == 0.0
            && towards_controllers.all(|link| link.impairment.is_perfect(self.step))
    }

    /// `control.states`, or its default.
    pub fn states(&self) -> States {
        let is_prompt = self.control.settings.solve_time == Default::default()
            && self.connections.iter().all(|link| link.impairment.is_perfect(self.step));
        let is_perfect = self.has_perfect_meters() && self.has_exact_model() && is_prompt;
        // The predictions of `robust` are its estimator's.
        let needs_no_estimate = is_perfect && self.control.robust().is_none();
        let usual =
            if needs_no_estimate || self.control.is_ideal() { States::Exact } else { States::Estimated };
        self.control.states.unwrap_or(usual)
    }

    /// Whether our controller in this layer reads the plant past its meters.
    pub fn sees_truth(&self, layer: Layer) -> bool {
        self.control.ours(layer).is_some_and(Kind::is_on_equations) && self.states() == States::Exact
    }

    /// Whether one of them would do so under any noise, delay and mismatch.
    pub fn always_sees_truth(&self) -> bool {
        let is_chosen = self.control.states.is_some() || self.control.is_ideal();
        is_chosen && (self.sees_truth(Layer::Slow) || self.sees_truth(Layer::Fast))
    }

    /// If our controller in this layer starts from an estimate: the one whose period and model the estimator has.
    ///
    /// That is the scheme's lower controller, also where a user's takes its place, so that the upper one knows as much
    /// in both cases.
    pub fn estimator_of(&self, layer: Layer) -> Option<&'static Kind> {
        let own = self.control.ours(layer).filter(|kind| kind.optimises)?;
        let is_needed = if own.is_on_equations() {
            self.states() == States::Estimated
        } else {
            !self.has_perfect_meters() || self.control.robust().is_some()
        };
        let period = |kind: &Kind| (kind.period)(&self.control.settings);
        let fits = |lower: &&Kind| {
            period(lower).is_multiple_of(self.step) && period(own).is_multiple_of(period(lower))
        };
        is_needed.then_some(self.control.method?.realtime.at(Layer::Fast).filter(fits).unwrap_or(own))
    }
}
