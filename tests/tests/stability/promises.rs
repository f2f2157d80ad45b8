//! What programs may rely on beyond signatures.

use serde::Deserialize;
use serde_json::json;
use urban_growth::mrf::LocalField;
use urban_growth::prelude::*;
use urban_growth::{Parameter, Run, Starter};

/// It is checked by compiling.
const _: () = {
    const fn shared<T: Clone + Send + Sync>() {}
    const fn sent<T: Send>() {}
    shared::<(BuiltMap, History, Network, Features, Typology, FittedModel, Record, Scenario)>();
    shared::<(MultiFactor, MeanField, StreetGrowth, LandUseModel, LocalField<'_>)>();
    shared::<(Accessibility<'_>, Candidate<'_>, Experiment<'_>, Hindcaster<'_>)>();
    sent::<(Box<dyn GrowthModel>, Box<dyn Generator>, Starter<'_>, Run<'_>)>();
};

#[test]
fn no_way_of_deserializing_skips_the_checks() {
    assert_eq!(Shape::deserialize(json!({"rows": 2, "cols": 3})).ok(), Shape::new(2, 3).ok());
    assert!(Shape::deserialize(json!({"rows": 2, "cols": 0})).is_err());
    assert!(
        Gravitation::deserialize(json!({"distance_decay": -1, "cells_per_iteration": 1})).is_err()
    );
}

#[test]
fn a_model_chosen_at_run_time_goes_wherever_a_model_does() {
    let boxed: Box<dyn GrowthModel> = Box::new(Gravitation::default());
    let (shape, seed) = (Shape::square(20).unwrap(), Seed::new(1));
    assert_eq!(
        Grown::new(boxed, 0.2).unwrap().generate(shape, seed).unwrap(),
        Grown::new(Gravitation::default(), 0.2).unwrap().generate(shape, seed).unwrap()
    );
}

#[test]
fn parameters_have_distinct_names_and_ranges_that_can_be_searched() {
    let layer = || Grid::from_fn(Shape::square(2).unwrap(), |cell| cell.row as f64);
    let once = MeanField::default().with_driver("slope", layer(), 0.0).unwrap();
    assert!(once.with_driver("slope", layer(), 1.0).is_err());
    assert!(Parameter::logarithmic("range", 1.0, 0.5..=2.0).check().is_ok());
    assert!(Parameter::logarithmic("range", 1.0, 0.0..=2.0).check().is_err());
}
