//! `logging`: which rows and signals go into the result file.

use super::plant::Units;
use super::timing::{Timing, check_divides};
use crate::Logging;
use crate::keys::{LOGGING, ROOT};
use iesim_config::Report;
use iesim_config::names::{quote, suggest};
use iesim_config::yaml::{Content, Node, Section};
use iesim_plant_models::Market;
use iesim_plant_models::signals::{MONTH_PEAK, recorded};

pub fn read(root: &Section, timing: &Timing, units: &Units, market: &Market, report: &mut Report) -> Logging {
    let plant = units.plant.as_ref();
    let section = root.open(&ROOT.logging, report);
    let period = section.given(&LOGGING.period, report).flatten();
    let placed = ("logging.period".to_owned(), period, section.get("period").map(|node| &node.place));
    check_divides(&("step".to_owned(), timing.step, None), &placed, root, report);
    check_divides(&placed, &("duration".to_owned(), timing.duration, None), root, report);

    let mut known: Vec<String> = plant.into_iter().flat_map(recorded).collect();
    known.extend(market.demand_charge.filter(|&charge| charge > 0.0).map(|_| MONTH_PEAK.to_owned()));
    known.extend(known.clone().iter().filter_map(|signal| Some(signal.split_once('.')?.0.to_owned())));
    known.dedup();
    for &name in &units.fmus {
        let entries =
            |key| units.section.get(name).and_then(|unit| unit.get(key)).map_or(&[][..], Node::entries);
        known.extend(
            ["outputs", "commands"]
                .into_iter()
                .flat_map(entries)
                .map(|output| format!("{name}.{}", output.key))
                .chain([name.to_owned()]),
        );
    }
    known.extend(root.get("connections").iter().flat_map(|all| all.entries()).map(|entry| entry.key.clone()));
    let signals = section.given(&LOGGING.signals, report).flatten();
    if let (Some(Content::List(items)), Some(names)) =
        (section.get("signals").map(|node| &node.content), &signals)
    {
        for (item, name) in
            items.iter().zip(names).filter(|(_, name)| plant.is_some() && !known.contains(name))
        {
            let cause = format!("logging.signals: this plant has no signal or group {}", quote(name));
            report.error(&item.place, cause, suggest(name, &known));
        }
    }
    Logging { period, plans: section.given(&LOGGING.plans, report).flatten(), signals }
}
