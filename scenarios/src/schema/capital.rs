//! The units' `capital_cost`.

use super::plant::Units;
use crate::keys::UNIT;
use iesim_config::names::{quote, suggest};
use iesim_config::yaml::{Content, Entry, Node, values};
use iesim_config::{Fault, Report};
use iesim_engine::parameters::Value;
use iesim_plant_models::Unit;

const FIXED: &str = "fixed";

/// Of all units in a year, if any has one.
pub fn read(units: &Units, report: &mut Report) -> Option<f64> {
    let mut total = None;
    for member in units.plant.as_ref()?.members().iter().filter(|member| !member.is_stand_in) {
        let section = units.section.child(&member.name, &mut Report::default());
        let cost = section.optional(UNIT.capital_cost.name(), report, |node| of_unit(node, &member.unit));
        if let Some(cost) = cost.flatten() {
            *total.get_or_insert(0.0) += cost;
        }
    }
    total
}

fn of_unit(node: &Node, unit: &Unit) -> Result<f64, Fault> {
    let Content::Map(entries) = &node.content else { return amount(node) };
    let sizes = sizes(unit);
    let mut total = 0.0;
    for Entry { key, place, node } in entries.iter().filter(|entry| !entry.node.is_null()) {
        let Some((_, size)) = sizes.iter().find(|(name, _)| name == key) else {
            let names: Vec<&String> = sizes.iter().map(|(name, _)| name).collect();
            return Err(Fault::new(
                place,
                format!("the unit has no size {}", quote(key)),
                suggest(key, &names),
            ));
        };
        total += amount(node)? * size;
    }
    Ok(total)
}

fn amount(node: &Node) -> Result<f64, Fault> {
    let help = "write what it costs in a year, or a map such as {capacity: 40, rated_power: 15}";
    let amount = values::number(node).ok().filter(|amount| (0.0..=1e15).contains(amount));
    amount.ok_or_else(|| values::unexpected(node, "a cost of at least 0", help))
}

/// The numbers that a cost may be in proportion to.
fn sizes(unit: &Unit) -> Vec<(String, f64)> {
    let (parameters, superseded) = (unit.parameters(), unit.superseded().map_or(&[][..], |(_, names)| names));
    let mut sizes = vec![(FIXED.to_owned(), 1.0)];
    for parameter in parameters.table().iter().filter(|parameter| !superseded.contains(&parameter.name)) {
        if let Some(Value::Number(size)) = parameters.get(parameter.name) {
            sizes.push((parameter.name.to_owned(), size));
        }
    }
    let own = unit.equations().into_iter().flat_map(|equations| &equations.definition().parameters);
    sizes.extend(own.map(|(name, size)| (name.to_string(), *size)));
    sizes
}
