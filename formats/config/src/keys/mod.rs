//! The keys of a file, each described once. Its reader, its writer, its JSON Schema and its row in the manual all
//! follow from that description.
//!
//! ```
//! use iesim_config::keys::DURATION;
//! use iesim_engine::Time;
//!
//! iesim_config::keys! {
//!     pub static METER: MeterKeys {
//!         /// The time between two readings.
//!         period: Time = DURATION.default("15min"),
//!     }
//! }
//! assert_eq!(METER.period.default_value(), Time::MINUTE * 15);
//! ```

mod forms;
pub mod json;

pub use forms::*;

use crate::Fault;
use crate::yaml::{Content, Node, Origin, Place};
use iesim_engine::parameters::Parameters;
use json::Schema;
use std::path::PathBuf;
use std::rc::Rc;

/// Declares the keys of one map, as the fields of a static. Each is made from a form, such as [`DURATION`].
#[macro_export]
macro_rules! keys {
    ($(#[$meta:meta])* pub static $name:ident: $type:ident {
        $($(#[doc = $doc:literal])+ $field:ident: $value:ty = $form:expr,)*
    }) => {
        #[allow(non_snake_case, reason = "a field is named as the file names its key")]
        pub struct $type {
            $($(#[doc = $doc])+ pub $field: $crate::keys::Key<$value>,)*
        }

        $(#[$meta])*
        pub static $name: $type = $type { $($field: $form.named(stringify!($field), concat!($($doc),+)),)* };

        impl $crate::keys::Keys for $type {
            fn all(&self) -> Vec<&dyn $crate::keys::AnyKey> {
                vec![$(&self.$field),*]
            }
        }
    };
}

/// The keys of one map, in the order in which they are written.
pub trait Keys: Sync {
    fn all(&self) -> Vec<&dyn AnyKey>;

    fn names(&self) -> Vec<&'static str> {
        self.all().iter().map(|key| key.about().name).collect()
    }
}

/// For a map that holds nothing but settings.
impl Keys for () {
    fn all(&self) -> Vec<&dyn AnyKey> {
        Vec::new()
    }
}

/// What can be said of a key without knowing the type of its value.
#[derive(Clone, Copy)]
pub struct About {
    pub name: &'static str,
    /// Markdown, whose links lead to pages of the manual.
    pub doc: &'static str,
    /// As YAML.
    pub default: Option<&'static str>,
    /// What a commented file shows where the key has no value.
    pub example: &'static str,
    /// Otherwise a resolved scenario has the key only where it departs from its default. That is right for every new
    /// key, since the resolved text names the runs of a sweep and must stay as it is.
    pub is_always_written: bool,
    /// If its value is a map: the keys in that, and the table of settings beside them.
    pub inner: Option<&'static dyn Keys>,
    pub settings: Option<fn() -> Box<dyn Parameters>>,
    /// `None` for such a map, whose schema follows from its keys.
    pub schema: Option<fn() -> Schema>,
}

pub struct Key<T = ()> {
    pub about: About,
    pub read: fn(&Node) -> Result<T, Fault>,
    /// `None` unless the value fits on a line.
    write: Option<fn(&T) -> String>,
}

const UNNAMED: About = About {
    name: "",
    doc: "",
    default: None,
    example: "{}",
    is_always_written: false,
    inner: None,
    settings: None,
    schema: None,
};

impl Key {
    /// A map of these keys.
    pub const fn map(keys: &'static dyn Keys) -> Key {
        Key { about: About { inner: Some(keys), ..UNNAMED }, read: |_| Ok(()), write: None }
    }

    /// One that has a reader and a writer of its own, such as a series.
    pub const fn special(schema: fn() -> Schema) -> Key {
        Key { about: About { schema: Some(schema), ..UNNAMED }, read: |_| Ok(()), write: None }
    }
}

impl<T: Parameters + Default + 'static> Key<T> {
    /// A map of the settings in `T`, and of `others` beside them.
    pub const fn settings(others: &'static dyn Keys) -> Key<T> {
        let about = About { inner: Some(others), settings: Some(|| Box::<T>::default()), ..UNNAMED };
        Key { about, read: |_| Ok(T::default()), write: None }
    }
}

impl<T> Key<T> {
    /// A form of value. What `write` gives must be read as the same value.
    pub const fn new(
        read: fn(&Node) -> Result<T, Fault>,
        write: fn(&T) -> String,
        schema: fn() -> Schema,
    ) -> Key<T> {
        Key { about: About { schema: Some(schema), example: "null", ..UNNAMED }, read, write: Some(write) }
    }

    #[doc(hidden)]
    pub const fn named(mut self, field: &'static str, doc: &'static str) -> Key<T> {
        // A key such as `where` is a keyword of Rust.
        self.about.name = if let [b'r', b'#', ..] = field.as_bytes() { field.split_at(2).1 } else { field };
        self.about.doc = doc.trim_ascii();
        self
    }

    pub const fn default(mut self, yaml: &'static str) -> Key<T> {
        self.about.default = Some(yaml);
        self
    }

    pub const fn example(mut self, yaml: &'static str) -> Key<T> {
        self.about.example = yaml;
        self
    }

    /// See [`About::is_always_written`].
    pub const fn always_written(mut self) -> Key<T> {
        self.about.is_always_written = true;
        self
    }

    pub const fn with_schema(mut self, schema: fn() -> Schema) -> Key<T> {
        self.about.schema = Some(schema);
        self
    }

    /// The same with a stricter reader.
    pub const fn read_by(self, read: fn(&Node) -> Result<T, Fault>) -> Key<T> {
        Key { read, ..self }
    }

    pub fn name(&self) -> &'static str {
        self.about.name
    }

    /// Panics if it has none.
    pub fn default_value(&self) -> T {
        let text = self.about.default.expect("the key has a default");
        let origin = Rc::new(Origin { name: String::new(), folder: PathBuf::new(), is_argument: true });
        let node =
            Node { place: Place { origin, line: 0, column: 0 }, content: Content::Scalar(text.into()) };
        (self.read)(&node).expect("a default can be read")
    }

    /// Its name, and `value` as YAML.
    pub fn entry(&self, value: &T) -> (&'static str, String) {
        (self.name(), self.write.map_or(String::new(), |write| write(value)))
    }
}

pub trait AnyKey {
    fn about(&self) -> &About;

    fn fits_on_a_line(&self) -> bool;

    /// The value that was `given`, or else the default, as YAML on one line. `None` without such a value.
    fn written(&self, given: Option<&Node>) -> Option<String>;
}

impl<T> AnyKey for Key<T> {
    fn about(&self) -> &About {
        &self.about
    }

    fn fits_on_a_line(&self) -> bool {
        self.write.is_some()
    }

    fn written(&self, given: Option<&Node>) -> Option<String> {
        let value = match given {
            Some(node) => (self.read)(node).ok(),
            None => self.about.default.map(|_| self.default_value()),
        };
        Some(self.write?(&value?))
    }
}

/// Markdown less the targets of its links.
pub fn plain(markdown: &str) -> String {
    let (mut text, mut rest) = (String::new(), markdown);
    while let Some((before, after)) = rest.split_once("](") {
        let (before, label) = before.rsplit_once('[').unwrap_or((before, ""));
        text = text + before + label;
        rest = after.split_once(')').map_or("", |(_, rest)| rest);
    }
    text + rest
}
