//! Our integrator and diffsol's methods on the reference plant, restarted every 5 s as new commands make them.

use diffsol::{NalgebraLU, NalgebraMat, OdeBuilder, OdeSolverMethod, OdeSolverStopReason, Vector};
use iesim_engine::Random;
use iesim_plant_models::{Plant, TOLERANCE, Values};
use num_dual::Dual64;
use std::cell::RefCell;
use std::time::Instant;

const STEPS: usize = 2000;

fn advance(method: &str, plant: &Plant, values: &[Values], state: &[f64]) -> Vec<f64> {
    let plain = RefCell::new(values.to_vec());
    let lifted: Vec<Values<Dual64>> = values.iter().map(|unit| unit.map(Dual64::from)).collect();
    let dual =
        RefCell::new((lifted, vec![Dual64::from(0.0); state.len()], vec![Dual64::from(0.0); state.len()]));
    let jacobian_times = |x: &[f64], _: &[f64], _, direction: &[f64], product: &mut [f64]| {
        let (values, point, rates) = &mut *dual.borrow_mut();
        point
            .iter_mut()
            .zip(x.iter().zip(direction))
            .for_each(|(dual, (&x, &slope))| *dual = Dual64::new(x, slope));
        plant.derivatives(point, values, rates);
        product.iter_mut().zip(rates).for_each(|(entry, rate)| *entry = rate.eps);
    };
    let problem = OdeBuilder::<NalgebraMat<f64>>::new()
        .rtol(TOLERANCE)
        .atol([TOLERANCE])
        .rhs_implicit(|x, _, _, rates| plant.derivatives(x, &mut plain.borrow_mut(), rates), jacobian_times)
        .init(|_, _, initial| initial.copy_from_slice(state), state.len())
        .build()
        .unwrap();
    macro_rules! run {
        ($solver:expr) => {{
            let mut solver = $solver.unwrap();
            solver.set_stop_time(5.0).unwrap();
            while solver.step().unwrap() != OdeSolverStopReason::TstopReached {}
            (0..state.len()).map(|index| solver.state().y.get_index(index)).collect()
        }};
    }
    match method {
        "tsit45" => run!(problem.tsit45()),
        "bdf" => run!(problem.bdf::<NalgebraLU<f64>>()),
        "tr_bdf2" => run!(problem.tr_bdf2::<NalgebraLU<f64>>()),
        _ => run!(problem.esdirk34::<NalgebraLU<f64>>()),
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let experiment = iesim_experiments::Experiment::load("nominal", &["seed=1"])?;
    let (plant, mut first) = (&experiment.scenario.plant, None);
    for method in ["ours", "tsit45", "bdf", "tr_bdf2", "esdirk34"] {
        let mut state = plant.initial_state();
        let mut values = plant.nominal_commands();
        let mut random = Random::new(1, "bench");
        plant.expose(&plant.disturbances([30.0, 800.0, 0.0, 90.0]), &mut values);
        let clock = Instant::now();
        for _ in 0..STEPS {
            for (member, values) in plant.members().iter().zip(&mut values) {
                for command in &member.commands {
                    let moved = values[command.quantity] + 0.05 * random.normal();
                    values[command.quantity] = moved.clamp(command.range[0], command.range[1]);
                }
            }
            match method {
                "ours" => plant.advance(&mut state, &mut values, 5.0)?,
                _ => state = advance(method, plant, &values, &state),
            }
        }
        let micros = clock.elapsed().as_secs_f64() * 1e6 / STEPS as f64;
        let (base, end) = first.get_or_insert((micros, state.clone()));
        let apart = end.iter().zip(&state).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        println!(
            "{method:<9} {micros:6.0} µs a step, {:4.1} times ours; final states differ by {apart:.0e}",
            micros / *base
        );
    }
    println!();
    Ok(())
}
