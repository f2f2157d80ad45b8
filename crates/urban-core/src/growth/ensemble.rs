use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Mutex, PoisonError};

use ndarray::Array2;

use crate::support::{check, listed, parallel};
use crate::{
    BuiltMap, Cell, Demand, Error, Grid, GrowthModel, History, Land, Observer, Progress, Result,
    Run, Seed, Shard, Unobserved,
};

/// Many runs of one model from one map, which differ only in their random numbers.
///
/// One run is one possible future, and many together show how likely each cell is to be built. Each
/// run is called a *member*, and member `i` is the run that `seed.child(i)` gives. Members run in
/// parallel, and only one is held in memory for each thread.
///
/// ```
/// use urban_core::{BuiltMap, Demand, Ensemble, Scatter, Seed, Shape};
///
/// let town = BuiltMap::empty(Shape::square(10)?);
/// let chances = Ensemble::new(200)?.grow(&Scatter, &town, Demand::cells(25), Seed::new(3))?;
/// let expected: f64 = chances.to_grid().iter().flatten().sum();
/// assert!((expected - 25.0).abs() < 1e-9);
/// assert_eq!(chances.consensus().built_count(), 25);
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Ensemble<'a> {
    runs: usize,
    shard: Shard,
    observer: &'a dyn Observer,
}

impl<'a> Ensemble<'a> {
    /// An ensemble of `runs` members.
    ///
    /// # Errors
    /// If `runs` is not from 1 to 10 million.
    pub fn new(runs: usize) -> Result<Self> {
        Ok(Self { runs: check_runs(runs)?, shard: Shard::WHOLE, observer: &Unobserved })
    }

    /// Runs only one part of the members, so that the parts can run on separate machines.
    /// [`Probabilities::merge`] joins them.
    ///
    /// # Errors
    /// If there are more shards than members.
    pub fn with_shard(self, shard: Shard) -> Result<Self> {
        Ok(Self { shard: check_shard(shard, self.runs)?, ..self })
    }

    /// Reports finished runs to `observer`, which may also cancel the ones under way.
    #[must_use]
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Counts how often each cell is built.
    ///
    /// # Errors
    /// As for [`GrowthModel::grow`], or if the observer cancels.
    pub fn grow(
        &self,
        model: &dyn GrowthModel,
        map: &BuiltMap,
        demand: Demand,
        seed: Seed,
    ) -> Result<Probabilities> {
        let tally = Mutex::new(Array2::<Tally>::default(map.shape().dim()));
        let count = |history: History| {
            let mut tally = tally.lock().unwrap_or_else(PoisonError::into_inner);
            for (rank, cell) in history.added().enumerate() {
                let tally = &mut tally[[cell.row, cell.col]];
                tally.runs += 1;
                tally.rank_sum += rank as u64;
            }
        };
        self.map(model, map, demand, count, seed)?;
        let tally = tally.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(Probabilities { start: map.clone(), tally, runs: self.runs, shard: self.shard, seed })
    }

    /// What `measure` makes of each member's history, in the members' order.
    ///
    /// # Errors
    /// As for [`GrowthModel::grow`], or if the observer cancels.
    pub fn map<T: Send>(
        &self,
        model: &dyn GrowthModel,
        map: &BuiltMap,
        demand: Demand,
        measure: impl Fn(History) -> T + Sync,
        seed: Seed,
    ) -> Result<Vec<T>> {
        demand.check(map)?;
        let start = model.prepare(map)?;
        let finished = Mutex::new(0);
        let count = || finished.lock().unwrap_or_else(PoisonError::into_inner);
        let members = self.shard.points_of(self.runs);
        let progress = || Progress::new(*count(), members.len());
        let relay = |_: Progress| self.observer.observe(progress());
        parallel::try_map(members.clone(), |member| {
            let run = Run::new(start(seed.child(member))?, map, demand.clone());
            let result = measure(run.observed_by(&relay).complete()?);
            *count() += 1;
            self.observer.report(progress())?;
            Ok(result)
        })
    }
}

impl fmt::Debug for Ensemble<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ensemble")
            .field("runs", &self.runs)
            .field("shard", &self.shard)
            .finish_non_exhaustive()
    }
}

fn check_runs(runs: usize) -> Result<usize> {
    check::count("the number of runs", runs, 1..=10_000_000)
}

fn check_shard(shard: Shard, runs: usize) -> Result<Shard> {
    check::count("the number of shards of these runs", shard.count(), 1..=runs).map(|_| shard)
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Tally {
    runs: u32,
    /// The sum, over those runs, of the cell's place in the order of building.
    rank_sum: u64,
}

/// How often the members of an [`Ensemble`] built each cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Probabilities {
    start: BuiltMap,
    tally: Array2<Tally>,
    /// The members of all the shards together.
    runs: usize,
    shard: Shard,
    seed: Seed,
}

