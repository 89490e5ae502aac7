//! Result files and metrics.
//!
//! Internal to iesim: this API may change in any release.
