//! Reads the numbers of a tensor.

use super::array::{Array, Shape, count};
use super::proto::{DOUBLE, FLOAT, INT32, INT64, Tensor};
use std::path::Path;

pub(super) fn read(tensor: &Tensor, folder: &Path) -> Result<Array, String> {
    let (name, outside) = (&tensor.name, external_bytes(tensor, folder)?);
    let raw = outside.as_ref().unwrap_or(&tensor.raw_data);
    let values: Vec<f64> = match tensor.data_type {
        FLOAT => numbers(raw, f32::from_le_bytes, &tensor.float_data).map(f64::from).collect(),
        DOUBLE => numbers(raw, f64::from_le_bytes, &tensor.double_data).collect(),
        INT32 => numbers(raw, i32::from_le_bytes, &tensor.int32_data).map(f64::from).collect(),
        INT64 => numbers(raw, i64::from_le_bytes, &tensor.int64_data).map(|value| value as f64).collect(),
        _ => return Err(format!("the weights `{name}` are neither float32 nor float64")),
    };
    let shape: Option<Shape> = tensor.dims.iter().map(|&length| length.try_into().ok()).collect();
    // Only a list may be empty, so that no other axis can be longer than the file.
    let fits = |shape: &Shape| count(shape) == values.len() && (shape.len() == 1 || !values.is_empty());
    match shape.filter(fits) {
        Some(shape) if values.iter().all(|value| value.is_finite()) => {
            Ok(Array { shape, values, is_whole: [INT32, INT64].contains(&tensor.data_type) })
        }
        _ => Err(format!("the weights `{name}` are not finite numbers of shape {:?}", tensor.dims)),
    }
}

/// A tensor has its numbers either packed into bytes or listed.
fn numbers<T: Copy, const SIZE: usize>(
    packed: &[u8],
    unpack: fn([u8; SIZE]) -> T,
    listed: &[T],
) -> impl Iterator<Item = T> {
    packed.as_chunks().0.iter().map(move |bytes| unpack(*bytes)).chain(listed.iter().copied())
}

/// PyTorch writes the weights into a second file by default.
fn external_bytes(tensor: &Tensor, folder: &Path) -> Result<Option<Vec<u8>>, String> {
    let entry =
        |key: &str| tensor.external_data.iter().find(|entry| entry.key == key).map(|entry| &entry.value);
    let Some(location) = entry("location") else { return Ok(None) };
    let unreadable = |cause: &str| format!("its weights are in `{location}`, which {cause}");
    if Path::new(location).file_name() != Some(location.as_ref()) {
        return Err(unreadable("does not lie beside it"));
    }
    let bytes = std::fs::read(folder.join(location))
        .map_err(|cause| unreadable(&format!("cannot be read: {cause}")))?;
    let [offset, length] =
        ["offset", "length"].map(|key| entry(key).and_then(|value| value.parse::<usize>().ok()));
    let part = bytes.get(offset.unwrap_or(0)..).and_then(|rest| rest.get(..length.unwrap_or(rest.len())));
    part.map(|part| Some(part.to_vec())).ok_or_else(|| unreadable("is cut short"))
}
