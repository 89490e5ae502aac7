//! CasADi's solvers, in a process of Python's that takes one problem at a time.

use crate::binary::Fallible;
use iesim_controllers::Problem;
use iesim_engine::{Outcome, Status};
use serde_json::Value;
use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

pub struct Casadi {
    process: Child,
    answers: Lines<BufReader<ChildStdout>>,
    /// Each solver, and its fastest set-up.
    pub set_ups: Vec<(String, String)>,
}

impl Casadi {
    pub fn start(problems: &[Problem]) -> Fallible<Casadi> {
        let python =
            std::env::var("IESIM_PYTHON").map_err(|_| "no Python with CasADi is named: use `make bench`")?;
        let mut file = tempfile::NamedTempFile::new()?;
        problems.iter().try_for_each(|problem| writeln!(file, "{}", problem.to_plain_json()))?;
        let mut process = Command::new(python)
            .args(["-B", concat!(env!("CARGO_MANIFEST_DIR"), "/../tools/benches/peers/peers.py")])
            .arg(file.path())
            .envs([("OMP_NUM_THREADS", "1"), ("OPENBLAS_NUM_THREADS", "1")])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let answers = BufReader::new(process.stdout.take().expect("it is piped")).lines();
        let mut casadi = Casadi { process, answers, set_ups: Vec::new() };
        casadi.set_ups = serde_json::from_str(&casadi.answer()?)?;
        Ok(casadi)
    }

    fn answer(&mut self) -> Fallible<String> {
        Ok(self.answers.next().ok_or("CasADi's process has ended")??)
    }

    /// By each solver, with its time [µs].
    pub fn solve(&mut self, problem: usize) -> Fallible<Vec<(Outcome, f64)>> {
        writeln!(self.process.stdin.as_mut().expect("it is piped"), "{problem}")?;
        let read = |solve: &Value| {
            let number = |name: &str| solve[name].as_f64().unwrap_or(f64::NAN);
            let status = if solve["solved"] == true { Status::Solved } else { Status::SolverError };
            let outcome =
                Outcome { status, iterations: number("iterations") as u32, objective: number("objective") };
            (outcome, number("seconds") * 1e6)
        };
        Ok(serde_json::from_str::<Vec<Value>>(&self.answer()?)?.iter().map(read).collect())
    }
}

impl Drop for Casadi {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.process.wait();
    }
}
