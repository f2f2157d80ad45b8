use urban_growth::prelude::*;
use urban_growth::study::LandUseStudy;
use urban_tests::{data, sandbox};

#[test]
#[ignore = "needs URBAN_DATA"]
fn plum_island_grows_in_its_three_classes() {
    let sandbox = sandbox!();
    sandbox.copy_data("growth/plum-island/landuse_1985.tif");
    sandbox.copy_data("growth/plum-island/slope.tif");
    std::fs::write(sandbox.path("plum.toml"), include_str!("../cli/stored/scenario-1.toml"))
        .unwrap();
    sandbox.run("grow mrf --scenario plum.toml --from landuse_1985.tif --layer slope=slope.tif --add 3000 -o a.tif");
    let [start, end] = ["landuse_1985.tif", "a.tif"]
        .map(|name| Reader::new().classes(sandbox.path(name)).unwrap());
    assert_eq!((end.frame(), end.mask()), (start.frame(), start.mask()));
    let changes: Vec<_> = start.iter().zip(end.iter()).filter(|(from, to)| from != to).collect();
    let built_on =
        |code| changes.iter().filter(|&&change| change == (Some(&code), Some(&2))).count();
    assert_eq!([changes.len(), built_on(1) + built_on(3)], [3000; 2]);
    assert!(built_on(1) > 0 && built_on(3) > 0);
}

#[test]
#[ignore = "needs URBAN_DATA"]
fn plum_islands_hindcast_beats_its_rivals_and_shuns_steep_land() {
    /// The figure of merit of the random forest in `benches/peers/land_use.py`, the best rival here.
    const FOREST: f64 = 0.041;
    let file = |stem: &str| data(&format!("growth/plum-island/{stem}.tif"));
    let maps = [1985, 1991, 1999].map(|year| (year, file(&format!("landuse_{year}"))));
    let study = LandUseStudy::of_maps(maps)
        .with_class("built", 2..=2)
        .with_driver(Driver::raster(file("slope")))
        .with_driver(Driver::raster(file("elevation")))
        .with_samples(0);
    let report = study.hindcast(&Outputs::none(), Seed::new(0)).unwrap();
    let scores = report.scores.unwrap();
    let [model, nearest, random] =
        [scores.model, scores.nearest, scores.random].map(|it| it.figure_of_merit().unwrap());
    assert!(model > FOREST && FOREST > nearest && nearest > random, "{scores:?}");
    let responses = report.fitted.responses();
    let slope = responses.iter().find(|it| it.class == "built" && it.layer == "slope").unwrap();
    assert!(slope.per_unit > 2.0 * slope.standard_error, "{slope:?}");
}
