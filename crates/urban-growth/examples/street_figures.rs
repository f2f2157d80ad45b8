//! Figures 9, 11 and 13 of Courtat, Gloaguen and Douady, drawn into the folder given, or this one.

use std::path::PathBuf;

use urban_growth::io::{Features, Provenance, VectorMap, Writer};
use urban_growth::streets::geo::{LineString, wkt};
use urban_growth::streets::{
    Network, NetworkIndicators, Rules, Seed, StreetGrowth, StreetHistory, Window,
};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SEED: Seed = Seed::new(1);

fn draw(name: &str, history: &StreetHistory) -> Result<()> {
    let segments = || history.last().segments();
    let lines = Features::new(segments().map(|segment| LineString::from(segment.line)), None)
        .with_field("step", segments().map(|segment| segment.built_at()))?;
    let drawing =
        VectorMap::of(&lines).with_title(name).coloured_by("step", "Built at step")?.draw();
    let folder = std::env::args_os().nth(1).map_or(PathBuf::new(), PathBuf::from);
    Ok(Writer::new(Provenance::new(name).with_seed(SEED))
        .drawing(folder.join(format!("{name}.png")), &drawing)?)
}

fn main() -> Result<()> {
    let street = Network::single_street(20.0)?;
    for construction in [1.0, 0.6, 0.3, 0.0] {
        for organization in [0.0, 0.5, 0.8, 0.99999] {
            let model =
                StreetGrowth::new(Rules::new(organization, construction)?.with_max_length(60.0)?)
                    .with_window(Window::square(400.0)?);
            draw(
                &format!("figure-9-construction-{construction:.1}-organization-{organization:.5}"),
                &model.grow(&street, 80, SEED)?,
            )?;
        }
    }

    let sprawling = StreetGrowth::new(Rules::new(0.8, 0.7)?.with_sprawl(0.1, 10.0)?)
        .grow(&street, 600, SEED)?;
    draw("figure-11", &sprawling)?;
    let form = NetworkIndicators::of(sprawling.last());
    println!(
        "figure 11: organic ratio {:.2?} (paper: 0.93), M4 {:.2?} (0.48)",
        form.organic_ratio, form.meshedness
    );
    println!("residual {:.2?} (0.19 to 0.26)", form.length_fit.map(|fit| fit.residual));

    let crossroads =
        Network::from_lines(&wkt!(MULTILINESTRING((-100. 0., 100. 0.), (0. -100., 0. 100.))))?;
    let kasbah = StreetGrowth::new(Rules::new(0.8, 0.2)?)
        .changing_at(301, Rules::new(0.8, 0.8)?.with_sprawl(0.15, 10.0)?)?;
    draw("figure-13", &kasbah.grow(&crossroads, 450, SEED)?)
}
