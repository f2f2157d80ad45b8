use std::collections::BTreeSet;

use serde_json::json;
use urban_growth::io::parse_crs;
use urban_growth::prelude::*;
use urban_growth::streets::geo::{Geometry, Intersects, Line, LineString, Rect, Translate, wkt};
use urban_growth::streets::{Boulevard, GridPlan, Population};
use urban_growth::{Cell, Position, Transform};
use urban_tests::{Sandbox, sandbox};

use crate::with_town;

fn save(sandbox: &Sandbox, name: &str, features: &Features<impl Clone + Into<Geometry>>) {
    Writer::new(Provenance::new("test")).features(sandbox.path(name), features).unwrap();
}

/// Beside `town.tif`: a road of 1 km, a bridge over it, a lane that stops 1 m short, and a path.
fn with_roads() -> Sandbox {
    let sandbox = with_town();
    let lines = wkt!(MULTILINESTRING(
        (0. 0., 1000. 0.), (300. -200., 300. 200.), (600. 1., 600. 101.), (0. 0., 0. 50.)
    ));
    let crs = || parse_crs("EPSG:32618").ok();
    let roads = Features::new(lines.translate(684_000.0, 1_165_000.0), crs())
        .with_field("highway", ["primary", "residential", "residential", "footway"])
        .and_then(|roads| roads.with_field("maxspeed", [Some("36"), None, None, None]));
    save(&sandbox, "roads.gpkg", &roads.unwrap());
    let west = Rect::new((683_000.0, 1_164_000.0), (684_400.0, 1_166_000.0));
    save(&sandbox, "west.geojson", &Features::new([west], crs()));
    sandbox
}

#[test]
fn each_flag_of_reading_changes_the_network() {
    let sandbox = with_roads();
    for (flags, length, components) in [
        ("", 1500.0, 3),
        ("--crossings node", 1500.0, 2),
        ("--crossings node --snap 2", 1501.0, 1),
        ("--highways all", 1550.0, 3),
        ("--highways primary,footway", 1050.0, 1),
        ("--clip west.geojson", 800.0, 2),
    ] {
        let found = sandbox.json(&format!("streets measure roads.gpkg {flags}"));
        assert!((found["length_m"].as_f64().unwrap() - length).abs() < 0.01, "{flags}: {found}");
        assert_eq!(found["components"], components, "{flags}");
    }
    assert!(sandbox.run("streets measure roads.gpkg").contains("filtered lines: 1"));
}

#[test]
fn streets_are_written_with_their_attributes() {
    let sandbox = with_roads();
    sandbox.run("streets measure roads.gpkg --crossings node --out streets.geojson");
    let streets = VectorReader::new().features(sandbox.path("streets.geojson")).unwrap();
    assert_eq!(streets.numbers("length_m").unwrap().iter().flatten().sum::<f64>(), 1500.0);
    let mut turns = streets.numbers("distance_to_centre").unwrap();
    turns.sort_by(|a, b| a.partial_cmp(b).unwrap());
    assert_eq!(turns, [None, Some(0.0), Some(1.0)]);
    let info = sandbox.json("info streets.geojson");
    assert_eq!(
        (&info["layers"][0]["lines"], &info["layers"][0]["epsg"]),
        (&json!(3), &json!(4326))
    );
    assert_eq!(info["provenance"]["parameters"]["input"]["crossings"], "node");
}

