//! Integer clock, typed signals and the order in which modules fire.
//!
//! Internal to iesim: this API may change in any release.
