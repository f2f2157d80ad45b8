//! From files to what the models take: a town on a grid, land lots, a street network, drivers.

mod area;
mod code_like;
mod driver;
mod layers;
mod lot_layers;
mod lots;
mod map_reader;
mod network;
mod zones;

pub use area::StudyArea;
pub(crate) use code_like::looks_like_codes;
pub use driver::Driver;
pub(crate) use layers::{Cut, Ledger};
pub use lots::{LotReader, Parcels};
pub(crate) use map_reader::CodeMap;
pub use map_reader::MapReader;
pub(crate) use map_reader::{Covered, MapFile};
pub use network::{NetworkReader, Survey};
pub use zones::ZoneFile;
