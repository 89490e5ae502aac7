//! Max pooling.

/// Gives the greater of each two positions, in each channel. An odd last position stays as it is.
#[derive(Clone, Copy, Debug)]
pub struct Pool {
    pub positions: usize,
    pub channels: usize,
}

impl Pool {
    pub(super) fn forward(self, inputs: &[f64], outputs: &mut [f64]) {
        let Pool { positions, channels } = self;
        let pairs = inputs.chunks(positions * channels).flat_map(|sample| sample.chunks(2 * channels));
        for (pair, outputs) in pairs.zip(outputs.chunks_mut(channels)) {
            let second = &pair[pair.len() - channels..];
            for ((output, &first), &second) in outputs.iter_mut().zip(pair).zip(second) {
                *output = if first < second { second } else { first };
            }
        }
    }

    /// `by_inputs` is zero so far.
    pub(super) fn backward(self, inputs: &[f64], by_outputs: &[f64], by_inputs: &mut [f64]) {
        let Pool { positions, channels } = self;
        let rows = (0..inputs.len() / channels).filter(|row| row % positions % 2 == 0);
        for (row, slopes) in rows.zip(by_outputs.chunks(channels)) {
            let offset = if row % positions + 1 < positions { channels } else { 0 };
            for (first, &slope) in (row * channels..).zip(slopes) {
                let second = first + offset;
                by_inputs[if inputs[first] < inputs[second] { second } else { first }] = slope;
            }
        }
    }
}
