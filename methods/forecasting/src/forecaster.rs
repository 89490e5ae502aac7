//! A method with what it has learned.

use crate::descent::{self, Network, Schedule};
use crate::design::Design;
use crate::lstm::Lstm;
use crate::mlp::Mlp;
use crate::{History, Horizon, Method, Preset, Settings, linear, trees};
use iesim_engine::{Random, Time};

/// A week of hours.
const LEAST_SAMPLES: usize = 168;

#[derive(Clone, Debug)]
pub struct Forecaster {
    pub settings: Settings,
    pub step: Time,
    pub(crate) design: Design,
    pub(crate) weights: Vec<f64>,
}

impl Forecaster {
    /// Says why this cannot be trained on `history`, if it cannot, as the rest of a sentence about the data.
    pub fn check(history: &History, settings: &Settings) -> Result<(), String> {
        let (step, name) = (history.step, settings.method.name());
        if !Time::DAY.is_multiple_of(step) {
            return Err(format!("has a step of {step}, which does not divide a day"));
        }
        let design = Design::new(history, settings);
        if !design.is_sound() {
            return Err(format!(
                "has a step of {step}, which does not divide an hour, or values too large to square"
            ));
        }
        let present = history.values.iter().filter(|value| !value.is_nan()).count();
        let (has, needs, what) = match settings.method {
            Method::Persistence => (present, 1, "values"),
            Method::Seasonal => (present, history.steps_a_day(), "values"),
            _ => {
                (design.samples(history).inputs.len(), LEAST_SAMPLES, "unbroken stretches of past and future")
            }
        };
        (has >= needs).then_some(()).ok_or_else(|| {
            format!("is too little for `{name}`: it has {has} {what} to learn from, and needs {needs}")
        })
    }

    pub fn train(history: &History, settings: Settings) -> Result<Forecaster, String> {
        Forecaster::check(history, &settings)?;
        let mut forecaster = Forecaster {
            settings,
            step: history.step,
            design: Design::new(history, &settings),
            weights: Vec::new(),
        };
        let (design, random) = (&forecaster.design, &mut Random::new(settings.seed, "forecaster"));
        let mut samples = design.samples(history);
        if settings.method != Method::Lstm {
            samples.inputs.iter_mut().for_each(|inputs| *inputs = design.flatten(inputs));
        }
        // A short history gets as many steps of descent as a long one, within reason.
        let epochs = |visits: usize| (visits / samples.inputs.len()).clamp(1, 200);
        let usual = |visits| Schedule { epochs: epochs(visits), batch: 32, rate: 5e-3, holds_out: true };
        forecaster.weights = match (settings.method, settings.preset) {
            (Method::Lstm, Preset::Paper) => {
                let schedule = Schedule { epochs: 100, batch: 1, rate: 1e-3, holds_out: false };
                descent::train(&mut forecaster.lstm(), &samples, &schedule, random)
            }
            (Method::Lstm, _) => {
                let visits = if settings.horizon == Horizon::Step { 200_000 } else { 100_000 };
                descent::train(&mut forecaster.lstm(), &samples, &usual(visits), random)
            }
            (Method::Ann, _) => descent::train(&mut forecaster.mlp(), &samples, &usual(1_000_000), random),
            (Method::Mlr, _) => linear::fit(&samples),
            (Method::Brt, _) => trees::fit(&samples, random),
            (Method::Persistence | Method::Seasonal, _) => Vec::new(),
        };
        Ok(forecaster)
    }

    fn lstm(&self) -> Lstm {
        let Design { lags, channels, outputs, .. } = self.design;
        Lstm::new(lags, channels, if self.settings.preset == Preset::Paper { 4 } else { 32 }, outputs)
    }

    fn mlp(&self) -> Mlp {
        Mlp::new(self.design.flat_width(), self.design.outputs)
    }

    /// Whether the weights fit the design.
    pub(crate) fn is_sound(&self) -> bool {
        let (design, random, count) = (&self.design, &mut Random::new(0, ""), self.weights.len());
        design.is_sound()
            && match self.settings.method {
                Method::Lstm => count == self.lstm().initial(random).len(),
                Method::Ann => count == self.mlp().initial(random).len(),
                Method::Mlr => count == (design.flat_width() + 1) * design.outputs,
                _ => true,
            }
    }

    /// The values from `origin` on. `None` if one that it needs is missing.
    pub fn predict(&self, history: &History, origin: usize) -> Option<Vec<f64>> {
        let (design, known, weights) = (&self.design, history.values.get(..origin)?, &self.weights);
        let inputs = || design.inputs(history, origin);
        let flat = || inputs().map(|inputs| design.flatten(&inputs));
        let restore = |answer: &[f64]| design.restore(history, origin, answer);
        let values = match self.settings.method {
            Method::Persistence => vec![*known.last()?; design.outputs],
            Method::Seasonal => {
                known[origin.checked_sub(history.steps_a_day())?..].get(..design.outputs)?.to_vec()
            }
            Method::Lstm => restore(self.lstm().forward(weights, &inputs()?)),
            Method::Ann => restore(self.mlp().forward(weights, &flat()?)),
            Method::Mlr => restore(&linear::predict(weights, &flat()?)),
            Method::Brt => restore(&trees::predict(weights, &flat()?, design.outputs)?),
        };
        values.iter().all(|value| value.is_finite()).then_some(values)
    }
}
