//! The networks' layers. Saved weights depend on them.

use iesim_neural::stack::{Layer, Pool, Response, Sliding, Stack, Start};

const HIDDEN: Start = Start::He { gain: 1.0 };

fn convolution(span: usize, step: usize, positions: usize, channels: usize) -> Layer {
    Layer::Sliding(Sliding { span, step, positions, channels, response: Response::Relu, start: HIDDEN })
}

fn with_dense_layers(stack: Stack, hidden: &[usize], outputs: usize) -> Stack {
    let stack = hidden.iter().fold(stack, |stack, &neurons| stack.dense(neurons, Response::Relu, HIDDEN));
    stack.dense(outputs, Response::Linear, Start::He { gain: 0.1 })
}

/// Two convolutions of width 3 along the features, a pooling, and a dense layer.
pub fn cnn(features: usize, outputs: usize) -> Stack {
    let (kernel, channels) = (3.min(features - 2), 16);
    let positions = features - 1 - kernel;
    let first = convolution(3, 1, features - 2, channels);
    let second = convolution(kernel * channels, channels, positions, channels);
    let pool = Layer::Pool(Pool { positions, channels });
    with_dense_layers(Stack::new(features, vec![first, second, pool]), &[64], outputs)
}

/// Four hidden layers of eight.
pub fn dnn(features: usize, outputs: usize) -> Stack {
    with_dense_layers(Stack::new(features, Vec::new()), &[8; 4], outputs)
}

/// Causal convolutions of width 2 and dilations 1, 2, 4, ... over `history` periods. Only what reaches the last
/// period is computed, which halves the positions in each layer.
pub fn tcn(features: usize, history: usize, outputs: usize) -> Stack {
    let layer = |depth: u32| {
        let span = 2 * if depth == 1 { features } else { 32 };
        convolution(span, span, history >> depth, 32)
    };
    let convolutions = (1..=history.ilog2()).map(layer).collect();
    with_dense_layers(Stack::new(features * history, convolutions), &[], outputs)
}
