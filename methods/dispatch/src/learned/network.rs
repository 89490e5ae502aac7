//! Convolutional and dense networks, with their gradients.
//!
//! A signal is laid out position by position, so a convolution is a dense layer that slides along it. A dense layer
//! is the case of one position.

use iesim_engine::Random;
use iesim_kernels::{combine, lines, lines_mut, padded, vectorised};

#[derive(Clone, Copy)]
pub enum Layer {
    /// Makes `channels` numbers from `span` at each of its positions, which lie `step` apart. All but the last layer
    /// end in a ReLU.
    Sliding { span: usize, step: usize, positions: usize, channels: usize },
    /// The greater of each two positions.
    Pool { positions: usize, channels: usize },
}

#[derive(Clone)]
pub struct Network {
    inputs: usize,
    layers: Vec<Layer>,
    /// For each sliding layer, `span` rows of weights and one of biases, each as long as its channels.
    pub weights: Vec<f64>,
}

impl Layer {
    fn outputs(self) -> usize {
        match self {
            Layer::Sliding { positions, channels, .. } => positions * channels,
            Layer::Pool { positions, channels } => positions.div_ceil(2) * channels,
        }
    }

    fn weights(self) -> usize {
        if let Layer::Sliding { span, channels, .. } = self { (span + 1) * channels } else { 0 }
    }
}

impl Network {
    /// Two convolutions of width 3 along the features, a pooling, and a dense layer.
    pub fn cnn(features: usize, outputs: usize) -> Network {
        let (kernel, channels) = (3.min(features - 2), 16);
        let positions = features - 1 - kernel;
        let first = Layer::Sliding { span: 3, step: 1, positions: features - 2, channels };
        let second = Layer::Sliding { span: kernel * channels, step: channels, positions, channels };
        Network::new(features, vec![first, second, Layer::Pool { positions, channels }], &[64, outputs])
    }

    /// Four hidden layers of eight.
    pub fn dnn(features: usize, outputs: usize) -> Network {
        Network::new(features, Vec::new(), &[8, 8, 8, 8, outputs])
    }

    /// Causal convolutions of width 2 and dilations 1, 2, 4, ... over `history` periods. Only what reaches the last
    /// period is computed, which halves the positions in each layer.
    pub fn tcn(features: usize, history: usize, outputs: usize) -> Network {
        let layer = |depth: u32| {
            let span = 2 * if depth == 1 { features } else { 32 };
            Layer::Sliding { span, step: span, positions: history >> depth, channels: 32 }
        };
        Network::new(features * history, (1..=history.ilog2()).map(layer).collect(), &[outputs])
    }

    fn new(inputs: usize, mut layers: Vec<Layer>, dense: &[usize]) -> Network {
        for &channels in dense {
            let span = layers.last().map_or(inputs, |layer| layer.outputs());
            layers.push(Layer::Sliding { span, step: 0, positions: 1, channels: padded(channels) });
        }
        Network { inputs, weights: vec![0.0; layers.iter().map(|layer| layer.weights()).sum()], layers }
    }

    /// By He's rule. Small positive biases keep narrow layers alive.
    pub fn randomise(&mut self, random: &mut Random) {
        let mut weights = self.weights.iter_mut();
        for (depth, &layer) in self.layers.iter().enumerate() {
            let Layer::Sliding { span, channels, .. } = layer else { continue };
            let deviation =
                (2.0 / span as f64).sqrt() * if depth + 1 == self.layers.len() { 0.1 } else { 1.0 };
            for (index, weight) in weights.by_ref().take(layer.weights()).enumerate() {
                *weight = if index < span * channels { deviation * random.normal() } else { 0.1 };
            }
        }
    }

    /// Room for the inputs and for each layer's outputs, for so many samples.
    pub fn signals(&self, samples: usize) -> Vec<Vec<f64>> {
        let sizes = [self.inputs].into_iter().chain(self.layers.iter().map(|layer| layer.outputs()));
        sizes.map(|size| vec![0.0; samples * size]).collect()
    }

