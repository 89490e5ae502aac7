//! A model's graph as one chain of steps from its input to its output.
//!
//! The chain is followed with the shapes of a single sample. Whatever would mix two samples then does not fit.

use super::array::{Array, Shape, count, with_rank};
use super::constants::{Constants, OFF_THE_CHAIN};
use super::input::{Sample, samples};
use super::proto::{DOUBLE, FLOAT, Graph, Node};
use super::shapes::{reshaped, transposed};
use crate::Activation;
use std::path::Path;

const OPERATORS: &str = "Gemm, MatMul, LinearRegressor, Add, Sub, Mul, Div, Neg, Scaler, BatchNormalization, Relu, \
    Sigmoid, Tanh, Max, Clip, Reshape, Flatten, Squeeze, Unsqueeze, Transpose, Identity, Dropout, Cast, Shape, \
    Constant, Sqrt, Reciprocal, Pow, Min, Gather, Slice, Concat";

/// A list of one number applies to every feature.
pub(super) enum Step {
    /// One row per output.
    Dense(Vec<Vec<f64>>),
    Scale(Vec<f64>),
    Shift(Vec<f64>),
    Activate(Activation),
}

struct Chain<'g> {
    /// The name of the value at the chain's end.
    flowing: &'g str,
    /// Of that value.
    shape: Shape,
    /// As in [`Sample`].
    batch: usize,
    constants: Constants<'g>,
    steps: Vec<Step>,
}

pub(super) fn steps(graph: &Graph, folder: &Path) -> Result<Vec<Step>, String> {
    let is_known = |node: &&Node| OPERATORS.split(", ").any(|known| known == node.op_type);
    if let Some(node) = graph.node.iter().find(|node| !is_known(node)) {
        return Err(format!("the operator `{}` is not supported, only {OPERATORS}", node.op_type));
    }
    let is_constant = |name: &str| graph.initializer.iter().any(|tensor| tensor.name == name);
    let inputs: Vec<_> = graph.input.iter().filter(|port| !is_constant(&port.name)).collect();
    let ([input], [output]) = (&inputs[..], &graph.output[..]) else {
        let outputs = graph.output.len();
        let mut cause = format!("it has {} inputs and {outputs} outputs, not one of each", inputs.len());
        if inputs.iter().skip(1).any(|port| port.name.contains("normalization")) {
            cause += "; Keras's `export` leaves out the numbers of a `Normalization`, which `tf2onnx.convert.from_keras` keeps";
        }
        return Err(cause);
    };
    // If no shape of the input fits, the fault is that of the one with which the chain got furthest.
    let mut furthest = (None, "its input has too many numbers".to_owned());
    for Sample { shape, batch } in samples(graph, input) {
        let constants = Constants::of(graph, folder);
        let mut chain = Chain { flowing: &input.name, shape, batch, constants, steps: Vec::new() };
        match chain.follow(graph, &output.name) {
            Ok(()) => return Ok(chain.steps),
            Err((reached, cause)) if Some(reached) > furthest.0 => furthest = (Some(reached), cause),
            Err(_) => {}
        }
    }
    Err(furthest.1)
}

fn negated(values: Vec<f64>) -> Vec<f64> {
    values.into_iter().map(|value| -value).collect()
}

impl<'g> Chain<'g> {
    /// The error has the number of nodes that did fit.
    fn follow(&mut self, graph: &'g Graph, output: &str) -> Result<(), (usize, String)> {
        for (index, node) in graph.node.iter().enumerate() {
            let placed = |cause| format!("the {} that gives `{}`: {cause}", node.op_type, node.name());
            self.add(node).map_err(|cause| (index, placed(cause)))?;
        }
        if self.flowing != output {
            return Err((
                graph.node.len(),
                format!("its output `{output}` is not the end of its chain of layers"),
            ));
        }
        Ok(())
    }

    fn add(&mut self, node: &'g Node) -> Result<(), String> {
        self.constants.note_shape(self.flowing, self.shape.clone());
        let side = node.input.iter().take(2).position(|input| input == self.flowing);
        let Some(side) = side.filter(|_| node.op_type != "Shape") else {
            return self.constants.compute(node);
        };
        let steps = self.steps_of(node, side)?;
        self.steps.extend(steps);
        self.flowing = node.name();
        Ok(())
    }

