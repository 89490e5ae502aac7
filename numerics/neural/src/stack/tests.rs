use super::*;
use Response::{Linear, Relu, Tanh};

const HE: Start = Start::He { gain: 1.0 };

fn sliding(span: usize, step: usize, positions: usize, channels: usize) -> Layer {
    Layer::Sliding(Sliding { span, step, positions, channels, response: Relu, start: HE })
}

fn pooled(features: usize, kernel: usize) -> Stack {
    let positions = features - 1 - kernel;
    let pool = Layer::Pool(Pool { positions, channels: 16 });
    Stack::new(features, vec![sliding(3, 1, features - 2, 16), sliding(kernel * 16, 16, positions, 16), pool])
}

#[test]
fn gradients_agree_with_finite_differences() {
    let stacks = [
        pooled(11, 3).dense(64, Relu, HE),
        pooled(3, 1),
        Stack::new(7, Vec::new()).dense(8, Relu, HE).dense(8, Relu, HE),
        Stack::new(7, Vec::new()).dense(32, Tanh, HE),
        Stack::new(20, vec![sliding(10, 10, 2, 32), sliding(64, 64, 1, 32)]),
        Stack::new(15, vec![Layer::Lstm(Lstm { steps: 5, channels: 3, cells: 12 })]),
    ];
    let mut random = Random::new(1, "gradients");
    for stack in stacks.map(|stack| stack.dense(3, Linear, HE)) {
        let first = stack.first_weights(&mut random);
        let weights: Vec<f64> = first.iter().map(|weight| weight + 0.1 * random.normal()).collect();
        let [inputs, slopes] = [stack.inputs(), stack.outputs()]
            .map(|count| (0..3 * count).map(|_| random.normal()).collect::<Vec<_>>());
        let (mut pass, mut gradient) = (Pass::default(), vec![f64::NAN; weights.len()]);
        stack.forward(&weights, &inputs, &mut pass);
        stack.backward(&weights, &slopes, &mut pass, &mut gradient);
        assert!(gradient[..16].iter().any(|slope| slope.abs() > 1e-4));
        for (index, slope) in gradient.iter().enumerate() {
            let [up, down] = [1e-6, -1e-6].map(|change| {
                let mut changed = weights.clone();
                changed[index] += change;
                stack
                    .forward(&changed, &inputs, &mut pass)
                    .iter()
                    .zip(&slopes)
                    .map(|(a, b)| a * b)
                    .sum::<f64>()
            });
            assert!(((up - down) / 2e-6 - slope).abs() < 1e-7, "weight {index} of {stack:?}");
        }
    }
}
