use urban_growth::prelude::*;
use urban_tests::{Sandbox, data, sandbox};

/// Checks `grown.tif` against its input, cell by cell, and returns the new cells.
fn new_cells(sandbox: &Sandbox, input: &str, built: f64) -> Vec<Cell> {
    let [start, grown] = [input, "grown.tif"].map(|name| read_raster(sandbox.path(name)).unwrap());
    assert_eq!(grown.frame(), start.frame());
    let built_at_start = start.iter().map(|value| value.map(|&value| value == built));
    assert!(grown.iter().map(|code| code.map(|&code| code == 1.0)).eq(built_at_start));
    grown.shape().cells().filter(|&cell| grown.get(cell) > Some(&1.0)).collect()
}

#[test]
#[ignore = "needs URBAN_DATA"]
fn valledupar_grows_by_the_cells_asked_for_and_spares_protected_land() {
    let sandbox = sandbox!();
    sandbox.copy_data("growth/valledupar/urban_2000.tif");
    sandbox.copy_data("growth/valledupar/protected.tif");
    let protected = Reader::new().mask(sandbox.path("protected.tif")).unwrap();
    let mut would_intrude = false;
    for model in ["gradient", "density", "harmonious", "multi-factor", "sgm", "dlg", "dla"] {
        let [free, barred] = ["", "--exclude protected.tif"].map(|flags| {
            sandbox.run(&format!(
                "grow {model} --from urban_2000.tif --add 1384 --out grown.tif {flags}"
            ));
            let cells = new_cells(&sandbox, "urban_2000.tif", 1.0);
            assert_eq!(cells.len(), 1384, "{model}");
            cells.into_iter().any(|cell| protected.get(cell) == Some(&true))
        });
        assert!(!barred, "{model}");
        would_intrude |= free;
    }
    assert!(would_intrude);
}

#[test]
#[ignore = "needs URBAN_DATA"]
fn plum_island_keeps_its_nodata_and_oblong_cells() {
    let sandbox = sandbox!();
    sandbox.copy_data("growth/plum-island/landuse_1985.tif");
    let line = "grow density --from landuse_1985.tif --add 3000 --out grown.tif";
    sandbox.fails(line, 1, "the classes 1 (");
    assert_eq!(sandbox.json(&format!("{line} --built 2"))["epsg"], 26986);
    assert_eq!(new_cells(&sandbox, "landuse_1985.tif", 2.0).len(), 3000);
}

/// The UTM raster is GDAL's warp of the Mollweide one. GDAL places a cell only to within an eighth
/// of a cell, so a few near the edges take their neighbour's year.
#[test]
#[ignore = "needs URBAN_DATA"]
fn washington_goes_from_mollweide_to_utm() {
    let sandbox = sandbox!();
    sandbox.copy_data("growth/washington-dc/GHSL.tif");
    let grow = "grow sgm --year 1990 --add 1000 --out grown.tif --from";
    sandbox.follow_hint(&sandbox.fails(&format!("{grow} GHSL.tif"), 1, "skewed"));
    assert_eq!(sandbox.json(&format!("{grow} GHSL_aligned.tif"))["epsg"], 32618);

    let expected = read_raster(data("growth/washington-dc/year_built_utm18n.tif")).unwrap();
    let source = read_raster(sandbox.path("GHSL.tif")).unwrap();
    let found = align(&source, expected.frame(), Resampling::Nearest).unwrap();
    let years = found.iter().zip(expected.iter()).filter(|(_, year)| *year > Some(&0.0));
    let same: Vec<bool> = years.map(|(found, expected)| found == expected).collect();
    let share = same.iter().filter(|&&same| same).count() as f64 / same.len() as f64;
    assert!(share > 0.97, "{share}");
}

#[test]
#[ignore = "needs URBAN_DATA"]
fn conakry_as_downloaded_scores_as_its_prepared_map_does() {
    let sandbox = sandbox!();
    sandbox.copy_data("growth/conakry/as_downloaded.tif");
    sandbox.copy_data("growth/conakry/year_built.tif");
    let merit = |map: &str| {
        let line =
            format!("hindcast --year-built {map} --years 1990,2000,2014 --align --samples 0");
        sandbox.json(&line)["figure_of_merit"].as_f64().unwrap()
    };
    let downloaded = merit("as_downloaded.tif --year-codes 3=2014,4=2000,5=1990,6=1975");
    assert!((downloaded - merit("year_built.tif")).abs() < 0.03, "{downloaded}");
}
