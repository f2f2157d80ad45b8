//! Land lots as registers have them: stacked, and of very unequal sizes.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use urban_growth::io::geo::{MultiPolygon, Rect};
use urban_growth::io::{parse_crs, read_stored};
use urban_growth::prelude::*;
use urban_tests::{Sandbox, sandbox};

const LOTS: &str = "--lots lots.gpkg --year-field year --years 1,2,3";

fn square(x: f64, y: f64, side: f64, year: Option<i32>) -> Lot {
    let (x, y) = (x + 500_000.0, y + 4_000_000.0);
    Lot::new(Rect::new((x, y), (x + side, y + side)).to_polygon(), year)
}

fn with_lots(lots: &[Lot]) -> Sandbox {
    let (sandbox, crs) = (sandbox!(), parse_crs("EPSG:32618").unwrap());
    let features = Features::new(lots.iter().cloned().map(MultiPolygon::from), Some(crs));
    let features = features.with_field("year", lots.iter().map(|lot| lot.year)).unwrap();
    Writer::new(Provenance::new("test")).features(sandbox.path("lots.gpkg"), &features).unwrap();
    sandbox
}

fn field(sandbox: &Sandbox, file: &str, name: &str) -> Vec<Option<f64>> {
    VectorReader::new().polygons(sandbox.path(file)).unwrap().numbers(name).unwrap()
}

/// 100 lots, built two rows a year.
fn rows() -> Vec<Lot> {
    let place = |i: i32| 30.0 * f64::from(i);
    (0..100).map(|i| square(place(i % 10), place(i / 10), 30.0, Some(1 + i / 20))).collect()
}

/// [`rows`], with three later or undated flats listed after lot 25, and two after lot 45.
fn rows_with_flats() -> Vec<Lot> {
    let mut lots = rows();
    for (lot, year) in [(45, Some(4)), (45, None), (25, Some(3)), (25, Some(2)), (25, None)] {
        lots.insert(lot + 1, Lot::new(lots[lot].outline.clone(), year));
    }
    lots
}

#[test]
fn flats_count_once_and_each_gets_the_prediction_of_its_lot() {
    let [clean, stacked] = [rows(), rows_with_flats()].map(|lots| with_lots(&lots));
    let [plain, report] = [&clean, &stacked].map(|it| it.json(&format!("hindcast {LOTS} --out o")));
    assert_eq!((&report["demand"], &report["gains"]), (&json!(20), &plain["gains"]));
    let notes = report["notes"].to_string();
    assert!(notes.contains("7 polygons are stacked") && notes.contains("leaves 2"), "{notes}");
    assert!(!notes.contains("no year") && !notes.contains("overlap"), "{notes}");
    assert!(!plain["notes"].to_string().contains("stacked"));

    let lot_of_each = (0..=25).chain([25; 3]).chain(26..=45).chain([45; 2]).chain(46..100);
    for name in ["probability", "predicted_year"] {
        let of_lots = field(&clean, "o/predicted.geojson", name);
        let right = Vec::from_iter(lot_of_each.clone().map(|lot| of_lots[lot]));
        assert_eq!(field(&stacked, "o/predicted.geojson", name), right);
    }
    let own_years = Vec::from_iter(rows_with_flats().iter().map(|lot| lot.year.map(f64::from)));
    assert_eq!(field(&stacked, "o/predicted.geojson", "year"), own_years);
}

#[test]
fn grown_lots_name_the_polygon_that_they_came_from() {
    let [clean, stacked] = [rows(), rows_with_flats()].map(|lots| with_lots(&lots));
    let line = format!("grow lots {LOTS} --out grown.gpkg");
    clean.run(&line);
    assert!(stacked.json(&line)["notes"].to_string().contains("7 polygons are stacked"));
    assert_eq!(field(&stacked, "grown.gpkg", "year"), field(&clean, "grown.gpkg", "year"));
    let firsts = (0..=25).chain(29..=48).chain(51..105).map(|it| Some(f64::from(it)));
    assert_eq!(field(&stacked, "grown.gpkg", "source"), Vec::from_iter(firsts));
}

