use std::path::{Path, PathBuf};

use geo::Geometry;
use urban_core::{Grid, History};

#[cfg(feature = "html")]
use crate::Page;
use crate::disk::{self, Part};
use crate::error::in_file;
use crate::format::Format;
use crate::raster::cells::{Cells, with_grid};
use crate::raster::{Exclusion, Metadata, Raster};
use crate::{Content, Error, Features, Legend, Provenance, Result, raster, stale, vector};
#[cfg(feature = "png")]
use crate::{Drawing, Picture, VectorMap};

/// Writes outputs, each in the format that its extension names and with a [`Provenance`].
///
/// A write is atomic: if it fails, the earlier file is intact and no part of the new one is left.
/// The statistics, overviews, masks and world files that a GIS left beside an earlier raster of the
/// same name are removed with it. A GeoPackage that another program has in use is not overwritten.
///
/// ```
/// # #[cfg(feature = "geotiff")] {
/// use urban_core::{Grid, ndarray::array};
/// use urban_io::{Provenance, Writer, read_raster};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("slope.tif");
///
/// let slope = Grid::from_array(array![[0.5, 1.5], [2.5, 4.0]])?;
/// let writer = Writer::new(Provenance::new("slope"));
/// writer.layer(&path, &slope)?;
/// assert_eq!(read_raster(&path)?, slope);
/// assert!(writer.protecting([&path]).layer(&path, &slope).is_err());
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Writer {
    provenance: Provenance,
    inputs: Vec<PathBuf>,
}

impl Writer {
    /// A writer that records `provenance` in every output.
    pub fn new(provenance: Provenance) -> Self {
        Self { provenance, inputs: Vec::new() }
    }

    /// Refuses to overwrite these files or their companions, by whatever path they are reached.
    #[must_use]
    pub fn protecting(mut self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        for input in inputs {
            let input = input.as_ref();
            self.inputs.extend([input.to_owned(), raster::projection_path(input)]);
            self.inputs.extend(raster::companions(input));
        }
        self
    }

    /// Finds, before a long run, the faults that do not depend on the data.
    ///
    /// # Errors
    /// If the extension names no format for `content`, the folder does not exist, or the file is
    /// read-only or a protected input.
    pub fn check(&self, path: impl AsRef<Path>, content: Content) -> Result<()> {
        self.format(path.as_ref(), content).map(drop)
    }

    /// Writes a town's growth as a raster, as a `.png` coloured by age, or as an animated `.gif`.
    /// To write a town that has not grown, give it `History::new(town)`.
    ///
    /// The raster's cells are those of [`History::to_grid`]: 0 for open land, 1 for land that was
    /// built at the start, and k + 1 for land built in step k.
    ///
    /// Excluded land, which may never be built on, is 0 like all open land. Which cells are excluded
    /// is kept in the file's metadata, and [`read_built`](crate::read_built) restores them. An ASCII
    /// grid has its metadata in the `.asc.aux.xml` file beside it, so keep the two together.
    ///
    /// That record is ignored once another program has changed, moved or resampled the cells, and
    /// pictures cannot be read back at all. To keep excluded land in those cases, write it as a
    /// [`layer`](Self::layer) of its own, read it with [`Reader::mask`](crate::Reader::mask), and give
    /// it to [`BuiltMap::excluding`](urban_core::BuiltMap::excluding).
    ///
    /// # Errors
    /// As for [`layer`](Self::layer).
    ///
    /// ```
    /// # #[cfg(feature = "geotiff")] {
    /// use urban_core::{BuiltMap, Grid, History, Shape};
    /// use urban_io::{Provenance, Writer, read_built};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("town.tif");
    ///
    /// let town = BuiltMap::central_cell(Shape::square(8)?);
    /// let park = Grid::from_fn(town.frame(), |cell| cell.row == 0);
    /// let town = town.excluding(&park)?;
    /// Writer::new(Provenance::new("plan")).history(&path, &History::new(town.clone()))?;
    /// assert_eq!(read_built(&path)?, town);
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn history(&self, path: impl AsRef<Path>, history: &History) -> Result<()> {
        let path = path.as_ref();
        self.write(path, Content::History, |format, record| match format {
            #[cfg(feature = "png")]
            Format::Png => Ok(vec![Part::new(path, Picture::of_history(history, record)?)]),
            #[cfg(feature = "gif")]
            Format::Gif => Ok(vec![Part::new(path, Picture::animation(history, record)?)]),
            _ => {
                let codes = history.to_grid();
                let exclusion = Exclusion::of(history.last(), &codes)?;
                raster_parts(path, format, &codes, &Metadata { exclusion, ..record.into() })
            }
        })
    }

