//! Records, from a table in a file or from a list in the case.

use super::{Hashes, LARGEST, number};
use iesim_config::yaml::{Content, Node, Section, values};
use iesim_config::{Fault, Report, all_known};
use iesim_series::{Grid, Record};

/// The file that `key` names.
pub fn grid(node: &Node, key: String, hashes: &mut Hashes) -> Result<Grid, Fault> {
    Grid::read(node).inspect(|grid| hashes.push((key, grid.sha256.clone())))
}

/// Each has the `required` keys. None if the key is absent.
pub fn records(
    section: &Section,
    key: &str,
    keys: &[&'static str],
    required: &[&str],
    hashes: &mut Hashes,
    report: &mut Report,
) -> Option<Vec<Record>> {
    let Some(node) = section.get(key) else { return section.lacks(key).then(Vec::new) };
    let path = section.path_of(key);
    let records: Vec<Option<Record>> = match &node.content {
        Content::List(items) => items.iter().map(|item| of_map(item, &path, keys, report)).collect(),
        Content::Scalar(_) => {
            let records =
                grid(node, path.clone(), hashes).and_then(|grid| grid.records(keys, required, report));
            report.note(records)?.into_iter().map(Some).collect()
        }
        _ => {
            let help = format!("name a table, or list maps with the keys {}", keys.join(", "));
            report.add(values::unexpected(node, &format!("a file or a list for {path}"), help));
            return None;
        }
    };
    let whole = |record: Record| {
        let has = |key: &str| record.get(key).is_some() || (key == "unit" && record.label.is_some());
        let lacking = required.iter().find(|key| !has(key)).map(|key| (key, "is missing", "give it a value"));
        let huge = record.numbers.iter().find(|(_, number)| number.abs() > LARGEST);
        match lacking.or(huge.map(|(key, _)| (key, "is larger than 1e12", "use a larger unit"))) {
            Some((key, what, help)) => {
                Err(Fault::new(&record.place, format!("{path}: `{key}` {what}"), help))
            }
            None => Ok(record),
        }
    };
    all_known(records.into_iter().map(|record| report.note(whole(record?))))
}

fn of_map(node: &Node, path: &str, keys: &[&'static str], report: &mut Report) -> Option<Record> {
    let section = Section::new(node, path.into(), true, report).allow_names(keys, report);
    let label = section.optional("unit", report, values::text);
    let read = |&key: &&'static str| Some(section.optional(key, report, number)?.map(|number| (key, number)));
    let numbers = all_known(keys.iter().filter(|&&key| key != "unit").map(read))?;
    let numbers = numbers.into_iter().flatten().collect();
    Some(Record { place: node.place.to_string(), label: label?, numbers })
}
