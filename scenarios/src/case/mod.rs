//! The file that describes a case of economic dispatch.

mod generators;
pub mod keys;
mod library;
mod losses;
mod profiles;
mod storage;
mod tables;

pub use library::BUILT_IN;

use crate::merging::Shape;
use iesim_config::names::{list, nearest};
use iesim_config::yaml::{self, Content, Node, Origin, Section, values};
use iesim_config::{Change, Fault, Faults, Report};
use iesim_dispatch::Case;
use std::path::Path;

/// No number of a case is larger, which keeps every cost finite.
const LARGEST: f64 = 1e12;

/// The key that names each data file, and that file's SHA-256 in hex.
type Hashes = Vec<(String, String)>;

pub struct Loaded {
    pub case: Case,
    /// The YAML as it was written, before any change.
    pub text: String,
    pub data_hashes: Hashes,
    pub warnings: Vec<Fault>,
}

/// Reads and checks a YAML file or a built-in case, changed by `--set key.path=VALUE` arguments.
pub fn load(source: &str, sets: &[String]) -> Result<Loaded, Faults> {
    let (mut report, mut data_hashes) = (Report::default(), Hashes::new());
    let found = tree(source, sets, &mut report);
    let read =
        report.note(found).and_then(|(root, text)| Some((read(&root, &mut data_hashes, &mut report)?, text)));
    let ((case, text), warnings) = report.finish(read)?;
    Ok(Loaded { case, text, data_hashes, warnings })
}

fn tree(source: &str, sets: &[String], report: &mut Report) -> Result<(Node, String), Fault> {
    let path = Path::new(source);
    let (name, text) = match (!path.is_file()).then(|| library::text(source)).flatten() {
        Some(text) => (format!("<{source}>"), text),
        None => {
            let help = match nearest(source, &BUILT_IN).filter(|_| !path.exists()) {
                Some(name) => format!("did you mean the built-in case `{name}`?"),
                None => format!("a case is a YAML file, or one of {}", list(&BUILT_IN)),
            };
            let text = yaml::read_text(path, report)
                .map_err(|why| Fault::new("", format!("{source} {why}"), help))?;
            (source.into(), text)
        }
    };
    let folder = path.parent().unwrap_or(path).into();
    let mut root = yaml::parse(&text, Origin { name, folder, is_argument: false }, report)?;
    let Content::Map(entries) = &mut root.content else {
        return Err(Fault::new(&root.place, "a case is a map of keys", "give it `generators` and `load`"));
    };
    for set in sets {
        let outcome =
            Change::of_argument(set).and_then(|change| yaml::apply::<Shape>(entries, &change, report));
        report.note(outcome);
    }
    yaml::check_format(&root)?;
    Ok((root, text))
}

fn read(root: &Node, hashes: &mut Hashes, report: &mut Report) -> Option<Case> {
    let root = Section::new(root, String::new(), true, report).allow(&keys::CASE, report);
    for key in ["generators", "load"].into_iter().filter(|key| root.lacks(key)) {
        report.error(root.place, format!("the case has no `{key}`"), "add it");
    }
    let sharing = root.value(&keys::CASE.sharing, report);
    let profiles = profiles::read(&root, hashes, report);
    let hours = profiles.as_ref().map(|profiles| profiles.hours);
    let generators = generators::read(&root, hours, hashes, report);
    let losses = generators.as_ref().and_then(|generators| losses::read(&root, generators, hashes, report));
    let storage =
        storage::read(&root, profiles.as_ref().map(|own| own.hours * own.load.len() as f64), report);
    let profiles::Profiles { load, renewables, hours } = profiles?;
    Some(Case {
        generators: generators?,
        losses: losses?,
        load,
        renewables,
        storage: storage?,
        hours,
        sharing: sharing?,
    })
}

fn number(node: &Node) -> Result<f64, Fault> {
    let is_usual = |number: &f64| number.abs() <= LARGEST;
    let number = Some(values::number(node)?).filter(is_usual);
    number.ok_or_else(|| values::unexpected(node, "a number up to 1e12 in size", "use a larger unit"))
}

fn numbers(node: &Node) -> Result<Vec<f64>, Fault> {
    values::items(node, "a list of numbers", "write it like [1, 2, 3]")?.iter().map(number).collect()
}
