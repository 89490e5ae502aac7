//! One test binary, so that it is linked once.

mod built_ins;
mod coverage;
mod faults;
mod layers;
mod mangled;
mod real_files;
mod resolved;
mod series;
mod support;
mod sweeps;
mod tables;
mod weather;