    /// Writes a layer, which is a grid of one number for each cell. A `.tif` or an `.asc` holds
    /// every value exactly, and a `.png` is a picture of them.
    ///
    /// A layer knows nothing of excluded land. To keep that, write the town with
    /// [`history`](Self::history).
    ///
    /// # Errors
    /// As for [`check`](Self::check); if the format cannot hold the grid or its coordinate system;
    /// or if the disk refuses.
    pub fn layer<T: Copy + Into<f64>>(
        &self,
        path: impl AsRef<Path>,
        layer: &Grid<T>,
    ) -> Result<()> {
        self.grid(path.as_ref(), layer, false)
    }

    /// Writes the values of a [`Raster`], as [`layer`](Self::layer) does. If its file marked nodata
    /// by 0, so does the new one.
    ///
    /// # Errors
    /// As for [`layer`](Self::layer).
    pub fn raster(&self, path: impl AsRef<Path>, raster: &Raster) -> Result<()> {
        let Raster { cells, zero_is_nodata } = raster;
        with_grid!(cells, grid => self.grid(path.as_ref(), grid, *zero_is_nodata))
    }

    fn grid<T: Copy + Into<f64>>(
        &self,
        path: &Path,
        grid: &Grid<T>,
        zero_is_nodata: bool,
    ) -> Result<()> {
        self.write(path, Content::Layer, |format, record| match format {
            #[cfg(feature = "png")]
            Format::Png => Ok(vec![Part::new(path, Picture::of_layer(grid, record)?)]),
            _ => raster_parts(path, format, grid, &Metadata { zero_is_nodata, ..record.into() }),
        })
    }

    /// Writes a map of classes: as a GeoTIFF with a palette, an ASCII grid, or a `.png` with its
    /// legend. The record holds the classes' names. See [`Legend`] for an example.
    ///
    /// # Errors
    /// As for [`layer`](Self::layer), or if the legend lacks one of the map's codes.
    pub fn classes(&self, path: impl AsRef<Path>, codes: &Grid<u8>, legend: &Legend) -> Result<()> {
        let path = path.as_ref();
        self.write(path, Content::Classes, |format, record| {
            class_parts(path, format, codes, legend, record)
        })
    }

    /// Writes the growth of several classes. In a `.gif`, each cell turns from its class at the
    /// `start` to that at the `end` when `history` builds it; other formats hold the `end`.
    ///
    /// # Errors
    /// As for [`classes`](Self::classes), or if the three of a GIF lie on different grids.
    pub fn class_history(
        &self,
        path: impl AsRef<Path>,
        start: &Grid<u8>,
        end: &Grid<u8>,
        history: &History,
        legend: &Legend,
    ) -> Result<()> {
        let path = path.as_ref();
        self.write(path, Content::ClassHistory, |format, record| match format {
            #[cfg(feature = "gif")]
            Format::Gif => Ok(vec![Part::new(
                path,
                Picture::class_animation(start, end, history, legend, record)?,
            )]),
            _ => class_parts(path, format, end, legend, record),
        })
    }

