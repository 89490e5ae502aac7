//! The `control` section, but for its commands.

use crate::fault::{Fault, Report};
use crate::yaml::{Node, Place, Section, values};
use crate::{Control, Scheme, Series};
use iesim_controllers::{FastSettings, IpoptMissing, SchedulerSettings, SlowSettings, SolverChoice};
use iesim_engine::Time;
use iesim_engine::parameters::Parameters;
use std::path::PathBuf;

const KEYS: [&str; 8] =
    ["scheme", "solver", "weights", "save_failed", "scheduler", "slow", "fast", "commands"];
const SCHEMES: [Scheme; 2] = [Scheme::P1, Scheme::OpenLoop];
const UNAVAILABLE_SCHEMES: [&str; 5] = ["P2", "P3", "P4", "rules", "ideal"];
pub const SOLVERS: [(&str, SolverChoice); 2] = [("sqp", SolverChoice::Sqp), ("ipopt", SolverChoice::Ipopt)];

pub struct Settings<'a> {
    pub section: Section<'a>,
    pub scheme: Option<Scheme>,
    pub horizon: Option<usize>,
    /// Each with where it was given.
    pub slow_period: (Option<Time>, Option<&'a Place>),
    pub fast_period: (Option<Time>, Option<&'a Place>),
    control: Option<Control>,
}

pub fn read<'a>(root: &Section<'a>, report: &mut Report) -> Settings<'a> {
    let section = root.child("control", report).allow(&KEYS, report);
    let scheme = section.read("scheme", Scheme::P1, report, scheme);
    let solver = section.read("solver", SolverChoice::default(), report, solver);
    let weights = section.optional("weights", report, weights_folder);
    let save_failed = section.optional("save_failed", report, output_folder);
    let (scheduler, is_horizon_known, _) =
        table::<SchedulerSettings>(&section, "scheduler", "horizon", report);
    let (slow, is_slow_known, slow_place) = table::<SlowSettings>(&section, "slow", "period", report);
    let (fast, is_fast_known, fast_place) = table::<FastSettings>(&section, "fast", "period", report);
    Settings {
        section,
        scheme,
        horizon: is_horizon_known.then_some(scheduler.horizon),
        slow_period: (is_slow_known.then_some(slow.period), slow_place),
        fast_period: (is_fast_known.then_some(fast.period), fast_place),
        control: scheme.zip(solver).zip(weights.zip(save_failed)).map(
            |((scheme, solver), (weights, save_failed))| Control {
                scheme,
                solver,
                weights,
                save_failed,
                scheduler,
                slow,
                fast,
                commands: Vec::new(),
            },
        ),
    }
}

impl Settings<'_> {
    pub fn into_control(self, commands: Vec<(String, Series)>) -> Option<Control> {
        Some(Control { commands, ..self.control? })
    }
}

/// A controller's settings; whether the one named `watched` is known, and where it was given.
fn table<'a, T: Parameters + Default>(
    control: &Section<'a>,
    key: &str,
    watched: &str,
    report: &mut Report,
) -> (T, bool, Option<&'a Place>) {
    let mut settings = T::default();
    let section = control.child(key, report).allow_table(&settings, &[], report);
    let is_known = !section.read_table(&mut settings, report).contains(&watched);
    (settings, is_known, section.get(watched).map(|node| &node.place))
}

fn scheme(node: &Node) -> Result<Scheme, Fault> {
    let name = node.scalar().unwrap_or_default();
    if let Some(name) = UNAVAILABLE_SCHEMES.iter().find(|known| known.eq_ignore_ascii_case(name)) {
        let help = format!("choose from {}", crate::names::list(&SCHEMES.map(Scheme::name)));
        return Err(Fault::new(&node.place, format!("`{name}` is not available in this version"), help));
    }
    values::choice(node, &SCHEMES.map(|scheme| (scheme.name(), scheme)))
}

fn solver(node: &Node) -> Result<SolverChoice, Fault> {
    let choice = values::choice(node, &SOLVERS)?;
    choice.load().map_err(|missing| Fault::new(&node.place, missing.to_string(), IpoptMissing::CURE))?;
    Ok(choice)
}

fn weights_folder(node: &Node) -> Result<PathBuf, Fault> {
    let path = values::path(node)?;
    if !path.is_dir() {
        let cause = format!("there is no folder {}", path.display());
        return Err(Fault::new(&node.place, cause, "name a folder made by `iesim train SCENARIO --out DIR`"));
    }
    Ok(path)
}

fn output_folder(node: &Node) -> Result<PathBuf, Fault> {
    let path = values::path(node)?;
    if let Some(file) =
        path.ancestors().find(|ancestor| ancestor.exists()).filter(|ancestor| !ancestor.is_dir())
    {
        return Err(Fault::new(&node.place, format!("{} is a file", file.display()), "name a folder"));
    }
    Ok(path)
}
