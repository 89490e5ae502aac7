//! Min-max scaling to [-1, 1] (Eq. 35 of Wu et al.), which ends up inside the first and last layer.

use super::{Design, Episode};
use crate::{Layer, Mlp, Narx};

#[derive(Clone, Copy)]
pub(super) struct Span {
    pub centre: f64,
    pub radius: f64,
}

pub(super) struct Scaling {
    inputs: Vec<Span>,
    pub outputs: Vec<Span>,
}

/// The lowest and the highest value.
pub fn extremes(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

fn spans<'a>(rows: impl Iterator<Item = &'a f64> + Clone, columns: usize, if_flat: f64) -> Vec<Span> {
    let span = |column| {
        let [low, high] = extremes(rows.clone().skip(column).step_by(columns).copied());
        Span { centre: (low + high) / 2.0, radius: if high > low { (high - low) / 2.0 } else { if_flat } }
    };
    (0..columns).map(span).collect()
}

impl Scaling {
    pub fn min_max(design: &Design, episodes: &[Episode]) -> Scaling {
        let inputs = episodes.iter().flat_map(|episode| &episode.inputs);
        let outputs = episodes.iter().flat_map(|episode| &episode.outputs);
        Scaling {
            // Nothing is known of an input that never moves, so it ends up with no weight.
            inputs: spans(inputs, design.inputs, f64::INFINITY),
            outputs: spans(outputs, design.increments.len(), 1.0),
        }
    }

    pub fn apply(&self, episodes: &[Episode]) -> Vec<Episode> {
        let scale = |rows: &[f64], spans: &[Span]| {
            rows.iter().zip(spans.iter().cycle()).map(|(x, span)| (x - span.centre) / span.radius).collect()
        };
        let scaled = |episode: &Episode| Episode {
            inputs: scale(&episode.inputs, &self.inputs),
            outputs: scale(&episode.outputs, &self.outputs),
        };
        episodes.iter().map(scaled).collect()
    }

    /// The network that does with unscaled values what `narx` does with scaled ones.
    pub fn fold_into(&self, narx: &Narx) -> Narx {
        let spans =
            [self.inputs.repeat(narx.delays.inputs), self.outputs.repeat(narx.delays.outputs)].concat();
        let last = narx.mlp.layers.len() - 1;
        let fold = |(depth, layer): (usize, &Layer)| {
            let (mut all_weights, mut biases) = (Vec::new(), Vec::new());
            for (neuron, (weights, mut bias)) in layer.neurons().enumerate() {
                let mut weights = weights.to_vec();
                if depth == 0 {
                    for (weight, span) in weights.iter_mut().zip(&spans) {
                        *weight /= span.radius;
                        bias -= *weight * span.centre;
                    }
                }
                if depth == last {
                    let Span { centre, radius } = self.outputs[neuron];
                    weights.iter_mut().for_each(|weight| *weight *= radius);
                    bias = bias * radius + if narx.increments[neuron] { 0.0 } else { centre };
                }
                all_weights.extend(weights);
                biases.push(bias);
            }
            Layer::new(&all_weights, &biases)
        };
        let layers = narx.mlp.layers.iter().enumerate().map(fold).collect();
        Narx { mlp: Mlp { activation: narx.mlp.activation, layers }.into(), ..narx.clone() }
    }
}
