//! `iesim forecast`

use super::outputs::Reserved;
use super::series::DataFile;
use super::table::{captioned, fixed};
use super::{Answer, read_weights, tell};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use iesim_dispatch::timed;
use iesim_experiments::Error;
use iesim_files::write_whole;
use iesim_forecasting::{Forecaster, History, Horizon, METHODS, Method, PRESETS, Preset, Settings, Trial};
use iesim_report::plot::{Axis, INK, Plot, Shape, colour};
use iesim_report::{Page, Section, Table};
use iesim_series::Regular;
use iesim_series::calendar::show as show_time;
use rayon::prelude::*;
use serde_json::{Map, Value, json};
use std::path::PathBuf;

const FILES: [&str; 2] = ["report.html", "forecasts.csv"];
/// A week of hours.
const PLOTTED: usize = 168;

#[derive(clap::Args)]
pub(super) struct Forecast {
    #[command(flatten)]
    data: DataFile,
    /// One method, or several with commas between them [default: all]. The two that learn nothing are always added
    #[arg(long = "method", value_name = "NAME", value_delimiter = ',', value_parser = one_of(&METHODS))]
    methods: Vec<Method>,
    /// One step of the file ahead, or from each midnight a day of hourly means
    #[arg(long, default_value = "step", value_parser = one_of(&[("step", Horizon::Step), ("day", Horizon::Day)]))]
    horizon: Horizon,
    /// The inputs and the LSTM of Mahmoud et al., or ours
    #[arg(long, default_value = "default", value_parser = one_of(&PRESETS))]
    preset: Preset,
    /// Of the training
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Score this saved forecaster instead of training one
    #[arg(long, value_name = "FILE.safetensors", conflicts_with_all = ["methods", "horizon", "preset", "seed"])]
    weights: Option<PathBuf>,
    /// Write report.html, forecasts.csv and each method's weights to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace those files if they exist
    #[arg(long)]
    force: bool,
}

fn one_of<T: Copy + Send + Sync>(choices: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    let chosen =
        |given: String| choices.iter().find(|(name, _)| *name == given).expect("clap has checked it").1;
    PossibleValuesParser::new(choices.iter().map(|(name, _)| name)).map(chosen)
}

fn weights_file(method: Method) -> String {
    format!("{}.safetensors", method.name())
}

impl Forecast {
    pub fn execute(&self) -> Result<Answer, Error> {
        let saved = self
            .weights
            .as_deref()
            .map(|path| read_weights(path, "forecast", Forecaster::from_bytes))
            .transpose()?;
        let horizon = saved.as_ref().map_or(self.horizon, |saved| saved.settings.horizon);
        let (summary, Regular { values, step, first }, warnings) =
            iesim_series::history(&self.data.file, &self.data.hints())?;
        warnings.iter().for_each(tell);
        let history = History { values, step, first };
        let history = if horizon == Horizon::Day { history.hourly() } else { history };
        let refuse =
            |cause: String| Error::bad_path(&self.data.file, cause, "use a longer or another series");
        if let Some(saved) = saved.as_ref().filter(|saved| saved.step != history.step) {
            let cause = format!("its step is {}, but the weights are for {}", history.step, saved.step);
            return Err(refuse(cause));
        }
        let past = history.before(Trial::split(&history));
        let mut methods = METHODS.map(|(_, method)| method).to_vec();
        methods.retain(|method| {
            !method.learns()
                || (saved.is_none() && (self.methods.is_empty() || self.methods.contains(method)))
        });
        let settings = |method| Settings { method, horizon, preset: self.preset, seed: self.seed };
        // Under a day, there is no yesterday.
        methods.retain(|&method| {
            method != Method::Seasonal
                || self.methods.contains(&method)
                || Forecaster::check(&past, &settings(method)).is_ok()
        });
        for &method in &methods {
            Forecaster::check(&past, &settings(method))
                .map_err(|why| refuse(format!("its first 70 % {why}")))?;
        }
        let weights = methods.iter().filter(|method| method.learns()).map(|&method| weights_file(method));
        let reserve =
            |folder| Reserved::in_folder(folder, weights.chain(FILES.map(String::from)), self.force);
        let _reserved = self.out.as_deref().map(reserve).transpose()?;
        let train =
            |&method: &Method| timed(|| Forecaster::train(&past, settings(method)).expect("it was checked"));
        let trained: Vec<(Forecaster, f64)> = methods.par_iter().map(train).collect();
        let (all, seconds): (Vec<Forecaster>, Vec<f64>) =
            saved.map(|saved| (saved, 0.0)).into_iter().chain(trained).unzip();
        let trial = Trial::new(&history, horizon, &all);
        let Some(&first) = trial.indices.first() else {
            return Err(refuse(
                "its last 30 % has no unbroken stretch that every method can forecast".into(),
            ));
        };
        let names: Vec<&str> = all.iter().map(|own| own.settings.method.name()).collect();
        let unit = summary.unit.map(|unit| format!(" in {unit}")).unwrap_or_default();
        let ahead = if horizon == Horizon::Day { "a day".into() } else { history.step.to_string() };
        let (count, since) = (trial.actual.len(), show_time(history.time(first)));
        let caption = format!("`{}`{unit}, {ahead} ahead, on {count} values from {since} on", summary.column);
        let table = scores(caption, &all, &trial, &seconds);
        let mut text = captioned(&table);
        if let Some(folder) = &self.out {
            for own in all.iter().filter(|own| own.settings.method.learns() && self.weights.is_none()) {
                write_whole(&folder.join(weights_file(own.settings.method)), own.to_bytes())?;
            }
            write_whole(&folder.join(FILES[0]), page(table, &history, &trial, &names))?;
            write_whole(&folder.join(FILES[1]), rows(&history, &trial, &names))?;
            text += &format!("\nWrote {}; its plots are in {}\n", folder.display(), FILES[0]);
        }
        let by_method = |of: &dyn Fn(usize) -> f64| -> Map<String, Value> {
            names.iter().enumerate().map(|(index, name)| (name.to_string(), of(index).into())).collect()
        };
        let json = json!({
            "rmse": by_method(&|index| trial.rmse(index)),
            "mae": by_method(&|index| trial.mae(index)),
            "training_seconds": by_method(&|index| seconds[index]),
            "scored": count,
            "step": history.step.seconds(),
        });
        Ok(Answer { text, json })
    }
}

