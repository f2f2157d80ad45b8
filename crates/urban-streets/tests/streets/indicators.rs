use std::f64::consts::PI;

use proptest::prelude::*;
use rand::RngExt;
use urban_core::support::testing::seeded;
use urban_streets::geo::{AffineOps, AffineTransform, Euclidean, Length, wkt};
use urban_streets::strategies::*;

use urban_core::Unobserved;

use super::*;

#[test]
fn an_exact_grid_has_its_known_indicators_at_any_angle_and_place() {
    for degrees in [0.0, 17.0, 45.0] {
        let turn = AffineTransform::rotate(degrees, (0.0, 0.0)).translated(7e5, 6e6);
        let form = NetworkIndicators::of(&noded(
            &grid(8).iter().map(|line| line.affine_transform(&turn)).collect::<Vec<_>>(),
        ));
        // The corners have degree 2, so the four outer streets are one.
        assert_eq!(
            (form.streets, form.topological_radius, form.topological_diameter),
            (13, Some(1), Some(2))
        );
        assert_eq!(
            (form.organic_ratio, form.meshedness),
            (Some(24.0 / 60.0), Some(2.0 * 49.0 / 115.0))
        );
        assert!((form.anisotropy.unwrap() - 1.0).abs() < 1e-9);
        assert!((form.orientation_entropy.unwrap() - 4f64.ln()).abs() < 1e-9);
    }
}

#[test]
fn a_star_of_all_directions_is_isotropic() {
    let rays: Vec<LineString> = (0..360)
        .map(|ray| f64::from(ray) * PI / 180.0)
        .map(|angle| vec![[0.0, 0.0], [angle.cos(), angle.sin()]].into())
        .collect();
    let orientations = Orientations::of(&noded(&rays));
    assert!(orientations.anisotropy().unwrap() < 1e-9);
    assert!((orientations.entropy().unwrap() - 36f64.ln()).abs() < 1e-9);
    assert!(
        orientations
            .angular_density(18)
            .unwrap()
            .iter()
            .all(|density| (density - 1.0 / PI).abs() < 1e-9)
    );
}

#[test]
fn what_does_not_exist_is_none() {
    let empty = NetworkIndicators::of(&Network::default());
    assert_eq!(
        (
            empty.organic_ratio,
            empty.anisotropy,
            empty.orientation_entropy,
            empty.topological_radius
        ),
        (None, None, None, None)
    );
    let single = NetworkIndicators::of(&Network::single_street(5.0).unwrap());
    assert_eq!(
        (single.anisotropy, single.meshedness, single.topological_diameter, single.length_fit),
        (None, None, Some(0), None)
    );
}

#[test]
fn a_fork_is_one_street_but_two_strokes() {
    let network = noded(&wkt!(MULTILINESTRING((0. 0., 50. 0., 100. 2.), (50. 0., 100. -6.))).0);
    assert_eq!(Streets::of(&network, Joining::default()).count(), 1);
    let strokes = Streets::of(&network, Joining::best_fit(PI / 10.0).unwrap());
    assert_eq!(
        strokes.by_segment().iter().map(|street| street.index()).collect::<Vec<_>>(),
        [0, 0, 1]
    );
}

#[test]
fn the_mixture_is_recovered() {
    let mut stream = Seed::new(1).stream();
    let mut normal = || (0..12).map(|_| stream.random::<f64>()).sum::<f64>() - 6.0;
    let lengths: Vec<f64> = (0..20_000)
        .map(|index| if index % 5 < 2 { 2.2 + 0.3 * normal() } else { 4.3 + 1.2 * normal() }.exp())
        .collect();
    let LengthFit { short, long, residual, .. } = LengthFit::of_lengths(lengths).unwrap();
    for (found, truth) in [
        (short.weight, 0.4),
        (short.mean, 2.2),
        (short.deviation, 0.3),
        (long.mean, 4.3),
        (long.deviation, 1.2),
    ] {
        assert!((found - truth).abs() < 0.04, "{found} against {truth}");
    }
    assert!(residual < 0.05);
}

#[test]
fn a_sample_of_sources_finds_the_exact_extremes_and_states_its_error() {
    for seed in 0..3 {
        let network = grown(2500, seed);
        let streets = Streets::of(&network, Joining::default());
        let sample = |sources| Topology::sampled(&streets, sources, Seed::new(seed), &Unobserved);
        let (exact, sampled) = (Topology::of(&streets), sample(300).unwrap());
        assert_eq!(sampled.centre(), exact.centre());
        assert_eq!(
            NetworkIndicators::from_topology(&streets, &Orientations::of(&network), &sampled),
            NetworkIndicators::of(&network)
        );
        let (mut worst, mut too_near) = (0.0f64, 0);
        for &street in exact.streets() {
            let [truth, found] = [&exact, &sampled].map(|it| it.centrality(street).unwrap());
            assert_eq!(found.distance_to_centre, truth.distance_to_centre);
            assert!(found.eccentricity <= truth.eccentricity);
            too_near += usize::from(found.eccentricity < truth.eccentricity);
            worst = worst
                .max((found.mean_distance / truth.mean_distance - 1.0).abs())
                .max((found.weighted_mean_distance / truth.weighted_mean_distance - 1.0).abs());
        }
        let stated = sampled.sampling().unwrap().largest_error;
        assert!(stated <= worst + 1e-6 && worst < 1.5 * stated && worst < 0.04, "{stated} {worst}");
        assert!(too_near < streets.count() / 50, "{too_near}");
        assert_eq!(sample(streets.count()).unwrap(), exact);
        assert!(sample(0).is_err());
    }
}

