//! Kept graphs against fresh ones, and Hessians in blocks against dense ones.

use iesim_engine::Random;
use iesim_neural::trace::{Bends, EarlierBends, Expr, Function, Graph, Objective, Tape};
use iesim_neural::{Activation, Layer, Mlp};
use std::sync::Arc;

fn normals(count: usize, random: &mut Random) -> Vec<f64> {
    (0..count).map(|_| 0.5 * random.normal()).collect()
}

fn network(widths: &[usize], activation: Activation, random: &mut Random) -> Arc<Mlp> {
    let layer = |pair: &[usize]| Layer::new(&normals(pair[0] * pair[1], random), &normals(pair[1], random));
    Mlp { activation, layers: widths.windows(2).map(layer).collect() }.into()
}

/// The value, the gradient, and the lower triangles of the Gauss-Newton and the exact Hessian.
fn derivatives(objective: &mut Objective, graph: &Graph, x: &[f64]) -> Vec<f64> {
    let (size, stride) = (x.len(), x.len().next_multiple_of(8));
    objective.prepare(graph);
    let mut all = vec![objective.value(graph, x); 1 + size];
    objective.gradient(graph, &mut all[1..]);
    for bends in [Bends::Ignored, Bends::Exact] {
        let mut hessian = vec![0.0; size * stride];
        objective.hessian(graph, bends, &mut hessian);
        all.extend((0..size).flat_map(|row| &hessian[row * stride..][..=row]));
    }
    all
}

fn assert_close(ours: &[f64], reference: &[f64], seed: u64) {
    assert_eq!(ours.len(), reference.len());
    for (ours, reference) in ours.iter().zip(reference) {
        assert!((ours - reference).abs() < 1e-9 * (1.0 + reference.abs()), "{seed}: {ours} {reference}");
    }
}

