//! Imperfect connections, and runs that keep to the wall clock.

use crate::support::{BRIEF, Desk, Run, number, run_yaml};

/// A battery's command that rises by 0.01 kW in each step, as it arrives over a connection.
fn received(impairment: &str) -> Run {
    run_yaml(&format!(
        "extends: nominal
control: {{commands: {{battery.setpoint: {{steps: [[0s, 0.005], [1h, 7.205]], interpolate: linear}}}}}}
connections: {{link: {{from: controllers, to: battery.setpoint, {impairment}}}}}"
    ))
}

/// For each row, the number of the step whose command is applied, from 1.
fn sent_in(run: &Run) -> Vec<usize> {
    run.signal("battery.setpoint").iter().map(|value| (value * 100.0).round() as usize).collect()
}

#[test]
fn delay_and_period_shift_and_hold_a_command() {
    let expected = (0..720_usize).map(|row| row.checked_sub(2).map_or(0, |row| row / 6 * 6 + 1));
    let run = received("delay: 10s, period: 30s");
    assert_eq!(sent_in(&run), expected.collect::<Vec<_>>());
    let pairs = run.signal("link.battery_setpoint").into_iter().zip(run.signal("battery.setpoint"));
    assert!(pairs.into_iter().all(|(arrived, applied)| (arrived - applied).abs() < 1e-12));
}

#[test]
fn dropouts_hold_the_last_sample_at_their_rate_and_noise_has_its_deviation() {
    let sent = sent_in(&received("dropout: 0.3"));
    assert!((1..720).all(|row| sent[row] == row + 1 || sent[row] == sent[row - 1]));
    let lost = sent.windows(2).filter(|pair| pair[0] == pair[1]).count();
    assert!(lost.abs_diff(216) < 45, "{lost}");
    assert_eq!(sent, sent_in(&received("dropout: 0.3")));

    let noisy = received("noise: 2").signal("battery.setpoint");
    let squares = noisy.iter().zip(1..).map(|(value, step)| (value - f64::from(step) / 100.0).powi(2));
    assert!(((squares.sum::<f64>() / 720.0).sqrt() - 2.0).abs() < 0.2);
}

#[test]
fn perfect_connections_change_nothing_and_a_delay_costs_tracking() {
    let desk = Desk::new();
    for scheme in ["P1", "P3", "rules"] {
        let metrics = |connections: &str| {
            desk.write("s.yaml", &format!("extends: reference\nconnections: {{{connections}}}"));
            desk.run(&format!("{} --set control.scheme={scheme}", BRIEF.replace("reference", "s.yaml")))
                .summary["metrics"]
                .clone()
        };
        let direct = metrics("");
        assert_eq!(
            metrics("up: {from: plant, to: controllers}, down: {from: controllers, to: plant}"),
            direct
        );
        for late in ["from: inputs.demand, to: fast", "from: controllers, to: battery"] {
            let late = metrics(&format!("late: {{{late}, delay: 20s}}"));
            assert!(number(&late["E_p"]) > 1.2 * number(&direct["E_p"]), "{scheme}: {late} {direct}");
        }
    }
}

#[test]
fn bad_connection_names_both_ends() {
    let desk = Desk::new();
    for (from, to, cause) in [
        ("batery.power", "fast", "did you mean `battery.power`"),
        ("fast", "battery.soc", "no command"),
        ("fast", "chiller.speed", "does not command it"),
        ("pv.power", "battery.setpoint", "neither end is a controller"),
    ] {
        let message = desk
            .refusal(&format!("check reference --set connections.a.from={from} --set connections.a.to={to}"));
        assert!(
            message.contains(&format!("from `{from}` to `{to}`")) && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
fn paced_run_gives_the_same_result_and_counts_its_overruns() {
    let (desk, minute) = (Desk::new(), "run nominal --set duration=1min");
    let [free, paced, rushed] =
        ["", "--realtime 200", "--realtime 1e12"].map(|flag| desk.json(&format!("{minute} {flag}")));
    assert_eq!(paced["metrics"], free["metrics"]);
    // A slow machine cannot break either bound.
    assert!(number(&paced["seconds"]) >= 0.3);
    assert_eq!([&rushed["realtime"]["steps"], &rushed["realtime"]["overruns"]], [12, 12]);
    assert!(desk.refusal(&format!("{minute} --realtime 0")).contains("above zero"));
}
