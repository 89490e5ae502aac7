//! The command line.

mod benchmark;
mod check;
mod compare;
mod comparison_json;
mod comparison_tables;
mod dispatch;
mod editors;
mod export;
mod fmu;
mod forecast;
mod init;
mod memory_limit;
mod networks;
mod outputs;
mod progress;
mod report;
mod run;
mod series;
mod steps;
mod sweep;
mod train;
mod train_log;
mod validate;

use clap::{Args, Parser, Subcommand};
use iesim_experiments::signals::survive_file_size_limit;
use iesim_experiments::{Error, Experiment, stdout};
use iesim_files::WriteError;
use iesim_report::{markup, table};
use serde_json::{Value, json};
use std::ffi::OsString;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::Path;

/// Co-simulation of integrated energy systems under closed-loop control.
#[derive(Parser)]
#[command(name = "iesim", version, after_help = "Exit status: 0 done, 1 the run failed, 2 bad input.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object on stdout, and nothing else there
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate a scenario and print its metrics
    Run(run::Run),
    /// Run several schemes on identical disturbances, and print them side by side
    Compare(compare::Compare),
    /// Rank schemes on a suite of cases and days, here or on a Slurm cluster
    Benchmark(Box<benchmark::Benchmark>),
    /// Run a scenario over a grid or a sample of its keys, here or on a Slurm cluster
    Sweep(Box<sweep::Sweep>),
    /// Plot results in one HTML file that opens offline
    Report(report::Report),
    /// Write a result's signals as a CSV table
    Export(export::Export),
    /// Write a commented DIR/scenario.yaml to start from
    Init(init::Init),
    /// Report every fault in a scenario and its data, without running it
    Check(Source),
    /// Show how a data file is understood
    Series(Box<series::DataFile>),
    /// Measure each unit's nominal values and time constants by a step test
    Steps(Source),
    /// Train the networks that the controllers need for a scenario's plant
    Train(train::Train),
    /// Measure the networks' multi-step error, for each unit and for the assembled plant
    Validate(validate::Validate),
    /// Write the controllers' networks as ONNX files, and data to train your own on
    Networks(networks::Networks),
    /// Write a scenario's plant as an FMU for co-simulation
    Fmu(fmu::Fmu),
    /// Find which generator gives how much in each period, by one method or several
    Dispatch(dispatch::Dispatch),
    /// Train forecasters on the first 70 % of a series, and score them on the rest
    Forecast(Box<forecast::Forecast>),
    /// Print the JSON Schema of scenario, sweep, suite or case files, for editors
    Schema(editors::Schema),
    /// Print a script with which a shell completes commands and flags
    Completions(editors::Completions),
    /// What a sweep starts. It may change in any release
    #[command(hide = true, subcommand)]
    Worker(sweep::Worker),
}

#[derive(Args)]
struct Source {
    /// A YAML file, or a built-in scenario: reference, nominal, office, workshop, campus, island, microgrid, summer,
    /// paper, winter, hydrogen, site
    scenario: String,
    /// Change one key of the scenario; VALUE is YAML. May be repeated
    #[arg(long = "set", value_name = "KEY.PATH=VALUE")]
    changes: Vec<String>,
}

impl Source {
    /// Reports `other` faults together with the scenario's own, and prints its warnings.
    fn load(&self, other: Result<(), Error>) -> Result<Experiment, Error> {
        let experiment = match (Experiment::load(&self.scenario, &self.changes), other) {
            (Ok(experiment), Ok(())) => experiment,
            (Err(own), Err(other)) => return Err(Error::refused([own.faults.0, other.faults.0].concat())),
            (Err(error), _) | (_, Err(error)) => return Err(error),
        };
        experiment.warnings().iter().for_each(tell);
        Ok(experiment)
    }
}

/// What a command has to say, for people and for programs.
struct Answer {
    text: String,
    /// Where this lists `errors`, a part of the work failed and the exit status is 1.
    json: Value,
}

/// Prints to stderr, and carries on if that is closed.
fn tell(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

/// `command` is the one that writes such weights.
fn read_weights<T, E: ToString>(
    path: &Path,
    command: &str,
    decode: fn(&[u8]) -> Result<T, E>,
) -> Result<T, Error> {
    let help = format!("name a file that `iesim {command} --out` wrote");
    let refused = |why: String| Error::bad_path(path, why, &help);
    if !path.is_file() {
        return Err(refused("it is no file".into()));
    }
    let bytes = std::fs::read(path).map_err(|why| refused(why.to_string()))?;
    decode(&bytes).map_err(|why| refused(why.to_string()))
}

/// Returns the exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    survive_file_size_limit();
    let Cli { command, json } = Cli::parse_from(arguments);
    if matches!(command, Command::Run(_) | Command::Compare(_) | Command::Worker(_)) {
        stdout::reserve();
    }
    let answer = match command {
        Command::Run(run) => run.execute(),
        Command::Compare(compare) => compare.execute(),
        Command::Benchmark(benchmark) => benchmark.execute(json),
        Command::Sweep(sweep) => sweep.execute(json),
        Command::Worker(worker) => worker.execute(),
        Command::Report(report) => report.execute(),
        Command::Export(export) => export.execute(),
        Command::Init(init) => init.execute(),
        Command::Check(source) => check::execute(&source),
        Command::Series(series) => series::execute(&series),
        Command::Fmu(fmu) => fmu.execute(),
        Command::Dispatch(dispatch) => dispatch.execute(json),
        Command::Forecast(forecast) => forecast.execute(),
        Command::Schema(schema) => schema.execute(),
        Command::Completions(completions) => completions.execute(),
        Command::Steps(source) => steps::execute(&source),
        Command::Train(train) => train.execute(),
        Command::Validate(validate) => validate.execute(),
        Command::Networks(networks) => networks.execute(),
    };
    let (output, status) = match answer {
        Ok(answer) => {
            let has_failed = answer.json["errors"].as_array().is_some_and(|errors| !errors.is_empty());
            (if json { format!("{:#}\n", answer.json) } else { answer.text }, u8::from(has_failed))
        }
        Err(error) => {
            tell(&error);
            let output =
                if json { format!("{:#}\n", json!({ "errors": error.faults })) } else { String::new() };
            (output, if error.is_bad_input() { 2 } else { 1 })
        }
    };
    match stdout::write(&output) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let WriteError { cause, cure, .. } = WriteError::of(Path::new("stdout"), error);
            tell(format!("error: cannot write to stdout: {cause}\n  help: {cure}"));
            1
        }
        _ => status,
    }
}
