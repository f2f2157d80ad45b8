use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde::Serialize;
use urban_growth::io::{Highways, parse_crs};
use urban_growth::prelude::*;
use urban_growth::streets::geo::{LineString, MultiPolygon};

use super::metres;
use crate::failure::{Failure, Result};
use crate::report::Report;

/// How to read a vector file as a street network.
#[derive(Debug, Args, Serialize)]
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
        let lines = self.reader()?.streets(path)?;
        let network = builder.build(lines.geometries())?.with_crs(lines.crs().cloned())?;
        let mut survey = Survey { network, lines, files: vec![path.to_owned()] };
        if let Some(path) = &self.clip {
            let area = survey.land(std::slice::from_ref(path))?;
            survey.network = survey.network.clip(&area)?;
        }
        match (survey.network.segment_count(), &self.clip) {
            (0, Some(clip)) => Err(Failure::new(format!("no street lies in {}", clip.display()))),
            (0, None) => Err(Failure::new(format!("{}: no line has any length", path.display()))),
            _ => Ok(survey),
        }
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

/// A network and the lines that it was made from. It remembers every file read.
#[derive(Debug)]
pub(crate) struct Survey {
    pub(crate) network: Network,
    pub(crate) lines: Features<LineString>,
    pub(crate) files: Vec<PathBuf>,
}

impl Survey {
    pub(crate) fn without_file(network: Network) -> Self {
        Self { network, lines: Features::new([], None), files: Vec::new() }
    }

    /// All the polygons of these files, in the network's system.
    pub(crate) fn land(&mut self, paths: &[PathBuf]) -> Result<MultiPolygon> {
        let reader = VectorReader::new().projected_to(self.network.crs().cloned());
        let mut polygons = Vec::new();
        for path in paths {
            // The usual hints name flags that apply to the streets alone.
            let areas = reader.polygons(path).map_err(Failure::new)?;
            polygons.extend(areas.geometries().iter().flatten().cloned());
            self.files.push(path.clone());
        }
        Ok(MultiPolygon(polygons))
    }

    /// What reading decided and repaired.
    pub(crate) fn report(&self, report: Report) -> Report {
        report
            .notes(self.lines.notes())
            .counts("cleaning", self.lines.cleaning())
            .counts("repairs", self.network.repairs())
    }
}
