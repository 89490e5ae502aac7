use iesim_engine::{Random, Time, parameters::Value};
use iesim_neural::trace::Tape;
use iesim_plant_models::Quantity::{Charge, Discharge, Flow, Room, Soc};
use iesim_plant_models::{Plant, Unit, Values, Water};
use iesim_surrogates::{History, Hybrid, Job, Library, Scale};

/// The default units, and then a second one of each type at another size. The second battery leaks.
fn plant(doubled: bool) -> Plant {
    let mut units = Vec::new();
    for &type_name in &Unit::TYPES[..10] {
        let mut unit = Unit::of_type(type_name).unwrap();
        units.push((type_name.to_owned(), unit.clone()));
        if doubled {
            let size = ["rated_power", "rated_cooling"]
                .into_iter()
                .find(|name| unit.parameters().get(name).is_some());
            let rating = if type_name == "building" { 70.0 } else { 17.0 };
            unit.parameters_mut().set(size.unwrap(), Value::Number(rating)).unwrap();
            if let Unit::Battery(battery) = &mut unit {
                battery.self_discharge = 0.5;
            }
            units.push((format!("second_{type_name}"), unit));
        }
    }
    Plant::new(units).unwrap()
}

/// The plant's frames under commands that jump now and then.
fn frames(plant: &Plant, step: Time, count: usize) -> Vec<Vec<Values>> {
    let mut random = Random::new(1, "hybrid");
    let (mut state, mut values) = (plant.initial_state(), plant.nominal_commands());
    let frame = |_| {
        for (member, values) in plant.members().iter().zip(&mut values) {
            for command in &member.commands {
                let [low, high] = command.range;
                if random.below(10) == 0 {
                    let low = if command.quantity == Flow && member.is_on_water_as(Water::Chills) {
                        0.4
                    } else {
                        low
                    };
                    values[command.quantity] = random.uniform(low, high);
                }
            }
        }
        let irradiance = random.uniform(0.0, 1000.0);
        plant.expose(&plant.disturbances([27.0, irradiance, 0.0, 80.0, irradiance / 70.0]), &mut values);
        plant.advance(&mut state, &mut values, step.seconds()).unwrap();
        values.clone()
    };
    (0..count).map(frame).collect()
}

#[test]
fn assembled_models_follow_the_plant_over_twelve_steps() {
    for (scale, step) in [(Scale::Slow, Time::MINUTE), (Scale::Fast, Time::from_seconds(5))] {
        for plant in [plant(false), plant(true)] {
            let model = Hybrid::new(
                &plant,
                step,
                Library::shipped().models(&plant, scale, step, &Default::default()).unwrap(),
            );
            let (actual, units) = (frames(&plant, step, 200), plant.members().len());
            let (mut history, mut tape, mut worst) = (History::default(), Tape::default(), [0.0_f64; 3]);
            for (index, window) in actual.windows(13).enumerate() {
                tape.clear();
                history.record(&model, &tape, &window[0]);
                let mut frames = [history.frames(), &vec![Values::default(); 12 * units]].concat();
                for (ahead, actual) in window[1..].iter().enumerate().filter(|_| index > 3) {
                    let (past, rest) = frames.split_at_mut(history.frames().len() + ahead * units);
                    let now = &mut rest[..units];
                    for ((member, now), actual) in plant.members().iter().zip(&mut *now).zip(actual) {
                        // Only what a controller knows: no output, and none of the water coming in.
                        let weather = member.surroundings().map(|condition| condition.quantity);
                        let known = member.commands.iter().map(|command| command.quantity).chain(weather);
                        known
                            .chain([Charge, Discharge])
                            .for_each(|quantity| now[quantity] = actual[quantity]);
                    }
                    model.expose(now);
                    model.advance(&tape, past, now);
                    let error = |predicted: f64, actual: f64| {
                        assert!(predicted.is_finite());
                        (predicted - actual).abs()
                    };
                    worst[0] = worst[0].max(error(plant.export(now, 0.0), plant.export(actual, 0.0)));
                    for (now, actual) in now.iter().zip(actual) {
                        worst[1] = worst[1].max(error(now[Room], actual[Room]));
                        worst[2] = worst[2].max(error(now[Soc], actual[Soc]));
                    }
                }
            }
            println!("{scale:?}, {units} units: worst errors of power, room and charge {worst:?}");
            assert!(worst[0] < 1.0 && worst[1] < 0.03 && worst[2] < 0.0005);
        }
    }
}

#[test]
fn only_a_change_of_physics_or_period_needs_training() {
    let missing = |parameter: &str, value: f64, period: i64| {
        let mut battery = Unit::of_type("battery").unwrap();
        battery.parameters_mut().set(parameter, Value::Number(value)).unwrap();
        let plant = Plant::new(vec![("mine".to_owned(), battery)]).unwrap();
        Library::shipped()
            .missing(&Job::all(&plant, &[(Scale::Fast, Time::from_seconds(period))], &Default::default()))
            .len()
    };
    assert_eq!([missing("rated_power", 7.0, 5), missing("initial_soc", 0.9, 5)], [0, 0]);
    assert_eq!([missing("converter_time", 3.0, 5), missing("rated_power", 40.0, 10)], [1, 1]);
}
