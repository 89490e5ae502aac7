//! Many forward passes through small networks, as flat lists of work.
//!
//! A pass alone would spend most of its time waiting for its last layer. So those that do not depend on each other make a
//! *round*, which takes all of them through each layer in turn.

use super::{Activation, Layer, Mlp};
use iesim_kernels::{Aligned, Cpu, LANES, Line, ZERO, dot, lines, lines_mut, sigmoid};
use std::sync::Arc;

/// The most lines of neurons that are summed in registers.
const WIDEST: usize = 5;
/// A layer's inputs are read in fours, with weights of zero after the last.
const UNROLLED: usize = 4;

/// Some neurons of one layer. All places count lines.
#[derive(Clone, Copy)]
struct Neurons {
    depth: usize,
    /// `None` for an output, which is a single neuron.
    activation: Option<Activation>,
    /// Where the bias lies, followed by the weights: input by input, or for an output in whole lines.
    weights: usize,
    /// The lines of neurons and the fours of inputs; or for an output, zero and the lines of inputs.
    width: usize,
    count: usize,
    /// In the memory, but for the `result` of an output, which is among the values.
    inputs: usize,
    result: usize,
}

/// An order in which passes are made.
#[derive(Clone, Default)]
pub(crate) struct Rounds {
    /// Each argument with its place in the memory, the neurons, and for each round where those of both lists end.
    arguments: Vec<[u32; 2]>,
    neurons: Vec<Neurons>,
    ends: Vec<(usize, usize)>,
    /// Those of the round that is being added.
    waiting: Vec<Neurons>,
}

impl Rounds {
    pub fn clear(&mut self) {
        self.arguments.clear();
        self.neurons.clear();
        self.ends.clear();
        self.ends.push((0, 0));
    }

