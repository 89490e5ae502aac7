use crate::support::*;
use iesim_engine::Time;
use iesim_scenarios::Series;

fn hour_numbers() -> String {
    format!("{:?}", (0..24).collect::<Vec<_>>())
}

fn by_minute(series: &Series, count: i64) -> Vec<f64> {
    (0..count).map(|minute| series.actual(minutes(minute), minutes(minute + 1))).collect()
}

fn deviation(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

#[test]
fn constant_comes_back_bit_for_bit_at_any_step() {
    for series in [
        "0.1",
        "{hourly: [0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1,0.1], interpolate: linear}",
    ] {
        let price = Folder::new().price(series, &[]).unwrap().inputs.price;
        for step in [Time::from_nanos(100_000_000), Time::from_seconds(7), hours(5)] {
            assert!((0..500).all(|index| price.actual(step * index, step * (index + 1)) == 0.1));
        }
    }
}

#[test]
fn hourly_prices_are_held_by_the_local_clock() {
    let series = format!("{{hourly: {}}}", hour_numbers());
    let price = Folder::new().price(&series, &["start=2021-07-15T22:30:00+09:00"]).unwrap().inputs.price;
    let half_hours: Vec<f64> =
        (0..5).map(|half| price.actual(minutes(30 * half), minutes(30 * half + 1))).collect();
    assert_eq!(half_hours, [22.0, 23.0, 23.0, 0.0, 0.0]);
    assert_eq!(price.actual(minutes(29), minutes(31)), 22.5);
    assert_eq!(price.forecast(minutes(-30), minutes(30)), 22.0);
    assert_eq!(price.actual(hours(24 * 3000), hours(24 * 3000) + Time::SECOND), 22.0);
}

#[test]
fn hourly_loads_are_linear_between_interval_centres() {
    let set = format!("inputs.demand={{hourly: {}}}", hour_numbers());
    let demand = Folder::new().load(BARE, &[&set]).unwrap().inputs.demand;
    for minute in (31..23 * 60).step_by(7) {
        assert_near(around(&demand, minutes(minute)), minute as f64 / 60.0 - 0.5, 1e-12);
    }
    assert_near(around(&demand, hours(24)), 11.5, 1e-12);
}

#[test]
fn forecast_of_a_ramp_is_neither_short_nor_shifted() {
    let folder = Folder::new().with("ramp.csv", ramp("2021-07-14", minutes(1), 4 * 1440));
    let series =
        "{file: ramp.csv, column: x, stamps: instant, interpolate: linear, offset: -1440, noise: 0.5}";
    let price = folder.price(series, &["control.scheme=P1"]).unwrap().inputs.price;
    for hour in 0..24 {
        assert_near(price.forecast(hours(hour), hours(hour + 1)), 60.0 * hour as f64 + 30.0, 1e-9);
    }
}

#[test]
fn steps_hold_from_their_time_on_even_for_loads() {
    let sets =
        ["inputs.demand={steps: [[0s, 45], [8h, 85]], scale: 2, offset: 1}", "start=2021-07-15T03:00:00Z"];
    let demand = Folder::new().load(BARE, &sets).unwrap().inputs.demand;
    assert_eq!(hourly(&demand, 10)[6..], [91.0, 91.0, 171.0, 171.0]);
    assert_eq!(around(&demand, hours(8)), 131.0);
}

#[test]
fn forecast_series_replaces_what_the_scheduler_is_told() {
    let price = Folder::new()
        .price("{value: 40, forecast: {steps: [[0s, 10], [30min, 20]]}}", &[])
        .unwrap()
        .inputs
        .price;
    assert_eq!((price.actual(hours(0), hours(1)), price.forecast(hours(0), hours(1))), (40.0, 15.0));
}

#[test]
fn noise_is_a_clipped_gaussian_drawn_once_a_minute() {
    let price = Folder::new().price("{value: 1, noise: 0.09}", &[]).unwrap().inputs.price;
    let noise: Vec<f64> = by_minute(&price, 20_000).iter().map(|value| value - 1.0).collect();
    assert_near(deviation(&noise), 0.03, 0.0006);
    assert_near(noise.iter().sum::<f64>() / 20_000.0, 0.0, 0.0007);
    assert_near(noise.iter().fold(0.0, |most, value| value.abs().max(most)), 0.09, 1e-12);
    assert_eq!(price.actual(Time::from_seconds(115), minutes(2)), by_minute(&price, 2)[1]);
    assert_near(price.actual(minutes(0), minutes(2)), 1.0 + (noise[0] + noise[1]) / 2.0, 1e-12);
    assert_eq!(price.forecast(hours(0), hours(1)), 1.0);
}

#[test]
fn noise_depends_on_seed_and_series_alone() {
    let inputs = |set: &str| {
        load_with("nominal", &["inputs.demand.noise=0.1", "inputs.price={value: 70, noise: 0.1}", set])
            .unwrap()
            .inputs
    };
    let demand = |set: &str| by_minute(&inputs(set).demand, 60);
    assert_eq!(demand("step=1s"), demand("control.scheme=P1"));
    assert_ne!(demand("seed=1"), demand("seed=2"));
    assert_ne!(demand("seed=1"), by_minute(&inputs("seed=1").price, 60));
}

#[test]
fn generated_regulation_is_an_hourly_curve_plus_noise_within_the_capacity() {
    let regulation = load_with("reference", &["start=2021-07-15T00:20:00-05:00"]).unwrap().inputs.regulation;
    let (mut curve, mut noise) = (Vec::new(), Vec::new());
    for (minute, actual) in (0..).zip(by_minute(&regulation, 30_000)) {
        let hour = hours((minute + 20) / 60) - minutes(20);
        let told = regulation.forecast(hour, hour + Time::HOUR);
        assert_eq!(told, regulation.forecast(minutes(minute), minutes(minute + 1)));
        assert!(told.abs() <= 0.15 && actual.abs() <= 0.2);
        curve.push(told);
        noise.push(actual - told);
    }
    assert_near(deviation(&noise), 0.2 / 12.0, 0.0003);
    assert_near(deviation(&curve), 0.075, 0.01);
}

#[test]
fn no_capacity_means_no_regulation() {
    for signal in ["regulation.signal=null", "regulation.signal=-1"] {
        let regulation =
            load_with("reference", &["regulation.capacity=0", signal]).unwrap().inputs.regulation;
        assert!(by_minute(&regulation, 200).iter().all(|value| value.to_bits() == 0));
    }
}

#[test]
fn regulation_is_capacity_times_a_signal_within_one() {
    let with = |signal: &str| load_with("reference", &[&format!("regulation.signal={signal}")]);
    assert_eq!(with("-0.5").unwrap().inputs.regulation.actual(hours(0), hours(1)), -0.1);
    assert!(
        by_minute(&with("{value: 1, noise: 0.5}").unwrap().inputs.regulation, 99)
            .iter()
            .all(|&value| value <= 0.2)
    );
    assert_refused(with("{steps: [[0s, 0], [1h, 1.5]]}"), &["regulation.signal is 1.5", "between -1 and 1"]);
}
