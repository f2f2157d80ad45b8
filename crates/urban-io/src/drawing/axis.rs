/// One axis of a [`Chart`](crate::Chart). Its range is that of the data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axis {
    pub(super) title: String,
    is_logarithmic: bool,
}

impl Axis {
    /// An axis with even steps.
    pub fn linear(title: impl Into<String>) -> Self {
        Self { title: title.into(), is_logarithmic: false }
    }

    /// An axis with even ratios. Values that are not positive have no place on it.
    pub fn log(title: impl Into<String>) -> Self {
        Self { title: title.into(), is_logarithmic: true }
    }

    /// `value` in the units in which the axis is even, if it has a place.
    pub(super) fn even(&self, value: f64) -> Option<f64> {
        let even = if self.is_logarithmic { value.log10() } else { value };
        (even.abs() < 1e300).then_some(even)
    }

    /// The span of these values, which are in [even](Self::even) units.
    pub(super) fn span(&self, values: impl Iterator<Item = f64>) -> Span {
        Span { is_logarithmic: self.is_logarithmic, ..Span::of(values) }
    }
}

/// A range of some width, with round numbers to label it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(super) low: f64,
    pub(super) high: f64,
    is_logarithmic: bool,
}

pub(crate) struct Tick {
    /// Of the way along the span.
    pub(crate) share: f64,
    pub(crate) label: String,
}

impl Span {
    pub(crate) fn of(values: impl Iterator<Item = f64>) -> Self {
        let ends = values.map(|it| (it, it)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let is_flat = high - low <= 1e-9 * high.abs().max(1e-290);
        let room = if is_flat { (0.1 * high.abs()).max(1.0) } else { 0.0 };
        Self { low: low - room, high: high + room, is_logarithmic: false }
    }

    /// A little wider, but not across a 0 that the data start from.
    pub(super) fn padded(self) -> Self {
        let room = 0.04 * (self.high - self.low);
        let low = if self.low == 0.0 && !self.is_logarithmic { 0.0 } else { self.low - room };
        Self { low, high: self.high + room, ..self }
    }

    pub(crate) fn share(self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// At most about `most` round numbers, no less than `finest` apart.
    pub(crate) fn ticks(self, most: f64, finest: f64) -> Vec<Tick> {
        let multiples = |low: f64, high: f64, finest: f64| {
            let step = round_below(2.5 * (high - low) / most).max(finest);
            let first = (low / step - 1e-9).ceil();
            let all = (0..30).map(|count| (first + f64::from(count)) * step);
            all.take_while(|value| *value <= high + 1e-9 * step).collect::<Vec<_>>()
        };
        let power = |exponent: f64| 10_f64.powf(exponent);
        let values = match (self.is_logarithmic, self.high - self.low) {
            (false, _) => multiples(self.low, self.high, finest),
            (true, ..0.8) => multiples(power(self.low), power(self.high), 0.0),
            (true, ..2.8) => {
                let decades = (0..4).map(|count| power(self.low.floor() + f64::from(count)));
                decades.flat_map(|decade| [decade, 2.0 * decade, 5.0 * decade]).collect()
            }
            (true, _) => multiples(self.low, self.high, 1.0).into_iter().map(power).collect(),
        };
        let tick = |value: f64| {
            let share = self.share(if self.is_logarithmic { value.log10() } else { value });
            Tick { share, label: label(value) }
        };
        values.into_iter().map(tick).filter(|it| (-1e-6..=1.000_001).contains(&it.share)).collect()
    }
}

/// The largest of 1, 2 or 5 times a power of ten that is not above `value`.
pub(super) fn round_below(value: f64) -> f64 {
    let decade = 10_f64.powf(value.log10().floor());
    [5.0, 2.0].map(|it| it * decade).into_iter().find(|&it| it <= value).unwrap_or(decade)
}

/// A round number, without the noise in its last digits.
pub(super) fn label(value: f64) -> String {
    let value = format!("{value:.11e}").parse().unwrap_or(value) + 0.0;
    let is_plain = value == 0.0 || (1e-4..1e6).contains(&value.abs());
    if is_plain { value.to_string() } else { format!("{value:e}") }.replace('-', "−")
}
