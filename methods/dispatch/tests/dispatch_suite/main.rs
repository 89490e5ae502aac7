//! Every method against brute force and closed forms, on seeded random cases.

mod droop;
mod exact;
mod heuristics;
mod operation;
mod oracle;
