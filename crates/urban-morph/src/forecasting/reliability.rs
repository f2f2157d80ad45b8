/// The probabilities at which each bin after the first starts.
const EDGES: [f64; 11] = [0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8];

/// Sites to which a [`Hindcast`](crate::Hindcast) gave about the same probability, and how many of
/// them were built. The probabilities mean what they say if `stated` is near `observed`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct ReliabilityBin {
    /// The number of sites.
    pub sites: usize,
    /// Their mean probability.
    pub stated: f64,
    /// The share of them that was really built.
    pub observed: f64,
}

/// The bins that hold a site, from the least likely up.
pub(super) fn bins(chances: impl Iterator<Item = f64>, is_gained: &[bool]) -> Vec<ReliabilityBin> {
    let mut sums = [ReliabilityBin::default(); EDGES.len() + 1];
    for (chance, &is_gained) in chances.zip(is_gained) {
        let bin = &mut sums[EDGES.partition_point(|&edge| edge <= chance)];
        bin.sites += 1;
        bin.stated += chance;
        bin.observed += f64::from(u8::from(is_gained));
    }
    let mean = |ReliabilityBin { sites, stated, observed }| ReliabilityBin {
        sites,
        stated: stated / sites as f64,
        observed: observed / sites as f64,
    };
    sums.into_iter().filter(|bin| bin.sites > 0).map(mean).collect()
}
