use urban_growth::io::geo::{Contains, Intersects, MultiPolygon, Rect};
use urban_growth::io::parse_crs;
use urban_growth::prelude::*;
use urban_tests::{Sandbox, sandbox};

fn write_area(sandbox: &Sandbox, name: &str, low: [f64; 2], high: [f64; 2]) -> MultiPolygon {
    let [low, high] = [low, high].map(|[x, y]| [500_000.0 + x, 5_000_000.0 + y]);
    let area = Rect::new(low, high).to_polygon();
    let features = Features::new([area.clone()], Some(parse_crs("EPSG:32631").unwrap()));
    Writer::new(Provenance::new("test")).features(sandbox.path(name), &features).unwrap();
    area.into()
}

#[test]
fn a_town_is_written_in_every_format() {
    let sandbox = sandbox!();
    let outs =
        ["gpkg", "geojson", "svg", "png", "gif"].map(|it| format!("--out town.{it}")).join(" ");
    let report = sandbox.json(&format!("town --buildings 120 --seed 3 {outs}"));
    for (layer, key) in [
        ("streets", "segments"),
        ("blocks", "blocks"),
        ("lots", "lots"),
        ("buildings", "buildings"),
    ] {
        let features =
            VectorReader::new().with_layer(layer).features(sandbox.path("town.gpkg")).unwrap();
        assert_eq!(report[key], features.len());
        assert!(features.numbers("built_at").unwrap().iter().all(Option::is_some), "{layer}");
    }
    let grown =
        TownGrowth::default().grow(&urban_growth::town::Site::open(), 120, Seed::new(3)).unwrap();
    for name in ["town.gpkg", "town.geojson"] {
        let buildings = read_buildings(sandbox.path(name)).unwrap();
        assert_eq!(buildings.len(), 120, "{name}");
        let storeys = grown.buildings().iter().map(|it| Some(f64::from(it.storeys)));
        assert_eq!(buildings.numbers("storeys").unwrap(), Vec::from_iter(storeys));
        assert_eq!(read_streets(sandbox.path(name)).unwrap().len(), grown.streets().len());
    }
    let frames = sandbox.read("town.gif").windows(3).filter(|it| it == &[0x21, 0xf9, 4]).count();
    assert!(frames > grown.step_count().min(48), "{frames}");
}

#[test]
fn it_starts_from_real_streets_and_keeps_off_barred_land() {
    let sandbox = sandbox!();
    let boundary = write_area(&sandbox, "bounds.gpkg", [0.0, 0.0], [900.0, 900.0]);
    let lake = write_area(&sandbox, "lake.geojson", [400.0, 400.0], [500.0, 500.0]);
    let site = "--within bounds.gpkg --water lake.geojson --preset medieval";
    let first = sandbox.json(&format!("town {site} --buildings 60 --out first.gpkg"));
    let park = write_area(&sandbox, "park.geojson", [300.0, 300.0], [600.0, 380.0]);
    let report = sandbox.json(&format!(
        "town {site} --from first.gpkg --exclude park.geojson --buildings 500 --out town.gpkg"
    ));
    assert!(first["epsg"] == 32631 && report["epsg"] == 32631);

    let lots = VectorReader::new().with_layer("lots").polygons(sandbox.path("town.gpkg")).unwrap();
    for lot in lots.geometries() {
        assert!(boundary.contains(lot) && !lot.intersects(&lake) && !lot.intersects(&park));
    }
    let ages = read_streets(sandbox.path("town.gpkg")).unwrap().numbers("built_at").unwrap();
    assert!(
        ages.iter().filter(|&&it| it == Some(0.0)).count() as u64
            >= first["segments"].as_u64().unwrap()
    );
}

#[test]
fn a_saved_model_grows_the_same_town() {
    let sandbox = sandbox!();
    let stored = include_str!("stored/town-model-1.toml");
    std::fs::write(sandbox.path("stored.toml"), stored).unwrap();
    let form = |flags: &str| {
        sandbox.json(&format!("town --buildings 90 --out t.svg {flags}"))["generated"].clone()
    };
    let city = form("--save city.toml");
    assert_eq!(form("--fitted city.toml"), city);
    assert_eq!(form("--fitted stored.toml"), city);
    sandbox.fails("town --fitted city.toml --save city.toml", 1, "input");
}

#[test]
fn bad_input_names_its_cause_and_writes_nothing() {
    let sandbox = sandbox!();
    write_area(&sandbox, "small.geojson", [0.0, 0.0], [150.0, 150.0]);
    sandbox.run("streets grow --settlements 60 --out streets.geojson");
    sandbox.run("town --buildings 5 --out hamlet.gpkg");
    for (flags, cause) in [
        ("--buildings 0", "from 1 to 1000000"),
        ("--buildings 1000001", "from 1 to 1000000"),
        ("--within small.geojson", "the site was full"),
        ("--within small.geojson --water small.geojson", "full after 0 of 3000"),
        ("--like streets.geojson", "no buildings"),
        ("--like small.geojson", "no streets"),
        ("--like hamlet.gpkg", "needs 10 buildings, and it holds 5"),
        ("--like hamlet.gpkg --like missing.shp", "missing.shp"),
    ] {
        sandbox.fails(&format!("town {flags} --out town.gpkg --save town.toml"), 1, cause);
        assert!(!sandbox.path("town.gpkg").exists() && !sandbox.path("town.toml").exists());
    }
    sandbox.fails(
        "town --preset grid --like hamlet.gpkg --out town.gpkg",
        2,
        "cannot be used with",
    );
    sandbox.fails("town --out town.shp", 1, "GeoPackage");
}

#[test]
fn it_is_a_generator_of_districts() {
    let sandbox = sandbox!();
    let district =
        sandbox.json("districts generate town --preset grid --size 30 --out district.png");
    assert!((0.3..0.7).contains(&district["density"].as_f64().unwrap()));
    assert_eq!(
        sandbox.json("districts sweep town --points 6 --repetitions 1 --size 20 --out town.csv")["runs"],
        6
    );
}
