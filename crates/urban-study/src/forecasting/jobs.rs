//! What a study can do.

use urban_core::{BuiltMap, Land, Seed};
use urban_io::Content;
use urban_morph::{Allotment, Candidate, FittedModel, Forecaster, Hindcast, Hindcaster, Record};

use super::drivers::Drivers;
use super::folder::Folder;
use super::page::years_of;
use super::years::years_of_building;
use crate::{Family, FitReport, ForecastReport, HindcastReport, Outlook, Outputs};
use crate::{Product, Result, Study};

const UNDATED: &str = "The forecast has no year and the record shows no pace, so the new sites get no year of building.";

impl<'a> Study<'a> {
    /// Fits the models to every period of the record, and weights them by their skill.
    /// [`Product::Main`] is the fit as a TOML file, for a later [forecast](Outlook::with_fitted).
    ///
    /// # Errors
    /// As for [`read`](Self::read) and [`Fitter::fit`](urban_morph::Fitter::fit), or if an output
    /// cannot be written.
    pub fn fit(&self, outputs: &Outputs<'_>, seed: Seed) -> Result<FitReport> {
        let evidence = self.read_with(&self.reader, outputs.observer)?;
        let desk = outputs
            .desk("fit", &evidence.area.ledger.files, Some(seed))
            .making(&[(Product::Main, Content::Stored)])?;
        let candidates = self.candidates(&evidence.drivers, None)?;
        let fitter = self.fitter.observed_by(outputs.observer);
        let mut fitted = fitter.fit(evidence.record(), &candidates, seed)?;
        evidence.drivers.remember_in(&mut fitted, evidence.record());
        desk.each(Product::Main, |writer, path| writer.stored(path, &fitted))?;
        Ok(FitReport { notes: evidence.notes_with(&fitted), evidence, fitted })
    }

    /// Tests the models on the past: it fits them on all the dates but the last, predicts the last,
    /// and scores that prediction beside simple baselines. The last map gives the prediction
    /// nothing but the number of new cells.
    ///
    /// [`Product::Main`] is a folder, which is made if it is missing. It receives:
    ///
    /// | File | Content |
    /// |---|---|
    /// | `report.html` | The verdict, the maps, the scores and the fitted parameters |
    /// | `probability.tif` | Each cell's probability of being built |
    /// | `predicted.tif` | The likeliest cells built: 0 is vacant, 1 was built before and 2 is new |
    /// | `textured.tif` | Likely cells built in lifelike patches, with the same codes |
    /// | `sample-1.tif` and on | Single possible outcomes, with the same codes |
    /// | `model.toml` | The fit, which [`read_stored`](urban_io::read_stored) reads as a [`FittedModel`] |
    /// | `predicted.geojson` | For a study of lots, each lot with its probability |
    ///
    /// # Errors
    /// As for [`read`](Self::read) and [`Hindcaster::hindcast`], or if an output cannot be written.
    pub fn hindcast(&self, outputs: &Outputs<'_>, seed: Seed) -> Result<HindcastReport> {
        let evidence = self.read_with(&self.reader, outputs.observer)?;
        let desk = outputs.desk("hindcast", &evidence.area.ledger.files, Some(seed));
        let mut folder = Folder::open(&desk)?;

        let candidates = self.candidates(&evidence.drivers, None)?;
        let mut hindcast = Hindcaster::new()
            .with_fitter(self.fitter.observed_by(outputs.observer))
            .with_forecaster(self.forecaster.clone().observed_by(outputs.observer))
            .hindcast(evidence.record(), &candidates, seed)?;
        let last = evidence.record().last().year;
        evidence.drivers.remember_in(&mut hindcast.fitted, evidence.record());
        folder.prediction(&evidence, &hindcast.forecast, Some(last), None)?;
        folder.model(&hindcast.fitted)?;

        let mut notes = evidence.notes_with(&hindcast.fitted);
        let known = evidence.record().dates().iter().rev().nth(1);
        notes.extend(known.iter().flat_map(|it| evidence.drivers.new_codes(&hindcast.fitted, it)));
        notes.extend(known.and_then(|it| unscored_growth(&it.map, &evidence.record().last().map)));
        notes.extend(folder.leftovers());
        notes.extend(evidence.drivers.unused(last.saturating_sub(1), Some(last)));
        let report = HindcastReport { evidence, hindcast, notes, written: Vec::new() };
        Ok(HindcastReport { written: folder.close(|| report.page(&desk.provenance))?, ..report })
    }

