//! Estimating α by simulation, which the Montargis study leaves open.

use std::fmt;

use urban_core::support::{check, parallel};
use urban_core::{
    BuiltMap, Ensemble, Error, GrowthModel, History, Land, Observer, Progress, Result, Seed,
    Unobserved,
};

use super::lookalike::Lookalike;
use super::{CorrelatedField, Noise, NoiseSource, pace};

/// The values of α that are simulated. Between them, results are interpolated.
const DECAYS: [f64; 13] = [0.001, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 1.0, 1.4, 1.9, 2.5, 3.2, 4.0];
const LAGS: [usize; 4] = [1, 2, 4, 8];
/// Nine in ten normal values lie within this many standard deviations of the mean.
const NINETY_PER_CENT: f64 = 1.645;
const LEAST_CELLS: usize = 50;

/// For each lag, the logarithm of the number of pairs of cells that far apart that differ,
/// summed over the dates.
type Roughness = [f64; LAGS.len()];

/// An estimate of a town's correlation decay α, with a 90% confidence interval.
///
/// [`CorrelationEstimator`] makes it. Printing it says in words what the data can tell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct CorrelationEstimate {
    /// The α whose maps are most like the real one, from 0.001 to 4.
    pub correlation_decay: f64,
    /// The interval's lower end; `None` if the data cannot rule out an α as small as 0.001.
    pub lower: Option<f64>,
    /// Its upper end; `None` if they cannot rule out one as large as 4.
    pub upper: Option<f64>,
    /// Whether any α gives maps like the real one. If not, the model does not describe the town,
    /// and there is no interval.
    pub is_consistent: bool,
}

urban_core::checked_deserialize!(CorrelationEstimate {
    correlation_decay: f64,
    lower: Option<f64>,
    upper: Option<f64>,
    is_consistent: bool,
});

#[cfg(feature = "serde")]
impl CorrelationEstimate {
    fn checked(self) -> Result<Self> {
        let (least, most) = (DECAYS[0], DECAYS[DECAYS.len() - 1]);
        let best =
            check::within("correlation_decay (alpha)", self.correlation_decay, least..=most)?;
        for (name, end, range) in
            [("lower", self.lower, least..=best), ("upper", self.upper, best..=most)]
        {
            if let Some(end) = end {
                check::that(name, end, self.is_consistent, "absent when is_consistent is false")?;
                check::within(name, end, range)?;
            }
        }
        Ok(self)
    }
}

impl fmt::Display for CorrelationEstimate {
    /// Says in words what the data can tell.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let best = self.correlation_decay;
        match (self.lower, self.upper) {
            _ if !self.is_consistent => write!(
                f,
                "the data cannot tell α: no value from 0.001 to 4 gives maps like this one ({best:.3} comes nearest)"
            ),
            (None, None) => f.write_str(
                "the data cannot tell α: every value from 0.001 to 4 gives maps like this one",
            ),
            (None, Some(upper)) => {
                write!(f, "α is below {upper:.2} (90% interval); the data cannot tell how far")
            }
            (Some(lower), None) => {
                write!(f, "α is above {lower:.2} (90% interval); the data cannot tell how far")
            }
            (Some(lower), Some(upper)) => {
                write!(f, "α is {best:.2}, with a 90% interval from {lower:.2} to {upper:.2}")
            }
        }
    }
}

/// Estimates the correlation decay α of a real town, which tells how patchy its growth is.
///
/// α is the parameter of a [`CorrelatedField`]. The estimator counts how often cells that are 1, 2,
/// 4 and 8 apart differ, one being built and the other vacant. It then simulates towns like the
/// real one at 13 values of α, and combines the four counts into the one number that best tells
/// those values apart. The interval holds each α for which the real town's number is among the
/// middle 90% of the simulated ones.
///
/// Below an α of about 0.5, maps differ little, so the interval often has no lower end.
///
/// ```
/// use urban_field::{BuiltMap, CorrelatedField, CorrelationEstimator, Demand, Gradient, GrowthModel, Noise, Seed, Shape};
///
/// let model = Gradient::default().with_noise(Noise::new(CorrelatedField::new(1.5)?));
/// let town = model.grow(&BuiltMap::empty(Shape::square(96)?), Demand::cells(1_500), Seed::new(1))?;
/// let estimate = CorrelationEstimator::new().of_map(town.last(), Seed::new(2))?;
/// assert!(estimate.lower > Some(0.3), "{estimate}");
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct CorrelationEstimator<'a> {
    runs: usize,
    steps_a_period: Option<usize>,
    observer: &'a dyn Observer,
}

impl Default for CorrelationEstimator<'_> {
    fn default() -> Self {
        Self { runs: 40, steps_a_period: None, observer: &Unobserved }
    }
}

