//! What one pass over a band's values shows.

use std::collections::BTreeMap;

use super::ClassCount;
use super::cells::Cells;
use super::classes::whole;

/// A map with more distinct values than this is not taken for a map of classes.
const MOST_CLASSES: usize = 32;

pub(crate) struct Summary {
    pub(super) count: usize,
    pub(super) sum: f64,
    /// The two lowest distinct values and the two highest, the most extreme first.
    lowest: [f64; 2],
    highest: [f64; 2],
    pub(super) is_whole: bool,
    /// The cells of each value, until there are too many values or a fraction.
    classes: Option<BTreeMap<i64, usize>>,
}

/// A value that marks nodata in many files, and lies far from this one's other values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sentinel {
    pub(super) value: f64,
    /// Whether nobody would use it as a class or a flag, as they do 255.
    pub(super) is_certain: bool,
}

impl Summary {
    pub(crate) fn of(cells: &Cells) -> Self {
        let mut summary = Self {
            count: 0,
            sum: 0.0,
            lowest: [f64::INFINITY; 2],
            highest: [f64::NEG_INFINITY; 2],
            is_whole: true,
            classes: Some(BTreeMap::new()),
        };
        cells.for_each_count(|value, count| summary.add(value, count));
        summary
    }

    fn add(&mut self, value: f64, count: usize) {
        self.count += count;
        self.sum += value * count as f64;
        let ([low, next_low], [high, next_high]) = (self.lowest, self.highest);
        if value < next_low && value != low {
            self.lowest = [low.min(value), low.max(value)];
        }
        if value > next_high && value != high {
            self.highest = [high.max(value), high.min(value)];
        }
        let class = whole(value);
        self.is_whole &= class.is_some();
        if let Some((classes, class)) = self.classes.as_mut().zip(class) {
            *classes.entry(class).or_insert(0) += count;
        }
        self.classes.take_if(|classes| class.is_none() || classes.len() > MOST_CLASSES);
    }

    pub(super) fn min(&self) -> Option<f64> {
        (self.count > 0).then_some(self.lowest[0])
    }

    pub(super) fn max(&self) -> Option<f64> {
        (self.count > 0).then_some(self.highest[0])
    }

    /// The classes in rising order, unless the values are fractions or too many.
    pub(super) fn classes(&self) -> Option<Vec<ClassCount>> {
        let count = |(&class, &cells)| ClassCount { class, cells };
        self.classes.as_ref().map(|classes| classes.iter().map(count).collect())
    }

    /// Whether the values are all 0 or 1, or all 0 or 255.
    pub(super) fn is_binary(&self) -> bool {
        let is_within = |built: i64| {
            self.classes.as_ref().is_some_and(|it| it.keys().all(|&key| key == 0 || key == built))
        };
        is_within(1) || is_within(255)
    }

    /// What a blend would spoil: `"years"`, `"classes"` or nothing.
    pub(super) fn codes(&self) -> Option<&'static str> {
        let first = if self.lowest[0] > 0.0 { self.lowest[0] } else { self.lowest[1] };
        // Heights can lie in the range of years too, but seldom beside a 0.
        let are_years = self.lowest[0] <= 0.0 && first >= 1000.0 && self.highest[0] <= 2200.0;
        match self.classes {
            _ if self.is_whole && are_years && first.is_finite() => Some("years"),
            Some(_) if !self.is_binary() && self.lowest[1].is_finite() => Some("classes"),
            _ => None,
        }
    }

    /// The lowest and the highest value, where they are probably nodata without a tag.
    pub(super) fn sentinels(&self) -> Vec<Sentinel> {
        let ([low, next_low], [high, next_high]) = (self.lowest, self.highest);
        let ends = [(low, next_low, high), (high, next_high, low)].into_iter();
        let sentinel = |(value, next, far): (f64, f64, f64)| {
            let (gap, spread) = ((value - next).abs(), (next - far).abs());
            let is_apart = next.is_finite() && gap > value.abs() / 2.0;
            let is_certain = is_certain(value);
            // Beside nothing but zeros, 255 is a flag.
            let is_likely = is_likely(value) && gap > spread && (next != 0.0 || far != 0.0);
            (is_apart && (is_certain || is_likely)).then_some(Sentinel { value, is_certain })
        };
        ends.filter_map(sentinel).collect()
    }

    /// The values in words, for a message.
    pub(super) fn describe(&self) -> String {
        match (self.classes(), self.min().zip(self.max())) {
            (_, None) => "no valid cell".to_owned(),
            (None, Some((min, max))) => format!("values from {min} to {max}"),
            (Some(classes), _) => {
                let items =
                    classes.iter().map(|found| format!("{} ({} cells)", found.class, found.cells));
                format!("the classes {}", items.collect::<Vec<_>>().join(", "))
            }
        }
    }
}

fn is_certain(value: f64) -> bool {
    const MARKS: [f64; 9] =
        [-999.0, -9998.0, -9999.0, -32767.0, -32768.0, -99999.0, -999_999.0, -9_999_999.0, -8888.0];
    // The ends of the 32-bit integers, as they are or rounded to single precision.
    let is_limit = [2f64.powi(31), 2f64.powi(32)].iter().any(|it| (value.abs() - it).abs() <= 1.0);
    MARKS.contains(&value.trunc()) || is_limit || value.abs() >= 1e15
}

fn is_likely(value: f64) -> bool {
    [-128.0, -99.0, 255.0, 999.0, 9999.0, 32767.0, 65535.0, 99999.0, 999_999.0].contains(&value)
}
