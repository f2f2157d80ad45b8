//! The files of a study of land uses.

use urban_core::{Grid, Table};
use urban_io::Provenance;
use urban_mrf::{LandUse, TransitionCounts};

use super::outlook::COLUMNS;
use super::{LandUseReport, page};
use crate::forecasting::Folder;
use crate::outputs::Desk;
use crate::{Result, scenario_legend};

pub(super) struct Files<'a> {
    folder: Folder<'a>,
    provenance: &'a Provenance,
}

impl<'a> Files<'a> {
    pub(super) fn open(desk: &'a Desk<'_>) -> Result<Self> {
        Ok(Self { folder: Folder::open(desk)?, provenance: &desk.provenance })
    }

    /// `real` is the map against which a hindcast was scored.
    pub(super) fn write(
        self,
        mut report: LandUseReport,
        real: Option<&Grid<u8>>,
    ) -> Result<LandUseReport> {
        let (Self { mut folder, provenance }, classes) = (self, report.record.classes());
        let legend = scenario_legend(report.fitted.scenario());
        let mut counts = report.record.transitions().pop().unwrap_or_default();
        if let Some(prediction) = &report.prediction {
            counts = prediction.counts().clone();
            let samples =
                (1..).zip(&report.samples).map(|(at, map)| (format!("sample-{at}.tif"), map));
            for (name, map) in
                [("predicted.tif".to_owned(), prediction.map())].into_iter().chain(samples)
            {
                folder.write(&name, |writer, path| writer.classes(path, map, &legend))?;
            }
            folder.write("probability.tif", |writer, path| {
                let band = |index: usize| prediction.probability(classes[index].code());
                writer.bands(
                    path,
                    prediction.map().frame(),
                    classes.iter().map(LandUse::name),
                    band,
                )
            })?;
        }
        let table = table(&counts, classes)?;
        folder.write_unless_read("transitions.csv", |writer, path| writer.table(path, &table))?;
        folder.model(&report.fitted)?;
        report.notes.extend(folder.leftovers());
        let written = folder.close(|| page::whole(&report, real, provenance))?;
        Ok(LandUseReport { written, ..report })
    }
}

/// In the form that a forecast reads.
fn table(counts: &TransitionCounts, classes: &[LandUse]) -> Result<Table> {
    let on_maps =
        |code: u8| Some(classes.iter().find(|it| it.code() == code)?.map_codes()[0] as f64);
    let mut table = Table::new(COLUMNS);
    for it in counts.iter() {
        table.push([on_maps(it.from), on_maps(it.to), Some(it.cells as f64)])?;
    }
    Ok(table)
}
