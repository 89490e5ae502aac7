use iesim_engine::Random;
use iesim_neural::trace::{Bends, Expr, Function, Graph, Objective, Tape};
use iesim_neural::train::{Design, Episode, Feedback, fit};
use iesim_neural::{Activation, Delays, Layer, Mlp, Narx, from_safetensors, to_safetensors};
use proptest::prelude::*;
use std::sync::Arc;

fn normals(count: usize, random: &mut Random) -> Vec<f64> {
    (0..count).map(|_| random.normal()).collect()
}

fn random_mlp(widths: &[usize], activation: Activation, random: &mut Random) -> Mlp {
    let layer = |pair: &[usize]| Layer::new(&normals(pair[0] * pair[1], random), &normals(pair[1], random));
    Mlp { activation, layers: widths.windows(2).map(layer).collect() }
}

/// Six steps of a network fed back through a mixing junction, with every kind of operation and cost, and
/// some work that nothing needs.
fn rollout(mlp: &Arc<Mlp>, implicit: bool) -> Graph {
    let (mut tape, mut graph) = (Tape::default(), Graph::default());
    let mut state = Expr::from(0.3);
    for _ in 0..6 {
        let (a, b) = (tape.variable(), tape.variable());
        let mixed = (a * state + b * 0.5) / (a * a + b * b + 1.0);
        let outputs = tape.network(mlp, &[mixed * 2.0 + 0.1, 0.7.into(), b, state]);
        let _unused = tape.network(mlp, &[a, b, a * b, mixed]);
        use Function::*;
        let curved = [Exp, Ln, Sqrt, Tanh, Asinh, Sin, Cos, Atan, Power(1.7)]
            .map(|function| (mixed * mixed + 0.5).apply(function) * 0.1);
        state = outputs[0] * 0.3 - state * 0.5 + Expr::sum(curved.into_iter().chain([0.2.into()]));
        if implicit {
            let (first, second) = (tape.unknown(0.0), tape.unknown(0.0));
            tape.add_equation(second + second * second * second - first * b.apply(Function::Tanh));
            tape.add_equation(first * 2.0 + second.apply(Function::Tanh) - state);
            state = first + second;
        }
        tape.add_square(1.5, state + -0.2);
        tape.add_linear(-0.4, outputs[1]);
        tape.add_soft_limit(2.0, a * 3.0, [-1.0, 1.0]);
    }
    tape.swap_graph(&mut graph);
    graph
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 50, failure_persistence: None, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default()
    })]

    #[test]
    fn forward_pass_matches_plain_loops(seed: u64, widths in prop::collection::vec(1..80_usize, 2..5), relu: bool) {
        let mut random = Random::new(seed, "forward");
        let mlp = random_mlp(&widths, if relu { Activation::Relu } else { Activation::Sigmoid }, &mut random);
        let input = normals(widths[0], &mut random);
        let mut values = input.clone();
        for (depth, layer) in mlp.layers.iter().enumerate() {
            let sums = layer.neurons().map(|(row, bias)| bias + row.iter().zip(&values).map(|(w, x)| w * x).sum::<f64>());
            let activate = |sum: f64| if relu { sum.max(0.0) } else { 1.0 / (1.0 + (-sum).exp()) };
            values = sums.map(|sum| if depth + 2 == widths.len() { sum } else { activate(sum) }).collect();
        }
        for (ours, plain) in mlp.evaluate(&input).iter().zip(values) {
            prop_assert!((ours - plain).abs() < 1e-10);
        }
    }

    #[test]
    fn traced_derivatives_match_finite_differences(seed: u64, hidden in prop::collection::vec(1..20_usize, 1..4), implicit: bool) {
        let mut random = Random::new(seed, "derivatives");
        let graph = rollout(&random_mlp(&[&[4], hidden.as_slice(), &[2]].concat(), Activation::Sigmoid, &mut random).into(), implicit);
        let mut evaluator = Objective::default();
        evaluator.prepare(&graph);
        let x = normals(12, &mut random);
        let mut at = |index: usize, step: f64| {
            let (mut moved, mut gradient, mut hessian) = (x.clone(), vec![0.0; 12], vec![0.0; 12 * 16]);
            moved[index] += step;
            let value = evaluator.value(&graph, &moved);
            evaluator.gradient(&graph, &mut gradient);
            evaluator.hessian(&graph, Bends::Exact, &mut hessian);
            (value, gradient, hessian)
        };
        let (_, gradient, hessian) = at(0, 0.0);
        let close = |exact: f64, difference: f64| (exact - difference / 2e-6).abs() < 1e-5 * (1.0 + exact.abs());
        for row in 0..12 {
            let (above, below) = (at(row, 1e-6), at(row, -1e-6));
            prop_assert!(close(gradient[row], above.0 - below.0));
            for column in 0..=row {
                prop_assert!(close(hessian[row * 16 + column], above.1[column] - below.1[column]));
            }
        }
    }
}