#[test]
fn a_grown_network_reads_back_as_the_library_grows_it() {
    let sandbox = sandbox!();
    let grow = "streets grow --settlements 60 --organization 0.5 --construction 0.2 --seed 3 \
                --period 30:construction=0.9 --period 40:sprawl=0.2 --ring-road 20";
    sandbox.run(&format!("{grow} --out a.geojson --out a.gpkg --out a.svg"));
    let later = Rules::new(0.5, 0.9).unwrap();
    let model = StreetGrowth::new(Rules::new(0.5, 0.2).unwrap())
        .changing_at(30, later)
        .and_then(|model| model.changing_at(40, later.with_sprawl(0.2, 10.0)?))
        .and_then(|model| model.with_ring_road_at(20));
    let history = model.unwrap().grow(&Network::single_street(20.0).unwrap(), 60, Seed::new(3));
    let segments: Vec<_> = history.unwrap().last().segments().collect();
    for name in ["a.geojson", "a.gpkg"] {
        let read = read_streets(sandbox.path(name)).unwrap();
        assert!(read.crs().is_none() && read.notes().is_empty());
        assert!(read.geometries().iter().cloned().eq(segments.iter().map(|it| it.line.into())));
        let steps = read.numbers("built_at").unwrap().into_iter();
        assert!(steps.eq(segments.iter().map(|it| Some(it.built_at() as f64))));
        let earlier = sandbox.read(name);
        sandbox.run(&format!("{grow} --out {name} --threads 1"));
        assert!(sandbox.read(name) == earlier);
    }
    let line = "streets measure a.gpkg --crossings node --rose r.png --lengths l.svg --out c.svg";
    assert_eq!(sandbox.json(line)["repairs"]["noded_crossings"], 0);
    for (name, words) in [("a.svg", "Built at step"), ("l.svg", "Fit: "), ("c.svg", "centre")] {
        assert!(String::from_utf8(sandbox.read(name)).unwrap().contains(words));
    }
}

#[test]
fn growth_from_a_file_keeps_its_place_and_respects_barriers() {
    let sandbox = with_roads();
    let grow = "streets grow --from roads.gpkg --settlements 40 --rejection-radius 30";
    let reaches_west = |flags: &str| {
        assert_eq!(sandbox.json(&format!("{grow} {flags} --out b.gpkg"))["epsg"], 32618);
        let grown = read_streets(sandbox.path("b.gpkg")).unwrap();
        let west = Rect::new((683_000.0, 1_164_000.0), (684_399.0, 1_166_000.0));
        let mut lines = grown.geometries().iter().zip(grown.numbers("built_at").unwrap());
        lines.any(|(line, step)| step > Some(0.0) && line.intersects(&west))
    };
    assert!(reaches_west("") && !reaches_west("--barrier west.geojson"));
}

#[test]
fn access_lies_on_the_grid_asked_for_and_drives_growth() {
    let sandbox = with_roads();
    let access = "streets access roads.gpkg --like town.tif --out access.tif";
    for (flags, seconds) in [("", 120.0), ("--mean", 60.0), ("--speed-field maxspeed", 100.0)] {
        let found = sandbox.json(&format!("{access} {flags}"));
        assert!((found["max_s"].as_f64().unwrap() - seconds).abs() < 1e-9, "{flags}: {found}");
    }
    sandbox
        .run("grow multi-factor --from town.tif --add 9 --accessibility access.tif=0.01 -o a.tif");
    // Every cell of the park goes to an end of the road.
    let weighted = sandbox.json(&format!("{access} --weights park.tif"));
    assert_eq!(weighted["total_weight"], 600.0);
    let own = sandbox.json("streets access roads.gpkg --cell-size 50 --out own.tif");
    assert_eq!([&own["rows"], &own["cols"], &own["epsg"]], [8, 20, 32618]);
}

#[test]
fn access_follows_one_way_streets_at_their_own_speeds() {
    let sandbox = sandbox!();
    // A block of 300 by 400 m with two tails, a lane that only leads away, and a repeated tail.
    let lines = wkt!(MULTILINESTRING(
        (0. 0., 300. 0.), (300. 0., 300. 400., 0. 400., 0. 0.), (0. 0., -100. 0.), (300. 0., 400. 0.),
        (300. 400., 900. 900.), (-100. 0., 0. 0.)
    ));
    let roads = Features::new(lines, None)
        .with_field("highway", ["primary", "residential", "road", "road", "road", "road"])
        .and_then(|it| it.with_field("oneway", ["yes", "no", "yes", "no", "yes", "yes"]))
        .and_then(|it| it.with_field("maxspeed", ["", "", "", "", "20 mph", "signals"]));
    save(&sandbox, "a.gpkg", &roads.unwrap());
    let access = |flags: &str| {
        sandbox.json(&format!("streets access a.gpkg --cell-size 20 -o a.tif {flags}"))
    };
    let has = |found: &serde_json::Value, key: &str, right: f64| {
        assert!((found[key].as_f64().unwrap() - right).abs() < 1e-6, "{key}: {found}");
    };
    // From the eastern tip, the two western nodes are reached only around the block.
    let one_way = access("--one-way --speed 3.6");
    has(&one_way, "max_s", 100.0 + 500.0 + 1200.0 + 1300.0);
    assert!(one_way["nodes"] == 5 && one_way["notes"].to_string().contains("are nodata"));
    // From the western junction: 100 m at 30, and 300 m at 60 with 0, 100 or 400 m at 30.
    has(&access("--one-way --class-speeds"), "min_s", 12.0 + 18.0 + 30.0 + 66.0);
    let stated = access("--speed-field maxspeed");
    assert!(
        stated["segments_without_speed"] == 6 && stated["notes"].to_string().contains("signals")
    );
}