    /// `side` is the place of the chain's value among the node's inputs.
    fn steps_of(&mut self, node: &Node, side: usize) -> Result<Vec<Step>, String> {
        Ok(match (node.op_type.as_str(), side) {
            ("Gemm" | "MatMul", _) => self.product(node, side)?,
            ("LinearRegressor", 0) => self.linear_regressor(node)?,
            ("Add", _) => vec![Step::Shift(self.operand(node, 1 - side)?)],
            ("Sub", 0) => vec![Step::Shift(negated(self.operand(node, 1)?))],
            ("Sub", _) => vec![Step::Scale(vec![-1.0]), Step::Shift(self.operand(node, 0)?)],
            ("Mul", _) => vec![Step::Scale(self.operand(node, 1 - side)?)],
            ("Div", 0) => vec![Step::Scale(self.operand(node, 1)?.into_iter().map(f64::recip).collect())],
            ("Div", _) => return Err("it divides by the network's own values".into()),
            ("Neg", 0) => vec![Step::Scale(vec![-1.0])],
            ("Scaler", 0) => {
                let offsets = self.per_feature(&Array::list(node.floats("offset"), false))?;
                let factors = self.per_feature(&Array::list(node.floats("scale"), false))?;
                vec![Step::Shift(negated(offsets)), Step::Scale(factors)]
            }
            ("BatchNormalization", 0) => self.batch_normalization(node)?,
            ("Relu", 0) => vec![Step::Activate(Activation::Relu)],
            ("Max" | "Clip", _) if self.cuts_off_at_zero(node, side)? => {
                vec![Step::Activate(Activation::Relu)]
            }
            ("Sigmoid", 0) => vec![Step::Activate(Activation::Sigmoid)],
            // tanh x = 2 σ(2 x) − 1
            ("Tanh", 0) => {
                let double = || Step::Scale(vec![2.0]);
                vec![double(), Step::Activate(Activation::Sigmoid), double(), Step::Shift(vec![-1.0])]
            }
            ("Reshape" | "Flatten" | "Squeeze" | "Unsqueeze" | "Transpose", 0) => {
                self.shape = self.new_shape(node)?;
                Vec::new()
            }
            ("Cast", 0) if node.int("to").is_none_or(|to| ![FLOAT, DOUBLE].contains(&(to as i32))) => {
                return Err("it casts to neither float32 nor float64".into());
            }
            ("Cast" | "Identity" | "Dropout", 0) => Vec::new(),
            ("Max" | "Clip", _) => {
                return Err("it limits the network's own values otherwise than ReLU".into());
            }
            (_, 0) => {
                return Err("it is supported for constants, but not for the network's own values".into());
            }
            _ => return Err(OFF_THE_CHAIN.into()),
        })
    }

    /// A constant's value for each feature.
    fn per_feature(&mut self, constant: &Array) -> Result<Vec<f64>, String> {
        let values = constant.spread_over(&self.shape)?;
        self.shape = with_rank(&self.shape, constant.shape.len());
        Ok(values)
    }

    fn operand(&mut self, node: &Node, place: usize) -> Result<Vec<f64>, String> {
        self.per_feature(&self.constants.input(node, place)?)
    }

    fn cuts_off_at_zero(&mut self, node: &Node, side: usize) -> Result<bool, String> {
        if node.op_type == "Clip" {
            return Ok(side == 0 && self.constants.limits(node)? == (0.0, f64::INFINITY));
        }
        Ok(node.input.len() == 2 && self.operand(node, 1 - side)?.iter().all(|&limit| limit == 0.0))
    }

    fn new_shape(&self, node: &Node) -> Result<Shape, String> {
        if node.op_type == "Transpose" {
            let (shape, keeps_order) = transposed(node, &self.shape)?;
            return if keeps_order { Ok(shape) } else { Err("it changes the order of the features".into()) };
        }
        let mut argument = self.constants.integers(node, "axes", 1)?;
        if let Some([samples, ..]) = argument.as_deref_mut()
            && node.op_type == "Reshape"
            && *samples == self.batch as i64
        {
            *samples = 1;
        }
        reshaped(node, &self.shape, argument)
    }

