//! Mutating valid files. Set `URBAN_FUZZ_SECONDS` to go on mutating each format for that long; the
//! mutations are seeded, so a longer run repeats a shorter one and then goes further.

use std::path::Path;
use std::time::Instant;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::{Folder, cases};

/// A file to damage, and the file that is opened to read it.
pub(crate) struct Sample {
    pub(crate) name: &'static str,
    pub(crate) opened: &'static str,
    pub(crate) bytes: Vec<u8>,
}

/// A folder in which `sample` has these bytes, and its companions among `all` are whole.
pub(crate) fn with(all: &[Sample], sample: &Sample, bytes: &[u8]) -> Folder {
    let folder = Folder::new();
    for whole in all.iter().filter(|other| other.opened == sample.opened) {
        folder.file(whole.name, &whole.bytes);
    }
    folder.file(sample.name, bytes);
    folder
}

/// One change to a file.
#[derive(Clone, Debug)]
enum Mutation {
    Overwrite(Vec<u8>),
    Insert(Vec<u8>),
    Remove(usize),
    /// Repeats this many bytes from another place.
    Copy(Index, usize),
}

fn mutations() -> impl Strategy<Value = Vec<(Index, Mutation)>> {
    let counts = [0, 1, 0xffff, 0x7fff_ffff, 0x8000_0000, u32::MAX];
    let counts =
        counts.into_iter().flat_map(|it| [it.to_le_bytes(), it.to_be_bytes()].map(Vec::from));
    let reals = [f64::NAN, f64::INFINITY, f64::MAX, 1e-320].map(|it| it.to_le_bytes().to_vec());
    let words =
        ["-", "e999", "99999999999999999999", "NaN", "[", "\"", "\n", "é", "&#0;"].map(Vec::from);
    let bytes = prop_oneof![
        any::<u8>().prop_map(|byte| vec![byte]),
        (b'0'..=b'9').prop_map(|digit| vec![digit]),
        prop::sample::select(counts.chain(reals).chain(words).collect::<Vec<_>>()),
    ];
    let mutation = prop_oneof![
        6 => bytes.clone().prop_map(Mutation::Overwrite),
        1 => bytes.prop_map(Mutation::Insert),
        1 => (1..40usize).prop_map(Mutation::Remove),
        1 => (any::<Index>(), 1..200usize).prop_map(|(from, count)| Mutation::Copy(from, count)),
    ];
    prop::collection::vec((any::<Index>(), mutation), 1..5)
}

fn mutated(sample: &Sample, mutations: Vec<(Index, Mutation)>) -> Vec<u8> {
    let (whole, mut bytes) = (&sample.bytes, sample.bytes.clone());
    // Most of a small GeoPackage is blank.
    let is_used = |&at: &usize| !sample.name.ends_with("gpkg") || whole[at] != 0;
    let used: Vec<usize> = (0..whole.len()).filter(is_used).collect();
    for (place, mutation) in mutations {
        let (removed, added) = match mutation {
            Mutation::Overwrite(new) => (new.len(), new),
            Mutation::Insert(new) => (0, new),
            Mutation::Remove(count) => (count, Vec::new()),
            Mutation::Copy(from, count) => {
                (0, whole[*from.get(&used)..].iter().copied().take(count).collect())
            }
        };
        let start = bytes.len().min(*place.get(&used));
        bytes.splice(start..bytes.len().min(start + removed), added);
    }
    bytes
}

/// Mutates the samples of these names. `read` must not panic, and gives the number of things that
/// it found, which a few changed bytes must not inflate.
pub(crate) fn fuzz(all: &[Sample], names: &[&str], most: usize, read: impl Fn(&Path) -> usize) {
    let samples: Vec<&Sample> = all.iter().filter(|it| names.contains(&it.name)).collect();
    assert_eq!(samples.len(), names.len());
    for sample in &samples {
        let whole = with(all, sample, &sample.bytes);
        assert!(read(&whole.path(sample.opened)) > 0, "{} is not valid to start with", sample.name);
    }
    let seconds = std::env::var("URBAN_FUZZ_SECONDS").map_or(0, |it| it.parse().unwrap());
    let (start, mut round) = (Instant::now(), 0);
    while round == 0 || start.elapsed().as_secs() < seconds {
        let mut runner = TestRunner::new(Config { rng_seed: RngSeed::Fixed(round), ..cases(150) });
        let outcome = runner.run(&(0..samples.len(), mutations()), |(which, mutations)| {
            let folder = with(all, samples[which], &mutated(samples[which], mutations));
            prop_assert!(read(&folder.path(samples[which].opened)) < most);
            Ok(())
        });
        outcome.unwrap_or_else(|failure| panic!("in round {round}: {failure}"));
        round += 1;
    }
    println!("{names:?}: {} files", 150 * round);
}
