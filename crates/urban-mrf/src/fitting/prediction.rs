use std::fmt;

use rand::RngExt;
use rand::seq::SliceRandom;
use urban_core::support::{memory, parallel};
use urban_core::{Grid, Seed, Shape};

use super::allocation::{Exit, allocate, into_chances};
use super::weighing::add_nearness;
use super::{LandUseFit, LandUseRecord, TransitionCounts};
use crate::{Error, LandUse, Result, Role, Transition};

/// Fits and maps whose cells differ in width by more than this share do not go together.
const CELL_TOLERANCE: f64 = 0.05;
/// Sites whose keys differ by less than this share are taken in random order.
const TIE: f32 = 1e-4;

/// Where a [`LandUseFit`] expects given counts of each transition to happen. See there for an example.
#[derive(Clone, PartialEq)]
pub struct LandUsePrediction {
    record: LandUseRecord,
    counts: TransitionCounts,
    /// Their values are chances.
    sources: Vec<Source>,
    patch_size: f64,
    map: Grid<u8>,
}

/// One class that loses land.
#[derive(Clone, PartialEq)]
pub(super) struct Source {
    pub(super) class: usize,
    /// The row-major index of each of its cells that may change. There is at least one.
    pub(super) sites: Vec<u32>,
    pub(super) exits: Vec<Exit>,
}

impl LandUseFit {
    /// Places `counts` on the last map of `record`. The earlier maps tell where land has lately
    /// changed, and may be missing. The seed only breaks ties.
    ///
    /// # Errors
    /// If the record has other classes than the fit or cells of another size, or lacks one of its
    /// layers; or as for [`LandUseRecord::check_supply`].
    pub fn predict(
        &self,
        record: &LandUseRecord,
        counts: &TransitionCounts,
        seed: Seed,
    ) -> Result<LandUsePrediction> {
        let layers = self.layers_in(record)?;
        let mut sources = record.sources(counts)?;
        self.weigh(record, &layers, &mut sources)?;
        parallel::map(&mut sources, |source| into_chances(&mut source.exits));
        let map = record.by_rank(&sources, |chance| chance, seed);
        Ok(LandUsePrediction {
            record: record.clone(),
            counts: counts.clone(),
            sources,
            patch_size: self.patch_size,
            map,
        })
    }

    /// Checks that the fit applies to `record`, and finds its layers among the record's.
    fn layers_in(&self, record: &LandUseRecord) -> Result<Vec<usize>> {
        let misfit = |reason: String| Error::from(urban_core::Error::DoesNotApply { reason });
        let names =
            |classes: &[LandUse]| Vec::from_iter(classes.iter().map(|it| it.name().to_owned()));
        let (ours, theirs) = (names(self.scenario.classes()), names(&record.classes));
        if ours != theirs {
            return Err(misfit(format!(
                "its classes are {ours:?}, and those of the maps are {theirs:?}"
            )));
        }
        let side = record.frame.cell_size()?.mean_side();
        if (side / self.cell_side - 1.0).abs() > CELL_TOLERANCE {
            return Err(misfit(format!(
                "it is for cells of {} m, not {side:.1} m",
                self.cell_side
            )));
        }
        let position = |name: &str| {
            let found = record.layer_names.iter().position(|it| it == name);
            found.ok_or_else(|| misfit(format!("it needs the driver \"{name}\"")))
        };
        self.scenario.layer_names().into_iter().map(position).collect()
    }
}

impl LandUsePrediction {
    /// The likeliest map. The pairs of a cell and a transition are taken in falling order of their
    /// chances, until each count is met.
    pub fn map(&self) -> &Grid<u8> {
        &self.map
    }

    /// The counts that were placed.
    pub fn counts(&self) -> &TransitionCounts {
        &self.counts
    }

    /// Each cell's chance of ending in the class with this code. A cell's chances add up to 1.
    pub fn probability(&self, code: u8) -> Grid<f32> {
        let class = self.record.classes.iter().position(|class| class.code() == code);
        let start =
            self.record.last().cells().iter().map(|&it| f32::from(Some(it.into()) == class));
        self.summed(start.collect(), |from, to| {
            f32::from(Some(to) == class) - f32::from(Some(from) == class)
        })
    }

