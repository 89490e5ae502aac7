//! `iesim fmu`

use super::outputs::{Format, Reserved};
use super::progress::RunMonitor;
use super::{Answer, Source, tell};
use iesim_config::Fault;
use iesim_engine::Time;
use iesim_experiments::Error;
use iesim_experiments::sources::named_inputs;
use iesim_files::write_whole;
use iesim_fmi::{Export, Model, export};
use serde_json::json;
use std::io::Cursor;
use std::path::PathBuf;

/// A year at 1 s [steps].
const MOST_ROWS: i64 = 32_000_000;

#[derive(clap::Args)]
pub(super) struct Fmu {
    #[command(flatten)]
    source: Source,
    /// Write the FMU to this file
    #[arg(long, value_name = "FILE.fmu")]
    out: PathBuf,
    /// Make weather and loads inputs of the FMU, instead of packing the scenario's series into it
    #[arg(long)]
    free_inputs: bool,
    /// Replace the file if it exists
    #[arg(long)]
    force: bool,
}

impl Fmu {
    pub fn execute(&self) -> Result<Answer, Error> {
        let experiment = self.source.load(Format::Fmu.check(&self.out, self.force))?;
        let _reserved = Reserved::file(&self.out, Format::Fmu, self.force)?;
        let scenario = &experiment.scenario;
        if let Some(member) = scenario.plant.members().iter().find(|member| member.is_stand_in) {
            let cause = format!(
                "`{}` is an FMU itself, and the bus `{}` cannot do without it",
                member.name, member.ports[0].bus
            );
            let help = "put an input of your own and a unit of equations in its place, and export with --free-inputs";
            return Err(Error::bad_input("", cause, help));
        }
        for unit in &scenario.fmus {
            let cause = format!("`{}` is an FMU itself, and is left out", unit.name);
            tell(Fault::warning("", cause, "add its power to `grid.power` in your master"));
        }
        let step = scenario.step;
        let rows = if self.free_inputs { 0 } else { scenario.duration / scenario.step };
        if rows > MOST_ROWS {
            let cause = format!("the series of {rows} steps are too long to pack");
            return Err(Error::bad_input("", cause, "shorten `duration`, or add --free-inputs"));
        }
        let series = named_inputs(scenario);
        let inputs = |from: Time| {
            series.iter().map(|(_, series)| series.actual(from, from + step)).collect::<Vec<_>>()
        };
        let mut starts: Vec<f64> =
            scenario.plant.command_signals().into_iter().map(|(_, nominal)| nominal).collect();
        if self.free_inputs {
            starts.extend(inputs(Time::ZERO).into_iter().take(scenario.plant.inputs().len()));
        }
        let settled = experiment.operating_point(&RunMonitor::new(None))?;
        let model = Model { plant: scenario.plant.clone(), step, rows, starts, settled };
        let (mut ins, mut outs) = (Vec::new(), Vec::new());
        for variable in model.variables() {
            let names = if variable.is_input { &mut ins } else { &mut outs };
            names.push(variable.name);
        }
        let yaml = scenario.without_paths();
        let content = Export { model, duration: scenario.duration, scenario: &yaml, inputs: &inputs };
        let mut archive = Cursor::new(Vec::new());
        export(&content, &mut archive).map_err(Error::failed)?;
        let file = self.out.display().to_string();
        write_whole(&self.out, archive.into_inner())?;
        let text = format!(
            "Wrote {file}: FMI 2.0 for co-simulation, with {} inputs and {} outputs\n",
            ins.len(),
            outs.len()
        );
        Ok(Answer { text, json: json!({ "file": file, "inputs": ins, "outputs": outs }) })
    }
}
