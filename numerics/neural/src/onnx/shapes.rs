//! The operators that change only the shape of a value, and keep its numbers in their order.

use super::array::{Shape, count};
use super::proto::Node;

/// A negative position counts from the end.
pub(super) fn position(given: i64, length: usize) -> Result<usize, String> {
    let from_start = if given < 0 { given.saturating_add(length as i64) } else { given };
    let found = usize::try_from(from_start).ok().filter(|&found| found < length);
    found.ok_or_else(|| format!("there is no position {given} among {length}"))
}

/// The same for either end of a slice, which is moved to lie within the length.
pub(super) fn bound(given: i64, length: usize) -> usize {
    position(given, length).unwrap_or(if given < 0 { 0 } else { length })
}

/// `argument` is the target of a `Reshape`, or the axes of a `Squeeze` or an `Unsqueeze`.
pub(super) fn reshaped(node: &Node, shape: &[usize], argument: Option<Vec<i64>>) -> Result<Shape, String> {
    let positions = |axes: &[i64], rank: usize| -> Result<Vec<usize>, String> {
        axes.iter().map(|&axis| position(axis, rank)).collect()
    };
    let new: Shape = match (node.op_type.as_str(), argument) {
        ("Flatten", _) => {
            let (before, after) = shape.split_at(bound(node.int("axis").unwrap_or(1), shape.len()));
            vec![count(before), count(after)]
        }
        ("Squeeze", None) => shape.iter().copied().filter(|&length| length != 1).collect(),
        ("Squeeze", Some(axes)) => {
            let removed = positions(&axes, shape.len())?;
            (0..shape.len()).filter(|axis| !removed.contains(axis)).map(|axis| shape[axis]).collect()
        }
        ("Unsqueeze", Some(axes)) => {
            let rank = shape.len() + axes.len();
            let added = positions(&axes, rank)?;
            let mut old = shape.iter().copied();
            (0..rank).map(|axis| if added.contains(&axis) { 1 } else { old.next().unwrap_or(1) }).collect()
        }
        (_, Some(target)) => resolve(&target, shape),
        (_, None) => return Err("it does not say which shape it gives".into()),
    };
    if count(&new) != count(shape) || (new.contains(&0) && new != [0]) {
        return Err(format!("it turns the shape {shape:?} into {new:?}, which mixes the samples of a batch"));
    }
    Ok(new)
}

/// In a target, 0 keeps an axis's length and -1 takes what is left.
fn resolve(target: &[i64], shape: &[usize]) -> Shape {
    let length = |(axis, &given): (usize, &i64)| match given {
        0 => shape.get(axis).copied().unwrap_or(0),
        _ => usize::try_from(given).unwrap_or(1),
    };
    let mut new: Shape = target.iter().enumerate().map(length).collect();
    if let Some(open) = target.iter().position(|&given| given == -1) {
        new[open] = count(shape) / count(&new).max(1);
    }
    new
}

/// The shape after a `Transpose`, and whether the numbers keep their order.
pub(super) fn transposed(node: &Node, shape: &[usize]) -> Result<(Shape, bool), String> {
    let order: Vec<usize> = match node.attribute("perm") {
        Some(given) => {
            given.ints.iter().map(|&axis| position(axis, shape.len())).collect::<Result<_, _>>()?
        }
        None => (0..shape.len()).rev().collect(),
    };
    if order.len() != shape.len() || !(0..shape.len()).all(|axis| order.contains(&axis)) {
        return Err(format!("{order:?} is no order of {} axes", shape.len()));
    }
    let keeps_order = order.iter().filter(|&&axis| shape[axis] > 1).is_sorted();
    Ok((order.iter().map(|&axis| shape[axis]).collect(), keeps_order))
}
