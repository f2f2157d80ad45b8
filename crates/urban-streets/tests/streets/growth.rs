use proptest::prelude::*;
use rand::RngExt;
use urban_core::support::testing::seeded;
use urban_streets::geo::{
    Contains, ConvexHull, Coord, Distance, Euclidean, MultiLineString, Point, Translate, wkt,
};
use urban_streets::strategies::*;

use super::*;

fn distance_to(network: &Network, place: Coord) -> f64 {
    network
        .segments()
        .map(|segment| Euclidean.distance(&Point(place), &segment.line))
        .fold(f64::MAX, f64::min)
}

/// Eq. 16 by the midpoint rule.
fn literal_potential(network: &Network, place: Coord, points: u32) -> f64 {
    let integral = |segment: Segment| {
        let tangent = segment.line.delta() / segment.length();
        let terms = (0..points).map(|point| {
            let gap = segment.line.start
                + segment.line.delta() * (f64::from(point) + 0.5) / f64::from(points)
                - place;
            ((gap.x * tangent.x + gap.y * tangent.y).abs()
                + (gap.x * tangent.y - gap.y * tangent.x).abs())
            .powf(-0.5)
        });
        terms.sum::<f64>() * segment.length() / f64::from(points)
    };
    let nearest = distance_to(network, place);
    (10f64.sqrt() / nearest - 1.0 / nearest.sqrt()) * network.segments().map(integral).sum::<f64>()
}

#[test]
fn the_potential_is_equation_sixteen() {
    for (network, points, tolerance) in
        [(grown(20, 1), 4000, 1e-5), (grown(1500, 2), 16, 0.01), (noded(&grid(30)), 16, 0.01)]
    {
        let (potential, bounds, mut stream) =
            (Potential::of(&network), network.bounds().unwrap(), Seed::new(1).stream());
        for _ in 0..100 {
            let place = bounds.center()
                + Coord { x: stream.random_range(-1.0..1.0), y: stream.random_range(-1.0..1.0) }
                    * bounds.width();
            let ratio =
                potential.at(place, 10.0).unwrap() / literal_potential(&network, place, points);
            assert!((ratio - 1.0).abs() < tolerance, "{ratio}");
        }
    }
}

#[test]
fn settlers_keep_off_barred_land_and_streets_off_barriers() {
    let (lake, park) = (
        wkt!(MULTIPOLYGON(((-60. 15., 60. 15., 60. 40., -60. 40., -60. 15.)))),
        wkt!(MULTIPOLYGON(((-200. - 40., 200. - 40., 200. - 15., -200. - 15., -200. - 40.)))),
    );
    let model = StreetGrowth::default()
        .with_window(Window::square(400.0).unwrap())
        .with_ring_road_at(3)
        .unwrap();
    let model = model.with_barriers(&lake).unwrap().with_excluded_land(&park).unwrap();
    let history = model.grow(&Network::single_street(20.0).unwrap(), 120, Seed::new(1)).unwrap();
    assert!(
        history.settlements().iter().all(
            |settlement| !park.contains(&settlement.place) && !lake.contains(&settlement.place)
        )
    );
    assert!(history.last().segments().all(|segment| !segment.line.intersects(&lake)));
    assert!(history.last().segments().any(|segment| segment.line.intersects(&park)));
}

#[test]
fn the_ring_road_is_the_hull_and_periods_change_the_rules() {
    let model = StreetGrowth::new(Rules::new(0.8, 0.0).unwrap())
        .with_ring_road_at(30)
        .unwrap()
        .changing_at(41, Rules::new(0.8, 1.0).unwrap())
        .unwrap();
    let history = model.grow(&Network::single_street(20.0).unwrap(), 80, Seed::new(2)).unwrap();
    let ringed = history.at(30).unwrap();
    let hull = MultiLineString(lines_of(&ringed)).convex_hull();
    assert!(
        Network::from_lines([hull.exterior()]).unwrap().directed_hausdorff_distance(&ringed)
            < Some(1e-5)
    );
    assert!(history.at(29).unwrap().blocks().is_empty());
    let (early, late) = history.settlements().split_at(40);
    assert!(
        early.iter().all(|settlement| settlement.links == 1)
            && late.iter().any(|settlement| settlement.links > 2)
    );
}

