//! The log weight of each site for each transition that it may take.

use urban_core::{Result, distance_transform};

use super::allocation::Exit;
use super::prediction::Source;
use super::record::Date;
use super::windows::Sums;
use super::{LEVELS, LandUseFit, LandUseRecord, rounded};
use crate::energy::{Count, decay, reach};

/// Beyond this many cells, a further distance to the new class makes no difference.
const FARTHEST: f32 = 200.0;
/// Recent change is summed within these numbers of rows and columns. They count equally.
const MOMENTUM_REACHES: [usize; 3] = [2, 7, 22];
/// Cells added to the real and the expected change, which draws their ratio to 1 where both are few.
const PRIOR_CELLS: f32 = 3.0;

/// What a prediction adds up for each site and transition, and how strongly.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct Blend {
    /// The factor on the part of the energy that all transitions share.
    common: f64,
    /// The factor on the rest of it, for a class that is fully trusted.
    own: f64,
    /// The power of 1 + its distance in cells to the new class, by which a weight is divided.
    nearness: f64,
    /// What is added to a site that has lately changed its class.
    changed: f64,
    /// What is added to that if the transition would change it back.
    returning: f64,
    /// The factor on the logarithm of recent over expected gains of the new class around the site.
    momentum: f64,
    /// The same for changes of any kind.
    unrest: f64,
}

impl Blend {
    /// One period cannot show how much of it will carry into the next, so the strengths are those
    /// that suit other places. `sharpness` is the factor that suited this one's hidden land.
    pub(super) fn tempered(sharpness: f64) -> Self {
        Self {
            common: rounded(0.75 * sharpness),
            own: 0.45,
            nearness: 0.4,
            changed: 0.6,
            returning: 0.3,
            momentum: 0.3,
            unrest: 0.2,
        }
    }

    #[cfg(feature = "serde")]
    pub(super) fn check(self) -> Result<()> {
        let Self { common, own, nearness, changed, returning, momentum, unrest } = self;
        [common, own, nearness, changed, returning, momentum, unrest].into_iter().try_for_each(
            |it| {
                urban_core::support::check::within("a part of the blend", it, 0.0..=100.0).map(drop)
            },
        )
    }
}

/// The tempered energy of one transition, as what each thing adds to the log weight.
struct Weights {
    apart: f32,
    counts: Vec<(Count, f32)>,
    layers: Vec<f64>,
}

impl LandUseFit {
    /// Sets the values of each exit to its log weights. `layers` are the positions in the record
    /// of the scenario's layers.
    pub(super) fn weigh(
        &self,
        record: &LandUseRecord,
        layers: &[usize],
        sources: &mut [Source],
    ) -> crate::Result<()> {
        let weights = |source: &Source| -> crate::Result<Vec<Weights>> {
            source.exits.iter().map(|exit| self.weights(source.class, exit.to)).collect()
        };
        let weights = sources.iter().map(weights).collect::<crate::Result<Vec<_>>>()?;
        add_energies(record, layers, sources, &weights);
        add_nearness(record, sources, self.blend.nearness as f32)?;
        add_recent_past(record, sources, self.blend);
        Ok(())
    }

    fn weights(&self, from: usize, to: usize) -> crate::Result<Weights> {
        let classes = self.scenario.classes();
        let mut terms = self.terms(classes[from].name(), &classes[to])?;
        let trust = self.evidence.get(classes[to].name()).map_or(0.0, |it| it.trust);
        // The scenario holds the common part too, so that needs only the rest of its factor.
        let own = self.blend.own * trust;
        let [own, common] =
            [own, self.blend.common - own].map(|it| it * self.scenario.selectivity());
        terms.inhibition.values_mut().for_each(|xi| *xi *= own);
        for (class, by_level) in [(to, self.common.inhibition), (from, self.common.resistance)] {
            for (level, xi) in (1..=LEVELS).zip(by_level) {
                *terms.inhibition.entry(Count { class: class as u8, level }).or_default() +=
                    common * xi;
            }
        }
        let log_odds = |isolation: f64| isolation.ln() - (-isolation).ln_1p();
        let counts = terms.inhibition.into_iter().filter(|&(_, xi)| xi != 0.0);
        Ok(Weights {
            apart: (own * log_odds(terms.isolation) + common * log_odds(self.common.isolation))
                as f32,
            counts: counts.map(|(count, xi)| (count, (-xi * decay(count.level)) as f32)).collect(),
            layers: terms.suitability.iter().map(|per_unit| -own * per_unit).collect(),
        })
    }
}

