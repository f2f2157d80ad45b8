/// What a [`Response`] responds to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum ResponseKind {
    /// A measure of the town's shape around the site. [`Landscape`](crate::Landscape) lists them.
    Shape,
    /// The site's own [class of land cover](crate::DatedMap::with_cover).
    Cover,
    /// A [driver of amounts](crate::Landscape::with_driver), such as slope.
    Amounts,
    /// A [driver of codes](crate::Candidate::with_categories), such as kinds of soil.
    Categories,
}

impl ResponseKind {
    /// Whether the values are codes, so that those between two of them mean nothing.
    pub fn is_categorical(self) -> bool {
        matches!(self, Self::Cover | Self::Categories)
    }

    /// A driver's name, in a form that tells the two kinds apart.
    pub(super) fn label(self, name: &str) -> String {
        if self.is_categorical() { format!("{name} (categorical)") } else { name.into() }
    }

    pub(super) fn is_driver(self) -> bool {
        matches!(self, Self::Amounts | Self::Categories)
    }
}

/// How the log weight of a site depends on one measure of it, in a
/// [`FittedMember`](crate::FittedMember).
///
/// It is a table of values with their effects. For amounts, the effect runs straight from each
/// value to the next, and is level beyond the first and the last. For codes, each has its own
/// effect, and one that is not listed has none. A measure that was constant in the fit has an empty
/// table.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Response {
    /// The measure's name.
    pub name: String,
    /// What kind of measure it is.
    pub kind: ResponseKind,
    /// How much it matters: the standard deviation of its effect over the fitted sites, with gained
    /// sites and others counting half each. Measures that resemble each other share their effect,
    /// so a small figure does not show that a measure is of no account.
    pub strength: f64,
    /// The values, in rising order.
    pub values: Vec<f64>,
    /// What each of them adds to the log weight.
    pub effects: Vec<f64>,
}

urban_core::checked_deserialize!(Response {
    name: String,
    kind: ResponseKind,
    strength: f64,
    values: Vec<f64>,
    effects: Vec<f64>,
});

impl Response {
    #[cfg(feature = "serde")]
    fn checked(self) -> urban_core::Result<Self> {
        use urban_core::support::check;
        let count = self.values.len();
        check::count("the number of a response's effects", self.effects.len(), count..=count)?;
        check::non_negative("a response's strength", self.strength)?;
        for &number in self.values.iter().chain(&self.effects) {
            check::within("a response's value or effect", number, -1e15..=1e15)?;
        }
        for pair in self.values.windows(2) {
            check::positive("the step between a response's values", pair[1] - pair[0])?;
        }
        Ok(self)
    }

    /// What `value` adds to the log weight. NaN, which stands for nodata, adds nothing.
    #[inline]
    pub fn effect_at(&self, value: f64) -> f64 {
        let (values, effects) = (&self.values, &self.effects);
        let above = match values.len() {
            // Counting needs no branch.
            ..=8 => values.iter().filter(|&&known| known <= value).count(),
            _ => values.partition_point(|&known| known <= value),
        };
        let point = |place: usize| values.get(place).zip(effects.get(place));
        match (point(above.wrapping_sub(1)), point(above)) {
            (Some((&known, &effect)), _) if known == value => effect,
            _ if self.kind.is_categorical() || value.is_nan() => 0.0,
            (Some((low, at_low)), Some((high, at_high))) => {
                at_low + (at_high - at_low) * (value - low) / (high - low)
            }
            (below, beyond) => below.or(beyond).map_or(0.0, |(_, &effect)| effect),
        }
    }
}
