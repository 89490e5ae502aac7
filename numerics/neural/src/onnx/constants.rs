//! Computes all in a model that does not depend on the numbers of its input.

use super::array::{Array, Shape};
use super::proto::{DOUBLE, FLOAT, Graph, INT32, INT64, Node};
use super::shapes::{bound, position, reshaped, transposed};
use super::tensor;
use std::collections::HashMap;
use std::path::Path;

pub(super) const OFF_THE_CHAIN: &str = "it is not part of one chain of layers with fixed weights";
/// Lists are joined to make shapes. Without a limit, a damaged file could double one until memory runs out.
const LONGEST_JOINED_LIST: usize = 4096;

/// By their names. One that cannot be read is a fault only if it is used.
pub(super) struct Constants<'g> {
    known: HashMap<&'g str, Result<Array, String>>,
    /// Of the values that the chain has passed.
    shapes: HashMap<&'g str, Shape>,
    folder: &'g Path,
}

impl<'g> Constants<'g> {
    pub fn of(graph: &'g Graph, folder: &'g Path) -> Constants<'g> {
        let read = graph.initializer.iter().map(|given| (given.name.as_str(), tensor::read(given, folder)));
        Constants { known: read.collect(), shapes: HashMap::new(), folder }
    }

    /// For a value that is no constant, but whose shape is.
    pub fn note_shape(&mut self, name: &'g str, shape: Shape) {
        self.shapes.insert(name, shape);
    }

    /// The node's input at this place.
    pub fn input(&self, node: &Node, place: usize) -> Result<Array, String> {
        let found = node.input.get(place).and_then(|name| self.known.get(name.as_str()));
        found.cloned().unwrap_or(Err(OFF_THE_CHAIN.into()))
    }

    pub fn optional_input(&self, node: &Node, place: usize) -> Result<Option<Array>, String> {
        let is_given = node.input.get(place).is_some_and(|name| !name.is_empty());
        is_given.then(|| self.input(node, place)).transpose()
    }

    /// Whole numbers that older operator sets give as an attribute, and newer ones as an input.
    pub fn integers(&self, node: &Node, attribute: &str, place: usize) -> Result<Option<Vec<i64>>, String> {
        let given = self.optional_input(node, place)?.map(|list| list.integers());
        Ok(given.or_else(|| Some(node.attribute(attribute)?.ints.clone())))
    }

    /// The lower and the upper limit of a `Clip`.
    pub fn limits(&self, node: &Node) -> Result<(f64, f64), String> {
        let limit = |attribute: &str, place: usize| -> Result<Option<f64>, String> {
            let given = self.optional_input(node, place)?.and_then(|limit| limit.values.first().copied());
            Ok(given.or(node.float(attribute)))
        };
        Ok((limit("min", 1)?.unwrap_or(f64::NEG_INFINITY), limit("max", 2)?.unwrap_or(f64::INFINITY)))
    }

    /// For a node that reads only constants, or the shape of a value.
    pub fn compute(&mut self, node: &'g Node) -> Result<(), String> {
        let noted = node.input.first().and_then(|name| self.shapes.get(name.as_str()));
        let value = match (node.op_type.as_str(), noted) {
            ("Constant", _) => self.literal(node),
            ("Shape", Some(shape)) => Ok(shape_of(node, shape)),
            _ => Ok(self.operate(node)?),
        };
        self.known.insert(node.name(), value);
        Ok(())
    }

    fn literal(&self, node: &Node) -> Result<Array, String> {
        let given = node.attribute.first().ok_or("a Constant has no value")?;
        let scalar = |value: f64, is_whole| Array { shape: Vec::new(), values: vec![value], is_whole };
        match (given.name.as_str(), &given.tensor) {
            ("value", Some(given)) => tensor::read(given, self.folder),
            ("value_float", _) => Ok(scalar(given.float.into(), false)),
            ("value_int", _) => Ok(scalar(given.int as f64, true)),
            ("value_floats", _) => Ok(Array::list(node.floats("value_floats"), false)),
            ("value_ints", _) => Ok(Array::list(given.ints.iter().map(|&int| int as f64).collect(), true)),
            (other, _) => Err(format!("a Constant's `{other}` holds no numbers")),
        }
    }

    fn operate(&self, node: &Node) -> Result<Array, String> {
        let first = self.input(node, 0)?;
        let with_others = |function: fn(f64, f64) -> f64| {
            (1..node.input.len())
                .try_fold(first.clone(), |so_far, place| so_far.combine(&self.input(node, place)?, function))
        };
        match node.op_type.as_str() {
            "Add" => with_others(|left, right| left + right),
            "Sub" => with_others(|left, right| left - right),
            "Mul" => with_others(|left, right| left * right),
            "Div" => with_others(|left, right| left / right),
            "Pow" => with_others(iesim_engine::elementary::pow),
            "Max" => with_others(f64::max),
            "Min" => with_others(f64::min),
            "Neg" => Ok(first.map(|value| -value)),
            "Sqrt" => Ok(first.map(f64::sqrt)),
            "Reciprocal" => Ok(first.map(f64::recip)),
            "Clip" => self.limits(node).map(|(low, high)| first.map(|value| value.max(low).min(high))),
            "Identity" => Ok(first),
            "Cast" => cast(first, node),
            "Reshape" | "Flatten" | "Squeeze" | "Unsqueeze" => {
                Ok(Array { shape: reshaped(node, &first.shape, self.integers(node, "axes", 1)?)?, ..first })
            }
            "Transpose" => match transposed(node, &first.shape)? {
                (shape, true) => Ok(Array { shape, ..first }),
                (_, false) => first.transposed(),
            },
            "Shape" => Ok(shape_of(node, &first.shape)),
            "Gather" | "Slice" | "Concat" => self.operate_on_list(node, first),
            _ => Err(OFF_THE_CHAIN.into()),
        }
    }

    /// Exporters compute the targets of their `Reshape`s with these.
    fn operate_on_list(&self, node: &Node, mut list: Array) -> Result<Array, String> {
        let [length] = list.shape[..] else { return Err("it is supported only for lists".into()) };
        match node.op_type.as_str() {
            "Gather" => {
                let indices = self.input(node, 1)?;
                let picked =
                    indices.integers().into_iter().map(|index| Ok(list.values[position(index, length)?]));
                return Ok(Array {
                    values: picked.collect::<Result<_, String>>()?,
                    shape: indices.shape,
                    ..list
                });
            }
            "Slice" => {
                let single = |attribute, place| self.integers(node, attribute, place).map(|list| list?.pop());
                let (Some(start), Some(end), None | Some(1)) =
                    (single("starts", 1)?, single("ends", 2)?, single("steps", 4)?)
                else {
                    return Err("it is supported only with a start, an end and steps of 1".into());
                };
                list.values.truncate(bound(end, length));
                list.values.drain(..bound(start, length).min(list.values.len()));
            }
            _ => {
                for place in 1..node.input.len() {
                    list.values.extend(self.input(node, place)?.values);
                    if list.values.len() > LONGEST_JOINED_LIST {
                        return Err(format!("it gives more than {LONGEST_JOINED_LIST} numbers"));
                    }
                }
            }
        }
        Ok(Array::list(list.values, list.is_whole))
    }
}

fn cast(array: Array, node: &Node) -> Result<Array, String> {
    match node.int("to").unwrap_or_default() as i32 {
        FLOAT => Ok(Array { is_whole: false, ..array }.map(|value| f64::from(value as f32))),
        DOUBLE => Ok(Array { is_whole: false, ..array }),
        INT32 | INT64 => Ok(Array { is_whole: true, ..array }.map(f64::trunc)),
        _ => Err("it casts to neither float32 nor float64".into()),
    }
}

/// What the operator `Shape` gives.
fn shape_of(node: &Node, shape: &[usize]) -> Array {
    let start = bound(node.int("start").unwrap_or(0), shape.len());
    let end = bound(node.int("end").unwrap_or(i64::MAX), shape.len());
    Array::list((start..end).map(|axis| shape[axis] as f64).collect(), true)
}
