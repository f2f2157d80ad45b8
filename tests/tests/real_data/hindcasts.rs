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

/// Each place of `places.tsv`, with the best figure of merit of building next to the town, a logistic
/// regression and a random forest. `benches/places/run.py` measures those.
const BEST_BASELINES: [(&str, f64); 11] = [
    ("valledupar", 0.381),
    ("plum-island", 0.049),
    ("washington-dc", 0.283),
    ("hamden-lots", 0.164),
    ("conakry", 0.382),
    ("munich", 0.178),
    ("warsaw", 0.105),
    ("ben-cat", 0.277),
    ("northampton", 0.017),
    ("easthampton", 0.125),
    ("istanbul", 0.316),
];

#[test]
#[ignore = "needs URBAN_DATA"]
fn the_defaults_beat_the_best_baseline_over_eleven_places_and_lose_badly_at_none() {
    let table = std::fs::read_to_string(data("growth/places.tsv")).unwrap();
    let over_best = |(place, best): (&str, f64)| {
        let arguments = table.lines().find_map(|row| row.strip_prefix(place)?.strip_prefix('\t'));
        // Two runs in place of sixteen, for the three places whose growth takes several steps.
        let report = hindcast(place, &format!("{} --runs 2 --samples 0", arguments.unwrap()));
        score(&report, "figure_of_merit") / best
    };
    let ratios = std::thread::scope(|scope| {
        BEST_BASELINES.map(|it| scope.spawn(move || over_best(it))).map(|it| it.join().unwrap())
    });
    let mean = ratios.iter().product::<f64>().powf(1.0 / 11.0);
    println!("over the best baseline: {ratios:.2?}, with a geometric mean of {mean:.3}");
    assert!(mean >= 1.1 && ratios.iter().all(|&ratio| ratio >= 0.92), "{ratios:?}");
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
