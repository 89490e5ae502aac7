//! A PI controller in the place of P1's fast layer: the battery makes up the error at the grid.

use iesim::{Error, Experiment};

const GAIN: f64 = 0.2;
/// [s]
const INTEGRAL_TIME: f64 = 1.5;

fn main() -> Result<(), Error> {
    let changes = ["duration=2h", "control.caller={name: PI, replaces: fast}"];
    let (mut simulation, mut integral) = (Experiment::load("reference", &changes)?.simulate(None)?, 0.0);
    while let Some(mut sample) = simulation.next_sample()? {
        let error = sample.measured("grid.target")? - sample.measured("grid.power")?;
        let planned = sample.reference("battery.setpoint")?;
        let [low, high] = sample.limits("battery.setpoint")?;
        integral += GAIN * error * sample.period().as_secs_f64() / INTEGRAL_TIME;
        integral = integral.clamp(low - planned, high - planned);
        sample.set("battery.setpoint", planned + GAIN * error + integral)?;
    }
    let summary = simulation.finish()?;
    println!("mean tracking error: {:.3} kW", summary.metric("mean_tracking_error").unwrap_or(f64::NAN));
    Ok(())
}
