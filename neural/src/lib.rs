//! Dense networks: inference with derivatives, training and files.
//!
//! Internal to iesim: this API may change in any release.