/// [`rows`], and rasters of 10 m cells over them: `east.tif` rises eastwards, and `river.tif`
/// covers the last column of lots.
fn rows_with_layers() -> Sandbox {
    let sandbox = with_lots(&rows());
    let corner = Position::new(499_900.0, 4_000_400.0);
    let transform = urban_growth::Transform::north_up(corner, 10.0, 10.0).unwrap();
    let crs = parse_crs("EPSG:32618").ok();
    let frame = Frame::new(Shape::square(50).unwrap(), transform, crs);
    let writer = Writer::new(Provenance::new("test"));
    let east = Grid::from_fn(&frame, |cell| cell.col as f64);
    writer.layer(sandbox.path("east.tif"), &east).unwrap();
    let river = Grid::from_fn(&frame, |cell| u8::from((37..40).contains(&cell.col)));
    writer.layer(sandbox.path("river.tif"), &river).unwrap();
    sandbox
}

#[test]
fn each_factor_steers_the_lots_and_may_change() {
    let sandbox = rows_with_layers();
    // The columns of the eight lots that each of the two steps builds.
    let columns = |flags: &str| {
        sandbox.run(&format!("grow lots {LOTS} --add 8,8 {flags} --out grown.gpkg"));
        let years = field(&sandbox, "grown.gpkg", "year");
        [2.0, 3.0].map(|year| {
            let built = (0..100).filter(|&lot| years[lot] == Some(year));
            Vec::from_iter(BTreeSet::from_iter(built.map(|lot| lot % 10)))
        })
    };
    assert_eq!(columns("--accessibility east.tif=20"), [[0], [1]]);
    assert_eq!(columns("--driver east.tif=20,2:-20"), [[0], [9]]);
    assert_eq!(columns("--river river.tif=2000"), [[8], [7]]);
    assert_eq!(columns("--driver east.tif=-20 --exclude river.tif"), [[8], [7]]);
    assert_eq!(columns("--driver east.tif=-20 --water river.tif"), [[8], [7]]);
    let north_east = columns("--centre 500285,4000285 --centre-decay 5000");
    assert_eq!(north_east[0], [7, 8, 9]);
    assert_eq!(columns("--centre -74.996832,36.147288 --centre-decay 5000"), north_east);
    assert_eq!(columns("--centre-decay 0"), columns(""));
}

#[test]
fn factors_that_cannot_steer_the_lots_are_refused() {
    let sandbox = rows_with_layers();
    let line = |flags: &str| format!("grow lots {LOTS} {flags} --out grown.gpkg");
    sandbox.fails(&line("--centre 2.7,48"), 1, "(2.7, 48) is outside");
    sandbox.fails(&line("--river river.tif=1 --add 40,40"), 1, "at most 92");
    sandbox.fails(&line("--driver absent.tif=1"), 1, "absent.tif");
}

#[test]
fn houses_within_a_common_lot_stay_apart_and_are_counted() {
    let houses = [2.0, 12.0, 22.0].map(|x| square(x, 5.0, 6.0, Some(2)));
    let report = with_lots(&[rows(), houses.into()].concat()).json(&format!("fit {LOTS}"));
    assert_eq!(report["gains"], json!([23, 20]));
    assert!(report["notes"].to_string().contains("4 lots overlap others"), "{report}");
}

/// 10 × 10 estates, each cut into lots of one size, from gardens of 400 m² to a farm of 2.6 ha.
/// `year` is given the estate's column, its luck and the lot's luck, each from 0 to 1.
fn estates(seed: u64, year: impl Fn(f64, f64, f64) -> Option<i32>) -> Sandbox {
    let luck = |seed: Seed| seed.number() as f64 / u64::MAX as f64;
    let mut lots = Vec::new();
    for estate in 0..100 {
        let seed = Seed::new(seed).child(estate);
        let across = [1, 2, 4, 8][(seed.named("size").number() % 4) as usize];
        let (col, row, side) = ((estate % 10) as f64, (estate / 10) as f64, 160.0 / across as f64);
        lots.extend((0..across * across).map(|lot| {
            let (x, y) = (side * (lot % across) as f64, side * (lot / across) as f64);
            let year = year(col / 10.0, luck(seed.named("date")), luck(seed.child(lot)));
            square(160.0 * col + x, 160.0 * row + y, side, year)
        }));
    }
    with_lots(&lots)
}

