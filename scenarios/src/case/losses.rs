//! The coefficients of the transmission losses.

use super::keys::{CASE, LOSSES};
use super::tables::{grid, records};
use super::{Hashes, numbers};
use iesim_config::names::quote;
use iesim_config::yaml::{Content, Node, Section, values};
use iesim_config::{Fault, Report};
use iesim_dispatch::{Generator, Losses};

/// Of further power. Near 1, more generation would no longer deliver more.
const STEEPEST: f64 = 0.8;

pub fn read(
    root: &Section,
    generators: &[Generator],
    hashes: &mut Hashes,
    report: &mut Report,
) -> Option<Option<Losses>> {
    if root.get("losses").is_none() {
        return Some(None);
    }
    let section = root.open(&CASE.losses, report);
    let names: Vec<&str> = generators.iter().map(|generator| generator.name.as_str()).collect();
    let zeros = vec![vec![0.0; names.len()]; names.len()];
    let matrix = section.optional(LOSSES.B.name(), report, |node| matrix(node, &names, hashes));
    let linear = linear(&section, &names, hashes, report);
    let constant = match section.get("B00").and_then(Node::scalar).filter(|text| is_file_name(text)) {
        Some(_) => {
            let rows = records(&section, "B00", &["B00"], &["B00"], hashes, report)?;
            let constant = rows.first().filter(|_| rows.len() == 1).and_then(|row| row.get("B00"));
            if constant.is_none() {
                let help = "leave one row in its file";
                report.error(section.place_of("B00"), "losses.B00 is not one number", help);
            }
            constant
        }
        None => section.value(&LOSSES.B00, report),
    };
    let losses = Losses::new(&matrix?.unwrap_or(zeros), linear?, constant?);
    let limits: Vec<[f64; 2]> = generators.iter().map(|generator| [generator.pmin, generator.pmax]).collect();
    if let Some(unit) = (0..names.len()).find(|&unit| losses.steepest(unit, &limits) > STEEPEST) {
        let share = 100.0 * losses.steepest(unit, &limits);
        let cause = format!(
            "losses: up to {share:.0} % of further power from the unit {} would be lost",
            quote(names[unit])
        );
        let help = "B is per unit of power, such as 1/MW: divide a per-unit matrix by its base, often 100";
        report.error(section.place, cause, help);
    }
    Some(Some(losses))
}

fn is_file_name(text: &str) -> bool {
    text.parse::<f64>().is_err() && text.contains(char::is_alphabetic)
}

fn matrix(node: &Node, names: &[&str], hashes: &mut Hashes) -> Result<Vec<Vec<f64>>, Fault> {
    let matrix = match &node.content {
        Content::List(rows) => rows.iter().map(numbers).collect::<Result<_, _>>()?,
        Content::Scalar(_) => grid(node, "losses.B".into(), hashes)?.matrix(names)?,
        _ => {
            let help = "write it like [[1e-4, 0], [0, 1e-4]]";
            return Err(values::unexpected(node, "a file or a list of rows", help));
        }
    };
    let (count, odd) = (names.len(), matrix.iter().position(|row| row.len() != names.len()));
    let found = match odd {
        _ if matrix.len() != count => format!("it has {} rows", matrix.len()),
        Some(row) => format!("its row {} has {} numbers", row + 1, matrix[row].len()),
        None if matrix.iter().flatten().all(|entry| entry.abs() <= super::LARGEST) => return Ok(matrix),
        None => return Err(Fault::new(&node.place, "it has a number larger than 1e12", "check its unit")),
    };
    let cause = format!("{found}, but there are {count} generators");
    Err(Fault::new(&node.place, cause, format!("make it {count} by {count}")))
}

fn linear(section: &Section, names: &[&str], hashes: &mut Hashes, report: &mut Report) -> Option<Vec<f64>> {
    let (labels, values): (Vec<Option<String>>, Vec<f64>) = match section.get("B0").and_then(Node::scalar) {
        Some(_) => {
            let rows = records(section, "B0", &["unit", "B0"], &["B0"], hashes, report)?;
            rows.into_iter().map(|row| (row.label.clone(), row.get("B0").unwrap_or_default())).unzip()
        }
        None => (
            Vec::new(),
            section.optional(LOSSES.B0.name(), report, numbers)?.unwrap_or(vec![0.0; names.len()]),
        ),
    };
    let fault = |what: String| {
        Fault::new(section.place_of("B0"), format!("losses.B0 has {what}"), "give one for each generator")
    };
    let of_unit = |name: &&str| {
        let row = labels.iter().position(|label| label.as_deref() == Some(name));
        row.map(|row| values[row]).ok_or_else(|| fault(format!("no value for the unit {}", quote(name))))
    };
    report.note(match labels.iter().any(Option::is_some) {
        _ if values.len() != names.len() => {
            Err(fault(format!("{} values, but there are {} generators", values.len(), names.len())))
        }
        true => names.iter().map(of_unit).collect(),
        false => Ok(values),
    })
}