impl<'a> CorrelationEstimator<'a> {
    /// 40 simulations at each α.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of simulations at each α.
    ///
    /// # Errors
    /// If it is not from 10 to 100,000.
    pub fn with_runs(self, runs: usize) -> Result<Self> {
        Ok(Self { runs: check::count("the number of runs", runs, 10..=100_000)?, ..self })
    }

    /// Says that the model took this many steps from each map of a history to the next.
    ///
    /// Set it only if you know, as for a simulated town. With one step,
    /// [`of_history`](Self::of_history) is several times faster, but a wrong number gives an
    /// interval that often misses α.
    ///
    /// # Errors
    /// If it is 0.
    pub fn with_steps_between_maps(self, steps: usize) -> Result<Self> {
        let steps = check::at_least("the number of steps between maps", steps, 1)?;
        Ok(Self { steps_a_period: Some(steps), ..self })
    }

    /// Reports finished values of α to `observer`.
    #[must_use]
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Estimates α from one map, supposing that the town follows the [`Gradient`](crate::Gradient)
    /// model about its centroid. Each simulated town has the real number of cells, and the range
    /// that spreads them as far from their centroid as the real ones are.
    ///
    /// # Errors
    /// If under 50 cells are built or vacant, or the observer cancels.
    pub fn of_map(&self, map: &BuiltMap, seed: Seed) -> Result<CorrelationEstimate> {
        let (lookalike, cols) = (Lookalike::new(map), map.shape().cols());
        let simulate = |field: CorrelatedField| {
            let noise = NoiseSource::new(Noise::new(field), map)?;
            Ok(parallel::map(0..self.runs, |run| {
                let town = lookalike.draw(&noise.log_noise(map, seed.child(run), 1));
                roughness([differing_pairs(&town, cols)])
            }))
        };
        let real = roughness([differing_pairs(map.as_slice(), cols)]);
        check_enough(map.built_count(), map)?;
        self.estimate(&real, simulate)
    }

    /// Estimates α from a history, supposing that the town grew by the model that `model` makes of
    /// a field. Each simulation has the real start, and the real number of cells at each date. The
    /// cells that differ are counted at every date after the start.
    ///
    /// Maps do not show how many steps the model took between them, and the same α gives another
    /// roughness in many small steps than in one large one. So the simulations are shared between
    /// about 1, 3, 9 and 27 steps in all, with at least one from each map to the next, and the
    /// interval allows for any of these. If you know the number,
    /// [give it](Self::with_steps_between_maps).
    ///
    /// # Errors
    /// If under 50 cells were added or are vacant, the model fails, or the observer cancels.
    pub fn of_history<M: GrowthModel>(
        &self,
        history: &History,
        model: impl Fn(CorrelatedField) -> M,
        seed: Seed,
    ) -> Result<CorrelationEstimate> {
        check_enough(history.added_count(), history.last())?;
        let periods =
            Vec::from_iter((1..=history.step_count()).map(|step| history.added_in(step).len()));
        let (start, demands) = (history.start(), pace::demands(&periods, self.steps_a_period));
        let measure = |town: &History| {
            let mut added = 0;
            roughness(periods.iter().map(|cells| {
                added += cells;
                differing_pairs(town.after_cells(added).as_slice(), start.shape().cols())
            }))
        };
        self.estimate(&measure(history), |field| {
            let (model, mut towns) = (model(field), Vec::new());
            for (index, demand) in demands.iter().enumerate() {
                let share = Ensemble::new((self.runs - index).div_ceil(demands.len()))?;
                let seed = if index == 0 { seed } else { seed.named("steps").child(index) };
                towns.extend(share.map(&model, &start, demand.clone(), |it| measure(&it), seed)?);
            }
            Ok(towns)
        })
    }

    fn estimate(
        &self,
        real: &Roughness,
        simulate: impl Fn(CorrelatedField) -> Result<Vec<Roughness>>,
    ) -> Result<CorrelationEstimate> {
        let mut simulated = Vec::new();
        for decay in DECAYS {
            simulated.push(simulate(CorrelatedField::new(decay)?)?);
            self.observer.report(Progress::new(simulated.len(), DECAYS.len()))?;
        }
        let weights = telling_combination(&simulated);
        let summary = |roughness: &Roughness| {
            roughness.iter().zip(weights).map(|(value, weight)| value * weight).sum::<f64>()
        };
        let (observed, runs) = (summary(real), self.runs as f64);
        let scores = simulated.iter().map(|towns| {
            let mean = towns.iter().map(summary).sum::<f64>() / runs;
            let variance =
                towns.iter().map(|town| (summary(town) - mean).powi(2)).sum::<f64>() / (runs - 1.0);
            // The mean and the variance are themselves estimates.
            (observed - mean) / (variance * (runs + 1.0) / (runs - 2.0)).sqrt().max(1e-9)
        });
        let estimate = invert(&scores.collect::<Vec<f64>>());
        let is_alike = is_among(real, &simulated.concat());
        Ok(if is_alike {
            estimate
        } else {
            CorrelationEstimate { lower: None, upper: None, is_consistent: false, ..estimate }
        })
    }
}

