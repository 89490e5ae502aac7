//! The storage of a case.

use super::keys::{CASE, STORAGE};
use iesim_config::Report;
use iesim_config::yaml::Section;
use iesim_dispatch::Storage;

/// `hours` is the length of the whole case, if that is known.
pub fn read(root: &Section, hours: Option<f64>, report: &mut Report) -> Option<Option<Storage>> {
    if root.get("storage").is_none() {
        return Some(None);
    }
    let section = root.open(&CASE.storage, report);
    let [power, capacity] =
        [&STORAGE.power, &STORAGE.capacity].map(|key| section.required(key, "add it", report));
    let [efficiency, min_soc, max_soc] =
        [&STORAGE.efficiency, &STORAGE.min_soc, &STORAGE.max_soc].map(|key| section.value(key, report));
    let [initial_soc, final_soc] =
        [&STORAGE.initial_soc, &STORAGE.final_soc].map(|key| section.given(key, report)?.or(min_soc));
    let (min_soc, max_soc, initial_soc, final_soc) = (min_soc?, max_soc?, initial_soc?, final_soc?);
    let storage = Storage {
        power: power?,
        capacity: capacity?,
        efficiency: efficiency?,
        min_soc,
        max_soc,
        initial_soc,
        final_soc,
    };
    let (key, what, help) = if storage.efficiency < 0.01 {
        ("efficiency", "is under 0.01".into(), "write 95 % as 0.95")
    } else if min_soc + 1e-6 > max_soc {
        ("min_soc", format!("is not below max_soc, {max_soc}"), "swap them")
    } else if !(min_soc..=max_soc).contains(&initial_soc) {
        ("initial_soc", format!("lies outside {min_soc} to {max_soc}"), "change it, or the limits")
    } else if final_soc > max_soc || hours.is_some_and(|hours| storage.floor(hours) > initial_soc + 1e-12) {
        ("final_soc", "cannot be reached".into(), "lower it, or raise `max_soc`, `initial_soc` or `power`")
    } else {
        return Some(Some(storage));
    };
    report.error(section.place_of(key), format!("storage.{key} {what}"), help);
    None
}
