//! Attributes by column. Only values that exist take room, since OSM has thousands of rare keys.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::Value;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Table {
    pub(super) columns: Vec<Column>,
    positions: HashMap<String, usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Column {
    pub(super) name: String,
    /// In the order of their rows.
    cells: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq)]
struct Entry {
    row: usize,
    value: Value,
}

impl Table {
    /// The column of this name, or else of this name in another letter case.
    pub(super) fn find(&self, name: &str) -> Option<&Column> {
        let alike = || self.columns.iter().find(|it| it.name.trim().eq_ignore_ascii_case(name));
        self.positions.get(name).map(|&position| &self.columns[position]).or_else(alike)
    }

    /// The column of this name, which is added if it is new.
    pub(super) fn column(&mut self, name: &str) -> &mut Column {
        let position = self.positions.get(name).copied().unwrap_or_else(|| {
            self.positions.insert(name.to_owned(), self.columns.len());
            self.columns.push(Column { name: name.to_owned(), cells: Vec::new() });
            self.columns.len() - 1
        });
        &mut self.columns[position]
    }

    /// Makes row `i` a copy of what was row `sources[i]`. The sources must not fall.
    pub(super) fn select(&mut self, sources: &[usize]) {
        for column in &mut self.columns {
            for Entry { row, value } in std::mem::take(&mut column.cells) {
                let first = sources.partition_point(|&source| source < row);
                let copies = (first..sources.len()).take_while(|&copy| sources[copy] == row);
                copies.for_each(|copy| column.set(copy, value.clone()));
            }
        }
    }
}

impl Column {
    /// Rows must be set in order. Of two values for one row, the first stays.
    pub(super) fn set(&mut self, row: usize, value: Value) {
        if value != Value::Null && self.cells.last().is_none_or(|last| last.row < row) {
            self.cells.push(Entry { row, value });
        }
    }

    pub(super) fn clear(&mut self) {
        self.cells.clear();
    }

    pub(super) fn get(&self, row: usize) -> Option<&Value> {
        // In a full column, a row is its own position.
        let direct = self.cells.get(row).filter(|cell| cell.row == row);
        let search = || self.cells.get(self.cells.binary_search_by_key(&row, |it| it.row).ok()?);
        direct.or_else(search).map(|cell| &cell.value)
    }

    /// The row of each of the [`values`](Self::values).
    #[cfg(feature = "serde")]
    pub(super) fn rows(&self) -> impl Iterator<Item = usize> {
        self.cells.iter().map(|cell| cell.row)
    }

    pub(super) fn values(&self) -> impl Iterator<Item = &Value> {
        self.cells.iter().map(|cell| &cell.value)
    }
}

/// Keeps one copy of each text.
#[derive(Debug, Default)]
pub(super) struct Texts(HashSet<Arc<str>>);

impl Texts {
    pub(super) fn share(&mut self, text: &str) -> Arc<str> {
        self.0.get(text).cloned().unwrap_or_else(|| {
            let text = Arc::<str>::from(text);
            self.0.insert(Arc::clone(&text));
            text
        })
    }
}
