//! Reading and aligning large rasters: speed beside rasterio, and memory.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use urban_benches::Target::{self, AtLeast, AtMost};
use urban_benches::{Suite, cli, median_seconds, peer, python, succeed};
use urban_io::{Provenance, Raster, RasterFile, Reader, Region, Resampling, Writer};

fn main() -> ExitCode {
    let mut suite = Suite::default();
    for (case, method, name) in [
        ("speed-nearest", Resampling::Nearest, "nearest"),
        ("speed-bilinear", Resampling::Bilinear, "bilinear"),
    ] {
        suite.case(case, |suite| {
            let (source, folder) = (made("region.tif"), tempfile::tempdir().unwrap());
            let run = || aligned(Reader::new().open(&source).unwrap(), method);
            let like = folder.path().join("like.tif");
            Writer::new(Provenance::new("bench")).raster(&like, &run()).unwrap();
            let paths = [&source, &like].map(|path| path.to_string_lossy());
            let rasterio = peer("rasters.py", &["align", &paths[0], &paths[1], name]);
            suite.compare(
                median_seconds(run),
                "rasterio's read and reproject",
                rasterio,
                AtLeast(1.0),
            );

            let mut command = Command::new(cli());
            command.args(["align", &paths[0], "--resampling", name, "--out", &paths[1]]);
            let seconds = median_seconds(|| succeed(&mut command));
            suite.report("the command, which also writes it", seconds, "s", Target::None);
        });
    }
    suite.case("scale-window", |suite| {
        let world = made("world.tif");
        suite.isolated("a town of 0.5° from 60,000² cells", AtMost(0.2), || {
            let town = Region::of_bounds(2.75, 44.75, 3.25, 45.25).unwrap();
            aligned(Reader::new().open(&world).unwrap().within(town), Resampling::Nearest)
        });
    });
    suite.finish()
}

fn aligned(file: RasterFile, method: Resampling) -> Raster {
    let frame = file.utm_frame(None).unwrap();
    file.onto(frame).with_resampling(method).raster().unwrap().value
}

/// A raster that the peer's script makes once.
fn made(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    if !folder.join("world.tif").exists() {
        succeed(python("rasters.py").arg("make").arg(folder));
    }
    folder.join(name)
}
