use std::fmt::Write;
use std::path::Path;

use urban_core::{Cell, Grid};

use super::{DEFAULT_NODATA, NAME, fingerprint};
use crate::crs::wkt;
use crate::disk::Part;
use crate::provenance::KEY;
use crate::raster::{metadata_path, projection_path};
use crate::{Error, Provenance, Result, parse_crs, text};

/// The grid and its companion files. The format is always north up, so other grids are turned.
pub(crate) fn encode<T: Copy + Into<f64>>(
    path: &Path,
    grid: &Grid<T>,
    provenance: &Provenance,
) -> Result<Vec<Part>> {
    let transform = grid.frame().transform();
    if transform.is_rotated() {
        return Err(Error::unwritable(NAME, "the grid is rotated, which only GeoTIFF can hold"));
    }
    let ([a, _, c, _, e, f], [rows, cols]) = (transform.coefficients(), grid.shape().dim());
    let lowest = grid.iter().flatten().map(|&value| value.into()).fold(0.0, f64::min);
    let nodata = if lowest > DEFAULT_NODATA { DEFAULT_NODATA } else { (2.0 * lowest).floor() };
    let values = || {
        grid.shape().cells().map(|Cell { row, col }| {
            let row = if e > 0.0 { rows - 1 - row } else { row };
            let col = if a < 0.0 { cols - 1 - col } else { col };
            let value = grid.get(Cell::new(row, col)).map(|&value| value.into());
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
        write!(text, "{value}{end}").map_err(|error| Error::unwritable(NAME, error))?;
    }
    let metadata = format!(
        "<PAMDataset><Metadata>\n<MDI key=\"{KEY}\">{provenance}</MDI>\n\
         <MDI key=\"URBAN_FINGERPRINT\">{}</MDI>\n</Metadata></PAMDataset>\n",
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
        Some(crs) => Part::new(path, wkt::of(crs)?),
        None => Part::removed(path),
    }))
}
