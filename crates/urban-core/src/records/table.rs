use ndarray::{Array2, ArrayView2};

use crate::{Error, Result};

/// Rows of numbers under named columns. A missing value is `None`; none is NaN or infinite.
///
/// ```
/// use urban_core::Table;
///
/// let mut table = Table::new(["density", "moran"]);
/// table.push([Some(0.3), Some(0.1)])?;
/// table.push([Some(0.0), None])?;
/// assert_eq!(table.select(&["moran"])?.complete().row_count(), 1);
/// assert_eq!(table.select(&["density"])?.beside(&table.select(&["moran"])?)?, table);
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    columns: Vec<String>,
    values: Vec<Option<f64>>,
}

impl Table {
    /// A table with no rows yet.
    pub fn new(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: columns.into_iter().map(Into::into).collect(), values: Vec::new() }
    }

    /// A table with the rows of an array. A value that is not finite counts as missing.
    ///
    /// ```
    /// use urban_core::{Table, ndarray::array};
    ///
    /// let table = Table::from_array(["density", "moran"], array![[0.3, 0.1], [0.0, f64::NAN]].view())?;
    /// assert_eq!(table.complete().to_array(), array![[0.3, 0.1]]);
    /// # Ok::<(), urban_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is not one name for each of the array's columns.
    pub fn from_array(
        columns: impl IntoIterator<Item = impl Into<String>>,
        values: ArrayView2<'_, f64>,
    ) -> Result<Self> {
        let table = Self::new(columns);
        let (expected, found) = (values.ncols(), table.columns.len());
        if expected != found {
            return Err(Error::WrongCount { what: "names of columns", expected, found });
        }
        let values = values.iter().map(|&value| value.is_finite().then_some(value)).collect();
        Ok(Self { values, ..table })
    }

    /// The rows as an array, with NaN where a value is missing.
    pub fn to_array(&self) -> Array2<f64> {
        let cols = self.columns.len();
        Array2::from_shape_fn([self.row_count(), cols], |(row, col)| {
            self.values[row * cols + col].unwrap_or(f64::NAN)
        })
    }

    /// Adds a row. A value that is not finite counts as missing.
    ///
    /// # Errors
    /// If it does not have one value for each column.
    pub fn push(&mut self, row: impl IntoIterator<Item = Option<f64>>) -> Result<()> {
        let before = self.values.len();
        self.values.extend(row.into_iter().map(|value| value.filter(|value| value.is_finite())));
        let (expected, found) = (self.columns.len(), self.values.len() - before);
        if expected != found {
            self.values.truncate(before);
            return Err(Error::WrongCount { what: "values in a row", expected, found });
        }
        Ok(())
    }

    /// The columns' names.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The position of the first column called `name`, in any letter case.
    ///
    /// # Errors
    /// If there is none.
    pub fn column_index(&self, name: &str) -> Result<usize> {
        let position = self.columns.iter().position(|column| column.eq_ignore_ascii_case(name));
        position
            .ok_or_else(|| Error::NoSuchColumn { name: name.into(), known: self.columns.clone() })
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows().len()
    }

    /// The rows, in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Option<f64>]> + Clone {
        self.values.chunks_exact(self.columns.len().max(1))
    }

    /// These columns only, in this order.
    ///
    /// # Errors
    /// If one is not there.
    pub fn select(&self, names: &[impl AsRef<str>]) -> Result<Self> {
        let positions = names
            .iter()
            .map(|name| self.column_index(name.as_ref()))
            .collect::<Result<Vec<_>>>()?;
        let values =
            self.rows().flat_map(|row| positions.iter().map(|&position| row[position])).collect();
        Ok(Self { values, ..Self::new(names.iter().map(AsRef::as_ref)) })
    }

    /// This table's columns, and then those of `right`.
    ///
    /// # Errors
    /// If both have columns, and their numbers of rows differ.
    pub fn beside(&self, right: &Self) -> Result<Self> {
        let (expected, found) = (self.row_count(), right.row_count());
        match (self.columns.is_empty(), right.columns.is_empty()) {
            (true, _) => Ok(right.clone()),
            (_, true) => Ok(self.clone()),
            _ if expected != found => Err(Error::WrongCount { what: "rows", expected, found }),
            _ => {
                let rows = self.rows().zip(right.rows()).flat_map(<[_; 2]>::from);
                let values = rows.flatten().copied().collect();
                Ok(Self { values, ..Self::new(self.columns.iter().chain(&right.columns)) })
            }
        }
    }

    /// The rows that `keep` accepts.
    #[must_use]
    pub fn filter(&self, mut keep: impl FnMut(&[Option<f64>]) -> bool) -> Self {
        Self {
            columns: self.columns.clone(),
            values: self.rows().filter(|row| keep(row)).flatten().copied().collect(),
        }
    }

    /// The rows with no missing value.
    #[must_use]
    pub fn complete(&self) -> Self {
        self.filter(|row| row.iter().all(Option::is_some))
    }
}
