//! ReLU networks as exact mixed-integer constraints.

use iesim_neural::Mlp;
use iesim_solvers::milp::{Linear, Milp};

/// Kinks closer than this share of the range count as one.
const MERGED: f64 = 1e-6;

/// A piecewise-linear function of one argument: its corners, each with all outputs.
pub(super) struct Curve(pub Vec<(f64, Vec<f64>)>);

/// A point on a curve, or the origin while it is off.
pub(super) struct Point {
    pub argument: Linear,
    pub outputs: Vec<Linear>,
}

impl Curve {
    /// A network along its first input, with the others known. That is exactly such a curve.
    pub fn of_network(mlp: &Mlp, [low, high]: [f64; 2], known: &[f64]) -> Curve {
        let (apart, input) = (MERGED * (high - low), |argument: f64| [&[argument], known].concat());
        let mut corners = vec![low, high];
        // Between the corners of the layers before it, each neuron's sum is linear.
        for depth in 1..mlp.layers.len() {
            let front = Mlp { layers: mlp.layers[..depth].to_vec(), ..*mlp };
            let sums: Vec<Vec<f64>> = corners.iter().map(|&corner| front.evaluate(&input(corner))).collect();
            let pieces = corners.windows(2).zip(sums.windows(2));
            let kinks = pieces.flat_map(|(ends, sums)| {
                let crossing = sums[0].iter().zip(&sums[1]).filter(|(from, to)| *from * *to < 0.0);
                crossing.map(|(from, to)| ends[0] + (ends[1] - ends[0]) * from / (from - to))
            });
            let inside: Vec<f64> = kinks.filter(|&kink| low + apart < kink && kink < high - apart).collect();
            corners.extend(inside);
            corners.sort_by(f64::total_cmp);
            corners.dedup_by(|later, first| *later - *first <= apart);
        }
        Curve(corners.into_iter().map(|corner| (corner, mlp.evaluate(&input(corner)))).collect())
    }

    /// The argument's size beside the argument, with a corner at zero.
    pub fn magnitude(low: f64, high: f64) -> Curve {
        let mut corners = vec![low, 0.0_f64.clamp(low, high), high];
        corners.dedup();
        Curve(corners.into_iter().map(|corner| (corner, vec![corner.abs()])).collect())
    }

    /// The lowest and highest value of an output.
    pub fn span(&self, output: usize) -> [f64; 2] {
        let values = self.0.iter().map(|(_, outputs)| outputs[output]);
        [values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max)]
    }

    /// The incremental encoding: a segment may fill only once the one before it is full. Its relaxation is the
    /// curve's convex hull. The binaries that keep the order are added to `guards`.
    pub fn encode(&self, milp: &mut Milp, on: &Linear, guards: &mut Vec<Linear>) -> Point {
        let (first, outputs) = &self.0[0];
        let mut point =
            Point { argument: on * *first, outputs: outputs.iter().map(|&output| on * output).collect() };
        let mut filled_before: Option<Linear> = None;
        for pair in self.0.windows(2) {
            let ((from, before), (to, after)) = (&pair[0], &pair[1]);
            let filled = milp.continuous(0.0, 1.0);
            match filled_before.replace(filled.clone()) {
                None => milp.at_most(&filled, on),
                Some(filled_before) => {
                    let guard = milp.binary();
                    milp.at_most(&filled, &guard);
                    milp.at_most(&guard, filled_before);
                    guards.push(guard);
                }
            }
            point.argument += &filled * (to - from);
            for (output, (before, after)) in point.outputs.iter_mut().zip(before.iter().zip(after)) {
                *output += &filled * (after - before);
            }
        }
        point
    }
}

/// The first output of a network with several free inputs, each given with its bounds, by Eq. 43 of Wu et al.
/// Each neuron gets bounds of its own, and one that cannot change sign gets no binary. While `on` is zero,
/// so must the inputs be, and so is the output.
pub(super) fn encode_network(
    milp: &mut Milp,
    mlp: &Mlp,
    inputs: &[(Linear, [f64; 2])],
    on: &Linear,
    guards: &mut Vec<Linear>,
) -> Linear {
    let mut values = inputs.to_vec();
    for (depth, layer) in mlp.layers.iter().enumerate() {
        let neuron = |(weights, bias): (&[f64], f64)| {
            let (mut sum, mut low, mut high) = (on * bias, bias, bias);
            for (&weight, (input, [least, most])) in weights.iter().zip(&values) {
                sum += input * weight;
                low += (weight * least).min(weight * most);
                high += (weight * least).max(weight * most);
            }
            if low >= 0.0 || depth + 1 == mlp.layers.len() {
                return (sum, [low, high]);
            } else if high <= 0.0 {
                return (Linear::default(), [0.0; 2]);
            }
            let (value, active) = (milp.continuous(0.0, high), milp.binary());
            milp.at_most(&sum, &value);
            milp.at_most(&value, sum + (&active - on) * low);
            milp.at_most(&active, on);
            milp.at_most(&value, &active * high);
            guards.push(active);
            (value, [0.0, high])
        };
        values = layer.neurons().map(neuron).collect();
    }
    values.swap_remove(0).0
}

#[cfg(test)]
mod tests {
    use super::*;
    use iesim_engine::Random;
    use iesim_neural::{Activation, Layer};
    use iesim_solvers::milp::Search;

    /// Pushes the output both ways at a fixed input: an encoding with any slack would give way.
    #[test]
    fn both_encodings_pin_the_output_to_the_forward_pass() {
        let mut random = Random::new(1, "encodings");
        for widths in [&[2, 6, 1][..], &[2, 4, 3, 1], &[2, 1]].repeat(20) {
            let mut normals = |count: usize| (0..count).map(|_| 3.0 * random.normal()).collect::<Vec<f64>>();
            let layer = |pair: &[usize]| Layer::new(&normals(pair[0] * pair[1]), &normals(pair[1]));
            let layers = widths.windows(2).map(layer).collect();
            let mlp = Mlp { activation: Activation::Relu, layers };
            let input = [random.uniform(-3.0, 2.0), random.uniform(-1.0, 4.0)];
            for direction in [1.0, -1.0] {
                let (mut milp, mut guards) = (Milp::default(), Vec::new());
                let point = Curve::of_network(&mlp, [-3.0, 2.0], &input[1..]).encode(
                    &mut milp,
                    &1.0.into(),
                    &mut guards,
                );
                milp.equal(&point.argument, input[0]);
                let free =
                    [(point.argument, [-3.0, 2.0]), (milp.continuous(input[1], input[1]), [-1.0, 4.0])];
                let outputs = [
                    encode_network(&mut milp, &mlp, &free, &1.0.into(), &mut guards),
                    point.outputs[0].clone(),
                ];
                outputs.iter().for_each(|output| milp.add_cost(output * direction));
                let search = Search { relative_gap: 0.0, absolute_gap: 0.0, max_nodes: 10_000 };
                let x = milp.solve(search, None).unwrap().x;
                assert!(
                    outputs.iter().all(|output| (output.value(&x) - mlp.evaluate(&input)[0]).abs() < 1e-3)
                );
            }
        }
    }
}