/// Adds `factor` times `layer` to the log weights of `exit`.
fn add(exit: &mut Exit, factor: f32, layer: impl IntoIterator<Item = f32>) {
    exit.values.iter_mut().zip(layer).for_each(|(sum, value)| *sum += factor * value);
}

fn add_energies(
    record: &LandUseRecord,
    layers: &[usize],
    sources: &mut [Source],
    weights: &[Vec<Weights>],
) {
    let (now, mut sums) = (record.last(), Sums::new(record.frame.shape()));
    let (cells, mut everywhere, mut gathered) = (now.cells(), Vec::new(), Vec::new());
    let counts = weights.iter().flatten().flat_map(|it| &it.counts);
    let levels = counts.map(|(count, _)| count.level).max().unwrap_or(1);
    for class in 0..record.classes.len() as u8 {
        sums.fill(|index| f64::from(cells[index] == class));
        for level in 1..=levels {
            sums.around_each(reach(level), &mut everywhere);
            for (Source { sites, exits, .. }, weights) in sources.iter_mut().zip(weights) {
                gathered.clear();
                gathered.extend(sites.iter().map(|&site| everywhere[site as usize]));
                for (exit, Weights { apart, counts, .. }) in exits.iter_mut().zip(weights) {
                    if let Ok(at) = counts.binary_search_by_key(&Count { class, level }, |it| it.0)
                    {
                        add(exit, counts[at].1, gathered.iter().copied());
                    }
                    if level == 1 && exit.to == usize::from(class) {
                        add(exit, *apart, gathered.iter().map(|&count| f32::from(count == 0.0)));
                    }
                }
            }
        }
    }
    for (index, layer) in layers.iter().map(|&layer| &now.layers[layer]).enumerate() {
        for (Source { sites, exits, .. }, weights) in sources.iter_mut().zip(weights) {
            // Only differences count, and a layer far from 0 would drown them in single precision.
            let origin = layer[sites[0] as usize];
            for (exit, weights) in exits.iter_mut().zip(weights) {
                add(
                    exit,
                    weights.layers[index] as f32,
                    sites.iter().map(|&site| layer[site as usize] - origin),
                );
            }
        }
    }
}

/// Each exit that leads to `class`, with its sites.
fn exits_to(sources: &mut [Source], class: usize) -> Vec<(&[u32], &mut Exit)> {
    let found = sources.iter_mut().filter_map(|Source { sites, exits, .. }| {
        Some((&sites[..], exits.iter_mut().find(|exit| exit.to == class)?))
    });
    found.collect()
}

/// Takes `power` times the logarithm of 1 + the distance to the new class from each log weight.
pub(super) fn add_nearness(
    record: &LandUseRecord,
    sources: &mut [Source],
    power: f32,
) -> Result<()> {
    let cell_size = record.frame.cell_size()?.normalised();
    for class in 0..record.classes.len() {
        let exits = exits_to(sources, class);
        if exits.is_empty() {
            continue;
        }
        let is_own = record.last().classes.mapv(|it| usize::from(it) == class);
        let Some(distances) = distance_transform(is_own.view(), cell_size) else { continue };
        let distances = distances.as_slice().expect("the array is in row-major order");
        for (sites, exit) in exits {
            add(
                exit,
                -power,
                sites
                    .iter()
                    .map(|&site| (1.0 + (distances[site as usize] as f32).min(FARTHEST)).ln()),
            );
        }
    }
    Ok(())
}