/// Operations on earlier values, chosen by the `seed`. Some are repeated, and many are sums of sums.
fn random_model<'t>(tape: &'t Tape, seed: u64, mlp: &Arc<Mlp>, inputs: &[Expr<'t>]) -> Vec<Expr<'t>> {
    let mut random = Random::new(seed, "model");
    let mut values: Vec<Expr> = inputs.iter().copied().chain((0..11).map(|_| tape.variable())).collect();
    for _ in 0..60 {
        let [a, b, c] =
            [(); 3].map(|()| values[random.below(values.len())] * random.uniform(-0.7, 0.7) + 0.1);
        match random.below(8) {
            0 => values.extend([a * b, a * b]),
            1 => values.push(a / (b * b + 1.0)),
            2 => values.extend([a.apply(Function::Tanh), a.apply(Function::Sin), a.apply(Function::Tanh)]),
            3 => values.extend(tape.network(mlp, &[a, b, c])),
            4 => values.push(Expr::sum([a, b, c, a].into_iter())),
            _ => values.push(a + b),
        }
    }
    values.split_off(values.len() - 12)
}

fn add_costs(tape: &Tape, outputs: &[Expr], numbers: &[f64], has_product: bool) {
    for (pair, numbers) in outputs.windows(2).zip(numbers.chunks(2)) {
        tape.add_square(numbers[0].abs(), pair[0] * numbers[1] - pair[1] + numbers[0]);
        tape.add_soft_limit(2.0, pair[0], [numbers[1], numbers[1] + 0.3]);
        tape.add_linear(numbers[1], if has_product { pair[0] * (pair[1] + numbers[0]) } else { pair[0] });
    }
}

#[test]
fn kept_graph_with_new_inputs_and_costs_is_the_graph_recorded_afresh() {
    for seed in 0..60 {
        let mut random = Random::new(seed, "kept");
        let mlp = network(&[3, 9, 5, 2], Activation::Sigmoid, &mut random);
        let (mut tape, mut kept, mut objective) = (Tape::default(), Graph::default(), Objective::default());
        let outputs = random_model(&tape, seed, &mlp, &[(); 5].map(|()| tape.input()));
        let stored: Vec<_> = outputs.into_iter().map(Tape::store).collect();
        tape.keep();
        tape.swap_graph(&mut kept);
        for has_product in [false, false, true, true, false] {
            let [inputs, numbers, x] = [5, 22, 11].map(|count| normals(count, &mut random));
            tape.reopen(&mut kept);
            tape.set_inputs(&inputs);
            let outputs: Vec<_> = stored.iter().map(|&stored| tape.restore(stored)).collect();
            add_costs(&tape, &outputs, &numbers, has_product);
            tape.swap_graph(&mut kept);
            let ours = derivatives(&mut objective, &kept, &x);

            let (mut other, mut fresh) = (Tape::default(), Graph::default());
            let constants: Vec<Expr> = inputs.iter().map(|&input| input.into()).collect();
            add_costs(&other, &random_model(&other, seed, &mlp, &constants), &numbers, has_product);
            other.swap_graph(&mut fresh);
            assert_close(&ours, &derivatives(&mut Objective::default(), &fresh, &x), seed);

            let steps: Vec<usize> = (0..11).map(|variable| variable % 3).collect();
            assert_close(&ours, &derivatives(&mut Objective::default(), &kept.plain(&steps), &x), seed);
            let read_back = serde_json::from_str(&serde_json::to_string(&kept).unwrap()).unwrap();
            assert_eq!(ours, derivatives(&mut Objective::default(), &read_back, &x));
        }
    }
}

#[test]
fn passes_of_any_shape_match_the_network_alone_and_finite_differences() {
    for seed in 0..40 {
        let mut random = Random::new(seed, "shapes");
        let (inputs, outputs, passes) = (1 + random.below(21), 1 + random.below(3), 1 + random.below(15));
        let hidden = (0..seed % 5).map(|_| 1 + random.below(50));
        let widths: Vec<usize> = [inputs].into_iter().chain(hidden).chain([outputs]).collect();
        let activation = if seed % 7 == 6 { Activation::Relu } else { Activation::Sigmoid };
        let mlp = network(&widths, activation, &mut random);
        let (weights, x) = (normals(passes * outputs, &mut random), normals(inputs, &mut random));
        let scales = normals(passes * inputs, &mut random);
        let (mut tape, mut graph, mut expected) = (Tape::default(), Graph::default(), 0.0);
        let variables: Vec<Expr> = x.iter().map(|_| tape.variable()).collect();
        for (weights, scales) in weights.chunks(outputs).zip(scales.chunks(inputs)) {
            let arguments: Vec<Expr> =
                variables.iter().zip(scales).map(|(&x, &scale)| x * scale + 0.2).collect();
            let numbers: Vec<f64> = x.iter().zip(scales).map(|(x, scale)| x * scale + 0.2).collect();
            for ((&weight, &output), alone) in
                weights.iter().zip(tape.network(&mlp, &arguments)).zip(mlp.evaluate(&numbers))
            {
                tape.add_linear(weight, output);
                expected += weight * alone;
            }
        }
        tape.swap_graph(&mut graph);
        let mut objective = Objective::default();
        let all = derivatives(&mut objective, &graph, &x);
        assert_close(&all[..1], &[expected], seed);
        let exact = &all[1 + inputs + inputs * (inputs + 1) / 2..];
        for row in 0..inputs {
            let [above, below] = [1e-6, -1e-6].map(|step| {
                let mut moved = x.clone();
                moved[row] += step;
                derivatives(&mut objective, &graph, &moved)
            });
            let matches = |ours: f64, at: usize| {
                (ours - (above[at] - below[at]) / 2e-6).abs() < 1e-6 * (1.0 + ours.abs())
            };
            assert!(matches(all[1 + row], 0), "{seed}");
            assert!(
                (0..=row).all(|column| matches(exact[row * (row + 1) / 2 + column], 1 + column)),
                "{seed}"
            );
        }
    }
}

/// Units whose outlets are mixed by their flows, and come back to all of them as their inlet. With a `bypass`, the
/// mixing belongs to a single unit's block.
fn water_loop(seed: u64, block: fn(usize) -> usize, bypass: bool) -> (Graph, Vec<f64>) {
    let mut random = Random::new(seed, "loop");
    let (units, steps) = (25 + random.below(5), 5 + random.below(2));
    let mlp = network(&[4, 6, 3, 2], Activation::Sigmoid, &mut random);
    let (mut tape, mut graph, mut variables) = (Tape::default(), Graph::default(), 0);
    let mut variable = |unit: usize| {
        variables += 1;
        tape.variable_in(block(unit))
    };
    let (mut inlet, mut outlets, mut last) = (Expr::from(0.1), vec![Expr::from(0.0); units], Expr::from(0.0));
    for _ in 0..steps {
        let (mut flow, mut carried, mut power) = (Expr::from(60.0), Expr::from(0.0), Expr::from(0.0));
        for (unit, outlet) in outlets.iter_mut().enumerate() {
            let (own, speed) = (variable(unit), variable(unit));
            let outputs = tape.network(&mlp, &[own, speed, inlet, *outlet]);
            *outlet = outputs[0];
            (flow, carried, power) =
                (flow + own, carried + own * *outlet, power + outputs[1] * random.normal());
            tape.add_square(1.0, own - speed * 0.5);
            tape.add_square(0.3, *outlet);
        }
        let tank = variable(units + 1);
        inlet = (carried * 9.0 / if bypass { flow + tank } else { flow }).apply(Function::Tanh);
        tape.add_square(0.7, power + tank);
        tape.add_square(2.0, inlet - variable(units + 2));
        tape.add_square(0.4, tank - last);
        last = tank;
    }
    tape.keep();
    tape.swap_graph(&mut graph);
    (graph, normals(variables, &mut random))
}

#[test]
fn hessian_in_blocks_is_the_dense_one() {
    for seed in 0..6 {
        let [blocks, dense] = [|unit| unit, |_| 0].map(|block: fn(usize) -> usize| {
            let ((mut graph, x), mut objective) =
                (water_loop(seed, block, seed % 2 == 1), Objective::default());
            if block(1) == 0 {
                // A graph without blocks, as an earlier release has saved it.
                let mut saved = serde_json::to_value(&graph).unwrap();
                saved.as_object_mut().unwrap().remove("blocks");
                graph = serde_json::from_value(saved).unwrap();
            }
            (derivatives(&mut objective, &graph, &x), objective.blocks().is_some())
        });
        assert!(blocks.1 && !dense.1, "{seed}");
        assert_close(&blocks.0, &dense.0, seed);
    }
}

/// x² + 1 is 2 at the start, and its slope there says that it is 4 at x = 2, where it is 5.
#[test]
fn predicted_hessian_weighs_the_curvature_by_the_linear_models_residual() {
    let (mut tape, mut graph, mut objective) = (Tape::default(), Graph::default(), Objective::default());
    let x = tape.variable();
    tape.add_square(0.5, x * x + 1.0);
    tape.swap_graph(&mut graph);
    objective.prepare(&graph);
    let hessians =
        [(1.0, Bends::Ignored), (2.0, Bends::Predicted), (2.0, Bends::Kept), (2.0, Bends::Predicted)];
    let hessians = hessians.map(|(x, bends)| {
        let mut hessian = [0.0; 8];
        objective.value(&graph, &[x]);
        objective.gradient(&graph, &mut [0.0]);
        objective.hessian(&graph, bends, &mut hessian);
        hessian[0]
    });
    assert_eq!(hessians, [4.0, 16.0 + 2.0 * 4.0, 16.0 + 2.0 * 4.0, 16.0 + 2.0 * 5.0]);
}

#[test]
fn curvature_is_handed_on_to_a_hessian_of_the_same_pattern_only() {
    let hessian = |objective: &mut Objective, graph: &Graph, x: &[f64], bends: Bends| {
        let mut hessian = vec![0.0; x.len() * x.len().next_multiple_of(8)];
        objective.prepare(graph);
        objective.value(graph, x);
        objective.gradient(graph, &mut x.to_vec());
        objective.hessian(graph, bends, &mut hessian);
        hessian
    };
    let ((graph, x), mut earlier) = (water_loop(1, |unit| unit, false), EarlierBends::default());
    let (mut first, mut second) = (Objective::default(), Objective::default());
    let exact = hessian(&mut first, &graph, &x, Bends::Exact);
    first.hand_on(&mut earlier);
    assert_eq!(hessian(&mut second, &graph, &x, Bends::Earlier(&earlier)), exact);
    second.hand_on(&mut earlier);
    assert!(second.fits(&earlier));

    // The same variables, in blocks of twice the size.
    let (other, x) = water_loop(1, |unit| unit / 2, false);
    let gauss_newton = hessian(&mut second, &other, &x, Bends::Ignored);
    assert_eq!(hessian(&mut second, &other, &x, Bends::Earlier(&earlier)), gauss_newton);
    second.hand_on(&mut earlier);
    assert!(!first.fits(&earlier) && !second.fits(&earlier));
}
