//! A program that makes a job's one call gets what the command gets.

use std::error::Error as _;
use std::ops::ControlFlow;

use serde_json::json;
use urban_growth::prelude::*;
use urban_growth::study::{Error, LotReader, MapMeasure, Product, ToFeatures};
use urban_growth::{Progress, io};

use crate::forecasting::{THREE, with_record};

const SEED: Seed = Seed::new(0);

fn study(sandbox: &urban_tests::Sandbox) -> Study<'static> {
    Study::of_maps([1990, 2000, 2010].map(|year| (year, sandbox.path(&format!("{year}.tif")))))
}

#[test]
fn a_hindcast_has_the_commands_numbers_notes_and_maps() {
    let sandbox = with_record();
    let printed = sandbox.json(&format!("hindcast {THREE} --driver flat=1990.tif --out command"));
    let study = study(&sandbox).with_driver(Driver::raster(sandbox.path("1990.tif")).named("flat"));
    let report = study.hindcast(&Outputs::to(sandbox.path("call")), SEED).unwrap();

    assert_eq!(printed["figure_of_merit"], report.hindcast.figure_of_merit);
    assert_eq!(printed["verdict"], json!(report.hindcast.verdict()));
    assert_eq!(printed["notes"], json!(report.notes));
    assert!(!report.notes.is_empty());
    assert_eq!(printed["outputs"].as_array().unwrap().len(), report.written.len());
    let [command, call] = ["command", "call"].map(|folder| {
        let path = sandbox.path(&format!("{folder}/probability.tif"));
        read_raster(path).unwrap()
    });
    assert_eq!(command, call);
    let page = String::from_utf8(sandbox.read("call/report.html")).unwrap();
    assert!(page.contains(&format!("{:.3}", report.hindcast.figure_of_merit)));
}

#[test]
fn a_forecast_has_the_commands_demand_and_verdict() {
    let sandbox = with_record();
    let printed = sandbox.json(&format!("forecast {THREE} --to 2015 --future-exclude west.tif"));
    let outlook = Outlook::to(2015).excluding(sandbox.path("west.tif"));
    let report = study(&sandbox).forecast(&outlook, &Outputs::none(), SEED).unwrap();
    assert_eq!(printed["demand"], report.forecast.demand);
    assert_eq!(printed["verdict"], json!(report.verdict));
    assert!(report.written.is_empty());
}

#[test]
fn a_job_refuses_an_input_as_its_output_and_a_product_that_it_does_not_make() {
    let (sandbox, model) = (with_record(), Density::default());
    let area = MapReader::new().excluding(sandbox.path("west.tif")).read(sandbox.path("1990.tif"));
    let grow = |outputs| area.as_ref().unwrap().grow(&model, Demand::cells(5), &outputs, SEED);
    let refusal = grow(Outputs::to(sandbox.path("west.tif"))).unwrap_err();
    let cause = refusal.source().unwrap().downcast_ref::<io::Error>().unwrap();
    assert!(matches!(cause.root(), io::Error::OverwritesInput));

    let rose = || Outputs::none().with(Product::Rose, [sandbox.path("rose.png")]);
    assert!(matches!(grow(rose()), Err(Error::NoSuchProduct { .. })));
    assert!(matches!(study(&sandbox).hindcast(&rose(), SEED), Err(Error::NoSuchProduct { .. })));
    let nothing: [&str; 0] = [];
    assert!(MapMeasure::new().run(nothing, &Outputs::none(), SEED).is_err());
}

#[test]
fn a_cancelled_job_writes_nothing() {
    let (sandbox, stop) = (with_record(), |_: Progress| ControlFlow::Break(()));
    let outputs = Outputs::to(sandbox.path("out")).observed_by(&stop);
    let outcome = study(&sandbox).hindcast(&outputs, SEED);
    assert!(matches!(outcome, Err(Error::Core(urban_growth::Error::Cancelled))));
    assert_eq!(std::fs::read_dir(sandbox.path("out")).unwrap().count(), 0);
}

#[test]
fn lots_survive_the_trip_through_features() {
    let (sandbox, reader) = (with_record(), LotReader::new("year"));
    let read = reader.read(sandbox.path("lots.geojson")).unwrap();
    let again = reader.parcels_of(read.lots().to_features().unwrap()).unwrap();
    assert_eq!(again.lots().lots(), read.lots().lots());
    assert_eq!(again.lots().built_count_at(2000), 351);
}
