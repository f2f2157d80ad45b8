//! This crate reads and writes the files of the urban-growth libraries, converts between coordinate
//! systems, and draws pictures. It needs neither GDAL nor any other system library.
//!
//! Maps come in two kinds. A *raster* is a grid of cells with one number in each, and is read as a
//! layer of numbers or as a town of built and open land. A *vector* file holds features, which are
//! points, lines or polygons with named values. Every file that is written also records what made
//! it, which is called its *provenance*.
//!
//! This program grows a small town, writes it as a GeoTIFF, and reads it back.
//!
//! ```
//! # #[cfg(feature = "geotiff")] {
//! use urban_io::urban_core::{BuiltMap, Demand, GrowthModel, Scatter, Seed, Shape};
//! use urban_io::{Provenance, Writer, read_built};
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("grown.tif");
//!
//! let (town, seed) = (BuiltMap::central_cell(Shape::square(32)?), Seed::new(7));
//! let history = Scatter.grow(&town, Demand::cells(100), seed)?;
//! Writer::new(Provenance::new("scatter").with_seed(seed)).history(&path, &history)?;
//! assert_eq!(&read_built(&path)?, history.last());
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Read a layer or a town | [`read_raster`], [`read_built`] |
//! | Choose classes, a band or a year; read a mask | [`Reader`], [`Classes`] |
//! | Read streets, buildings or other vectors, in metres | [`read_streets`], [`read_buildings`], [`VectorReader`], [`Features`] |
//! | Burn polygons or lines into a grid | [`Rasteriser`], [`frame_around`] |
//! | Map the distance to rivers or roads | [`distance_layer`] |
//! | Learn what a file holds | [`Reader::info`], [`VectorReader::info`] |
//! | Write a raster, vectors, a picture or a report | [`Writer`], [`Provenance`] |
//! | Read and write maps of land uses | [`Reader::classes`], [`Writer::classes`], [`Legend`] |
//! | Get notes on a raster; cut, join or align it as it is read | [`Reader::open`], [`RasterFile`], [`Region`] |
//! | Turn heights into slopes | [`slope`] |
//! | Put a layer on another grid | [`align`], [`utm_frame`] |
//! | Name a coordinate system, or project points | [`parse_crs`], [`Projection`], [`DatumCaveat`], [`utm_zone`], [`true_north`] |
//! | Give a grid of your own its true cell size | [`measure_cells`] |
#![cfg_attr(feature = "png", doc = "| Draw a raster in memory | [`Picture`] |")]
#![cfg_attr(
    feature = "png",
    doc = "| Draw vectors, a rose or a chart | [`VectorMap`], [`Rose`], [`Chart`] |"
)]
#![cfg_attr(feature = "csv", doc = "| Read a table of numbers | [`read_table`] |")]
#![cfg_attr(
    feature = "csv",
    doc = "| Write, resume, merge and read sweeps | [`SweepWriter`], [`merge_sweeps`], [`SweepReader`] |"
)]
#![cfg_attr(feature = "toml", doc = "| Read a typology or a scenario | [`read_stored`] |")]
#![cfg_attr(feature = "html", doc = "| Lay out a report | [`Page`] |")]
//!
//! # Features
//!
//! - `geotiff`, `ascii-grid`, `geojson`, `geopackage`, `shapefile`, `flatgeobuf`, `mif`,
//!   `osm-pbf`, `osm-xml`, `png`, `svg`, `gif`, `html`, `csv`, `toml`, `zip`, `gzip` and `bzip2`
//!   each add one format, and `all-formats` (default) adds them all.
//! - `rayon` (default) decodes and aligns rasters on every core.
//! - `serde` lets features, legends, summaries of files and other plain values be serialised and read back.
//! - `proptest` adds the `strategies` module, for property tests of your own code.

#![cfg_attr(docsrs, feature(doc_cfg))]
// Shared plumbing lies idle when the formats that call it are left out.
#![cfg_attr(not(feature = "all-formats"), allow(unused))]

mod archive;
#[cfg(feature = "geotiff")]
mod bands;
mod charset;
mod crs;
mod disk;
#[cfg(feature = "png")]
mod drawing;
mod error;
mod foreign;
mod format;
mod layers;
mod legend;
mod noted;
#[cfg(feature = "png")]
mod picture;
mod prepare;
mod provenance;
mod raster;
mod reader;
#[cfg(feature = "html")]
mod report;
mod stale;
#[cfg(feature = "toml")]
mod stored;
#[cfg(feature = "proptest")]
pub mod strategies;
#[cfg(feature = "csv")]
mod tables;
mod text;
mod vector;
mod writer;

pub use crs::{DatumCaveat, Projection, measure_cells, parse_crs, true_north, utm_zone};
#[cfg(feature = "png")]
pub use drawing::{Axis, Chart, Drawing, Rose, VectorMap};
pub use error::{Error, Result};
pub use format::{Content, Format};
pub use geo;
#[doc(hidden)]
pub use layers::{Layer, Layers, Paint};
pub use legend::Legend;
pub use noted::Noted;
#[cfg(feature = "png")]
pub use picture::Picture;
pub use prepare::{Region, Resampling, align, slope, utm_frame};
pub use provenance::Provenance;
pub use raster::{ClassCount, Classes, Raster, RasterFile, RasterInfo, YearCodes};
pub use reader::{Reader, read_built, read_raster};
#[cfg(feature = "html")]
pub use report::{Figure, Page};
#[cfg(feature = "toml")]
pub use stored::read_stored;
#[cfg(feature = "csv")]
pub use tables::{SweepReader, SweepWriter, TableFile, merge_sweeps, read_table};
pub use urban_core;
pub use vector::{
    Cleaning, Dating, Features, Highways, LayerInfo, OneWay, Rasteriser, Value, VectorInfo,
    VectorReader, distance_layer, frame_around, read_buildings, read_streets,
};
pub use writer::Writer;

#[cfg(all(doctest, feature = "geotiff"))]
#[doc = include_str!("../README.md")]
struct Readme;
