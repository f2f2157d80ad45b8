use proptest::prelude::*;
use urban_core::support::testing::{assert_grew, seeded};
use urban_field::strategies::*;
use urban_field::*;

fn every_model() -> Vec<Box<dyn GrowthModel>> {
    let ranks = Noise::default().with_marginal(Marginal::Ranks).with_redraw(true);
    vec![
        Box::new(Gradient::default()),
        Box::new(Density::default().with_noise(ranks)),
        Box::new(Harmonious::default()),
        Box::new(MultiFactor::new(Length::Cells(2.0)).unwrap()),
        Box::new(Gravitation::default()),
        Box::new(DiffusionLimitedGravitation::default()),
        Box::new(DiffusionLimitedGravitation::default().with_fast_sampler(true)),
        Box::new(DiffusionLimitedAggregation::new()),
    ]
}

#[test]
fn one_thread_and_two_give_the_same_maps() {
    let town = BuiltMap::central_cell(Shape::new(130, 700).unwrap());
    for model in every_model() {
        let on = |threads| {
            let (pool, demand, seed) = (
                rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(),
                Demand::cells(200).in_steps(3),
                Seed::new(7),
            );
            let model = model.as_ref();
            pool.install(|| {
                let members = Ensemble::new(2)
                    .unwrap()
                    .map(model, &town, demand.clone(), |history| history, seed)
                    .unwrap();
                assert_eq!(members[1], model.grow(&town, demand, seed.child(1)).unwrap());
                members
            })
        };
        assert!(on(1) == on(2));
    }
}

#[test]
fn only_the_gradient_model_starts_from_nothing() {
    let empty = BuiltMap::empty(Shape::square(5).unwrap());
    for (index, model) in every_model().iter().enumerate() {
        let outcome = model.grow(&empty, Demand::cells(3), Seed::new(0));
        assert_eq!(matches!(outcome, Err(Error::NothingBuilt { .. })), index > 0);
    }
}

#[test]
fn nan_is_no_parameter() {
    assert!(CorrelatedField::new(f64::NAN).is_err());
    assert!(Density::new(Length::Metres(f64::NAN)).is_err());
    assert!(Harmonious::new(Length::Cells(1.0), f64::NAN).is_err());
    assert!(Harmonious::new(Length::Cells(1.0), 1.0).is_err());
    assert!(Factor::centres([Centre::Centroid], f64::NAN).is_err());
    let message = Gravitation::new(f64::NAN).unwrap_err().to_string();
    assert_eq!(message, "distance_decay (gamma) is NaN, but must be from 0 to 12");
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn every_model_meets_any_demand_on_vacant_land(
        town in towns(14),
        percolation in (gradient_models(), density_models(), harmonious_models(), multi_factor_models()),
        sgm in gravitation_models(),
        dlg in diffusion_limited_gravitation_models(),
        share in prop_oneof![Just(1.0), 0.0..1.0],
        seed in seeds(),
    ) {
        let cells = (town.vacant_count() as f64 * share) as usize;
        let models: [&dyn GrowthModel; 7] = [&percolation.0, &percolation.1, &percolation.2, &percolation.3, &sgm, &dlg, &dlg.with_fast_sampler(true)];
        for model in models {
            assert_grew(&model.grow(&town, Demand::cells(cells), seed).unwrap(), &town, cells);
            let paced = model.grow(&town, Demand::own_pace(3), seed).unwrap();
            assert_grew(&paced, &town, paced.added_count());
        }
        let aggregate = DiffusionLimitedAggregation::new().grow(&town, Demand::own_pace(20), seed).unwrap();
        assert_grew(&aggregate, &town, aggregate.added_count());
    }
}
