//! How a town's indicators change as it grows.

use urban_streets::{Network, NetworkIndicators, Result, Rules, Seed, StreetGrowth};

fn main() -> Result<()> {
    let model = StreetGrowth::new(Rules::new(0.8, 0.7)?.with_sprawl(0.1, 10.0)?);
    let history = model.grow(&Network::single_street(20.0)?, 1_600, Seed::new(1))?;
    for town in [100, 400, 1_600].into_iter().filter_map(|step| history.at(step)) {
        let form = NetworkIndicators::of(&town);
        println!(
            "{:.0} km, {} streets, {} blocks, radius {:?}",
            form.length_m / 1000.0,
            form.streets,
            town.blocks().len(),
            form.topological_radius
        );
    }
    Ok(())
}
