//! Checks that the workspace's own tests share.

use proptest::test_runner::{Config, RngSeed};

use crate::{BuiltMap, History, Land};

/// The same `cases` on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Panics unless `counts` could be drawn in proportion to `weights`: Pearson's chi-squared test,
/// with rare outcomes pooled, which a right sampler fails about once in 30,000 seeds.
#[track_caller]
pub fn assert_drawn_from(counts: &[usize], weights: &[f64]) {
    assert_eq!(counts.len(), weights.len());
    let scale = counts.iter().sum::<usize>() as f64 / weights.iter().sum::<f64>();
    let mut order: Vec<usize> = (0..counts.len()).collect();
    order.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]));
    let (mut statistic, mut bins, mut observed, mut expected) = (0.0, 0.0, 0.0, 0.0);
    for index in order {
        assert!(weights[index] > 0.0 || counts[index] == 0, "outcome {index} is impossible");
        observed += counts[index] as f64;
        expected += weights[index] * scale;
        if expected >= 10.0 {
            statistic += (observed - expected).powi(2) / expected;
            (bins, observed, expected) = (bins + 1.0, 0.0, 0.0);
        }
    }
    assert!(bins >= 2.0, "too few likely outcomes to test");
    // Wilson and Hilferty's normal approximation.
    let (freedom, variance): (f64, f64) = (bins - 1.0, 2.0 / (9.0 * (bins - 1.0)));
    let score = ((statistic / freedom).cbrt() - 1.0 + variance) / variance.sqrt();
    assert!(score < 4.0, "chi-squared is {statistic:.1} on {freedom} degrees of freedom");
}

/// Panics unless `history` adds exactly `cells` to `start`, all on vacant land.
#[track_caller]
pub fn assert_grew(history: &History, start: &BuiltMap, cells: usize) {
    assert_eq!(&history.start(), start);
    assert_eq!(history.last().built_count(), start.built_count() + cells);
    for (&before, &after) in start.as_slice().iter().zip(history.last().as_slice()) {
        assert!(before == after || (before, after) == (Land::Vacant, Land::Built));
    }
}
