use urban_growth::prelude::*;
use urban_tests::sandbox;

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
