//! End-to-end tests. Most drive the real binary, and read its files with h5py.

mod bad_input;
mod closed_loop;
mod commands;
mod open_loop;
mod probe;
mod real_data;
mod recorded;
mod schemes;
mod solvers;
mod support;
