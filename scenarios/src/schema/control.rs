//! The `control` section, but for its commands.

use super::schemes::{self, Seat};
use super::timing::{check_replanning, is_whole_hours_of_a_day};
use crate::keys::{CONTROL, ROOT, SCHEDULER};
use crate::{Control, Method, Scheme};
use iesim_config::Report;
use iesim_config::keys::Key;
use iesim_config::yaml::{Place, Section};
use iesim_controllers::SchedulerSettings;
use iesim_controllers::custom::{Layer, covers};
use iesim_controllers::kinds::DIRECT;
use iesim_engine::Time;
use iesim_engine::parameters::Parameters;

/// A period's key, its value unless that is faulty, and where it was given.
pub type Period<'a> = (String, Option<Time>, Option<&'a Place>);

pub struct Settings<'a> {
    pub section: Section<'a>,
    pub scheme: Option<Scheme>,
    /// `None` for the open loop, too.
    pub method: Option<Method>,
    pub horizon: Option<usize>,
    pub scheduler: SchedulerSettings,
    /// Of our real-time controllers in use, the shortest first.
    pub periods: Vec<Period<'a>>,
    pub seats: Vec<Seat<'a>>,
    pub control: Option<Control>,
}

pub fn read<'a>(root: &Section<'a>, step: Option<Time>, report: &mut Report) -> Settings<'a> {
    let section = root.open(&ROOT.control, report);
    let mut chosen = schemes::choose(&section, report);
    let scheme = chosen.base;
    let solver = section.value(&CONTROL.solver, report);
    let states = section.given(&CONTROL.states, report);
    let weights = section.given(&CONTROL.weights, report);
    let save_failed = section.given(&CONTROL.save_failed, report);

    let (scheduler, planning) = section.settings(&CONTROL.scheduler, report);
    let horizon = (!planning.unknowable.contains(&"horizon")).then_some(scheduler.horizon);
    check_replanning(&planning, scheduler.period, step, root, report);
    // A user's scheduler plans no more often than hourly.
    let replanning = scheduler
        .period
        .map_or(Time::DAY, |period| if is_whole_hours_of_a_day(period) { period } else { Time::HOUR });
    let method = read_method(&section, &planning, scheme, report);
    let mut tables = Tables { control: &section, faulty_periods: Vec::new() };
    let settings = iesim_controllers::Settings {
        step: step.unwrap_or(Time::SECOND),
        scheduler: scheduler.clone(),
        slow: tables.read(&CONTROL.slow, report),
        fast: tables.read(&CONTROL.fast, report),
        rto: tables.read(&CONTROL.rto, report),
        tracking: tables.read(&CONTROL.tracking, report),
        output_limits: tables.read(&CONTROL.output_limits, report),
        rules: tables.read(&CONTROL.rules, report),
        dispatch: tables.read(&CONTROL.dispatch, report),
        robust: tables.read(&CONTROL.robust, report),
        estimator: tables.read(&CONTROL.estimator, report),
        filter: tables.read(&CONTROL.filter, report),
        solve_time: tables.read(&CONTROL.solve_time, report),
    };
    let periods: Vec<(Layer, Period)> = match (method, scheme) {
        (Some(method), _) if method.realtime == DIRECT => {
            vec![(Layer::Realtime, ("step".to_owned(), step, root.get("step").map(|node| &node.place)))]
        }
        (Some(method), _) => {
            let kinds = method.realtime.controllers.iter().rev();
            kinds.map(|kind| (kind.layer, tables.period(kind.name, (kind.period)(&settings)))).collect()
        }
        (None, Some(Scheme::Dispatch(method))) => {
            let period = settings.dispatch.period.unwrap_or(method.usual_period());
            vec![(Layer::Realtime, tables.period(CONTROL.dispatch.name(), period))]
        }
        _ => Vec::new(),
    };
    let usual = |layer| match layer {
        Layer::Scheduler => Some(replanning),
        Layer::Realtime => step,
        _ => periods.iter().find(|(own, _)| *own == layer).and_then(|(_, period)| period.1),
    };
    schemes::settle(&mut chosen, method, usual, report);
    let schemes::Chosen { own_name, own_names, seats, .. } = chosen;
    let is_ours = |layer| !seats.iter().any(|seat| covers(seat.layer, layer));
    let periods =
        periods.into_iter().filter_map(|(layer, period)| is_ours(layer).then_some(period)).collect();
    let control = || {
        Some(Control {
            scheme: method.and_then(Method::scheme).or(scheme)?,
            method,
            own_scheme: own_name,
            own_schemes: own_names,
            replacements: Vec::new(),
            states: states?,
            solver: solver?,
            weights: weights?,
            save_failed: save_failed?,
            settings,
            commands: Vec::new(),
        })
    };
    Settings { section, scheme, method, horizon, scheduler, periods, seats, control: control() }
}

/// The scheme's parts, but for those that are chosen one by one.
fn read_method(
    control: &Section,
    scheduler: &Section,
    scheme: Option<Scheme>,
    report: &mut Report,
) -> Option<Method> {
    let model = scheduler.given(&SCHEDULER.model, report);
    let realtime = control.given(&CONTROL.realtime, report);
    let foresight = control.given(&CONTROL.foresight, report);
    let Some(shorthand) = scheme?.method() else {
        for (section, key) in
            [(scheduler, "model"), (scheduler, "period"), (control, "realtime"), (control, "foresight")]
        {
            if section.get(key).is_some() {
                let why = match scheme {
                    Some(Scheme::OpenLoop) => "the loop is open",
                    _ => "the scheme is a dispatch method",
                };
                let cause = format!("{} has no effect, because {why}", section.path_of(key));
                report.warn(section.place_of_key(key), cause, "choose another control.scheme");
            }
        }
        return None;
    };
    Some(Method {
        scheduler: model?.unwrap_or(shorthand.scheduler),
        realtime: realtime?.unwrap_or(shorthand.realtime),
        foresight: foresight?.unwrap_or(shorthand.foresight),
        is_robust: shorthand.is_robust,
    })
}

impl Settings<'_> {
    /// Time between the plans that look a whole horizon ahead. Those that our schedulers make within a day look no
    /// further than the day's first.
    pub fn replanning(&self) -> Time {
        let own = self.seats.iter().find(|seat| seat.layer == Layer::Scheduler);
        own.and_then(|seat| seat.period).unwrap_or(Time::DAY)
    }
}

/// Reads the real-time controllers' settings.
struct Tables<'s, 'a> {
    control: &'s Section<'a>,
    /// The controllers whose period could not be read.
    faulty_periods: Vec<&'static str>,
}

impl<'a> Tables<'_, 'a> {
    fn read<T: Parameters + Default>(&mut self, key: &Key<T>, report: &mut Report) -> T {
        let (settings, section) = self.control.settings(key, report);
        self.faulty_periods.extend(section.unknowable.contains(&"period").then_some(key.name()));
        settings
    }

    fn period(&self, controller: &str, period: Time) -> Period<'a> {
        let given = self.control.get(controller).and_then(|settings| settings.get("period"));
        let key = format!("{}.period", self.control.path_of(controller));
        (key, (!self.faulty_periods.contains(&controller)).then_some(period), given.map(|node| &node.place))
    }
}
