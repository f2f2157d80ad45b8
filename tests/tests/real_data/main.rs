//! Real maps, from the folder that `URBAN_DATA` names. Run with `-- --ignored`.

mod growth;
mod rasters;
mod streets;
