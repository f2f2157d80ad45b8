//! Hindcasts of several land uses: accuracy and speed beside the statistical allocators, and scale.

use std::process::{Command, ExitCode};

use urban_benches::Target::{self, AtLeast, AtMost};
use urban_benches::{Suite, cli, data, median_seconds, python, succeed};
use urban_mrf::*;

struct Place {
    name: &'static str,
    years: [i32; 3],
    drivers: &'static [&'static str],
}

const RELIEF: &[&str] = &["slope", "elevation"];
const PLACES: [Place; 5] = [
    Place { name: "plum-island", years: [1985, 1991, 1999], drivers: RELIEF },
    Place { name: "munich", years: [2000, 2006, 2012], drivers: &[] },
    Place {
        name: "ben-cat",
        years: [2000, 2010, 2020],
        drivers: &["slope", "elevation", "distance_to_rivers"],
    },
    Place { name: "northampton", years: [2001, 2008, 2019], drivers: &[] },
    Place { name: "istanbul", years: [2007, 2014, 2020], drivers: RELIEF },
];

/// Reports one place, and returns our figure of merit over that of its best baseline.
fn compare(suite: &mut Suite, Place { name, years, drivers }: &Place) -> f64 {
    let file = |stem: &str| data(&format!("growth/{name}/{stem}.tif"));
    let maps = years.map(|year| file(&format!("landuse_{year}")));
    let drivers = Vec::from_iter(drivers.iter().map(|stem| file(stem)));
    let (folder, mut command, mut said) =
        (tempfile::tempdir().unwrap(), Command::new(cli()), Vec::new());
    command.args(["uses", "hindcast", "--out"]).arg(folder.path());
    command
        .args(years.iter().zip(&maps).map(|(year, map)| format!("--map={year}={}", map.display())));
    command.args(drivers.iter().map(|driver| format!("--driver={}", driver.display())));
    let seconds = median_seconds(|| said = succeed(&mut command));
    let said = String::from_utf8(said).unwrap();
    let merit = said.lines().find_map(|line| line.strip_prefix("figure of merit")).unwrap();
    let merit: f64 = merit.trim().parse().unwrap();

    let theirs =
        String::from_utf8(succeed(python("land_use.py").args(maps).args(drivers))).unwrap();
    let mut theirs =
        Vec::from_iter(theirs.split_whitespace().map(|word| word.parse::<f64>().unwrap()));
    suite.compare(seconds, "scikit-learn's baselines", theirs.pop().unwrap(), AtLeast(3.0));
    let ratio = merit / theirs.into_iter().fold(0.0, f64::max);
    suite.report(&format!("{name}, over its best baseline"), ratio, "×", AtLeast(0.9));
    ratio
}

/// Sixteen classes in squares, whose rims creep over their neighbours.
fn creeping(side: usize) -> LandUseRecord {
    let date = |date: usize| {
        let code = |Cell { row, col }| {
            let creep = date * ((row * 7 + col / 20) % 5 / 3);
            let (down, across) = (row / 20, (col + creep) / 20);
            ((down * down * 3 + across * (across + down)) % 31 % 16) as u8
        };
        (date as i32, Landscape::new(Grid::from_fn(Shape::square(side).unwrap(), code)))
    };
    let classes = Vec::from_iter((0..16).map(|code| LandUse::changing(code.to_string(), code)));
    LandUseRecord::new(classes, (0..3).map(date)).unwrap()
}

fn hindcast(side: usize) -> Grid<u8> {
    let (record, seed) = (creeping(side), Seed::new(0));
    let (past, counts) = (record.until(1).unwrap(), &record.transitions()[1]);
    LandUseFit::of(&past, seed).unwrap().predict(&past, counts, seed).unwrap().sample(seed)
}

fn main() -> ExitCode {
    let mut suite = Suite::default();
    suite.case("places", |suite| {
        let logs: f64 = PLACES.iter().map(|place| compare(suite, place).ln()).sum();
        suite.report("the geometric mean", (logs / PLACES.len() as f64).exp(), "×", AtLeast(1.05));
    });
    suite.case("scale", |suite| {
        let small = suite.isolated("16 classes on 800²", Target::None, || hindcast(800));
        let large = suite.isolated("16 classes on 2530²", AtMost(2.0), || hindcast(2530));
        suite.report("ten times the cells takes", large.seconds / small.seconds, "×", AtMost(15.0));
    });
    suite.finish()
}
