//! `logging`: which rows and signals go into the result file.

use super::plant::Units;
use super::timing::{Timing, check_divides, positive};
use crate::Logging;
use iesim_config::names::{quote, suggest};
use iesim_config::yaml::{Node, Section, values};
use iesim_config::{Fault, Report};
use iesim_plant_models::signals::recorded;

pub const KEYS: [&str; 2] = ["period", "signals"];
const EXAMPLE: &str = "list whole groups or single signals, such as [grid, building.temperature]";

pub fn read(root: &Section, timing: &Timing, units: &Units, report: &mut Report) -> Logging {
    let plant = units.plant.as_ref();
    let section = root.child("logging", report).allow(&KEYS, report);
    let period = section.optional("period", report, positive).flatten();
    let placed = ("logging.period".to_owned(), period, section.get("period").map(|node| &node.place));
    check_divides(&("step".to_owned(), timing.step, None), &placed, root, report);
    check_divides(&placed, &("duration".to_owned(), timing.duration, None), root, report);

    let list = |node: &Node| values::items(node, "a list of signals", EXAMPLE);
    let mut known: Vec<String> = plant.into_iter().flat_map(recorded).collect();
    known.extend(known.clone().iter().filter_map(|signal| Some(signal.split_once('.')?.0.to_owned())));
    known.dedup();
    for &name in &units.fmus {
        let outputs =
            units.section.get(name).and_then(|unit| unit.get("outputs")).map_or(&[][..], Node::entries);
        known.extend(outputs.iter().map(|output| format!("{name}.{}", output.key)).chain([name.to_owned()]));
    }
    known.extend(root.get("connections").iter().flat_map(|all| all.entries()).map(|entry| entry.key.clone()));
    let mut signal = |item: &Node| {
        let name = report.note(values::text(item))?;
        if plant.is_some() && !known.contains(&name) {
            let cause = format!("logging.signals: this plant has no signal or group {}", quote(&name));
            report.add(Fault::new(&item.place, cause, suggest(&name, &known)));
        }
        Some(name)
    };
    let signals = section
        .get("signals")
        .map(list)
        .transpose()
        .map(|items| items.map(|items| items.iter().filter_map(&mut signal).collect()));
    Logging { period, signals: report.note(signals).flatten() }
}
