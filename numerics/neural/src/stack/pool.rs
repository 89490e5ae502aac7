//! Max pooling.

/// Gives the greater of each two positions, in each channel. An odd last position stays as it is.
#[derive(Clone, Copy, Debug)]
pub struct Pool {
    pub positions: usize,
    pub channels: usize,
}

impl Pool {
    /// For each output in turn, the index of the input that it is.
    fn winners(self, inputs: &[f64]) -> impl Iterator<Item = usize> {
        let Pool { positions, channels } = self;
        let rows = (0..inputs.len() / channels).filter(move |row| row % positions % 2 == 0);
        rows.flat_map(move |row| {
            let offset = if row % positions + 1 < positions { channels } else { 0 };
            let indices = row * channels..(row + 1) * channels;
            indices
                .map(move |index| if inputs[index] < inputs[index + offset] { index + offset } else { index })
        })
    }

    pub(super) fn forward(self, inputs: &[f64], outputs: &mut [f64]) {
        for (output, winner) in outputs.iter_mut().zip(self.winners(inputs)) {
            *output = inputs[winner];
        }
    }

    /// `by_inputs` is zero so far.
    pub(super) fn backward(self, inputs: &[f64], by_outputs: &[f64], by_inputs: &mut [f64]) {
        for (slope, winner) in by_outputs.iter().zip(self.winners(inputs)) {
            by_inputs[winner] = *slope;
        }
    }
}