    /// A dense layer on the given axis, which must hold all the features.
    fn dense(&mut self, by_output: &Array, axis: Option<usize>) -> Result<Step, String> {
        let rows = by_output.rows()?;
        let inputs = rows[0].len();
        let Some(axis) = axis.filter(|&axis| self.shape[axis] == inputs && count(&self.shape) == inputs)
        else {
            return Err(format!(
                "its weights take {inputs} features, but a sample has the shape {:?}",
                self.shape
            ));
        };
        self.shape[axis] = rows.len();
        Ok(Step::Dense(rows))
    }

    /// alpha · A · B + beta · C, with the chain's value as A (`side` 0) or as B.
    fn product(&mut self, node: &Node, side: usize) -> Result<Vec<Step>, String> {
        let transposes = ["transA", "transB"].map(|name| node.int(name).is_some_and(|flag| flag != 0));
        if transposes[side] {
            self.shape.reverse();
        }
        // The sum runs over the last axis of A, and over the one before the last of B.
        let axis = self.shape.len().checked_sub(1).map(|last| last.saturating_sub(side));
        let mut weights = self.constants.input(node, 1 - side)?;
        let is_vector = weights.shape.len() == 1;
        if is_vector {
            weights.shape.insert(0, 1);
        } else if (side == 1) == transposes[1 - side] {
            weights = weights.transposed()?;
        }
        let mut steps =
            vec![self.dense(&weights, axis)?, Step::Scale(vec![node.float("alpha").unwrap_or(1.0)])];
        if let Some(axis) = axis.filter(|_| is_vector) {
            self.shape.remove(axis);
        }
        if let Some(bias) = self.constants.optional_input(node, 2)? {
            let beta = node.float("beta").unwrap_or(1.0);
            steps.push(Step::Shift(self.per_feature(&bias.map(|bias| beta * bias))?));
        }
        Ok(steps)
    }

    /// Its coefficients are those of the first output, then those of the second, and so on.
    fn linear_regressor(&mut self, node: &Node) -> Result<Vec<Step>, String> {
        if node.attribute("post_transform").is_some_and(|transform| transform.text != b"NONE") {
            return Err("it transforms its outputs".into());
        }
        let values = node.floats("coefficients");
        let outputs = usize::try_from(node.int("targets").unwrap_or(1)).unwrap_or(0);
        if outputs == 0 || !values.len().is_multiple_of(outputs) {
            return Err(format!("its {} coefficients do not fit its {outputs} outputs", values.len()));
        }
        let weights = Array { shape: vec![outputs, values.len() / outputs], values, is_whole: false };
        let mut steps = vec![self.dense(&weights, self.shape.len().checked_sub(1))?];
        let intercepts = node.floats("intercepts");
        if !intercepts.is_empty() {
            steps.push(Step::Shift(self.per_feature(&Array::list(intercepts, false))?));
        }
        Ok(steps)
    }

    /// (x − mean) · scale / √(variance + epsilon) + bias, each given for the second axis.
    fn batch_normalization(&mut self, node: &Node) -> Result<Vec<Step>, String> {
        if node.int("training_mode").is_some_and(|mode| mode != 0) {
            return Err("it was exported in training mode, where it mixes the samples of a batch".into());
        }
        let per_channel = |place: usize| {
            let mut given = self.constants.input(node, place)?;
            given.shape.extend(self.shape.iter().skip(2).map(|_| 1));
            given.spread_over(&self.shape)
        };
        let [scale, bias, mean, variance] = [1, 2, 3, 4].map(per_channel);
        let epsilon = node.float("epsilon").unwrap_or(1e-5);
        let factors =
            scale?.into_iter().zip(variance?).map(|(scale, variance)| scale / (variance + epsilon).sqrt());
        Ok(vec![Step::Shift(negated(mean?)), Step::Scale(factors.collect()), Step::Shift(bias?)])
    }
}
