//! From the evidence to what the user is told.

use super::limits::Condition;
use super::surprise::{Miss, Record};
use super::{Diagnosis, Evidence, Harm, Tally};
use super::{FELT_DISCOMFORT, FELT_DISTANCE, LEAST_SHED, SEVERE_ERROR, SPELL, USUAL_ERROR};
use crate::Metric;
use iesim_engine::Time;
use serde::{Deserialize, Serialize};

/// A circumstance is named if it held for this share of the harm.
const TELLING_SHARE: f64 = 0.3;
/// Of the forecasts, and of the units in one condition, at most so many are named.
const MOST_NAMED: usize = 3;
/// A revision below the plant's size for so long is rounding [h].
const LEAST_REVISION: f64 = 1e-6;

/// A mean excess below this share of the plant's size is what the lag of a converter leaves.
const LEAST_EXCESS: f64 = 1e-4;

const ALLOW_IMPORT: &str =
    "if it lacked power, lower `market.min_baseline`: only below zero may a plan import";
const LEAVE_OUT: &str = "run without each of those keys to see its part";

/// A bad outcome of a run, with its likely causes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Finding {
    /// The metric that shows it.
    pub metric: String,
    pub cause: String,
    pub help: String,
}

/// A likely cause, and its cure.
type Reason = (String, &'static str);

impl Diagnosis {
    /// Of a run with these `metrics`, of which so many `steps` were scored.
    pub fn findings(&self, evidence: &Evidence, metrics: &[Metric], steps: u64) -> Vec<Finding> {
        let value =
            |name: &str| metrics.iter().find(|metric| metric.name == name).map_or(0.0, |found| found.value);
        let Evidence { power, comfort, .. } = evidence;
        let mut findings = Vec::new();
        let shed = value("unserved_energy");
        if shed > LEAST_SHED {
            let outcome = format!("the island was short of power, and shed {shed:.3} kWh of load");
            let mut finding = self.explain("unserved_energy", outcome, &evidence.shed, "kW");
            if !self.is_island {
                finding.help =
                    "give the site a genset or more battery, or keep more charge with `control.backup_soc`"
                        .into();
            }
            findings.push(finding);
        }
        let excess = value("limit_excess");
        if excess > LEAST_EXCESS * self.size.max(1.0) * (steps as f64 * self.step.hours()).max(1.0) {
            let outcome =
                format!("the exchange with the grid passed the connection's limits by {excess:.2} kWh");
            let mut finding = self.explain("limit_excess", outcome, power, "kW");
            finding.help += "; docs/tariffs.md#the-import-limit says what holds each limit";
            findings.push(finding);
        }
        let (mean, discomfort) = (value("mean_tracking_error"), value("discomfort"));
        if self.scoring.is_controlled && self.is_tracking_bad(evidence, mean, steps) {
            let share = 100.0 * mean / self.size;
            let outcome = format!(
                "the exchange with the grid missed its target by {mean:.2} kW on average, or {share:.2} % of the plant's size"
            );
            findings.push(self.explain("E_p", outcome, power, "kW"));
        }
        if self.scoring.is_controlled && comfort.worst.0 > FELT_DISTANCE && discomfort > FELT_DISCOMFORT {
            let outcome = format!("rooms were outside their comfort band by {discomfort:.1} K·h");
            findings.push(self.explain("discomfort", outcome, comfort, "K"));
        }
        let revision = value("baseline_revision");
        if revision > LEAST_REVISION * self.size.max(1.0) {
            findings.push(Finding {
                metric: "baseline_revision".into(),
                cause: format!(
                    "the scheduler moved its own target: later plans changed the announced baseline by {revision:.3} kWh \
                     (baseline_revision), which E_p and the penalty do not count"
                ),
                help: "set `market.commitment`, such as 24h, to make an announced baseline bind".into(),
            });
        }
        findings
    }

    fn is_tracking_bad(&self, evidence: &Evidence, mean: f64, steps: u64) -> bool {
        // In a run of minutes, one change of target would make the mean.
        let mean = mean * (steps as f64 * self.step.hours()).min(1.0);
        let in_worst_spell = evidence.worst_spell * self.step.seconds() / SPELL.max(self.step).seconds();
        let is_large = mean > USUAL_ERROR * self.size || in_worst_spell > SEVERE_ERROR * self.size;
        is_large && !self.is_island && self.excess.is_none() && self.size > 0.0
    }

    fn explain(&self, metric: &str, outcome: String, harm: &Harm, unit: &str) -> Finding {
        let mut reasons = self.missed_forecasts(harm);
        let is_forecast_sound = reasons.is_empty();
        reasons.extend(self.unit_conditions(harm));
        let unexplained = 1.0 - harm.explained / harm.total.amount;
        if reasons.is_empty() || unexplained >= TELLING_SHARE {
            reasons.push(self.remaining(unexplained));
        } else if is_forecast_sound && !self.scoring.imperfections.is_empty() {
            let known = self.scoring.imperfections.join(", or ");
            reasons.push((format!("behind that may lie {known}"), LEAVE_OUT));
        }
        let (causes, mut cures): (Vec<String>, Vec<&str>) = reasons.into_iter().unzip();
        cures.dedup();
        let (worst, at) = (harm.worst.0, self.clock(harm.worst.1));
        Finding {
            metric: metric.into(),
            cause: format!(
                "{outcome}; the worst was {worst:.2} {unit}, at {at}. Likely causes: {}",
                causes.join("; ")
            ),
            help: cures.join("; "),
        }
    }

    fn missed_forecasts(&self, harm: &Harm) -> Vec<Reason> {
        let is_telling = |(_, miss): &(usize, &Miss)| miss.harm.amount >= TELLING_SHARE * harm.total.amount;
        let mut misses: Vec<_> = harm.misses.iter().enumerate().filter(is_telling).collect();
        misses.sort_by(|(_, a), (_, b)| b.furthest.energy.abs().total_cmp(&a.furthest.energy.abs()));
        let reason = |(input, miss): (usize, &Miss)| {
            let (name, unit) = self.surprises.label(input);
            let Record { from, to, told, came, .. } = miss.furthest;
            let [told, came] = [told, came].map(|integral| integral / (to - from).hours());
            let (unit, decimals) = if unit == "1" { (String::new(), 3) } else { (format!(" {unit}"), 1) };
            let cause = format!(
                "a forecast error, as {name} averaged {came:.decimals$}{unit} {} where the plan was told {told:.decimals$}{unit}",
                self.span(from, to)
            );
            (cause, "improve the forecast, or plan again more often (`control.scheduler.period`)")
        };
        misses.into_iter().take(MOST_NAMED).map(reason).collect()
    }

    fn unit_conditions(&self, harm: &Harm) -> Vec<Reason> {
        let mut reasons = Vec::new();
        for condition in Condition::ALL {
            let mut tallies: Vec<_> =
                harm.units.iter().map(|tallies| tallies[condition as usize]).enumerate().collect();
            tallies.sort_by(|(_, a), (_, b)| b.amount.total_cmp(&a.amount));
            for (unit, Tally { amount, from, to }) in tallies.into_iter().take(MOST_NAMED) {
                let share = amount / harm.total.amount;
                if share >= TELLING_SHARE {
                    let ((state, cure), name) = (words(condition), self.limits.name(unit));
                    let may_lack_import =
                        self.limits.converts_power(unit) && !self.is_island && self.excess.is_none();
                    let cure =
                        if condition == Condition::Off && may_lack_import { ALLOW_IMPORT } else { cure };
                    let (percent, span) = (100.0 * share, self.span(from, to));
                    reasons.push((format!("`{name}` {state} during {percent:.0} % of it, {span}"), cure));
                }
            }
        }
        reasons
    }

    /// For the share of the harm that no forecast and no limit explains.
    fn remaining(&self, share: f64) -> Reason {
        let rest = match share >= TELLING_SHARE {
            true => format!("no limit and no forecast explains {:.0} % of it", 100.0 * share),
            false => "no single limit or forecast explains it".into(),
        };
        match self.scoring.imperfections.as_slice() {
            [] => (
                format!("{rest}, which leaves the controllers' tuning, their periods or their models"),
                "check the controllers' settings, and compare with another scheme",
            ),
            known => (format!("{rest}, which points to {}", known.join(", or ")), LEAVE_OUT),
        }
    }

    /// Local time, with the day if that is not the first.
    fn clock(&self, time: Time) -> String {
        let local = time + self.scoring.time_of_day;
        let (day, minutes) = (local / Time::DAY, local % Time::DAY / Time::MINUTE);
        let clock = format!("{:02}:{:02}", minutes / 60, minutes % 60);
        if day == 0 { clock } else { format!("{clock} on day {}", day + 1) }
    }

    fn span(&self, from: Time, to: Time) -> String {
        let [from, to] = [from, to].map(|time| self.clock(time));
        if from == to { format!("at {from}") } else { format!("between {from} and {to}") }
    }
}

/// What a unit was, and the cure.
fn words(condition: Condition) -> (&'static str, &'static str) {
    const STORE: &str = "enlarge the store, or have the plans keep more of it in reserve";
    const RATING: &str = "widen that unit's range, or add another";
    match condition {
        Condition::OutOfService => {
            ("was out of service or derated", "add a reserve for what `events` takes away")
        }
        Condition::Empty => ("was empty", STORE),
        Condition::Full => ("was full", STORE),
        Condition::Off => ("was off or still starting", "have that unit run earlier"),
        Condition::AtUpperLimit => ("was at its upper limit", RATING),
        Condition::AtLowerLimit => ("was at its lower limit", RATING),
        Condition::ChargingFully => ("was charging as fast as it can", RATING),
        Condition::Unheated => (
            "would have been too cold even without cooling",
            "it has no heating: give it `rated_heat` and a source of heat, or choose warmer days or a wider `comfort`",
        ),
        Condition::PlannedTooWarm => (
            "was planned too warm, for want of cooling or of power for it,",
            "add cooling, or leave the chillers more power by lowering `market.min_baseline`",
        ),
        Condition::OutsideFromStart => {
            ("had not yet reached its band", "change its `initial_temperature`, or set a `warm_up`")
        }
    }
}
