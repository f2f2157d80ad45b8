//! The district paper's Table 1 in the five comparable indicators, for six models: the best point
//! of a Latin hypercube beside the optimiser's, at an equal number of runs and on fresh seeds.

use urban_benches::{data, generators};
use urban_field::{Density, Gravitation};
use urban_morph::*;

const POINTS: usize = 1_000;
const REPETITIONS: usize = 8;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (seed, shape) = (Seed::new(1), Shape::square(50)?);
    let published = urban_io::read_table(data("districts/europe.csv"))?.table;
    let real = comparable_districts(&filter_districts(&published_districts(&published)?)?)?;
    let typology = Typology::fit(&real, seed)?;
    let place = typology.placer(&Indicators::NAMES)?;
    let grown = [
        Experiment::districts("density", Grown::new(Density::default(), 0.2)?, shape)?,
        Experiment::districts("gravitation", Grown::new(Gravitation::default(), 0.2)?, shape)?,
    ];
    // The four centres share the hypercube, so they share the optimiser's runs too.
    let optimiser = Optimiser::new(POINTS * REPETITIONS / typology.centres().len())?;

    println!(
        "centres {:.2?}\n| Model | Class 1 | Class 2 | Class 3 | Class 4 | Covered |",
        typology.centres()
    );
    let mut boards = Vec::new();
    for experiment in generators().into_iter().chain(grown) {
        let sweep = Sweep::new(&experiment, POINTS, REPETITIONS, seed)?;
        let mut board =
            Scoreboard::new(&typology, &real, sweep.design(), Scoreboard::DEFAULT_RADIUS)?;
        sweep.points().try_for_each(|point| board.add(&point?))?;
        print!("| {} |", experiment.name());
        for (centre, nearest) in typology.centres().iter().zip(board.nearest()) {
            let distance = |outputs: &[Option<f64>]| {
                place(outputs)
                    .map(|at| (at.coordinates[0] - centre[0]).hypot(at.coordinates[1] - centre[1]))
            };
            let values = &nearest.as_ref().ok_or("no point")?.values;
            let swept = optimiser.score(&experiment, values, distance, seed)?;
            let searched = match optimiser.minimise(&experiment, distance, seed) {
                Err(Error::TooLittleData { .. }) => None,
                optimum => Some(optimum?.loss),
            };
            let [swept, searched] = [swept, searched]
                .map(|loss| loss.map_or("–".into(), |loss| format!("{:.3}", loss.mean)));
            print!(" {swept} / {searched} |");
        }
        println!(" {:.0}% |", 100.0 * board.coverage().unwrap_or(0.0));
        boards.push(board);
    }
    println!(
        "together they cover {:.0}%",
        100.0 * Scoreboard::joint_coverage(&boards).unwrap_or(0.0)
    );
    Ok(())
}
