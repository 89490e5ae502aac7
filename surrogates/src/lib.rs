//! Per-unit networks, their training, and their assembly into a model of a plant.
//!
//! Internal to iesim: this API may change in any release.
