//! The storage of a case.

use super::number;
use iesim_config::yaml::{Node, Section, values};
use iesim_config::{Fault, Report};
use iesim_dispatch::Storage;

pub const KEYS: [&str; 7] =
    ["power", "capacity", "efficiency", "min_soc", "max_soc", "initial_soc", "final_soc"];

/// `hours` is the length of the whole case, if that is known.
pub fn read(root: &Section, hours: Option<f64>, report: &mut Report) -> Option<Option<Storage>> {
    if root.get("storage").is_none() {
        return Some(None);
    }
    let section = root.child("storage", report).allow(&KEYS, report);
    let size = |node: &Node| match number(node)? {
        size @ 1e-9.. => Ok(size),
        _ => {
            Err(values::unexpected(node, "a number above zero", "to do without storage, set `storage: null`"))
        }
    };
    let [power, capacity] = ["power", "capacity"].map(|key| {
        if section.lacks(key) {
            report.add(Fault::new(section.place, format!("storage has no `{key}`"), "add it"));
        }
        section.optional(key, report, size).flatten()
    });
    let mut share = |key: &str, default: f64| section.read(key, default, report, values::share);
    let (efficiency, min_soc, max_soc) =
        (share("efficiency", 1.0), share("min_soc", 0.0), share("max_soc", 1.0));
    let [initial_soc, final_soc] =
        ["initial_soc", "final_soc"].map(|key| share(key, min_soc.unwrap_or_default()));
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
    report.add(Fault::new(section.place_of(key), format!("storage.{key} {what}"), help));
    None
}
