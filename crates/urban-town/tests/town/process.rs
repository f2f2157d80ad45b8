use std::ops::ControlFlow;

use urban_town::geo::{Area, Centroid, Contains, ConvexHull, Intersects, MultiPolygon, wkt};
use urban_town::urban_core::{self, Generator, Progress, Shape, Tunable};
use urban_town::urban_streets::Degrees;
use urban_town::{
    BuildingForm, Era, Error, Fabric, Network, Preset, Rules, Seed, Site, Siting, Town,
    TownDistrict, TownGrowth,
};

use crate::grown;

fn built_share(town: &Town) -> f64 {
    let all: MultiPolygon = town.buildings().iter().map(|it| it.footprint.clone()).collect();
    all.unsigned_area() / all.convex_hull().unsigned_area()
}

fn share_of(town: &Town, form: BuildingForm) -> f64 {
    town.buildings().iter().filter(|it| it.form == form).count() as f64
        / town.buildings().len() as f64
}

#[test]
fn the_presets_differ() {
    let [medieval, grid, suburb, city] =
        [Preset::Medieval, Preset::Grid, Preset::Suburb, Preset::City].map(|it| grown(it, 900, 1));
    let organic = |town: &Town| Degrees::of(town.network()).organic_ratio().unwrap();
    assert!(organic(&grid) < 0.4 && organic(&medieval) > 0.8);
    assert!(built_share(&medieval) > 0.4 && built_share(&suburb) < 0.15);
    assert_eq!(share_of(&suburb, BuildingForm::Detached), 1.0);
    assert!(share_of(&medieval, BuildingForm::Terrace) > 0.8);
    assert!(share_of(&grid, BuildingForm::Courtyard) > 0.2);
    for form in [BuildingForm::Detached, BuildingForm::Terrace, BuildingForm::Courtyard] {
        assert!(share_of(&city, form) > 0.03, "{form:?}");
    }
    assert!(city.streets().iter().any(|it| it.width_m == 26.0), "it has a boulevard");
}

#[test]
fn the_buildings_steer_the_streets() {
    // In a chain of models, the streets of the smaller town would be the first of the larger one's.
    let first_streets = |siting: Siting| {
        let model = TownGrowth::preset(Preset::Medieval).with_siting(siting);
        let town = model.grow(&Site::open(), 400, Seed::new(1)).unwrap();
        town.network().filter(|it| it.built_at() <= 25).length().round()
    };
    assert_ne!(first_streets(Siting::default()), first_streets(Siting::new(0.0, 0.0).unwrap()));

    let town = grown(Preset::Medieval, 400, 1);
    let halfway = town.step_count() / 2;
    assert!(
        town.streets().iter().filter(|it| it.built_at > halfway).count() > town.streets().len() / 2
    );
}

#[test]
fn each_term_of_the_rule_pulls_as_it_should() {
    let line = wkt!(LINESTRING(-3000. 0., -1000. 0., 0. 0., 1000. 0., 3000. 0.));
    let site = Site::with_streets(Network::from_lines([&line]).unwrap());
    let places = |density: f64, accessibility: f64, seed: u64| {
        let model = TownGrowth::preset(Preset::Medieval)
            .with_siting(Siting::new(density, accessibility).unwrap());
        let town = model.grow(&site, 100, Seed::new(seed)).unwrap();
        assert!(town.streets().iter().all(|it| it.built_at == 0), "there were lots enough");
        let mut xs =
            Vec::from_iter(town.buildings().iter().map(|it| it.footprint.centroid().unwrap().x()));
        xs.sort_by(f64::total_cmp);
        xs
    };
    for seed in 0..3 {
        assert!(places(0.0, 100.0, seed).iter().all(|x| x.abs() < 1000.0));
        let together = places(20.0, 0.0, seed);
        assert!(together[99] - together[0] < 600.0, "{together:?}");
    }
    assert!((0..3).any(|seed| places(0.0, 0.0, seed).iter().any(|x| x.abs() > 1500.0)));
}

#[test]
fn a_small_town_on_a_large_network_has_every_era_and_no_works() {
    let lines = wkt!(MULTILINESTRING((-4000. 0., 0. 0., 4000. 0.), (0. -4000., 0. 0., 0. 4000.)));
    let site = Site::with_streets(Network::from_lines(&lines).unwrap());
    let town = TownGrowth::default().grow(&site, 150, Seed::new(1)).unwrap();
    assert!(town.streets().iter().all(|it| it.built_at == 0));
    assert!((share_of(&town, BuildingForm::Detached) - 1.0 / 3.0).abs() < 0.01);
}

#[test]
fn the_vacancy_is_kept() {
    for vacancy in [0.1, 0.5] {
        let siting = Siting::default().with_vacancy(vacancy).unwrap();
        let model = TownGrowth::preset(Preset::Grid).with_siting(siting);
        let town = model.grow(&Site::open(), 500, Seed::new(1)).unwrap();
        let vacant = 1.0 - 500.0 / town.lots().len() as f64;
        assert!((vacancy..vacancy + 0.05).contains(&vacant), "{vacant}");
    }
}

