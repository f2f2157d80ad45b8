use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde::Serialize;
use urban_growth::io::{Highways, parse_crs};
use urban_growth::prelude::*;
use urban_growth::study::{NetworkReader, Survey};

use super::metres;
use crate::failure::Result;

/// How to read a vector file as a street network.
#[derive(Clone, Debug, Args, Serialize)]
#[group(id = "reading")]
pub(crate) struct NetworkFlags {
    /// Layer of a GeoPackage [default: the only one with lines, or "streets"]
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// OSM classes to keep, as in primary,secondary, or "all" [default: motorway to residential,
    /// living_street, pedestrian and road]
    #[arg(long, value_name = "CLASSES", value_delimiter = ',')]
    highways: Vec<String>,
    /// The system that the file is in, as in EPSG:4326, or "local" for plain metres [default: the
    /// file's own]
    #[arg(long)]
    crs: Option<String>,
    /// Lines that cross without sharing a vertex: keep them as bridges, or node them as junctions
    #[arg(long, value_enum, default_value_t = CrossingsFlag::Keep)]
    crossings: CrossingsFlag,
    /// Join each dead end to a street within this distance
    #[arg(long, value_name = "METRES", default_value_t = 0.0, value_parser = metres)]
    snap: f64,
    /// Merge roundabouts and dual carriageways up to this wide into single junctions and streets
    #[arg(long, value_name = "METRES", value_parser = metres)]
    #[serde(skip_serializing_if = "Option::is_none")]
    consolidate: Option<f64>,
    /// Keep only what lies in the polygons of this vector file
    #[arg(long, value_name = "FILE")]
    clip: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum, Serialize)]
#[serde(rename_all = "snake_case")]
enum CrossingsFlag {
    Keep,
    Node,
}

impl NetworkFlags {
    pub(crate) fn read(&self, path: &Path) -> Result<Survey> {
        let crossings = match self.crossings {
            CrossingsFlag::Keep => Crossings::Keep,
            CrossingsFlag::Node => Crossings::Node,
        };
        let builder = NetworkBuilder::new().with_crossings(crossings).with_snapping(self.snap)?;
        let reader = NetworkReader::new().with_reader(self.reader()?).with_builder(builder);
        let reader = self.consolidate.into_iter().fold(reader, NetworkReader::with_consolidation);
        Ok(self.clip.iter().fold(reader, NetworkReader::clipped_to).read(path)?)
    }

    fn reader(&self) -> Result<VectorReader> {
        let reader = vector_reader(self.layer.as_deref(), self.crs.as_deref())?;
        Ok(reader.with_highways(match &self.highways[..] {
            [] => Highways::Streets,
            [all] if all.eq_ignore_ascii_case("all") => Highways::All,
            classes => Highways::only(classes.iter().map(|class| class.trim())),
        }))
    }
}

/// A reader for the flags `--layer` and `--crs`.
pub(crate) fn vector_reader(layer: Option<&str>, crs: Option<&str>) -> Result<VectorReader> {
    let reader = layer.into_iter().fold(VectorReader::new(), VectorReader::with_layer);
    Ok(match crs {
        Some(crs) if crs.eq_ignore_ascii_case("local") => reader.with_crs(None),
        Some(crs) => reader.with_crs(parse_crs(crs)?),
        None => reader,
    })
}
