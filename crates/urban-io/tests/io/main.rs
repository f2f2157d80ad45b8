//! The public API, on files made here.

mod archives;
mod ascii;
mod classes;
mod damage;
mod drawings;
mod errors;
mod flatgeobufs;
mod foreign;
mod fuzzing;
mod geopackages;
mod highways;
mod meaning;
mod mutation;
mod osm;
mod overwriting;
mod pictures;
mod preparing;
mod projections;
mod rasterising;
mod round_trip;
mod samples;
mod serialising;
mod shapefiles;
mod stored;
mod sweeps;
mod tables;
mod tiffs;
mod towns;
mod vector_damage;
mod vectors;

use std::path::PathBuf;

use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;
use urban_core::{
    BuiltMap, Demand, Frame, Grid, GrowthModel, History, Scatter, Seed, Shape, Transform,
};
use urban_io::{Provenance, Writer, measure_cells, parse_crs};

const UTM: [f64; 6] = [100.0, 0.0, 683_200.0, 0.0, -100.0, 1_166_800.0];

fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() }
}

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn file(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    /// An ASCII grid of one row.
    fn row(&self, nodata: &str, values: &str) -> PathBuf {
        let cols = values.split(' ').count();
        let place = "nrows 1\nxllcorner 0\nyllcorner 0\ncellsize 30";
        self.file("row.asc", format!("ncols {cols}\n{place}\nNODATA_value {nodata}\n{values}\n"))
    }

    fn layer(&self, name: &str, layer: &Grid<f64>) -> PathBuf {
        writer().layer(self.path(name), layer).unwrap();
        self.path(name)
    }
}

fn writer() -> Writer {
    Writer::new(Provenance::new("test"))
}

fn frame(side: usize, transform: [f64; 6], crs: &str) -> Frame {
    let (shape, transform) = (Shape::square(side).unwrap(), Transform::new(transform).unwrap());
    measure_cells(Frame::new(shape, transform, Some(parse_crs(crs).unwrap())))
}

fn numbered(frame: Frame) -> Grid<f64> {
    Grid::from_fn(frame, |cell| (cell.row * 10 + cell.col) as f64)
}

fn history() -> History {
    let town = BuiltMap::central_cell(Shape::square(8).unwrap()).with_frame(frame(8, UTM, "32618"));
    Scatter.grow(&town.unwrap(), Demand::cells(20).in_steps(4), Seed::new(1)).unwrap()
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(result: urban_io::Result<T>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}
