//! The files of `--out DIR`.

use std::path::{Path, PathBuf};

use urban_growth::io::{self, Content, Page};
use urban_growth::morph::Forecast;
use urban_growth::prelude::*;

use super::study::Study;
use crate::failure::Result;
use crate::flags::{Parcels, make_folder};

const PREDICTED: &str = "predicted.tif";
const PROBABILITY: &str = "probability.tif";
const REPORT: &str = "report.html";

pub(super) struct Folder<'a> {
    path: &'a Path,
    writer: Writer,
    written: Vec<PathBuf>,
}

impl<'a> Folder<'a> {
    /// Makes the folder, and finds what would keep it from being written before a run is spent.
    pub(super) fn open(path: &'a Path, writer: Writer) -> Result<Self> {
        make_folder(path)?;
        for (name, content) in
            [(PREDICTED, Content::History), (PROBABILITY, Content::Layer), (REPORT, Content::Page)]
        {
            writer.check(path.join(name), content)?;
        }
        Ok(Self { path, writer, written: Vec::new() })
    }

    pub(super) fn prediction(
        &mut self,
        study: &Study,
        forecast: &Forecast,
        year: Option<i32>,
    ) -> Result<()> {
        let samples =
            (1..).zip(&forecast.samples).map(|(number, map)| (format!("sample-{number}.tif"), map));
        for (name, map) in [(PREDICTED.to_owned(), &forecast.consensus)].into_iter().chain(samples)
        {
            let history = History::from_maps(&forecast.start, [map])?;
            self.write(&name, |writer, path| writer.history(path, &history))?;
        }
        self.write(PROBABILITY, |writer, path| writer.layer(path, &forecast.probability))?;
        study.parcels.iter().try_for_each(|parcels| self.lots(parcels, forecast, year))
    }

    fn lots(&mut self, parcels: &Parcels, forecast: &Forecast, year: Option<i32>) -> Result<()> {
        let cells = || parcels.lots.grid().lots().iter().map(|cells| cells[0]);
        let was_built = |cell| forecast.start.get(cell) == Land::Built;
        let is_new = |cell| !was_built(cell) && forecast.consensus.get(cell) == Land::Built;
        let years = cells().zip(parcels.lots.lots()).map(|(cell, lot)| {
            if was_built(cell) { lot.year } else { year.filter(|_| is_new(cell)) }
        });
        let features = parcels
            .features
            .clone()
            .with_field("probability", cells().map(|cell| forecast.probability.get(cell).copied()))?
            .with_field("predicted_new", cells().map(is_new))?
            .with_field("predicted_year", years)?;
        self.write("predicted.geojson", |writer, path| writer.features(path, &features))
    }

    /// Writes the model, unless it was read from that very file.
    pub(super) fn model(&mut self, fitted: &FittedModel) -> Result<()> {
        const NAME: &str = "model.toml";
        match self.writer.check(self.path.join(NAME), Content::Stored) {
            Err(error) if matches!(error.root(), io::Error::OverwritesInput) => Ok(()),
            _ => self.write(NAME, |writer, path| writer.stored(path, fitted)),
        }
    }

    /// Writes the report, and lists all that was written.
    pub(super) fn close(mut self, page: &Page) -> Result<Vec<PathBuf>> {
        self.write(REPORT, |writer, path| writer.page(path, page))?;
        Ok(self.written)
    }

    fn write(
        &mut self,
        name: &str,
        write: impl FnOnce(&Writer, &Path) -> io::Result<()>,
    ) -> Result<()> {
        let path = self.path.join(name);
        write(&self.writer, &path)?;
        self.written.push(path);
        Ok(())
    }
}
