//! End-to-end tests. Most drive the real binary, and read its files with h5py.

mod bad_input;
mod closed_loop;
mod commands;
mod compare;
mod compare_folder;
mod export;
mod mismatch;
mod names;
mod onnx;
mod open_loop;
mod plants;
mod probe;
mod real_data;
mod recorded;
mod report;
mod report_size;
mod schemes;
mod solvers;
mod support;
mod surrogates;
mod unreadable;
