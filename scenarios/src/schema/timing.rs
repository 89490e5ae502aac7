//! When the run starts, how long it lasts, and whether its periods fit into each other.

use super::control::{Period, Settings};
use crate::keys::ROOT;
use iesim_config::Report;
use iesim_config::yaml::Section;
use iesim_controllers::PlanTiming;
use iesim_controllers::kinds::DIRECT;
use iesim_engine::Time;
use iesim_plant_models::Market;
use iesim_series::Need;
use iesim_series::calendar::{Start, show_clock};

/// A century at 5 s fits.
const MOST_STEPS: i64 = 1_000_000_000;

const WHOLE_HOURS: &str = "1h, 2h, 3h, 4h, 6h, 8h, 12h or 24h";

pub struct Timing {
    pub start: Option<Start>,
    pub duration: Option<Time>,
    pub step: Option<Time>,
    /// Time between the plans that look a whole horizon ahead, counted from midnight.
    pub replanning: Time,
}

pub fn read(root: &Section, report: &mut Report) -> Timing {
    Timing {
        start: root.value(&ROOT.start, report),
        duration: root.value(&ROOT.duration, report),
        step: root.value(&ROOT.step, report),
        replanning: Time::DAY,
    }
}

impl Timing {
    pub fn check(&self, root: &Section, settings: &Settings, report: &mut Report) {
        let given = |key| root.get(key).map(|node| &node.place);
        let step = ("step".to_owned(), self.step, given("step"));
        check_divides(&step, &("duration".to_owned(), self.duration, given("duration")), root, report);
        let count = self.duration.zip(self.step).map(|(duration, step)| duration / step);
        if let Some(count) = count.filter(|&count| count > MOST_STEPS) {
            let cause = format!("the run has {count} steps, and the limit is {MOST_STEPS}");
            let help = "lengthen `step`, or shorten `duration`";
            report.error(step.2.unwrap_or(root.place_of("duration")), cause, help);
        }
        settings.seats.iter().for_each(|seat| check_divides(&step, &seat.placed_period(), root, report));
        if settings.method.is_none() {
            for period in &settings.periods {
                check_divides(&step, period, root, report);
                check_divides(period, &("a day".into(), Some(Time::DAY), None), root, report);
            }
            return;
        }
        let hourly = [("an hour of the schedule".to_owned(), Some(Time::HOUR), None)];
        let periods = if settings.periods.is_empty() { &hourly[..] } else { &settings.periods };
        let slow = &periods[periods.len() - 1];
        for (short, long) in [&step].into_iter().chain(periods).zip(periods) {
            check_divides(short, long, root, report);
        }
        if let Some(period) = slow.1.filter(|&period| !Time::HOUR.is_multiple_of(period)) {
            let cause = format!("`{}` ({period}) does not divide an hour", slow.0);
            let help = "plans change on the hour; choose a divisor of it, such as 1min, 15min or 1h";
            report.error(slow.2.unwrap_or(root.place), cause, help);
        }
        check_plan_step(settings, slow, root, report);
        if let Some((start, step)) = self.start.zip(self.step)
            && Time::HOUR.is_multiple_of(step)
            && !start.time_of_day().is_multiple_of(step)
        {
            let cause = format!("steps of {step} from {} miss the clock hours", show_clock(start.local));
            let help = "move `start` to a whole number of steps after the hour";
            report.error(root.place_of("start"), cause, help);
        }
    }

    /// What the plant reads.
    pub fn run(&self) -> Option<Need> {
        self.start.and(self.duration).map(|until| Need { until, look_ahead: None })
    }

    /// What a scheduler reads that plans at the start, and then by the clock until the end.
    pub fn look_ahead(&self, horizon: usize) -> Option<Need> {
        let (time_of_day, duration) = (self.start?.time_of_day(), self.duration?);
        let last_plan = self.replanning * ((time_of_day + duration - Time::from_nanos(1)) / self.replanning);
        let first_hour = last_plan.max(time_of_day - time_of_day % Time::HOUR);
        let until = first_hour + Time::HOUR * horizon as i64 - time_of_day;
        self.need_until(until, horizon)
    }

