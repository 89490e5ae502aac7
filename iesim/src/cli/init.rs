//! `iesim init`

use super::Answer;
use super::outputs::Reserved;
use iesim_experiments::Error;
use iesim_files::write_whole;
use serde_json::json;
use std::path::PathBuf;

const SCENARIO: &str = "scenario.yaml";
const SCHEMA: &str = "scenario.schema.json";

#[derive(clap::Args)]
pub(super) struct Init {
    /// Created if need be
    dir: PathBuf,
    /// The built-in scenario to copy: reference, nominal, office, workshop, campus, island, microgrid, summer,
    /// paper, winter, hydrogen, site
    #[arg(long, value_name = "NAME", default_value = "reference")]
    from: String,
    /// Replace scenario.yaml if it exists
    #[arg(long)]
    force: bool,
}

impl Init {
    pub fn execute(&self) -> Result<Answer, Error> {
        let template = iesim_scenarios::template(&self.from)?;
        let path = self.dir.join(SCENARIO);
        let _reserved = Reserved::in_folder(&self.dir, [SCENARIO], self.force)?;
        let (shown, schema) = (path.display().to_string(), self.dir.join(SCHEMA));
        write_whole(&path, format!("# yaml-language-server: $schema={SCHEMA}\n{template}"))?;
        if self.force || !schema.exists() {
            write_whole(&schema, format!("{:#}\n", iesim_scenarios::keys::json_schema()))?;
        }
        let text = format!(
            "Wrote {shown}, and {SCHEMA} for your editor\nEdit it, try it with `iesim check`, and simulate it with `iesim run`.\n"
        );
        Ok(Answer { text, json: json!({ "scenario": shown }) })
    }
}
