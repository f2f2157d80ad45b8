use std::collections::HashMap;

use crate::statistics::squared_distance;

/// Which real points have had a simulated one within a radius.
#[derive(Clone, Debug)]
pub(super) struct Coverage {
    radius: f64,
    /// The real points still uncovered, by their square in the first two components.
    waiting: HashMap<[i64; 2], Vec<usize>>,
    real: Vec<Vec<f64>>,
    pub(super) is_covered: Vec<bool>,
}

impl Coverage {
    pub(super) fn new(real: Vec<Vec<f64>>, radius: f64) -> Self {
        let mut waiting: HashMap<[i64; 2], Vec<usize>> = HashMap::new();
        real.iter().enumerate().for_each(|(index, point)| {
            waiting.entry(square(point, radius)).or_default().push(index)
        });
        Self { radius, waiting, is_covered: vec![false; real.len()], real }
    }

    pub(super) fn add(&mut self, simulated: &[f64]) {
        let [x, y] = square(simulated, self.radius);
        for key in (x - 1..=x + 1).flat_map(|x| (y - 1..=y + 1).map(move |y| [x, y])) {
            if let Some(waiting) = self.waiting.get_mut(&key) {
                waiting.retain(|&index| {
                    self.is_covered[index] =
                        squared_distance(&self.real[index], simulated) <= self.radius * self.radius;
                    !self.is_covered[index]
                });
            }
        }
    }
}

fn square(point: &[f64], side: f64) -> [i64; 2] {
    [0, 1].map(|axis| point.get(axis).map_or(0, |value| i64::from((value / side).floor() as i32)))
}
