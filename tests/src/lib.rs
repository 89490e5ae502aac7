//! End-to-end tests that drive the real binary.
//!
//! Internal to iesim: this API may change in any release.
