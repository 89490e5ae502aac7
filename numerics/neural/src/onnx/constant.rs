//! A model's weights as numbers.

use super::proto::{DOUBLE, FLOAT, Tensor};
use std::path::Path;

/// A scalar or a vector counts as one row.
#[derive(Clone)]
pub(super) struct Matrix(pub Vec<Vec<f64>>);

impl Matrix {
    pub fn transposed(&self) -> Matrix {
        Matrix((0..self.0[0].len()).map(|column| self.0.iter().map(|row| row[column]).collect()).collect())
    }

    pub fn read(tensor: &Tensor, folder: &Path) -> Result<Matrix, String> {
        let (name, outside) = (&tensor.name, external_bytes(tensor, folder)?);
        let raw = outside.as_ref().unwrap_or(&tensor.raw_data);
        let values: Vec<f64> = match tensor.data_type {
            FLOAT => {
                let packed = raw.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes));
                packed.chain(tensor.float_data.iter().copied()).map(f64::from).collect()
            }
            DOUBLE => {
                let packed = raw.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes));
                packed.chain(tensor.double_data.iter().copied()).collect()
            }
            _ => return Err(format!("the weights `{name}` are neither float32 nor float64")),
        };
        let (rows, columns) = match tensor.dims[..] {
            [] => (1, 1),
            [columns] => (1, columns),
            [rows, columns] => (rows, columns),
            _ => return Err(format!("the weights `{name}` have more than two dimensions")),
        };
        let is_whole = rows > 0 && columns > 0 && rows.checked_mul(columns) == Some(values.len() as i64);
        if !is_whole || !values.iter().all(|value| value.is_finite()) {
            return Err(format!("the weights `{name}` are not {rows} × {columns} finite numbers"));
        }
        Ok(Matrix(values.chunks(columns as usize).map(<[f64]>::to_vec).collect()))
    }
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
