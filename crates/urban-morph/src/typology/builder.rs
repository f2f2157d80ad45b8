use nalgebra::DMatrix;
use urban_core::support::check;
use urban_core::{Error, Result, Seed, Table};

use super::Typology;
use super::k_means::{Cloud, Partition};
use super::model::Indicator;

/// Fits a [`Typology`]. The defaults are the paper's two components and four classes, with 100
/// restarts.
///
/// ```
/// use urban_morph::{Seed, Table, TypologyBuilder};
///
/// let mut table = Table::new(["density", "moran"]);
/// (0..60).try_for_each(|i| table.push([Some(f64::from(i % 3)), Some(f64::from(i % 3 * 40 + i % 2))]))?;
/// let unexplained = TypologyBuilder::new().within_class_shares(&table, 4, Seed::new(1))?;
/// assert!(unexplained[1] > 0.2 && unexplained[2] < 0.001);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct TypologyBuilder {
    components: usize,
    classes: usize,
    restarts: usize,
}

urban_core::checked_deserialize!(TypologyBuilder {
    components: usize,
    classes: usize,
    restarts: usize
});

impl Default for TypologyBuilder {
    fn default() -> Self {
        Self { components: 2, classes: 4, restarts: 100 }
    }
}

impl TypologyBuilder {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how many principal components are kept.
    ///
    /// # Errors
    /// If it is 0.
    pub fn with_components(self, components: usize) -> Result<Self> {
        Ok(Self { components: check::at_least("the number of components", components, 1)?, ..self })
    }

    /// Sets the number of classes, k.
    ///
    /// # Errors
    /// If it is not from 1 to 1,000.
    pub fn with_classes(self, classes: usize) -> Result<Self> {
        Ok(Self { classes: check::count("the number of classes", classes, 1..=1000)?, ..self })
    }

    /// Sets how often k-means starts anew; the paper used 5,000 plain starts, and these are
    /// k-means++.
    ///
    /// # Errors
    /// If it is not from 1 to 100,000.
    pub fn with_restarts(self, restarts: usize) -> Result<Self> {
        Ok(Self {
            restarts: check::count("the number of restarts", restarts, 1..=100_000)?,
            ..self
        })
    }

    #[cfg(feature = "serde")]
    fn checked(self) -> Result<Self> {
        self.with_components(self.components)?
            .with_classes(self.classes)?
            .with_restarts(self.restarts)
    }

    /// Fits all the columns of the complete rows of `table`.
    ///
    /// # Errors
    /// If it has fewer columns than components, or fewer distinct rows than classes or than two.
    pub fn fit(&self, table: &Table, seed: Seed) -> Result<Typology> {
        let typology = self.principal_components(table)?;
        let centres = self.partition(&cloud(&typology, table)?, self.classes, seed)?.centres;
        Ok(Typology { centres, ..typology })
    }

    /// The curve for choosing k: for 1 to `most_classes` classes, the share of the variance that is
    /// left within them. Pick the k after which it flattens.
    ///
    /// # Errors
    /// As for [`fit`](Self::fit) with that many classes.
    #[doc(alias = "elbow")]
    pub fn within_class_shares(
        &self,
        table: &Table,
        most_classes: usize,
        seed: Seed,
    ) -> Result<Vec<f64>> {
        let cloud = cloud(&self.with_classes(most_classes)?.principal_components(table)?, table)?;
        let within = (1..=most_classes)
            .map(|classes| Ok(self.partition(&cloud, classes, seed)?.within))
            .collect::<Result<Vec<f64>>>()?;
        Ok(within.iter().map(|sum| sum / within[0]).collect())
    }

    fn partition(&self, cloud: &Cloud, classes: usize, seed: Seed) -> Result<Partition> {
        cloud.partition(classes, self.restarts, seed).ok_or_else(|| Error::TooLittleData {
            reason: format!(
                "there are fewer distinct districts than the {classes} classes asked for"
            ),
        })
    }

    /// A typology with no classes yet.
    fn principal_components(&self, table: &Table) -> Result<Typology> {
        let (table, width) = (table.complete(), table.columns().len());
        check::count("the number of indicators", width, 1..=1000)?;
        check::count("the number of components", self.components, 1..=width)?;
        let rows = check::at_least("the number of complete rows", table.row_count(), 2)?;
        let mut data =
            DMatrix::from_row_iterator(rows, width, table.rows().flatten().flatten().copied());
        let mut indicators = Vec::new();
        for (name, mut column) in table.columns().iter().zip(data.column_iter_mut()) {
            let indicator = Indicator { name: name.clone(), min: column.min(), max: column.max() };
            check::finite("the span of an indicator", indicator.max - indicator.min)?;
            column.apply(|value| *value = indicator.scaled(*value));
            column.add_scalar_mut(-column.mean());
            indicators.push(indicator);
        }
        let eigen = data.tr_mul(&data).symmetric_eigen();
        let total = eigen.eigenvalues.sum();
        if total <= 0.0 {
            return Err(Error::TooLittleData {
                reason: "all the districts have the same indicators".into(),
            });
        }
        let mut order: Vec<usize> = (0..width).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        let axis = |&index: &usize| {
            let axis = eigen.eigenvectors.column(index);
            axis.iter().map(|loading| loading * axis[axis.iamax()].signum()).collect()
        };
        Ok(Typology {
            explained_variance: order
                .iter()
                .map(|&index| eigen.eigenvalues[index].max(0.0) / total)
                .collect(),
            axes: order[..self.components].iter().map(axis).collect(),
            centres: Vec::new(),
            indicators,
        })
    }
}

fn cloud(typology: &Typology, table: &Table) -> Result<Cloud> {
    let coordinates = typology
        .place(table)?
        .into_iter()
        .flatten()
        .flat_map(|placement| placement.coordinates)
        .collect();
    Ok(Cloud { coordinates, dimension: typology.axes.len() })
}
