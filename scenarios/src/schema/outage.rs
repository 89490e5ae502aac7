//! Outages of the grid. They become the input `grid.available`, which the plant and the controllers read.

use super::plant::Units;
use super::site::Surroundings;
use crate::Series;
use crate::keys::{EVENT, ROOT};
use iesim_config::Report;
use iesim_config::yaml::{Content, Node, Section};
use iesim_engine::Time;
use iesim_plant_models::signals::GRID_AVAILABLE;
use iesim_plant_models::{Event, Input};
use iesim_series::track::{Axis, Interpolation, Track};

/// What an event calls it.
pub const GRID: &str = "grid";

/// The grid's events, in the order of time. Their faults are told with those of the units' events.
pub fn events(root: &Section) -> Vec<Event> {
    let Some(Content::List(items)) = root.get(ROOT.events.name()).map(|node| &node.content) else {
        return Vec::new();
    };
    let read = |item: &Node| {
        item.get(EVENT.unit.name()).filter(|unit| unit.scalar() == Some(GRID))?;
        let at = (EVENT.at.read)(item.get(EVENT.at.name())?).ok()?;
        Some(Event { at, available: (EVENT.available.read)(item.get(EVENT.available.name())?).ok()? })
    };
    let mut events: Vec<Event> = items.iter().filter_map(read).collect();
    events.sort_by_key(|event| event.at);
    events
}

/// As for a unit, an event takes effect in the first step that begins at or after it.
pub fn add_input(events: &[Event], step: Option<Time>, surroundings: &mut Surroundings) {
    if events.is_empty() {
        return;
    }
    let on_step = |time: Time| step.map_or(time, |step| time + (Time::ZERO - time) % step);
    let knots = [(Time::ZERO, 1.0)]
        .into_iter()
        .chain(events.iter().map(|event| (on_step(event.at), event.available)));
    let track = Track { knots: knots.collect(), interpolation: Interpolation::Hold, axis: Axis::default() };
    surroundings.add_derived(
        Input { range: [0.0, 1.0], ..Input::new(GRID_AVAILABLE, "1") },
        Some(Series::of_track(track)),
    );
}

/// A long step can shorten an outage much, or pass over it.
pub fn check_times(root: &Section, events: &[Event], step: Option<Time>, report: &mut Report) {
    let Some(step) = step.filter(|&step| step > Time::MINUTE) else { return };
    if let Some(Event { at, .. }) = events.iter().find(|event| !event.at.is_multiple_of(step)) {
        let cause = format!(
            "the grid's event at {at} falls within a step of {step}, and takes effect only at its end"
        );
        report.warn(
            root.place_of_key(ROOT.events.name()),
            cause,
            "move it to a step's start, or shorten `step`",
        );
    }
}

/// Makes the plant one that can become an island.
pub fn prepare(root: &Section, events: &[Event], units: &mut Units, report: &mut Report) {
    let (settings, _) = root.settings(&ROOT.outage, report);
    let given = root.get(ROOT.outage.name()).filter(|node| !node.place.origin.is_built_in());
    if let Some(node) = given.filter(|_| events.is_empty()) {
        let help = "add an event such as {at: 15h, unit: grid, available: 0}";
        report.warn(&node.place, "`outage` has no effect, because the grid never fails", help);
    }
    let Some(plant) = units.plant.as_mut().filter(|_| !events.is_empty()) else { return };
    plant.outage = Some(settings);
    if plant.members().iter().all(|member| member.governor().is_none() && member.cells().is_none()) {
        let cause = "nothing sets the site's frequency while the grid is down, so it loses all its load then";
        report.warn(root.place_of_key(ROOT.events.name()), cause, "add a genset or a battery");
    }
}