    /// Each cell's chance of ending in any other class than it has.
    pub fn chance_of_change(&self) -> Grid<f32> {
        self.summed(vec![0.0; self.record.last().cells().len()], |_, _| 1.0)
    }

    /// `sums`, plus the chances of each transition times its `factor`.
    fn summed(&self, mut sums: Vec<f32>, factor: impl Fn(usize, usize) -> f32) -> Grid<f32> {
        for Source { class, sites, exits } in &self.sources {
            for (exit, factor) in
                exits.iter().map(|it| (it, factor(*class, it.to))).filter(|it| it.1 != 0.0)
            {
                for (&site, chance) in sites.iter().zip(&exit.values) {
                    sums[site as usize] = (sums[site as usize] + factor * chance).clamp(0.0, 1.0);
                }
            }
        }
        self.record.grid(sums)
    }

    /// A *realisation*: one map that might come about. It has exactly the counts, and each cell
    /// changes about as often as its chance says. Cells near each other share their luck, so that
    /// change comes in patches as it did in the record.
    pub fn sample(&self, seed: Seed) -> Grid<u8> {
        let mut stream = seed.stream();
        let (plots, salt) = (
            plots(self.record.frame.shape(), self.patch_size, stream.random()),
            stream.random::<u64>(),
        );
        // Rosén's Pareto sampling: the odds of the chance over those of a uniform number.
        self.record.placed(&self.sources, |source, exit, site| {
            let index = source.sites[site] as usize;
            let luck = uniform(salt ^ (exit.to as u64) << 32 ^ u64::from(plots[index]));
            let chance = exit.values[site].min(1.0 - f32::EPSILON);
            chance * (1.0 - luck) / ((1.0 - chance) * luck)
        })
    }
}

impl fmt::Debug for LandUsePrediction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LandUsePrediction").field("counts", &self.counts).finish_non_exhaustive()
    }
}

impl LandUseRecord {
    /// Makes sure that `counts` can be placed on the last map.
    ///
    /// # Errors
    /// If they name a code that is no class, or change a class that is fixed; or if more cells are
    /// to leave a class than it has outside excluded land.
    pub fn check_supply(&self, counts: &TransitionCounts) -> Result<()> {
        let mut leaving = vec![0usize; self.classes.len()];
        for count in counts.iter() {
            let position = |code: u8| {
                self.classes.iter().position(|class| class.code() == code).ok_or_else(|| {
                    Error::UnknownName {
                        what: "code",
                        name: code.to_string(),
                        known: self.classes.iter().map(|class| class.code().to_string()).collect(),
                    }
                })
            };
            let from = position(count.from)?;
            let ends = [&self.classes[from], &self.classes[position(count.to)?]];
            if ends.iter().any(|class| class.role() == Role::Fixed) {
                return Err(Transition::new(ends[0].name(), ends[1].name(), 0)
                    .fault("changes a class that is fixed"));
            }
            leaving[from] = leaving[from].saturating_add(count.cells);
        }
        let mut free = vec![0; self.classes.len()];
        self.last().sites().for_each(|(_, class)| free[class] += 1);
        match self.classes.iter().zip(leaving).zip(free).find(|((_, demand), free)| demand > free) {
            Some(((class, demand), free)) => {
                Err(Error::TooFewCells { name: class.name().into(), demand, free })
            }
            None => Ok(()),
        }
    }

    /// The last map with `counts` placed at random, against which to judge a prediction.
    ///
    /// # Errors
    /// As for [`check_supply`](Self::check_supply).
    pub fn random_baseline(&self, counts: &TransitionCounts, seed: Seed) -> Result<Grid<u8>> {
        self.check_supply(counts)?;
        let (mut cells, mut stream) = (self.last().cells().to_vec(), seed.named("random").stream());
        for (from, mut sites) in
            self.classes.iter().zip(self.last().sites_by_class(self.classes.len()))
        {
            let exits = (0..)
                .zip(&self.classes)
                .map(|(to, it)| std::iter::repeat_n(to, counts.get(from.code(), it.code())));
            let outcomes = Vec::from_iter(exits.flatten());
            let (chosen, _) = sites.partial_shuffle(&mut stream, outcomes.len());
            chosen.iter().zip(outcomes).for_each(|(&site, to)| cells[site as usize] = to);
        }
        Ok(self.codes(&cells))
    }