#[test]
fn a_stated_speed_has_its_unit_and_comes_before_that_of_the_class() {
    let sandbox = sandbox!();
    for (class, stated, kmh) in [
        ("residential", "70", 70.0),
        ("residential", "30 mph", 48.28),
        ("residential", "50 km/h", 50.0),
        ("residential", "30;50", 40.0),
        ("motorway", "17", 17.0),
        ("motorway", "", 110.0),
        ("primary", "", 60.0),
        ("residential", "", 30.0),
    ] {
        let road = Features::new(wkt!(MULTILINESTRING((0. 0., 1000. 0.))), None)
            .with_field("highway", [class])
            .and_then(|it| it.with_field("maxspeed", [stated]));
        save(&sandbox, "a.gpkg", &road.unwrap());
        let found = sandbox.json(
            "streets access a.gpkg --cell-size 100 --speed-field maxspeed --class-speeds \
             --speed 5 -o a.tif",
        );
        assert!((3600.0 / found["max_s"].as_f64().unwrap() - kmh).abs() < 0.01, "{class} {stated}");
    }
}

#[test]
fn every_cell_of_the_weights_goes_to_its_nearest_node() {
    let sandbox = sandbox!();
    let nodes = [[200.0, 200.0], [20.0, 200.0], [380.0, 200.0], [200.0, 380.0]];
    let arms = nodes[1..].iter().map(|&tip| Line::new(nodes[0], tip));
    save(&sandbox, "a.gpkg", &Features::new(arms, None));
    let transform = Transform::north_up(Position::new(-2.5, 406.0), 10.0, 10.0).unwrap();
    let frame = Frame::new(Shape::square(41).unwrap(), transform, None);
    let people = |cell: Cell| (1 + cell.row + 2 * cell.col) as f64;
    let writer = Writer::new(Provenance::new("test"));
    writer.layer(sandbox.path("people.tif"), &Grid::from_fn(&frame, people)).unwrap();

    let mut weights = [0.0; 4];
    for cell in frame.shape().cells() {
        let centre = transform.centre_of(cell);
        let gap = |&node: &usize| (nodes[node][0] - centre.x).hypot(nodes[node][1] - centre.y);
        weights[(0..4).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap()] += people(cell);
    }
    // Each arm takes 18 s, and the western tip has the fewest people.
    let [hub, west, east, north] = weights;
    let found = sandbox
        .json("streets access a.gpkg --cell-size 10 --speed 36 --weights people.tif -o a.tif");
    for (key, right) in [
        ("total_weight", hub + west + east + north),
        ("min_s", 18.0 * (west + east + north)),
        ("max_s", 18.0 * hub + 36.0 * (east + north)),
    ] {
        assert!((found[key].as_f64().unwrap() / right - 1.0).abs() < 1e-9, "{key}: {found}");
    }
}

#[test]
fn a_roundabout_is_consolidated_and_blocks_and_betweenness_are_written() {
    let sandbox = sandbox!();
    let lines = wkt!(MULTILINESTRING(
        (9. 0., 0. 9., -9. 0., 0. -9., 9. 0.), (9. 0., 50. 0., 99. 0.), (0. 9., 0. 99.),
        (-9. 0., -99. 0.), (0. -9., 0. -99.), (50. 0., 50. 40.), (70. 0., 120. 0.)
    ));
    save(&sandbox, "a.gpkg", &Features::new(lines, None));
    let found = sandbox.json("streets measure a.gpkg --consolidate 20 --betweenness -o b.gpkg");
    assert_eq!((&found["streets"], &found["repairs"]["overlaps"]), (&json!(3), &json!(1)));
    let streets = VectorReader::new().features(sandbox.path("b.gpkg")).unwrap();
    assert_eq!(streets.numbers("betweenness").unwrap(), [Some(1.0), Some(0.0), Some(0.0)]);
    assert_eq!(sandbox.json("streets measure a.gpkg --blocks c.gpkg --blocks c.png")["blocks"], 1);
    let blocks = VectorReader::new().features(sandbox.path("c.gpkg")).unwrap();
    assert_eq!(
        ["area_m2", "sides"].map(|it| blocks.numbers(it).unwrap()[0]),
        [Some(162.0), Some(4.0)]
    );
}

