//! Networks as they are really drawn: with gaps, overlaps, roundabouts and an edge to the map.

use proptest::prelude::*;
use rand::RngExt;
use urban_core::support::testing::seeded;
use urban_streets::geo::{Coord, MapCoords, MultiLineString, Rotate, wkt};
use urban_streets::strategies::*;

use super::*;

fn polar(metres: f64, degrees: i32) -> Coord {
    Coord::from(f64::from(degrees % 360).to_radians().sin_cos()) * metres
}

/// The numbers of dead ends, of three-way junctions and of crossroads, which are all the nodes.
#[track_caller]
fn nodes(network: &Network) -> [usize; 3] {
    let degrees = Degrees::of(network);
    let counts = [1, 3, 4].map(|degree| degrees.count(degree));
    assert_eq!(counts.iter().sum::<usize>(), degrees.node_count());
    counts
}

fn consolidated(lines: &MultiLineString) -> Network {
    Network::from_lines(lines).unwrap().consolidated(30.0).unwrap()
}

fn street_count(network: &Network) -> usize {
    Streets::of(network, Joining::default()).count()
}

#[test]
fn ends_that_stop_short_or_long_make_one_crossroads() {
    let mut stream = Seed::new(1).stream();
    for scatter in [0.05, 0.35].repeat(20) {
        let lines = [0, 90, 180, 270].map(|bearing| {
            let end = [(); 2].map(|()| stream.random_range(-scatter..scatter));
            LineString::new(vec![polar(100.0, bearing), end.into()])
        });
        for crossings in [Crossings::Keep, Crossings::Node] {
            let builder = NetworkBuilder::new().with_crossings(crossings).with_snapping(1.0);
            assert_eq!(nodes(&builder.unwrap().build(&lines).unwrap()), [4, 0, 1]);
        }
    }
}

#[test]
fn loose_ends_beside_a_corner_meet_at_it() {
    let lines = wkt!(MULTILINESTRING(
        (-100. 0., 0. 0., 0. 100.), (100. 0., -0.2 0.1), (0. -100., -0.1 0.2)
    ));
    let network = NetworkBuilder::new().with_snapping(1.0).unwrap().build(&lines).unwrap();
    assert_eq!((nodes(&network), network.length()), ([4, 0, 1], 400.0));
}

#[test]
fn clipping_makes_no_dead_ends_and_no_lesser_junctions() {
    let mut lines = grid(8);
    lines.push(vec![[175.0, 150.0], [175.0, 170.0]].into());
    let between = wkt!(MULTIPOLYGON(((75. 75., 275. 75., 275. 275., 75. 275., 75. 75.))));
    let along = wkt!(MULTIPOLYGON(((100. 100., 250. 100., 250. 250., 100. 250., 100. 100.))));
    let district = noded(&lines).clip(&between).unwrap();
    let read: Network = serde_json::from_value(serde_json::json!(district)).unwrap();
    for network in [district.clip(&along).unwrap(), district.largest_component(), read] {
        assert_eq!(nodes(&network), [1, 1, 16]);
        assert_eq!(Degrees::of(&network).organic_ratio(), Some(2.0 / 18.0));
        assert_eq!(Accessibility::new().destinations(&network).len(), 18);
        let degrees = Degrees::of(&network);
        assert_eq!(serde_json::from_value::<Degrees>(serde_json::json!(degrees)).unwrap(), degrees);
    }
}

#[test]
fn a_stretch_that_two_sheets_hold_counts_once() {
    let exact = wkt!(MULTILINESTRING((0. 0., 100. 0.), (60. 0., 160. 0.), (0. 0., 0. 100.)));
    let rounded = wkt!(MULTILINESTRING(
        (0. 0., 70. 0.004, 100. 0.), (160. 0., 85. 0.008, 70.003 0., 60. -0.005), (0. 0., 0. 100.)
    ));
    for (lines, degrees) in [(&exact, 0.0), (&exact, 37.0), (&rounded, 0.0), (&rounded, 37.0)] {
        let lines = lines.rotate_around_centroid(degrees);
        let network = Network::from_lines(&lines).unwrap().without_overlaps();
        assert!((network.length() - 260.0).abs() < 0.01, "{}", network.length());
        assert!(nodes(&network) == [2, 0, 0] && network.repairs().overlaps > 0);
    }
    let apart = wkt!(MULTILINESTRING((0. 0., 90. 0.), (9. -9., 9. 9.), (20. 0.1, 70. 0.1)));
    let apart = Network::from_lines(&apart).unwrap();
    assert_eq!(apart.without_overlaps(), apart);
}

#[test]
fn a_roundabout_becomes_one_junction() {
    for (bearings, right, streets) in [
        (&[0, 90, 180, 270][..], [4, 0, 1], 2),
        (&[0, 120, 240], [3, 1, 0], 3),
        (&[0, 180], [2, 0, 0], 1),
    ] {
        let ring = (0..=24).map(|step| polar(12.0, 15 * step)).collect();
        let arms = bearings.iter().map(|&it| vec![polar(12.0, it), polar(300.0, it)].into());
        let network =
            consolidated(&arms.chain([ring]).collect::<Vec<LineString>>().into_iter().collect());
        assert_eq!((nodes(&network), street_count(&network)), (right, streets));
        assert!((network.length() - 300.0 * bearings.len() as f64).abs() < 1e-6);
    }
}

