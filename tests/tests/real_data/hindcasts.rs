use serde_json::Value;
use urban_growth::morph::area_perimeter_exponent;
use urban_growth::prelude::*;
use urban_tests::{data, sandbox};

/// Runs `urban hindcast` with defaults, on the files of one place.
fn hindcast(place: &str, arguments: &str) -> Value {
    let sandbox = sandbox!();
    let files = arguments.split([' ', '=']).filter(|word| word.contains('.'));
    files.for_each(|file| sandbox.copy_data(&format!("growth/{place}/{file}")));
    sandbox.json(&format!("hindcast {arguments}"))
}

fn score(report: &Value, key: &str) -> f64 {
    report[key].as_f64().unwrap()
}

/// The figures of merit beside each place were measured apart, on the same dates and drivers: the
/// best of building next to the town, a logistic regression and a random forest; then the forest's.
#[test]
#[ignore = "needs URBAN_DATA"]
fn the_defaults_beat_a_random_forest_over_four_places() {
    let places = [
        (
            "valledupar",
            "--map 1985=urban_1985.tif --map 2000=urban_2000.tif --map 2015=urban_2015.tif --driver slope.tif",
            0.381,
            0.321,
        ),
        (
            "plum-island",
            "--map 1985=landuse_1985.tif --map 1991=landuse_1991.tif --map 1999=landuse_1999.tif --built 2 --driver slope.tif --driver elevation.tif",
            0.049,
            0.049,
        ),
        (
            "washington-dc",
            "--year-built year_built_utm18n.tif --years 1990,2000,2015",
            0.283,
            0.283,
        ),
        ("hamden-lots", "--year-built year_built_30m.tif --years 1930,1950,1970", 0.164, 0.150),
    ];
    let ratios = places.map(|(place, arguments, best, forest)| {
        let merit = score(&hindcast(place, arguments), "figure_of_merit");
        println!("{place}: {merit:.3}, against {best}");
        assert!(merit >= 0.9 * best, "{place}: {merit}");
        merit / forest
    });
    let mean = ratios.iter().product::<f64>().powf(0.25);
    println!("geometric mean over the forest: {mean:.3}");
    assert!(mean >= 1.05, "{ratios:?}");
}

#[test]
#[ignore = "needs URBAN_DATA"]
fn hamdens_lots_beat_the_nearest_lot() {
    let report = hindcast(
        "hamden-lots",
        "--lots lots.geojson --year-field year_built --years 1930,1950,1970",
    );
    let [merit, nearest] =
        ["figure_of_merit", "nearest_figure_of_merit"].map(|key| score(&report, key));
    println!("lots: {merit:.3}, against {nearest:.3}");
    // 0.567 is the same baseline, measured apart between the lots' centroids.
    assert!(merit > nearest.max(0.567), "{merit} against {nearest}");
}

#[test]
#[ignore = "needs URBAN_DATA"]
fn hamdens_last_lots_do_not_lose_to_a_lottery() {
    for years in ["1970,1980,1990", "1980,1990,2000", "1975,1990,2005", "1970,1990,2010"] {
        let line = format!("--lots lots.geojson --year-field year_built --years {years}");
        let report = hindcast("hamden-lots", &line);
        let [merit, random] =
            ["figure_of_merit", "random_figure_of_merit"].map(|it| score(&report, it));
        println!("{years}: {merit:.3}, against {random:.3}");
        // One draw of a lottery has a standard deviation of about 0.01.
        assert!(merit > random - 0.02, "{years}: {report}");
        assert!(report["notes"].to_string().contains("momentum is not used"), "{years}: {report}");
    }
}

#[test]
#[ignore = "needs URBAN_DATA"]
fn valledupars_area_rises_about_as_its_perimeter_does() {
    let years = [1985, 1986].into_iter().chain(1988..=1991).chain(1997..=2018);
    let read = |year| read_built(data(&format!("growth/valledupar/urban_{year}.tif"))).unwrap();
    let maps: Vec<BuiltMap> = years.map(read).collect();
    assert_eq!(maps.len(), 28);
    let exponent = area_perimeter_exponent(&maps).unwrap();
    println!("{exponent:?}");
    // The same regression with SciPy's dilation and NumPy's least squares, to four decimals.
    assert!((exponent.value - 0.9386).abs() < 1e-4, "{exponent:?}");
}
