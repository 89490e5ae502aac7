//! One random number for each minute or hour, of which many steps ask the same.

use super::memo::Memo;
use iesim_engine::Random;
use std::sync::{Mutex, PoisonError};

#[derive(Debug)]
pub(crate) struct Draws {
    random: Random,
    draw: fn(&mut Random) -> f64,
    recent: Mutex<Memo<f64>>,
}

impl Draws {
    pub fn new(random: Random, draw: fn(&mut Random) -> f64) -> Draws {
        Draws { random, draw, recent: Mutex::new(Memo::new(16, || 0.0)) }
    }

    pub fn at(&self, number: i64) -> f64 {
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        *recent.get(number, |value| *value = (self.draw)(&mut self.random.at(number as u64)))
    }
}
