use iesim_kernels::{Aligned, accumulate, add_transposed_product, dot, sigmoid};

fn wave(length: usize, phase: f64) -> Vec<f64> {
    (0..length).map(|index| (index as f64 * 1.7 + phase).sin()).collect()
}

#[test]
fn vector_and_scalar_sums_have_the_same_bits() {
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
        assert!((dot(&vector, &rows[1]) - plain).abs() < 1e-12);
    }
}

#[test]
fn sigmoid_matches_the_standard_library_and_keeps_nan() {
    let mut inputs: Vec<f64> = (-4000..4000).map(|index| f64::from(index) * 0.0171).collect();
    inputs[..3].copy_from_slice(&[f64::NAN, -1e300, 1e300]);
    let mut values = inputs.clone();
    sigmoid(&mut values);
    assert!(values[0].is_nan());
    for (x, value) in inputs.iter().zip(values).skip(1) {
        assert!((value - 1.0 / (1.0 + (-x).exp())).abs() < 4e-16, "{x}");
    }
}

#[test]
fn transposed_product_has_the_bits_of_plain_loops() {
    for (rows, width) in (1..20).zip([8, 16, 24].into_iter().cycle()) {
        let (left, right) = (wave(5 * (rows + 2), 0.1), wave(5 * width, 0.2));
        let mut sum = wave(rows * width, 0.3);
        add_transposed_product(&mut sum, &left, rows + 2, &right, width);
        for (at, start) in wave(rows * width, 0.3).into_iter().enumerate() {
            let add = |sum, term| {
                f64::mul_add(left[term * (rows + 2) + at / width], right[term * width + at % width], sum)
            };
            assert_eq!(sum[at], (0..5).fold(start, add));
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
