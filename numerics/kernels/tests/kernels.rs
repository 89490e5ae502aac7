use iesim_kernels::pulp::Scalar;
use iesim_kernels::{
    Aligned, Cpu, Line, ZERO, accumulate, add_outer, combine, dot, lines, lines_mut, product, sigmoid,
    vectorised,
};

fn wave(length: usize, phase: f64) -> Vec<f64> {
    (0..length).map(|index| (index as f64 * 1.7 + phase).sin()).collect()
}

#[test]
fn sums_have_the_bits_of_plain_loops() {
    for length in (8..200).step_by(8) {
        let rows: Vec<Vec<f64>> = (0..5).map(|row| wave(length + 8 * row, row as f64)).collect();
        let terms = wave(5, 0.3).into_iter().zip(rows.iter().map(Vec::as_slice));
        let (mut vector, mut scalar) = (wave(length, 9.0), wave(length, 9.0));
        accumulate(&mut vector, terms.clone());
        for (coefficient, row) in terms {
            scalar.iter_mut().zip(row).for_each(|(sum, value)| *sum = coefficient.mul_add(*value, *sum));
        }
        assert_eq!(vector, scalar);
        let plain: f64 = vector.iter().zip(&rows[1]).map(|(a, b)| a * b).sum();
        assert!((vectorised!(|cpu| dot(cpu, lines(&vector), lines(&rows[1]))) - plain).abs() < 1e-12);
    }
}

#[test]
fn products_match_plain_loops() {
    for depth in 1..12 {
        let (left, right) =
            ([wave(depth, 0.1), wave(depth, 0.2)], [wave(8 * depth, 0.3), wave(8 * depth, 0.4)]);
        let ([a, b], [c, d]) =
            (left.each_ref().map(|row| &row[..]), right.each_ref().map(|column| lines(column)));
        let (wide, narrow) = vectorised!(|cpu| (
            product(cpu, [[ZERO; 2]; 2], [a, b], [c, d]),
            product(cpu, [[[1.0; 8]]], [b], [c])
        ));
        for lane in 0..8 {
            let plain =
                |row: &[f64], column: &[Line]| (0..depth).map(|k| row[k] * column[k][lane]).sum::<f64>();
            assert!(
                (wide[0][1][lane] - plain(a, d)).abs() < 1e-14
                    && (wide[1][0][lane] - plain(b, c)).abs() < 1e-14
            );
            assert!((narrow[0][0][lane] - 1.0 - plain(b, c)).abs() < 1e-14);
        }
    }
}

#[test]
fn sigmoid_matches_the_standard_library_and_keeps_nan() {
    let mut inputs: Vec<f64> = (-4000..4000).map(|index| f64::from(index) * 0.0171).collect();
    inputs[..3].copy_from_slice(&[f64::NAN, -1e300, 1e300]);
    let mut values = inputs.clone();
    vectorised!(|cpu| for line in lines_mut(&mut values) {
        *line = sigmoid(cpu, *line);
    });
    assert!(values[0].is_nan());
    for (x, value) in inputs.iter().zip(values).skip(1) {
        assert!((value - 1.0 / (1.0 + (-x).exp())).abs() < 6e-16, "{x}");
    }
}

#[inline(always)]
fn every_kernel(cpu: impl Cpu, rows: &[Line]) -> (Vec<Line>, f64) {
    let mut sums = vec![ZERO; 13];
    combine(cpu, &mut sums, false, [(30.0, rows), (-0.7, &rows[5..])].into_iter());
    [[sums[0]]] = product(cpu, [[sums[0]]], [&rows[0]], [&rows[..7]]);
    add_outer::<3>(cpu, sums.first_chunk_mut().unwrap(), &rows[1], rows[2]);
    for line in &mut sums {
        *line = sigmoid(cpu, *line);
    }
    let total = dot(cpu, &sums, rows);
    (sums, total)
}

#[test]
fn vector_and_scalar_kernels_have_the_same_bits() {
    for phase in 0..200 {
        let rows = wave(8 * 18, f64::from(phase));
        let scalar = every_kernel(Scalar::new(), lines(&rows));
        assert_eq!(vectorised!(|cpu| every_kernel(cpu, lines(&rows))), scalar);
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = iesim_kernels::pulp::x86::V3::try_new() {
            assert_eq!(every_kernel(avx2, lines(&rows)), scalar);
        }
    }
}

#[test]
fn aligned_buffer_starts_on_a_cache_line_and_grows_with_zeros() {
    let mut buffer = Aligned::from(wave(13, 1.0));
    buffer.resize(3);
    buffer.resize(40);
    assert_eq!(buffer.as_ptr().addr() % 64, 0);
    assert_eq!(buffer[..], [wave(3, 1.0), vec![0.0; 37]].concat());
}
