//! The scenario schema, its checks, and readers of data files.
//!
//! Internal to iesim: this API may change in any release.
