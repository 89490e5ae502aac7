//! The `island` section, and whether plant, bus and scheme go together.

use super::control::Settings;
use super::plant::Units;
use crate::Scheme;
use crate::keys::ROOT;
use iesim_config::Report;
use iesim_config::names::list;
use iesim_config::yaml::{Node, Section, values};
use iesim_plant_models::Island;

/// `island: true` is one with the default settings.
pub fn is_given(node: Option<&Node>) -> bool {
    node.is_some_and(|node| values::boolean(node).unwrap_or(true))
}

pub fn read(root: &Section, report: &mut Report) -> Option<Island> {
    let node = root.get(ROOT.island.name());
    let has_settings = node.is_some_and(|node| values::boolean(node).is_err());
    let island = if has_settings { root.settings(&ROOT.island, report).0 } else { Island::default() };
    root.warn_if_blank(ROOT.island.name(), report);
    is_given(node).then_some(island)
}

/// A dispatch scheme can have an island's PV and wind hold back. Under any other, the plant has no such command.
pub fn add_secondary_control(units: &mut Units, settings: &Settings) {
    let is_dispatched = matches!(settings.scheme, Some(Scheme::Dispatch(_))) && settings.seats.is_empty();
    if let Some(plant) = units.plant.as_mut().filter(|plant| is_dispatched && plant.island.is_some()) {
        plant.can_hold_back = plant.members().iter().any(|member| member.follows_weather());
    }
}

pub fn check(root: &Section, units: &Units, settings: &Settings, report: &mut Report) {
    let specs: Vec<_> = (0..units.known.len()).map(|unit| units.spec(unit)).collect();
    let gensets = specs.iter().filter(|spec| spec.governor().is_some()).count();
    let is_given = settings.section.get("scheme").is_some();
    let scheme =
        if is_given { settings.section.place_of("scheme") } else { root.place_of_key(ROOT.island.name()) };
    if units.island.is_some() {
        if let Some(base) = settings.scheme.filter(|scheme| scheme.method().is_some()) {
            let name = base.name();
            let cause =
                format!("the scheme {name} schedules an exchange with the grid, and an island has none");
            let help = "set control.scheme to a dispatch method such as `droop`, or to `open_loop`; build your own on `base: open_loop`";
            report.error(scheme, cause, help);
        }
        if units.plant.is_some() && gensets == 0 && specs.iter().all(|spec| spec.cells().is_none()) {
            let cause = "nothing on this island sets its frequency";
            report.error(root.place_of_key(ROOT.island.name()), cause, "add a genset or a battery");
        }
        let outputs = |name: &str| units.section.get(name)?.get("outputs");
        for name in units
            .fmus
            .iter()
            .filter(|name| outputs(name).is_none_or(|outputs| outputs.get("power").is_some()))
        {
            let cause = format!("plant.{name}: an FMU cannot follow an island's frequency");
            let help = "remove it, and take its power off inputs.demand";
            report.error(units.section.place_of_key(name), cause, help);
        }
    }
    let Some(Scheme::Dispatch(method)) = settings.scheme.filter(|_| settings.seats.is_empty()) else {
        return;
    };
    let name = Scheme::Dispatch(method).name();
    for ((unit, _), _) in
        units.known.iter().zip(&specs).filter(|(_, spec)| spec.stores_power() && spec.droop.is_none())
    {
        let cause = format!("the scheme {name} leaves the store `{unit}` at rest");
        report.warn(units.section.place_of_key(unit), cause, "make it a `battery`, or choose another scheme");
    }
    let others = units.known.iter().zip(&specs).filter(|(_, spec)| !spec.suits_dispatch());
    let others: Vec<&str> = others.map(|((name, _), _)| name.as_str()).collect();
    let (cause, help) = if !others.is_empty() {
        let cause = format!("commands only gensets, batteries, PV and wind, and not {}", list(&others));
        (cause, "remove those, or choose another scheme")
    } else if gensets == 0 && units.plant.is_some() {
        ("has no genset to dispatch".into(), "add one, or choose another scheme")
    } else {
        return;
    };
    report.error(scheme, format!("the scheme {name} {cause}"), help);
}
