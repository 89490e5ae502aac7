//! The day-ahead scheduler and the real-time controllers.
//!
//! Internal to iesim: this API may change in any release.
