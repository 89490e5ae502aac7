//! Fewer points for the same picture.

/// A time [s] and a value. A line's points are in the order of time.
pub(super) type Point = [f64; 2];

/// At most `most` points, four or more: both ends, and the lowest and highest in each of equal spans of time.
pub(super) fn extremes(points: &[Point], most: usize) -> Vec<Point> {
    let [first, inner @ .., last] = points else { return points.to_vec() };
    if points.len() <= most {
        return points.to_vec();
    }
    let spans = (most - 2) / 2;
    let span_of = |point: &Point| {
        (((point[0] - first[0]) / (last[0] - first[0]) * spans as f64) as usize).min(spans - 1)
    };
    let mut kept = vec![*first];
    for span in inner.chunk_by(|a, b| span_of(a) == span_of(b)) {
        let (mut lowest, mut highest) = (0, 0);
        for (index, [_, value]) in span.iter().enumerate() {
            lowest = if *value < span[lowest][1] { index } else { lowest };
            highest = if *value >= span[highest][1] { index } else { highest };
        }
        kept.push(span[lowest.min(highest)]);
        kept.extend((lowest != highest).then(|| span[lowest.max(highest)]));
    }
    kept.push(*last);
    kept
}

/// The same line, with only the ends of each level stretch.
pub(super) fn corners(points: &[Point]) -> Vec<Point> {
    let stretches = points.chunk_by(|a, b| a[1] == b[1]);
    stretches
        .flat_map(|stretch| [stretch[0], stretch[stretch.len() - 1]].into_iter().take(stretch.len()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spikes_of_one_sample_survive_at_their_own_time() {
        let mut points: Vec<Point> =
            (0..100_000).map(|row| [5.0 * f64::from(row), f64::from(row).sin()]).collect();
        for (row, value) in [(1, 7.0), (31_415, -9.0), (31_416, 4.0), (99_998, 3.0)] {
            points[row][1] = value;
        }
        let kept = extremes(&extremes(&points, 5000), 40);
        let spikes: Vec<Point> = kept.iter().copied().filter(|point| point[1].abs() > 1.0).collect();
        assert_eq!(spikes, [[5.0, 7.0], [157_075.0, -9.0], [157_080.0, 4.0], [499_990.0, 3.0]]);
        assert!(kept.len() <= 40 && kept.is_sorted_by(|a, b| a[0] < b[0]));
        assert_eq!([kept[0], kept[kept.len() - 1]], [points[0], points[99_999]]);
    }

    #[test]
    fn level_stretch_keeps_its_two_ends() {
        let points = [[0.0, 1.0], [1.0, 1.0], [2.0, 1.0], [3.0, 2.0], [4.0, 1.0], [5.0, 1.0]];
        assert_eq!(corners(&points), [[0.0, 1.0], [2.0, 1.0], [3.0, 2.0], [4.0, 1.0], [5.0, 1.0]]);
    }
}
