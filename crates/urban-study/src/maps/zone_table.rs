use urban_core::{Table, ZoneCode};

use crate::outputs::Desk;
use crate::{Error, Product, Result};

/// Writes [`Product::ZoneTable`], with the figures of each zone under `columns`.
pub(crate) fn write_zone_table<'a>(
    desk: &Desk<'_>,
    columns: &[&str],
    codes: impl Iterator<Item = &'a ZoneCode> + Clone,
    rows: impl Iterator<Item = Vec<Option<f64>>> + Clone,
) -> Result<()> {
    desk.each(Product::ZoneTable, |writer, path| {
        let mut table = Table::new(columns.iter().copied());
        rows.clone().try_for_each(|row| table.push(row))?;
        Ok::<_, Error>(writer.named_rows(path, "zone", codes.clone(), &table)?)
    })
}
