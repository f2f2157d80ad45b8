//! The files of an ensemble that is run in parts.
//!
//! A shard is an ordinary map of probabilities. Its provenance says how many runs it holds, and
//! that turns each probability back into an exact count.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use urban_core::support::listed;
use urban_core::{BuiltMap, Demand, Grid, Land, Seed, Shard};
use urban_io::{Content, Provenance, RasterFile, Reader};

use crate::outputs::Desk;
use crate::{EnsembleReport, Error, Outputs, Product, Result};

/// The parameter of a file's provenance that holds its [`ShardRecord`].
pub(super) const KEY: &str = "shard";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ShardRecord {
    version: u32,
    part: Shard,
    /// Those of all the shards together.
    runs: usize,
    demand: Demand,
    start_cells: usize,
    /// Tells starting maps apart whose files have the same name.
    start_checksum: u32,
}

impl ShardRecord {
    pub(super) fn new(part: Shard, runs: usize, start: &BuiltMap, demand: &Demand) -> Self {
        let code = |land: &Land| match land {
            Land::Vacant => 0,
            Land::Built => 1,
            Land::NoData => 2,
            _ => 3,
        };
        // FNV-1a.
        let start_checksum = (start.as_slice().iter().map(code))
            .fold(0x811c_9dc5, |hash: u32, code| (hash ^ code).wrapping_mul(0x0100_0193));
        let (demand, start_cells) = (demand.clone(), start.built_count());
        Self { version: VERSION, part, runs, demand, start_cells, start_checksum }
    }
}

/// A shard that was only drawn could never be merged.
pub(super) fn check_some_raster(desk: &Desk<'_>) -> Result<()> {
    let is_picture =
        |path: &&Path| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("png"));
    match &desk.main_paths()?[..] {
        paths @ [first, ..] if paths.iter().all(is_picture) => Err(Error::unsuitable(
            *first,
            "a picture cannot be merged; write a shard as .tif or .asc",
        )),
        _ => Ok(()),
    }
}

/// What [`merge_ensembles`] made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MergeReport {
    /// The whole ensemble.
    pub ensemble: EnsembleReport,
    /// The number of its runs.
    pub runs: usize,
    /// Its seed.
    pub seed: Option<Seed>,
}

/// Joins all the [shards](crate::StudyArea::grow_shard) of an ensemble, given in any order.
/// [`Product::Main`] is the file that an unsharded run writes, byte for byte, so it carries the
/// shards' provenance and not that of `outputs`.
///
/// # Errors
/// If a shard is missing, repeated, altered, unreadable or of another ensemble than the first, in
/// which case nothing is written; or if an output cannot be written.
///
/// ```
/// use urban_core::{BuiltMap, Demand, Scatter, Seed, Shape, Shard};
/// use urban_io::Reader;
/// use urban_study::{Outputs, StudyArea, merge_ensembles};
/// # let folder = tempfile::tempdir()?;
/// # let paths = ["1.tif", "2.tif"].map(|name| folder.path().join(name));
///
/// let area = StudyArea::from(BuiltMap::central_cell(Shape::square(10)?));
/// for (number, path) in (1..).zip(&paths) {
///     let (shard, outputs) = (Shard::new(number, 2)?, Outputs::to(path));
///     area.grow_shard(&Scatter, Demand::cells(9), 7, shard, &outputs, Seed::new(1))?;
/// }
/// let whole = area.grow_many(&Scatter, Demand::cells(9), 7, &Outputs::none(), Seed::new(1))?;
/// assert_eq!(merge_ensembles(&paths, &Reader::new(), &Outputs::none())?.ensemble, whole);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn merge_ensembles(
    shards: &[impl AsRef<Path>],
    reader: &Reader,
    outputs: &Outputs<'_>,
) -> Result<MergeReport> {
    let paths = Vec::from_iter(shards.iter().map(|path| path.as_ref().to_owned()));
    let mut desk =
        outputs.desk("merge", &paths, None).making(&[(Product::Main, Content::Layer)])?;
    let first = ShardFile::open(paths.first().ok_or_else(|| missing(&[1], 1))?, reader)?;
    let ShardRecord { part, runs, start_cells, .. } = first.record;

    let mut counts = first.counts()?;
    let mut seen = BTreeMap::from([(part.number(), first.path)]);
    for path in &paths[1..] {
        let shard = ShardFile::open(path, reader)?;
        if let Some(what) = shard.difference(&first) {
            let first = first.path.display();
            return Err(shard.refusal(format!("it is of another ensemble than {first}: {what}")));
        }
        if let Some(other) = seen.insert(shard.record.part.number(), path) {
            let (part, other) = (shard.record.part, other.display());
            return Err(shard.refusal(format!("shard {part} is repeated: it is also in {other}")));
        }
        let more = shard.counts()?;
        if more.frame().check_same(counts.frame()).is_err() || more.mask() != counts.mask() {
            return Err(shard.refusal(format!("its grid is not that of {}", first.path.display())));
        }
        counts.values_mut().zip_mut_with(&more.values(), |sum, more| *sum += more);
    }
    let absent = Vec::from_iter((1..=part.count()).filter(|number| !seen.contains_key(number)));
    if !absent.is_empty() {
        return Err(missing(&absent, part.count()));
    }

    counts.values_mut().mapv_inplace(|count| count / runs as f64);
    desk.provenance = first.provenance;
    let ensemble = EnsembleReport::written(&desk, counts, start_cells, &[])?;
    Ok(MergeReport { ensemble, runs, seed: desk.provenance.seed() })
}

