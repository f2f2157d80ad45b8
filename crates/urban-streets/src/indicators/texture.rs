use crate::{Degrees, Joining, Network, Streets};

/// How much each value differs between real towns, roughly; distances are in these units.
const SCALES: [f64; 4] = [0.1, 0.1, 0.1, 0.2];

/// Four numbers that describe a network's form, and do not depend on its size or scale.
///
/// They let a small simulated town be compared with a large real one. To fit
/// [`StreetGrowth`](crate::StreetGrowth), give an optimiser the [`distance`](Self::distance) from
/// the real texture to minimise. Measuring takes linear time.
///
/// ```
/// use urban_streets::{Network, Rules, Seed, StreetGrowth, Texture};
///
/// let grow = |construction, seed| {
///     let model = StreetGrowth::new(Rules::new(0.8, construction)?);
///     Ok::<_, urban_streets::Error>(Texture::of(model.grow(&Network::single_street(20.0)?, 200, Seed::new(seed))?.last()))
/// };
/// let target = grow(0.9, 1)?;
/// assert!(target.distance(&grow(0.9, 2)?.values()) < target.distance(&grow(0.2, 2)?.values()));
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Texture {
    /// See [`Degrees::organic_ratio`].
    pub organic_ratio: Option<f64>,
    /// See [`Degrees::meshedness`].
    pub meshedness: Option<f64>,
    /// The share of nodes that are dead ends.
    pub dead_end_share: Option<f64>,
    /// The standard deviation of the logarithm of street length, which sprawl raises.
    pub length_spread: Option<f64>,
}

impl Texture {
    /// The names of [`values`](Self::values).
    pub const NAMES: [&'static str; 4] =
        ["organic_ratio", "meshedness", "dead_end_share", "length_spread"];

    /// Measures the largest component of `network`.
    pub fn of(network: &Network) -> Self {
        let network = network.largest_component();
        let (degrees, streets) = (Degrees::of(&network), Streets::of(&network, Joining::default()));
        let logs: Vec<f64> = streets.ids().map(|street| streets.length(street).ln()).collect();
        let mean = logs.iter().sum::<f64>() / logs.len() as f64;
        Self {
            organic_ratio: degrees.organic_ratio(),
            meshedness: degrees.meshedness(),
            dead_end_share: (degrees.node_count() > 0)
                .then(|| degrees.count(1) as f64 / degrees.node_count() as f64),
            length_spread: (logs.len() > 1).then(|| {
                (logs.iter().map(|log| (log - mean).powi(2)).sum::<f64>() / logs.len() as f64)
                    .sqrt()
            }),
        }
    }

    /// The values, in the order of [`NAMES`](Self::NAMES).
    pub fn values(&self) -> [Option<f64>; 4] {
        [self.organic_ratio, self.meshedness, self.dead_end_share, self.length_spread]
    }

    /// The Euclidean distance to another texture's [`values`](Self::values), in units of 0.1 for
    /// the three shares and 0.2 for the spread. `None` if either lacks a value.
    pub fn distance(&self, values: &[Option<f64>]) -> Option<f64> {
        let squares =
            self.values().into_iter().zip(SCALES).enumerate().map(|(index, (own, scale))| {
                Some(((own? - (*values.get(index)?)?) / scale).powi(2))
            });
        squares.sum::<Option<f64>>().map(f64::sqrt)
    }
}
