//! Planning, boulevards and populations.

use std::f64::consts::FRAC_PI_4;

use proptest::prelude::*;
use urban_core::support::testing::seeded;
use urban_streets::geo::{Contains, Line, MultiLineString, Translate, wkt};
use urban_streets::strategies::*;

use super::*;

fn grow(model: &StreetGrowth, settlements: usize, seed: u64) -> StreetHistory {
    model.grow(&Network::single_street(20.0).unwrap(), settlements, Seed::new(seed)).unwrap()
}

fn planned(share: f64) -> Rules {
    Rules::default().with_planning(share).unwrap()
}

fn mean_turns(network: &Network) -> f64 {
    let topology = Topology::of(&Streets::of(network, Joining::default()));
    let means = topology.streets().iter().map(|&it| topology.centrality(it).unwrap().mean_distance);
    means.sum::<f64>() / topology.streets().len() as f64
}

#[test]
fn planning_leads_from_the_papers_model_to_a_grid() {
    let towns = [0.0, 0.4, 0.7, 1.0].map(|it| grow(&StreetGrowth::new(planned(it)), 400, 1));
    assert_eq!(towns[0], grow(&StreetGrowth::default(), 400, 1));
    let ratios = towns.each_ref().map(|town| Degrees::of(town.last()).organic_ratio().unwrap());
    assert!(ratios.is_sorted_by(|a, b| a > b) && ratios[3] < 0.15, "{ratios:?}");
    assert_eq!(Orientations::of(towns[3].last()).order(), Some(1.0));
    let blocks = Blocks::of(towns[3].last());
    let is_regular = |it: &&Block| it.sides == 4 && (it.area_m2 - 1200.0).abs() < 1e-6;
    assert!(blocks.as_slice().iter().filter(is_regular).count() + 4 >= blocks.as_slice().len());
    assert!(blocks.as_slice().len() > 340);
}

#[test]
fn quarters_have_their_own_bearings() {
    let plan = GridPlan::new().with_bearing(0.35).unwrap();
    let [one, many] = [plan, plan.with_quarters(200.0, FRAC_PI_4).unwrap()]
        .map(|plan| grow(&StreetGrowth::new(planned(1.0).with_plan(plan)), 500, 1));
    assert!((Orientations::of(one.last()).grid_bearing().unwrap() - 0.35).abs() < 0.01);
    assert!(Orientations::of(many.last()).order() < Some(0.5));
    assert!(Degrees::of(many.last()).organic_ratio() < Some(0.5));
}

#[test]
fn an_uneven_grid_keeps_its_crossroads_and_streets_but_varies_its_blocks() {
    let plan = GridPlan::new().with_unevenness(1.0).unwrap();
    let town = grow(&StreetGrowth::new(planned(1.0).with_plan(plan)), 400, 1);
    assert!(Degrees::of(town.last()).organic_ratio() < Some(0.2));
    assert!(Streets::of(town.last(), Joining::default()).count() < 70);
    let blocks = Blocks::of(town.last());
    let share = |areas: std::ops::Range<f64>| {
        let within = blocks.as_slice().iter().filter(|it| areas.contains(&it.area_m2));
        within.count() as f64 / blocks.as_slice().len() as f64
    };
    assert!(
        share(0.0..960.0) > 0.15 && share(1500.0..3500.0) > 0.15 && share(150.0..3500.0) > 0.97
    );
    assert!(GridPlan::new().with_unevenness(f64::NAN).is_err());
}

#[test]
fn an_old_core_gets_a_planned_extension() {
    let town = grow(&StreetGrowth::default().changing_at(151, planned(1.0)).unwrap(), 450, 2);
    let (core, extension) = town.settlements().split_at(150);
    assert!(core.iter().all(|it| !it.is_planned) && extension.iter().all(|it| it.is_planned));
    let old_blocks = town.at(150).unwrap().blocks();
    let inside = extension.iter().filter(|it| old_blocks.iter().any(|old| old.contains(&it.place)));
    assert!(inside.count() < 6);
    assert!(Orientations::of(&town.last().filter(|it| it.built_at() > 150)).order() > Some(0.95));
}