/// The latest earlier date since which half as much has changed as is to, or else the first.
fn recent_start(record: &LandUseRecord, demand: usize) -> Option<&Date> {
    let (now, earlier) = record.dates.split_last()?;
    let changes =
        |date: &Date| date.cells().iter().zip(now.cells()).filter(|(a, b)| a != b).count();
    earlier.iter().rfind(|date| 2 * changes(date) >= demand).or(earlier.first()).map(|date| &**date)
}

fn add_recent_past(record: &LandUseRecord, sources: &mut [Source], blend: Blend) {
    let demand = sources.iter().flat_map(|source| &source.exits).map(|exit| exit.count).sum();
    let Some(then) = recent_start(record, demand) else { return };
    let (before, now) = (then.cells(), record.last().cells());
    let mut momentum = Momentum::new(record, then);
    let unrest = momentum.of(|_| true);
    for Source { class, sites, exits } in sources.iter_mut() {
        let past = Vec::from_iter(sites.iter().map(|&site| usize::from(before[site as usize])));
        let unrest = Vec::from_iter(sites.iter().map(|&site| unrest[site as usize]));
        for exit in exits {
            let to = exit.to;
            add(exit, blend.changed as f32, past.iter().map(|was| f32::from(was != class)));
            add(exit, blend.returning as f32, past.iter().map(|&was| f32::from(was == to)));
            add(exit, blend.unrest as f32, unrest.iter().copied());
        }
    }
    for class in 0..record.classes.len() as u8 {
        let exits = exits_to(sources, class.into());
        if !exits.is_empty()
            && before.iter().zip(now).any(|(&was, &is)| is == class && was != class)
        {
            let gains = momentum.of(|to| to == class);
            for (sites, exit) in exits {
                add(exit, blend.momentum as f32, sites.iter().map(|&site| gains[site as usize]));
            }
        }
    }
}

/// Where land has lately changed more than its classes usually do.
struct Momentum<'a> {
    then: &'a Date,
    now: &'a [u8],
    sums: [Sums; 2],
}

impl<'a> Momentum<'a> {
    fn new(record: &'a LandUseRecord, then: &'a Date) -> Self {
        Self {
            then,
            now: record.last().cells(),
            sums: [(); 2].map(|()| Sums::new(record.frame.shape())),
        }
    }

    /// For each cell, the logarithm of real over expected changes around it, to classes that `counts`.
    fn of(&mut self, counts: impl Fn(u8) -> bool) -> Vec<f32> {
        let (before, is_free, now) = (self.then.cells(), &self.then.is_free, self.now);
        let changed =
            |index: usize| is_free[index] & (before[index] != now[index]) & counts(now[index]);
        let (mut changes, mut cells) = ([0usize; 256], [0usize; 256]);
        for (index, class) in self.then.sites() {
            changes[class] += usize::from(changed(index));
            cells[class] += 1;
        }
        let rates: [f64; 256] =
            std::array::from_fn(|class| changes[class] as f64 / cells[class].max(1) as f64);
        self.sums[0].fill(|index| f64::from(changed(index)));
        self.sums[1].fill(|index| f64::from(is_free[index]) * rates[usize::from(before[index])]);
        let (mut ratios, mut real, mut expected) = (vec![1.0; now.len()], Vec::new(), Vec::new());
        for reach in MOMENTUM_REACHES {
            self.sums[0].around_each(reach, &mut real);
            self.sums[1].around_each(reach, &mut expected);
            for (ratio, (real, expected)) in ratios.iter_mut().zip(real.iter().zip(&expected)) {
                *ratio *= (real + PRIOR_CELLS) / (expected + PRIOR_CELLS);
            }
        }
        ratios.iter_mut().for_each(|ratio| *ratio = ratio.ln() / MOMENTUM_REACHES.len() as f32);
        ratios
    }
}
