use rand::RngExt;
use urban_core::{Seed, Stream};

/// The order in which the classes take their turns (eq. 8), which does not depend on the map.
pub(super) struct Queue {
    /// For an exact demand, each class's cells still to come; otherwise its fixed share.
    weights: Vec<usize>,
    is_exact: bool,
    stream: Stream,
}

impl Queue {
    /// Shares `total` out in proportion to `demands`, by the largest remainders.
    pub(super) fn new(demands: &[usize], total: Option<usize>, seed: Seed) -> Self {
        let mut weights = demands.to_vec();
        if let Some(total) = total {
            let sum: u128 = demands.iter().map(|&demand| demand as u128).sum();
            let scaled = |class: usize| demands[class] as u128 * total as u128;
            let mut order: Vec<usize> = (0..demands.len()).collect();
            weights = order.iter().map(|&class| (scaled(class) / sum) as usize).collect();
            order.sort_by_key(|&class| std::cmp::Reverse(scaled(class) % sum));
            order
                .iter()
                .take(total - weights.iter().sum::<usize>())
                .for_each(|&class| weights[class] += 1);
        }
        Self { weights, is_exact: total.is_some(), stream: seed.named("classes").stream() }
    }

    /// For an exact demand, the cells that are still to come for each class.
    pub(super) fn quotas(&self) -> Option<&[usize]> {
        self.is_exact.then_some(&self.weights)
    }
}

impl Iterator for Queue {
    /// A position among the demands.
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let total = Some(self.weights.iter().sum::<usize>()).filter(|&total| total > 0)?;
        let (point, mut passed) = (self.stream.random_range(0..total), 0);
        let class = self.weights.iter().position(|weight| {
            passed += weight;
            point < passed
        })?;
        self.weights[class] -= usize::from(self.is_exact);
        Some(class)
    }
}
