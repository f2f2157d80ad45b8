//! A whole hindcast: speed beside the statistical allocators, and memory.

use std::process::{Command, ExitCode};

use urban_benches::Target::{AtLeast, AtMost};
use urban_benches::{Suite, cli, data, median_seconds, peer, succeed};
use urban_core::{Cell, Grid, Land};
use urban_field::{Density, Gravitation, Harmonious, MultiFactor};
use urban_morph::{Candidate, DatedMap, Hindcaster, Landscape, Record, Seed};
use urban_mrf::MeanField;

const WASHINGTON: &str = "growth/washington-dc/year_built_utm18n.tif";
const YEARS: [i32; 3] = [1990, 2000, 2015];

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
            AtLeast(1.0),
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
        suite.report("a forecast without zones", whole, "s", urban_benches::Target::None);
        suite.report("with 500 zones, over that", zoned / whole, "×", AtMost(1.5));
    });
    suite.case("scale-washington", |suite| {
        suite.isolated("the library call", AtMost(1.0), || {
            let history = urban_io::Reader::new().history(data(WASHINGTON), &YEARS).unwrap();
            let record = Record::new(
                YEARS.into_iter().zip(history.maps()).map(|(year, map)| DatedMap::new(year, map)),
            )
            .unwrap();
            let candidates = [
                Candidate::new("density", Density::default()),
                Candidate::new("harmonious", Harmonious::default()).reversible(),
                Candidate::new("multi-factor", MultiFactor::multi_scale()),
                Candidate::new("gravitation", Gravitation::default()),
                Candidate::new("random-field", MeanField::unwilling_neighbour(1.0).unwrap()),
                Candidate::of_landscape("landscape", Landscape::new()),
            ];
            Hindcaster::new().hindcast(&record, &candidates, Seed::new(0)).unwrap()
        });
    });
    suite.finish()
}
