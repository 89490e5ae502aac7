use iesim_engine::{Random, Time};
use iesim_forecasting::{Forecaster, History, Horizon, METHODS, Method, Preset, Settings, Trial};
use std::f64::consts::TAU;

const NOISE: f64 = 0.5;

/// A daily wave, plus noise that keeps half of its past: no forecast of one step can err by less than `NOISE`.
fn wave(days: usize) -> History {
    let (mut random, mut noise) = (Random::new(1, "wave"), 0.0);
    let value = |hour: usize| {
        noise = 0.5 * noise + NOISE * random.normal();
        20.0 + 8.0 * (TAU * hour as f64 / 24.0).sin() + noise
    };
    History { values: (0..24 * days).map(value).collect(), step: Time::HOUR, first: Time::ZERO }
}

fn train(history: &History, method: Method, horizon: Horizon, preset: Preset) -> Forecaster {
    Forecaster::train(&history.before(Trial::split(history)), Settings { method, horizon, preset, seed: 1 })
        .unwrap()
}

#[test]
fn learners_come_near_the_least_possible_error_and_the_others_have_theirs() {
    let history = wave(100);
    let trial = Trial::new(
        &history,
        Horizon::Step,
        &METHODS.map(|(_, method)| train(&history, method, Horizon::Step, Preset::Default)),
    );
    assert_eq!(trial.actual.len(), 720);
    for (index, (name, _)) in METHODS.iter().enumerate().take(4) {
        assert!((0.93..1.2).contains(&(trial.rmse(index) / NOISE)), "{name}: {}", trial.rmse(index));
    }
    for (index, lag) in [(4, 1), (5, 24)] {
        let squares: f64 =
            (1680..2400).map(|hour| (history.values[hour] - history.values[hour - lag]).powi(2)).sum();
        assert_eq!(trial.rmse(index), (squares / 720.0).sqrt());
    }
}

#[test]
fn changing_the_future_changes_no_earlier_forecast_and_a_saved_forecaster_makes_the_same() {
    let (history, cut) = (wave(16), 13 * 24);
    let mut changed = history.clone();
    changed.values[cut..].iter_mut().for_each(|value| *value *= -50.0);
    for (horizon, preset) in [(Horizon::Step, Preset::Paper), (Horizon::Day, Preset::Default)] {
        for (name, method) in METHODS {
            let [one, other] = [&history, &changed].map(|history| train(history, method, horizon, preset));
            let other = Forecaster::from_bytes(&other.to_bytes()).unwrap();
            for origin in Trial::split(&history)..=cut + 24 {
                let is_same =
                    one.predict(&history, origin).unwrap() == other.predict(&changed, origin).unwrap();
                assert!(
                    if origin <= cut { is_same } else { !is_same || origin < cut + 24 },
                    "{name} at {origin}"
                );
            }
        }
    }
}

#[test]
fn gaps_are_left_out_and_too_little_history_is_refused() {
    let mut history = wave(30);
    [100, 600].into_iter().for_each(|index| history.values[index] = f64::NAN);
    let trial =
        Trial::new(&history, Horizon::Step, &[train(&history, Method::Mlr, Horizon::Step, Preset::Default)]);
    assert!(trial.rmse(0) < 1.0 && trial.indices.iter().all(|index| !(600..648).contains(index)));
    let settings = Settings { method: Method::Lstm, horizon: Horizon::Day, preset: Preset::Default, seed: 1 };
    assert!(Forecaster::train(&wave(8), settings).unwrap_err().contains("needs 168"));
}

#[test]
fn hourly_means_are_of_whole_clock_hours() {
    let history = History {
        values: (0..8).map(f64::from).collect(),
        step: Time::MINUTE * 20,
        first: Time::MINUTE * 40,
    };
    let hourly = history.hourly();
    assert_eq!((hourly.values, hourly.first), (vec![2.0, 5.0], Time::HOUR));
}
