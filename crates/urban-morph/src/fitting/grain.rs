//! The noise of a realisation: correlated, so that new sites come in patches as real ones do.

use std::f64::consts::FRAC_1_SQRT_2;

use ndarray::Array2;
use rand::RngExt;
use rand_distr::StandardNormal;
use urban_core::support::parallel;
use urban_core::{BuiltMap, Convolution, Result, Seed};

use super::chances::{Hazards, highest};
use super::patches::Contacts;
use super::record::Period;

/// The ranges, in cells, and the shares of smooth noise that a fit chooses among.
const RANGES: [f64; 4] = [0.5, 1.0, 2.5, 5.0];
const SHARES: [f64; 7] = [0.0, 0.3, 0.55, 0.75, 0.88, 0.96, 1.0];
const LAGS: [usize; 4] = [1, 2, 4, 8];
/// A gap in the logarithm of the number of patches counts this much more than one in a lag.
const WEIGHT_OF_PATCHES: f64 = 2.0;
const REACH_IN_RANGES: f64 = 8.0;

/// A standard normal field: part white noise, and part white noise smoothed by exp(−d / range).
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(crate) struct Grain {
    range_in_cells: f64,
    smooth_share: f64,
}

/// Two standard normal fields to mix.
pub(crate) struct Fields {
    smooth: Array2<f64>,
    white: Array2<f64>,
}

impl Grain {
    #[cfg(feature = "serde")]
    pub(super) fn check(self) -> Result<()> {
        urban_core::support::check::within("range_in_cells", self.range_in_cells, 0.01..=1000.0)?;
        urban_core::support::check::within("smooth_share", self.smooth_share, 0.0..=1.0).map(drop)
    }

    /// The grain whose replay of `period` has as many patches as the real one, and new sites beside
    /// each other as often. With a `known` grain, only its range is tried.
    pub(super) fn fit(
        period: &Period<'_>,
        hazards: &Hazards,
        contacts: &Contacts<'_>,
        known: Option<Self>,
        seed: Seed,
    ) -> Result<Self> {
        let real = texture(contacts, period.gained_sites());
        let ranges = known.map_or(RANGES.into(), |grain| vec![grain.range_in_cells]);
        let trials =
            parallel::try_map_layers(contacts.shape().cell_count(), ranges, |range_in_cells| {
                let fields =
                    Self { range_in_cells, smooth_share: 0.0 }.fields(period.start, seed)?;
                Ok::<_, urban_core::Error>(SHARES.map(|smooth_share| {
                    let grain = Self { range_in_cells, smooth_share };
                    let simulated = texture(
                        contacts,
                        grain.choose(&fields, &period.sites, &hazards.0, period.gains),
                    );
                    (crate::statistics::squared_distance(&real, &simulated), grain)
                }))
            })?;
        let best = trials.into_iter().flatten().min_by(|a, b| a.0.total_cmp(&b.0));
        Ok(best.map_or(Self { range_in_cells: 1.0, smooth_share: 0.0 }, |(_, grain)| grain))
    }

    pub(crate) fn fields(self, map: &BuiltMap, seed: Seed) -> Result<Fields> {
        let (shape, range, mut stream) = (map.shape(), self.range_in_cells, seed.stream());
        let kernel = |power: f64| {
            Convolution::radial(
                shape,
                map.cell_size().normalised(),
                REACH_IN_RANGES * range,
                |distance| (-power * distance / range).exp(),
            )
        };
        let mut noise =
            || Array2::from_shape_simple_fn(shape.dim(), || stream.sample(StandardNormal));
        let mut smooth = kernel(1.0)?.apply(noise().view(), |&value| value)?;
        smooth /= &kernel(2.0)?.apply(map.land(), |_| 1.0)?.mapv_into(f64::sqrt);
        Ok(Fields { smooth, white: noise() })
    }

    /// The `count` of `sites` that win the race. Each waits an exponential time at its own rate.
    pub(crate) fn choose(
        self,
        fields: &Fields,
        sites: &[usize],
        log_rates: &[f64],
        count: usize,
    ) -> Vec<usize> {
        let [smooth, white] =
            [&fields.smooth, &fields.white].map(|field| field.as_slice().unwrap_or_default());
        let (smooth_part, white_part) =
            (self.smooth_share.sqrt(), (1.0 - self.smooth_share).sqrt());
        let speeds = parallel::collect(sites.len(), |place| {
            let (site, log_rate) = (sites[place], log_rates[place]);
            let normal = smooth_part * smooth[site] + white_part * white[site];
            let wait = -(0.5 * libm::erfc(normal * FRAC_1_SQRT_2)).ln();
            log_rate - wait.max(f64::MIN_POSITIVE).ln()
        });
        highest(&speeds, count, |place| place as u64)
            .into_iter()
            .map(|place| sites[place])
            .collect()
    }
}

/// For each lag, the logarithm of the number of pairs of `sites` that far apart in a row or column,
/// and then that of the number of their patches.
fn texture(contacts: &Contacts<'_>, sites: Vec<usize>) -> Vec<f64> {
    let (cols, mut is_new) = (contacts.shape().cols(), vec![false; contacts.shape().cell_count()]);
    sites.iter().for_each(|&site| is_new[site] = true);
    let pairs = |site: usize, lag: usize| {
        usize::from(site % cols + lag < cols && is_new[site + lag])
            + usize::from(is_new.get(site + lag * cols) == Some(&true))
    };
    let lags =
        LAGS.map(|lag| (sites.iter().map(|&site| pairs(site, lag)).sum::<usize>() as f64).ln_1p());
    let patches = WEIGHT_OF_PATCHES * (contacts.patch_sizes(sites).len() as f64).ln_1p();
    lags.into_iter().chain([patches]).collect()
}
