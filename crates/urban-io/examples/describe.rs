//! Says how large the town in a raster is. With no path given, it writes a small one first.

use std::path::PathBuf;

use urban_core::{BuiltMap, History, Shape};
use urban_io::{Provenance, Writer, read_built};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let sample = folder.path().join("hamlet.tif");
    Writer::new(Provenance::new("example"))
        .history(&sample, &History::new(BuiltMap::central_cell(Shape::square(9)?)))?;

    let town = read_built(std::env::args_os().nth(1).map_or(sample, PathBuf::from))?;
    println!(
        "{} cells of {}, of which {} are built",
        town.shape(),
        town.cell_size(),
        town.built_count()
    );
    Ok(())
}
