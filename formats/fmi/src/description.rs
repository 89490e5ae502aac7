//! What `modelDescription.xml` says.

use crate::Refusal;
use roxmltree::{Document, Node};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Version {
    Two,
    Three,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Causality {
    Input,
    Parameter {
        is_tunable: bool,
    },
    /// A state or another variable whose first value, or first guess, may be set before the FMU is initialised.
    Initial,
    /// An output, or anything else that can only be read.
    Readable,
}

/// A type by its C representation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Float {
        bits: u32,
    },
    Integer {
        bits: u32,
        is_signed: bool,
    },
    Boolean,
    Text,
    /// An array, a clock or binary data.
    Unsupported,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub causality: Causality,
    pub kind: Kind,
    pub unit: Option<String>,
    pub(crate) reference: u32,
}

#[derive(Debug)]
pub struct Description {
    pub version: Version,
    pub variables: Vec<Variable>,
    /// Whether its state can be turned into bytes and back.
    pub can_save: bool,
    /// Whether its steps may differ in length.
    pub can_vary_step: bool,
    pub(crate) identifier: String,
    pub(crate) token: String,
}

fn child<'a, 'x>(node: Node<'a, 'x>, tag: &str) -> Option<Node<'a, 'x>> {
    node.children().find(|child| child.has_tag_name(tag))
}

fn required<'a>(node: Node<'a, '_>, attribute: &str) -> Result<&'a str, Refusal> {
    let lacking = || Refusal::damaged(format!("<{}> has no `{attribute}`", node.tag_name().name()));
    node.attribute(attribute).ok_or_else(lacking)
}

impl Description {
    pub(crate) fn parse(xml: &str) -> Result<Description, Refusal> {
        let document = Document::parse(xml)
            .map_err(|cause| Refusal::damaged(format!("modelDescription.xml: {cause}")))?;
        let root = document.root_element();
        let (version, token) = match required(root, "fmiVersion")? {
            stated if stated.starts_with("2.") => (Version::Two, "guid"),
            stated if stated.starts_with("3.") => (Version::Three, "instantiationToken"),
            stated => {
                return Err(Refusal::new(format!("is of FMI {stated}"), "export it for FMI 2.0 or 3.0"));
            }
        };
        let Some(interface) = child(root, "CoSimulation") else {
            let cure = "export it for co-simulation, with a solver of its own";
            return Err(Refusal::new("has no interface for co-simulation", cure));
        };
        // The two versions differ in the case of some letters.
        let can = |ability: &str| {
            let stated = interface.attributes().find(|stated| stated.name().eq_ignore_ascii_case(ability));
            stated.is_some_and(|stated| matches!(stated.value(), "true" | "1"))
        };
        let mut variables = Vec::new();
        for node in child(root, "ModelVariables").iter().flat_map(Node::children).filter(Node::is_element) {
            let variable = variable(node, version, child(root, "TypeDefinitions"))?;
            for alias in node.children().filter(|child| child.has_tag_name("Alias")) {
                variables.push(Variable { name: required(alias, "name")?.into(), ..variable.clone() });
            }
            variables.push(variable);
        }
        Ok(Description {
            version,
            variables,
            can_save: can("canGetAndSetFMUstate") && can("canSerializeFMUstate"),
            can_vary_step: can("canHandleVariableCommunicationStepSize"),
            identifier: required(interface, "modelIdentifier")?.into(),
            token: required(root, token)?.into(),
        })
    }
}

fn variable(node: Node, version: Version, types: Option<Node>) -> Result<Variable, Refusal> {
    let name = required(node, "name")?;

    let own = if version == Version::Two { node.first_element_child() } else { Some(node) };
    let own = own.ok_or_else(|| Refusal::damaged(format!("the variable `{name}` has no type")))?;
    let declared = own.attribute("declaredType").and_then(|declared| {
        let definition =
            types?.children().find(|definition| definition.attribute("name") == Some(declared))?;
        definition.descendants().find_map(|part| part.attribute("unit"))
    });
    let reference = required(node, "valueReference")?.trim().parse();
    let is_array = child(node, "Dimension").is_some();
    Ok(Variable {
        name: name.into(),
        causality: causality(node),
        kind: if is_array { Kind::Unsupported } else { kind(own.tag_name().name(), version) },
        unit: own.attribute("unit").or(declared).map(String::from),
        reference: reference
            .map_err(|_| Refusal::damaged(format!("the `valueReference` of `{name}` is no number")))?,
    })
}

fn causality(variable: Node) -> Causality {
    match ["causality", "variability", "initial"].map(|attribute| variable.attribute(attribute)) {
        [Some("input"), ..] => Causality::Input,
        [Some("parameter"), variability, _] => {
            Causality::Parameter { is_tunable: variability == Some("tunable") }
        }
        // A structural parameter of FMI 3.0 can be set only in a mode that we never enter.
        [Some("structuralParameter"), ..] | [_, Some("constant"), _] => Causality::Readable,
        [.., Some("exact" | "approx")] => Causality::Initial,
        _ => Causality::Readable,
    }
}

fn kind(tag: &str, version: Version) -> Kind {
    let bits = |prefix| tag.strip_prefix(prefix)?.parse().ok().filter(|bits| [8, 16, 32, 64].contains(bits));
    match (tag, version) {
        ("Real" | "Float64", _) => Kind::Float { bits: 64 },
        ("Float32", Version::Three) => Kind::Float { bits: 32 },
        ("Boolean", _) => Kind::Boolean,
        ("String", _) => Kind::Text,
        ("Integer" | "Enumeration", Version::Two) => Kind::Integer { bits: 32, is_signed: true },
        ("Enumeration", Version::Three) => Kind::Integer { bits: 64, is_signed: true },
        _ => match bits("Int").or(bits("UInt")).filter(|_| version == Version::Three) {
            Some(bits) => Kind::Integer { bits, is_signed: tag.starts_with('I') },
            None => Kind::Unsupported,
        },
    }
}
