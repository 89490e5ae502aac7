//! The units, the electric bus and the water loop, and their integration.
//!
//! Internal to iesim: this API may change in any release.