#[test]
fn a_quay_can_be_linked_to_and_a_moat_does_not_end_growth_early() {
    let lake = wkt!(MULTIPOLYGON(((-50. 0., 50. 0., 50. 90., -50. 90., -50. 0.))));
    let quay = StreetGrowth::default().with_barriers(&lake).unwrap().grow(
        &Network::single_street(100.0).unwrap(),
        20,
        Seed::new(1),
    );
    assert_eq!(quay.unwrap().step_count(), 20);

    let moat = wkt!(MULTIPOLYGON(((-70. -70., 70. -70., 70. 70., -70. 70., -70. -70.), (-60. -60., 60. -60., 60. 60., -60. 60., -60. -60.))));
    let walled = StreetGrowth::new(Rules::new(0.0, 0.5).unwrap())
        .with_window(Window::square(4000.0).unwrap())
        .with_barriers(&moat)
        .unwrap();
    assert_eq!(
        walled.grow(&Network::single_street(20.0).unwrap(), 25, Seed::new(1)).unwrap().step_count(),
        25
    );
}

#[test]
fn a_full_window_ends_the_run_with_its_numbers() {
    let model = StreetGrowth::default().with_window(Window::square(50.0).unwrap());
    let message = model
        .grow(&Network::single_street(20.0).unwrap(), 500, Seed::new(1))
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("no room left") && message.contains("of 500 settlements"),
        "{message}"
    );
}

#[test]
fn vertices_of_degree_two_do_not_change_growth() {
    let split = Network::from_lines([&LineString::from(vec![
        [-50.0, 0.0],
        [-7.0, 0.0],
        [2.0, 0.0],
        [31.0, 0.0],
        [50.0, 0.0],
    ])])
    .unwrap();
    let [a, b] = [split, Network::single_street(100.0).unwrap()]
        .map(|start| StreetGrowth::default().grow(&start, 50, Seed::new(3)).unwrap());
    assert!(a.last().hausdorff_distance(b.last()) < Some(1e-5));
}

#[test]
fn a_second_run_counts_its_own_steps_from_the_first_runs_town() {
    let start = grown(30, 1);
    let history = StreetGrowth::default().grow(&start, 10, Seed::new(2)).unwrap();
    assert!(history.at(0).unwrap().hausdorff_distance(&start).unwrap() < 1e-5);
    assert_eq!(history.last().segments().map(|segment| segment.built_at()).max(), Some(10));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_grown_network_is_connected_planar_and_contains_its_past(
        start in prop_oneof![planar_networks(4).prop_map(|network| network.largest_component()), Just(noded(&grid(4)))],
        model in street_growth_models(),
        far in prop_oneof![Just(0.0), Just(6e6)],
        seed in seeds(),
    ) {
        let start = noded(&MultiLineString(lines_of(&start)).translate(far, far).0);
        let history = model.grow(&start, 40, seed).unwrap();
        let town = history.last();
        prop_assert_eq!(town.component_count(), 1);
        assert_planar(town);
        prop_assert_eq!(noded(&lines_of(town)).repairs(), Repairs::default());
        prop_assert!(history.at(0).unwrap().hausdorff_distance(&start) < Some(1e-5));
        prop_assert!(history.at(25).unwrap().hausdorff_distance(model.grow(&start, 25, seed).unwrap().last()) < Some(1e-5));
        for (before, settlement) in history.settlements().iter().enumerate() {
            let rules = model.rules_at(before + 1);
            let least = rules.rejection_radius() * if settlement.sprawls { rules.sprawl_factor() } else { 1.0 };
            prop_assert!(rules.organization() == 0.0 || distance_to(&history.at(before).unwrap(), settlement.place) > least - 1e-6);
        }
    }
}
