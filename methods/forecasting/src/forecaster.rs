//! A method with what it has learned.

use crate::design::Design;
use crate::{History, Method, Settings, linear, networks, trees};
use iesim_engine::{Random, Time};
use iesim_neural::stack::Pass;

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
        let design = Design::new(history, &settings);
        let random = &mut Random::new(settings.seed, "forecaster");
        let mut samples = design.samples(history);
        if settings.method != Method::Lstm {
            samples.inputs.iter_mut().for_each(|inputs| *inputs = design.flatten(inputs));
        }
        let weights = match settings.method {
            Method::Lstm | Method::Ann => networks::train(&settings, &design, &samples, random),
            Method::Mlr => linear::fit(&samples),
            Method::Brt => trees::fit(&samples, random),
            Method::Persistence | Method::Seasonal => Vec::new(),
        };
        Ok(Forecaster { settings, step: history.step, design, weights })
    }

    /// Whether the weights fit the design.
    pub(crate) fn is_sound(&self) -> bool {
        let (design, count) = (&self.design, self.weights.len());
        design.is_sound()
            && match self.settings.method {
                Method::Lstm | Method::Ann => count == networks::stack(&self.settings, design).weights(),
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
        let network = |inputs: &[f64]| {
            networks::stack(&self.settings, design).forward(weights, inputs, &mut Pass::default()).to_vec()
        };
        let values = match self.settings.method {
            Method::Persistence => vec![*known.last()?; design.outputs],
            Method::Seasonal => {
                known[origin.checked_sub(history.steps_a_day())?..].get(..design.outputs)?.to_vec()
            }
            Method::Lstm => restore(&network(&inputs()?)),
            Method::Ann => restore(&network(&flat()?)),
            Method::Mlr => restore(&linear::predict(weights, &flat()?)),
            Method::Brt => restore(&trees::predict(weights, &flat()?, design.outputs)?),
        };
        values.iter().all(|value| value.is_finite()).then_some(values)
    }
}
