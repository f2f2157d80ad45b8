use urban_growth::prelude::*;

use crate::{frame, town, utm, with_town, write};

#[test]
fn the_command_in_a_mismatch_mends_it() {
    let sandbox = with_town();
    let unnamed = frame(40, Position::new(683_200.0, 1_166_800.0), 100.0, None);
    let degrees = frame(50, Position::new(-73.34, 10.56), 0.001, Some("EPSG:4326"));
    // The lake covers 5 and 11 rows of the study area; GDAL warps the one in degrees to 78 cells.
    for (grid, difference, lake) in
        [(utm(80, 50.0), "cell size", 200), (unnamed, "CRS none", 440), (degrees, "CRS", 78)]
    {
        write(&sandbox, "lake.tif", grid, |cell| (cell.row < 12).into());
        let grow = "grow sgm --from town.tif --add 10 --out a.tif --exclude";
        sandbox.follow_hint(&sandbox.fails(&format!("{grow} lake.tif"), 1, difference));
        assert_eq!(sandbox.json(&format!("{grow} lake_aligned.tif"))["vacant_cells"], 1450 - lake);
    }
}

#[test]
fn a_map_without_true_distances_is_sent_to_utm() {
    let sandbox = with_town();
    let corner = Position::new(10.0, 62.0);
    for (name, grid) in [
        ("a.tif", frame(40, corner, 0.05, Some("4326"))),
        ("a.asc", frame(40, corner, 0.001, None)),
    ] {
        write(&sandbox, name, grid, town);
        let line = format!("grow sgm --from {name} --add 10 --out b.tif");
        sandbox.follow_hint(&sandbox.fails(&line, 1, "distances on this grid are not true"));
        assert_eq!(
            sandbox.json("grow sgm --from a_aligned.tif --add 10 --out b.tif")["epsg"],
            32632
        );
    }
}

#[test]
fn an_aligned_grown_map_is_still_a_grown_map() {
    let sandbox = with_town();
    sandbox.run("grow sgm --from town.tif --add 50 --out a.tif");
    sandbox.run("align a.tif --cell-size 50 --out b.tif");
    assert_eq!(read_built(sandbox.path("b.tif")).unwrap().built_count(), 4 * 150);
}