#[test]
fn a_dual_carriageway_becomes_one_street() {
    let crossed = wkt!(MULTILINESTRING(
        (-100. 0., 0. 0., 40. 7., 200. 7., 210. 7., 400. 7., 600. 7., 760. 7., 800. 0., 900. 0.),
        (800. 0., 760. -7., 600. -7., 400. -7., 200. -7., 40. -7., 0. 0.),
        (200. -200., 200. -7., 200. 7., 200. 200.), (400. -200., 400. -7., 400. 7., 400. 200.),
        (600. -200., 600. -7., 600. 7., 600. 200.)
    ));
    // It runs off the map, and each side street meets only one carriageway.
    let staggered = wkt!(MULTILINESTRING(
        (-100. 0., 0. 0., 40. 7., 200. 7., 900. 7.), (0. 0., 40. -7., 400. -7., 900. -7.),
        (200. 7., 200. 200.), (400. -7., 400. -200.)
    ));
    for (lines, right, streets, metres) in
        [(crossed, [8, 0, 3], 4, 2200.0), (staggered, [4, 2, 0], 3, 1400.0)]
    {
        let network = consolidated(&lines);
        assert_eq!((nodes(&network), street_count(&network)), (right, streets));
        assert!((network.length() - metres).abs() < 2.0, "{}", network.length());
    }
}

#[test]
fn carriageways_that_the_edge_cuts_askew_become_one_street() {
    let network = consolidated(&wkt!(MULTILINESTRING(
        (0. 7., 200. 7., 500. 7.), (-60. -7., -30. -7., 200. -7., 450. -7.),
        (200. -200., 200. -7., 200. 7., 200. 200.)
    )));
    assert_eq!(nodes(&network), [4, 0, 1]);
    assert!((network.length() - 960.0).abs() < 2.0, "{}", network.length());
}

#[test]
fn flyovers_stay_apart() {
    let loop_ramp = wkt!(MULTILINESTRING(
        (-300. 0., 10. 0., 300. 0.), (0. -300., 0. 10., 0. 300.),
        (10. 0., 120. 30., 150. 150., 30. 120., 0. 10.)
    ));
    let slip_roads = wkt!(MULTILINESTRING(
        (-300. 0., -200. 0., 200. 0., 300. 0.), (0. -300., 0. 15., 0. 300.),
        (-200. 0., 0. 15., 200. 0.)
    ));
    for lines in [loop_ramp, slip_roads] {
        assert_eq!(consolidated(&lines), Network::from_lines(&lines).unwrap());
    }
}

#[test]
fn blocks_have_their_area_compactness_and_sides() {
    let lines = wkt!(MULTILINESTRING(
        (20. 0., 40. 0., 40. 40., 0. 40., 0. 0., 20. 0., 20. -9.),
        (100. 0., 140. 0., 100. 30., 100. 0.),
        (200. 0., 260. 0., 260. 30., 230. 30., 230. 60., 200. 60., 200. 0.)
    ));
    let blocks = Blocks::of(&Network::from_lines(&lines).unwrap());
    let found = blocks.as_slice().iter().map(|it| (it.area_m2, it.perimeter_m, it.sides));
    assert_eq!(Vec::from_iter(found), [(1600.0, 160.0, 4), (600.0, 120.0, 3), (2700.0, 240.0, 6)]);
    assert!((blocks.as_slice()[0].compactness - std::f64::consts::FRAC_PI_4).abs() < 1e-12);
    assert_eq!(blocks.median_area(), Some(1600.0));
    assert_eq!(Blocks::of(&Network::default()).median_area(), None);
}

#[test]
fn the_histogram_anisotropy_weighs_a_direction_as_its_length_squared() {
    let of = |metres: fn(i32) -> f64| {
        let spoke = |bin| LineString::new(vec![Coord::zero(), polar(metres(5 * bin), 5 * bin)]);
        Orientations::of(&Network::from_lines(&Vec::from_iter((0..36).map(spoke))).unwrap())
    };
    let even = of(|_| 100.0);
    assert!(even.histogram_anisotropy() < Some(1e-9) && even.order() < Some(1e-9));
    // Along the two long spokes the inertia is 61 less what centring takes, and across them 18.
    let crossed = of(|bearing| match bearing {
        20 => 600.0,
        110 => 300.0,
        _ => 100.0,
    });
    let shift = 3.0 * std::f64::consts::PI / 36.0;
    let right = 1.0 - 18.0 / (61.0 - 6.0 * shift + 36.0 * shift * shift);
    assert!((crossed.histogram_anisotropy().unwrap() - right).abs() < 1e-9);
    assert!((crossed.grid_bearing().unwrap().to_degrees() - 20.0).abs() < 1e-6);
    assert_eq!(Orientations::of(&noded(&grid(3))).order(), Some(1.0));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn without_overlaps_the_length_is_that_of_the_union(lines in polylines(8)) {
        // On the lattice, lines either overlap exactly or are far more than 2 cm apart.
        let on_lattice = |it: Coord| Coord::from([it.x, it.y].map(|it| (it / 20.0).round() * 20.0));
        let lines = MultiLineString(lines).map_coords(on_lattice).0;
        let merged = Network::from_lines(&lines)?.without_overlaps();
        prop_assert!((merged.length() - noded(&lines).length()).abs() < 1e-6);
    }

    #[test]
    fn consolidation_splits_nothing_and_adds_no_loop(lines in polylines(8), metres in 0.0..40.0) {
        let before = Network::from_lines(&lines)?;
        let after = before.consolidated(metres)?;
        let loops = |it: &Network| it.segment_count() + it.component_count() - it.vertex_count();
        prop_assert!(after.component_count() <= before.component_count());
        prop_assert!(after.component_count() < before.component_count() || loops(&after) <= loops(&before));
        assert_planar(&noded(&lines).consolidated(metres)?);
    }
}
