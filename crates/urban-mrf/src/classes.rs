//! From the codes on a map to positions in a list of classes.

use std::collections::BTreeSet;

use ndarray::Array2;
use urban_core::Grid;

use crate::energy::NO_CLASS;
use crate::{Error, Result};

/// Each cell's position in `known`, which has at most 255 codes, or [`NO_CLASS`] on nodata.
pub(crate) fn positions(codes: &Grid<u8>, known: &[u8]) -> Result<Array2<u8>> {
    let mut table = [NO_CLASS; 256];
    (0..NO_CLASS).zip(known).for_each(|(position, &code)| table[usize::from(code)] = position);
    if codes.iter().flatten().any(|&code| table[usize::from(code)] == NO_CLASS) {
        let found: BTreeSet<u8> = codes.iter().flatten().copied().collect();
        return Err(Error::UnknownCodes {
            found: found.into_iter().collect(),
            known: known.into(),
        });
    }
    Ok(Grid::from_fn(codes.frame(), |cell| {
        codes.get(cell).map_or(NO_CLASS, |&code| table[usize::from(code)])
    })
    .into_values())
}
