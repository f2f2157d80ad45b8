use std::collections::BTreeMap;
use std::path::Path;

use urban_core::{Shard, SweepDesign};

use crate::error::in_file;
use crate::{Error, Result, SweepReader, SweepWriter};

/// Joins all the shards of a sweep, given in any order, into the file that an unsharded run writes,
/// byte for byte. It returns their design.
///
/// # Errors
/// If a shard is missing, repeated, unfinished, damaged or of another sweep than the first, in which
/// case nothing is written; or as for [`SweepWriter::open`].
///
/// ```no_run
/// let design = urban_io::merge_sweeps(&["blocks-1.csv", "blocks-2.csv"], "blocks.csv")?;
/// println!("{} points of {}", design.point_count(), design.experiment());
/// # Ok::<(), urban_io::Error>(())
/// ```
pub fn merge_sweeps(shards: &[impl AsRef<Path>], out: impl AsRef<Path>) -> Result<SweepDesign> {
    let first = shards.first().ok_or(Error::MissingShards { numbers: vec![1], count: 1 })?;
    let mut expected = SweepReader::open(first)?.header;
    let count = expected.shard.count();
    let mut paths = BTreeMap::new();
    for path in shards.iter().map(AsRef::as_ref) {
        let reader = SweepReader::open(path)?;
        let shard = reader.shard();
        expected.shard = Shard::new(shard.number().min(count), count)?;
        in_file(path, || {
            reader.header.check_is(&expected)?;
            match paths.insert(shard.number(), path) {
                Some(other) => Err(Error::RepeatedShard { shard, other: other.into() }),
                None => reader.verify(),
            }
        })?;
    }
    let numbers: Vec<usize> = (1..=count).filter(|number| !paths.contains_key(number)).collect();
    if !numbers.is_empty() {
        return Err(Error::MissingShards { numbers, count });
    }

    let mut writer = SweepWriter::with_header(out.as_ref(), expected.whole())?;
    for path in paths.values() {
        for point in SweepReader::open(path)? {
            let point = point?;
            if writer.remaining().contains(&point.index) {
                writer.push(&point)?;
            }
        }
    }
    writer.finish().map(|()| expected.design)
}