#[test]
fn the_bitwise_search_agrees_with_one_search_a_street() {
    let network = grown(1200, 1);
    let streets = Streets::of(&network, Joining::default());
    let topology = Topology::of(&streets);
    assert!(streets.count() > 1000);
    let form = NetworkIndicators::of(&network);
    assert_eq!(
        (form.topological_radius, form.topological_diameter),
        (topology.radius(), topology.diameter())
    );
    let lengths: Vec<f64> = streets.ids().map(|street| streets.length(street)).collect();
    let total = network.length();
    for street in streets.ids() {
        let (distances, found) =
            (topology.distances_from(street).unwrap(), topology.centrality(street).unwrap());
        assert_eq!(
            found.mean_distance,
            distances.iter().sum::<usize>() as f64 / lengths.len() as f64
        );
        assert_eq!(Some(&found.eccentricity), distances.iter().max());
        let weighted: f64 = distances
            .iter()
            .zip(&lengths)
            .map(|(&distance, length)| distance as f64 * length / total)
            .sum();
        assert!((found.weighted_mean_distance - weighted).abs() < 1e-7);
        assert!(
            weighted
                > topology.centrality(topology.centre().unwrap()).unwrap().weighted_mean_distance
                    - 1e-7
        );
    }
}

#[test]
fn bearings_are_measured_from_the_north_that_is_given() {
    let north_east = Network::from_lines([&vec![[0.0, 0.0], [5.0, 5.0]].into()]).unwrap();
    let turned = Orientations::of(&north_east).with_north(std::f64::consts::FRAC_PI_4).unwrap();
    assert_eq!(turned.rose(4).unwrap(), [0.5, 0.0, 0.5, 0.0]);
}

#[test]
fn the_texture_of_a_comb_is_known() {
    let comb = geo::wkt!(MULTILINESTRING((0. 0., 30. 0., 60. 0., 90. 0.), (30. 0., 30. 9.), (60. 0., 60. 9.)));
    let texture = Texture::of(&Network::from_lines(&comb).unwrap());
    assert_eq!(texture.values()[..3], [Some(1.0), Some(0.0), Some(4.0 / 6.0)]);
    // One street in three is ten times as long as the others.
    let spread = 10f64.ln() * (2.0f64 / 9.0).sqrt();
    assert!((texture.length_spread.unwrap() - spread).abs() < 1e-12);
    let other = [Some(0.7), Some(0.0), Some(4.0 / 6.0), Some(spread + 0.8)];
    assert!((texture.distance(&other).unwrap() - 5.0).abs() < 1e-9);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn streets_are_the_closure_of_equation_six(network in planar_networks(5)) {
        let lines: Vec<_> = network.segments().map(|segment| segment.line).collect();
        let arms = |line: &geo::Line| [(line.start, line.end - line.start), (line.end, line.start - line.end)];
        let related = |a: &geo::Line, b: &geo::Line| arms(a).iter().any(|(at, u)| arms(b).iter().any(|(other, v)| {
            let degree = lines.iter().filter(|line| line.start == *at || line.end == *at).count();
            at == other && (degree == 2 || ((u.y.atan2(u.x) - v.y.atan2(v.x)).abs() - PI).abs() <= PI / 10.0)
        }));
        let mut labels: Vec<usize> = (0..lines.len()).collect();
        for (a, b) in (0..lines.len()).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|&(a, b)| related(&lines[a], &lines[b])) {
            let (from, to) = (labels[a], labels[b]);
            labels.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
        }
        let streets = Streets::of(&network, Joining::default());
        for (a, b) in (0..lines.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            prop_assert_eq!(labels[a] == labels[b], streets.by_segment()[a] == streets.by_segment()[b]);
        }
    }

    #[test]
    fn a_streets_geometry_is_all_its_segments(network in planar_networks(6), joining in joinings()) {
        let streets = Streets::of(&network, joining);
        for street in streets.ids() {
            prop_assert!((Euclidean.length(&streets.geometry(street)) - streets.length(street)).abs() < 1e-9);
        }
    }

    #[test]
    fn indicators_survive_moving_turning_reordering_and_splitting(seed: u64, degrees in 0.0..360.0, shift in -6e6..6e6, cut in 0.1..0.9) {
        let network = grown(40, seed);
        let turn = AffineTransform::rotate(degrees, (0.0, 0.0)).translated(shift, -shift);
        let split = |segment: Segment| LineString::new(vec![segment.line.end, segment.line.start + segment.line.delta() * cut, segment.line.start]);
        let mut lines: Vec<_> = network.segments().map(|segment| split(segment).affine_transform(&turn)).collect();
        lines.reverse();
        let moved = Network::from_lines(&lines).unwrap();
        let (before, after) = (NetworkIndicators::of(&network), NetworkIndicators::of(&moved));
        let exact = |form: &NetworkIndicators| (form.organic_ratio, form.meshedness, form.streets, form.topological_radius, form.topological_diameter);
        prop_assert_eq!(exact(&before), exact(&after));
        prop_assert!((before.length_m - after.length_m).abs() < 1e-5);
        prop_assert!((before.anisotropy.unwrap() - after.anisotropy.unwrap()).abs() < 1e-6);
        prop_assert!((before.length_fit.unwrap().residual - after.length_fit.unwrap().residual).abs() < 1e-3);
        let entropy = Orientations::of(&moved).with_north(-f64::to_radians(degrees)).unwrap().entropy();
        prop_assert!((before.orientation_entropy.unwrap() - entropy.unwrap()).abs() < 1e-6);
    }
}
