//! Settings that describe themselves, so that checks, defaults and help have one source.

use crate::{Name, Time};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number,
    Count,
    /// Its limits are in seconds.
    Duration,
    /// `[low, high]`.
    Band,
    /// `true` or `false`. Its limits mean nothing.
    Flag,
    /// One word, such as the name of a bus. Its limits mean nothing.
    Name,
    /// A list of `[x, y]` with rising x. Its limits hold for both.
    Curve,
}

pub type Points = Arc<[[f64; 2]]>;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Count(usize),
    Duration(Time),
    Band([f64; 2]),
    Flag(bool),
    Name(Name),
    Curve(Points),
    /// Left to follow from other settings.
    Unset,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    /// Its meaning and unit.
    pub doc: &'static str,
    pub kind: Kind,
    pub min: f64,
    pub max: f64,
}

impl Parameter {
    /// Says why `value` is impossible, if it is.
    pub fn check(&self, value: &Value) -> Result<(), String> {
        let (low, high, shown, unit) = match *value {
            Value::Number(number) => (number, number, number.to_string(), ""),
            Value::Count(count) => (count as f64, count as f64, count.to_string(), ""),
            Value::Duration(time) => (time.seconds(), time.seconds(), time.to_string(), "s"),
            Value::Band([low, high]) => (low, high, format!("[{low}, {high}]"), ""),
            Value::Curve(ref points) => return self.check_curve(points),
            Value::Flag(_) | Value::Name(_) | Value::Unset => return Ok(()),
        };
        let Parameter { name, min, max, .. } = self;
        if !(low >= *min && high <= *max) {
            Err(format!("`{name}` is {shown}, but must lie between {min}{unit} and {max}{unit}"))
        } else if self.kind == Kind::Band && low >= high {
            Err(format!("`{name}` is {shown}, but its first value must be below its second"))
        } else {
            Ok(())
        }
    }

    fn check_curve(&self, points: &[[f64; 2]]) -> Result<(), String> {
        let Parameter { name, min, max, .. } = self;
        if let Some(number) = points.as_flattened().iter().find(|number| !(min..=max).contains(number)) {
            Err(format!("`{name}` holds {number}, but its numbers must lie between {min} and {max}"))
        } else if let Some(pair) = points.windows(2).find(|pair| pair[0][0] >= pair[1][0]) {
            Err(format!("`{name}` has {} after {}, but its points must rise", pair[1][0], pair[0][0]))
        } else if points.len() < 2 {
            Err(format!("`{name}` needs at least two points"))
        } else {
            Ok(())
        }
    }
}

/// A struct made by [`parameters!`](crate::parameters!).
pub trait Parameters {
    fn table(&self) -> &'static [Parameter];

    /// `None` for a name that is not in the table.
    fn get(&self, name: &str) -> Option<Value>;

    /// Sets a value that passes [`Parameter::check`], or says why not.
    fn set(&mut self, name: &str, value: Value) -> Result<(), String>;
}

/// A Rust type that a parameter can have.
pub trait Field: Clone {
    const KIND: Kind;
    fn to_value(self) -> Value;
    fn from_value(value: Value) -> Option<Self>;
}

macro_rules! field {
    ($type:ty, $variant:ident) => {
        impl Field for $type {
            const KIND: Kind = Kind::$variant;
            fn to_value(self) -> Value {
                Value::$variant(self)
            }
            fn from_value(value: Value) -> Option<Self> {
                if let Value::$variant(inner) = value { Some(inner) } else { None }
            }
        }
    };
}
field!(f64, Number);
field!(usize, Count);
field!(Time, Duration);
field!([f64; 2], Band);
field!(bool, Flag);
field!(Name, Name);
field!(Points, Curve);

impl<T: Field> Field for Option<T> {
    const KIND: Kind = T::KIND;
    fn to_value(self) -> Value {
        self.map_or(Value::Unset, T::to_value)
    }
    fn from_value(value: Value) -> Option<Self> {
        if value == Value::Unset { Some(None) } else { T::from_value(value).map(Some) }
    }
}

/// Defines a struct with `Default` and [`Parameters`]; a field reads `name: type = default, min => max;`.
#[macro_export]
macro_rules! parameters {
    ($(#[$meta:meta])* pub struct $name:ident {
        $($(#[doc = $doc:literal])+ $field:ident: $type:ty = $default:expr, $min:expr => $max:expr;)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name {
            $($(#[doc = $doc])+ pub $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl $crate::parameters::Parameters for $name {
            fn table(&self) -> &'static [$crate::parameters::Parameter] {
                const TABLE: &[$crate::parameters::Parameter] = &[$($crate::parameters::Parameter {
                    name: stringify!($field),
                    doc: concat!($($doc),+).trim_ascii(),
                    kind: <$type as $crate::parameters::Field>::KIND,
                    min: $min,
                    max: $max,
                },)*];
                TABLE
            }

            fn get(&self, name: &str) -> Option<$crate::parameters::Value> {
                match name {
                    $(stringify!($field) => Some($crate::parameters::Field::to_value(Clone::clone(&self.$field))),)*
                    _ => None,
                }
            }

            fn set(&mut self, name: &str, value: $crate::parameters::Value) -> Result<(), String> {
                let parameter = self.table().iter().find(|parameter| parameter.name == name);
                parameter.ok_or_else(|| format!("there is no `{name}`"))?.check(&value)?;
                $(if name == stringify!($field) {
                    self.$field = $crate::parameters::Field::from_value(value.clone())
                        .ok_or_else(|| format!("`{name}` cannot take {value:?}"))?;
                })*
                Ok(())
            }
        }
    };
}
