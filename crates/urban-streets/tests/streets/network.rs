use proptest::prelude::*;
use urban_core::support::testing::seeded;
use urban_streets::geo::{
    AffineOps, AffineTransform, Area, Distance, Euclidean, Point, Validation, wkt,
};
use urban_streets::strategies::*;

use super::*;

#[test]
fn every_repair_is_counted() {
    let mut lines = wkt!(MULTILINESTRING((0. 0., 10. 0., 10. 0., 20. 0.), (20. 0., 10. 0.), (15. 0., 30. 0.), (5. -5., 5. 5.))).0;
    lines.push(vec![[1.0, 1.0]].into());
    let kept = Network::from_lines(&lines).unwrap().repairs();
    assert_eq!(
        (
            kept.empty_lines,
            kept.zero_length_segments,
            kept.duplicate_segments,
            kept.noded_crossings
        ),
        (1, 1, 1, 0)
    );
    let planar = noded(&lines);
    assert_eq!(
        (planar.repairs().duplicate_segments, planar.repairs().noded_crossings, planar.length()),
        (2, 3, 40.0)
    );
}

#[test]
fn a_coordinate_that_is_no_place_names_its_line() {
    for bad in [f64::NAN, f64::INFINITY, 1e300] {
        let lines =
            [LineString::from(vec![[0.0, 0.0], [1.0, 0.0]]), vec![[0.0, 0.0], [bad, 0.0]].into()];
        assert!(matches!(Network::from_lines(&lines), Err(Error::BadCoordinate { line: 1, .. })));
    }
}

#[test]
fn snapping_makes_one_junction_of_four_loose_ends_and_spares_a_stub() {
    let lines = wkt!(MULTILINESTRING((0.1 0., 50. 0., 50.1 0., 90. 0.), (0. 0.1, 0. 50.), (-0.1 0., -50. 0.), (0. -0.1, 0. -50.), (50. 0., 50. 0.3)));
    let network = NetworkBuilder::new().with_snapping(0.5).unwrap().build(&lines).unwrap();
    assert_eq!(network.repairs().snapped_ends, 3);
    assert_eq!(Degrees::of(&network).histogram(), [0, 5, 1, 1, 1]);
}

#[test]
fn snapping_joins_a_crossroads_and_trims_an_overshoot() {
    let lines = wkt!(MULTILINESTRING((0. 0., 100. 0.), (50. 0.3, 50. 30.), (50.1 -0.3, 50. -30.), (80. -0.3, 80. -0.1, 80. 30.)));
    let network = NetworkBuilder::new().with_snapping(1.0).unwrap().build(&lines).unwrap();
    assert_eq!(Degrees::of(&network).histogram(), [0, 5, 0, 1, 1]);
}

#[test]
fn rings_inside_a_block_are_its_holes() {
    let lines = wkt!(MULTILINESTRING(
        (0. 0., 100. 0., 100. 100., 0. 100., 0. 0.),
        (0. 0., 20. 10., 10. 20., 0. 0.),
        (50. 50., 80. 50., 80. 80., 50. 80., 50. 50.),
        (60. 60., 70. 60., 70. 70., 60. 60.)
    ));
    let mut areas: Vec<f64> =
        noded(&lines.0).blocks().iter().map(|block| block.unsigned_area()).collect();
    areas.sort_by(f64::total_cmp);
    assert_eq!(areas, [50.0, 150.0, 850.0, 8950.0]);
}

#[test]
fn clipping_keeps_what_is_inside_or_on_the_outline() {
    let area = wkt!(MULTIPOLYGON(((25. 0., 125. 0., 125. 75., 25. 75., 25. 0.), (40. 40., 60. 40., 60. 60., 40. 60., 40. 40.))));
    let centre = noded(&grid(5)).clip(&area).unwrap();
    assert!((centre.length() - (2.0 * 100.0 + 2.0 * 75.0 - 40.0)).abs() < 1e-9);
    assert_planar(&centre);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn noding_gives_a_planar_graph_of_the_same_lines(lines in polylines(8), degrees in prop_oneof![Just(0.0), 0.0..360.0], far in prop_oneof![Just(0.0), Just(5e6)]) {
        let turn = AffineTransform::rotate(degrees, (0.0, 0.0)).translated(far, far);
        let moved: Vec<_> = lines.iter().map(|line| line.affine_transform(&turn)).collect();
        let planar = noded(&moved);
        assert_planar(&planar);
        prop_assert!(planar.hausdorff_distance(&Network::from_lines(&moved).unwrap()) < Some(1e-5));
        prop_assert_eq!(Degrees::of(&planar), Degrees::of(&noded(&lines)));
    }

    #[test]
    fn blocks_are_valid_polygons(network in planar_networks(6)) {
        prop_assert!(network.blocks().iter().all(|block| block.is_valid() && block.signed_area() > 0.0));
    }

    #[test]
    fn components_share_out_the_network(network in planar_networks(4)) {
        let parts = network.components();
        prop_assert!(parts.iter().all(|part| part.component_count() == 1));
        prop_assert_eq!(parts.iter().map(Network::segment_count).sum::<usize>(), network.segment_count());
        prop_assert!(parts.iter().all(|part| part.length() <= network.largest_component().length()));
    }

    #[test]
    fn the_hausdorff_distance_is_that_of_dense_samples(a in planar_networks(2), b in planar_networks(3)) {
        let points = a.segments().flat_map(|segment| (0..=200).map(move |step| Point(segment.line.start + segment.line.delta() * f64::from(step) / 200.0)));
        let sampled = points.map(|point| b.segments().map(|segment| Euclidean.distance(&point, &segment.line)).fold(f64::MAX, f64::min)).fold(0.0, f64::max);
        let exact = a.directed_hausdorff_distance(&b).unwrap();
        prop_assert!(exact > sampled - 1e-5 && exact < sampled + 142.0 / 400.0);
    }
}
