use urban_core::support::{check, parallel};
use urban_core::{Grid, Seed};
use urban_mrf::{ChangeScore, LandUseFit, LandUseRecord, TransitionCounts};

use super::files::Files;
use super::reading::Reading;
use super::{LandUseOutlook, LandUseReport, LandUseScores, LandUseStudy};
use crate::error::too_little;
use crate::inputs::Ledger;
use crate::{Error, Outputs, Result};

const MOST_SAMPLES: usize = 1000;

impl LandUseStudy {
    /// Fits the model to all the dates.
    ///
    /// [`Product::Main`](crate::Product::Main) is a folder. It gets the fit as `model.toml`, the
    /// changes of the last period as `transitions.csv`, and `report.html`.
    ///
    /// # Errors
    /// If a file cannot be read or lies on another grid; if a map holds numbers that are not whole;
    /// if there are too many classes, or the maps plainly have different legends; if there are fewer
    /// than two dates, or no cell changes; or if an output cannot be written.
    pub fn fit(&self, outputs: &Outputs<'_>, seed: Seed) -> Result<LandUseReport> {
        let Reading { record, ledger, .. } = self.read(None, outputs.observer)?;
        let desk = outputs.desk("uses fit", &ledger.files, Some(seed));
        let files = Files::open(&desk)?;
        files.write(self.fitted_to(record, ledger, outputs, seed)?, None)
    }

    /// Fits the model to all dates but the last, predicts the last, and scores the prediction.
    ///
    /// The prediction is given the true count of each transition, so only the placing is tested.
    /// Apart from where its nodata lies, nothing else is taken from the last map.
    ///
    /// The folder gets the files of [`fit`](Self::fit), in which `transitions.csv` holds those
    /// counts. It also gets the likeliest map as `predicted.tif`, a band of chances for each class
    /// as `probability.tif`, and the realisations as `sample-1.tif` and so on.
    ///
    /// # Errors
    /// As for [`fit`](Self::fit), or if there are fewer than three dates.
    pub fn hindcast(&self, outputs: &Outputs<'_>, seed: Seed) -> Result<LandUseReport> {
        check::count("the number of samples", self.samples, 0..=MOST_SAMPLES)?;
        let Reading { record, excluded, ledger } = self.read(None, outputs.observer)?;
        let (years, least) = (record.years(), if self.fitted.is_some() { 2 } else { 3 });
        if years.len() < least {
            let reason =
                format!("a hindcast needs maps of {least} dates or more, not {}", years.len());
            return Err(too_little(&reason));
        }
        let desk = outputs.desk("uses hindcast", &ledger.files, Some(seed));
        let files = Files::open(&desk)?;
        let (start, end) = (years[years.len() - 2], years[years.len() - 1]);
        let known = "the year is one of the record's";
        let (past, counts) =
            (record.until(start).expect(known), record.transitions().pop().expect(known));

        let mut report = self.fitted_to(past, ledger, outputs, seed)?;
        if report.fitted.years().iter().any(|&year| year > start) {
            report.notes.push(format!(
                "The fit has seen maps from after {start}, which flatters the hindcast."
            ));
        }
        let predicted = self.predict(&mut report, &counts, seed)?;
        let (past, mut real) = (&report.record, record.map(end).expect(known));
        if let Some(excluded) = excluded {
            let mut barred = excluded.iter();
            let is_scored =
                real.iter().map(|code| barred.next() != Some(Some(&true)) && code.is_some());
            let is_scored = urban_core::ndarray::Array1::from_iter(is_scored);
            let is_scored =
                is_scored.into_shape_with_order(real.shape().dim()).expect("there is one a cell");
            real = real.with_mask(is_scored)?;
        }
        let start = past.map(start).expect(known);
        let score = |map: &Grid<u8>| ChangeScore::of(&start, &real, map);
        let scores = LandUseScores {
            model: score(&predicted)?,
            random: score(&past.random_baseline(&counts, seed)?)?,
            nearest: score(&past.nearest_baseline(&counts, seed)?)?,
        };
        files.write(
            LandUseReport { record, year: Some(end), scores: Some(scores), ..report },
            Some(&real),
        )
    }

    /// Fits the model to all the dates, and predicts the changes of `outlook` after the last.
    ///
    /// The folder gets the same files as that of a [`hindcast`](Self::hindcast). A driver with
    /// several dates has the last of its layers from before the forecast's year.
    ///
    /// # Errors
    /// As for [`fit`](Self::fit); if the year is not after the last date; if a file of counts cannot
    /// be read; or if more cells are to leave a class than it has.
    pub fn forecast(
        &self,
        outlook: &LandUseOutlook,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<LandUseReport> {
        check::count("the number of samples", self.samples, 0..=MOST_SAMPLES)?;
        let Reading { record, mut ledger, .. } = self.read(Some(outlook), outputs.observer)?;
        let counts = outlook.counts(&record, &mut ledger)?;
        record.check_supply(&counts)?;
        let desk = outputs.desk("uses forecast", &ledger.files, Some(seed));
        let files = Files::open(&desk)?;
        let mut report = self.fitted_to(record, ledger, outputs, seed)?;
        self.predict(&mut report, &counts, seed)?;
        files.write(LandUseReport { year: outlook.year, ..report }, None)
    }

    fn fitted_to(
        &self,
        record: LandUseRecord,
        ledger: Ledger,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<LandUseReport> {
        let fitted = match &self.fitted {
            Some(fitted) => {
                let needed = fitted.scenario().layer_names();
                let is_needed = |name: &str| {
                    needed.contains(&name) || !super::code_layers(name, &needed).is_empty()
                };
                if let Some(driver) = self.drivers.iter().find(|driver| !is_needed(driver.name())) {
                    let known = needed.iter().map(|&name| name.to_owned()).collect();
                    return Err(Error::UnusedLayer { name: driver.name().into(), known });
                }
                fitted.clone()
            }
            None => LandUseFit::of_observed(&record, outputs.observer, seed)?,
        };
        let mut notes = ledger.notes;
        if fitted.skill() == 0.0 {
            notes.push(
                "On land that it had not seen, the fit did no better than chance, so the prediction rests mostly on nearness to the new class.".into(),
            );
        }
        Ok(LandUseReport {
            record,
            fitted,
            prediction: None,
            year: None,
            samples: Vec::new(),
            scores: None,
            notes,
            written: Vec::new(),
        })
    }

    /// Adds the prediction from the report's record, and returns its likeliest map.
    fn predict(
        &self,
        report: &mut LandUseReport,
        counts: &TransitionCounts,
        seed: Seed,
    ) -> Result<Grid<u8>> {
        let prediction = report.fitted.predict(&report.record, counts, seed)?;
        let seen = report.fitted.transitions();
        let unseen = Vec::from_iter(counts.iter().filter(|it| seen.get(it.from, it.to) == 0));
        if counts.total() == 0 {
            report.notes.push(
                "No cell is to change, so the prediction is the map that it starts from.".into(),
            );
        } else if !unseen.is_empty() {
            report.notes.push(format!(
                "{} of the transitions, with {} of the {} cells, never occur in the fitted dates. They are placed by what the others show.",
                unseen.len(),
                unseen.iter().map(|it| it.cells).sum::<usize>(),
                counts.total()
            ));
        }
        let seeds = (0..self.samples).map(|index| seed.named("samples").child(index));
        report.samples = parallel::map(seeds, |seed| prediction.sample(seed));
        Ok(report.prediction.insert(prediction).map().clone())
    }
}
