//! Reading a real district's streets and buildings, from one file or several.

use std::path::{Path, PathBuf};

use urban_io::geo::{Intersects, MultiPolygon};
use urban_io::{Features, VectorReader};

use super::TownForm;
use crate::error::too_little;
use crate::inputs::Ledger;
use crate::{Error, NetworkReader, Result, Survey};

const LEAST_BUILDINGS: usize = 10;

pub(super) struct RealDistrict {
    pub(super) survey: Survey,
    pub(super) buildings: Features<MultiPolygon>,
    pub(super) form: TownForm,
}

/// What each file gave of one kind, or why it gave none.
struct Finds<T> {
    what: &'static str,
    found: Vec<Result<T, Error>>,
}

impl<T> Finds<T> {
    /// Fails at a file that cannot be read, as opposed to one that holds something else.
    fn of(
        what: &'static str,
        paths: &[PathBuf],
        read: impl Fn(&Path) -> Result<T>,
    ) -> Result<Self> {
        use urban_io::Error::{AmbiguousLayer, NoFeatures, NoHighways};
        let find = |path: &PathBuf| match read(path) {
            Err(Error::Io(error))
                if matches!(
                    error.root(),
                    NoFeatures { .. } | NoHighways { .. } | AmbiguousLayer { .. }
                ) =>
            {
                Ok(Err(error.into()))
            }
            other => other.map(Ok),
        };
        Ok(Self { what, found: paths.iter().map(find).collect::<Result<_>>()? })
    }

    fn holders(&self) -> Vec<bool> {
        self.found.iter().map(Result::is_ok).collect()
    }

    /// The file to use. One that holds nothing of the `other` kind was surely given for this one.
    fn choice(&self, other: &[bool]) -> Result<usize> {
        let holders = (0..self.found.len()).filter(|&file| self.found[file].is_ok());
        holders.min_by_key(|&file| other.get(file) == Some(&true)).ok_or_else(|| {
            let reasons = self.found.iter().filter_map(|it| Some(it.as_ref().err()?.to_string()));
            let reasons = Vec::from_iter(reasons).join("; ");
            Error::IncompleteDistrict { lacking: self.what, reasons }
        })
    }
}

impl RealDistrict {
    pub(super) fn read(
        paths: &[PathBuf],
        reader: &VectorReader,
        ledger: &mut Ledger,
    ) -> Result<Self> {
        let mut streets = Finds::of("streets", paths, |path| {
            NetworkReader::new().with_reader(reader.clone()).read(path)
        })?;
        let crs =
            streets.found[streets.choice(&[])?].as_ref().ok().and_then(|it| it.network().crs());
        let reader = reader.clone().projected_to(crs.cloned());
        let mut buildings = Finds::of("buildings", paths, |path| Ok(reader.buildings(path)?))?;

        let used = [streets.choice(&buildings.holders())?, buildings.choice(&streets.holders())?];
        if let Some(idle) = (0..paths.len()).find(|file| !used.contains(file)) {
            let [streets, buildings] = used.map(|file| paths[file].display());
            let reason = format!(
                "it would not be used, since {streets} gives the streets and {buildings} the buildings"
            );
            return Err(Error::unsuitable(&paths[idle], reason));
        }
        let (survey, path) = (streets.found.swap_remove(used[0])?, &paths[used[1]]);
        let mut buildings = buildings.found.swap_remove(used[1])?;
        if buildings.crs() != survey.network().crs() {
            buildings = reader.projected_to(survey.network().crs().cloned()).buildings(path)?;
        }
        ledger.add_file(&paths[used[0]], survey.notes());
        ledger.add_file(path, buildings.notes());

        let form = TownForm::of_parts(survey.network(), &buildings)?;
        if form.buildings < LEAST_BUILDINGS {
            let reason =
                format!("a fit needs {LEAST_BUILDINGS} buildings, and it holds {}", form.buildings);
            return Err(Error::unsuitable(path, reason));
        }
        if !survey.network().bounds().zip(buildings.bounds()).is_some_and(|(a, b)| a.intersects(&b))
        {
            return Err(too_little("the streets and the buildings lie in different places"));
        }
        Ok(Self { survey, buildings, form })
    }
}
