//! `iesim export`

use super::Answer;
use super::outputs::{Format, Reserved, protect_inputs};
use iesim_experiments::Error;
use iesim_results::{Reader, export_csv};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Export {
    /// A result file
    result: PathBuf,
    /// Write one row per step and one column per signal to this file
    #[arg(long, value_name = "FILE.csv")]
    out: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

impl Export {
    pub fn execute(&self) -> Result<Answer, Error> {
        let result = Reader::open(&self.result)?;
        protect_inputs(&self.out, [self.result.as_path()].into_iter())?;
        let _reserved = Reserved::file(&self.out, Format::Csv, self.force)?;
        let columns = export_csv(&result, &self.out)?;
        let (file, rows) = (self.out.display().to_string(), result.overview.rows);
        let text = format!("Wrote {file}: {rows} rows of {} columns\n", columns.len());
        Ok(Answer { text, json: json!({ "file": file, "rows": rows, "columns": columns }) })
    }
}
