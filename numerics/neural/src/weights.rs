//! The file of any weights: safetensors in float64, with one metadata entry of JSON that says what they are for.

use safetensors::{Dtype, SafeTensors, tensor::TensorView};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("it holds no {0} of iesim ({1})")]
    Description(&'static str, String),
    #[error("it has format {found}, and this version of iesim reads format {known}")]
    Newer { found: u32, known: u32 },
    #[error("{0}")]
    Shape(String),
}

/// What a file holds the weights of.
pub struct Kind {
    /// For messages.
    pub name: &'static str,
    /// The key of the metadata entry.
    pub entry: &'static str,
    /// It also stands for the layers and inputs that the description leaves open: others need another number.
    pub format: u32,
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    format: u32,
    #[serde(flatten)]
    description: T,
}

pub struct Tensor {
    pub name: String,
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
}

impl Tensor {
    pub fn flat(name: impl ToString, values: &[f64]) -> Tensor {
        Tensor { name: name.to_string(), shape: vec![values.len()], values: values.to_vec() }
    }
}

/// The tensors of a file, whose values are all finite.
pub struct Tensors(Vec<Tensor>);

impl Tensors {
    pub fn are_all_taken(&self) -> bool {
        self.0.is_empty()
    }

    /// Refuses one whose number of values does not fit.
    pub fn take(&mut self, name: &str, fits: impl Fn(usize) -> bool) -> Result<Tensor, FileError> {
        let found = self.0.iter().position(|tensor| tensor.name == name && fits(tensor.values.len()));
        let index = found.ok_or_else(|| FileError::Shape(format!("it has no `{name}` of the right size")))?;
        Ok(self.0.swap_remove(index))
    }
}

impl Kind {
    pub fn write(&self, description: &impl Serialize, tensors: &[Tensor]) -> Vec<u8> {
        let bytes_of = |tensor: &Tensor| tensor.values.iter().flat_map(|value| value.to_le_bytes()).collect();
        let contents: Vec<Vec<u8>> = tensors.iter().map(bytes_of).collect();
        let views = tensors.iter().zip(&contents).map(|(tensor, bytes)| {
            let view = TensorView::new(Dtype::F64, tensor.shape.clone(), bytes);
            (&tensor.name, view.expect("the values fill the shape"))
        });
        let json =
            serde_json::to_string(&Versioned { format: self.format, description }).expect("it is plain data");
        safetensors::serialize(views, Some([(self.entry.to_owned(), json)].into()))
            .expect("it is well formed")
    }

    pub fn read<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<(T, Tensors), FileError> {
        let unreadable = |why| FileError::Description(self.name, format!("as safetensors: {why}"));
        let (_, header) = SafeTensors::read_metadata(bytes).map_err(unreadable)?;
        let json = header.metadata().as_ref().and_then(|entries| entries.get(self.entry));
        let json = json.ok_or_else(|| FileError::Description(self.name, "it has no description".into()))?;
        let foreign = |why: serde_json::Error| FileError::Description(self.name, why.to_string());
        let Versioned { format, description: () } = serde_json::from_str(json).map_err(foreign)?;
        if format != self.format {
            return Err(FileError::Newer { found: format, known: self.format });
        }
        let description = serde_json::from_str(json).map_err(foreign)?;
        let mut tensors = Vec::new();
        for (name, view) in SafeTensors::deserialize(bytes).map_err(unreadable)?.iter() {
            let values: Vec<f64> =
                view.data().as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect();
            if view.dtype() != Dtype::F64 || !values.iter().all(|value| value.is_finite()) {
                return Err(FileError::Shape(format!("`{name}` does not hold finite float64 values")));
            }
            tensors.push(Tensor { name: name.into(), shape: view.shape().to_vec(), values });
        }
        Ok((description, Tensors(tensors)))
    }
}