fn scores(caption: String, all: &[Forecaster], trial: &Trial, seconds: &[f64]) -> Table {
    let simple = || (0..all.len()).filter(|&index| !all[index].settings.method.learns());
    let persistence = trial.rmse(simple().next().expect("it is always there"));
    let row = |(index, own): (usize, &Forecaster)| {
        let (method, rmse) = (own.settings.method, trial.rmse(index));
        let better = simple().filter(|&other| method.learns() && trial.rmse(other) <= rmse);
        let better: Vec<&str> = better.map(|other| all[other].settings.method.name()).collect();
        let ratio = if persistence > 0.0 { fixed(rmse / persistence, 3) } else { "-".into() };
        vec![
            method.name().into(),
            fixed(rmse, 3),
            fixed(trial.mae(index), 3),
            ratio,
            fixed(seconds[index], 1),
            better.join(", "),
        ]
    };
    let header = ["method", "RMSE", "MAE", "over persistence", "training (s)", "does not beat"];
    Table::new(caption, &header, all.iter().enumerate().map(row))
}

fn rows(history: &History, trial: &Trial, names: &[&str]) -> String {
    let row = |(place, &index): (usize, &usize)| {
        let values: Vec<String> =
            [&trial.actual].into_iter().chain(&trial.forecasts).map(|all| all[place].to_string()).collect();
        format!("{},{}\n", show_time(history.time(index)), values.join(","))
    };
    format!("time,actual,{}\n", names.join(","))
        + &trial.indices.iter().enumerate().map(row).collect::<String>()
}

fn page(table: Table, history: &History, trial: &Trial, names: &[&str]) -> String {
    let hours = trial.indices.iter().map(|index| (index - trial.indices[0]) as f64 * history.step.hours());
    let curve =
        |values: &[f64]| Shape::Line(hours.clone().zip(values.iter().copied()).take(PLOTTED).collect());
    let mut section = Section::new("The first forecasts", "");
    for (name, forecast) in names.iter().zip(&trial.forecasts) {
        let mut plot = Plot::large(name, Axis::titled("hours from the first scored value"));
        plot.add("actual", INK, curve(&trial.actual));
        plot.add(name, &colour(1), curve(forecast));
        section.plots.push(plot);
    }
    let mut page = Page::new("Forecasts");
    page.add(Section { tables: vec![table], ..Section::new("Scores", "") });
    page.add(section);
    page.html()
}