    /// Writes a table as `.csv`, below one line of `#` with the record. A missing value is `NA`,
    /// and a name that a spreadsheet would take for a formula gets an apostrophe before it.
    ///
    /// # Errors
    /// As for [`check`](Self::check), or if the disk refuses.
    #[cfg(feature = "csv")]
    pub fn table(&self, path: impl AsRef<Path>, table: &urban_core::Table) -> Result<()> {
        let path = path.as_ref();
        self.write(path, Content::Table, |_, record| {
            Ok(vec![Part::new(path, crate::tables::write::encode(table, record))])
        })
    }

    /// Writes a table as [`table`](Self::table) does, after a first column called `heading` that
    /// holds a name for each row. A name that is not a plain whole number is written as text: it is
    /// quoted, and gets an apostrophe before it if a spreadsheet would take it for a formula or a
    /// number.
    ///
    /// # Errors
    /// As for [`table`](Self::table), or if there is not one name for each row.
    ///
    /// ```
    /// use urban_core::Table;
    /// use urban_io::{Provenance, Writer};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("wards.csv");
    ///
    /// let mut table = Table::new(["cells"]);
    /// table.push([Some(40.0)])?;
    /// Writer::new(Provenance::new("count")).named_rows(&path, "ward", ["Port, east"], &table)?;
    /// assert!(std::fs::read_to_string(&path)?.ends_with("ward,cells\n\"Port, east\",40\n"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "csv")]
    pub fn named_rows(
        &self,
        path: impl AsRef<Path>,
        heading: &str,
        names: impl IntoIterator<Item: ToString>,
        table: &urban_core::Table,
    ) -> Result<()> {
        let (path, names) = (path.as_ref(), names.into_iter().map(|name| name.to_string()));
        self.write(path, Content::Table, |_, record| {
            let names = Vec::from_iter(names);
            let text = crate::tables::write::encode_named(heading, &names, table, record)?;
            Ok(vec![Part::new(path, text)])
        })
    }

    /// Writes a value as `.toml`. See [`read_stored`](crate::read_stored) for an example.
    ///
    /// # Errors
    /// As for [`check`](Self::check); if TOML cannot hold the value; or if the disk refuses.
    #[cfg(feature = "toml")]
    pub fn stored(&self, path: impl AsRef<Path>, value: &impl urban_core::Stored) -> Result<()> {
        let path = path.as_ref();
        self.write(path, Content::Stored, |_, record| {
            Ok(vec![Part::new(path, crate::stored::encode(value, record)?)])
        })
    }

    /// Writes features with their attributes: as `.gpkg` in their own coordinate system, or as
    /// `.geojson` in longitude and latitude. Features in local metres keep their coordinates in
    /// both. A `.svg` or `.png` is a plain map of them.
    ///
    /// # Errors
    /// As for [`check`](Self::check); if a coordinate is not finite or the format cannot hold the
    /// coordinate system; or if the disk refuses.
    ///
    /// ```
    /// # #[cfg(feature = "geopackage")] {
    /// use urban_io::{Features, Provenance, Writer, geo::wkt, read_streets};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("lane.gpkg");
    ///
    /// let lane = Features::new([wkt!(LINESTRING(0. 0., 40. 30.))], None).with_field("width", [3.5])?;
    /// Writer::new(Provenance::new("survey")).features(&path, &lane)?;
    /// assert_eq!(read_streets(&path)?.geometries(), lane.geometries());
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn features<G: Clone + Into<Geometry>>(
        &self,
        path: impl AsRef<Path>,
        features: &Features<G>,
    ) -> Result<()> {
        let path = path.as_ref();
        self.write(path, Content::Features, |format, record| {
            let bytes: Result<Vec<u8>> = match format {
                #[cfg(feature = "geojson")]
                Format::GeoJson => vector::geojson::encode(features, record),
                #[cfg(feature = "geopackage")]
                Format::GeoPackage => vector::geopackage::encode(path, features, record),
                #[cfg(feature = "png")]
                Format::Svg | Format::Png => drawn(&VectorMap::of(features).draw(), format, record),
                _ => Err(Format::none_of(&[Format::GeoJson, Format::GeoPackage])),
            };
            Ok(vec![Part::new(path, bytes?)])
        })
    }

