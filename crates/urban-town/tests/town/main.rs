//! The promises that a town makes, checked with `geo` on presets and on awkward sites.

mod process;
mod promises;
mod storing;

use urban_town::{Preset, Seed, Site, Town, TownGrowth};

fn grown(preset: Preset, buildings: usize, seed: u64) -> Town {
    TownGrowth::preset(preset).grow(&Site::open(), buildings, Seed::new(seed)).unwrap()
}
