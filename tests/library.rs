//! The public API of the crate.

use crate::support::Desk;
use iesim::Experiment;

const CALLER: &str = "control.caller={name: mine, replaces: realtime, period: 1min}";

#[test]
fn stepped_commands_give_the_bits_of_the_same_open_loop() {
    let desk = Desk::new();
    let mut simulation =
        Experiment::load("nominal", &[CALLER]).unwrap().simulate(Some(&desk.path("own.h5"))).unwrap();
    while let Some(mut sample) = simulation.next_sample().unwrap() {
        assert!(
            sample
                .set("battery.setpoint", f64::NAN)
                .unwrap_err()
                .to_string()
                .contains("`battery.setpoint` is NaN")
        );
        assert!(sample.measured("battery.charge").unwrap_err().is_bad_input());
        sample.set("battery.setpoint", if sample.time().as_secs() < 600 { 0.0 } else { 20.0 }).unwrap();
    }
    let summary = simulation.finish().unwrap();
    let played = desk.run("nominal --set control.commands.battery.setpoint.steps=[[0s,0],[10min,20]]");
    assert_eq!(summary.metric("E_o"), Some(played.metric("E_o")));
    assert_eq!(desk.result("own.h5")["signals/battery/soc"], played.file["signals/battery/soc"]);
}

#[test]
fn each_way_of_running_refuses_the_others_scenario() {
    let error = Experiment::load("nominal", &[CALLER]).unwrap().run(None).unwrap_err();
    assert!(error.to_string().contains("lives in another program"));
    let error = Experiment::load("nominal", &["seed=1"]).unwrap().simulate(None).err().unwrap();
    assert!(error.to_string().contains("control.caller"));
}