    /// Writes a map, a rose or a chart as `.svg` or `.png`.
    ///
    /// # Errors
    /// As for [`check`](Self::check), or if the disk refuses.
    #[cfg(feature = "png")]
    pub fn drawing(&self, path: impl AsRef<Path>, drawing: &Drawing) -> Result<()> {
        let path = path.as_ref();
        self.write(path, Content::Drawing, |format, record| {
            Ok(vec![Part::new(path, drawn(drawing, format, record)?)])
        })
    }

    /// Writes a report as one `.html` file.
    ///
    /// # Errors
    /// As for [`check`](Self::check), or if the disk refuses.
    #[cfg(feature = "html")]
    pub fn page(&self, path: impl AsRef<Path>, page: &Page) -> Result<()> {
        let path = path.as_ref();
        self.write(path, Content::Page, |_, record| Ok(vec![Part::new(path, page.to_html(record))]))
    }

    pub(crate) fn write(
        &self,
        path: &Path,
        content: Content,
        encode: impl FnOnce(Format, &Provenance) -> Result<Vec<Part>>,
    ) -> Result<()> {
        let format = self.format(path, content)?;
        let mut parts = in_file(path, || encode(format, &self.provenance.of(content)))?;
        let mut stale = stale::beside(path, format)?;
        stale.retain(|stale| parts.iter().all(|part| part.path != *stale));
        parts.extend(stale.into_iter().map(Part::removed));
        parts.iter().try_for_each(|part| self.check_not_input(&part.path))?;
        disk::write_atomically(&parts)
    }

    fn format(&self, path: &Path, content: Content) -> Result<Format> {
        self.check_not_input(path)?;
        in_file(path, || {
            disk::check_place(path)?;
            let format = Format::of_output(path, content)?;
            stale::beside(path, format).map(|_| format)
        })
    }

    fn check_not_input(&self, path: &Path) -> Result<()> {
        let is_input = self.inputs.iter().any(|input| disk::same_file(path, input));
        in_file(path, || if is_input { Err(Error::OverwritesInput) } else { Ok(()) })
    }
}

#[cfg(feature = "png")]
pub(crate) fn drawn(drawing: &Drawing, format: Format, record: &Provenance) -> Result<Vec<u8>> {
    match format {
        #[cfg(feature = "svg")]
        Format::Svg => Ok(drawing.to_svg(record).into()),
        _ => drawing.to_png(record).map(Into::into),
    }
}

fn class_parts(
    path: &Path,
    format: Format,
    codes: &Grid<u8>,
    legend: &Legend,
    record: &Provenance,
) -> Result<Vec<Part>> {
    legend.check_covers(codes)?;
    let record = &record.clone().with("legend", legend.names());
    match format {
        #[cfg(feature = "png")]
        Format::Png => Ok(vec![Part::new(path, Picture::of_classes(codes, legend, record)?)]),
        #[cfg(feature = "geotiff")]
        Format::GeoTiff => Ok(vec![Part::new(
            path,
            raster::geotiff::encode_classes(codes, legend, &record.into())?,
        )]),
        _ => {
            let map_codes = legend.map_codes();
            let values = codes.map(|&code| map_codes[usize::from(code)]);
            raster_parts(path, format, &values, &record.into())
        }
    }
}

fn raster_parts<T: Copy + Into<f64>>(
    path: &Path,
    format: Format,
    grid: &Grid<T>,
    metadata: &Metadata<'_>,
) -> Result<Vec<Part>> {
    match format {
        #[cfg(feature = "geotiff")]
        Format::GeoTiff => Ok(vec![Part::new(path, raster::geotiff::encode(grid, metadata)?)]),
        #[cfg(feature = "ascii-grid")]
        Format::AsciiGrid => raster::ascii::encode(path, grid, metadata),
        _ => Err(Format::none_of(&[Format::GeoTiff, Format::AsciiGrid])),
    }
}
