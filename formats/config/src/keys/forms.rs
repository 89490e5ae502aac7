//! The forms of value that any file may have.

use super::{Key, json};
use crate::Fault;
use crate::yaml::{Node, scalars, values};
use iesim_engine::Time;
use std::path::PathBuf;

pub const NUMBER: Key<f64> =
    Key::new(values::number, |&number| scalars::number(number), || json::typed("number"));
pub const SHARE: Key<f64> =
    NUMBER.read_by(values::share).with_schema(|| json::within(json::typed("number"), 0.0, 1.0));
pub const WHOLE_NUMBER: Key<u64> = Key::new(values::whole_number, u64::to_string, json::count);
/// From 1 up.
pub const COUNT: Key<usize> = Key::new(count, usize::to_string, json::count);
pub const BOOLEAN: Key<bool> = Key::new(values::boolean, bool::to_string, || json::typed("boolean"));
pub const DURATION: Key<Time> = Key::new(values::duration, Time::to_string, json::duration);
/// A duration above zero.
pub const SPAN: Key<Time> = DURATION.read_by(span);
/// It is written in quotes only where it needs them, and text always.
pub const NAME: Key<String> = Key::new(values::text, |name| scalars::string(name), json::name);
pub const TEXT: Key<String> = Key::new(values::text, |text| scalars::quoted(text), json::name);
pub const PATH: Key<PathBuf> =
    Key::new(values::path, |path| scalars::quoted(&path.to_string_lossy()), json::name);
/// The version of a file's format, which is checked before any other key is read.
pub const FORMAT: Key<u64> = WHOLE_NUMBER.default("1").with_schema(|| serde_json::json!({ "const": 1 }));

/// The form of one of these `(name, value)` pairs.
#[macro_export]
macro_rules! choice {
    ($choices:expr) => {
        $crate::keys::Key::new(
            |node| $crate::yaml::values::choice(node, &$choices),
            |&value| $crate::yaml::values::name_of(value, &$choices).into(),
            || $crate::keys::json::choice(&$choices),
        )
    };
}

fn count(node: &Node) -> Result<usize, Fault> {
    match values::whole_number(node) {
        Ok(number @ 1..) => Ok(usize::try_from(number).unwrap_or(usize::MAX)),
        _ => Err(values::unexpected(node, "a whole number from 1 up", "write it in digits alone")),
    }
}

fn span(node: &Node) -> Result<Time, Fault> {
    match values::duration(node)? {
        Time::ZERO => Err(values::unexpected(node, "a duration above zero", "write one such as 5s or 24h")),
        time => Ok(time),
    }
}
