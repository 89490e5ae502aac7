//! `iesim dispatch`

mod files;
mod memory;
mod page;
mod runs;
mod summary;

use super::outputs::Reserved;
use super::{Answer, read_weights, tell};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::value_parser;
use iesim_controllers::Dispatcher;
use iesim_dispatch::learned::{MOST_TRAINING, Model};
use iesim_experiments::Error;
use iesim_experiments::comparison::distinct;
use serde_json::Value;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Dispatch {
    /// A YAML file, or a built-in case: droop-island, valve-day, valve-day-cloudy, microgrid
    case: String,
    /// Change one key of the case; VALUE is YAML. May be repeated
    #[arg(long = "set", value_name = "KEY.PATH=VALUE")]
    changes: Vec<String>,
    /// One method, or several with commas between them
    #[arg(
        long = "method",
        value_name = "NAME",
        value_delimiter = ',',
        default_value = "exact",
        ignore_case = true,
        value_parser = methods()
    )]
    methods: Vec<Dispatcher>,
    /// The first seed of the swarms and the learned methods
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u64).range(..1 << 53))]
    seed: u64,
    /// Run each of those with so many seeds, in parallel
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u64).range(1..=10_000))]
    seeds: u64,
    /// Of a swarm of 30 agents [default: 1000], or passes over the training data [default: 150]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
    iterations: Option<u32>,
    /// The first share of the periods, on which a model is trained. The last fifth is always kept for scoring
    #[arg(long, value_name = "SHARE", default_value_t = MOST_TRAINING, value_parser = train_share)]
    train_share: f64,
    /// Use this saved model instead of training one
    #[arg(long, value_name = "FILE.safetensors", conflicts_with_all = ["seeds", "train_share"])]
    weights: Option<PathBuf>,
    /// Write dispatch.h5, summary.csv, report.html, and each method's table and weights to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace those files if they exist
    #[arg(long)]
    force: bool,
}

fn train_share(text: &str) -> Result<f64, String> {
    let share = text.parse().ok().filter(|&share| 0.0 < share && share <= MOST_TRAINING);
    share.ok_or_else(|| format!("give a share above 0, up to {MOST_TRAINING}"))
}

/// On a case, `exact` does what the scheme `droop` does.
fn methods() -> impl TypedValueParser<Value = Dispatcher> {
    let offered = Dispatcher::ALL.into_iter().filter(|(method, ..)| *method != Dispatcher::Droop);
    let chosen = |given: String| {
        let found = Dispatcher::ALL.iter().find(|(_, name, _)| name.eq_ignore_ascii_case(&given));
        found.expect("clap has checked it").0
    };
    PossibleValuesParser::new(offered.map(|(_, name, help)| PossibleValue::new(name).help(help))).map(chosen)
}

impl Dispatch {
    pub fn execute(mut self, wants_json: bool) -> Result<Answer, Error> {
        let loaded = iesim_scenarios::case::load(&self.case, &self.changes)?;
        loaded.warnings.iter().for_each(tell);
        self.methods = distinct(self.methods.iter().copied());
        let model = self.saved_model()?;
        self.check_methods(&loaded.case, model.is_some())?;
        self.check_memory(&loaded.case, wants_json)?;
        let reserve = |folder| Reserved::in_folder(folder, self.file_names(), self.force);
        let _reserved = self.out.as_deref().map(reserve).transpose()?;
        let study = self.run(&loaded.case, model.as_ref())?;
        study.warnings().iter().for_each(tell);
        let mut text = study.text();
        if let Some(folder) = &self.out {
            self.write(folder, &loaded, &study)?;
            text += &format!("\nWrote {} to {}\n", self.file_names().join(", "), folder.display());
        }
        // As JSON a dispatch takes ten times the memory.
        let json = if wants_json { study.json() } else { Value::Null };
        Ok(Answer { text, json })
    }

    fn saved_model(&self) -> Result<Option<Model>, Error> {
        let Some(path) = &self.weights else { return Ok(None) };
        let model = read_weights(path, "dispatch", Model::from_bytes)?;
        let own = Dispatcher::Learned(model.learner);
        match self.methods.iter().filter(|method| matches!(method, Dispatcher::Learned(_))).eq([&own]) {
            true => Ok(Some(model)),
            false => {
                let help = format!("use them with `--method {own}`, and no other learned method");
                Err(Error::bad_path(path, format!("these are weights of {own}"), &help))
            }
        }
    }
}
