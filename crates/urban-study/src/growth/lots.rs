use std::collections::BTreeMap;

use urban_core::{Calibrate, Seed};
use urban_field::{LotGrowth, LotHistory};
use urban_io::{Content, VectorMap};

use crate::{Error, Outputs, Parcels, Product, Result, ToFeatures};

/// One run of a model on land lots. See [`Parcels::grow`].
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct LotReport {
    /// The lots at the end, each with its real or its simulated year.
    pub history: LotHistory,
    /// The number of lots that were built at the start.
    pub start_lots: usize,
    /// The number of lots that are pieces of a divided one.
    pub pieces: usize,
}

impl Parcels {
    /// Grows the town as it was in the first of `years`, in one step to each later year.
    ///
    /// `added` gives the lots to build in each step. If it is empty, each step builds as many as
    /// really were. [`Product::Main`] is the lots with their years, or a map of them. Their field
    /// `source` is the position of the first [feature](Self::features) with the lot's outline.
    ///
    /// [`layer`](Self::layer) shows how to steer the growth by a centre, a river and accessibility.
    ///
    /// # Errors
    /// If the years are under two or out of order, `added` has another number of steps, an output
    /// cannot be written, or as for [`LotGrowth::grow`].
    ///
    /// ```no_run
    /// use urban_core::Seed;
    /// use urban_field::{Density, LotGrowth};
    /// use urban_study::{LotReader, Outputs};
    ///
    /// let parcels = LotReader::new("year_built").read("lots.geojson")?;
    /// let model = LotGrowth::new(Density::default());
    /// parcels.grow(&model, &[1930, 1950], &[], &Outputs::to("grown.gpkg"), Seed::new(1))?;
    /// # Ok::<(), urban_study::Error>(())
    /// ```
    pub fn grow<M: Calibrate>(
        &self,
        model: &LotGrowth<M>,
        years: &[i32],
        added: &[usize],
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<LotReport> {
        let desk = outputs
            .desk("grow lots", &self.files, Some(seed))
            .making(&[(Product::Main, Content::Features)])?;
        let (totals, start) = (self.totals(years, added)?, years[0]);
        let history = model.grow(self.lots(), start, &totals, seed)?;
        let firsts = self.first_feature_of_each_lot();
        let sources = history.lots().iter().map(|grown| firsts[grown.source]);
        desk.features(&history.to_features()?.with_field("source", sources)?, |lots| {
            Ok(VectorMap::of(lots).coloured_by("year", "Year built")?.draw())
        })?;
        let pieces = history.lots().iter().filter(|it| it.is_piece).count();
        Ok(LotReport { history, start_lots: self.lots().built_count_at(start), pieces })
    }

    fn first_feature_of_each_lot(&self) -> Vec<usize> {
        let mut firsts = vec![0; self.lots().lots().len()];
        for (feature, &lot) in self.lot_of_each_feature().iter().enumerate().rev() {
            firsts[lot] = feature;
        }
        firsts
    }

    /// The number of built lots at the end of each step.
    fn totals(&self, years: &[i32], added: &[usize]) -> Result<BTreeMap<i32, usize>> {
        if years.len() < 2 || !years.is_sorted_by(|a, b| a < b) {
            return Err(Error::BadYears { years: years.to_vec() });
        }
        let (start, steps) = (self.lots().built_count_at(years[0]), &years[1..]);
        if ![0, steps.len()].contains(&added.len()) {
            return Err(Error::StepCount { steps: steps.len(), found: added.len() });
        }
        let total = |step: usize| match added.get(..=step) {
            Some(added) => added.iter().fold(start, |sum, &lots| sum.saturating_add(lots)),
            None => self.lots().built_count_at(steps[step]),
        };
        Ok((0..steps.len()).map(|step| (steps[step], total(step))).collect())
    }
}