    pub fn need_until(&self, until: Time, horizon: usize) -> Option<Need> {
        if until > self.duration? { Some(Need { until, look_ahead: Some(horizon) }) } else { self.run() }
    }

    /// Of our schedulers. Where the scenario is faulty, it is a stand-in.
    pub fn of_plans(&self, settings: &Settings, market: &Market) -> PlanTiming {
        let (time_of_day, step) =
            (self.start.map_or(Time::ZERO, Start::time_of_day), self.step.unwrap_or(Time::SECOND));
        if market.is_tariff() || settings.method.is_some_and(|method| method.realtime == DIRECT) {
            PlanTiming::receding(&settings.scheduler, time_of_day, step, self.duration.unwrap_or_default())
        } else if settings.method.is_some_and(|method| method.is_robust) {
            PlanTiming::hourly(&settings.scheduler, time_of_day, step)
        } else {
            PlanTiming::daily(&settings.scheduler, time_of_day, step)
        }
    }
}

/// A plan changes only at a sample of the `slow`est controller below it. Under direct control, it takes a longer step.
fn check_plan_step(settings: &Settings, slow: &Period, root: &Section, report: &mut Report) {
    let Some(step) = settings.scheduler.step else { return };
    let place =
        settings.section.get("scheduler").and_then(|scheduler| scheduler.get("step")).map(|node| &node.place);
    let own = ("control.scheduler.step".to_owned(), Some(step), place);
    check_divides(&own, &("an hour".into(), Some(Time::HOUR), None), root, report);
    let is_run_coarser = slow.0 == "step" && slow.1 > Some(step);
    if !settings.periods.is_empty() && !is_run_coarser {
        check_divides(slow, &own, root, report);
    }
}

/// A commitment begins and ends where a plan's hourly baseline changes, and at midnight.
pub fn check_commitment(market: &Section, commitment: Option<Time>, report: &mut Report) {
    if let Some(misfit) = commitment.filter(|&length| !is_whole_hours_of_a_day(length)) {
        let cause = format!(
            "{} cannot be {misfit}, since baselines are hourly and each day begins anew",
            market.path_of("commitment")
        );
        report.error(market.place_of("commitment"), cause, format!("choose {WHOLE_HOURS}"));
    }
}

/// The period of our schedulers. Each plan is made at the end of a step, and one is made at midnight.
pub fn check_replanning(
    scheduler: &Section,
    period: Option<Time>,
    step: Option<Time>,
    root: &Section,
    report: &mut Report,
) {
    let (key, place) = (scheduler.path_of("period"), scheduler.place_of("period"));
    match period {
        Some(period) if period < Time::HOUR && Time::HOUR.is_multiple_of(period) => {
            // A longer step makes a plan at each of its own.
            let step = step.filter(|&step| step <= period);
            check_divides(&("step".into(), step, None), &(key, Some(period), Some(place)), root, report);
        }
        Some(misfit) if !is_whole_hours_of_a_day(misfit) => {
            let cause = format!("{key} cannot be {misfit}, since plans are hourly and each day begins anew");
            report.error(
                place,
                cause,
                format!("choose {WHOLE_HOURS}, or a divisor of an hour such as 15min"),
            );
        }
        _ => {}
    }
}

pub fn is_whole_hours_of_a_day(period: Time) -> bool {
    period.is_multiple_of(Time::HOUR) && Time::DAY.is_multiple_of(period)
}

pub fn check_divides(short: &Period, long: &Period, root: &Section, report: &mut Report) {
    let (&(ref short_key, Some(short), short_place), &(ref long_key, Some(long), long_place)) = (short, long)
    else {
        return;
    };
    if !long.is_multiple_of(short) {
        // Point at what the user wrote last, rather than at a built-in scenario.
        let places = long_place.into_iter().chain(short_place);
        let place = places
            .max_by_key(|place| (place.origin.is_argument, place.origin.name == root.place.origin.name));
        let cause = format!("`{short_key}` ({short}) does not divide `{long_key}` ({long})");
        let mut help = format!("make `{long_key}` a whole multiple of `{short_key}`");
        if short_key == "step" && long_key.starts_with("control.") && short > long {
            help += "; the schemes `rolling` and `reactive` work at any step up to 1h";
        }
        report.error(place.unwrap_or(root.place), cause, help);
    }
}
