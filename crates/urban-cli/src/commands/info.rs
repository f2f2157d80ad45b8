use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use urban_growth::io::{
    ClassCount, Error, LayerInfo, Noted, Provenance, Reader, VectorInfo, VectorReader,
};
use urban_growth::study::rounded;

use crate::failure::{Failure, Result};
use crate::flags::Global;
use crate::report::Report;

/// Say what a file holds
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  urban info urban_2000.tif --json")]
pub(crate) struct Info {
    /// A raster (GeoTIFF, ASCII grid) or a vector file (OSM, GeoPackage, Shapefile, FlatGeobuf,
    /// GeoJSON, MIF), which may be in a .zip, .gz or .bz2
    file: PathBuf,
    /// Band of a raster to summarise, counted from 1 [default: 1]
    #[arg(long, value_name = "N")]
    band: Option<usize>,
}

impl Info {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        match (VectorReader::recognises(&self.file), self.band) {
            (true, None) => Ok(vectors(&VectorReader::new().info(&self.file)?)),
            (true, Some(_)) => Err(Failure::new("--band does not apply to a vector file")),
            (false, band) => self.raster(band.into_iter().fold(global.reader(), Reader::with_band)),
        }
    }

    fn raster(&self, reader: Reader) -> Result<Report> {
        let file = reader.open(&self.file).map_err(|error| match error.root() {
            Error::UnknownFormat { found: None, .. } => Failure::from(error).with_hint(
                "nor is it OSM, GeoPackage, Shapefile (.shp), FlatGeobuf, GeoJSON or MIF (.mif)",
            ),
            _ => error.into(),
        })?;
        let Noted { value: info, notes, .. } = file.info()?;
        let class = |found: &ClassCount| format!("{} ({} cells)", found.class, found.cells);
        let classes = info.classes.as_ref().filter(|classes| !classes.is_empty());
        // JSON has no NaN, and null would say that there is no nodata value.
        let nodata = info
            .nodata
            .map(|value| if value.is_finite() { json!(value) } else { json!(rounded(value)) });
        Ok(Report::default()
            .value("format", info.format.to_string())
            .grid(&info.frame)
            .value("bands", info.bands)
            .value("nodata", nodata)
            .value("valid_cells", info.valid_cells)
            .value("sum", info.sum)
            .value("min", info.min)
            .value("max", info.max)
            .line(
                "classes",
                classes.map(|all| all.iter().map(class).collect::<Vec<_>>().join(", ")),
            )
            .json("classes", &info.classes)
            .line("made by", info.provenance.as_ref().map(summary))
            .json("provenance", &info.provenance)
            .notes(&notes))
    }
}

fn vectors(info: &VectorInfo) -> Report {
    Report::default()
        .value("format", info.format.to_string())
        .json("features", info.layers.iter().map(|layer| layer.features).sum::<usize>())
        .list("layers", info.layers.iter().map(layer))
        .line("made by", info.provenance.as_ref().map(summary))
        .json("provenance", &info.provenance)
}

fn layer(layer: &LayerInfo) -> Report {
    const SHOWN_FIELDS: usize = 12;
    let LayerInfo { features, points, lines, polygons, fields, .. } = layer;
    let bounds = layer.bounds.map(|it| [it.min().x, it.min().y, it.max().x, it.max().y]);
    let names = match fields.split_at_checked(SHOWN_FIELDS) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => fields.join(", "),
    };
    Report::default()
        .line("layer", layer.name.clone())
        .json("name", &layer.name)
        .line(
            "features",
            format!("{features} ({points} points, {lines} lines, {polygons} polygons)"),
        )
        .json("features", features)
        .json("points", points)
        .json("lines", lines)
        .json("polygons", polygons)
        .crs(layer.crs.as_ref())
        .line("bounds", bounds.map(|bounds| bounds.map(rounded).join(", ")))
        .json("bounds", bounds)
        .line("fields", (!fields.is_empty()).then_some(names))
        .json("fields", fields)
        .counts("cleaning", layer.cleaning)
}

fn summary(record: &Provenance) -> String {
    let seed = record.seed().map_or(String::new(), |seed| format!(", seed {seed}"));
    format!("{}{seed} (--json lists the parameters)", record.operation())
}