    /// The last map with `counts` placed on the cells that lie nearest to their new class, against
    /// which to judge a prediction. The seed breaks ties.
    ///
    /// # Errors
    /// As for [`check_supply`](Self::check_supply).
    pub fn nearest_baseline(&self, counts: &TransitionCounts, seed: Seed) -> Result<Grid<u8>> {
        let mut sources = self.sources(counts)?;
        add_nearness(self, &mut sources, -1.0)?;
        // A class that is not on the map is at no distance, and goes last.
        Ok(self.by_rank(&sources, |far| if far > 0.0 { far.recip() } else { 0.01 }, seed))
    }

    /// The classes that lose land, with values of 0.
    fn sources(&self, counts: &TransitionCounts) -> Result<Vec<Source>> {
        self.check_supply(counts)?;
        let all = self.last().sites_by_class(self.classes.len()).into_iter().enumerate();
        let sources = all.map(|(class, sites)| {
            let count = |to: usize| counts.get(self.classes[class].code(), self.classes[to].code());
            let exits = (0..self.classes.len()).filter(|&to| count(to) > 0);
            let exits = exits.map(|to| {
                Ok(Exit { to, count: count(to), values: memory::filled(sites.len(), 0.0)? })
            });
            Ok(Source { class, exits: exits.collect::<Result<_>>()?, sites })
        });
        sources
            .filter(|source| !matches!(source, Ok(Source { exits, .. }) if exits.is_empty()))
            .collect()
    }

    /// The last map with the sites of the highest `key` of their values changed.
    fn by_rank(&self, sources: &[Source], key: impl Fn(f32) -> f32 + Sync, seed: Seed) -> Grid<u8> {
        let salt: u64 = seed.named("ties").stream().random();
        self.placed(sources, |source, exit, site| {
            let luck = uniform(salt ^ (exit.to as u64) << 32 ^ u64::from(source.sites[site]));
            key(exit.values[site]) * (1.0 + TIE * luck)
        })
    }

    fn placed(
        &self,
        sources: &[Source],
        key: impl Fn(&Source, &Exit, usize) -> f32 + Sync,
    ) -> Grid<u8> {
        let changes = parallel::map(sources, |source| {
            let mut changes = Vec::new();
            let take = |exit: &Exit, site: usize| changes.push((source.sites[site], exit.to as u8));
            allocate(&source.exits, source.sites.len(), |exit, site| key(source, exit, site), take);
            changes
        });
        let mut cells = self.last().cells().to_vec();
        changes.into_iter().flatten().for_each(|(site, to)| cells[site as usize] = to);
        self.codes(&cells)
    }
}

/// A number above 0 and below 1 that depends on `key` alone, by SplitMix64's mixing.
#[inline]
fn uniform(key: u64) -> f32 {
    let mixed = (key ^ key >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((mixed >> 41) as u32 as f32 + 0.5) / (1 << 23) as f32
}

/// Cuts a grid into irregular plots of about `size` cells, and gives each cell its plot's number.
/// Each square of that size holds one random point, and a cell goes to the nearest.
fn plots(shape: Shape, size: f64, salt: u64) -> Vec<u32> {
    let side = size.sqrt() as f32;
    let square = |place: usize| (place as f32 / side) as usize + 1;
    let (down, across) = (square(shape.rows()) + 2, square(shape.cols()) + 2);
    let points = Vec::from_iter((0..down * across).map(|plot| {
        let within = |axis: u64| uniform(salt ^ axis << 40 ^ plot as u64) - 1.0;
        [((plot / across) as f32 + within(0)) * side, ((plot % across) as f32 + within(1)) * side]
    }));
    let nearest = |cell: urban_core::Cell| {
        let (own, mut best) = (square(cell.row) * across + square(cell.col), (f32::MAX, 0));
        for plot in
            [own - across, own, own + across].into_iter().flat_map(|middle| middle - 1..middle + 2)
        {
            let [row, col] = points[plot];
            let distance = (row - cell.row as f32).powi(2) + (col - cell.col as f32).powi(2);
            best = if distance < best.0 { (distance, plot as u32) } else { best };
        }
        best.1
    };
    shape.cells().map(nearest).collect()
}
