//! One key of a scenario, set from outside it: by `--set`, or by a sweep.

use crate::Fault;
use crate::names::quote;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

const ARGUMENT: &str = "--set ";
const USAGE: &str = "write `--set key.path=VALUE`, such as `--set duration=2h`";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Change {
    /// `key.path`.
    pub key: String,
    /// YAML.
    pub value: String,
    /// Where it was written.
    pub place: String,
    /// What the paths in it are relative to.
    pub folder: PathBuf,
}

impl Change {
    /// From `key.path=VALUE`.
    pub fn of_argument(argument: &str) -> Result<Change, Fault> {
        let place = format!("{ARGUMENT}{argument}");
        let (key, value) =
            argument.split_once('=').ok_or_else(|| Fault::new(&place, "there is no `=`", USAGE))?;
        Ok(Change { key: key.trim().into(), value: value.into(), place, folder: ".".into() })
    }

    pub(crate) fn malformed_key(&self) -> Fault {
        match self.place.starts_with(ARGUMENT) {
            true => Fault::new(&self.place, "what stands before the `=` is no key", USAGE),
            false => {
                let help = "join names with single dots, as in `control.scheme`";
                Fault::new(&self.place, format!("{} is no key", quote(&self.key)), help)
            }
        }
    }
}
