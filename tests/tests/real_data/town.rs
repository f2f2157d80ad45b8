use urban_tests::sandbox;

#[test]
#[ignore = "needs URBAN_DATA"]
fn a_likeness_of_bubenec_has_its_streets_and_its_buildings() {
    let sandbox = sandbox!();
    sandbox.copy_data("streets/bubenec/bubenec.gpkg");
    let report =
        sandbox.json("town --like bubenec.gpkg --out town.gpkg --pair pair.svg --save fit.toml");
    let [real, ours] = ["real", "generated"].map(|side| {
        ["organic_ratio", "built_share", "median_footprint_m2"]
            .map(|it| report[side][it].as_f64().unwrap())
    });
    assert_eq!(report["buildings"], 144);
    assert!((ours[0] - real[0]).abs() <= 0.08, "{report}");
    assert!((ours[1] / real[1] - 1.0).abs() <= 0.2, "{report}");
    assert!((ours[2] / real[2]).ln().abs() <= 1.3_f64.ln(), "{report}");

    let again =
        format!("town --fitted fit.toml --buildings 144 --seed {} --out again.svg", report["seed"]);
    assert_eq!(sandbox.json(&again)["generated"], report["generated"]);
}