#[test]
fn systems_solved_one_by_one_give_what_they_give_as_one() {
    let evaluate = |are_apart: bool, x: &[f64]| {
        let (mut tape, mut graph, mut objective) = (Tape::default(), Graph::default(), Objective::default());
        let mut level = Expr::from(0.3);
        for _ in 0..4 {
            let (a, b) = (tape.variable(), tape.variable());
            let (first, second) = (tape.unknown(0.0), tape.unknown(0.0));
            tape.add_equation(second + second * second * second - first * b.apply(Function::Tanh));
            tape.add_equation(first * 2.0 + second.apply(Function::Tanh) - a);
            if are_apart {
                tape.end_system();
            }
            level = level * second.apply(Function::Exp) + first;
            tape.add_square(1.5, level - tape.variable());
        }
        tape.swap_graph(&mut graph);
        objective.prepare(&graph);
        let (value, mut gradient, mut hessian) =
            (objective.value(&graph, x), vec![0.0; 12], vec![0.0; 12 * 16]);
        objective.gradient(&graph, &mut gradient);
        objective.hessian(&graph, Bends::Exact, &mut hessian);
        [vec![value], gradient, hessian].concat()
    };
    for seed in 0..20 {
        let x = normals(12, &mut Random::new(seed, "systems"));
        for (apart, together) in evaluate(true, &x).into_iter().zip(evaluate(false, &x)) {
            assert!((apart - together).abs() < 1e-8 * (1.0 + together.abs()), "{seed}: {apart} {together}");
        }
    }
}

#[test]
fn gauss_newton_hessian_of_a_squared_product_is_the_outer_product_of_its_slopes() {
    let (mut tape, mut graph, mut evaluator) = (Tape::default(), Graph::default(), Objective::default());
    let product = tape.variable() * tape.variable();
    tape.add_square(0.5, product);
    tape.swap_graph(&mut graph);
    evaluator.prepare(&graph);
    let mut hessian = [0.0; 16];
    evaluator.value(&graph, &[2.0, 3.0]);
    evaluator.gradient(&graph, &mut [0.0; 2]);
    evaluator.hessian(&graph, Bends::Ignored, &mut hessian);
    assert_eq!([hessian[0], hessian[8], hessian[9]], [9.0, 6.0, 4.0]);
}

/// A slow lag on a curve, far from zero, measured with noise fifteen times its usual step.
fn lag_episode(noise: f64, random: &mut Random) -> Episode {
    let (mut episode, mut input, mut state) = (Episode::default(), 0.0, random.uniform(20.0, 21.0));
    for step in 0..200 {
        if step % 25 == 0 {
            input = random.uniform(100.0, 200.0);
        }
        state += 0.005 * (20.0 + (input / 100.0 - 1.0).powi(2) - state);
        episode.inputs.push(input);
        episode.outputs.push(state + if step > 0 { noise * random.normal() } else { 0.0 });
    }
    episode
}

