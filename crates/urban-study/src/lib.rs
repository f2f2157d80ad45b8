//! Whole jobs, from files to results and reports, each in one call.
//!
//! The other urban-growth libraries each do one thing: they grow a town, measure one, or read a
//! file. This one joins them. Every command of the `urban` tool is one of the calls below, so a
//! program gets the same numbers, notes and files as the command.
//!
//! This fits six models to a town's maps of 1985 and 2000, asks them where the cells built
//! by 2015 would lie, and writes the predicted maps and `report.html` into the folder `hindcast`:
//!
//! ```no_run
//! use urban_study::{Outputs, Seed, Study};
//!
//! let maps = [(1985, "urban_1985.tif"), (2000, "urban_2000.tif"), (2015, "urban_2015.tif")];
//! let report = Study::of_maps(maps).hindcast(&Outputs::to("hindcast"), Seed::new(0))?;
//! println!("figure of merit {:.3}", report.hindcast.figure_of_merit);
//! for sentence in report.hindcast.verdict().iter().chain(&report.notes) {
//!     println!("{sentence}");
//! }
//! # Ok::<(), urban_study::Error>(())
//! ```
//!
//! A job takes an [`Outputs`], which says what to write and who hears of its progress, and returns
//! a report. Its *notes* are sentences that tell what was decided, guessed or left out on the way.
//! Show them to your users: they are where a surprising input comes to light.
//!
//! | To | Use | The command |
//! |---|---|---|
//! | Fit the models to a town's past | [`Study::fit`], [`Driver`], [`Family`] | `fit` |
//! | Test them on a date that they did not see | [`Study::hindcast`] | `hindcast` |
//! | Predict the years to come | [`Study::forecast`], [`Outlook`] | `forecast` |
//! | Pool a model of your own with ours | [`Study::with_candidate`] | |
//! | Turn dated files into a record or a history | [`Study::read`], [`Evidence`] | `alpha` |
//! | Read a town and its layers | [`MapReader`], [`StudyArea`], [`ZoneFile`] | |
//! | Grow it with one model | [`StudyArea::grow`], [`StudyArea::grow_many`] | `grow` |
//! | Share those runs between machines | [`StudyArea::grow_shard`], [`merge_ensembles`] | `grow --shard`, `grow merge` |
//! | Grow several land uses | [`LandUseGrowth`], [`scenario_legend`] | `grow mrf` |
//! | Fit, test and project them from dated maps | [`LandUseStudy`], [`LandUseOutlook`] | `uses` |
//! | Read and grow land lots | [`LotReader`], [`Parcels::grow`] | `grow lots` |
//! | Draw a correlated field | [`sample_field`], [`sample_field_fast`] | `field` |
//! | Measure or compare maps | [`MapMeasure`], [`MapComparison`] | `measure`, `compare` |
//! | Cut, join and resample rasters | [`Alignment`] | `align` |
//! | Map the slope of the ground | [`SlopeMap`] | `slope` |
//! | Read a street network | [`NetworkReader`], [`Survey`] | |
//! | Measure, grow or fit it | [`StreetMeasure`], [`Survey::grow`], [`StreetFit`], [`FittedStreets`] | `streets` |
//! | Map its travel times | [`StreetAccess`] | `streets access` |
//! | Grow a whole town, or one like a real district | [`TownBuild`], [`TownForm`] | `town` |
//! | Measure and sort real districts | [`DistrictSample`], [`DistrictTypes`] | `districts` |
//! | Draw, sweep and score districts | [`generate_district`], [`sweep_to_file`], [`DistrictScore`] | `districts` |
//! | Aim a generator at real districts, or map all that it can make | [`DistrictCalibration`], [`DistrictExploration`] | `districts` |
//! | Turn networks and lots into features | [`ToFeatures`] | |
//! | See every model at work | [`demo`] | `demo` |
//!
//! The types of the other libraries appear in this API. Each library is re-exported here, and the
//! `urban-growth` crate has them all behind one prelude.
//!
//! A report whose parts are all plain results implements `Serialize` and `Deserialize`. Of a study's
//! reports, serialise the parts, such as [`HindcastReport::hindcast`].
//!
//! # Features
//!
//! - `all-formats` (default): every file format of `urban-io`. Without it there are only those that
//!   the jobs write: GeoTIFF, GeoJSON, CSV, TOML, PNG, GIF and HTML.
//! - `rayon` (default): use every core. Results do not depend on it.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod demo;
mod districts;
mod error;
mod features;
mod forecasting;
mod growth;
mod inputs;
mod legends;
mod maps;
mod outputs;
mod streets;
mod text;
mod town;
mod uses;

pub use demo::demo;
pub use districts::{
    CalibratedTarget, CalibrationReport, District, DistrictCalibration, DistrictExploration,
    DistrictSample, DistrictScore, DistrictTypes, ExplorationReport, SampleReport, ScoreReport,
    Subject, SweepReport, SweepScore, TypologyReport, generate_district, sweep_to_file,
};
pub use error::{Error, PlacedFile, Result};
pub use features::ToFeatures;
pub use forecasting::{
    DatedFile, Evidence, Family, FitReport, ForecastReport, HindcastReport, Outlook, Study,
    ZoneForecast,
};
pub use growth::{
    ClassTotal, EnsembleReport, FieldSample, GrowthReport, LandUseGrowth, LotReport, MergeReport,
    merge_ensembles, sample_field, sample_field_fast,
};
pub use inputs::{
    Driver, LotReader, MapReader, NetworkReader, Parcels, StudyArea, Survey, ZoneFile,
};
pub use legends::scenario_legend;
pub use maps::{
    Aligned, Alignment, ComparisonReport, MapComparison, MapMeasure, MapReport, SlopeMap,
    SlopeReport,
};
pub use outputs::{Outputs, Product};
pub use streets::{
    AccessReport, Colouring, FittedStreets, MatchedMeasure, StreetAccess, StreetFit,
    StreetFitReport, StreetGrowthReport, StreetMeasure, StreetReport,
};
pub use text::rounded;
pub use town::{TownBuild, TownForm, TownReport};
#[doc(no_inline)]
pub use urban_core::Seed;
pub use uses::{LandUseOutlook, LandUseReport, LandUseScores, LandUseStudy};
pub use {urban_core, urban_field, urban_io, urban_morph, urban_mrf, urban_streets, urban_town};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