    /// Returns the round's index, unless it is empty.
    pub fn end_round(&mut self) -> Option<usize> {
        for depth in 0..=self.waiting.iter().map(|neurons| neurons.depth).max()? {
            self.neurons.extend(self.waiting.iter().filter(|neurons| neurons.depth == depth));
        }
        self.waiting.clear();
        self.ends.push((self.arguments.len(), self.neurons.len()));
        Some(self.ends.len() - 2)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Passes {
    /// For each network its neurons, with places that count from the start of a pass's trace or results.
    networks: Vec<(Arc<Mlp>, Vec<Neurons>)>,
    weights: Aligned,
    /// The passes' padded inputs, and their traces without the outputs.
    memory: Aligned,
}

impl Passes {
    pub fn clear(&mut self, networks: &[Arc<Mlp>]) {
        self.memory.resize(0);
        if !self.networks.iter().map(|(mlp, _)| Arc::as_ptr(mlp)).eq(networks.iter().map(Arc::as_ptr)) {
            let mut weights = Vec::new();
            self.networks = networks.iter().map(|mlp| (mlp.clone(), lay_out(mlp, &mut weights))).collect();
            self.weights = weights.into_flattened().into();
        }
    }

    /// Returns where so many new lines of the memory start.
    pub fn reserve(&mut self, lines: usize) -> usize {
        let start = self.memory.len() / LANES;
        self.memory.resize((start + lines) * LANES);
        start
    }

    /// Adds a pass to the open round of each order. Its arguments follow each other from `first_argument` on, and so do its
    /// results.
    pub fn add<'r>(
        &mut self,
        network: usize,
        [first_argument, trace, first_result]: [usize; 3],
        orders: impl Iterator<Item = &'r mut Rounds>,
    ) {
        let inputs = self.networks[network].0.inputs();
        let own = self.reserve(inputs.div_ceil(LANES));
        for rounds in orders {
            let places =
                (0..inputs).map(|input| [(first_argument + input) as u32, (own * LANES + input) as u32]);
            rounds.arguments.extend(places);
            rounds.waiting.extend(self.networks[network].1.iter().map(|&neurons| Neurons {
                inputs: if neurons.depth == 0 { own } else { trace + neurons.inputs },
                result: neurons.result + if neurons.activation.is_some() { trace } else { first_result },
                ..neurons
            }));
        }
    }

    /// The memory from this line on.
    pub fn traces(&self, first: usize) -> &[Line] {
        &lines(&self.memory)[first..]
    }

    /// `argument` gives one from the `values`, among which the results are written.
    #[inline(always)]
    pub fn run(
        &mut self,
        cpu: impl Cpu,
        (rounds, round): (&Rounds, usize),
        values: &mut [f64],
        argument: impl Fn(&[f64], usize) -> f64,
    ) {
        let (start, end, memory) = (rounds.ends[round], rounds.ends[round + 1], &mut self.memory[..]);
        for &[index, place] in &rounds.arguments[start.0..end.0] {
            memory[place as usize] = argument(values, index as usize);
        }
        run_neurons(cpu, &rounds.neurons[start.1..end.1], lines(&self.weights), lines_mut(memory), values);
    }
}

#[inline(always)]
fn run_neurons(cpu: impl Cpu, all: &[Neurons], weights: &[Line], memory: &mut [Line], values: &mut [f64]) {
    for neurons in all {
        match neurons.width {
            0 => {
                let (bias, weights) = weights[neurons.weights..][..=neurons.count].split_at(1);
                values[neurons.result] =
                    bias[0][0] + dot(cpu, weights, &memory[neurons.inputs..][..neurons.count]);
            }
            1 => run_hidden::<1, 4>(cpu, neurons, weights, memory),
            2 => run_hidden::<2, 4>(cpu, neurons, weights, memory),
            3 => run_hidden::<3, 2>(cpu, neurons, weights, memory),
            4 => run_hidden::<4, 2>(cpu, neurons, weights, memory),
            _ => run_hidden::<WIDEST, 1>(cpu, neurons, weights, memory),
        }
    }
}

/// Few sums would each wait on their last addition, so they are split into `STRANDS`.
#[inline(always)]
fn run_hidden<const N: usize, const STRANDS: usize>(
    cpu: impl Cpu,
    neurons: &Neurons,
    weights: &[Line],
    memory: &mut [Line],
) {
    let (bias, weights) =
        weights[neurons.weights..].as_chunks::<N>().0.split_first().expect("there is a bias");
    let inputs = &memory[neurons.inputs..].as_flattened().as_chunks::<UNROLLED>().0[..neurons.count];
    let mut sums = [[ZERO; N]; STRANDS];
    sums[0] = *bias;
    for (inputs, weights) in inputs.iter().zip(&weights.as_chunks::<UNROLLED>().0[..neurons.count]) {
        for input in 0..UNROLLED {
            let sums = &mut sums[input % STRANDS];
            for line in 0..N {
                sums[line] = cpu.scale_add(inputs[input], weights[input][line], sums[line]);
            }
        }
    }
    let results = memory[neurons.result..].first_chunk_mut::<N>().expect("the trace has room");
    for line in 0..N {
        results[line] = match STRANDS {
            1 => sums[0][line],
            2 => cpu.add(sums[0][line], sums[1][line]),
            _ => cpu.add(cpu.add(sums[0][line], sums[1][line]), cpu.add(sums[2][line], sums[3][line])),
        };
    }
    if neurons.activation == Some(Activation::Relu) {
        results.as_flattened_mut().iter_mut().for_each(|sum| *sum = sum.max(0.0));
    } else {
        for line in 0..N {
            results[line] = sigmoid(cpu, results[line]);
        }
    }
}

/// Appends the network's weights in the order in which they are read.
fn lay_out(mlp: &Mlp, weights: &mut Vec<Line>) -> Vec<Neurons> {
    let (mut all, mut inputs, mut result) = (Vec::new(), 0, 0);
    let (last, hidden) = mlp.layers.split_last().expect("a network has a layer");
    for (depth, layer @ Layer { by_input, bias, .. }) in hidden.iter().enumerate() {
        let count = layer.inputs().div_ceil(UNROLLED);
        for first in (0..by_input.width).step_by(WIDEST) {
            let (columns, activation) = (first..by_input.width.min(first + WIDEST), Some(mlp.activation));
            let width = columns.len();
            all.push(Neurons {
                depth,
                activation,
                weights: weights.len(),
                width,
                count,
                inputs,
                result: result + first,
            });
            weights.extend(&lines(bias)[columns.clone()]);
            for input in 0..count * UNROLLED {
                weights.extend(
                    columns
                        .clone()
                        .map(|column| *by_input.starting_at::<1>(column)[0].get(input).unwrap_or(&ZERO)),
                );
            }
        }
        (inputs, result) = (result, result + by_input.width);
    }
    for result in 0..last.outputs() {
        let (depth, count) = (hidden.len(), last.by_output.width);
        all.push(Neurons {
            depth,
            activation: None,
            weights: weights.len(),
            width: 0,
            count,
            inputs,
            result,
        });
        weights.push([last.bias[result]; LANES]);
        weights.extend((0..count).map(|column| last.by_output.starting_at::<1>(column)[0][result]));
    }
    all
}
