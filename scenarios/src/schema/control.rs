//! The `control` section, but for its commands.

use super::schemes::{self, Seat};
use crate::scheme::{REALTIME, SCHEDULERS};
use crate::{Control, Method, Realtime, Scheme, Series};
use iesim_config::yaml::{Node, Place, Section, values};
use iesim_config::{Fault, Report};
use iesim_controllers::custom::{Layer, covers};
use iesim_controllers::{
    DispatchSettings, FastSettings, IpoptMissing, RtoSettings, RulesSettings, SchedulerSettings,
    SlowSettings, SolverChoice, TrackingSettings,
};
use iesim_engine::Time;
use iesim_engine::parameters::{Parameters, Value};
use std::path::PathBuf;

pub const KEYS: [&str; 20] = [
    "scheme",
    "schemes",
    "caller",
    "realtime",
    "foresight",
    "solver",
    "weights",
    "save_failed",
    "scheduler",
    "slow",
    "fast",
    "rto",
    "tracking",
    "rules",
    "dispatch",
    "commands",
    "model",
    "networks",
    "sensor_noise",
    "failures",
];
pub const SOLVERS: [(&str, SolverChoice); 2] = [("sqp", SolverChoice::Sqp), ("ipopt", SolverChoice::Ipopt)];

/// A period's key, its value unless that is faulty, and where it was given.
pub type Period<'a> = (String, Option<Time>, Option<&'a Place>);

pub struct Settings<'a> {
    pub section: Section<'a>,
    pub scheme: Option<Scheme>,
    /// `None` for the open loop, too.
    pub method: Option<Method>,
    pub horizon: Option<usize>,
    /// Of our real-time controllers in use, the shortest first.
    pub periods: Vec<Period<'a>>,
    pub seats: Vec<Seat<'a>>,
    pub control: Option<Control>,
}

pub fn read<'a>(root: &Section<'a>, step: Option<Time>, report: &mut Report) -> Settings<'a> {
    let section = root.child("control", report).allow(&KEYS, report);
    let mut chosen = schemes::choose(&section, report);
    let scheme = chosen.base;
    let solver = section.read("solver", SolverChoice::default(), report, solver);
    let weights = section.optional("weights", report, weights_folder);
    let save_failed = section.optional("save_failed", report, output_folder);

    let mut scheduler = SchedulerSettings::default();
    let planning = section.child("scheduler", report).allow_table(&scheduler, &["model"], report);
    let is_horizon_known = !planning.read_table(&mut scheduler, report).contains(&"horizon");
    let method = read_method(&section, &planning, scheme, report);
    let (slow, slow_period) = table::<SlowSettings>(&section, "slow", report);
    let (fast, fast_period) = table::<FastSettings>(&section, "fast", report);
    let (rto, rto_period) = table::<RtoSettings>(&section, "rto", report);
    let (tracking, tracking_period) = table::<TrackingSettings>(&section, "tracking", report);
    let (rules, rules_period) = table::<RulesSettings>(&section, "rules", report);
    let (dispatch, dispatch_period) = table::<DispatchSettings>(&section, "dispatch", report);
    let periods = match method.map(|method| method.realtime) {
        Some(Realtime::Nempc | Realtime::Empc) => {
            vec![(Layer::Fast, fast_period), (Layer::Slow, slow_period)]
        }
        Some(Realtime::Hierarchy) => vec![(Layer::Fast, tracking_period), (Layer::Slow, rto_period)],
        Some(Realtime::Rules) => vec![(Layer::Realtime, rules_period)],
        None => match scheme {
            Some(Scheme::Dispatch(method)) => {
                let (key, period, place) = dispatch_period;
                vec![(Layer::Realtime, (key, period.or(Some(method.usual_period())), place))]
            }
            _ => Vec::new(),
        },
    };
    let usual = |layer| match layer {
        Layer::Scheduler => Some(Time::DAY),
        Layer::Realtime => step,
        _ => periods.iter().find(|(own, _)| *own == layer).and_then(|(_, period)| period.1),
    };
    schemes::settle(&mut chosen, method, usual, report);
    let schemes::Chosen { own_name, own_names, seats, .. } = chosen;
    let is_ours = |layer| !seats.iter().any(|seat| covers(seat.layer, layer));
    let periods =
        periods.into_iter().filter_map(|(layer, period)| is_ours(layer).then_some(period)).collect();
    let horizon = is_horizon_known.then_some(scheduler.horizon);
    let control = || {
        Some(Control {
            scheme: method.and_then(Method::scheme).or(scheme)?,
            method,
            own_scheme: own_name,
            own_schemes: own_names,
            replacements: Vec::new(),
            solver: solver?,
            weights: weights?,
            save_failed: save_failed?,
            scheduler,
            slow,
            fast,
            rto,
            tracking,
            rules,
            dispatch,
            commands: Vec::new(),
        })
    };
    Settings { section, scheme, method, horizon, periods, seats, control: control() }
}

/// The scheme's parts, but for those that are chosen one by one.
fn read_method(
    control: &Section,
    scheduler: &Section,
    scheme: Option<Scheme>,
    report: &mut Report,
) -> Option<Method> {
    let model = scheduler.optional("model", report, |node| values::choice(node, &SCHEDULERS));
    let realtime = control.optional("realtime", report, |node| values::choice(node, &REALTIME));
    let foresight = control.optional("foresight", report, values::boolean);
    let Some(shorthand) = scheme?.method() else {
        for (section, key) in [(scheduler, "model"), (control, "realtime"), (control, "foresight")] {
            if section.get(key).is_some() {
                let why = if scheme == Some(Scheme::OpenLoop) {
                    "the loop is open"
                } else {
                    "the scheme is a dispatch method"
                };
                let cause = format!("{} has no effect, because {why}", section.path_of(key));
                report.add(Fault::warning(section.place_of_key(key), cause, "choose another control.scheme"));
            }
        }
        return None;
    };
    Some(Method {
        scheduler: model?.unwrap_or(shorthand.scheduler),
        realtime: realtime?.unwrap_or(shorthand.realtime),
        foresight: foresight?.unwrap_or(shorthand.foresight),
    })
}

impl Settings<'_> {
    /// Time between plans.
    pub fn replanning(&self) -> Time {
        let own = self.seats.iter().find(|seat| seat.layer == Layer::Scheduler);
        own.and_then(|seat| seat.period).unwrap_or(Time::DAY)
    }

    pub fn into_control(self, commands: Vec<(String, Series)>) -> Option<Control> {
        Some(Control { commands, ..self.control? })
    }
}

/// A real-time controller's settings.
fn table<'a, T: Parameters + Default>(
    control: &Section<'a>,
    key: &str,
    report: &mut Report,
) -> (T, Period<'a>) {
    let mut settings = T::default();
    let section = control.child(key, report).allow_table(&settings, &[], report);
    let is_known = !section.read_table(&mut settings, report).contains(&"period");
    let period = match settings.get("period") {
        Some(Value::Duration(period)) if is_known => Some(period),
        _ => None,
    };
    (settings, (section.path_of("period"), period, section.get("period").map(|node| &node.place)))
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