    /// From the first of `signals` to the others.
    pub fn forward(&self, signals: &mut [Vec<f64>]) {
        let (samples, mut rest) = (signals[0].len() / self.inputs, &self.weights[..]);
        for (depth, &layer) in self.layers.iter().enumerate() {
            let [inputs, outputs] = signals.get_disjoint_mut([depth, depth + 1]).expect("a signal for each");
            let own = rest.split_off(..layer.weights()).expect("weights for each");
            let pairs = inputs.chunks(inputs.len() / samples).zip(outputs.chunks_mut(layer.outputs()));
            match layer {
                Layer::Sliding { span, step, channels, .. } => {
                    let (rows, biases) = (lines(own).chunks_exact(channels / 8), &own[span * channels..]);
                    vectorised!(|cpu| for (input, output) in pairs {
                        for (position, sum) in output.chunks_exact_mut(channels).enumerate() {
                            sum.copy_from_slice(biases);
                            let terms = input[position * step..][..span].iter().copied().zip(rows.clone());
                            combine(cpu, lines_mut(sum), true, terms);
                        }
                    });
                    if depth + 1 < self.layers.len() {
                        outputs.iter_mut().for_each(|value| *value = if *value > 0.0 { *value } else { 0.0 });
                    }
                }
                Layer::Pool { channels, .. } => {
                    let groups =
                        pairs.flat_map(|(from, to)| from.chunks(2 * channels).zip(to.chunks_mut(channels)));
                    for (two, greater) in groups {
                        let pairs = two.iter().zip(&two[two.len() - channels..]);
                        greater
                            .iter_mut()
                            .zip(pairs)
                            .for_each(|(value, (&a, &b))| *value = if a < b { b } else { a });
                    }
                }
            }
        }
    }

    /// Sets `gradient`, from the loss's derivatives by the outputs in the last of `slopes`.
    pub fn backward(&self, signals: &[Vec<f64>], slopes: &mut [Vec<f64>], mut gradient: &mut [f64]) {
        let (samples, mut weights) = (signals[0].len() / self.inputs, &self.weights[..]);
        for (depth, &layer) in self.layers.iter().enumerate().rev() {
            let [before, after] = slopes.get_disjoint_mut([depth, depth + 1]).expect("slopes for each");
            let (inputs, size, start) =
                (&signals[depth], before.len() / samples, weights.len() - layer.weights());
            let (own, sums) =
                weights.split_off(start..).zip(gradient.split_off_mut(start..)).expect("they fit");
            match layer {
                Layer::Sliding { span, step, positions, channels } => {
                    let start = |place: usize| place / positions * size + place % positions * step;
                    let starts: Vec<usize> = (0..samples * positions).map(start).collect();
                    let rows = lines(after).chunks_exact(channels / 8);
                    vectorised!(|cpu| for (input, sum) in sums.chunks_exact_mut(channels).enumerate() {
                        let factors =
                            starts.iter().map(|start| if input < span { inputs[start + input] } else { 1.0 });
                        combine(cpu, lines_mut(sum), false, factors.zip(rows.clone()));
                    });
                    if depth == 0 {
                        break;
                    }
                    let column = |channel: usize| own[channel..].iter().step_by(channels).take(span).copied();
                    let transposed: Vec<f64> = (0..channels).flat_map(column).collect();
                    before.fill(0.0);
                    vectorised!(
                        |cpu| for (&start, slopes) in starts.iter().zip(after.chunks_exact(channels)) {
                            let terms = slopes.iter().copied().zip(lines(&transposed).chunks_exact(span / 8));
                            combine(cpu, lines_mut(&mut before[start..][..span]), true, terms);
                        }
                    );
                }
                Layer::Pool { channels, .. } => {
                    let groups = before.chunks_mut(size).flat_map(|sample| sample.chunks_mut(2 * channels));
                    let values = inputs.chunks(size).flat_map(|sample| sample.chunks(2 * channels));
                    for ((two, values), slopes) in groups.zip(values).zip(after.chunks(channels)) {
                        let second = two.len() - channels;
                        two.fill(0.0);
                        for (channel, &slope) in slopes.iter().enumerate() {
                            two[channel + second * usize::from(values[channel] < values[second + channel])] =
                                slope;
                        }
                    }
                }
            }
            before
                .iter_mut()
                .zip(inputs)
                .for_each(|(slope, &value)| *slope = if value > 0.0 { *slope } else { 0.0 });
        }
    }
}

#[test]
fn gradients_agree_with_finite_differences() {
    let mut random = Random::new(1, "gradients");
    for mut network in [Network::cnn(11, 5), Network::cnn(3, 1), Network::dnn(7, 3), Network::tcn(5, 8, 2)] {
        network.randomise(&mut random);
        let (mut signals, mut slopes) = (network.signals(3), network.signals(3));
        signals[0].iter_mut().chain(slopes.last_mut().unwrap()).for_each(|value| *value = random.normal());
        let (mut gradient, factors) = (vec![0.0; network.weights.len()], slopes.last().unwrap().clone());
        network.forward(&mut signals);
        network.backward(&signals, &mut slopes, &mut gradient);
        assert!(gradient[..16].iter().any(|slope| slope.abs() > 1e-4));
        for index in (0..gradient.len()).step_by(3) {
            let [up, down] = [1e-6, -1e-6].map(|change| {
                let mut changed = network.clone();
                changed.weights[index] += change;
                changed.forward(&mut signals);
                signals.last().unwrap().iter().zip(&factors).map(|(a, b)| a * b).sum::<f64>()
            });
            assert!(((up - down) / 2e-6 - gradient[index]).abs() < 1e-6, "weight {index}");
        }
    }
}
