use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use urban_town::geo::{
    BoundingRect, Contains, Distance, Euclidean, InteriorPoint, Intersects, MapCoords,
    MultiPolygon, Polygon, Validation, wkt,
};
use urban_town::strategies::{barred_land, seeds, starts, town_models};
use urban_town::{Error, Network, Preset, Seed, Site, Town, TownGrowth};

use crate::grown;

/// Every pair is tried, so that the check owes nothing to the indexes that made the town.
#[track_caller]
fn check(town: &Town, barred: &MultiPolygon) {
    let (streets, lots) = (town.streets(), town.lots());
    let meet = |a: &Polygon, b: &Polygon| {
        a.bounding_rect().unwrap().intersects(&b.bounding_rect().unwrap()) && a.intersects(b)
    };
    for block in town.blocks() {
        assert!(block.outline.is_valid(), "{block:?}");
    }
    for (number, lot) in lots.iter().enumerate() {
        assert!(lot.outline.is_valid(), "{lot:?}");
        assert!(!lots[..number].iter().any(|other| meet(&lot.outline, &other.outline)), "{lot:?}");
        assert!(!barred.iter().any(|land| meet(&lot.outline, land)), "{lot:?}");
        assert!(!streets.iter().any(|it| lot.outline.intersects(&it.line)), "{lot:?}");
        let street = &streets[lot.street];
        assert!(street.built_at <= lot.built_at && lot.built_at <= town.step_count());
        assert!(Euclidean.distance(&lot.outline, &street.line) < 2.2, "{lot:?} {street:?}");
        let around = town
            .blocks()
            .iter()
            .position(|it| it.outline.contains(&lot.outline.interior_point().unwrap()));
        assert_eq!(lot.block, around);
    }
    for (number, building) in town.buildings().iter().enumerate() {
        let lot = &lots[building.lot];
        assert!(building.footprint.is_valid(), "{building:?}");
        assert!(lot.outline.contains(&building.footprint), "{building:?}");
        assert!(lot.building == Some(number) && lot.built_at <= building.built_at);
        for street in streets {
            let metres = Euclidean.distance(&building.footprint, &street.line);
            assert!(metres > street.width_m / 2.0 - 1e-3, "{metres} {building:?} {street:?}");
        }
    }
    assert_eq!(lots.iter().filter(|lot| lot.building.is_some()).count(), town.buildings().len());
}

#[test]
fn every_preset_keeps_them_at_every_size() {
    for (seed, &preset) in (0..).zip(Preset::ALL) {
        for buildings in [1, 2, 7, 500] {
            let town = grown(preset, buildings, seed);
            assert_eq!(town.buildings().len(), buildings);
            check(&town, &MultiPolygon::empty());
        }
    }
}

#[test]
fn slivers_dead_ends_holes_and_touching_rings_keep_them_far_from_the_origin() {
    let lines = wkt!(MULTILINESTRING(
        (0. 0., 400. 0., 400. 300., 0. 300., 0. 0.),
        (0. 0., 400. 0.5),
        (0. 150., 90. 150., 120. 170.),
        (200. 80., 320. 80., 320. 200., 200. 200., 200. 80.),
        (400. 300., 340. 280., 380. 230., 400. 300.)
    ));
    let lines = lines.map_coords(|it| (it.x + 683_200.3, it.y + 9_166_800.7).into());
    let site = Site::with_streets(Network::from_lines(&lines).unwrap());
    let town = TownGrowth::preset(Preset::Medieval).grow(&site, 400, Seed::new(1)).unwrap();
    check(&town, &MultiPolygon::empty());
    assert!(town.blocks().iter().any(|it| !it.outline.interiors().is_empty()));
    let start = town.streets().iter().filter(|it| it.built_at == 0);
    assert!(start.count() >= 14);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_model_keeps_them_on_any_site(
        model in town_models(),
        start in proptest::option::weighted(0.7, starts()),
        water in barred_land(),
        excluded in barred_land(),
        buildings in 1..150usize,
        seed in seeds(),
    ) {
        let site = start.map_or_else(Site::open, Site::with_streets);
        let site = site.with_water(&water).unwrap().with_excluded_land(&excluded).unwrap();
        let mut run = model.run(&site, buildings, seed).unwrap();
        let end = std::iter::repeat_with(|| run.step()).find(|step| !matches!(step, Ok(true)));
        let town = run.to_town();
        match end.unwrap() {
            Ok(_) => prop_assert_eq!(town.buildings().len(), buildings),
            Err(Error::NoRoom { built, .. } | Error::Cramped { built, .. }) => {
                prop_assert!(built < buildings && built == town.buildings().len());
            }
            Err(other) => prop_assert!(false, "{other}"),
        }
        check(&town, &water.into_iter().chain(excluded).collect());
    }
}
