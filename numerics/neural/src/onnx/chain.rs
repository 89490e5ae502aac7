//! A model's graph as one chain of steps from its input to its output.

use super::constant::Matrix;
use super::proto::{Attribute, DOUBLE, FLOAT, Graph, Node};
use crate::Activation;
use std::collections::HashMap;
use std::path::Path;

const OPERATORS: [&str; 15] = [
    "Gemm",
    "MatMul",
    "Add",
    "Sub",
    "Mul",
    "Div",
    "Relu",
    "Sigmoid",
    "Tanh",
    "Transpose",
    "Constant",
    "Identity",
    "Flatten",
    "Dropout",
    "Cast",
];

/// A list of one number applies to every feature.
pub(super) enum Step {
    /// One row per output.
    Dense(Matrix),
    Scale(Vec<f64>),
    Shift(Vec<f64>),
    Activate(Activation),
}

struct Chain<'g> {
    /// The name of the value at the chain's end.
    flowing: &'g str,
    /// Whether that value has a sample in each column rather than in each row, once a step has shown it.
    in_columns: Option<bool>,
    constants: HashMap<&'g str, Result<Matrix, String>>,
    steps: Vec<Step>,
}

pub(super) fn steps(graph: &Graph, folder: &Path) -> Result<Vec<Step>, String> {
    if let Some(node) = graph.node.iter().find(|node| !OPERATORS.contains(&node.op_type.as_str())) {
        let known = OPERATORS.join(", ");
        return Err(format!("the operator `{}` is not supported, only {known}", node.op_type));
    }
    let constants: HashMap<&str, _> =
        graph.initializer.iter().map(|tensor| (tensor.name.as_str(), Matrix::read(tensor, folder))).collect();
    let inputs: Vec<_> =
        graph.input.iter().filter(|port| !constants.contains_key(port.name.as_str())).collect();
    let ([input], [output]) = (&inputs[..], &graph.output[..]) else {
        let outputs = graph.output.len();
        return Err(format!("it has {} inputs and {outputs} outputs, not one of each", inputs.len()));
    };
    let mut chain = Chain { flowing: &input.name, in_columns: None, constants, steps: Vec::new() };
    for node in &graph.node {
        let name = node.output.first().map_or("", String::as_str);
        chain
            .add(node, name, folder)
            .map_err(|cause| format!("the {} that gives `{name}`: {cause}", node.op_type))?;
    }
    if chain.flowing != output.name {
        return Err(format!("its output `{}` is not the end of its chain of layers", output.name));
    }
    Ok(chain.steps)
}

fn attribute<'n>(node: &'n Node, name: &str) -> Option<&'n Attribute> {
    node.attribute.iter().find(|attribute| attribute.name == name)
}

impl<'g> Chain<'g> {
    fn constant(&self, node: &Node, position: usize) -> Result<Matrix, String> {
        let found = node.input.get(position).and_then(|name| self.constants.get(name.as_str()));
        found.cloned().unwrap_or(Err("it is not part of one chain of layers with fixed weights".into()))
    }

    fn expect_columns(&mut self, in_columns: bool) -> Result<(), String> {
        match self.in_columns.replace(in_columns) {
            Some(known) if known != in_columns => Err("it mixes the samples of a batch".into()),
            _ => Ok(()),
        }
    }

    /// A constant that is broadcast over the samples.
    fn per_feature(&mut self, node: &Node, position: usize) -> Result<Vec<f64>, String> {
        let Matrix(rows) = self.constant(node, position)?;
        for (length, in_columns) in [(rows.len(), true), (rows[0].len(), false)] {
            if length > 1 {
                self.expect_columns(in_columns)?;
            }
        }
        Ok(rows.concat())
    }

    fn add(&mut self, node: &'g Node, name: &'g str, folder: &Path) -> Result<(), String> {
        let operator = node.op_type.as_str();
        let swaps =
            operator == "Transpose" && attribute(node, "perm").is_none_or(|order| order.ints != [0, 1]);
        let Some(side) = node.input.iter().take(2).position(|input| input == self.flowing) else {
            let constant = match (operator, attribute(node, "value").and_then(|value| value.tensor.as_ref()))
            {
                ("Constant", Some(tensor)) => Matrix::read(tensor, folder),
                ("Transpose", _) if swaps => self.constant(node, 0).map(|matrix| matrix.transposed()),
                ("Identity" | "Transpose" | "Cast", _) => self.constant(node, 0),
                _ => return Err("it is not part of one chain of layers with fixed weights".into()),
            };
            self.constants.insert(name, constant);
            return Ok(());
        };
        let steps = match (operator, side) {
            ("Gemm" | "MatMul", _) => self.product(node, side)?,
            ("Add", _) => vec![Step::Shift(self.per_feature(node, 1 - side)?)],
            ("Sub", 0) => vec![Step::Shift(self.per_feature(node, 1)?.iter().map(|value| -value).collect())],
            ("Sub", _) => vec![Step::Scale(vec![-1.0]), Step::Shift(self.per_feature(node, 0)?)],
            ("Mul", _) => vec![Step::Scale(self.per_feature(node, 1 - side)?)],
            ("Div", 0) => {
                vec![Step::Scale(self.per_feature(node, 1)?.iter().map(|value| value.recip()).collect())]
            }
            ("Div", _) => return Err("it divides by the network's own values".into()),
            ("Relu", _) => vec![Step::Activate(Activation::Relu)],
            ("Sigmoid", _) => vec![Step::Activate(Activation::Sigmoid)],
            // tanh x = 2 σ(2 x) − 1
            ("Tanh", _) => {
                let double = || Step::Scale(vec![2.0]);
                vec![double(), Step::Activate(Activation::Sigmoid), double(), Step::Shift(vec![-1.0])]
            }
            ("Cast", _)
                if attribute(node, "to").is_none_or(|to| ![FLOAT, DOUBLE].contains(&(to.int as i32))) =>
            {
                return Err("it casts to neither float32 nor float64".into());
            }
            _ => Vec::new(),
        };
        self.steps.extend(steps);
        (self.flowing, self.in_columns) = (name, self.in_columns.map(|in_columns| in_columns != swaps));
        Ok(())
    }

    /// alpha · A · B + beta · C, with the chain's value as A (`side` 0) or as B.
    fn product(&mut self, node: &Node, side: usize) -> Result<Vec<Step>, String> {
        let transposes =
            ["transA", "transB"].map(|name| attribute(node, name).is_some_and(|flag| flag.int != 0));
        let [alpha, beta] =
            ["alpha", "beta"].map(|name| attribute(node, name).map_or(1.0, |given| given.float.into()));
        self.expect_columns((side == 1) != transposes[side])?;
        self.in_columns = Some(side == 1);
        let weights = self.constant(node, 1 - side)?;
        let by_output = if (side == 1) != transposes[1 - side] { weights } else { weights.transposed() };
        let mut steps = vec![Step::Dense(by_output), Step::Scale(vec![alpha])];
        if node.input.get(2).is_some_and(|bias| !bias.is_empty()) {
            steps.push(Step::Shift(self.per_feature(node, 2)?.iter().map(|bias| beta * bias).collect()));
        }
        Ok(steps)
    }
}
