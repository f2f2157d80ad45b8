//! The files of a hindcast or a forecast.

use std::path::{Path, PathBuf};

use urban_core::{Grid, History, Land, Stored};
use urban_io::{self as io, Content, Page, Writer};
use urban_morph::Forecast;

use super::figures::side_by_side;
use crate::outputs::{Desk, make_folder};
use crate::{Evidence, ForecastReport, Parcels, Result, ZoneForecast};

const PREDICTED: &str = "predicted.tif";
const PROBABILITY: &str = "probability.tif";
const REPORT: &str = "report.html";

/// Writes each file into every folder that was asked for, which may be none.
pub(crate) struct Folder<'a> {
    paths: Vec<&'a Path>,
    writer: Writer,
    written: Vec<PathBuf>,
}

impl<'a> Folder<'a> {
    /// Makes the folder, and finds what would keep it from being written before a run is spent.
    pub(crate) fn open(desk: &'a Desk<'_>) -> Result<Self> {
        let (paths, writer) = (desk.main_paths()?, desk.writer());
        for path in &paths {
            make_folder(path)?;
            writer.check(path.join(PREDICTED), Content::History)?;
            writer.check(path.join(PROBABILITY), Content::Layer)?;
            writer.check(path.join(REPORT), Content::Page)?;
        }
        Ok(Self { paths, writer, written: Vec::new() })
    }

    pub(super) fn prediction(
        &mut self,
        evidence: &Evidence,
        forecast: &Forecast,
        year: Option<i32>,
        years: Option<&Grid<i32>>,
    ) -> Result<()> {
        if self.paths.is_empty() {
            return Ok(());
        }
        let samples =
            (1..).zip(&forecast.samples).map(|(number, map)| (format!("sample-{number}.tif"), map));
        let maps = [(PREDICTED, &forecast.consensus), ("textured.tif", &forecast.textured)];
        let maps = maps.map(|(name, map)| (name.to_owned(), map)).into_iter().chain(samples);
        let files =
            maps.flat_map(|(name, map)| self.paths.iter().map(move |it| (it.join(&name), map)));
        let written = side_by_side(&forecast.start, files, |(path, map)| {
            self.writer.history(&path, &History::from_maps(&forecast.start, [map])?)?;
            Ok(path)
        })?;
        self.written.extend(written);
        self.write(PROBABILITY, |writer, path| writer.layer(path, &forecast.probability))?;
        evidence.parcels().iter().try_for_each(|parcels| self.lots(parcels, forecast, year, years))
    }

    pub(super) fn forecast(&mut self, report: &ForecastReport) -> Result<()> {
        let ForecastReport { evidence, forecast, years, zones, change, .. } = report;
        self.prediction(evidence, forecast, report.year, years.as_ref())?;
        if let Some(years) = years {
            self.write("year.tif", |writer, path| writer.layer(path, years))?;
        }
        if let Some(change) = change {
            self.write("change.tif", |writer, path| writer.layer(path, change))?;
        }
        if !zones.is_empty() {
            let (table, codes) = (ZoneForecast::table(zones)?, || zones.iter().map(|it| &it.zone));
            self.write("zones.csv", |writer, path| {
                writer.named_rows(path, "zone", codes(), &table)
            })?;
        }
        self.model(&report.fitted)
    }

    fn lots(
        &mut self,
        parcels: &Parcels,
        forecast: &Forecast,
        year: Option<i32>,
        expected: Option<&Grid<i32>>,
    ) -> Result<()> {
        let (town, lots) = (parcels.lots(), || parcels.lot_of_each_feature().iter());
        let cells = || lots().map(|&lot| town.grid().lots()[lot][0]);
        let was_built = |cell| forecast.start.get(cell) == Land::Built;
        let is_new = |cell| !was_built(cell) && forecast.consensus.get(cell) == Land::Built;
        let years = cells().zip(lots()).map(|(cell, &lot)| {
            if was_built(cell) { town.lots()[lot].year } else { year.filter(|_| is_new(cell)) }
        });
        let mut features = parcels
            .features()
            .clone()
            .with_field("probability", cells().map(|cell| forecast.probability.get(cell).copied()))?
            .with_field("predicted_new", cells().map(is_new))?
            .with_field("predicted_year", years)?;
        if let Some(expected) = expected {
            let years = cells().map(|cell| expected.get(cell).copied().filter(|_| is_new(cell)));
            features = features.with_field("expected_year", years)?;
        }
        self.write("predicted.geojson", |writer, path| writer.features(path, &features))
    }

    /// Writes the model, unless it was read from that very file.
    pub(crate) fn model(&mut self, fitted: &impl Stored) -> Result<()> {
        self.write_unless_read("model.toml", |writer, path| writer.stored(path, fitted))
    }

    pub(crate) fn write_unless_read(
        &mut self,
        name: &str,
        write: impl Fn(&Writer, &Path) -> io::Result<()>,
    ) -> Result<()> {
        for path in self.paths.iter().map(|folder| folder.join(name)) {
            match write(&self.writer, &path) {
                Err(error) if matches!(error.root(), io::Error::OverwritesInput) => {}
                outcome => outcome.map(|()| self.written.push(path))?,
            }
        }
        Ok(())
    }

    /// A note on results of an earlier run that this one has not replaced.
    pub(crate) fn leftovers(&self) -> Option<String> {
        let mut found = Vec::new();
        for folder in &self.paths {
            let samples = (1..).map(|it| folder.join(format!("sample-{it}.tif")));
            let others = [
                PREDICTED,
                PROBABILITY,
                "year.tif",
                "change.tif",
                "zones.csv",
                "predicted.geojson",
            ];
            let paths =
                samples.take_while(|it| it.exists()).chain(others.map(|it| folder.join(it)));
            let left = paths.filter(|path| path.exists() && !self.written.contains(path));
            found.extend(left.map(|path| path.display().to_string()));
        }
        (!found.is_empty()).then(|| {
            let names = urban_core::support::listed(&found);
            format!(
                "These files are left from an earlier run, and do not go with this one: {names}."
            )
        })
    }

    /// Writes the report, and lists all that was written.
    pub(crate) fn close(mut self, page: impl FnOnce() -> Result<Page>) -> Result<Vec<PathBuf>> {
        if !self.paths.is_empty() {
            let page = page()?;
            self.write(REPORT, |writer, path| writer.page(path, &page))?;
        }
        Ok(self.written)
    }

    pub(crate) fn write(
        &mut self,
        name: &str,
        write: impl Fn(&Writer, &Path) -> io::Result<()>,
    ) -> Result<()> {
        for path in self.paths.iter().map(|folder| folder.join(name)) {
            write(&self.writer, &path)?;
            self.written.push(path);
        }
        Ok(())
    }
}
