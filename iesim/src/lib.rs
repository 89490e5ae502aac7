//! Co-simulation of integrated energy systems under closed-loop control.
