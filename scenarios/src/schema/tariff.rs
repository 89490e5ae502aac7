//! `market.contract`, the keys that go with each contract, and the months of a demand charge.

use super::SeriesSpec;
use crate::keys::{REGULATION, ROOT};
use crate::{Scenario, Series};
use iesim_config::Report;
use iesim_config::yaml::{Section, values};
use iesim_engine::Time;
use iesim_engine::parameters::Parameters;
use iesim_plant_models::signals::{DEMAND, EXPORT_PRICE, PRICE};
use iesim_plant_models::{Billing, BillingPeriod, CONTRACTS, Market, QUARTER_HOUR};
use iesim_series::calendar::{Start, Zone, month_of};
use iesim_series::track::{Interpolation, cut};

const OF_TARIFF: [&str; 4] = ["demand_charge", "import_limit", "export_limit", "excess_price"];
const OF_BASELINE: [&str; 6] =
    ["commitment", "min_baseline", "local_price", "subsidy_factor", "penalty_factor", "penalty_scale"];

/// No plan reaches further beyond a run.
const LONGEST_HORIZON: Time = Time::from_seconds(4 * 86_400);

/// A series that lies this share of its size from the means of a plan's steps, on average, is warned of.
const HIDDEN_SHARE: f64 = 0.02;

pub fn check_keys(root: &Section, section: &Section, market: &Market, report: &mut Report) {
    let contracts = CONTRACTS.map(|name| (name, name));
    let chosen = section
        .get("contract")
        .filter(|_| market.contract.is_some())
        .map(|node| (node, values::choice(node, &contracts)));
    match chosen {
        Some((_, Err(fault))) => return report.add(fault.under(&section.path_of("contract"))),
        Some((node, Ok(name))) if node.scalar() != Some(name) => {
            return report.error(
                &node.place,
                "market.contract is written in small letters",
                format!("write `{name}`"),
            );
        }
        _ => {}
    }
    if !market.is_tariff() {
        for key in OF_TARIFF
            .iter()
            .filter(|key| section.get(key).is_some_and(|node| !node.place.origin.is_built_in()))
        {
            let cause =
                format!("{} belongs to a tariff, but the contract is `baseline`", section.path_of(key));
            report.error(
                section.place_of_key(key),
                cause,
                "add `contract: tariff` to `market`, or remove this key",
            );
        }
        return;
    }

    if super::island::is_given(root.get(ROOT.island.name())) {
        report.error(
            section.place_of_key("contract"),
            "an island has no grid, and so no tariff",
            "remove `island`; `events` can take the grid down for a time",
        );
    }
    for key in OF_BASELINE.iter().filter(|key| market.get(key) != Market::default().get(key)) {
        if !section.place_of(key).origin.is_built_in() {
            let cause = format!("{} has no effect, because a tariff has no baseline", section.path_of(key));
            report.warn(section.place_of_key(key), cause, "remove it");
        }
    }
    let capacity =
        root.get(ROOT.regulation.name()).and_then(|regulation| regulation.get(REGULATION.capacity.name()));
    if let Some(node) = capacity.filter(|node| {
        values::number(node).is_ok_and(|share| share > 0.0) && !node.place.origin.is_built_in()
    }) {
        report.warn(
            &node.place,
            "regulation.capacity has no effect, because a tariff has no baseline",
            "remove it",
        );
    }
}

