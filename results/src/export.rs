//! A result's signals as a CSV table.

use crate::{Reader, ResultError};
use iesim_files::{Draft, spreadsheet_text};
use std::io;
use std::path::Path;

/// So many rows are in memory at once.
const BLOCK: usize = 16_384;

/// Writes `time` and every signal, each number with the fewest digits that give its bits back. Returns the
/// columns' names.
pub fn export_csv(result: &Reader, out: &Path) -> Result<Vec<String>, ResultError> {
    let (mut names, mut datasets) = (vec!["time".to_owned()], vec!["time".to_owned()]);
    for (group, name) in result.signals()? {
        names.push(spreadsheet_text(&format!("{group}.{name}")));
        datasets.push(format!("signals/{group}/{name}"));
    }
    let refused = |error: io::Error| ResultError::writing(out, error);
    let unwritten = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => refused(error),
        other => refused(io::Error::other(format!("{other:?}"))),
    };
    let mut draft = Draft::create(out)?;
    let mut table = csv::Writer::from_path(draft.path()).map_err(unwritten)?;
    table.write_record(&names).map_err(unwritten)?;
    let mut row = vec![0.0; names.len()];
    for first in (0..result.overview.rows).step_by(BLOCK) {
        let rows = first..result.overview.rows.min(first + BLOCK);
        let columns = datasets.iter().map(|dataset| result.rows(dataset, rows.clone()));
        let columns = columns.collect::<Result<Vec<_>, _>>()?;
        for index in 0..rows.len() {
            row.iter_mut().zip(&columns).for_each(|(cell, column)| *cell = column[index]);
            table.serialize(&row).map_err(unwritten)?;
        }
    }
    table.flush().and_then(|()| draft.publish()).map_err(refused)?;
    Ok(names)
}
