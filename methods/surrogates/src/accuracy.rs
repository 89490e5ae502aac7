//! The normalised root mean square error (Eq. 40 of Wu et al.).

use iesim_neural::train::Episode;
use iesim_neural::{Narx, extremes};

/// One signal and its prediction, over free runs of equal length laid end to end.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub actual: Vec<f64>,
    pub predicted: Vec<f64>,
}

impl Trace {
    pub fn push(&mut self, actual: f64, predicted: f64) {
        self.actual.push(actual);
        self.predicted.push(predicted);
    }

    pub fn nrmse(&self) -> f64 {
        let squares: f64 = self.actual.iter().zip(&self.predicted).map(|(a, b)| (a - b).powi(2)).sum();
        let [low, high] = extremes(self.actual.iter().copied());
        // A signal that never moves has no range, so its size stands in.
        let range = if high > low { high - low } else { high.abs().max(1.0) };
        (squares / self.actual.len() as f64).sqrt() / range
    }
}

/// For each output, the free runs over whole episodes, less the samples that start them.
pub(crate) fn free_runs(narx: &Narx, episodes: &[Episode]) -> Vec<Trace> {
    let outputs = narx.mlp.outputs();
    let mut traces = vec![Trace::default(); outputs];
    for episode in episodes {
        let mut predicted = episode.outputs.clone();
        narx.simulate(&episode.inputs, &mut predicted);
        for at in narx.delays.history() * outputs..predicted.len() {
            traces[at % outputs].push(episode.outputs[at], predicted[at]);
        }
    }
    traces
}
