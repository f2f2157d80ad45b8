//! Real maps, from the folder that `URBAN_DATA` names. Run with `-- --ignored`.

mod amount;
mod districts;
mod growth;
mod hindcasts;
mod land_use;
mod rasters;
mod streets;
mod town;
