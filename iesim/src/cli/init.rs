//! `iesim init`

use super::{Answer, create_folder, refuse_to_overwrite};
use iesim_experiments::Error;
use serde_json::json;
use std::path::{Path, PathBuf};

const SCHEMA: &str = "scenario.schema.json";

#[derive(clap::Args)]
pub(super) struct Init {
    /// Created if need be
    dir: PathBuf,
    /// The built-in scenario to copy: reference, nominal, office, workshop, campus, island, microgrid
    #[arg(long, value_name = "NAME", default_value = "reference")]
    from: String,
    /// Replace scenario.yaml if it exists
    #[arg(long)]
    force: bool,
}

impl Init {
    pub fn execute(&self) -> Result<Answer, Error> {
        let template = iesim_scenarios::template(&self.from)?;
        let path = self.dir.join("scenario.yaml");
        refuse_to_overwrite(&path, self.force)?;
        create_folder(&self.dir)?;
        let (shown, schema) = (path.display().to_string(), self.dir.join(SCHEMA));
        let write = |path: &Path, text: String| {
            std::fs::write(path, text)
                .map_err(|cause| Error::bad_path(path, cause, "choose a folder that you may write to"))
        };
        write(&path, format!("# yaml-language-server: $schema={SCHEMA}\n{template}"))?;
        if self.force || !schema.exists() {
            write(&schema, format!("{:#}\n", iesim_scenarios::keys::json_schema()))?;
        }
        let text = format!(
            "Wrote {shown}, and {SCHEMA} for your editor\nEdit it, try it with `iesim check`, and simulate it with `iesim run`.\n"
        );
        Ok(Answer { text, json: json!({ "scenario": shown }) })
    }
}