fn hindcast(sandbox: &Sandbox, flags: &str) -> (Value, FittedModel) {
    let report = sandbox.json(&format!("hindcast {LOTS} --model density --out o {flags}"));
    (report, read_stored(sandbox.path("o/model.toml")).unwrap())
}

#[test]
fn what_finished_estates_left_over_is_not_ranked_first() {
    // A hundred estates can lie so that growth seems to follow growth, so the towns are summed.
    let mut lead = 0.0;
    for seed in 0..4 {
        // Each estate is built in one of four years, but for a fifth of its lots.
        let town = estates(seed, |_, date, lot| (lot > 0.2).then_some(1 + (4.0 * date) as i32));
        let (report, fitted) = hindcast(&town, "");
        let is_noted = report["notes"].to_string().contains("momentum is not used");
        assert_eq!(is_noted, !fitted.has_momentum(), "{report}");

        let expected_hits = |folder: &str| -> f64 {
            let file = format!("{folder}/predicted.geojson");
            let lots =
                field(&town, &file, "year").into_iter().zip(field(&town, &file, "probability"));
            lots.filter(|&(year, _)| year == Some(3.0)).filter_map(|(_, chance)| chance).sum()
        };
        let text = String::from_utf8(town.read("o/model.toml")).unwrap();
        let trusting = text.replace("has_momentum = false", "has_momentum = true");
        std::fs::write(town.path("trusting.toml"), trusting).unwrap();
        town.run(&format!(
            "forecast --lots lots.gpkg --year-field year --years 1,2 --fitted trusting.toml --add {} --out t",
            report["demand"]
        ));
        let [ours, with_momentum] = ["o", "t"].map(expected_hits);
        lead += ours - with_momentum;
    }
    assert!(lead > 1.0, "{lead}");
}

#[test]
fn a_lasting_preference_keeps_its_momentum() {
    for seed in 0..4 {
        // In every year, the east is built faster than the west.
        let town =
            estates(seed, |east, _, lot| Some(1 + (lot / (0.01 + 0.3 * east * east)) as i32));
        let (report, fitted) = hindcast(&town, "");
        assert!(fitted.has_momentum());
        let without = hindcast(&town, "--no-momentum").0;
        assert!(report["roc_area"].as_f64() > without["roc_area"].as_f64(), "{report} {without}");
    }
}

#[test]
fn momentum_is_judged_by_the_latest_periods() {
    // The first lots lie in the west, and all the later ones in the east.
    let town = estates(0, |east, _, lot| match east < 0.5 {
        true => (lot < 0.3).then_some(1),
        false => Some(2 + (5.0 * lot) as i32),
    });
    let has_momentum = |years: &str| {
        town.run(&format!("fit --lots lots.gpkg --year-field year --years {years} --out a.toml"));
        read_stored::<FittedModel>(town.path("a.toml")).unwrap().has_momentum()
    };
    assert_eq!(["1,2", "1,2,3"].map(has_momentum), [false, true]);
}

#[test]
fn a_fitted_model_of_version_2_still_leaves_momentum_out() {
    let sandbox = with_lots(&rows());
    std::fs::write(sandbox.path("old.toml"), include_str!("stored/fitted-model-2.toml")).unwrap();
    sandbox.run(&format!("forecast {LOTS} --fitted old.toml --add 10 --out o"));
    // Its one member has no skill, so each of the 40 vacant lots has the same chance.
    let chances = field(&sandbox, "o/predicted.geojson", "probability");
    assert!(chances[60..].iter().all(|it| (it.unwrap() - 0.25).abs() < 1e-5), "{chances:?}");
}