#[test]
fn plans_and_boulevards_respect_the_window_and_barriers() {
    let lake = wkt!(MULTIPOLYGON(((-65. 15., 65. 15., 65. 50., -65. 50., -65. 15.))));
    let model = StreetGrowth::new(planned(0.8)).with_window(Window::square(400.0).unwrap());
    let model =
        model.with_barriers(&lake).unwrap().with_boulevard_at(100, Boulevard::best()).unwrap();
    let town = grow(&model, 150, 1);
    assert!(town.last().segments().any(|it| it.origin == Origin::Boulevard(100)));
    assert!(town.last().segments().all(|it| !it.line.intersects(&lake)));
    assert!(town.settlements().iter().all(|it| it.place.x.abs().max(it.place.y.abs()) <= 200.0));
    for (line, cause) in
        [([[0., -9.], [0., 90.]], "barrier"), ([[900., 0.], [999., 0.]], "no street")]
    {
        let cut = Boulevard::along(Line::new(line[0], line[1])).unwrap();
        let model = model.clone().with_boulevard_at(5, cut).unwrap();
        let error =
            model.grow(&Network::single_street(20.0).unwrap(), 9, Seed::new(1)).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_boulevard_is_one_straight_street_and_lowers_the_mean_distance() {
    let line = Line::new([-300.0, -40.0], [300.0, 55.0]);
    for (seed, cut) in
        [(1, Boulevard::best()), (2, Boulevard::best()), (3, Boulevard::along(line).unwrap())]
    {
        let town = grow(&StreetGrowth::default().with_boulevard_at(200, cut).unwrap(), 200, seed);
        let before = grow(&StreetGrowth::default(), 200, seed);
        assert!(mean_turns(town.last()) < 0.95 * mean_turns(before.last()));
        let boulevard = town.last().filter(|it| it.origin == Origin::Boulevard(200));
        let bounds = boulevard.bounds().unwrap();
        assert!((boulevard.length() - bounds.width().hypot(bounds.height())).abs() < 1e-6);
        assert!(seed != 3 || bounds == geo::Rect::new(line.start, line.end));
    }
    // No cut can shorten a straight street.
    let lane = StreetGrowth::new(planned(1.0))
        .with_window(Window::fixed(geo::Rect::new((-99., -1.), (99., 1.))).unwrap());
    let town = grow(&lane.with_boulevard_at(1, Boulevard::best()).unwrap(), 1, 1);
    assert!(town.last().segments().all(|it| it.origin != Origin::Boulevard(1)));
}

#[test]
fn populations_keep_their_rules_and_mix_or_part() {
    // The share of settlements whose nearest neighbour is of their own population.
    let likeness = |own: f64, other: f64| {
        let group = |name: &str, rival: &str, share, construction| {
            Population::new(name, share, Rules::new(0.5, construction)?)?
                .with_attraction(name, own)?
                .with_attraction(rival, other)
        };
        let groups = [group("a", "b", 2.0, 0.0).unwrap(), group("b", "a", 1.0, 1.0).unwrap()];
        let model = StreetGrowth::default().with_populations(groups).unwrap();
        let town = grow(&model.with_ring_road_at(240).unwrap(), 240, 1);
        let all = town.settlements();
        let of_a = Vec::from_iter(all.iter().filter(|it| it.population == Some(0)));
        assert!((135..185).contains(&of_a.len()) && of_a.iter().all(|it| it.links == 1));
        for segment in town.last().segments() {
            let builder = match segment.origin {
                Origin::Step(step) => all[step - 1].population.map(|it| ["a", "b"][it]),
                _ => None,
            };
            assert_eq!(town.population_of(&segment), builder);
        }
        assert!(town.last().segments().any(|it| it.origin == Origin::RingRoad(240)));
        let is_alike = |one: &&Settlement| {
            let gap = |it: &&Settlement| (it.place.x - one.place.x).hypot(it.place.y - one.place.y);
            let nearest =
                all.iter().filter(|it| it != one).min_by(|a, b| gap(a).total_cmp(&gap(b)));
            nearest.unwrap().population == one.population
        };
        all.iter().filter(is_alike).count() as f64 / 240.0
    };
    let [mixed, indifferent, parted] =
        [likeness(-5.0, 5.0), likeness(0.0, 0.0), likeness(5.0, -5.0)];
    assert!(
        mixed + 0.1 < indifferent && indifferent + 0.25 < parted,
        "{mixed} {indifferent} {parted}"
    );
}

#[test]
fn populations_need_distinct_and_known_names() {
    let a = Population::new("a", 1.0, Rules::default()).unwrap();
    let refusal = |all: Vec<Population>| {
        StreetGrowth::default().with_populations(all).unwrap_err().to_string()
    };
    assert!(refusal(vec![a.clone(), a.clone()]).contains("twice"));
    assert!(
        refusal(vec![a.with_attraction("b", 1.0).unwrap()]).ends_with("the populations are: a")
    );
    assert!(Population::new(" ", 1.0, Rules::default()).is_err());
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn every_extension_keeps_a_town_connected_planar_and_storable(
        start in prop_oneof![planar_networks(4).prop_map(|network| network.largest_component()), Just(noded(&grid(4)))],
        model in extended_street_growth_models(),
        far in prop_oneof![Just(0.0), Just(6e6)],
        cut in proptest::option::of((1..40usize, prop_oneof![Just(0.0), 0.0..3.2_f64])),
        seed in seeds(),
    ) {
        let start = noded(&MultiLineString(lines_of(&start)).translate(far, far).0);
        let model = cut.into_iter().try_fold(model, |model, (step, bearing)| {
            let through = start.segments().next().unwrap().line.start;
            let half = geo::Coord::from(bearing.sin_cos()) * 300.0;
            model.with_boulevard_at(step, Boulevard::along(Line::new(through - half, through + half))?)
        })?;
        let history = model.grow(&start, 40, seed)?;
        let town = history.last();
        prop_assert_eq!(town.component_count(), 1);
        assert_planar(town);
        prop_assert_eq!(noded(&lines_of(town)).repairs(), Repairs::default());
        prop_assert!(history.at(0).unwrap().hausdorff_distance(&start) < Some(1e-5));

        let read: StreetGrowth = serde_json::from_value(serde_json::json!(model))?;
        let mut run = read.run(&start, 40, seed)?;
        while run.step_count() < 25 { run.step()?; }
        prop_assert!(history.at(25).unwrap().hausdorff_distance(&run.to_network()) < Some(1e-5));
        prop_assert_eq!(run.complete()?, serde_json::from_value::<StreetHistory>(serde_json::json!(history))?);
    }
}
