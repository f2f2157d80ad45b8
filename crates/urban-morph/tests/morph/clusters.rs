use proptest::prelude::*;
use rand::RngExt;
use urban_core::support::testing::seeded;
use urban_morph::strategies::*;

use super::*;

/// Devroye's rejection sampler for the zeta law, which shares nothing with the library's.
fn zipf(exponent: f64, count: usize, seed: u64) -> Vec<usize> {
    let (mut stream, b) = (Seed::new(seed).stream(), 2f64.powf(exponent - 1.0));
    let candidates = std::iter::repeat_with(|| {
        let size = (1.0 - stream.random::<f64>()).powf(-1.0 / (exponent - 1.0)).floor();
        let t = (1.0 + 1.0 / size).powf(exponent - 1.0);
        (stream.random::<f64>() * size * (t - 1.0) / (b - 1.0) <= t / b).then_some(size as usize)
    });
    candidates.flatten().take(count).collect()
}

#[test]
fn the_fit_recovers_exponents_with_an_honest_standard_error() {
    for (exponent, lower_bound) in [(1.5, 1), (2.0, 1), (3.0, 1), (2.0, 5)] {
        let fits: Vec<_> = (0..200)
            .map(|seed| PowerLaw::fit(&zipf(exponent, 3000, seed), lower_bound).unwrap())
            .collect();
        let found = Spread::of(fits.iter().map(|fit| fit.exponent)).unwrap();
        println!(
            "ζ {exponent} from {lower_bound}: {:.4}, spread {:.4}, stated {:.4}",
            found.mean,
            found.deviation.unwrap(),
            fits[0].standard_error
        );
        assert!((found.mean - exponent).abs() < 0.015);
        assert!((found.deviation.unwrap() / fits[0].standard_error - 1.0).abs() < 0.2);
    }
}

#[test]
fn the_lower_bound_is_found_above_a_body_that_is_no_power_law() {
    let mut sizes: Vec<usize> =
        zipf(2.2, 200_000, 1).into_iter().filter(|&size| size >= 8).collect();
    sizes.extend((0..7000).map(|index| 1 + index % 7));
    let fit = PowerLaw::fit_tail(&sizes).unwrap();
    assert!(
        (8..=20).contains(&fit.lower_bound)
            && (fit.exponent - 2.2).abs() < 3.0 * fit.standard_error,
        "{fit:?}"
    );
}

#[test]
fn sizes_that_tell_nothing_have_no_fit() {
    for (sizes, lower_bound) in
        [(&[][..], 1), (&[5], 1), (&[1, 1, 1], 1), (&[3, 4], 0), (&[3, 4], 9)]
    {
        assert_eq!(PowerLaw::fit(sizes, lower_bound), None);
        assert_eq!(Primacy::of(sizes, lower_bound, Seed::new(0)), None);
    }
}

#[test]
fn the_primacy_test_rejects_one_true_sample_in_twenty() {
    for (exponent, count) in [(1.6, 60), (2.2, 400)] {
        let p_value =
            |seed| Primacy::of(&zipf(exponent, count, seed), 1, Seed::new(seed)).unwrap().p_value;
        let rejected = (0..600).filter(|&seed| p_value(seed) <= 0.05).count();
        println!("ζ {exponent}, {count} clusters: {rejected} of 600 rejected");
        // Three standard deviations about 30.
        assert!((14..=46).contains(&rejected));
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn labels_are_those_of_flooding(map in built_maps(14), eight: bool) {
        let steps: Vec<_> = SIDES.into_iter().chain([(1, 1), (1, -1), (-1, 1), (-1, -1)]).take(if eight { 8 } else { 4 }).collect();
        let mut literal = parts(map.cells(Land::Built).collect(), &steps);
        literal.sort_by_key(|part| std::cmp::Reverse(part.len()));
        let clusters = Clusters::of(&map, if eight { Neighbours::Eight } else { Neighbours::Four });
        prop_assert_eq!(clusters.sizes(), literal.iter().map(Vec::len).collect::<Vec<_>>());
        let labels = clusters.labels();
        for (label, part) in (1..).zip(&literal) {
            prop_assert!(part.iter().all(|&cell| labels.get(cell) == Some(&label)));
        }
        let mass: f64 = clusters.size_density().iter().map(|bin| bin.density * (bin.to - bin.from + 1) as f64).sum();
        prop_assert!(literal.is_empty() || (mass - 1.0).abs() < 1e-12);
    }
}
