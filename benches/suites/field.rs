//! The correlated field, percolation and gravitation: speed beside peers, and cost at scale.

use std::process::{Command, ExitCode};

use realfft::RealFftPlanner;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;
use urban_benches::Target::{self, AtLeast, AtMost};
use urban_benches::{Suite, cli, median_seconds, peer, python, succeed};
use urban_field::*;

fn grow(model: &dyn GrowthModel, side: usize, cells: usize) -> History {
    let town = BuiltMap::central_cell(Shape::square(side).unwrap());
    model.grow(&town, Demand::cells(cells), Seed::new(0)).unwrap()
}

fn field(side: usize) -> Grid<f32> {
    CorrelatedField::new(0.6).unwrap().sample(Shape::square(side).unwrap(), Seed::new(0)).unwrap()
}

/// The seconds of the transforms that one field cannot do without, on data that stay in the cache.
fn bare_transforms(side: usize) -> f64 {
    let down = FftPlanner::<f32>::new().plan_fft_inverse(2 * side);
    let across = RealFftPlanner::<f32>::new().plan_fft_inverse(2 * side);
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let share = || {
        let zeros = |count: usize| vec![Complex32::ZERO; count];
        let (mut column, mut scratch) = (zeros(2 * side), zeros(down.get_inplace_scratch_len()));
        let (mut modes, mut row) = (across.make_input_vec(), across.make_output_vec());
        let mut row_scratch = across.make_scratch_vec();
        for _ in 0..side / threads {
            down.process_with_scratch(&mut column, &mut scratch);
            across.process_with_scratch(&mut modes, &mut row, &mut row_scratch).unwrap();
        }
    };
    median_seconds(|| std::thread::scope(|scope| (0..threads).for_each(|_| _ = scope.spawn(share))))
}

/// Grows `cells` on `side`², and a tenth of them on a tenth of the map.
fn tenfold(
    suite: &mut Suite,
    model: &dyn GrowthModel,
    side: usize,
    cells: usize,
    memory: Target,
    ratio: Target,
) {
    let small_side = (side as f64 / 10f64.sqrt()).round() as usize;
    let small =
        suite.isolated(&format!("{} cells on {small_side}²", cells / 10), Target::None, || {
            grow(model, small_side, cells / 10)
        });
    let large =
        suite.isolated(&format!("{cells} cells on {side}²"), memory, || grow(model, side, cells));
    suite.report("ten times the cells takes", large.seconds / small.seconds, "×", ratio);
}

fn main() -> ExitCode {
    let mut suite = Suite::default();
    let (sgm, dlg) =
        (Gravitation::new(2.5).unwrap(), DiffusionLimitedGravitation::new(6.0).unwrap());
    let fast_dlg = dlg.with_fast_sampler(true);

    suite.case("speed-field", |suite| {
        let scipy = peer("speed.py", &["field"]);
        suite.compare(median_seconds(|| field(2048)), "SciPy", scipy, Target::None);
        let (shape, model) = (Shape::square(2048).unwrap(), CorrelatedField::new(0.6).unwrap());
        let ours = median_seconds(|| model.fast_sampler(shape).unwrap().sample(Seed::new(0)));
        suite.report("ours with the fast sampler", ours, "s", Target::None);
        suite.report("  its speed-up", scipy / ours, "×", AtLeast(10.0));
        let bare = bare_transforms(2048);
        suite.report("its bare FFTs", bare, "s", Target::None);
        suite.report("ours over those", ours / bare, "×", Target::None);
    });
    suite.case("speed-gaussianfft", |suite| {
        let theirs = peer("speed.py", &["gaussianfft"]);
        suite.compare(median_seconds(|| field(2048)), "gaussianfft", theirs, Target::None);
    });
    suite.case("speed-gstools", |suite| {
        suite.compare(
            median_seconds(|| field(256)),
            "GSTools, 256²",
            peer("speed.py", &["gstools"]),
            Target::None,
        );
    });
    suite.case("speed-command", |suite| {
        let (urban, folder) = (cli(), tempfile::tempdir().unwrap());
        let arguments = ["field", "--size", "2048", "--alpha", "0.6", "--out", "field.tif"];
        let seconds = |flags: &[&str]| {
            let mut command = Command::new(&urban);
            command.args(arguments).args(flags).current_dir(&folder);
            median_seconds(|| succeed(&mut command))
        };
        let (scipy, fast) = (peer("speed.py", &["field"]), seconds(&["--fast"]));
        suite.compare(seconds(&[]), "SciPy, the call alone", scipy, Target::None);
        suite.report("ours with --fast", fast, "s", Target::None);
        suite.report("  its speed-up", scipy / fast, "×", AtLeast(5.0));
        let script = median_seconds(|| succeed(python("speed.py").arg("--field-once")));
        suite.report("SciPy, as a whole script", script, "s", Target::None);
    });
    suite.case("speed-sgm", |suite| {
        suite.compare(
            median_seconds(|| grow(&sgm, 200, 6999)),
            "Numba",
            peer("speed.py", &["sgm"]),
            AtLeast(100.0),
        );
    });
    suite.case("speed-dlg", |suite| {
        let numba = peer("speed.py", &["dlg"]);
        suite.compare(median_seconds(|| grow(&dlg, 200, 6999)), "Numba", numba, AtLeast(10.0));
        let fast = median_seconds(|| grow(&fast_dlg, 200, 6999));
        suite.report("the fast sampler", fast, "s", Target::None);
        suite.report("its speed-up", numba / fast, "×", AtLeast(50.0));
    });

    suite.case("scale-sgm", |suite| {
        tenfold(suite, &sgm, 4096, 1_000_000, AtMost(1.0), AtMost(15.0))
    });
    suite.case("scale-sgm-steep", |suite| {
        tenfold(suite, &Gravitation::new(8.0).unwrap(), 4096, 1_000_000, AtMost(1.0), AtMost(15.0));
    });
    suite.case("scale-density", |suite| {
        tenfold(suite, &Density::default(), 8192, 4_000_000, AtMost(1.5), AtMost(15.0))
    });
    suite.case("scale-dlg", |suite| tenfold(suite, &dlg, 632, 70_000, Target::None, Target::None));
    suite.case("scale-fast-dlg", |suite| {
        tenfold(suite, &fast_dlg, 632, 70_000, Target::None, AtMost(20.0));
    });
    suite.case("scale-fast-dlg-million", |suite| {
        for gamma in [4.0, 6.0] {
            let model = DiffusionLimitedGravitation::new(gamma).unwrap().with_fast_sampler(true);
            let name = format!("a million cells on 2400², γ = {gamma}");
            let cost = suite.isolated(&name, AtMost(1.0), || grow(&model, 2400, 1_000_000));
            suite.report("  in minutes", cost.seconds / 60.0, "min", AtMost(3.0));
        }
    });
    suite.case("scale-dla", |suite| {
        tenfold(
            suite,
            &DiffusionLimitedAggregation::new(),
            4096,
            200_000,
            Target::None,
            Target::None,
        );
    });
    suite.finish()
}
