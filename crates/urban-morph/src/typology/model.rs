use std::collections::BTreeMap;

use urban_core::{Result, Seed, Table};

use super::TypologyBuilder;
use super::k_means::nearest;
use crate::Indicators;

/// One column, with the range that scales it to between 0 and 1.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct Indicator {
    pub(super) name: String,
    pub(super) min: f64,
    pub(super) max: f64,
}

impl Indicator {
    /// A column that was constant says nothing, and is 0.
    pub(super) fn scaled(&self, value: f64) -> f64 {
        if self.max > self.min { (value - self.min) / (self.max - self.min) } else { 0.0 }
    }
}

/// Where one district falls in a [`Typology`].
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Placement {
    /// Its position along each principal component.
    pub coordinates: Vec<f64>,
    /// The class with the nearest centre, counted from 0.
    pub class: usize,
}

/// A classification of districts into a few types, learnt from a table of their indicators. It can
/// then classify any other district.
///
/// Each indicator is scaled to between 0 and 1 over the districts learnt from. The indicators are
/// then reduced to a few *principal components*, which are the combinations of them that vary the
/// most, and districts that lie close together along those are grouped into *classes* by k-means.
///
/// As in Raimbault and Perret (2019), districts are projected on the components without centring.
/// Each axis points so that its largest coefficient, or *loading*, is positive. Classes are
/// numbered from the largest to the smallest.
///
/// ```
/// use urban_morph::{Blocks, Generator, Indicators, Seed, Shape, Table, Typology};
///
/// let measure = |blocks| Ok::<_, urban_morph::Error>(Indicators::of(&Blocks::new(blocks, 2..=8)?.generate(Shape::square(50)?, Seed::new(1))?));
/// let mut table = Table::new(Indicators::NAMES);
/// (5..60).try_for_each(|blocks| table.push(measure(blocks)?.values()))?;
///
/// let typology = Typology::fit(&table.select(&Indicators::COMPARABLE)?, Seed::new(1))?;
/// let class = |blocks| Ok::<_, urban_morph::Error>(typology.place_district(&measure(blocks)?)?.map(|placed| placed.class));
/// assert_ne!(class(4)?, class(70)?);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Typology {
    pub(super) explained_variance: Vec<f64>,
    pub(super) axes: Vec<Vec<f64>>,
    pub(super) centres: Vec<Vec<f64>>,
    pub(super) indicators: Vec<Indicator>,
}

urban_core::checked_deserialize!(Typology {
    explained_variance: Vec<f64>,
    axes: Vec<Vec<f64>>,
    centres: Vec<Vec<f64>>,
    indicators: Vec<Indicator>,
});

#[cfg(feature = "serde")]
impl urban_core::Stored for Typology {
    const FORMAT: &'static str = "urban-typology";
    const VERSION: u32 = 1;
}

impl Typology {
    /// Fits with the defaults of [`TypologyBuilder`].
    ///
    /// # Errors
    /// As for [`TypologyBuilder::fit`].
    pub fn fit(table: &Table, seed: Seed) -> Result<Self> {
        TypologyBuilder::new().fit(table, seed)
    }

    #[cfg(feature = "serde")]
    fn checked(self) -> Result<Self> {
        use urban_core::support::check;
        let (width, components) = (self.indicators.len(), self.axes.len());
        check::count("the number of axes", components, 1..=width)?;
        check::at_least("the number of centres", self.centres.len(), 1)?;
        check::count(
            "the number of explained variances",
            self.explained_variance.len(),
            width..=width,
        )?;
        self.axes.iter().try_for_each(|axis| {
            check::count("the length of an axis", axis.len(), width..=width).map(drop)
        })?;
        self.centres.iter().try_for_each(|centre| {
            check::count("the length of a centre", centre.len(), components..=components).map(drop)
        })?;
        let bounds = self.indicators.iter().flat_map(|indicator| [&indicator.min, &indicator.max]);
        for &number in self.axes.iter().chain(&self.centres).flatten().chain(bounds) {
            check::finite("a number of the typology", number)?;
        }
        Ok(self)
    }

    /// The names of the indicators that it uses.
    pub fn indicators(&self) -> Vec<&str> {
        self.indicators.iter().map(|indicator| indicator.name.as_str()).collect()
    }

    /// Each principal component's share of the variance, for all of them, largest first.
    pub fn explained_variance(&self) -> &[f64] {
        &self.explained_variance
    }

    /// For each component that is kept, its loading on each indicator.
    pub fn axes(&self) -> &[Vec<f64>] {
        &self.axes
    }

    /// For each class, its centre's position along each component.
    pub fn centres(&self) -> &[Vec<f64>] {
        &self.centres
    }

    /// Places each row of `table`; `None` for one that lacks a value.
    ///
    /// # Errors
    /// If the table lacks one of the [`indicators`](Self::indicators).
    pub fn place(&self, table: &Table) -> Result<Vec<Option<Placement>>> {
        let place = self.placer(table.columns())?;
        Ok(table.rows().map(place).collect())
    }

    /// Places one district; `None` if an indicator that is needed does not exist for it.
    ///
    /// # Errors
    /// If the typology uses a column that is not among [`Indicators::NAMES`].
    pub fn place_district(&self, district: &Indicators) -> Result<Option<Placement>> {
        Ok(self.placer(&Indicators::NAMES)?(&district.values()))
    }

    /// The function that places a row with these `columns`, for streams and losses.
    ///
    /// # Errors
    /// If they lack one of the [`indicators`](Self::indicators).
    pub fn placer<'a, S: AsRef<str>>(
        &'a self,
        columns: &[S],
    ) -> Result<impl Fn(&[Option<f64>]) -> Option<Placement> + use<'a, S>> {
        let header = Table::new(columns.iter().map(AsRef::as_ref));
        let positions = self
            .indicators
            .iter()
            .map(|indicator| header.column_index(&indicator.name))
            .collect::<Result<Vec<usize>>>()?;
        Ok(move |row: &[Option<f64>]| {
            let along = |axis: &Vec<f64>| {
                let terms = axis.iter().zip(&self.indicators).zip(&positions);
                terms
                    .map(|((loading, indicator), &position)| {
                        Some(loading * indicator.scaled((*row.get(position)?)?))
                    })
                    .sum()
            };
            let coordinates: Vec<f64> = self.axes.iter().map(along).collect::<Option<_>>()?;
            Some(Placement { class: nearest(&self.centres, &coordinates), coordinates })
        })
    }
}

/// Herfindahl's diversity 1 − Σ p² of a city's districts' classes; `None` if there are none.
///
/// ```
/// assert_eq!(urban_morph::diversity([0, 0, 1, 1]), Some(0.5));
/// ```
#[doc(alias = "Herfindahl")]
pub fn diversity(classes: impl IntoIterator<Item = usize>) -> Option<f64> {
    let mut counts: BTreeMap<usize, f64> = BTreeMap::new();
    classes.into_iter().for_each(|class| *counts.entry(class).or_default() += 1.0);
    let total: f64 = counts.values().sum();
    (total > 0.0).then(|| 1.0 - counts.values().map(|count| (count / total).powi(2)).sum::<f64>())
}
