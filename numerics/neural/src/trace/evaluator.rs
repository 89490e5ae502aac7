//! A graph's values and each operation's slopes in one pass, and from those the gradient by a reverse sweep.

use super::graph::{Cost, Graph, Kind, Operation, Term};
use iesim_kernels::{Aligned, Cpu, padded, vectorised};

/// Where an operation's figures lie.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// In `slopes`, of its first result by each argument.
    slopes: usize,
    /// In `traces`, if it is a network.
    pub trace: usize,
}

/// Working memory. Call [`Evaluator::prepare`] for each new graph; then each method builds on the one before.
#[derive(Clone, Default)]
pub(super) struct Evaluator {
    pub values: Vec<f64>,
    pub adjoints: Vec<f64>,
    pub places: Vec<Place>,
    /// A network's are padded rows. All sums share the ones at the start.
    slopes: Aligned,
    pub traces: Aligned,
    /// Of the network at hand.
    inputs: Vec<f64>,
    deltas: [Aligned; 2],
}

impl Cost {
    #[inline(always)]
    pub(super) fn excess(&self, x: f64) -> f64 {
        let [low, high] = self.free;
        x - if x < low {
            low
        } else if x > high {
            high
        } else {
            x
        }
    }
}

impl Evaluator {
    pub fn prepare(&mut self, graph: &Graph) {
        let widest = graph.operations.iter().map(|operation| operation.arguments.len()).max().unwrap_or(0);
        let mut next = Place { slopes: widest, trace: 0 };
        self.places.clear();
        self.places.extend(graph.operations.iter().map(|Operation { kind, arguments, results }| {
            let mut place = next;
            match *kind {
                Kind::Sum => place.slopes = 0,
                Kind::Network(network) => {
                    place.slopes = padded(next.slopes);
                    next.slopes = place.slopes + results.len() * padded(arguments.len());
                    next.trace += graph.networks[network].trace_len();
                }
                _ => next.slopes += arguments.len(),
            }
            place
        }));
        self.slopes.grow(next.slopes);
        self.slopes[..widest].fill(1.0);
        self.traces.grow(next.trace);
        self.inputs.resize(widest, 0.0);
        self.values.resize(graph.nodes, 0.0);
        let longest = graph.networks.iter().map(|network| network.trace_len()).max().unwrap_or(0);
        self.deltas.iter_mut().for_each(|deltas| deltas.grow(longest));
    }

    /// The value of a recorded expression at the last point.
    #[inline(always)]
    pub fn value(&self, term: Term) -> f64 {
        term.at(&self.values)
    }

    /// Of one of an operation's results, by each of its `arguments` and then by what does not count.
    #[inline(always)]
    pub fn slopes(&self, place: Place, result: usize, arguments: usize) -> &[f64] {
        &self.slopes[place.slopes + result * padded(arguments)..]
    }

    pub fn objective(&mut self, graph: &Graph, x: &[f64]) -> f64 {
        graph.variables.iter().zip(x).for_each(|(&node, &value)| self.values[node] = value);
        vectorised!(|cpu| self.run(cpu, graph));
        let cost = |cost: &Cost| {
            let x = self.value(cost.of);
            cost.linear * x + cost.quadratic * cost.excess(x).powi(2)
        };
        graph.costs.iter().map(cost).sum()
    }

    /// A line search nearly always takes its first point, and the slopes fill the time in which the next network
    /// waits for its inputs. So they are not left for later.
    #[inline(always)]
    fn run(&mut self, cpu: impl Cpu, graph: &Graph) {
        let (values, all_slopes, traces) = (&mut self.values[..], &mut self.slopes[..], &mut self.traces[..]);
        let [first_deltas, second_deltas] = self.deltas.each_mut().map(|deltas| &mut deltas[..]);
        for (Operation { kind, arguments, results }, place) in graph.operations.iter().zip(&self.places) {
            let (terms, slopes) = (&graph.arguments[arguments.clone()], &mut all_slopes[place.slopes..]);
            values[results.start] = match *kind {
                Kind::Sum => terms.iter().map(|term| term.at(values)).sum(),
                Kind::Product => {
                    (slopes[1], slopes[0]) = (terms[0].at(values), terms[1].at(values));
                    slopes[0] * slopes[1]
                }
                Kind::Quotient => {
                    slopes[0] = terms[1].at(values).recip();
                    let quotient = terms[0].at(values) * slopes[0];
                    slopes[1] = -quotient * slopes[0];
                    quotient
                }
                Kind::Function(function) => {
                    let x = terms[0].at(values);
                    let y = function.of(x);
                    slopes[0] = function.derivatives(x, y)[0];
                    y
                }
                Kind::Network(network) => {
                    let mlp = &graph.networks[network];
                    let trace = &mut traces[place.trace..];
                    let width = padded(terms.len());
                    self.inputs.iter_mut().zip(terms).for_each(|(input, term)| *input = term.at(values));
                    let start = mlp.forward_on(cpu, &self.inputs, trace);
                    for first in (0..results.len()).step_by(2) {
                        let (row, next) = slopes[first * width..].split_at_mut(width);
                        values[results.start + first] = trace[start + first];
                        if first + 1 < results.len() {
                            values[results.start + first + 1] = trace[start + first + 1];
                            let deltas = [&mut *first_deltas, &mut *second_deltas];
                            mlp.jacobian(cpu, first, (trace, start), deltas, [row, next]);
                        } else {
                            mlp.jacobian(cpu, first, (trace, start), [first_deltas], [row]);
                        }
                    }
                    continue;
                }
            };
        }
    }

    /// Of the objective plus each equation times its multiplier.
    pub fn gradient(&mut self, graph: &Graph, multipliers: &[f64], gradient: &mut [f64]) {
        let mut adjoints = std::mem::take(&mut self.adjoints);
        adjoints.clear();
        adjoints.resize(self.values.len(), 0.0);
        for (equation, multiplier) in graph.equations.iter().zip(multipliers) {
            adjoints[equation.node] += multiplier * equation.scale;
        }
        for cost in &graph.costs {
            let slope = cost.linear + 2.0 * cost.quadratic * cost.excess(self.value(cost.of));
            adjoints[cost.of.node] += slope * cost.of.scale;
        }
        for (Operation { arguments, results, .. }, &place) in graph.operations.iter().zip(&self.places).rev()
        {
            let terms = &graph.arguments[arguments.clone()];
            for (result, node) in results.clone().enumerate() {
                let seed = adjoints[node];
                for (term, slope) in terms.iter().zip(self.slopes(place, result, terms.len())) {
                    adjoints[term.node] += slope * term.scale * seed;
                }
            }
        }
        graph.variables.iter().zip(gradient).for_each(|(&node, entry)| *entry = adjoints[node]);
        self.adjoints = adjoints;
    }
}
