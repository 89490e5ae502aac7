//! Random numbers that depend on a seed and a name alone.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use sha2::{Digest, Sha256};

/// One stream of random numbers. Streams of different names never affect each other.
#[derive(Clone, Debug)]
pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64, name: &str) -> Random {
        let key = Sha256::new().chain_update(seed.to_le_bytes()).chain_update(name).finalize();
        Random(ChaCha8Rng::from_seed(key.into()))
    }

    /// The sub-stream number `index`, from its beginning: a draw for minute 500 needs none of the earlier ones.
    pub fn at(&self, index: u64) -> Random {
        let mut generator = ChaCha8Rng::from_seed(self.0.get_seed());
        generator.set_stream(index);
        Random(generator)
    }

    /// Uniform in `[low, high)`.
    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        let fraction = (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64;
        low + (high - low) * fraction
    }

    /// One of `0..count`.
    pub fn below(&mut self, count: usize) -> usize {
        self.uniform(0.0, count as f64) as usize
    }

    /// By Fisher and Yates.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// Standard normal, by Box and Muller. `libm` gives the same bits on every system.
    pub fn normal(&mut self) -> f64 {
        let radius = (-2.0 * libm::log(1.0 - self.uniform(0.0, 1.0))).sqrt();
        radius * libm::cos(self.uniform(0.0, std::f64::consts::TAU))
    }
}
