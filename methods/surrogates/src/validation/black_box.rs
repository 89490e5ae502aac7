//! One network of the whole plant, from all commands and the weather to the export and the rooms.

use super::plant::{CHAINED, LEAD_IN, Run};
use super::{Assembled, Trial};
use crate::training::fit_and_test;
use crate::{Recipe, Scale};
use iesim_neural::Delays;
use iesim_neural::train::Episode;
use iesim_plant_models::IntegrationError;
use rayon::prelude::*;

impl Trial<'_> {
    /// Trains one with about `weights` weights, on signals like those of `runs`, and lets it run free on those.
    pub(super) fn black_box(
        &self,
        runs: &[Run],
        weights: usize,
    ) -> Result<(Assembled, usize), IntegrationError> {
        let is_hourly = self.scale == Scale::Long;
        let (delay, samples, starts) = if is_hourly { (1, 4000, 4) } else { (LEAD_IN - 1, 100_000, 1) };
        let delays = Delays { inputs: delay, outputs: delay };
        let first = self.episode(&runs[0], delays);
        let shape = [&first.inputs, &first.outputs].map(|rows| rows.len() / (delay + self.horizon()));
        let sized = |width: usize| Recipe {
            hidden: if is_hourly { vec![width] } else { vec![width, width.div_ceil(2)] },
            delays,
            samples,
            iterations: 100,
            starts,
            levels: 10,
            hold: 1.0,
            noise: 0.02,
            seed: 0,
            one_step: false,
        };
        let recipe = (1..).map(sized).find(|recipe| recipe.weights(shape[0], shape[1]) >= weights);
        let (recipe, random) = (recipe.expect("some width is enough"), self.random("black box"));

        let episodes = |chain: usize| {
            let runs = self.chain(&mut random.at(chain as u64))?;
            let runs = if is_hourly { self.streamlined(&runs)? } else { runs };
            Ok(runs.iter().map(|run| self.episode(run, delays)).collect())
        };
        let chains = (0..samples / self.horizon() / CHAINED).into_par_iter().map(episodes);
        let episodes = chains.collect::<Result<Vec<Vec<Episode>>, IntegrationError>>()?.concat();
        let (narx, _) = fit_and_test(&recipe, self.scale, shape.into(), episodes, &random, &|| {});

        let mut predicted = Vec::new();
        for run in runs {
            let Episode { inputs, mut outputs } = self.episode(run, delays);
            narx.simulate(&inputs, &mut outputs);
            predicted.extend(outputs.chunks(shape[1]).skip(delay).map(<[f64]>::to_vec));
        }
        Ok((self.compare(runs, &predicted), narx.mlp.weights()))
    }

    fn episode(&self, run: &Run, delays: Delays) -> Episode {
        let mut episode = Episode::default();
        // For each of the site's inputs, the first unit that reads it.
        let reader = |input: usize| {
            self.plant.members().iter().enumerate().find_map(|(unit, member)| {
                let mut conditions = member.surroundings().map(|condition| condition.quantity);
                Some((
                    unit,
                    conditions.find(|&own| member.input_of(own).is_some_and(|(read, _)| read == input))?,
                ))
            })
        };
        let readers: Vec<_> = (0..self.plant.inputs().len()).filter_map(reader).collect();
        for frame in &run[run.len() - self.horizon() - delays.history()..] {
            for (member, values) in self.plant.members().iter().zip(frame) {
                episode.inputs.extend(member.commands.iter().map(|command| values[command.quantity]));
            }
            episode.inputs.extend(readers.iter().map(|&(unit, condition)| frame[unit][condition]));
            episode.outputs.extend(Trial::outputs(self.plant, frame));
        }
        episode
    }
}
