//! The shapes that a model's input may have when it holds one sample.

use super::array::{Shape, count};
use super::fold::WIDEST;
use super::proto::{Graph, Port};

/// An input that leaves its width open is tried with no more widths than this.
const MOST_GUESSES: usize = 32;

pub(super) struct Sample {
    pub shape: Shape,
    /// The number of samples that the file fixes, which its `Reshape`s then name too.
    pub batch: usize,
}

/// The likeliest first. A model does not say which axis counts the samples, but its layers fit only one.
pub(super) fn samples(graph: &Graph, input: &Port) -> Vec<Sample> {
    let declared = input.kind.as_ref().and_then(|kind| kind.tensor.as_ref()?.shape.as_ref());
    let axes = declared.map_or(&[][..], |shape| &shape.dim);
    let fixed: Vec<Option<usize>> =
        axes.iter().map(|axis| axis.value?.try_into().ok().filter(|&length| length > 0)).collect();
    let shape: Shape = fixed.iter().map(|length| length.unwrap_or(1)).collect();
    let with_batch_on = |axis: usize| {
        let mut single = shape.clone();
        let batch = std::mem::replace(&mut single[axis], 1);
        Sample { shape: single, batch }
    };
    let mut samples = Vec::new();
    let has_fixed_batch = shape.len() > 1 && !fixed.contains(&None);
    if has_fixed_batch {
        samples.push(with_batch_on(0));
    }
    samples.push(Sample { shape: shape.clone(), batch: 1 });
    if has_fixed_batch {
        samples.push(with_batch_on(shape.len() - 1));
    }
    if fixed.last().is_none_or(Option::is_none) {
        let shapes = widths(graph).into_iter().flat_map(|width| [vec![1, width], vec![width, 1]]);
        samples.extend(shapes.map(|shape| Sample { shape, batch: 1 }));
    }
    samples.retain(|sample| count(&sample.shape) <= WIDEST);
    samples
}

/// The lengths that the model's weights have, among which is the width of its input.
fn widths(graph: &Graph) -> Vec<usize> {
    let attributes = || graph.node.iter().flat_map(|node| &node.attribute);
    let tensors = graph.initializer.iter().chain(attributes().filter_map(|given| given.tensor.as_ref()));
    let lengths = tensors.flat_map(|tensor| &tensor.dims).filter_map(|&length| length.try_into().ok());
    let mut widths = Vec::new();
    for width in lengths.chain(attributes().map(|given| given.floats.len())) {
        if width > 0 && widths.len() < MOST_GUESSES && !widths.contains(&width) {
            widths.push(width);
        }
    }
    widths
}
