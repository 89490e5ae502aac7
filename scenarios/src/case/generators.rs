//! The generators and their prohibited zones.

use super::Hashes;
use super::keys::{GENERATOR, ZONE};
use super::tables::records;
use iesim_config::names::{quote, suggest};
use iesim_config::yaml::Section;
use iesim_config::{Fault, Report};
use iesim_dispatch::Generator;
use iesim_series::Record;
use std::f64::consts::PI;

const MOST_GENERATORS: usize = 2000;
const MOST_VALVE_POINTS: f64 = 100.0;
/// They head other columns of the results.
const RESERVED: [&str; 7] = ["period", "load", "loss", "pv", "wind", "storage", "soc"];

/// `hours` is the length of a period, if that is known.
pub fn read(
    root: &Section,
    hours: Option<f64>,
    hashes: &mut Hashes,
    report: &mut Report,
) -> Option<Vec<Generator>> {
    let rows = records(root, "generators", &GENERATOR, &GENERATOR[1..6], hashes, report);
    let zones = records(root, "zones", &ZONE, &ZONE, hashes, report);
    let rows = rows.filter(|_| root.get("generators").is_some())?;
    if !(1..=MOST_GENERATORS).contains(&rows.len()) {
        let cause = format!("there are {} generators", rows.len());
        report.error(root.place_of("generators"), cause, format!("give from 1 to {MOST_GENERATORS}"));
        return None;
    }
    let mut generators: Vec<Generator> = rows.iter().enumerate().map(generator).collect();
    let mut faults: Vec<Fault> =
        zones.iter().flatten().filter_map(|zone| add_zone(&mut generators, zone).err()).collect();
    for (index, (own, row)) in generators.iter().zip(&rows).enumerate() {
        let is_taken = RESERVED.contains(&own.name.as_str())
            || generators[..index].iter().any(|other| other.name == own.name);
        let taken = is_taken.then(|| ("has a name that is taken".into(), "give it another"));
        let flaw = taken.or_else(|| flaw(own, row, hours));
        faults.extend(flaw.map(|(what, help)| {
            Fault::new(&row.place, format!("the unit {} {what}", quote(&own.name)), help)
        }));
    }
    let is_sound = faults.is_empty() && zones.is_some();
    faults.into_iter().for_each(|fault| report.add(fault));
    is_sound.then_some(generators)
}

fn generator((index, row): (usize, &Record)) -> Generator {
    let [pmin, pmax, a, b, c, e, f] =
        ["pmin", "pmax", "a", "b", "c", "e", "f"].map(|key| row.get(key).unwrap_or(0.0));
    let [ramp_up, ramp_down] = ["ramp_up", "ramp_down"].map(|key| row.get(key).unwrap_or(f64::INFINITY));
    let (name, p0) = (row.label.clone().unwrap_or_else(|| (index + 1).to_string()), row.get("p0"));
    Generator { name, pmin, pmax, a, b, c, e: e.abs(), f: f.abs(), p0, ramp_up, ramp_down, zones: Vec::new() }
}

/// Zones that overlap become one.
fn add_zone(generators: &mut [Generator], zone: &Record) -> Result<(), Fault> {
    let name = zone.label.as_deref().unwrap_or_default();
    let [mut low, mut high] = ["low", "high"].map(|key| zone.get(key).unwrap_or_default());
    let Some(index) = generators.iter().position(|generator| generator.name == name) else {
        let names: Vec<&str> = generators.iter().map(|generator| generator.name.as_str()).collect();
        let cause = format!("zones: there is no unit {}", quote(name));
        return Err(Fault::new(&zone.place, cause, suggest(name, &names)));
    };
    if low >= high {
        let cause = format!("a zone of the unit {} goes from {low} to {high}", quote(name));
        return Err(Fault::new(&zone.place, cause, "put `low` below `high`"));
    }
    let zones = &mut generators[index].zones;
    zones.retain(|&[from, to]| {
        let overlaps = from < high && low < to;
        if overlaps {
            (low, high) = (low.min(from), high.max(to));
        }
        !overlaps
    });
    zones.insert(zones.partition_point(|other| other[0] < low), [low, high]);
    Ok(())
}

fn flaw(own: &Generator, row: &Record, hours: Option<f64>) -> Option<(String, &'static str)> {
    let &Generator { pmin, pmax, f, .. } = own;
    let valve_points = f * (pmax - pmin) / PI;
    let is_covered = own.zones.iter().any(|&[low, high]| low <= pmin && pmax <= high);
    Some(if pmin > pmax {
        (format!("has pmin {pmin} above pmax {pmax}"), "swap them")
    } else if pmin < 0.0 || pmax < 1e-9 {
        (format!("has the limits {pmin} and {pmax}"), "pmin must be 0 or more, and pmax above 0")
    } else if own.ramp_up < 0.0 || own.ramp_down < 0.0 {
        ("has a negative ramp".into(), "give both ramps as sizes, per hour")
    } else if row.get("e").is_some() != row.get("f").is_some() {
        ("has only one of `e` and `f`".into(), "give both or neither")
    } else if valve_points > MOST_VALVE_POINTS {
        let help = "`f` is in radians per unit of power; 100 valve points are the most";
        (format!("has {valve_points:.0} valve points"), help)
    } else if is_covered {
        (format!("has zones that cover its whole range, {pmin} to {pmax}"), "narrow them, or remove the unit")
    } else if let Some(p0) =
        own.p0.filter(|_| hours.is_some_and(|hours| own.allowed(own.reach(own.p0, hours)).is_empty()))
    {
        let help = "check `p0`, its ramps and its zones";
        (format!("cannot reach an allowed power from p0 = {p0} in one period"), help)
    } else {
        return None;
    })
}