fn missing(numbers: &[usize], count: usize) -> Error {
    let numbers = listed(&Vec::from_iter(numbers.iter().map(usize::to_string)));
    let reason = format!("of {count}, these are missing: {numbers}");
    urban_core::Error::UnmergeableShards { reason }.into()
}

struct ShardFile<'a> {
    path: &'a PathBuf,
    raster: RasterFile,
    record: ShardRecord,
    /// That of the whole ensemble.
    provenance: Provenance,
}

impl<'a> ShardFile<'a> {
    fn open(path: &'a PathBuf, reader: &Reader) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let (raster, refusal) =
            (reader.open(path)?, |reason: &str| Error::unsuitable(path, reason));
        let no_shard = || refusal("it is not a shard of an ensemble");
        let provenance = raster.provenance().ok_or_else(no_shard)?;
        let Versioned { version } = provenance.parameter(KEY).ok_or_else(no_shard)?;
        if version != VERSION {
            return Err(refusal(&format!("it is a shard of version {version}, not {VERSION}")));
        }
        let record = (provenance.parameter(KEY))
            .filter(|record: &ShardRecord| record.part.count() <= record.runs)
            .ok_or_else(|| refusal("its record of the shard is damaged"))?;
        Ok(Self { path, provenance: provenance.clone().without(KEY), raster, record })
    }

    fn refusal(&self, reason: String) -> Error {
        Error::unsuitable(self.path, reason)
    }

    /// The first way in which the two ensembles differ.
    fn difference(&self, other: &Self) -> Option<String> {
        let (one, two) = (&self.record, &other.record);
        let agreements = [
            ("number of shards", one.part.count() == two.part.count()),
            ("number of runs", one.runs == two.runs),
            ("demand", one.demand == two.demand),
            ("starting map", one.start_checksum == two.start_checksum),
        ];
        let disagreement = agreements.iter().find(|(_, agrees)| !agrees);
        (self.provenance.difference(&other.provenance))
            .or(disagreement.map(|(what, _)| format!("its {what} differs")))
    }

    /// The number of its runs in which each cell ends up built.
    fn counts(&self) -> Result<Grid<f64>> {
        let runs = self.record.part.points_of(self.record.runs).len() as f64;
        let mut grid = self.raster.raster()?.value.into_grid()?;
        let is_share =
            |&share: &f64| (0.0..=1.0).contains(&share) && (share * runs).round() / runs == share;
        if let Some(value) = grid.iter().flatten().find(|share| !is_share(share)) {
            return Err(self.refusal(format!("it was altered: {value} is no share of {runs} runs")));
        }
        grid.values_mut().mapv_inplace(|share| (share * runs).round());
        Ok(grid)
    }
}
