//! Leaving out the measures of a town's shape that the record gives no sign of.
//!
//! Around a compact town, distance and every density say the same thing, so their coefficients are
//! mostly noise. That does no harm in the fitted period. But once growth has scattered, or a new
//! road opens other land, the noise decides where the forecast builds.

use urban_core::support::regression::{Data, Regression};

/// Many columns are judged as this many, since they resemble each other.
const MOST_COUNTED: usize = 8;

/// How soon a column is given up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tier {
    /// A driver or a class, which does not change as the town grows. It always stays.
    Fixed,
    /// The first measure of the town, which for most models is its nearness.
    First,
    Further,
}

/// The data without the columns of its higher tiers, if Schwarz's criterion prefers that. They are
/// set to 0, so the others keep their places. `whole` is the log-likelihood with all of them.
pub(super) fn simpler(data: &Data, tiers: &[Tier], whole: f64) -> Option<Data> {
    let price = 0.5 * data.gains().max(1.0).ln();
    let (mut best, mut chosen) = (whole, None);
    for dropped in [Tier::Further, Tier::First].into_iter().filter(|it| tiers.contains(it)) {
        let is_dropped = |tier: &&Tier| **tier >= dropped;
        let kept = data.columns.iter().zip(tiers).filter(|(_, tier)| !is_dropped(tier));
        let few = Data { offsets: data.offsets.clone(), ..data.on(kept.map(|(it, _)| it.clone())) };
        let count = |tier| tiers.iter().filter(is_dropped).filter(|&&it| it == tier).count();
        let saved = count(Tier::First).min(1) + count(Tier::Further).min(MOST_COUNTED);
        let regression = Regression::new(&few);
        let merit = regression.log_likelihood(&regression.best()) + price * saved as f64;
        if merit > best {
            (best, chosen) = (merit, Some(dropped));
        }
    }
    chosen.map(|dropped| {
        let mut data = data.clone();
        let columns = data.columns.iter_mut().zip(tiers).filter(|(_, tier)| **tier >= dropped);
        columns.for_each(|(column, _)| column.values.fill(0.0));
        data
    })
}
