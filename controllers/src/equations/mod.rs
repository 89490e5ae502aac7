//! The plant's own equations as a controller's model, recorded on the same tape as the networks.

mod dynamic;
mod exponential;
mod fingerprint;
mod steady;
#[cfg(test)]
mod tests;
mod traced;

pub(crate) use dynamic::Dynamic;
pub(crate) use fingerprint::Fingerprint;
pub(crate) use steady::Steady;
pub(crate) use traced::{Recipe, Traced};