#[test]
fn the_flags_of_plans_boulevards_and_populations_give_the_librarys_model() {
    let sandbox = sandbox!();
    sandbox.run(
        "streets grow --settlements 60 --construction 0.2 --period 20:planning=0.8,bearing=30 \
         --block-size 40x50 --unevenness 0.5 --quarter-size 150 --quarter-turn 20 --population homes:share=3 \
         --population works:construction=1 --attraction homes:works=-2 --boulevard 40 \
         --boulevard 50:-90,-9,90,20 --seed 3 --out a.gpkg --blocks b.gpkg",
    );
    let grow = || -> Result<_, urban_growth::streets::Error> {
        let plan = GridPlan::new()
            .with_unevenness(0.5)?
            .with_blocks(40.0, 50.0)?
            .with_quarters(150.0, 20_f64.to_radians())?;
        let group = |name, share, construction| {
            let rules = Rules::new(0.8, construction)?;
            let later =
                rules.with_planning(0.8)?.with_plan(plan.with_bearing(30_f64.to_radians())?);
            Population::new(name, share, rules)?.changing_at(20, later)
        };
        StreetGrowth::default()
            .with_populations([
                group("homes", 3.0, 0.2)?.with_attraction("works", -2.0)?,
                group("works", 1.0, 1.0)?,
            ])?
            .with_boulevard_at(40, Boulevard::best())?
            .with_boulevard_at(50, Boulevard::along(Line::new((-90.0, -9.0), (90.0, 20.0)))?)?
            .grow(&Network::single_street(20.0)?, 60, Seed::new(3))
    };
    let (town, read) = (grow().unwrap(), read_streets(sandbox.path("a.gpkg")).unwrap());
    assert!(read.geometries().iter().cloned().eq(town.last().segments().map(|it| it.line.into())));
    let builders = (0..read.len()).filter_map(|row| read.value(row, "built_by")?.text());
    assert_eq!(BTreeSet::from_iter(builders), ["boulevard", "homes", "works"].into());
    let blocks = VectorReader::new().features(sandbox.path("b.gpkg")).unwrap();
    assert_eq!(blocks.len(), town.last().blocks().len());
}

#[test]
fn a_fit_finds_a_grid_at_its_scale_and_can_be_grown_from() {
    let sandbox = with_roads();
    sandbox.run(
        "streets grow --settlements 80 --planning 0.9 --rejection-radius 30 --bearing 110 \
         --block-size 70x160 -o a.gpkg",
    );
    let fit =
        sandbox.json("streets fit a.gpkg --settlements 80 --runs 100 --save fit.toml -o pair.svg");
    let value = |key: &str| fit[key].as_f64().unwrap();
    assert!(value("planning") > 0.7 && value("unevenness") < 0.2, "{fit}");
    assert!((value("bearing") - 110.0).abs() < 3.0, "{fit}");
    assert!((value("block_length") / value("block_width") - 160.0 / 70.0).abs() < 0.1, "{fit}");
    assert!(String::from_utf8(sandbox.read("pair.svg")).unwrap().contains("real streets (left)"));
    sandbox.run("streets grow --fitted fit.toml --settlements 80 --seed 9 -o b.gpkg");
    let again = sandbox.json("streets measure b.gpkg --blocks blocks.gpkg");
    let real = sandbox.json("streets measure a.gpkg --blocks blocks.gpkg");
    for (key, within) in
        [("organic_ratio", 0.15), ("orientation_order", 0.2), ("median_block_area_m2", 2700.0)]
    {
        let gap = again[key].as_f64().unwrap() - real[key].as_f64().unwrap();
        assert!(gap.abs() < within, "{key}: {again} {fit}");
    }
    let onto =
        sandbox.json("streets grow --fitted fit.toml --from roads.gpkg --settlements 9 -o c.gpkg");
    assert!(onto["epsg"] == 32618 && onto["added_m"].as_f64() > Some(500.0));
    sandbox.fails(
        "streets grow --fitted fit.toml --sprawl 0.1 --settlements 9 -o c.gpkg",
        2,
        "--sprawl",
    );
}

