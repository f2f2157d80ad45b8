//! A quantity over time, as straight lines between points.

/// Points in the order of their years.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub(super) struct Course(pub(super) Vec<Point>);

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct Point {
    pub(super) year: f64,
    pub(super) value: f64,
}

impl Course {
    /// The value in `year`. Beyond either end, the nearest line goes on.
    pub(super) fn at(&self, year: f64) -> f64 {
        let line = self.lines().find(|[_, to]| year <= to.year).or_else(|| self.lines().last());
        line.map_or(0.0, |[from, to]| {
            from.value + (to.value - from.value) * ((year - from.year) / (to.year - from.year))
        })
    }

    /// The first moment at which a course that never falls has `value`.
    pub(super) fn year_reaching(&self, value: f64) -> Option<f64> {
        let [from, to] = self.lines().find(|[_, to]| value <= to.value)?;
        Some(if value <= from.value { from.year } else { crossing(from, to, value) })
    }

    /// From `start` to `end`, how far the highest value so far lies above that at the start.
    pub(super) fn rise(&self, start: f64, end: f64) -> Self {
        let base = self.at(start);
        let years = self.0.iter().map(|it| it.year).filter(|&year| start < year && year < end);
        let mut from = Point { year: start, value: 0.0 };
        let mut peaks = vec![from];
        for year in years.chain([end]) {
            let (to, peak) = (Point { year, value: self.at(year) - base }, peaks[peaks.len() - 1]);
            if from.value < peak.value && peak.value < to.value {
                let year = crossing(from, to, peak.value);
                peaks
                    .extend((from.year < year && year < to.year).then_some(Point { year, ..peak }));
            }
            peaks.push(Point { year, value: to.value.max(peak.value) });
            from = to;
        }
        Self(peaks)
    }

    fn lines(&self) -> impl Iterator<Item = [Point; 2]> {
        self.0.windows(2).map(|ends| [ends[0], ends[1]])
    }
}

fn crossing(from: Point, to: Point, value: f64) -> f64 {
    from.year + (to.year - from.year) * ((value - from.value) / (to.value - from.value))
}