/// `cuts` are the ends of the warm-up and of the run.
pub fn billing(market: &Market, start: Start, zone: Option<&Zone>, cuts: [Time; 2]) -> Billing {
    let mut billing = Billing { time_of_day: start.time_of_day(), periods: Vec::new() };
    let Some(charge) = market.demand_charge.filter(|&charge| charge > 0.0 && market.is_tariff()) else {
        return billing;
    };
    let zone = zone.cloned().unwrap_or(Zone::Fixed(start.offset));
    // Where the clocks skip a midnight, the day begins an hour later by them.
    let in_run = |local: Time| {
        let [first, _] = zone
            .instants(local)
            .or_else(|| zone.instants(local + Time::HOUR))
            .unwrap_or([local - start.offset; 2]);
        first - start.instant()
    };

    let mut begin = Time::ZERO;
    while begin < cuts[1] + LONGEST_HORIZON {
        let month = month_of(zone.local(start.instant() + begin)).map(in_run);
        let end =
            cuts.into_iter().filter(|&cut| cut > begin).fold(month[1].max(begin + Time::SECOND), Time::min);
        // A plan may look beyond a short run, but must not buy a lower peak there with the bill that is scored.
        let billed = if begin < cuts[1] { end - begin } else { Time::ZERO };
        let share = billed.seconds() / (month[1] - month[0]).seconds();
        billing.periods.push(BillingPeriod { end, charge: charge * share });
        begin = end;
    }
    billing
}

/// Warns where a scheme cannot see what it is billed for.
pub fn check_scheme(
    scenario: &Scenario,
    root: &Section,
    control: &Section,
    specs: &[SeriesSpec],
    report: &mut Report,
) {
    let Scenario { market, inputs, control: chosen, .. } = scenario;
    if let Some(method) = chosen.dispatcher().filter(|_| market.is_tariff()) {
        let cause = format!(
            "the scheme {} serves the load from its gensets, whatever the grid's prices and limits",
            method.name()
        );
        report.warn(
            control.place_of("scheme"),
            cause,
            "choose `rolling`, which weighs them against the fuel",
        );
    }
    let has_plans = chosen.method.is_some_and(|method| method.has_plans());
    if !has_plans && !market.is_tariff() {
        return;
    }
    let step = if has_plans { scenario.plan_timing.step } else { scenario.step };
    let (whose, help) = match scenario.step > QUARTER_HOUR {
        true => ("the run's", "set `step: 15min`, and the same for `control.scheduler.step`"),
        false => ("the plans'", "set `control.scheduler.step: 15min`"),
    };

    let watched =
        [(PRICE, true), (EXPORT_PRICE, market.is_tariff()), (DEMAND, !scenario.billing.periods.is_empty())];
    for (signal, _) in watched.into_iter().filter(|&(_, matters)| matters) {
        // A line through hourly values hides nothing that was known.
        let is_finer = |spec: &&SeriesSpec| {
            let summary = scenario.data_summaries.iter().find(|(key, _)| key == signal);
            summary.map_or(spec.interpolation == Interpolation::Hold, |(_, file)| file.step < 3600.0)
        };
        let Some(spec) = specs.iter().find(|spec| spec.key == signal).filter(is_finer) else { continue };
        let share = hidden_share(scenario, step, inputs.of(signal));
        if share > HIDDEN_SHARE || (share > 1e-9 && signal != DEMAND) {
            let percent = 100.0 * share;
            let cause = format!(
                "{signal} changes within {whose} steps of {step}, by {percent:.1} % on average, and they see only its means"
            );
            let place = if spec.place.origin.is_built_in() { root.place } else { &spec.place };
            report.warn(place, cause, help);
        }
    }
}

/// The mean distance of a series' quarter-hours from the means of the longer steps, over its mean size.
fn hidden_share(scenario: &Scenario, step: Time, series: &Series) -> f64 {
    let &Scenario { time_of_day, duration, .. } = scenario;
    let (mut hidden, mut size) = (0.0, 0.0);
    for (_, from, to) in cut(Time::ZERO, duration.min(Time::DAY * 366), step, time_of_day) {
        let mean = series.without_noise(from, to);
        for (_, from, to) in cut(from, to, QUARTER_HOUR, time_of_day) {
            let value = series.without_noise(from, to);
            hidden += (value - mean).abs();
            size += value.abs();
        }
    }
    if size > 0.0 { hidden / size } else { 0.0 }
}