#[test]
fn a_fit_says_when_the_model_cannot_reach_a_town() {
    let sandbox = sandbox!();
    // Six streets meet at each junction, which no settler builds.
    let steps = (0..64).flat_map(|it| [(1, 0), (0, 1), (1, 1)].map(|step| (it % 8, it / 8, step)));
    let lines = steps.map(|(x, y, (dx, dy))| {
        LineString::from(
            [(x, y), (x + dx, y + dy)]
                .map(|(x, y)| (f64::from(50 * x), f64::from(50 * y)))
                .to_vec(),
        )
    });
    save(&sandbox, "a.gpkg", &Features::new(lines, None));
    let fit = sandbox.json("streets fit a.gpkg --settlements 30 --runs 100");
    let notes = fit["notes"].to_string();
    assert!(
        fit["is_reached"] == false
            && notes.contains("cannot reach")
            && notes.contains("meshedness")
    );
}

#[test]
fn a_stored_fit_of_version_1_grows_the_same_town() {
    let sandbox = sandbox!();
    std::fs::write(sandbox.path("fit.toml"), include_str!("stored/fitted-streets-1.toml")).unwrap();
    let town = sandbox.json("streets grow --fitted fit.toml --settlements 100 --seed 1 -o a.gpkg");
    assert_eq!(
        (&town["segments"], town["length_m"].as_f64().map(f64::round)),
        (&json!(177), Some(17200.0))
    );
}

#[test]
fn mistakes_are_named_and_write_nothing() {
    let sandbox = with_roads();
    sandbox.run("streets grow --settlements 3 --out local.gpkg");
    for (line, status, cause) in [
        ("measure town.tif", 1, "GeoPackage"),
        ("measure west.geojson", 1, "no lines"),
        ("measure roads.gpkg --layer rivers", 1, "the layers are: roads"),
        ("measure roads.gpkg --highways motorway", 1, "footway, primary, residential"),
        ("measure roads.gpkg --out roads.gpkg", 1, "never overwritten"),
        ("measure roads.gpkg --out x.shp", 1, ".geojson"),
        ("measure roads.gpkg --lengths x.png", 1, "ten connected streets"),
        ("measure roads.gpkg --max-deflection 200", 1, "0 to 180"),
        ("measure roads.gpkg --crs EPSG:4326", 1, "--crs"),
        ("measure local.gpkg --clip west.geojson", 1, "no coordinate system"),
        ("grow --settlements 900 --window 60 --out x.png", 1, "no room"),
        ("grow --settlements 9 --ring-road 10 --out x.png", 1, "never comes"),
        ("grow --settlements 9 --organization 1 --out x.png", 1, "below 1"),
        ("grow --settlements 9 --period 5:constrction=1 --out x.png", 2, "the rules are"),
        ("grow --settlements 9 --snap 1 --out x.png", 2, "--from"),
        ("grow --settlements 9 --planning 2 --out x.png", 1, "planning is 2"),
        ("grow --settlements 9 --bearing 20 --out x.png", 1, "need --planning"),
        ("grow --settlements 9 --planning 1 --quarter-turn 9 --out x.png", 1, "--quarter-size"),
        ("grow --settlements 9 --boulevard 10 --out x.png", 1, "never comes"),
        ("grow --settlements 9 --boulevard 5:1,2,3 --out x.png", 2, "a step and a line"),
        ("grow --settlements 9 --population a --attraction b:a=1 --out x.png", 1, "are: a"),
        ("measure roads.gpkg --consolidate 2km", 1, "consolidation distance"),
        ("access roads.gpkg --cell-size 9 --one-way --consolidate 9 --out x.png", 2, "--one-way"),
        ("access roads.gpkg --out x.png", 2, "--cell-size"),
        ("access roads.gpkg --cell-size 0.001 --out x.png", 1, "--max-cells"),
        ("access roads.gpkg --cell-size 9 --speed-field kmh --out x.png", 1, "maxspeed"),
        ("access local.gpkg --like town.tif --out x.png", 1, "only one has"),
    ] {
        sandbox.fails(&format!("streets {line}"), status, cause);
        assert!(!sandbox.path("x.png").exists());
    }
}
