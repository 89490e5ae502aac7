//! How a network is made: its size, its data, and the effort of its fit.

use crate::{Imported, Scale, Surrogate};
use iesim_neural::Delays;
use iesim_plant_models::{Effort, Learning, Member, Shape};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    pub hidden: Vec<usize>,
    pub delays: Delays,
    pub samples: usize,
    pub iterations: usize,
    pub starts: usize,
    pub levels: usize,
    pub hold: f64,
    pub noise: f64,
    pub seed: usize,
    /// Left out unless it is set, since a recipe's text names its network's file.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub one_step: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Preset {
    /// That of the shipped networks.
    #[default]
    Default,
    /// The sizes and delays of Table 5 of Wu et al.
    Paper,
}

iesim_engine::parameters! {
    /// What a scenario changes in a preset, for all networks or for one.
    pub struct Adjustments {
        /// Steps of data, of which 70 % are fitted, 20 % choose among the starts, and 10 % test. By default 10,000
        /// to 100,000 for `long`, and else 100,000 to 500,000.
        samples: Option<usize> = None, 5000.0 => 1e7;
        /// Steps of Levenberg-Marquardt, or Adam's passes over the data. By default 40 to 280.
        iterations: Option<usize> = None, 1.0 => 1e5;
        /// Fits from different first weights, of which the best is kept. By default 3 to 12 for `long`, and else 1.
        starts: Option<usize> = None, 1.0 => 1000.0;
        /// Values between which an input jumps in an episode. By default 10.
        levels: Option<usize> = None, 2.0 => 1000.0;
        /// Factor on the time for which an input holds a value. By default 1.
        hold: Option<f64> = None, 0.01 => 100.0;
        /// Deviation of the noise on the outputs, over their range. By default 0.02.
        noise: Option<f64> = None, 0.0 => 0.5;
        /// Of data and first weights. Not the run's seed, since runs on other disturbances share their models.
        /// By default 1.
        seed: Option<usize> = None, 0.0 => 1e15;
        /// With `true`, the fit is the paper's: it predicts each output's value one step ahead, from the noisy past ones.
        one_step: Option<bool> = None, 0.0 => 1.0;
    }
}

/// Where a scenario's networks come from.
#[derive(Clone, Debug, Default)]
pub struct Training {
    pub preset: Preset,
    pub adjustments: Adjustments,
    pub networks: Vec<NetworkSettings>,
    pub imported: Vec<Imported>,
}

/// For one unit on one scale.
#[derive(Clone, Debug, PartialEq)]
pub struct NetworkSettings {
    pub unit: String,
    pub scale: Scale,
    pub hidden: Option<Vec<usize>>,
    pub input_delay: Option<usize>,
    pub output_delay: Option<usize>,
    pub adjustments: Adjustments,
}

impl Training {
    /// The user's own network, if there is one.
    pub fn replacement(&self, member: &Member, scale: Scale) -> Option<&Surrogate> {
        let of_unit = self.imported.iter().filter(|own| own.unit == member.name);
        of_unit.map(|own| &own.surrogate).find(|own| own.about.purpose.scale == scale)
    }

    /// `None` for a unit that stays physics.
    pub fn recipe(&self, member: &Member, scale: Scale) -> Option<Recipe> {
        let mut recipe = Recipe::preset(self.preset, member.learning?, scale);
        recipe.adjust(&self.adjustments);
        if let Some(own) = self.networks.iter().find(|own| own.unit == member.name && own.scale == scale) {
            recipe.adjust(&own.adjustments);
            recipe.hidden = own.hidden.clone().unwrap_or(recipe.hidden);
            recipe.delays.inputs = own.input_delay.unwrap_or(recipe.delays.inputs);
            recipe.delays.outputs = own.output_delay.unwrap_or(recipe.delays.outputs);
        }
        Some(recipe)
    }
}

impl Recipe {
    fn preset(preset: Preset, learning: Learning, scale: Scale) -> Recipe {
        let network = match scale {
            Scale::Long => learning.long,
            Scale::Slow => learning.slow,
            Scale::Fast => learning.fast,
        };
        let Shape { hidden, output_delay, input_delay } =
            if preset == Preset::Default { network.shape } else { network.published };
        let Effort { samples, iterations, starts } = network.effort;
        let (hidden, delays) = (hidden.to_vec(), Delays { inputs: input_delay, outputs: output_delay });
        Recipe {
            hidden,
            delays,
            samples,
            iterations,
            starts,
            levels: 10,
            hold: 1.0,
            noise: 0.02,
            seed: 1,
            one_step: false,
        }
    }

    /// Of a network with this many inputs and outputs in a sample.
    pub(crate) fn weights(&self, inputs: usize, outputs: usize) -> usize {
        let read = inputs * self.delays.inputs + outputs * self.delays.outputs;
        let widths = [&[read], self.hidden.as_slice(), &[outputs]].concat();
        widths.windows(2).map(|pair| (pair[0] + 1) * pair[1]).sum()
    }

    fn adjust(&mut self, adjustments: &Adjustments) {
        self.samples = adjustments.samples.unwrap_or(self.samples);
        self.iterations = adjustments.iterations.unwrap_or(self.iterations);
        self.starts = adjustments.starts.unwrap_or(self.starts);
        self.levels = adjustments.levels.unwrap_or(self.levels);
        self.hold = adjustments.hold.unwrap_or(self.hold);
        self.noise = adjustments.noise.unwrap_or(self.noise);
        self.seed = adjustments.seed.unwrap_or(self.seed);
        self.one_step = adjustments.one_step.unwrap_or(self.one_step);
    }
}
