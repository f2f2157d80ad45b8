use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use urban_growth::io::{ClassCount, Provenance};

use crate::failure::Result;
use crate::flags::Global;
use crate::report::{Report, number};

/// Say what a file holds
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  urban info urban_2000.tif --json")]
pub(crate) struct Info {
    /// A GeoTIFF or an ASCII grid
    file: PathBuf,
    /// Band to summarise, counted from 1
    #[arg(long, value_name = "N", default_value_t = 1)]
    band: usize,
}

impl Info {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let info = global.reader().with_band(self.band).info(&self.file)?;
        let class = |found: &ClassCount| format!("{} ({} cells)", found.class, found.cells);
        let classes = info.classes.as_ref().filter(|classes| !classes.is_empty());
        // JSON has no NaN, and null would say that there is no nodata value.
        let nodata = info
            .nodata
            .map(|value| if value.is_finite() { json!(value) } else { json!(number(value)) });
        Ok(Report::default()
            .value("format", info.format)
            .grid(&info.frame)
            .value("bands", info.bands)
            .value("nodata", nodata)
            .value("valid_cells", info.valid_cells)
            .value("sum", info.sum)
            .value("min", info.min)
            .value("max", info.max)
            .line(
                "classes",
                classes.map(|all| all.iter().map(class).collect::<Vec<_>>().join(", ")),
            )
            .json("classes", &info.classes)
            .line("made by", info.provenance.as_ref().map(summary))
            .json("provenance", &info.provenance))
    }
}

fn summary(record: &Provenance) -> String {
    let seed = record.seed().map_or(String::new(), |seed| format!(", seed {seed}"));
    format!("{}{seed} (--json lists the parameters)", record.operation())
}