    /// Predicts where the town grows after its last date. If the record has three dates or more,
    /// the same models are also tested by a [hindcast](Self::hindcast), which gives the verdict.
    /// [`Product::Main`] is a folder with the same files as a hindcast's, and with these:
    ///
    /// | File | Content |
    /// |---|---|
    /// | `year.tif` | The [year of building](ForecastReport::years), if the forecast has a year or the record a pace |
    /// | `zones.csv` | The [growth of each zone](ForecastReport::zones), if there are zones |
    /// | `change.tif` | The [change](ForecastReport::change) in each cell's probability, if there is a plan |
    ///
    /// # Errors
    /// As for [`fit`](Self::fit) and [`Forecaster::forecast`]; if the outlook's year is not after
    /// the last date; or if its amount cannot be told from the record.
    ///
    /// ```no_run
    /// use urban_core::Seed;
    /// use urban_study::{Outlook, Outputs, Study};
    ///
    /// let study = Study::of_year_built("years.tif", [1990, 2000, 2015]);
    /// let report = study.forecast(&Outlook::to(2035), &Outputs::to("forecast"), Seed::new(0))?;
    /// println!("{} new cells. {}", report.forecast.demand, report.verdict.join(" "));
    /// # Ok::<(), urban_study::Error>(())
    /// ```
    pub fn forecast(
        &self,
        outlook: &Outlook,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<ForecastReport> {
        let (observer, stored) = (outputs.observer, outlook.fitted.as_ref());
        let mut evidence =
            self.read_with(&outlook.announced(&self.drivers, &self.reader), observer)?;
        let plan = outlook.read(&self.drivers, &mut evidence, observer)?;
        let future = self.candidates(&plan.drivers, stored)?;
        let (past, record) = (self.candidates(&evidence.drivers, stored)?, evidence.record());
        let forecaster = self.forecaster.clone().observed_by(observer);
        let unplanned = outlook.year.into_iter().fold(forecaster.clone(), Forecaster::until);
        let planned = plan.imposed_on(unplanned.clone()).with_scenario(&future);
        let amount = outlook.estimate(record, &planned.start_from(&record.last().map)?)?;
        let demand = match plan.zones.as_ref().filter(|_| !outlook.zone_demands.is_empty()) {
            Some(zones) => Allotment::ByZone(zones, &outlook.zone_demands),
            None => Allotment::Whole(outlook.demand(amount.as_ref())),
        };
        planned.check(record, demand)?;
        let desk = outputs.desk("forecast", &evidence.area.ledger.files, Some(seed));
        let mut folder = Folder::open(&desk)?;

        let fitter = self.fitter.observed_by(observer);
        let mut fitted = stored.cloned().map_or_else(|| fitter.fit(record, &past, seed), Ok)?;
        if stored.is_none() {
            evidence.drivers.remember_in(&mut fitted, record);
        }
        let forecast = planned.meet(&fitted, record, &past, demand, seed)?;
        let change = outlook.has_plan().then(|| {
            let free = unplanned.meet(&fitted, record, &past, demand, seed)?;
            forecast.start.layer(&forecast.probability.values() - &free.probability.values())
        });
        let hindcaster =
            Hindcaster::new().with_fitter(fitter).with_forecaster(forecaster.with_samples(0)?);
        let (test, verdict) = test(&hindcaster, record, &past, seed)?;

        let zones = plan.by_zone(record, &forecast);
        let years = years_of_building(record, &forecast, amount.as_ref(), outlook.year)?;
        let mut notes = evidence.notes_with(&fitted);
        notes.extend(amount.iter().flat_map(|amount| amount.notes.clone()));
        notes.extend(evidence.drivers.doubts(&plan.drivers, &fitted, record));
        notes.extend(plan.drivers.unused(record.last().year, outlook.year));
        notes.extend(plan.drivers.new_codes(&fitted, record.last()));
        notes.extend(outlook.idle_zones(&zones));
        notes.extend(years.is_none().then(|| UNDATED.to_owned()));
        let mut report = ForecastReport {
            evidence,
            fitted,
            forecast,
            amount,
            year: outlook.year,
            years,
            zones,
            change: change.transpose()?,
            premises: outlook.premises(),
            test,
            verdict,
            notes,
            written: Vec::new(),
        };
        folder.forecast(&report)?;
        report.notes.extend(folder.leftovers());
        Ok(ForecastReport { written: folder.close(|| report.page(&desk.provenance))?, ..report })
    }

    /// The chosen models and the user's own. With a `stored` fit, only the standard ones in it.
    fn candidates(
        &self,
        drivers: &Drivers,
        stored: Option<&FittedModel>,
    ) -> Result<Vec<Candidate<'a>>> {
        let is_kept = |family: &&Family| stored.is_none_or(|it| it.member(family.name()).is_some());
        let standard = self.families.iter().filter(is_kept).map(|it| it.candidate(drivers));
        standard.chain(self.own.iter().cloned().map(Ok)).collect()
    }
}

/// A hindcast of the last date, if the record allows one, and what it says of the forecast.
fn test(
    hindcaster: &Hindcaster<'_>,
    record: &Record,
    candidates: &[Candidate<'_>],
    seed: Seed,
) -> Result<(Option<Hindcast>, Vec<String>)> {
    match hindcaster.hindcast(record, candidates, seed) {
        Ok(test) => {
            let (years, last) = (years_of(&test.fitted), record.last().year);
            let opening = format!(
                "As a test, the same models were fitted afresh on {years}, and asked to predict {last}, with this result."
            );
            let verdict = [vec![opening], test.verdict()].concat();
            Ok((Some(test), verdict))
        }
        Err(urban_core::Error::BadRecord { reason }) => {
            Ok((None, vec![format!("This forecast is untested: {reason}.")]))
        }
        Err(error) => Err(error.into()),
    }
}

fn unscored_growth(start: &BuiltMap, end: &BuiltMap) -> Option<String> {
    let cells = start.cells(Land::Excluded).filter(|&cell| end.get(cell) == Land::Built).count();
    (cells > 0).then(|| {
        format!("The last period built {cells} cells on excluded land, which is not scored.")
    })
}
