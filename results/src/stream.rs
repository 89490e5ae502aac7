//! A dataset that grows by one value at a time.

use rust_hdf5::{H5Dataset, H5File, H5Type, Result, VarLenUnicode};

/// Values per chunk. One chunk of every dataset waits in memory.
const CHUNK: usize = 2048;
/// Higher levels take much longer and gain little on noisy signals.
const DEFLATE_LEVEL: u32 = 1;

/// The time axis of a plan or of a controller's solves, which repeats their `time`. Readers such as xarray name an
/// axis after its dataset, and refuse a file in which a group's axis is named as the longer one above it.
pub(crate) const OWN_AXIS: &str = "at";

pub(crate) struct Stream<T = f64> {
    pub dataset: H5Dataset,
    waiting: Vec<T>,
}

impl<T: H5Type> Stream<T> {
    pub fn create(file: &H5File, path: &str, unit: &str) -> Result<Self> {
        let growing = file.new_dataset::<T>().shape([0]).chunk(&[CHUNK]).max_shape(&[None]);
        let dataset = growing.shuffle_deflate(DEFLATE_LEVEL).create(path)?;
        set_unit(&dataset, unit)?;
        Ok(Stream { dataset, waiting: Vec::with_capacity(CHUNK) })
    }

    pub fn push(&mut self, value: T) -> Result<()> {
        self.waiting.push(value);
        if self.waiting.len() == CHUNK { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        if !self.waiting.is_empty() {
            self.dataset.append(&self.waiting)?;
            self.waiting.clear();
        }
        Ok(())
    }
}

/// Makes `dataset` an HDF5 dimension scale, by which other programs know a coordinate.
pub(crate) fn make_axis<'d>(
    dataset: &H5Dataset,
    name: &str,
    along: impl IntoIterator<Item = &'d H5Dataset>,
) -> Result<()> {
    dataset.set_scale(Some(name))?;
    along.into_iter().try_for_each(|values| values.attach_scale(0, dataset))
}

pub(crate) fn set_unit(dataset: &H5Dataset, unit: &str) -> Result<()> {
    dataset.new_attr::<VarLenUnicode>().shape(()).create("unit")?.write_string(unit)
}

pub(crate) fn set_initial(dataset: &H5Dataset, value: f64) -> Result<()> {
    dataset.new_attr::<f64>().shape(()).create("initial")?.write_numeric(&value)
}
