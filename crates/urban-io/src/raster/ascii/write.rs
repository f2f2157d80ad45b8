use std::fmt::Write;
use std::path::Path;

use urban_core::Grid;
use urban_core::support::memory;

use super::{DEFAULT_NODATA, NAME};
use crate::crs::write::to_wkt;
use crate::disk::Part;
use crate::provenance::KEY;
use crate::raster::exclusion::{DOMAIN, EXCLUSION_KEY};
use crate::raster::{Metadata, fingerprint, metadata_path, north_up, projection_path};
use crate::{Error, Result, parse_crs, text};

/// The grid and its companion files. The format is always north up, so other grids are turned.
pub(crate) fn encode<T: Copy + Into<f64>>(
    path: &Path,
    grid: &Grid<T>,
    Metadata { provenance, exclusion, zero_is_nodata }: &Metadata<'_>,
) -> Result<Vec<Part>> {
    let transform = grid.frame().transform();
    if transform.is_rotated() {
        return Err(Error::unwritable(NAME, "the grid is rotated, which only GeoTIFF can hold"));
    }
    let ([a, _, c, _, e, f], [rows, cols]) = (transform.coefficients(), grid.shape().dim());
    let lowest = grid.iter().flatten().map(|&value| value.into()).fold(0.0, f64::min);
    let nodata = match lowest > DEFAULT_NODATA {
        _ if *zero_is_nodata && grid.iter().flatten().all(|&value| value.into() != 0.0) => 0.0,
        true => DEFAULT_NODATA,
        false => (2.0 * lowest).floor(),
    };
    memory::check(rows * cols, 8 * size_of::<T>())?;
    let values = || {
        north_up(grid.frame()).map(|cell| {
            let value = grid.get(cell).map(|&value| value.into());
            value.filter(|value: &f64| value.is_finite()).unwrap_or(nodata)
        })
    };

    let (west, south) = (c.min(c + a * cols as f64), f.min(f + e * rows as f64));
    let size = match (a.abs(), e.abs()) {
        (width, height) if width == height => format!("cellsize {width}"),
        (width, height) => format!("dx {width}\ndy {height}"),
    };
    let mut text = format!(
        "ncols {cols}\nnrows {rows}\nxllcorner {west}\nyllcorner {south}\n{size}\nNODATA_value {nodata}\n"
    );
    for (index, value) in values().enumerate() {
        let end = if (index + 1).is_multiple_of(cols) { '\n' } else { ' ' };
        write!(text, "{value}{end}").map_err(|error| Error::unencoded(NAME, error))?;
    }
    let exclusion = exclusion.as_ref().map_or(String::new(), |record| {
        format!(
            "<Metadata domain=\"{DOMAIN}\"><MDI key=\"{EXCLUSION_KEY}\">{record}</MDI></Metadata>"
        )
    });
    let metadata = format!(
        "<PAMDataset><Metadata>\n<MDI key=\"{KEY}\">{provenance}</MDI>\n\
         <MDI key=\"URBAN_FINGERPRINT\">{}</MDI>\n</Metadata>{exclusion}</PAMDataset>\n",
        fingerprint(values())
    );
    let mut parts = Vec::from_iter(projection_part(path, grid)?);
    parts.extend([Part::new(metadata_path(path), metadata), Part::new(path, text)]);
    Ok(parts)
}

/// The change to the `.prj` file, if it needs one.
fn projection_part<T>(grid_path: &Path, grid: &Grid<T>) -> Result<Option<Part>> {
    let (path, crs) = (projection_path(grid_path), grid.frame().crs());
    if path.exists() {
        if crs.is_some() && parse_crs(&text::read(&path)?).ok().as_ref() == crs {
            return Ok(None);
        }
        if !grid_path.exists() {
            let reason =
                format!("{} belongs to another file, and names another system", path.display());
            return Err(Error::unwritable(NAME, reason));
        }
    }
    Ok(Some(match crs {
        Some(crs) => Part::new(path, to_wkt(crs)?),
        None => Part::removed(path),
    }))
}
