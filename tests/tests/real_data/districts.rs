use urban_growth::prelude::*;
use urban_tests::sandbox;

/// What `indicators` of benches/peers/speed.py gives, in the order of [`Indicators::NAMES`].
const VALLEDUPAR: [(u32, [f64; 8]); 3] = [
    (
        1985,
        [
            0.043624393624393625,
            22.0,
            57.22727272727273,
            0.13540211651492198,
            0.2142864841042276,
            1725.0625,
            12.0,
            139.0,
        ],
    ),
    (
        2000,
        [
            0.07169092169092169,
            33.0,
            62.696969696969695,
            0.15401360848637377,
            0.2807157862534823,
            744.1944444444445,
            14.0,
            139.0,
        ],
    ),
    (
        2018,
        [
            0.13957033957033957,
            157.0,
            25.656050955414013,
            0.16730447212746388,
            0.433524273357084,
            605.6585365853658,
            19.0,
            55.0,
        ],
    ),
];

#[test]
#[ignore = "needs URBAN_DATA"]
fn valledupar_measures_as_scipy_measures_it() {
    let sandbox = sandbox!();
    for (year, expected) in VALLEDUPAR {
        sandbox.copy_data(&format!("growth/valledupar/urban_{year}.tif"));
        let form = sandbox.json(&format!("measure urban_{year}.tif"));
        let names = Indicators::NAMES.into_iter().filter(|&name| name != "detour");
        for (name, expected) in names.zip(expected) {
            assert!((form[name].as_f64().unwrap() - expected).abs() < 1e-9, "{name} in {year}");
        }
    }
}

#[test]
#[ignore = "needs URBAN_DATA"]
fn the_published_table_gives_the_published_typology() {
    let sandbox = sandbox!();
    sandbox.copy_data("districts/europe.csv");
    let found = sandbox.json("districts typology europe.csv");
    assert_eq!(found["districts"], 17_612);
    let percent =
        |at: usize| format!("{:.1}", 100.0 * found["cumulative_variance"][at].as_f64().unwrap());
    assert_eq!([0, 1, 2].map(percent), ["70.3", "85.9", "92.8"]);

    let centre =
        |class: usize, axis: usize| found["classes"][class]["centre"][axis].as_f64().unwrap();
    let published = [[-0.40, -0.14], [0.31, -0.36], [0.00, -0.09], [-0.77, -0.29]];
    // The sign of a principal axis is arbitrary.
    let matches = |signs: [f64; 2]| {
        published.iter().all(|target| {
            (0..4).any(|class| {
                (0..2).all(|axis| (signs[axis] * centre(class, axis) - target[axis]).abs() <= 0.01)
            })
        })
    };
    assert!(
        [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].into_iter().any(matches),
        "{found}"
    );
}
