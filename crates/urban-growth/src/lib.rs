//! Simulate, measure and calibrate the form of cities.
//!
//! This fits six models to a town's maps of 1985 and 2000, tests them on its map of 2015,
//! and writes the predicted maps and `report.html` into the folder `hindcast`:
//!
//! ```no_run
//! # #[cfg(feature = "study")] {
//! use urban_growth::prelude::*;
//!
//! let maps = [(1985, "urban_1985.tif"), (2000, "urban_2000.tif"), (2015, "urban_2015.tif")];
//! let report = Study::of_maps(maps).hindcast(&Outputs::to("hindcast"), Seed::new(0))?;
//! println!("figure of merit {:.3}", report.hindcast.figure_of_merit);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! This grows a real town by 1,384 cells and writes a GeoTIFF that lies where the input does. It is
//! `urban grow density --from urban_2000.tif --add 1384 --seed 7 --out grown.tif`:
//!
//! ```no_run
//! # #[cfg(all(feature = "field", feature = "io"))] {
//! use urban_growth::prelude::*;
//!
//! let (town, seed) = (read_built("urban_2000.tif")?, Seed::new(7));
//! let history = Density::default().grow(&town, Demand::cells(1_384), seed)?;
//! let record = Provenance::new("grow density").with("add", 1_384).with_seed(seed);
//! Writer::new(record).history("grown.tif", &history)?;
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! This measures the streets of an OpenStreetMap extract:
//!
//! ```no_run
//! # #[cfg(all(feature = "streets", feature = "io"))] {
//! use urban_growth::prelude::*;
//!
//! let lines = read_streets("monaco.osm.pbf")?;
//! let form = NetworkIndicators::of(&Network::from_lines(lines.geometries())?);
//! println!("{} streets, organic ratio {:?}", form.streets, form.organic_ratio);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Look in | Feature |
//! |---|---|---|
#![cfg_attr(
    feature = "study",
    doc = "| Do a whole job, from files to a report, as the `urban` command does | [`study`] | `study` |"
)]
//! | Hold maps; run, step and cancel models | [`BuiltMap`], [`Grid`], [`GrowthModel`], [`Run`] | |
//! | Write a model of your own; convert and serialise | [`guide`] | |
#![cfg_attr(
    feature = "field",
    doc = "| Grow by percolation, gravitation or aggregation | [`field`] | `field` |"
)]
#![cfg_attr(
    feature = "mrf",
    doc = "| Grow one land use or many by a Markov random field | [`mrf`] | `mrf` |"
)]
#![cfg_attr(
    feature = "morph",
    doc = "| Measure, compare and classify maps; sweep, fit, hindcast and forecast | [`morph`] | `morph` |"
)]
#![cfg_attr(
    feature = "streets",
    doc = "| Measure and grow street networks | [`streets`] | `streets` |"
)]
#![cfg_attr(
    feature = "town",
    doc = "| Grow streets, blocks, lots and buildings together | [`town`] | `town` |"
)]
#![cfg_attr(feature = "io", doc = "| Read, write, align and draw maps | [`io`] | `io` |")]
//!
//! # Reading the examples
//!
//! Each part is also a crate of its own, and its examples import from that. With this crate alone,
//! read `urban_core::X` as `urban_growth::X`, and `urban_morph::X` as `urban_growth::morph::X`. The
//! same holds for `field`, `mrf`, `streets`, `town`, `io` and `study`.
//!
//! Each part has its own `Error`. Let `main` return `Result<(), Box<dyn std::error::Error>>`, and use
//! [`Result`] inside the traits that you implement.
//!
//! The API uses `ndarray` 0.17, `geo` 0.34, `petgraph` 0.8, `rand` 0.10 and `proptest` 1. The first
//! four are re-exported as `ndarray`, `io::geo`, `streets::petgraph` and `rand`.
//!
//! "The paper" on a model's page is the one that the model comes from. Each part's front page
//! names its papers.
//!
//! # Features
//!
//! All but `proptest` are on by default.
//!
//! - `field`, `mrf`, `morph`, `streets`, `io`: the parts above.
//! - `study`: the whole jobs. It implies all the other parts.
//! - `lots`: growth on land lots. It implies `field`.
//! - `geotiff`, `ascii-grid`, `geojson`, `geopackage`, `shapefile`, `flatgeobuf`, `mif`, `osm-pbf`,
//!   `osm-xml`, `png`, `svg`, `gif`, `html`, `csv`, `toml`, `zip`, `gzip`, `bzip2`: one file format
//!   each, or `all-formats`. They imply `io`, and `toml` implies `serde`.
//! - `rayon`: use every core. Results do not depend on it.
//! - `serde`: `Serialize` and `Deserialize` for parameters, maps, histories and results.
//! - `proptest`: each part's `strategies` module, for property tests of your own code.

