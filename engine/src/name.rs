//! A short name that can be copied like a number.

use std::{fmt, ops::Deref, str::FromStr};

/// One word of ASCII letters, digits and `_`, which does not begin with a digit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Name {
    length: u8,
    bytes: [u8; Name::LONGEST],
}

impl Name {
    pub const LONGEST: usize = 47;

    /// For a name in the code. A user's is parsed.
    pub const fn new(text: &str) -> Name {
        let mut bytes = [0; Name::LONGEST];
        bytes.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
        Name { length: text.len() as u8, bytes }
    }
}

impl FromStr for Name {
    type Err = String;

    fn from_str(text: &str) -> Result<Name, String> {
        // The rest of its length is kept for the suffixes of signals.
        const LONGEST_GIVEN: usize = 40;
        let is_word = text.starts_with(|first: char| !first.is_ascii_digit())
            && text.chars().all(|character| character.is_ascii_alphanumeric() || character == '_');
        match is_word && text.len() <= LONGEST_GIVEN {
            true => Ok(Name::new(text)),
            false => {
                Err(format!("use up to {LONGEST_GIVEN} letters, digits and `_`, and begin with a letter"))
            }
        }
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        str::from_utf8(&self.bytes[..usize::from(self.length)]).expect("it was made from a string")
    }
}

impl AsRef<str> for Name {
    fn as_ref(&self) -> &str {
        self
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(&**self, formatter)
    }
}
