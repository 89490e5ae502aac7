//! Columns that were read for one scenario, kept for the next.

use super::{Column, Data, Reading};
use iesim_config::Fault;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// A sweep over many files must not hold them all.
const MOST_COLUMNS: usize = 32;

/// By file, name and the way of reading.
type Columns = HashMap<(PathBuf, String, Reading), Arc<Data>>;

/// Does not notice when a file changes. Clones share what they have read.
#[derive(Clone, Default)]
pub struct DataFiles(Arc<Mutex<Columns>>);

impl DataFiles {
    pub fn read(&self, column: &Column) -> Result<Arc<Data>, Fault> {
        let columns = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (column.path.clone(), column.name.clone(), column.reading.clone());
        if let Some(data) = columns().get(&key) {
            return Ok(data.clone());
        }
        let (data, mut columns) = (Arc::new(Data::read(column)?), columns());
        if columns.len() == MOST_COLUMNS {
            columns.clear();
        }
        columns.insert(key, data.clone());
        Ok(data)
    }
}