#[test]
fn storeys_follow_centrality() {
    let town = grown(Preset::Grid, 600, 2);
    let middle = town.network().bounds().unwrap().center();
    let mean = |is_central: bool, value: &dyn Fn(&urban_town::Building) -> f64| {
        let half = town.buildings().iter().filter(|it| (it.centrality >= 0.5) == is_central);
        half.clone().map(value).sum::<f64>() / half.count() as f64
    };
    let storeys = |it: &urban_town::Building| f64::from(it.storeys);
    let away = |it: &urban_town::Building| {
        let offset = it.footprint.centroid().unwrap().0 - middle;
        offset.x.hypot(offset.y)
    };
    assert!(mean(true, &storeys) > mean(false, &storeys) + 2.0);
    assert!(mean(true, &away) < 0.7 * mean(false, &away));
    assert!(town.buildings().iter().all(|it| (3..=8).contains(&it.storeys)));
}

#[test]
fn a_seed_gives_one_town_on_any_number_of_threads() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| grown(Preset::City, 300, 7))
    };
    let town = on(1);
    assert_eq!(town, on(3));
    assert_ne!(town, grown(Preset::City, 300, 8));
}

#[test]
fn a_boundary_holds_the_town_until_it_is_full() {
    let boundary = wkt!(MULTIPOLYGON(
        ((900. 900., 1200. 900., 1200. 1200., 900. 1200., 900. 900.), (1000. 1000., 1000. 1050., 1050. 1050., 1050. 1000., 1000. 1000.))
    ));
    let (model, site) =
        (TownGrowth::preset(Preset::Medieval), Site::open().within(&boundary).unwrap());
    let mut run = model.run(&site, 5_000, Seed::new(1)).unwrap();
    let error = std::iter::repeat_with(|| run.step()).find_map(Result::err).unwrap();
    let town = run.to_town();
    assert!(
        matches!(error, Error::NoRoom { built, requested: 5_000, .. } if built == town.buildings().len())
    );
    assert!(built_share(&town) > 0.4 && !run.step().unwrap());
    assert!(town.lots().iter().all(|it| boundary.contains(&it.outline)));
    assert!(town.streets().iter().all(|it| boundary.contains(&it.line)));
}

#[test]
fn streets_cross_excluded_land_but_not_water() {
    let river = wkt!(MULTIPOLYGON(((40. -5000., 60. -5000., 60. 5000., 40. 5000., 40. -5000.))));
    let is_crossed = |site: Site| {
        let town = TownGrowth::preset(Preset::Medieval).grow(&site, 400, Seed::new(1)).unwrap();
        town.streets().iter().any(|it| river.intersects(&it.line))
    };
    assert!(is_crossed(Site::open().with_excluded_land(&river).unwrap()));
    assert!(!is_crossed(Site::open().with_water(&river).unwrap()));
}

#[test]
fn what_cannot_be_grown_is_refused_with_its_cause() {
    let (model, seed) = (TownGrowth::default(), Seed::new(1));
    for buildings in [0, TownGrowth::MOST_BUILDINGS + 1] {
        let error = model.grow(&Site::open(), buildings, seed).unwrap_err().to_string();
        assert!(error.contains("the number of buildings") && error.contains("1000000"), "{error}");
    }
    let nowhere = Site::open().within(&MultiPolygon::empty()).unwrap();
    assert!(matches!(model.grow(&nowhere, 5, seed), Err(Error::NoRoom { built: 0, .. })));
    assert!(matches!(
        model.grow(&Site::with_streets(Network::default()), 5, seed),
        Err(Error::Streets(_))
    ));

    let tangle = Rules::new(0.0, 1.0).unwrap().with_rejection_radius(8.0).unwrap();
    let mansions = Fabric::new(200.0, 200.0).unwrap().with_setback(100.0).unwrap();
    let cramped = TownGrowth::new(Era::new(tangle, mansions).unwrap());
    assert!(matches!(cramped.grow(&Site::open(), 500, seed), Err(Error::Cramped { .. })));
    assert!(Era::new(tangle, mansions.with_street_width(9.0).unwrap()).is_err());
    assert!(Fabric::new(f64::NAN, 20.0).is_err() && Siting::new(-1.0, 0.0).is_err());
}

#[test]
fn an_observer_can_cancel() {
    let stop = |it: Progress| {
        if it.done > 40 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let (model, site) = (TownGrowth::default(), Site::open());
    let run = model.run(&site, 100_000, Seed::new(1)).unwrap().observed_by(&stop);
    assert!(matches!(run.complete(), Err(Error::Core(urban_core::Error::Cancelled))));
}

#[test]
fn a_district_is_the_middle_of_its_town_at_every_corner_of_its_parameters() {
    let (generator, shape) = (TownDistrict::default(), Shape::square(30).unwrap());
    let share = generator.generate(shape, Seed::new(1)).unwrap().built_count() as f64 / 900.0;
    assert!((share - built_share(&grown(Preset::Medieval, 600, 1))).abs() < 0.12, "{share}");

    let parameters = generator.parameters();
    for corner in (0..1 << parameters.len()).step_by(7) {
        let values =
            parameters.iter().enumerate().map(|(bit, it)| it.at(f64::from(corner >> bit & 1)));
        let tuned = generator.with_values(&Vec::from_iter(values)).unwrap();
        tuned.generate(shape, Seed::new(1)).unwrap();
    }
}