#[test]
fn free_running_fit_recovers_a_slow_system_from_under_its_noise() {
    let mut random = Random::new(1, "lag");
    let episodes: Vec<Episode> = (0..120).map(|_| lag_episode(0.03, &mut random)).collect();
    let design = Design {
        inputs: 1,
        hidden: vec![6, 4],
        activation: Activation::Sigmoid,
        delays: Delays { inputs: 1, outputs: 1 },
        increments: vec![Some(0.002)],
        iterations: 60,
        starts: 1,
        feedback: Feedback::Predicted,
    };
    let train = || fit(&design, &episodes[..100], &episodes[100..], &mut Random::new(1, "fit"), &|| {});
    let narx = train();
    assert_eq!(narx, train());
    for _ in 0..10 {
        let truth = lag_episode(0.0, &mut random);
        let mut predicted = truth.outputs.clone();
        predicted[1..].fill(f64::NAN);
        narx.simulate(&truth.inputs, &mut predicted);
        assert!(predicted.iter().zip(&truth.outputs).all(|(a, b)| (a - b).abs() < 0.005));
    }
}

/// White noise through y′ = 0.9 y + u has the variance 1 / 0.19. Read with noise of that variance, a least-squares
/// fit of one step finds half of the 0.9.
#[test]
fn one_step_fit_has_the_bias_of_least_squares_on_noisy_inputs() {
    let (mut random, deviation) = (Random::new(1, "bias"), (1.0 / 0.19_f64).sqrt());
    let episode = |_| {
        let (mut episode, mut state) = (Episode::default(), deviation * random.normal());
        for input in normals(200, &mut random) {
            state = 0.9 * state + input;
            episode.inputs.push(input);
            episode.outputs.push(state + deviation * random.normal());
        }
        episode
    };
    let episodes: Vec<Episode> = (0..120).map(episode).collect();
    for (feedback, expected) in [(Feedback::Measured, 0.45), (Feedback::Predicted, 0.9)] {
        let design = Design {
            inputs: 1,
            hidden: vec![2],
            activation: Activation::Sigmoid,
            delays: Delays { inputs: 1, outputs: 1 },
            increments: vec![None],
            iterations: 40,
            starts: 1,
            feedback,
        };
        let mlp = fit(&design, &episodes[..100], &episodes[100..], &mut Random::new(1, "fit"), &|| {}).mlp;
        let kept = (mlp.evaluate(&[0.0, 2.0])[0] - mlp.evaluate(&[0.0, -2.0])[0]) / 4.0;
        assert!((kept - expected).abs() < 0.04, "{feedback:?}: {kept}");
    }
}

#[test]
fn saved_network_reads_back_and_damaged_ones_are_refused() {
    let mlp = random_mlp(&[7, 5, 2], Activation::Relu, &mut Random::new(1, "file")).into();
    let narx = Narx { mlp, delays: Delays { inputs: 3, outputs: 2 }, increments: vec![true, false] };
    let bytes = to_safetensors(&narx, &"note");
    assert_eq!(from_safetensors::<String>(&bytes).unwrap(), (narx, "note".to_owned()));
    let edited = |from: &str, to: &str| {
        let at = bytes.windows(from.len()).position(|window| window == from.as_bytes()).unwrap();
        let bytes = [&bytes[..at], to.as_bytes(), &bytes[at + from.len()..]].concat();
        from_safetensors::<String>(&bytes).unwrap_err().to_string()
    };
    assert!(edited(r#"format\":1"#, r#"format\":2"#).contains("format 2"));
    assert!(edited(r#"inputs\":3"#, r#"inputs\":0"#).contains("do not fit"));
    assert!(edited("[2,5]", "[5,2]").contains("layer 1"));
    assert!(from_safetensors::<String>(&bytes[..bytes.len() - 1]).is_err());
}