#![cfg_attr(docsrs, feature(doc_cfg))]

pub use urban_core::*;
#[cfg(feature = "field")]
#[doc(inline)]
pub use urban_field as field;
#[cfg(feature = "io")]
#[doc(inline)]
pub use urban_io as io;
#[cfg(feature = "morph")]
#[doc(inline)]
pub use urban_morph as morph;
#[cfg(feature = "mrf")]
#[doc(inline)]
pub use urban_mrf as mrf;
#[cfg(feature = "streets")]
#[doc(inline)]
pub use urban_streets as streets;
#[cfg(feature = "study")]
#[doc(inline)]
pub use urban_study as study;
#[cfg(feature = "town")]
#[doc(inline)]
pub use urban_town as town;

/// The names that most programs need. It holds no `Error` and no `Result`.
///
/// A [model of your own](guide) needs a few more:
///
/// ```
/// use urban_growth::{Calibrate, Parameter, Process, Result, Terms, Tunable, WeightedSampler, check, driver};
/// ```
///
/// # Together with `geo`
///
/// The prelude's [`Length`] is a distance in metres or in cells, and `geo` has a trait of the same
/// name. If you import both crates with `*`, say which one you mean: a name that is imported by
/// itself wins over both, and `as _` keeps the trait's methods without its name.
///
/// ```
/// # #[cfg(feature = "io")] {
/// use urban_growth::io::geo::{Length as _, *};
/// use urban_growth::prelude::{Length, *};
///
/// let lane = LineString::from(vec![(0.0, 0.0), (30.0, 40.0)]);
/// let range = Length::Metres(Euclidean.length(&lane));
/// assert_eq!(range.in_metres(CellSize::UNIT), 50.0);
/// # }
/// ```
pub mod prelude {
    #[doc(no_inline)]
    pub use urban_core::{
        BuiltMap, Cell, CellSize, Demand, Ensemble, Frame, Generator, Grid, GrowthModel, History,
        Land, Length, Position, Seed, Shape, Table,
    };
    #[cfg(feature = "field")]
    #[doc(no_inline)]
    pub use urban_field::{
        Centre, CorrelatedField, CorrelationEstimator, Density, DiffusionLimitedAggregation,
        DiffusionLimitedGravitation, Factor, Gradient, Gravitation, Harmonious, Marginal,
        MultiFactor, Noise,
    };
    #[cfg(feature = "lots")]
    #[doc(no_inline)]
    pub use urban_field::{LandLots, Lot, LotGrowth};
    #[cfg(feature = "io")]
    #[doc(no_inline)]
    pub use urban_io::{
        Features, Provenance, Rasteriser, Reader, Resampling, VectorReader, Writer, align,
        read_buildings, read_built, read_raster, read_streets,
    };
    #[cfg(feature = "morph")]
    #[doc(no_inline)]
    pub use urban_morph::{
        Blocks, Candidate, Clusters, Comparison, DatedMap, DensityError, Experiment, FittedModel,
        Fitter, Forecaster, Form, Grown, Hindcaster, Indicators, KernelMixture, Neighbours,
        NetworkPercolation, Optimiser, PowerLaw, RadialProfile, RandomCells, Record, Sweep,
        Typology, Weighting,
    };
    #[cfg(feature = "mrf")]
    #[doc(no_inline)]
    pub use urban_mrf::{LandUse, LandUseModel, Landscape, MeanField, Scenario};
    #[cfg(feature = "streets")]
    #[doc(no_inline)]
    pub use urban_streets::{
        Accessibility, Crossings, Network, NetworkBuilder, NetworkIndicators, Rules, StreetGrowth,
        Texture,
    };
    #[cfg(feature = "study")]
    #[doc(no_inline)]
    pub use urban_study::{Driver, MapReader, Outlook, Outputs, Study};
    #[cfg(feature = "town")]
    #[doc(no_inline)]
    pub use urban_town::TownGrowth;
}

#[cfg(all(doctest, feature = "field", feature = "io"))]
#[doc = include_str!("../README.md")]
struct Readme;