impl Probabilities {
    /// Joins all the [shards](Ensemble::with_shard) of an ensemble, given in any order, into exactly
    /// what the whole ensemble gives. They must come from one model and one demand, which cannot be
    /// checked here.
    ///
    /// # Errors
    /// If a shard is missing or repeated, or has another map, seed or number of runs than the first.
    ///
    /// ```
    /// use urban_core::{BuiltMap, Demand, Ensemble, Probabilities, Scatter, Seed, Shape, Shard};
    ///
    /// let town = BuiltMap::empty(Shape::square(10)?);
    /// let grow = |shard| {
    ///     Ensemble::new(9)?.with_shard(shard)?.grow(&Scatter, &town, Demand::cells(5), Seed::new(3))
    /// };
    /// let halves = [grow(Shard::new(1, 2)?)?, grow(Shard::new(2, 2)?)?];
    /// assert_eq!(Probabilities::merge(halves)?, grow(Shard::WHOLE)?);
    /// # Ok::<(), urban_core::Error>(())
    /// ```
    pub fn merge(shards: impl IntoIterator<Item = Self>) -> Result<Self> {
        let refusal = |reason: String| Error::UnmergeableShards { reason };
        let mut shards = shards.into_iter();
        let mut sum = shards.next().ok_or_else(|| refusal("there are none".into()))?;
        let mut missing = BTreeSet::from_iter(1..=sum.shard.count());
        missing.remove(&sum.shard.number());
        for Self { start, tally, runs, shard, seed } in shards {
            let agreements = [
                ("starting map", start == sum.start),
                ("number of runs", runs == sum.runs),
                ("number of shards", shard.count() == sum.shard.count()),
                ("seed", seed == sum.seed),
            ];
            if let Some((what, _)) = agreements.iter().find(|(_, agrees)| !agrees) {
                return Err(refusal(format!("shard {shard} has another {what} than the first")));
            }
            if !missing.remove(&shard.number()) {
                return Err(refusal(format!("shard {shard} is repeated")));
            }
            sum.tally.zip_mut_with(&tally, |sum, tally| {
                sum.runs += tally.runs;
                sum.rank_sum += tally.rank_sum;
            });
        }
        if !missing.is_empty() {
            let numbers = listed(&Vec::from_iter(missing.iter().map(usize::to_string)));
            return Err(refusal(format!("of {}, these are missing: {numbers}", sum.shard.count())));
        }
        Ok(Self { shard: Shard::WHOLE, ..sum })
    }

    /// The number of members that were counted. Of a shard, these are its own.
    pub fn run_count(&self) -> usize {
        self.shard.points_of(self.runs).len()
    }

    /// The share of members in which each cell ends up built: 1 where it was at the start.
    pub fn to_grid(&self) -> Grid<f64> {
        let runs = self.run_count() as f64;
        let shares =
            ndarray::Zip::from(self.start.land()).and(&self.tally).map_collect(|&land, tally| {
                if land == Land::Built { 1.0 } else { f64::from(tally.runs) / runs }
            });
        self.start.layer(shares).expect("the tally has the map's shape")
    }

    /// The *consensus* of the members: the starting map with its likeliest cells built, as many as
    /// the members built on average.
    ///
    /// It is the best single guess at where the town grows, but it is smoother than any member. Of
    /// two cells built equally often, the one built earlier wins; after that the seed decides.
    pub fn consensus(&self) -> BuiltMap {
        let total: u64 = self.tally.iter().map(|tally| u64::from(tally.runs)).sum();
        let count = (total as f64 / self.run_count() as f64).round() as usize;
        let lot = self.seed.named("ties");
        let ever_built = self.tally.iter().enumerate().filter(|(_, tally)| tally.runs > 0);
        let mut ranked: Vec<(usize, &Tally)> = ever_built.collect();
        ranked.sort_unstable_by_key(|&(index, tally)| {
            (std::cmp::Reverse(tally.runs), tally.rank_sum, lot.child(index).number())
        });
        let mut map = self.start.clone();
        for &(index, _) in ranked.iter().take(count) {
            let cell: Cell = map.shape().cell_at(index);
            map.build(cell).expect("members build only vacant cells");
        }
        map
    }
}

#[cfg(feature = "serde")]
mod form {
    use ndarray::Array2;

    use super::{Probabilities, Tally, check_runs, check_shard};
    use crate::serial::{check_length, through_form};
    use crate::{BuiltMap, Land, Seed, Shard, check};

    /// The lists have one item for each vacant cell, row by row.
    #[derive(serde::Serialize, serde::Deserialize)]
    #[serde(rename = "Probabilities", deny_unknown_fields)]
    struct Form {
        start: BuiltMap,
        runs: usize,
        seed: Seed,
        times_built: Vec<u32>,
        rank_sums: Vec<u64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        shard: Option<Shard>,
    }

    through_form!(Probabilities, Form, write, read);

    fn write(Probabilities { start, tally, runs, shard, seed }: &Probabilities) -> Form {
        let tallies = start.cells(Land::Vacant).map(|cell| tally[cell]);
        let (times_built, rank_sums) = tallies.map(|tally| (tally.runs, tally.rank_sum)).unzip();
        let shard = Some(*shard).filter(|&shard| shard != Shard::WHOLE);
        Form { start: start.clone(), runs: *runs, seed: *seed, times_built, rank_sums, shard }
    }

    fn read(
        Form { start, runs, seed, times_built, rank_sums, shard }: Form,
    ) -> crate::Result<Probabilities> {
        let (runs, vacant) = (check_runs(runs)?, start.vacant_count());
        let shard = check_shard(shard.unwrap_or(Shard::WHOLE), runs)?;
        let counted = shard.points_of(runs).len();
        check_length("times_built, one for each vacant cell", vacant, times_built.len())?;
        check_length("rank_sums, one for each vacant cell", vacant, rank_sums.len())?;
        let mut tally = Array2::default(start.shape());
        for ((cell, times), rank_sum) in start.cells(Land::Vacant).zip(times_built).zip(rank_sums) {
            check::count("the times that a cell was built", times as usize, 0..=counted)?;
            let most = f64::from(times) * (vacant - 1) as f64;
            check::within("the sum of a cell's ranks", rank_sum as f64, 0.0..=most)?;
            tally[cell] = Tally { runs: times, rank_sum };
        }
        Ok(Probabilities { start, tally, runs, shard, seed })
    }
}
