//! A whole hindcast: speed beside the statistical allocators, and memory.

use std::process::{Command, ExitCode};

use tempfile::TempDir;
use urban_benches::Target::{self, AtLeast, AtMost};
use urban_benches::{Suite, cli, data, median_seconds, peer, succeed};
use urban_core::{Cell, Frame, Grid, Land, Seed, Shape};
use urban_study::{Outputs, Study};

const WASHINGTON: &str = "growth/washington-dc/year_built_utm18n.tif";
const YEARS: [i32; 3] = [1990, 2000, 2015];
const MIRRORED: &str = "mirrored.tif";

/// A folder with Washington's years of building, mirrored at its edges to fill a square.
fn mirrored_washington(side: usize) -> TempDir {
    let years = urban_io::read_raster(data(WASHINGTON)).unwrap();
    let fold = |place: usize, length: usize| {
        (place % (2 * length)).min(2 * length - 1 - place % (2 * length))
    };
    let [rows, cols] = years.shape().dim();
    let year = |cell: Cell| years.get(Cell::new(fold(cell.row, rows), fold(cell.col, cols)));
    let frame = Frame::local(Shape::square(side).unwrap(), years.frame().cell_size().unwrap());
    let is_valid = Grid::from_fn(&frame, |cell| year(cell).is_some()).into_values();
    let mirrored = Grid::from_fn(&frame, |cell| year(cell).map_or(0, |&year| year as u16));
    let folder = tempfile::tempdir().unwrap();
    let writer = urban_io::Writer::new(urban_io::Provenance::new("mirrored"));
    writer.layer(folder.path().join(MIRRORED), &mirrored.with_mask(is_valid).unwrap()).unwrap();
    folder
}

fn main() -> ExitCode {
    let mut suite = Suite::default();
    suite.case("speed-washington", |suite| {
        let (urban, folder, path) = (cli(), tempfile::tempdir().unwrap(), data(WASHINGTON));
        let path = path.to_string_lossy();
        let arguments =
            ["hindcast", "--year-built", &path, "--years", "1990,2000,2015", "--out", "."];
        let ours =
            median_seconds(|| succeed(Command::new(&urban).args(arguments).current_dir(&folder)));
        suite.compare(
            ours,
            "scikit-learn's baselines",
            peer("hindcast.py", &[&path, "1990", "2000", "2015"]),
            AtLeast(6.0),
        );
    });
    suite.case("speed-valledupar", |suite| {
        let (urban, folder) = (cli(), tempfile::tempdir().unwrap());
        let maps = [1985, 2000, 2015].map(|year| format!("--map={year}=urban_{year}.tif"));
        let run = || {
            succeed(
                Command::new(&urban)
                    .arg("hindcast")
                    .args(&maps)
                    .args(["--driver", "slope.tif", "--out"])
                    .arg(folder.path())
                    .current_dir(data("growth/valledupar")),
            )
        };
        suite.report("the whole command", median_seconds(run), "s", AtMost(5.0));
    });
    suite.case("speed-zones", |suite| {
        let (urban, folder) = (cli(), tempfile::tempdir().unwrap());
        let history = urban_io::Reader::new().history(data(WASHINGTON), &YEARS).unwrap();
        let (town, wards) = (history.last(), folder.path().join("wards.tif"));
        let [rows, cols] = town.shape().dim();
        let ward = |cell: Cell| (cell.row * 20 / rows * 25 + cell.col * 25 / cols) as u16;
        let writer = urban_io::Writer::new(urban_io::Provenance::new("wards"));
        writer.layer(&wards, &Grid::from_fn(town.frame(), ward)).unwrap();
        let mut demands = [0; 500];
        town.cells(Land::Vacant).for_each(|cell| demands[usize::from(ward(cell))] += 1);
        let demands = demands.map(|vacant| vacant / 15);

        let seconds = |flags: &[&str]| {
            let mut command = Command::new(&urban);
            command.args(["forecast", "--years", "2000,2015", "--out", ".", "--year-built"]);
            command.arg(data(WASHINGTON)).args(flags).current_dir(&folder);
            median_seconds(|| succeed(&mut command))
        };
        let each = Vec::from_iter((0..).zip(demands).map(|(ward, it)| format!("{ward}={it}")));
        let whole = seconds(&["--add", &demands.iter().sum::<usize>().to_string()]);
        let zoned = seconds(&["--zones", "wards.tif", "--add", &each.join(",")]);
        suite.report("a forecast without zones", whole, "s", Target::None);
        suite.report("with 500 zones, over that", zoned / whole, "×", AtMost(1.5));
    });
    suite.case("scale-washington", |suite| {
        let mut cost = |name: &str, side: usize, memory: Target| {
            let job = |folder: TempDir| {
                let study = Study::of_year_built(folder.path().join(MIRRORED), YEARS);
                study.hindcast(&Outputs::to(folder.path()), Seed::new(0)).unwrap()
            };
            suite.isolated_after(name, memory, || mirrored_washington(side), job).seconds
        };
        let small = cost("2.5 million cells, with all the files", 1581, Target::None);
        let large = cost("25 million cells", 5000, AtMost(2.0));
        suite.report("ten times the cells take", large / small, "×", AtMost(12.0));
    });
    suite.finish()
}
