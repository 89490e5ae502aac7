use iesim::{Error, Experiment, Sample, Simulation, Summary};
use std::path::Path;
use std::time::Duration;

fn crosses_threads<T: Send + Sync>() {}

fn decide(sample: &mut Sample) -> Result<(), Error> {
    let (_time, _period): (Duration, Duration) = (sample.time(), sample.period());
    let [_, most]: [f64; 2] = sample.limits("battery.setpoint")?;
    let planned: f64 = sample.reference("battery.setpoint")?;
    let prices: Vec<f64> = sample.forecast("inputs.price", 3)?;
    assert!(prices.len() == 3 && sample.set_hourly("no.such", &prices).is_err());
    sample.set("battery.setpoint", if sample.measured("battery.soc")? > 0.2 { most } else { planned })
}

fn main() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    crosses_threads::<(Experiment, Summary, Error)>();
    let experiment = Experiment::load("nominal", &["duration=10min"])?;
    let _: Vec<String> = experiment.warnings();
    let summary: Summary = experiment.run(None::<&Path>)?.clone();
    assert_eq!((summary.metric("E_t"), summary.failed_solves()), (Some(0.0), 0_u64), "{summary:?}");

    let changes = ["duration=1min", "control.caller={name: steady, replaces: realtime}"].map(String::from);
    let mut simulation: Simulation = Experiment::load("nominal", &changes)?.simulate(None)?;
    while let Some(mut sample) = simulation.next_sample()? {
        decide(&mut sample)?;
    }
    assert!(simulation.finish()?.metric("E_p") > Some(0.0));

    let error: Error = Experiment::load("nominal", &["sed=1"]).err().ok_or("it was accepted")?;
    assert!(error.is_bad_input() && error.to_string().contains("`sed`"));
    Ok(())
}