impl fmt::Debug for CorrelationEstimator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CorrelationEstimator")
            .field("runs", &self.runs)
            .field("steps_a_period", &self.steps_a_period)
            .finish_non_exhaustive()
    }
}

fn check_enough(placed: usize, last: &BuiltMap) -> Result<()> {
    if placed.min(last.vacant_count()) >= LEAST_CELLS {
        return Ok(());
    }
    let reason = format!(
        "α needs {LEAST_CELLS} cells that were built and as many vacant, but there are {placed} and {}",
        last.vacant_count()
    );
    Err(Error::TooLittleData { reason })
}

fn roughness(dates: impl IntoIterator<Item = [usize; LAGS.len()]>) -> Roughness {
    let add = |sum: Roughness, pairs: [usize; LAGS.len()]| {
        std::array::from_fn(|lag| sum[lag] + pairs[lag] as f64)
    };
    dates.into_iter().fold([0.0; LAGS.len()], add).map(f64::ln_1p)
}

/// For each lag, the number of pairs of cells that far apart of which one is built and one vacant.
fn differing_pairs(land: &[Land], cols: usize) -> [usize; LAGS.len()] {
    let differing = |cells: &[Land], lag: usize| {
        let pairs = cells.iter().zip(cells.get(lag..).unwrap_or_default());
        pairs
            .filter(|pair| {
                matches!(pair, (Land::Built, Land::Vacant) | (Land::Vacant, Land::Built))
            })
            .count()
    };
    LAGS.map(|lag| {
        differing(land, lag * cols)
            + land.chunks_exact(cols).map(|row| differing(row, lag)).sum::<usize>()
    })
}

/// Whether the rise from each lag to the next is within, or near, what any simulation shows. One
/// combination of the lags can agree by accident when the map is of another kind altogether.
fn is_among(real: &Roughness, simulated: &[Roughness]) -> bool {
    (1..LAGS.len()).all(|lag| {
        let rise = |town: &Roughness| town[lag] - town[lag - 1];
        let (least, most) = (
            simulated.iter().map(rise).fold(f64::MAX, f64::min),
            simulated.iter().map(rise).fold(f64::MIN, f64::max),
        );
        (rise(real) - (least + most) / 2.0).abs() <= 0.75 * (most - least)
    })
}

/// The least-squares weights that predict √α from a town's roughness.
fn telling_combination(simulated: &[Vec<Roughness>]) -> Roughness {
    let towns = || {
        simulated
            .iter()
            .zip(DECAYS)
            .flat_map(|(towns, decay)| towns.iter().map(move |town| (town, decay.sqrt())))
    };
    let mean: Roughness = std::array::from_fn(|lag| {
        towns().map(|(town, _)| town[lag]).sum::<f64>() / towns().count() as f64
    });
    let centred = |town: &Roughness, lag: usize| town[lag] - mean[lag];
    // The normal equations, each with its right-hand side last; the ridge keeps every pivot positive.
    let mut rows: [[f64; LAGS.len() + 1]; LAGS.len()] = std::array::from_fn(|row| {
        let product = |col: usize| {
            towns()
                .map(|(town, target)| {
                    centred(town, row) * if col < LAGS.len() { centred(town, col) } else { target }
                })
                .sum::<f64>()
        };
        std::array::from_fn(|col| product(col) + if col == row { 1e-9 } else { 0.0 })
    });
    for pivot in 0..LAGS.len() {
        let unit = rows[pivot].map(|value| value / rows[pivot][pivot]);
        rows = rows.map(|row| std::array::from_fn(|col| row[col] - row[pivot] * unit[col]));
        rows[pivot] = unit;
    }
    rows.map(|row| row[LAGS.len()])
}

/// From the real town's standard score at each simulated α.
fn invert(scores: &[f64]) -> CorrelationEstimate {
    const STEPS: usize = 200;
    let last = STEPS * (DECAYS.len() - 1);
    let between = |values: &[f64], place: usize| {
        let (index, share) = (place / STEPS, (place % STEPS) as f64 / STEPS as f64);
        values[index] + share * values.get(index + 1).map_or(0.0, |next| next - values[index])
    };
    let misfit = |place: usize| between(scores, place).abs();
    let best = (0..=last).min_by(|&a, &b| misfit(a).total_cmp(&misfit(b))).unwrap_or(0);
    let accepted = || (0..=last).filter(|&place| misfit(place) <= NINETY_PER_CENT);
    CorrelationEstimate {
        correlation_decay: between(&DECAYS, best),
        lower: accepted().next().filter(|&place| place > 0).map(|place| between(&DECAYS, place)),
        upper: accepted()
            .next_back()
            .filter(|&place| place < last)
            .map(|place| between(&DECAYS, place)),
        is_consistent: accepted().next().is_some(),
    }
}
