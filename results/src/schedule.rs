//! Plans under `/schedule`, in the user's units.

use crate::stream::{OWN_AXIS, make_axis, set_initial, set_unit};
use iesim_plant_models::records::{Plan, UnitPlan};
use iesim_plant_models::{Member, Water};
use rust_hdf5::{H5Dataset, H5File, Result};

pub(crate) fn write_plan(file: &H5File, number: u64, plan: &Plan, members: &[Member]) -> Result<()> {
    let group = format!("schedule/{number}");
    file.create_group(&group)?.set_attr_numeric("made_at", &plan.made_at.seconds())?;
    let ends: Vec<f64> = plan.ends.iter().map(|end| end.seconds()).collect();
    let mut datasets = vec![
        write_list(file, &format!("{group}/time"), "s", &ends)?,
        write_list(file, &format!("{group}/baseline"), "kW", &plan.baseline)?,
    ];
    if !plan.imbalance.is_empty() {
        datasets.push(write_list(file, &format!("{group}/imbalance"), "kW", &plan.imbalance)?);
    }
    file.create_group(&format!("{group}/units"))?;
    for (member, planned) in members.iter().zip(&plan.units) {
        datasets.extend(write_unit(file, &format!("{group}/units/{}", member.name), member, planned)?);
    }
    make_axis(&write_list(file, &format!("{group}/{OWN_AXIS}"), "s", &ends)?, OWN_AXIS, &datasets)
}

fn write_unit(file: &H5File, group: &str, member: &Member, planned: &UnitPlan) -> Result<Vec<H5Dataset>> {
    let scaled = |values: &[f64], scale: f64| values.iter().map(|value| value * scale).collect::<Vec<_>>();
    let switch = if member.is_on_water_as(Water::Stores) { "discharging" } else { "on" };
    let mut lists = vec![
        (switch, "1", planned.on.iter().copied().map(f64::from).collect()),
        ("power", "kW", scaled(&planned.power, member.ratings.power)),
        ("cooling", "kW", scaled(&planned.cooling, member.ratings.cooling)),
    ];
    if let Some(main) = member.commands.first() {
        lists.push((&main.name, main.unit, scaled(&planned.command, member.ratings.scale(main.quantity))));
    }
    lists.retain(|(_, _, values)| !values.is_empty());
    for (port, flow) in member.other_ports().zip(&planned.flows) {
        lists.push((&port.bus, "kW", scaled(flow, port.rated)));
    }
    if lists.is_empty() && planned.level.is_empty() {
        return Ok(Vec::new());
    }
    file.create_group(group)?;
    let mut datasets = Vec::new();
    for (name, unit, values) in lists {
        datasets.push(write_list(file, &format!("{group}/{name}"), unit, &values)?);
    }
    if !planned.level.is_empty() {
        let (name, unit) = if member.store.is_some() { ("soc", "1") } else { ("temperature", "degC") };
        let level = write_list(file, &format!("{group}/{name}"), unit, &planned.level)?;
        set_initial(&level, planned.initial_level)?;
        datasets.push(level);
    }
    Ok(datasets)
}

fn write_list(file: &H5File, path: &str, unit: &str, values: &[f64]) -> Result<H5Dataset> {
    let dataset = file.new_dataset::<f64>().shape([values.len()]).create(path)?;
    dataset.write_raw(values)?;
    set_unit(&dataset, unit)?;
    Ok(dataset)
}
