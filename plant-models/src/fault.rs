//! Why a list of units is no plant.

/// What is wrong with one unit or bus.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// The path of keys within it that leads to the fault. It may be empty.
    pub key: Vec<String>,
    pub cause: String,
    pub cure: String,
    /// For a name that is not known: that name, and those that are. The nearest is a better cure.
    pub unknown: Option<(String, Vec<String>)>,
}

impl Fault {
    pub(crate) fn new(cause: impl Into<String>, cure: impl Into<String>) -> Fault {
        Fault { key: Vec::new(), cause: cause.into(), cure: cure.into(), unknown: None }
    }

    pub(crate) fn at(self, key: &[impl AsRef<str>]) -> Fault {
        Fault { key: key.iter().map(|part| part.as_ref().to_owned()).collect(), ..self }
    }

    pub(crate) fn suggesting(self, name: &str, known: impl IntoIterator<Item = impl AsRef<str>>) -> Fault {
        let known = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
        Fault { unknown: Some((name.to_owned(), known)), ..self }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Owner {
    Unit(String),
    Carrier(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct PlantFault {
    pub owner: Owner,
    pub fault: Fault,
}
