//! Preparing tables of real districts' indicators.

use urban_core::{Result, Table};

use crate::Indicators;

/// The columns of the table published with the paper, beside the names that they take here.
const PUBLISHED: [[&str; 2]; 9] = [
    ["density", "density"],
    ["components", "published_components"],
    ["avgBlockArea", "published_block_area"],
    ["moran", "published_moran"],
    ["avgDistance", "mean_distance"],
    ["avgDetour", "published_detour"],
    ["avgComponentArea", "published_component_area"],
    ["fullErosionSteps", "erosion_steps"],
    ["fullDilationSteps", "dilation_steps"],
];

/// The paper's filter: the complete rows whose `density` is above 0.05 and below 0.8.
///
/// ```
/// use urban_morph::{Table, filter_districts};
///
/// let mut table = Table::new(["density"]);
/// [0.01, 0.3, 0.9].into_iter().try_for_each(|density| table.push([Some(density)]))?;
/// assert_eq!(filter_districts(&table)?.row_count(), 1);
/// # Ok::<(), urban_morph::Error>(())
/// ```
///
/// # Errors
/// If there is no `density` column.
pub fn filter_districts(table: &Table) -> Result<Table> {
    let density = table.column_index("density")?;
    Ok(table
        .filter(|row| row[density].is_some_and(|density| density > 0.05 && density < 0.8))
        .complete())
}

/// The nine indicators of the table that Raimbault and Perret published, as they stand there.
///
/// Four mean what they mean here, and take this crate's names. The others do not follow the paper's
/// definitions (components times their mean area is 3.1 times the built area, and the detour
/// averages 7.8), so their names start with `published_` and match no indicator of ours.
///
/// # Errors
/// If one of the published columns is missing.
pub fn published_districts(table: &Table) -> Result<Table> {
    let mut renamed = Table::new(PUBLISHED.map(|[_, ours]| ours));
    table
        .select(&PUBLISHED.map(|[theirs, _]| theirs))?
        .rows()
        .try_for_each(|row| renamed.push(row.iter().copied()))?;
    Ok(renamed)
}

/// The five [comparable](Indicators::COMPARABLE) indicators of a table of ours, or of one from
/// [`published_districts`]. The published Moran's index sums the variance over built cells only,
/// so it is multiplied by (1 − density), which makes it the usual one.
///
/// ```
/// use urban_morph::{Table, comparable_districts};
///
/// let mut table = Table::new(["density", "mean_distance", "erosion_steps", "dilation_steps", "published_moran"]);
/// table.push([0.75, 0.9, 5.0, 12.0, 0.5].map(Some))?;
/// assert_eq!(comparable_districts(&table)?.rows().next().map(|row| row[4]), Some(Some(0.125)));
/// # Ok::<(), urban_morph::Error>(())
/// ```
///
/// # Errors
/// If one of the five is missing.
pub fn comparable_districts(table: &Table) -> Result<Table> {
    let Ok(moran) = table.column_index("published_moran") else {
        return table.select(&Indicators::COMPARABLE);
    };
    let mut converted = Table::new(Indicators::COMPARABLE);
    for (row, whole) in table.select(&Indicators::COMPARABLE[..4])?.rows().zip(table.rows()) {
        let usual = whole[moran].zip(row[0]).map(|(moran, density)| moran * (1.0 - density));
        converted.push(row.iter().copied().chain([usual]))?;
    }
    Ok(converted)
}
