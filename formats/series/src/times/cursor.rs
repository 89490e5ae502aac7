//! Steps through the text of one cell.

use std::ops::RangeInclusive;

/// Holds what is left to read. A method that finds nothing leaves that as it was.
#[derive(Clone, Copy)]
pub struct Cursor<'a>(pub &'a str);

impl<'a> Cursor<'a> {
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Cursor<'a>) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    pub fn spaces(&mut self) -> &mut Cursor<'a> {
        self.0 = self.0.trim_start();
        // Tables copied from web pages keep the entity.
        while let Some(rest) = self.0.strip_prefix("&nbsp;") {
            self.0 = rest.trim_start();
        }
        self
    }

    pub fn one_of(&mut self, marks: &str) -> Option<char> {
        let mark = self.0.chars().next().filter(|&next| marks.contains(next))?;
        self.0 = &self.0[mark.len_utf8()..];
        Some(mark)
    }

    /// A whole run of digits.
    pub fn digits(&mut self, length: RangeInclusive<usize>) -> Option<&'a str> {
        let (digits, rest) = self.0.split_at(self.0.bytes().take_while(u8::is_ascii_digit).count());
        length.contains(&digits.len()).then(|| self.0 = rest)?;
        Some(digits)
    }

    pub fn number(&mut self, length: RangeInclusive<usize>) -> Option<i64> {
        self.digits(length)?.parse().ok()
    }

    /// What `meaning` makes of a whole run of letters, in lower case.
    pub fn word<T>(&mut self, meaning: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        let (word, rest) = self.0.split_at(self.0.find(|c: char| !c.is_alphabetic()).unwrap_or(self.0.len()));
        if word.is_empty() {
            return None;
        }
        meaning(&word.to_lowercase()).inspect(|_| self.0 = rest)
    }

    pub fn word_of(&mut self, words: &[&str]) -> Option<()> {
        self.word(|word| words.contains(&word).then_some(()))
    }
}
