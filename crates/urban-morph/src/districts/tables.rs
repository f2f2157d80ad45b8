//! Preparing tables of real districts' indicators.

use urban_core::{Result, Table};

/// The columns of the table published with the paper, beside the names that they take here.
const PUBLISHED: [[&str; 2]; 9] = [
    ["density", "density"],
    ["components", "published_components"],
    ["avgBlockArea", "published_block_area"],
    ["moran", "built_moran"],
    ["avgDistance", "mean_distance"],
    ["avgDetour", "published_detour"],
    ["avgComponentArea", "published_component_area"],
    ["fullErosionSteps", "erosion_steps"],
    ["fullDilationSteps", "dilation_steps"],
];

/// The paper's filter: the complete rows whose `density` is above 0.05 and below 0.8.
///
/// ```
/// use urban_morph::{Table, urban_districts};
///
/// let mut table = Table::new(["density"]);
/// [0.01, 0.3, 0.9].into_iter().try_for_each(|density| table.push([Some(density)]))?;
/// assert_eq!(urban_districts(&table)?.row_count(), 1);
/// # Ok::<(), urban_morph::Error>(())
/// ```
///
/// # Errors
/// If there is no `density` column.
pub fn urban_districts(table: &Table) -> Result<Table> {
    let density = table.column("density")?;
    Ok(table
        .filter(|row| row[density].is_some_and(|density| density > 0.05 && density < 0.8))
        .complete())
}

/// The nine indicators of the table that Raimbault and Perret published, under this crate's names.
///
/// Five mean what they mean here: [`COMPARABLE`](crate::Indicators::COMPARABLE). The other four do not follow the
/// paper's definitions (components times their mean area is 3.1 times the built area, and the
/// detour averages 7.8), so their names start with `published_` and match no indicator of ours.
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
