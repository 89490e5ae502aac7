//! Solves a problem saved through `control.save_failed` again, with both solvers:
//!
//!     cargo run --release --example replay -- failed/slow-600s.json

use iesim_controllers::Problem;
use iesim_solvers::{Ipopt, NlpSolver, Sqp};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("name a saved problem")?;
    let mut problem = Problem::from_json(&std::fs::read_to_string(path)?)?;
    let (start, stopping) = (problem.start.clone(), problem.stopping);
    println!("sqp:   {:?}", Sqp::default().solve(&mut problem, &mut start.clone(), stopping));
    println!("ipopt: {:?}", Ipopt::load()?.solve(&mut problem, &mut start.clone(), stopping));
    Ok(())
}
