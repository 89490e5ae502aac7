use crate::support::Folder;
use iesim_scenarios::sweep::{self, Sweep, slurm_memory, slurm_time};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::collections::HashSet;

fn read(yaml: &str) -> Sweep {
    let folder = Folder::new().with("sweep.yaml", format!("scenario: nominal\n{yaml}"));
    sweep::read(&folder.path("sweep.yaml"), &[]).unwrap().0
}

fn sample(method: &str, count: usize, seed: u64) -> Vec<[f64; 2]> {
    let ranges = "{a: [-2, 6], b: {from: 1, to: 1000, spacing: log}}";
    let sweep =
        read(&format!("sample: {{method: {method}, count: {count}, seed: {seed}, ranges: {ranges}}}"));
    // As shares of the ranges.
    (0..sweep.points())
        .map(|point| [(sweep.drawn(point, 0) + 2.0) / 8.0, sweep.drawn(point, 1).log10() / 3.0])
        .collect()
}

/// How many cells of a grid over the unit square hold a point.
fn cells_hit(points: &[[f64; 2]], parts: [usize; 2]) -> usize {
    assert!(points.iter().flatten().all(|share| (0.0..1.0).contains(share)));
    let cell = |point: &[f64; 2]| [0, 1].map(|axis| (point[axis] * parts[axis] as f64 + 1e-10) as usize);
    points.iter().map(cell).collect::<HashSet<_>>().len()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn latin_hypercube_has_one_point_in_each_part_of_each_range(count in 20_usize..200, seed in 0_u64..1 << 60) {
        let points = sample("latin_hypercube", count, seed);
        prop_assert_eq!([cells_hit(&points, [count, 1]), cells_hit(&points, [1, count])], [count; 2]);
        // Points on a diagonal would hit four.
        prop_assert!(cells_hit(&points, [4, 4]) > 7);
        prop_assert!(points == sample("lhs", count, seed) && points != sample("lhs", count, seed + 1));
    }

    #[test]
    fn sobol_points_form_a_net_and_stay_when_more_are_drawn(power in 1_usize..9, seed in 0_u64..1 << 60) {
        let points = sample("sobol", 1 << power, seed);
        for across in 0..=power {
            prop_assert_eq!(cells_hit(&points, [1 << across, 1 << (power - across)]), points.len());
        }
        prop_assert!(sample("sobol", 300, seed).starts_with(&points) && points != sample("sobol", 1 << power, seed + 1));
    }

    #[test]
    fn grid_has_each_combination_once(counts in proptest::collection::vec(1_usize..5, 1..5)) {
        let axes: Vec<String> = counts.iter().enumerate().map(|(key, count)| format!("k{key}: {{from: 1, to: {count}}}")).collect();
        let sweep = read(&format!("grid: {{{}}}", axes.join(", ")));
        let points: HashSet<Vec<String>> = (0..sweep.points()).map(|point| sweep.labels(point)).collect();
        prop_assert_eq!([points.len(), sweep.points()], [counts.iter().product::<usize>(); 2]);
    }

    #[test]
    fn any_text_reaches_the_scenario_as_it_is(text in "[a-z$][ -~é€]{0,12}[a-z\"'\\\\]|null|-|a: b|~") {
        let sweep = read(&format!("grid: {{market: [{{currency: '{}'}}]}}", text.replace('\'', "''")));
        prop_assert_eq!(sweep.recipe(0).load(&Default::default()).unwrap().currency, text);
    }
}

#[test]
fn sobol_goes_on_past_its_generators_period() {
    let points = sample("sobol", 70_000, 1);
    assert_eq!(
        points.iter().map(|point| point.map(f64::to_bits)).collect::<HashSet<_>>().len(),
        points.len()
    );
}

#[test]
fn whole_range_gives_each_number_equally_often() {
    let sweep = read("sample: {method: lhs, count: 30, ranges: {seed: {from: 4, to: 6, spacing: whole}}}");
    let seeds: Vec<u64> =
        (0..30).map(|point| sweep.recipe(point).load(&Default::default()).unwrap().seed).collect();
    assert_eq!([4, 5, 6].map(|seed| seeds.iter().filter(|drawn| **drawn == seed).count()), [10; 3]);
}

#[test]
fn option_of_a_series_holds_whichever_key_comes_first() {
    let resolved = |grid| read(grid).recipe(0).load(&Default::default()).unwrap().resolved;
    let first = resolved("grid: {inputs.price.scale: [3], inputs.price: [20]}");
    assert!(
        first.contains("scale: 3.0")
            && first == resolved("grid: {inputs.price: [20], inputs.price.scale: [3]}")
    );
}

#[test]
fn times_and_sizes_become_what_sbatch_reads() {
    let times = ["2h", "61s", "1.5d", "1-02:30", "02:00:00", "45"].map(|time| slurm_time(time).unwrap());
    assert_eq!(times, ["120", "2", "2160", "1-02:30", "02:00:00", "45"]);
    assert_eq!(["500", "1.5 GB", "2g"].map(|size| slurm_memory(size).unwrap()), ["500M", "1536M", "2048M"]);
    assert!(
        ["", "2 hours", "1:2:3:4", "-5"]
            .iter()
            .all(|text| slurm_time(text).is_err() && slurm_memory(text).is_err())
    );
}

#[test]
fn guessed_encoding_is_warned_of_unless_only_comments_depend_on_it() {
    for (value, warnings) in [(&b"[a] # \xE9"[..], 0), (b"[\xE9]", 1)] {
        let folder = Folder::new()
            .with("sweep.yaml", [b"scenario: nominal\ngrid:\n  market.currency: ", value].concat());
        assert_eq!(sweep::read(&folder.path("sweep.yaml"), &[]).unwrap().1.len(), warnings);
    }
}
